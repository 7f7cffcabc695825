//! Whether an input that was built as a plane one would be right with `--lonlat`.
//!
//! An edge of over 180 degrees, a *leap*, would then go the other way round. That mends a shape that
//! crosses the seam, and turns one that is drawn across the world inside out.

use serde::{Deserialize, Serialize};

use super::crs::{self, Units};
use super::geometry::edges;

/// A leap that leaves a gap of fewer degrees than this may cross the seam.
const NARROW: f64 = 60.0;
/// A shape this many times as tall as the gap is rather a box across the world than a sliver.
const TALL: f64 = 4.0;
/// A triangle at the seam may be a sliver, but not one of this many degrees.
const TALL_TRIANGLE: f64 = 20.0;
/// Beyond this latitude, any leap may be an ordinary edge near a pole.
const POLAR: f64 = 60.0;
/// How far past its range a longitude or a latitude may have been rounded.
const ROUNDING: f64 = 0.001;

/// What the leaps of an input look like.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Leaps {
    /// Some leap looks as if it crosses the seam.
    pub cross: bool,
    /// Some leap looks as if it is meant the long way.
    pub span: bool,
}

/// The degrees that an edge would have the other way round, if it is a leap.
fn gap([a, b]: [[f64; 2]; 2]) -> Option<f64> {
    Some(360.0 - (a[0] - b[0]).abs()).filter(|gap| 0.0 < *gap && *gap < 180.0)
}

/// Whether a box, as its least and its greatest corner, could be in degrees.
pub fn may_be_degrees([min, max]: [[f64; 2]; 2]) -> bool {
    max[0].max(-min[0]) <= 360.0 && max[1].max(-min[1]) <= 90.0 + ROUNDING
}

impl Leaps {
    pub fn merge(&mut self, other: Self) {
        (self.cross, self.span) = (self.cross | other.cross, self.span | other.span);
    }

    fn add(&mut self, gap: f64, is_tall: bool, ends: [[f64; 2]; 2]) {
        let polar = ends.iter().all(|end| end[1].abs() > POLAR);
        self.merge(Self { cross: gap < NARROW && !is_tall, span: gap >= NARROW && !polar });
    }

    /// Takes in a triangle of a mesh.
    pub fn add_triangle(&mut self, corners: [[f64; 2]; 3]) {
        for (ends, gap) in edges(corners).into_iter().filter_map(|ends| Some((ends, gap(ends)?))) {
            let [a, b, c] = corners.map(|[_, y]| y);
            let height = a.max(b).max(c) - a.min(b).min(c);
            self.add(gap, height > TALL * gap, ends);
            self.span |= height > (TALL * gap).max(TALL_TRIANGLE);
        }
    }

    /// Takes in a line, or a ring if it is `closed`.
    pub fn add_path(&mut self, points: &[[f64; 2]], closed: bool) {
        let count = points.len();
        for at in 0..count.saturating_sub(usize::from(!closed)) {
            let ends = [points[at], points[(at + 1) % count]];
            let Some(gap) = gap(ends) else { continue };
            // How far the ring runs along a meridian from each end.
            let rises = [(at, count - 1), (at + 1, 1)].map(|(end, stride)| {
                let [x, y] = points[end % count];
                let onwards = (0..count).map(|nth| points[(end + nth * stride) % count]);
                onwards.take_while(|point| point[0] == x).last().map_or(0.0, |point| point[1] - y)
            });
            let is_tall = closed
                && rises[0] * rises[1] > 0.0
                && rises.iter().all(|rise| rise.abs() > TALL * gap);
            self.add(gap, is_tall, ends);
            self.span |= is_tall;
        }
    }

    /// Whether to suggest the flag, for an input with these leaps, this box and this CRS. It is
    /// right if a shape crosses the seam or x passes 180, unless it is drawn from (0, 0) as a plan is.
    pub fn suggest(self, bounds @ [min, max]: [[f64; 2]; 2], crs: Option<&str>) -> bool {
        let units = crs.and_then(crs::units);
        let is_a_plan = units.is_none() && (0.0..10.0).contains(&min[0]) && min[1] >= 0.0;
        let passes = max[0].max(-min[0]) > 180.0 + ROUNDING && !is_a_plan;
        let in_degrees = may_be_degrees(bounds) && !matches!(units, Some(Units::Metres(_)));
        let crosses = self.cross && !(is_a_plan && min == [0.0; 2]);
        in_degrees && !self.span && (crosses || passes)
    }
}
