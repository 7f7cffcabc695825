//! Datum shifts: the routes from one datum to another, with their areas and their accuracy.
//!
//! A route that needs a grid is never taken, and is listed only so that the user can be told of it.

use std::cmp::{Ordering, Reverse};
use std::ops::RangeInclusive;

use proj_core::{AreaOfUse, CoordinateOperation, HelmertParams, OperationMethod};
use proj_core::{SelectionOptions, Transform, lookup_epsg, lookup_operation, operations_between};

use super::system::{bare, convert, lonlat_on};
use crate::support::crs::definition::Datum;

const WGS84: u32 = 4326;
/// The shifts that PROJ prefers whatever their accuracy.
const USUAL: [&str; 3] = ["CH1903 to WGS 84 (2)", "GDA2020 to WGS 84 (2)", "GDA94 to WGS 84 (1)"];
/// The operations for a sea whose area's name does not say "offshore".
#[rustfmt::skip]
const AT_SEA: [RangeInclusive<u32>; 12] = [
    1088..=1094, 1146..=1146, 1811..=1811, 1814..=1814, 1853..=1853, 5050..=5059, 5062..=5067,
    8971..=8971, 10089..=10092, 15710..=15712, 15754..=15754, 15852..=15856,
];

/// One operation of the registry, or a shift that a text gives.
#[derive(Clone)]
struct Leg {
    /// A leg that needs a grid has none.
    transform: Option<Transform>,
    name: String,
    accuracy: Option<f64>,
    /// West, south, east and north. The east is past 180 if the area crosses the seam.
    area: [f64; 4],
    offshore: bool,
    superseded: bool,
}

const EVERYWHERE: [f64; 4] = [-180.0, -90.0, 180.0, 90.0];

fn area_of(area: &AreaOfUse) -> [f64; 4] {
    let east = if area.east < area.west { area.east + 360.0 } else { area.east };
    [area.west, area.south, east, area.north]
}

fn overlap(a: [f64; 4], b: [f64; 4]) -> Option<[f64; 4]> {
    let (south, north) = (a[1].max(b[1]), a[3].min(b[3]));
    let is_round = |area: [f64; 4]| area[2] - area[0] >= 360.0;
    let turned = |by: f64| [a[0].max(b[0] + by), south, a[2].min(b[2] + by), north];
    let all = match (is_round(a), is_round(b)) {
        (true, _) => [[b[0], south, b[2], north]; 3],
        (_, true) => [[a[0], south, a[2], north]; 3],
        _ => [0.0, 360.0, -360.0].map(turned),
    };
    all.into_iter().find(|area| area[0] < area[2] && south < north)
}

/// The reverse of a Helmert shift as PROJ takes it, with the rotation transposed. The exact inverse
/// differs by decimetres where the rotation is large.
fn reversed([dx, dy, dz, rx, ry, rz, ds]: [f64; 7]) -> [f64; 7] {
    let scale = 1.0 + ds * 1e-6;
    let [a, b, c] = [rx, ry, rz].map(|seconds| (seconds / 3600.0).to_radians());
    let turned = [dx + c * dy - b * dz, dy - c * dx + a * dz, dz + b * dx - a * dy];
    let [dx, dy, dz] = turned.map(|metres| -metres / scale);
    [dx, dy, dz, -rx, -ry, -rz, (1.0 / scale - 1.0) * 1e6]
}

/// A Helmert shift, in the order of `TOWGS84`, from one ellipsoid to another.
fn helmert([dx, dy, dz, rx, ry, rz, ds]: [f64; 7], ellipsoids: [[f64; 2]; 2]) -> Option<Transform> {
    let params = HelmertParams::new(dx, dy, dz, rx, ry, rz, ds).ok()?;
    let operation = CoordinateOperation {
        id: None,
        source_crs_epsg: None,
        target_crs_epsg: None,
        source_datum_epsg: None,
        target_datum_epsg: None,
        areas_of_use: Default::default(),
        method: OperationMethod::Helmert { params },
        // The rest is that of any plain operation.
        ..lookup_operation(proj_core::CoordinateOperationId(1314))?
    };
    let options = SelectionOptions::new().with_coordinate_operation(operation);
    let [from, to] = ellipsoids.map(|ellipsoid| bare(ellipsoid).ok().map(lonlat_on));
    Transform::from_crs_defs_with_selection_options(&from?, &to?, options).ok()
}

fn ellipsoid_of(system: u32) -> Option<[f64; 2]> {
    Some(super::datum(super::datum_of(system)?)?.ellipsoid)
}

/// The registry's operations between two systems of longitude and latitude.
fn legs(from: u32, to: u32) -> Vec<Leg> {
    let (Some(source), Some(target)) = (lookup_epsg(from), lookup_epsg(to)) else {
        return Vec::new();
    };
    let transform = |operation: &CoordinateOperation, back: bool| match &operation.method {
        OperationMethod::Helmert { params: it } if back => {
            let shift = [it.dx(), it.dy(), it.dz(), it.rx(), it.ry(), it.rz(), it.ds()];
            helmert(reversed(shift), [ellipsoid_of(from)?, ellipsoid_of(to)?])
        }
        _ => {
            let options = SelectionOptions::new().with_operation(operation.id?);
            Transform::from_crs_defs_with_selection_options(&source, &target, options).ok()
        }
    };
    let mut legs = Vec::new();
    for (back, [a, b]) in [(false, [&source, &target]), (true, [&target, &source])] {
        for operation in operations_between(a, b) {
            // The library adds chains of its own, which PROJ does not take.
            let is_made_up = operation.name.contains("generated");
            let transform = match operation.uses_grids() {
                _ if operation.deprecated || is_made_up => continue,
                true => None,
                false => match transform(&operation, back) {
                    None => continue,
                    some => some,
                },
            };
            let at_sea = operation.id.is_some_and(|id| AT_SEA.iter().any(|it| it.contains(&id.0)));
            legs.extend(operation.areas_of_use.iter().map(|area| Leg {
                transform: transform.clone(),
                name: operation.name.clone(),
                accuracy: operation.accuracy.map(|it| it.meters),
                area: area_of(area),
                offshore: at_sea || area.name.replace("and offshore", "").contains("offshore"),
                superseded: operation.superseded,
            }));
        }
    }
    legs
}

/// The shift that a text gives, to WGS 84 or back from it.
fn declared(datum: &Datum, back: bool) -> Option<Leg> {
    let (shift, [own, wgs84]) = (datum.to_wgs84?, [datum.ellipsoid, ellipsoid_of(WGS84)?]);
    let transform =
        if back { helmert(reversed(shift), [wgs84, own]) } else { helmert(shift, [own, wgs84]) };
    Some(Leg {
        transform: Some(transform?),
        name: "the CRS's own TOWGS84".to_owned(),
        accuracy: None,
        area: EVERYWHERE,
        offshore: false,
        superseded: false,
    })
}

/// One way from datum to datum.
#[derive(Clone)]
pub struct Route {
    legs: Vec<Leg>,
    /// As that of a leg.
    pub area: [f64; 4],
    /// The area's size on the globe.
    pub size: f64,
}

impl Route {
    fn of(legs: &[&Leg]) -> Option<Self> {
        let area = legs.iter().try_fold(EVERYWHERE, |area, leg| overlap(area, leg.area))?;
        let [west, south, east, north] = area;
        let size = (east - west) * (north.to_radians().sin() - south.to_radians().sin());
        Some(Self { legs: legs.iter().map(|&leg| leg.clone()).collect(), area, size })
    }

    pub fn is_offshore(&self) -> bool {
        self.legs.iter().any(|leg| leg.offshore)
    }

    /// Whether the registry has replaced it by another.
    pub fn is_superseded(&self) -> bool {
        self.legs.iter().any(|leg| leg.superseded)
    }

    pub fn needs_grid(&self) -> bool {
        self.legs.iter().any(|leg| leg.transform.is_none())
    }

    pub fn name(&self) -> String {
        Vec::from_iter(self.legs.iter().map(|leg| &*leg.name)).join(" and ")
    }

    /// In metres, if the registry states it.
    pub fn accuracy(&self) -> Option<f64> {
        self.legs.iter().map(|leg| leg.accuracy).sum()
    }

    /// How many degrees a place is outside its area.
    pub fn distance(&self, [x, y]: [f64; 2]) -> f64 {
        let [west, south, east, north] = self.area;
        let past = (x - west).rem_euclid(360.0);
        let across = (past - (east - west)).min(360.0 - past).max(0.0);
        across + (south - y).max(y - north).max(0.0)
    }

    pub fn apply(&self, place: [f64; 2]) -> Option<[f64; 2]> {
        self.legs.iter().try_fold(place, |place, leg| convert(leg.transform.as_ref()?, place))
    }
}

fn chained(first: &[Leg], second: &[Leg]) -> Vec<Route> {
    first.iter().flat_map(|a| second.iter().filter_map(move |b| Route::of(&[a, b]))).collect()
}

/// The ways between two datums that differ, best first.
pub fn routes(from: &Datum, to: &Datum) -> Vec<Route> {
    let [source, target] = [from, to].map(|datum| datum.code.and_then(super::base_of));
    let single = |legs: Vec<Leg>| Vec::from_iter(legs.iter().filter_map(|leg| Route::of(&[leg])));
    let or_listed = |own: Option<Leg>, from: Option<u32>, to: Option<u32>| match (own, from, to) {
        (Some(own), ..) => vec![own],
        (None, Some(from), Some(to)) => legs(from, to),
        _ => Vec::new(),
    };
    let mut routes = match (source, target, declared(from, false), declared(to, true)) {
        (_, Some(WGS84), Some(own), _) | (Some(WGS84), _, _, Some(own)) => single(vec![own]),
        (Some(source), Some(target), ..) => {
            let mut routes = single(legs(source, target));
            if routes.iter().all(Route::needs_grid) {
                for &(hub, _) in super::geographic() {
                    let mut first = legs(source, hub);
                    // Such a system is only a step on the way to a national grid.
                    first.retain(|leg| !leg.name.contains("Intermediate") || hub == WGS84);
                    if !first.is_empty() {
                        routes.extend(chained(&first, &legs(hub, target)));
                    }
                }
            }
            routes
        }
        (_, _, out, back) => {
            chained(&or_listed(out, source, Some(WGS84)), &or_listed(back, Some(WGS84), target))
        }
    };
    let rank = |route: &Route| {
        let accuracy = route.accuracy().unwrap_or(f64::MAX);
        let is_usual = route.legs.iter().any(|leg| USUAL.contains(&&*leg.name));
        let name = route.name();
        (
            route.is_superseded(),
            !is_usual,
            accuracy,
            route.needs_grid(),
            route.size,
            name.len(),
            Reverse(name),
        )
    };
    routes.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(Ordering::Equal));
    routes
}
