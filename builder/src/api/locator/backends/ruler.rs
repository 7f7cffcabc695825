//! How a blob measures a [`Distance`]: on the globe, or in its plane at its projection's scale.

use tinpack_core::raw::TAG_CRS;

use crate::support::crs::{self, Units};
use crate::{Blob, Distance, Error, Place, Result};

/// Lengths on the globe go to the core in millimetres.
pub const DECIMALS: i8 = 3;
/// The lengths of that kind in a metre.
pub const PER_METRE: f64 = 1e3;
/// A projection's scale is sampled at this many places along each side of a box.
const SAMPLES: u32 = 5;
/// How far a sample may be from the scale that is used. The rest of 0.5% is for what lies between.
const TOLERANCE: f64 = 0.0045;

/// The least and the greatest corner of a box.
type Bounds = [[f64; 2]; 2];

/// A greatest distance, as one of the core's queries takes it.
#[derive(Clone, Copy, Debug)]
pub enum Reach {
    /// In the units of x and y, each of which counts as `scale` in an answer.
    Plane { most: f64, scale: f64 },
    /// On the globe, in 10^-[`DECIMALS`] metres.
    Globe(i64),
}

/// Turns distances into reaches, for one blob.
pub struct Ruler<'a> {
    blob: &'a Blob,
    is_lonlat: bool,
    bounds: Bounds,
    /// The metres in a unit, and a box all over which that is known to hold.
    scale: Option<(f64, Bounds)>,
}

impl<'a> Ruler<'a> {
    pub fn new(blob: &'a Blob, is_lonlat: bool, bounds: Bounds) -> Self {
        Self { blob, is_lonlat, bounds, scale: None }
    }

    /// The reach for a search from each of `points`.
    pub fn reach(&mut self, distance: Distance, points: &[[f64; 2]]) -> Result<Reach> {
        Ok(match distance {
            Distance::Plane(most) => Reach::Plane { most, scale: 1.0 },
            Distance::Metres(metres) if !self.is_lonlat => {
                let scale = self.scale_for(metres, points)?;
                Reach::Plane { most: metres / scale, scale }
            }
            Distance::Metres(metres @ 0.0..) => Reach::Globe((metres * PER_METRE).round() as i64),
            Distance::Metres(_) => Reach::Globe(-1),
        })
    }

    /// One scale that is good for the blob, and for those of `points` that are within reach of it.
    fn scale_for(&mut self, metres: f64, points: &[[f64; 2]]) -> Result<f64> {
        let (scale, known) = match self.scale {
            Some(known) => known,
            None => (
                self.scales_over(self.bounds).map(|[least, most]| least.midpoint(most))?,
                [[f64::NAN; 2]; 2],
            ),
        };
        let [min, max] = self.bounds;
        let beyond = |at: &[f64; 2], axis: usize| (min[axis] - at[axis]).max(at[axis] - max[axis]);
        let in_reach = |at: &&[f64; 2]| {
            (0..2).all(|axis| at[axis].is_finite() && beyond(at, axis) * scale <= metres)
        };
        let grow = |[min, max]: Bounds, &[x, y]: &[f64; 2]| {
            [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
        };
        let wanted = points.iter().filter(in_reach).chain(&self.bounds).fold(known, grow);
        if wanted != known {
            let [least, most] = self.scales_over(wanted)?;
            if (scale / least - 1.0).max(1.0 - scale / most) > TOLERANCE {
                return Err(self.refusal(
                    format!("over it and the points, a unit of x and y is from {least:.4} to {most:.4} m on the ground"),
                    "give a bare distance, or build it in longitudes and latitudes with --lonlat",
                ));
            }
            self.scale = Some((scale, wanted));
        }
        Ok(scale)
    }

    /// The least and the greatest length of a unit in a box, in metres.
    fn scales_over(&self, [min, max]: Bounds) -> Result<[f64; 2]> {
        let text = self.blob.check(self.blob.raw.text(TAG_CRS, 0))?.unwrap_or_default();
        if crs::units(&text) == Some(Units::Degrees) {
            let cause = "it is in degrees but was built as a plane".to_owned();
            return Err(self.refusal(cause, "build it with --lonlat"));
        }
        let widen = |[least, most]: [f64; 2], nth: u32| {
            let shares =
                [nth % SAMPLES, nth / SAMPLES].map(|it| f64::from(it) / f64::from(SAMPLES - 1));
            let at = [0, 1].map(|axis| min[axis] + shares[axis] * (max[axis] - min[axis]));
            crs::scale_at(&text, at).map(|[low, high]| [least.min(low), most.max(high)])
        };
        (0..SAMPLES * SAMPLES).try_fold([f64::INFINITY, 0.0], widen).ok_or_else(|| {
            self.refusal(
                "nothing in it says how long a unit of x and y is there".to_owned(),
                "give a bare distance in those units, or if they are degrees build it with --lonlat",
            )
        })
    }

    fn refusal(&self, cause: String, remedy: &str) -> Error {
        let cause = format!("it cannot measure on the ground, as {cause}");
        Error::input(&self.blob.raw.name, Place::Whole, cause, remedy)
    }
}
