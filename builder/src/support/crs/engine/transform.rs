//! From one system to another: unproject, shift the datum, project.

use std::collections::BTreeSet;

use super::shift::{self, Route};
use super::system::System;
use crate::support::crs::{Crs, Units, shown};

/// How a place was shifted. The numbers are those of routes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    /// There is none if the datums have no known shift.
    taken: Option<usize>,
    /// The place is outside the area of the route that was taken, and that route moved it.
    astray: bool,
    /// A better route, which needs a grid.
    forgone: Option<usize>,
}

/// Takes points from one system to another, x first, and keeps track of how well.
#[derive(Clone)]
pub struct Transform {
    from: System,
    to: System,
    /// There are none if the datum stays.
    routes: Option<Vec<(Route, bool)>>,
    made: BTreeSet<Choice>,
}

fn system(text: &str) -> Result<System, String> {
    let crs = Crs::parse(text).ok_or("it is no EPSG code, WKT or PROJ string that is understood");
    let system = crs.map_err(str::to_owned).and_then(|crs| System::new(&crs));
    system.map_err(|why| format!("the CRS {} cannot be projected, as {why}", shown(text)))
}

impl Transform {
    /// The error names the system that cannot be projected, and says why.
    pub fn new(from: &str, to: &str) -> Result<Self, String> {
        let (from, to) = (system(from)?, system(to)?);
        let [a, b] = [&from.datum, &to.datum];
        let stays = a.code == b.code && a.is_like(b);
        let marked = |route: Route| (route.needs_grid(), route);
        let routes = (!stays).then(|| {
            shift::routes(a, b).into_iter().map(marked).map(|(grid, route)| (route, grid)).collect()
        });
        Ok(Self { from, to, routes, made: BTreeSet::new() })
    }

    /// The units of the first system and of the second.
    pub fn units(&self) -> [Units; 2] {
        [self.from.units, self.to.units]
    }

    fn choose(&self, place: [f64; 2]) -> Option<Choice> {
        let routes = self.routes.as_ref()?;
        let (mut nearest, mut taken, mut forgone) = (f64::INFINITY, None, None);
        for (number, (route, needs_grid)) in routes.iter().enumerate() {
            let distance = route.distance(place);
            if *needs_grid {
                forgone = forgone.or((distance == 0.0).then_some(number));
            } else if distance < nearest {
                (nearest, taken) = (distance, Some(number));
            }
            if nearest == 0.0 {
                break;
            }
        }
        Some(Choice { taken, astray: nearest > 0.0, forgone })
    }

    fn shift(&self, choice: Option<Choice>, place: [f64; 2]) -> Option<[f64; 2]> {
        match choice.and_then(|choice| Some(&self.routes.as_ref()?[choice.taken?].0)) {
            Some(route) => route.apply(place),
            None => Some(place),
        }
    }

    /// The point in the second system, unless one of the two has no place for it.
    pub fn apply(&mut self, point: [f64; 2]) -> Option<[f64; 2]> {
        let place = self.from.unproject(point)?;
        let choice = self.choose(place);
        let shifted = self.shift(choice, place)?;
        let moved = (shifted[0] - place[0]).hypot(shifted[1] - place[1]) > 1e-7;
        self.made.extend(choice.map(|it| Choice { astray: it.astray && moved, ..it }));
        self.to.project(shifted)
    }

    /// As [`apply`](Self::apply) for points along an edge, all with the shift of the first. The
    /// jump from one shift's area to the next then does not look like a bend.
    pub fn along<const N: usize>(&self, mut points: [[f64; 2]; N]) -> Option<[[f64; 2]; N]> {
        let mut first = None;
        for point in &mut points {
            let place = self.from.unproject(*point)?;
            let choice = *first.get_or_insert_with(|| self.choose(place));
            *point = self.to.project(self.shift(choice, place)?)?;
        }
        Some(points)
    }

    /// Whether [`apply`](Self::apply) can jump from one place to the next.
    pub fn is_patchy(&self) -> bool {
        self.routes.iter().flatten().filter(|(_, needs_grid)| !needs_grid).count() > 1
    }

    /// What to tell of the shifts so far: whether each is a warning, and its text.
    pub fn remarks(&self) -> Vec<(bool, String)> {
        let routes = self.routes.as_deref().unwrap_or_default();
        let datums = [&self.from.datum, &self.to.datum];
        let within = |route: &Route| match route.accuracy() {
            Some(metres) => format!("good to about {} m", (metres * 1000.0).round() / 1000.0),
            None => "of unknown accuracy, and likely good to 10 m".to_owned(),
        };
        let remark = |choice: &Choice| {
            let taken = choice.taken.map(|number| &routes[number].0);
            let done = match taken {
                Some(route) => format!("the datum shift is {}, {}", route.name(), within(route)),
                None if datums.iter().all(|datum| datum.is_global()) => {
                    "the datum was not shifted, which is likely good to 2 m".to_owned()
                }
                None => {
                    "the datum was not shifted, so places may be off by 200 m or more".to_owned()
                }
            };
            let remedy = "for better, project the data first with PROJ and its grids";
            if let Some(better) = choice.forgone.map(|number| &routes[number].0) {
                let grid = format!("{}, {}", better.name(), within(better));
                (true, format!("{done}; {grid}, needs a grid; {remedy}"))
            } else if datums.iter().any(|datum| datum.gridded) {
                (true, format!("{done}, and the CRS names a grid; {remedy}"))
            } else if choice.astray {
                (true, format!("{done}, but some points are outside its area; check the CRS"))
            } else if taken.is_none() && !datums.iter().all(|datum| datum.is_global()) {
                (true, format!("{done}; name the CRS by its EPSG code, or give it a TOWGS84"))
            } else {
                (false, done)
            }
        };
        let distinct: BTreeSet<_> = self.made.iter().map(remark).collect();
        distinct.into_iter().collect()
    }
}
