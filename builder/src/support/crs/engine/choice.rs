//! Which datum shift a place takes, and what the user is told of that.
//!
//! As in PROJ, it takes the most accurate route whose area holds it. An area is only a box, and
//! that of a sea holds land too, so a route for the sea is taken only where its box is the largest.
//! PROJ also weighs the area that the CRS is meant for, which our registry lacks. Wherever that
//! could tip the choice, the user is warned.

use super::shift::{self, Route};
use super::system::System;
use crate::support::crs::definition::Datum;
use crate::support::geometry::box_of;

/// Two routes agree if they put a place within so many metres.
const AGREEMENT: f64 = 0.01;
/// The most degrees by which projecting an area can widen it.
const WIDENING: f64 = 15.0;
const METRES_A_DEGREE: f64 = 111_320.0;
const WITH_PROJ: &str = "project the data first with PROJ";

/// How a place was shifted. The numbers are those of routes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice {
    /// There is none if the datums have no known shift.
    taken: Option<usize>,
    /// The place is outside the area of the route that was taken.
    astray: bool,
    /// A better route, which needs a grid.
    forgone: Option<usize>,
    /// Another route that holds the place, where one of the two is for the sea.
    rival: Option<usize>,
}

/// The routes between two datums that differ, best first.
#[derive(Clone)]
pub struct Shifts {
    datums: [Datum; 2],
    routes: Vec<Route>,
    /// The box of each route's area in the first system's x and y, which is what PROJ goes by.
    boxes: Vec<[[f64; 2]; 2]>,
}

fn projected_box(system: &System, [west, south, east, north]: [f64; 4]) -> [[f64; 2]; 2] {
    let rim = (0..=20).map(|step| f64::from(step) / 20.0).flat_map(|share| {
        let (x, y) = (west + share * (east - west), south + share * (north - south));
        [[x, south], [x, north], [west, y], [east, y]]
    });
    box_of(rim.filter_map(|place| system.project(place)))
}

fn metres_between(a: [f64; 2], b: [f64; 2]) -> f64 {
    METRES_A_DEGREE * ((a[0] - b[0]) * a[1].to_radians().cos()).hypot(a[1] - b[1])
}

fn described(route: &Route) -> String {
    match route.accuracy() {
        Some(metres) => {
            format!("{}, good to about {} m", route.name(), (metres * 1000.0).round() / 1000.0)
        }
        None => format!("{}, of unknown accuracy, and likely good to 10 m", route.name()),
    }
}

impl Shifts {
    pub fn new(from: &System, to: &System) -> Self {
        let routes = shift::routes(&from.datum, &to.datum);
        let boxes = routes.iter().map(|route| projected_box(from, route.area)).collect();
        Self { datums: [from.datum.clone(), to.datum.clone()], routes, boxes }
    }

    /// Whether places may take different routes.
    pub fn are_several(&self) -> bool {
        self.routes.iter().filter(|route| !route.needs_grid()).count() > 1
    }

    /// The choice for a point of the first system, whose longitude and latitude are `place`.
    pub fn choose(&self, [x, y]: [f64; 2], place: [f64; 2]) -> Choice {
        let routes = &self.routes;
        let distance = |&number: &usize| {
            let ([min, max], degrees) = (self.boxes[number], routes[number].distance(place));
            let in_box = (min[0]..=max[0]).contains(&x) && (min[1]..=max[1]).contains(&y);
            if in_box && degrees < WIDENING { 0.0 } else { degrees }
        };
        let usable = (0..routes.len()).filter(|&number| !routes[number].needs_grid());
        let holding = usable.clone().filter(|number| distance(number) == 0.0);
        let current = holding.clone().filter(|&number| !routes[number].is_superseded());
        let gives_way = |route: &Route| {
            route.is_offshore() && current.clone().any(|other| routes[other].size > route.size)
        };
        let held = holding.clone().find(|&number| !gives_way(&routes[number]));
        let taken = held.or_else(|| usable.min_by(|a, b| distance(a).total_cmp(&distance(b))));
        let at_sea = current.clone().next().filter(|&best| routes[best].is_offshore());
        let rival = at_sea.and_then(|_| current.clone().find(|&number| Some(number) != taken));
        let forgone = (0..held.unwrap_or(routes.len()))
            .find(|&number| routes[number].needs_grid() && routes[number].distance(place) == 0.0);
        Choice { taken, astray: held.is_none(), forgone, rival }
    }

    /// The place on the second datum.
    pub fn apply(&self, choice: Choice, place: [f64; 2]) -> Option<[f64; 2]> {
        choice.taken.map_or(Some(place), |number| self.routes[number].apply(place))
    }

    /// What to tell of a `choice` that was made at `place`: whether it is a warning, and its text.
    pub fn remark(&self, choice: Choice, place: [f64; 2]) -> (bool, String) {
        let are_global = self.datums.iter().all(Datum::is_global);
        let done = match choice.taken {
            Some(number) => format!("the datum shift is {}", described(&self.routes[number])),
            None if are_global => "the datum was not shifted, which is likely good to 2 m".into(),
            None => "the datum was not shifted, so places may be off by 200 m or more".into(),
        };
        let doubt = self.doubt(choice, place);
        (doubt.is_some(), done + doubt.as_deref().unwrap_or_default())
    }

    /// Why PROJ may give another result, and the remedy.
    fn doubt(&self, choice: Choice, place: [f64; 2]) -> Option<String> {
        let datums = &self.datums;
        let with_grids = format!("for better, {WITH_PROJ} and its grids");
        if let Some(better) = choice.forgone {
            let better = described(&self.routes[better]);
            return Some(format!("; {better}, needs a grid; {with_grids}"));
        } else if datums.iter().any(|datum| datum.gridded) {
            return Some(format!(", and the CRS names a grid; {with_grids}"));
        }
        let Some(taken) = choice.taken.map(|number| &self.routes[number]) else {
            return match datums.iter().all(Datum::is_global) {
                false => Some("; name the CRS by its EPSG code, or give it a TOWGS84".to_owned()),
                // PROJ knows shifts between geocentric systems too, which our registry lacks.
                true => (datums.iter().all(|datum| datum.code.is_some()))
                    .then(|| format!("; for better, {WITH_PROJ}")),
            };
        };
        let shifted = taken.apply(place)?;
        let moved = metres_between(place, shifted) > AGREEMENT;
        let rival = choice.rival.and_then(|number| {
            let apart = metres_between(shifted, self.routes[number].apply(place)?);
            (apart > AGREEMENT).then_some((described(&self.routes[number]), apart))
        });
        let name_it = format!("to pick one, give the CRS its TOWGS84 or {WITH_PROJ}");
        if choice.astray && moved {
            Some(", but some points are outside its area; check the CRS".to_owned())
        } else if taken.is_superseded() && moved {
            Some(", but the registry has withdrawn it, and PROJ takes none here".to_owned())
        } else if let Some((rival, apart)) = rival {
            Some(format!(
                "; {rival}, also covers these points and differs by {apart:.2} m; {name_it}"
            ))
        } else if self.are_several() && datums.iter().any(|datum| datum.meridian != 0.0) {
            Some(format!(
                "; from another meridian than Greenwich, PROJ may take another; {name_it}"
            ))
        } else {
            None
        }
    }
}
