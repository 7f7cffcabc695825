//! The second look at a point that has missed a map whose borders were moved by rounding: it is in
//! each feature that has an outer border within [reach](Rim).

use super::MapTables;
use super::cells::QuadCell;
use super::format::{EIGHTHS, cell};
use super::locate::NO_FEATURE;
use crate::geometry::predicates::Xy;
use crate::geometry::rim::{MAX_BEND, Rim};
use crate::wire::storage::Window;
use crate::{Point, Result};

/// No reach is more steps than this.
const MARGIN: u64 = MAX_BEND as u64 + 1;

impl QuadCell {
    /// Whether a point of the cell is so far from its sides that its reach ends within it.
    #[inline(always)]
    pub(super) fn surrounds(&self, [x, y]: Xy) -> bool {
        let room = 1u64.wrapping_shl(self.shift).saturating_sub(2 * MARGIN);
        let clear =
            |at: i64, corner: i64| (at.wrapping_sub(corner) as u64).wrapping_sub(MARGIN) < room;
        clear(x, self.corner[0]) & clear(y, self.corner[1])
    }
}

impl<S: Window> MapTables<S> {
    /// Whether a point's reach ends short of the map's box.
    #[inline(always)]
    pub(super) fn is_far_from(&self, [x, y]: Xy) -> bool {
        let far = |at: i64, extent: i64| {
            (at as u64).wrapping_add(MARGIN) > (extent as u64).wrapping_add(2 * MARGIN)
        };
        far(x, self.extent[0]) | far(y, self.extent[1])
    }

    /// The first feature from `from` on that has an outer border within reach of the point.
    #[cold]
    #[inline(never)]
    pub(super) fn first_on_rim(&self, point: Point, from: u32) -> Result<u32> {
        let rim = Rim::of_map(self.probe(point), self.rim);
        let [[left, bottom], [right, top]] = rim.window;
        let mut first = NO_FEATURE;
        let mut y = bottom.max(0);
        while y <= top.min(self.extent[1]) {
            let (mut x, mut above) = (left.max(0), i64::MAX);
            while x <= right.min(self.extent[0]) {
                let cell = self.cell([x, y], |_| true)?;
                if cell.entry & 3 != cell::SOLID {
                    first = first.min(self.scan_rim(&cell, &rim, from));
                }
                let [past, over] = cell.bounds()[1];
                (x, above) = (past, above.min(over));
            }
            y = above;
        }
        Ok(first)
    }

    #[inline(always)]
    fn scan_rim(&self, cell: &QuadCell, rim: &Rim, from: u32) -> u32 {
        let eighth = |at: i64, axis: usize| {
            let steps = at.wrapping_sub(cell.corner[axis & 1]);
            steps.wrapping_shr(cell.shift.wrapping_sub(EIGHTHS)).clamp(0, 7) as u32
        };
        let [[left, bottom], [right, _]] = rim.window;
        let (left, right, bottom) = (eighth(left, 0), eighth(right, 0), eighth(bottom, 1));
        let mut first = NO_FEATURE;
        for listed in self.list(cell) {
            let mark = |nth: u32| listed.marks >> (nth * EIGHTHS) & 7;
            if right < mark(0) || left > mark(1) || bottom > mark(2) {
                continue;
            }
            let mut run = self.run(listed.offset);
            let [inner, outer] = [run.sides[0].max(run.sides[1]), run.sides[0].min(run.sides[1])];
            if outer == 0 && run.any(|[a, b]| rim.meets(&a, &b) && rim.touches(&a, &b).is_some()) {
                first = first.min(self.first_of(inner, from));
            }
        }
        first
    }
}
