//! Between a projection as a text spells it and the methods of `proj-core`.

use proj_core::ProjectionMethod::{self, *};

use crate::support::crs::definition::Parameter::{self, *};
use crate::support::crs::definition::{Projection, close};

/// The method, or why there is none.
pub fn method(projection: &Projection) -> Result<ProjectionMethod, String> {
    let mut left = projection.parameters.clone();
    let mut take = |parameter: Parameter| {
        left.remove(&parameter);
        projection.get(parameter)
    };
    let lon0 = take(Longitude);
    let (false_easting, false_northing) = (take(Easting), take(Northing));
    macro_rules! method {
        ($name:ident { $($field:ident: $value:expr),* }) => {
            $name { lon0, false_easting, false_northing, $($field: $value),* }
        };
    }
    let name = &*projection.method;
    let unknown = || format!("its projection is {}", name.replace('_', " ").escape_debug());
    let method = match name {
        "Transverse_Mercator" => {
            method!(TransverseMercator { lat0: take(Latitude), k0: take(Scale) })
        }
        "Mercator" => method!(Mercator { lat_ts: take(Parallel1), k0: take(Scale) }),
        "Lambert_Conformal_Conic_1SP" => {
            let lat0 = take(Latitude);
            method!(LambertConformalConic { lat0: lat0, lat1: lat0, lat2: lat0, k0: take(Scale) })
        }
        "Lambert_Conformal_Conic_2SP" => method!(LambertConformalConic {
            lat0: take(Latitude),
            lat1: take(Parallel1),
            lat2: take(Parallel2),
            k0: take(Scale)
        }),
        "Albers_Conic_Equal_Area" => method!(AlbersEqualArea {
            lat0: take(Latitude),
            lat1: take(Parallel1),
            lat2: take(Parallel2)
        }),
        "Polar_Stereographic" => {
            let lat_ts = take(Latitude);
            let k0 = if close(lat_ts.abs(), 90.0) { take(Scale) } else { 1.0 };
            method!(PolarStereographic { lat_ts: lat_ts, k0: k0 })
        }
        "Oblique_Stereographic" => {
            method!(ObliqueStereographic { lat0: take(Latitude), k0: take(Scale) })
        }
        "Lambert_Azimuthal_Equal_Area" => {
            method!(LambertAzimuthalEqualArea { lat0: take(Latitude) })
        }
        "Azimuthal_Equidistant" => method!(AzimuthalEquidistant { lat0: take(Latitude) }),
        "Cassini_Soldner" => method!(CassiniSoldner { lat0: take(Latitude) }),
        "Polyconic" => method!(AmericanPolyconic { lat0: take(Latitude) }),
        "Equal_Earth" => method!(EqualEarth {}),
        "Laborde_Oblique_Mercator" => method!(LabordeObliqueMercator {
            lat0: take(Latitude),
            azimuth: take(Azimuth),
            k0: take(Scale)
        }),
        "Hotine_Oblique_Mercator" | "Hotine_Oblique_Mercator_Azimuth_Center" => {
            HotineObliqueMercator {
                latc: take(Latitude),
                lonc: lon0,
                azimuth: take(Azimuth),
                rectified_grid_angle: take(Skew),
                k0: take(Scale),
                false_easting,
                false_northing,
                variant_b: name.ends_with("Center"),
            }
        }
        "Krovak" => {
            let mut other = |name: &str| take(Parameter::named(name));
            // ESRI says in these three whether the axes point east and north.
            let turned = ["X_Scale", "Y_Scale", "XY_Plane_Rotation"].map(&mut other);
            let names = ["pseudo_standard_parallel_1", "Latitude of pseudo standard parallel"];
            let parallel = Some(names.map(&mut other).iter().sum()).filter(|&it: &f64| it != 0.0);
            let scale = other("Scale factor on pseudo standard parallel");
            if turned != [0.0; 3] && turned != [-1.0, 1.0, 90.0] {
                return Err("its axes point south and west".to_owned());
            }
            method!(KrovakNorthOrientated {
                lat0: take(Latitude),
                co_latitude_cone_axis: take(Azimuth),
                lat_pseudo_standard_parallel: parallel.unwrap_or(78.5),
                k0: if scale == 0.0 { take(Scale) } else { scale }
            })
        }
        _ => return Err(unknown()),
    };
    let is_idle = |(parameter, value): &(Parameter, f64)| *value == f64::from(*parameter == Scale);
    match left.into_iter().find(|entry| !is_idle(entry)) {
        Some((parameter, value)) => Err(format!("{}, with {parameter:?} = {value}", unknown())),
        None => Ok(method),
    }
}

/// The reverse, for the methods of the US state planes.
pub fn spelt(method: ProjectionMethod) -> Option<Projection> {
    let (name, [lon0, lat0, x, y], own) = match method {
        TransverseMercator { lon0, lat0, k0, false_easting: x, false_northing: y } => {
            ("tmerc", [lon0, lat0, x, y], vec![(Scale, k0)])
        }
        LambertConformalConic { lon0, lat0, lat1, lat2, k0, false_easting, false_northing } => {
            let parallels = vec![(Parallel1, lat1), (Parallel2, lat2)];
            let own = if lat1 == lat0 && lat2 == lat0 { vec![(Scale, k0)] } else { parallels };
            ("lcc", [lon0, lat0, false_easting, false_northing], own)
        }
        AlbersEqualArea { lon0, lat0, lat1, lat2, false_easting: x, false_northing: y } => {
            ("aea", [lon0, lat0, x, y], vec![(Parallel1, lat1), (Parallel2, lat2)])
        }
        _ => return None,
    };
    let shared = [(Longitude, lon0), (Latitude, lat0), (Easting, x), (Northing, y)];
    Some(Projection::new(name, shared.into_iter().chain(own)))
}
