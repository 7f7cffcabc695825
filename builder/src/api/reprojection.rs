//! Query points that are in another coordinate reference system (CRS) than the blob.

use std::fmt;

use crate::support::crs::{Transform, Units, WGS84};
use crate::{Blob, Error, Place, Result};

/// Takes points into a blob's system, ready for any of its queries. It comes from
/// [`Blob::reprojection_from`].
///
/// ```
/// use tinpack::{Arrays, Blob, Builder};
///
/// let corners = [[500e3, 5200e3], [500.1e3, 5200e3], [500e3, 5200.1e3]];
/// let survey = Arrays::new(&corners, &[[0u32, 1, 2]]);
/// let blob = Blob::from_bytes(Builder::new().from_crs("EPSG:32632").build_to_vec([survey])?.0)?;
/// let mut from_gps = blob.reprojection_from("EPSG:4326")?;
/// assert!(blob.locator()?.locate(from_gps.point([9.0002, 46.9537]))?.is_some());
/// assert!(from_gps.warnings().is_empty());
/// # Ok::<(), tinpack::Error>(())
/// ```
#[derive(Clone)]
pub struct Reprojection {
    transform: Transform,
    /// The least and the greatest x of a blob in degrees, which may run from 0 to 360.
    longitudes: Option<[f64; 2]>,
}

impl Blob {
    /// The way from `crs` to this blob's system. `crs` is an EPSG code such as `EPSG:4326`, WKT, or
    /// a PROJ string. A blob of longitudes that names no system is taken to be on WGS 84.
    ///
    /// # Errors
    /// If the blob names no system, or one of the two cannot be projected.
    pub fn reprojection_from(&self, crs: &str) -> Result<Reprojection> {
        let summary = self.summary()?;
        let own = summary.crs.as_deref().or(summary.lonlat.then_some(WGS84)).ok_or_else(|| {
            let remedy = "build it again with --from-crs, or give points in its own coordinates";
            Error::input(&self.raw.name, Place::Whole, "it names no CRS", remedy)
        })?;
        let refused = |why| Error::Options(format!("{why}; project the points first with PROJ"));
        let transform = Transform::new(crs, own).map_err(refused)?;
        let longitudes =
            (transform.units()[1] == Units::Degrees).then(|| summary.bounds.map(|it| it[0]));
        Ok(Reprojection { transform, longitudes })
    }
}

impl Reprojection {
    /// A point in the blob's system. x is the longitude or the easting in both. A point that has
    /// no place there becomes NaN, which is outside every blob.
    pub fn point(&mut self, point: [f64; 2]) -> [f64; 2] {
        let [x, y] = self.transform.apply(point).unwrap_or([f64::NAN; 2]);
        match self.longitudes {
            Some([west, east]) if x < west || x > east => {
                [x + 360.0 * (((west + east) / 2.0 - x) / 360.0).round(), y]
            }
            _ => [x, y],
        }
    }

    /// What [`point`](Self::point) gives for each of `points`.
    pub fn points(&mut self, points: &[[f64; 2]]) -> Vec<[f64; 2]> {
        points.iter().map(|&point| self.point(point)).collect()
    }

    /// Where the points so far may be off, as when the best datum shift needs a grid, and by about
    /// how much.
    pub fn warnings(&self) -> Vec<String> {
        self.remarks(true)
    }

    /// The other datum shifts that the points so far have taken, each with its accuracy.
    pub fn notes(&self) -> Vec<String> {
        self.remarks(false)
    }

    fn remarks(&self, warnings: bool) -> Vec<String> {
        let remarks = self.transform.remarks().into_iter();
        remarks.filter_map(|(warns, text)| (warns == warnings).then_some(text)).collect()
    }
}

impl fmt::Debug for Reprojection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reprojection").finish_non_exhaustive()
    }
}
