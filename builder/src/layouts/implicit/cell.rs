//! The convex cells of a tree, and which items go to which side of a cut.
//!
//! If any item holds a point of a cell, one that the cell lists does. A cell may also list items
//! that miss it.

use std::cmp::Ordering;

use tinpack_core::implicit::raw::{Cut, centroid};
use tinpack_core::raw::{MAX_STEPS, Xy, area};

use super::items::Item;
use crate::Kind;
use crate::support::geometry::{Bounds, bounds_of, boxes_meet, edges};

/// Which side of a cut a vertex is on. `Greater` is high.
#[inline]
pub fn side(cut: &Cut, xy: Xy) -> Ordering {
    match *cut {
        Cut::Across(axis, at) => xy[axis].cmp(&at),
        Cut::Along(a, b) => area(a, b, xy).cmp(&0),
    }
}

/// A closed box, less what some slanted cuts take off it.
#[derive(Clone)]
pub struct ClippedBox {
    pub bounds: Bounds,
    /// Each slanted cut, with the side that the cell is on.
    slanted: Vec<(Cut, Ordering)>,
    pub depth: usize,
}

impl ClippedBox {
    /// The root cell, which holds every possible grid.
    pub fn whole() -> Self {
        Self { bounds: [-8, 8].map(|by| [by * MAX_STEPS as i64; 2]), slanted: Vec::new(), depth: 0 }
    }

    /// Its low part and its high part.
    pub fn halves(&self, cut: Cut) -> [Self; 2] {
        [Ordering::Less, Ordering::Greater].map(|kept| {
            let mut half = Self { depth: self.depth + 1, ..self.clone() };
            let [min, max] = &mut half.bounds;
            match cut {
                Cut::Across(axis, at) if kept.is_lt() => max[axis] = at.min(max[axis]),
                Cut::Across(axis, at) => min[axis] = at.max(min[axis]),
                Cut::Along(..) => half.slanted.push((cut, kept)),
            }
            half
        })
    }

    /// Whether a vertex is inside it and not on its boundary.
    pub fn surrounds(&self, xy: Xy) -> bool {
        (0..2).all(|axis| self.bounds[0][axis] < xy[axis] && xy[axis] < self.bounds[1][axis])
            && self.slanted.iter().all(|(cut, kept)| side(cut, xy) == *kept)
    }

    /// Whether a triangle, counter-clockwise or flat, is sure to have no point in it.
    pub fn misses(&self, corners: [Xy; 3]) -> bool {
        let [min, max] = self.bounds;
        let square = [min, [max[0], min[1]], max, [min[0], max[1]]];
        let beyond = |(cut, kept): &(Cut, Ordering)| {
            corners.iter().all(|&corner| side(cut, corner) == kept.reverse())
        };
        let parts = |&[from, to]: &[Xy; 2]| square.iter().all(|&at| area(from, to, at) < 0);
        !boxes_meet(&bounds_of(corners), &self.bounds)
            || self.slanted.iter().any(beyond)
            || edges(corners).iter().any(parts)
    }

    /// Whether an item goes to the low side of a cut and to the high side, and where its corners
    /// are. An item that only touches the cut from the high side does not go to the low side.
    #[inline]
    pub fn shares(&self, kind: Kind, cut: &Cut, item: &Item) -> ([bool; 2], [Ordering; 3]) {
        let sides = item.corners.map(|corner| side(cut, corner));
        let high = sides.contains(&Ordering::Greater);
        let goes = [!high || sides.contains(&Ordering::Less), high];
        (if kind == Kind::Lines { self.share_line(cut, item, goes, sides) } else { goes }, sides)
    }

    fn share_line(
        &self,
        cut: &Cut,
        item: &Item,
        goes: [bool; 2],
        sides: [Ordering; 3],
    ) -> [bool; 2] {
        let [a, b] = item.ends();
        let &Cut::Along(from, to) = cut else {
            // A ray never crosses a vertical cut. One that runs along the cut searches the low
            // side, which must have every segment that touches the cut.
            return [goes[0] || (matches!(cut, Cut::Across(0, _)) && sides[0].is_eq()), goes[1]];
        };
        let within = from[0] <= a[0].max(self.bounds[0][0]) && b[0].min(self.bounds[1][0]) <= to[0];
        if [a, b] == [from, to] {
            return [true; 2];
        } else if goes != [true; 2] || !within || a[0] == b[0] {
            return goes;
        }
        // It crosses the cut's line, but not within the cell unless it crosses the cut's segment.
        let mut goes = [Ordering::Greater, Ordering::Less]
            .map(|kept| [from, to].iter().any(|&end| area(a, b, end).cmp(&0) == kept));
        goes[usize::from(home_is_high(cut, item))] |= item.home;
        goes
    }
}

/// Whether an item's centroid is on the high side of a cut.
pub fn home_is_high(cut: &Cut, item: &Item) -> bool {
    cut.side(&centroid(&item.corners)).is_gt()
}
