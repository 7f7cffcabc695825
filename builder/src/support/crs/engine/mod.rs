//! What needs the EPSG registry or the projections of `proj-core`.

mod choice;
mod meridians;
mod methods;
mod shift;
mod system;
mod transform;

use proj_core::{CrsDef, lookup_datum_epsg, lookup_epsg};

use self::system::System;
pub use self::transform::Transform;
use super::definition::{Datum, Definition, Vertical};
use super::{Crs, Units};

pub fn datum(code: u32) -> Option<Datum> {
    let ellipsoid = lookup_datum_epsg(code)?.ellipsoid();
    let inverse = if ellipsoid.flattening() == 0.0 { 0.0 } else { ellipsoid.inverse_flattening() };
    let ellipsoid = [ellipsoid.semi_major_axis(), inverse];
    let (meridian, _) = meridians::of(code);
    Some(Datum {
        code: Some(code),
        name: "unnamed".to_owned(),
        ellipsoid,
        meridian,
        ..Datum::default()
    })
}

pub fn datum_code(name: &str) -> Option<u32> {
    let names = [name, name.trim_end_matches(" ensemble"), name.trim_start_matches("D_")];
    let ensemble = || proj_core::lookup_datum_code_for_name(&format!("{name} ensemble"));
    names.into_iter().find_map(proj_core::lookup_datum_code_for_name).or_else(ensemble)
}

/// The datum of a system.
pub fn datum_of(code: u32) -> Option<u32> {
    let base = lookup_epsg(code)?.base_geographic_crs_epsg()?;
    proj_core::lookup_datum_code_for_crs(base)
}

/// Every system of longitude and latitude with no heights, and its datum.
fn geographic() -> &'static [(u32, u32)] {
    static ALL: std::sync::OnceLock<Vec<(u32, u32)>> = std::sync::OnceLock::new();
    let is_plain = |&code: &u32| matches!(lookup_epsg(code), Some(CrsDef::Geographic(_)));
    let with_datum = |code| Some((code, datum_of(code)?));
    ALL.get_or_init(|| (3000..12_000).filter(is_plain).filter_map(with_datum).collect())
}

/// The usual system of longitude and latitude on a datum.
pub fn base_of(datum: u32) -> Option<u32> {
    let usual = datum.checked_sub(2000).filter(|&code| datum_of(code) == Some(datum));
    usual.or_else(|| geographic().iter().find(|row| row.1 == datum).map(|row| row.0))
}

/// The code of a system without its heights.
pub fn horizontal(code: u32) -> u32 {
    let part = lookup_epsg(code).and_then(|crs| crs.horizontal_crs());
    part.map(|part| part.epsg()).filter(|&part| part != 0).unwrap_or(code)
}

pub fn units(code: u32) -> Option<Units> {
    let crs = lookup_epsg(code)?;
    let metres = crs.as_projected().map(|it| Units::Metres(it.linear_unit_to_meter()));
    metres.or(crs.is_geographic().then_some(Units::Degrees))
}

pub(super) fn vertical(crs: &Crs) -> Option<Vertical> {
    let of = |it: &proj_core::VerticalCrsDef| Vertical {
        code: Some(it.epsg()).filter(|&code| code != 0),
        unit: Some(it.linear_unit_to_meter()),
    };
    match crs.vertical {
        Some(Vertical { code: Some(code), unit: None }) => {
            proj_core::lookup_vertical_epsg(code).as_ref().map(of).or(crs.vertical)
        }
        Some(given) => Some(given),
        None => lookup_epsg(crs.code?)?.vertical_crs().map(of),
    }
}

/// A projected system spelt out, if its method is one that surveys in feet use.
pub fn definition(code: u32) -> Option<Definition> {
    let crs = lookup_epsg(code)?;
    let projected = crs.as_projected()?;
    Some(Definition {
        name: projected.name().to_owned(),
        datum: Some(datum(datum_of(code)?)?),
        projection: Some(methods::spelt(projected.method())?),
        unit: projected.linear_unit_to_meter(),
        reversed: false,
    })
}

/// Whether two systems have one datum, and put places all over the globe at the same x and y.
pub(super) fn behave_alike(a: &Crs, b: &Crs) -> bool {
    let (Ok(a), Ok(b)) = (System::new(a), System::new(b)) else { return false };
    let places = (0..18 * 8).map(|at| [at % 18 * 20 - 173, at / 18 * 20 - 71].map(f64::from));
    let pairs: Vec<_> = places.filter_map(|at| a.project(at).zip(b.project(at))).collect();
    let agree = |(a, b): &([f64; 2], [f64; 2])| {
        (a[0] - b[0]).hypot(a[1] - b[1]) <= 0.001 + 1e-8 * a[0].hypot(a[1])
    };
    // Far from its own land a projection magnifies the rounding of its parameters without bound.
    let agreeing = pairs.iter().filter(|pair| agree(pair)).count();
    a.datum.is_like(&b.datum) && a.units == b.units && 4 * agreeing > 3 * pairs.len()
}

pub(super) fn scale_at(crs: &Crs, [x, y]: [f64; 2]) -> Option<[f64; 2]> {
    let system = System::new(crs).ok().filter(|system| system.units != Units::Degrees)?;
    let [radius, inverse] = system.datum.ellipsoid;
    let squashed = if inverse == 0.0 { 1.0 } else { (1.0 - 1.0 / inverse).powi(2) };
    let in_space = |point| {
        let [longitude, latitude] = system.unproject(point)?.map(f64::to_radians);
        let (sin, cos) = latitude.sin_cos();
        let normal = radius / (cos * cos + squashed * sin * sin).sqrt();
        let across = normal * cos;
        Some([across * longitude.cos(), across * longitude.sin(), normal * squashed * sin])
    };
    let here = in_space([x, y])?;
    let [u, v] = [in_space([x + 1.0, y])?, in_space([x, y + 1.0])?];
    let dot = |a: [f64; 3], b: [f64; 3]| (0..3).map(|i| (a[i] - here[i]) * (b[i] - here[i])).sum();
    let (uu, uv, vv): (f64, f64, f64) = (dot(u, u), dot(u, v), dot(v, v));
    // The axes of Tissot's ellipse.
    let (mean, spread) = ((uu + vv) / 2.0, ((uu - vv) / 2.0).hypot(uv));
    Some([(mean - spread).max(0.0).sqrt(), (mean + spread).sqrt()])
}
