//! Datum shifts: the ways from one datum to another, and the best of them at a place.
//!
//! As in PROJ, the best way is the most accurate of those whose area holds the place. A way that
//! needs a grid is never taken, and is listed only so that the user can be told of it.

use proj_core::{AreaOfUse, CoordinateOperation, HelmertParams, OperationMethod};
use proj_core::{SelectionOptions, Transform, lookup_epsg, lookup_operation, operations_between};

use super::system::{bare, convert, lonlat_on};
use crate::support::crs::definition::Datum;

const WGS84: u32 = 4326;

/// One operation of the registry, or a shift that a text gives.
#[derive(Clone)]
struct Leg {
    /// A leg that needs a grid has none.
    transform: Option<Transform>,
    name: String,
    accuracy: Option<f64>,
    /// West, south, east and north. The east is past 180 if the area crosses the seam.
    area: [f64; 4],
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

/// The registry's operations between two systems of longitude and latitude.
fn legs(from: u32, to: u32) -> Vec<Leg> {
    let (Some(source), Some(target)) = (lookup_epsg(from), lookup_epsg(to)) else {
        return Vec::new();
    };
    let all = [operations_between(&source, &target), operations_between(&target, &source)];
    let leg = |operation: CoordinateOperation| {
        let options = SelectionOptions::new().with_operation(operation.id?);
        let transform = match operation.uses_grids() {
            true => None,
            false => Some(
                Transform::from_crs_defs_with_selection_options(&source, &target, options).ok()?,
            ),
        };
        let areas = operation.areas_of_use.iter().map(area_of);
        let leg = |area| Leg {
            transform: transform.clone(),
            name: operation.name.clone(),
            accuracy: operation.accuracy.map(|it| it.meters),
            area,
            superseded: operation.superseded,
        };
        Some(Vec::from_iter(areas.map(leg)))
    };
    all.into_iter().flatten().filter(|it| !it.deprecated).filter_map(leg).flatten().collect()
}

/// The shift that a text gives, to WGS 84 or back from it.
fn declared(datum: &Datum, back: bool) -> Option<Leg> {
    let [dx, dy, dz, rx, ry, rz, ds] = datum.to_wgs84?;
    let params = HelmertParams::new(dx, dy, dz, rx, ry, rz, ds).ok()?;
    let operation = CoordinateOperation {
        id: None,
        source_crs_epsg: None,
        target_crs_epsg: None,
        source_datum_epsg: None,
        target_datum_epsg: None,
        method: OperationMethod::Helmert { params },
        // The rest is that of any plain operation.
        ..lookup_operation(proj_core::CoordinateOperationId(1314))?
    };
    let options = SelectionOptions::new().with_coordinate_operation(operation);
    let (own, wgs84) = (lonlat_on(bare(datum.ellipsoid).ok()?), lookup_epsg(WGS84)?);
    let forth = Transform::from_crs_defs_with_selection_options(&own, &wgs84, options).ok()?;
    let transform = Some(if back { forth.inverse().ok()? } else { forth });
    let name = "the CRS's own TOWGS84".to_owned();
    Some(Leg { transform, name, accuracy: None, area: EVERYWHERE, superseded: false })
}

/// One way from datum to datum.
#[derive(Clone)]
pub struct Route {
    legs: Vec<Leg>,
    area: [f64; 4],
}

impl Route {
    fn of(legs: &[&Leg]) -> Option<Self> {
        let area = legs.iter().try_fold(EVERYWHERE, |area, leg| overlap(area, leg.area))?;
        Some(Self { legs: legs.iter().map(|&leg| leg.clone()).collect(), area })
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
                    let first = legs(source, hub);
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
        let [west, south, east, north] = route.area;
        let size = (east - west) * (north.to_radians().sin() - south.to_radians().sin());
        let superseded = route.legs.iter().any(|leg| leg.superseded);
        [superseded.into(), route.accuracy().unwrap_or(f64::MAX), size]
    };
    routes.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
    routes
}
