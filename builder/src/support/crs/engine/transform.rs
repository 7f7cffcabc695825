//! From one system to another: unproject, shift the datum, project.

use std::collections::{BTreeMap, BTreeSet};

use super::choice::{Choice, Shifts};
use super::system::System;
use crate::support::crs::{Crs, Units, shown};

/// Takes points from one system to another, x first, and keeps track of how well.
#[derive(Clone)]
pub struct Transform {
    from: System,
    to: System,
    /// There are none if the datum stays.
    shifts: Option<Shifts>,
    /// The choices so far, each with the first place that it was made at.
    made: BTreeMap<Choice, [f64; 2]>,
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
        let shifts = (!stays).then(|| Shifts::new(&from, &to));
        Ok(Self { from, to, shifts, made: BTreeMap::new() })
    }

    /// The units of the first system and of the second.
    pub fn units(&self) -> [Units; 2] {
        [self.from.units, self.to.units]
    }

    /// The point in the second system, unless one of the two has no place for it.
    pub fn apply(&mut self, point: [f64; 2]) -> Option<[f64; 2]> {
        let mut place = self.from.unproject(point)?;
        if let Some(shifts) = &self.shifts {
            let choice = shifts.choose(point, place);
            let shifted = shifts.apply(choice, place)?;
            self.made.entry(choice).or_insert(place);
            place = shifted;
        }
        self.to.project(place)
    }

    /// As [`apply`](Self::apply) for points along an edge, all with the shift of the first. The
    /// jump from one shift's area to the next then does not look like a bend.
    pub fn along<const N: usize>(&self, mut points: [[f64; 2]; N]) -> Option<[[f64; 2]; N]> {
        let mut first = None;
        for point in &mut points {
            let mut place = self.from.unproject(*point)?;
            if let Some(shifts) = &self.shifts {
                let choice = *first.get_or_insert_with(|| shifts.choose(*point, place));
                place = shifts.apply(choice, place)?;
            }
            *point = self.to.project(place)?;
        }
        Some(points)
    }

    /// Whether [`apply`](Self::apply) can jump from one place to the next.
    pub fn is_patchy(&self) -> bool {
        self.shifts.as_ref().is_some_and(Shifts::are_several)
    }

    /// What to tell of the shifts so far: whether each is a warning, and its text.
    pub fn remarks(&self) -> Vec<(bool, String)> {
        let Some(shifts) = &self.shifts else { return Vec::new() };
        let remarks = self.made.iter().map(|(&choice, &place)| shifts.remark(choice, place));
        Vec::from_iter(BTreeSet::from_iter(remarks))
    }
}
