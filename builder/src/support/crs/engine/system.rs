//! One system, ready to go between its x and y and longitude and latitude on its own datum.
//! Those longitudes are from Greenwich.

use proj_core::{CrsDef, DatumToWgs84, Ellipsoid, GeographicCrsDef, LinearUnit, ProjectedCrsDef};
use proj_core::{ProjectionMethod, Transform, lookup_epsg};

use super::{meridians, methods};
use crate::support::crs::definition::{Datum, Definition};
use crate::support::crs::{Crs, Units};

#[derive(Clone)]
pub struct System {
    pub datum: Datum,
    pub units: Units,
    /// To longitude and latitude, and back.
    projection: Option<[Transform; 2]>,
}

/// A datum of the library that has only an ellipsoid, so that the library shifts nothing.
pub fn bare([radius, inverse_flattening]: [f64; 2]) -> proj_core::Result<proj_core::Datum> {
    let ellipsoid = match inverse_flattening {
        0.0 => Ellipsoid::sphere(radius),
        _ => Ellipsoid::from_a_rf(radius, inverse_flattening),
    };
    proj_core::Datum::new(ellipsoid?, DatumToWgs84::Identity)
}

pub fn lonlat_on(datum: proj_core::Datum) -> CrsDef {
    CrsDef::Geographic(GeographicCrsDef::new(0, datum, ""))
}

pub fn convert(transform: &Transform, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
    transform.convert((x, y)).ok().map(<[f64; 2]>::from)
}

impl System {
    /// The error says why the system cannot be projected.
    pub(in crate::support::crs) fn new(crs: &Crs) -> Result<Self, String> {
        // WKT 1 may leave the axes out, and Krovak's own point south and west.
        let is_krovak = |it: &Definition| it.projection.iter().any(|it| it.method == "Krovak");
        match (&crs.definition, crs.code) {
            (Some(definition), Some(code)) if is_krovak(definition) => Self::coded(code),
            (Some(definition), code) => Self::spelt(definition).or_else(|why| {
                let coded = code.and_then(|code| Self::coded(code).ok());
                coded.filter(|it| Some(it.units) == definition.units()).ok_or(why)
            }),
            (None, code) => Self::coded(code.unwrap_or_default()),
        }
    }

    fn coded(code: u32) -> Result<Self, String> {
        let unknown = "the code is unknown, or its projection or its axes are among those left out";
        let crs = lookup_epsg(code).ok_or(unknown)?;
        let units = super::units(code).ok_or("it is centred on the Earth")?;
        proj_core::lookup_authority_axis_order(code).ok_or("an axis points west or south")?;
        let datum = super::datum_of(code).and_then(super::datum).ok_or(unknown)?;
        Self::of(datum, crs.as_projected().map(ProjectedCrsDef::method), units)
    }

    fn spelt(definition: &Definition) -> Result<Self, String> {
        let datum = definition.datum.clone().ok_or("it is a site's own grid, with no datum")?;
        let units = definition.units().ok_or("its angles are not in degrees")?;
        let projection = definition.projection.as_ref();
        let method = projection.map(methods::method).transpose()?;
        if definition.reversed {
            return Err("an axis points west or south".to_owned());
        }
        Self::of(datum, method, units)
    }

    fn of(datum: Datum, method: Option<ProjectionMethod>, units: Units) -> Result<Self, String> {
        if let Some(ProjectionMethod::EquidistantCylindrical { .. }) = method {
            let why = "its projection is Equirectangular, on which versions of PROJ disagree";
            return Err(why.to_owned());
        } else if method.is_none() && datum.meridian != 0.0 {
            return Err("its longitudes do not start at Greenwich".to_owned());
        }
        let datum = Datum { code: datum.code.map(|code| meridians::of(code).1), ..datum };
        let projection = || {
            let bare = bare(datum.ellipsoid)?;
            let (Some(method), Units::Metres(unit)) = (method, units) else { return Ok(None) };
            let unit = LinearUnit::from_meters_per_unit(unit)?;
            let plane = CrsDef::Projected(ProjectedCrsDef::new(0, bare.clone(), method, unit, ""));
            let back = Transform::from_crs_defs(&plane, &lonlat_on(bare))?;
            let forth = back.inverse()?;
            Ok(Some([back, forth]))
        };
        let projection = projection().map_err(|error: proj_core::Error| error.to_string())?;
        Ok(Self { datum, units, projection })
    }

    pub fn unproject(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        match &self.projection {
            Some([back, _]) => convert(back, point).map(|[x, y]| [x + self.datum.meridian, y]),
            None => (point[0].abs() <= 720.0 && point[1].abs() <= 90.001)
                .then_some([point[0], point[1].clamp(-90.0, 90.0)]),
        }
    }

    pub fn project(&self, place: [f64; 2]) -> Option<[f64; 2]> {
        let own = [place[0] - self.datum.meridian, place[1]];
        self.projection.as_ref().map_or(Some(place), |[_, forth]| convert(forth, own))
    }
}
