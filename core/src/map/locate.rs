//! Which features hold a point.
//!
//! This is the crossing-number test, on covers (numbered sets of features) in place of parity.
//! Crossing a piece changes the cover by the exclusive or of the covers on its two sides. So the
//! cover at a point is the exclusive or over all the pieces straight above it.
//!
//! A cell lists only the pieces that meet it, and stores one cover for what the other pieces
//! contribute. That contribution changes only where a listed piece ends above the cell and an
//! unlisted one continues it. So each such end counts as a crossing for the points to its right.

use super::cells::QuadCell;
use super::format::{EIGHTHS, MAX_RAY_PIECES, cell};
use super::{FeatureId, Map, MapTables};
use crate::geometry::predicates::{Probe, Xy, upwards};
use crate::wire::storage::{Storage, Window};
use crate::{Error, Kind, Part, Point, Result};

/// Stands for no feature, and so comes after all of them.
pub const NO_FEATURE: u32 = u32::MAX;

/// Where a point lies relative to a segment.
#[derive(Clone, Copy, PartialEq)]
enum Against {
    Below,
    On,
    Elsewhere,
}

impl Probe {
    /// Whether the point sorts before a vertex, by x and then y.
    #[inline(always)]
    fn before(&self, [x, y]: Xy) -> bool {
        let Point { cell, rest } = &self.point;
        cell[0] < x || cell[0] == x && rest[0] == 0 && cell[1] < y
    }

    /// Whether the point is on the closed segment, given that it is on its line.
    fn between(&self, [least, greatest]: [Xy; 2]) -> bool {
        !self.before(least)
            && (self.before(greatest) || self.point.cell == greatest && self.point.rest == [0; 2])
    }

    /// Where the point lies relative to a segment. It can be below only if the segment `spans` its
    /// x.
    #[inline(always)]
    fn against(&self, ends: &[Xy; 2], spans: bool) -> Against {
        match self.side(&ends[0], &ends[1]) {
            0 if self.between(*ends) => Against::On,
            ..0 if spans => Against::Below,
            _ => Against::Elsewhere,
        }
    }
}

/// A segment with its lesser end first, and whether it was already in that order.
#[inline(always)]
pub(super) fn ordered([from, to]: [Xy; 2]) -> ([Xy; 2], bool) {
    if from < to { ([from, to], true) } else { ([to, from], false) }
}

impl<S: Window> MapTables<S> {
    /// The first feature from `from` on in either cover.
    #[cold]
    fn first_of_sides(&self, [left, right]: [u32; 2], from: u32) -> u32 {
        self.first_of(left, from).min(self.first_of(right, from))
    }

    /// The first feature from `from` on that holds a point of a cell with a list.
    #[inline(never)]
    fn scan(&self, cell: &QuadCell, probe: &Probe, from: u32) -> u32 {
        let [x, y] = probe.point.cell;
        let mut list = self.list(cell);
        let eighth = |at: i64| at.wrapping_shr(cell.shift.wrapping_sub(EIGHTHS)) as u32 & 7;
        let [across, up] = [eighth(x), eighth(y)];
        let top = cell.bounds()[1][1];
        let mut cover = list.cover;
        let mut touched = NO_FEATURE;
        let counts = |end: Xy| (end[1] > top) & (end[0] <= x);
        for listed in &mut list {
            let marks = listed.marks;
            let passed = across > listed.marks >> EIGHTHS & 7;
            let odd = marks >> (3 * EIGHTHS) & 1 != 0;
            if (across < marks & 7) | (up > marks >> (2 * EIGHTHS) & 7) | (passed & !odd) {
                continue;
            }
            let mut run = self.run(listed.offset);
            let mut crossed = passed;
            if !passed {
                crossed = counts(run.at);
                while let Some(segment) = run.next_over(x) {
                    let (ends, _) = ordered(segment);
                    let against = probe.against(&ends, x < ends[1][0]);
                    crossed ^= against == Against::Below;
                    if against == Against::On {
                        touched = touched.min(self.first_of_sides(run.sides, from));
                    }
                }
                crossed ^= counts(run.at);
            }
            cover ^= (run.sides[0] ^ run.sides[1]) & u32::from(crossed).wrapping_neg();
        }
        // On a border, the cover is that of one of the sides there.
        touched.min(self.first_of(cover, from))
    }

    /// As [`scan`](Self::scan), for a crowded cell: the ray tree gives the nearest border above the
    /// point.
    #[cold]
    #[inline(never)]
    fn look_up(&self, cell: &QuadCell, probe: &Probe, from: u32) -> Result<u32> {
        let mut nearest = None::<([Xy; 2], u32)>;
        let mut touched = NO_FEATURE;
        for offset in self.ray_tree().descend(probe, &mut 0)?.take(MAX_RAY_PIECES) {
            let mut run = self.run(offset);
            while let Some(segment) = run.next_over(probe.point.cell[0]) {
                let (ends, forwards) = ordered(segment);
                match probe.against(&ends, !probe.before(ends[0]) && probe.before(ends[1])) {
                    // The tree has only the first feature at a vertex.
                    Against::On if from > 0 => return Ok(self.scan(cell, probe, from)),
                    Against::On => touched = touched.min(self.first_of_sides(run.sides, 0)),
                    Against::Below if nearest.is_none_or(|it| upwards(&ends, &it.0).is_lt()) => {
                        nearest = Some((ends, run.sides[usize::from(forwards)]));
                    }
                    _ => {}
                }
            }
        }
        let cover = nearest.map_or(0, |(_, cover)| cover);
        Ok(if touched == NO_FEATURE { self.first_of(cover, from) } else { touched })
    }

    /// The first feature from `from` on whose stored shape holds the point, and whether there is
    /// clearly no border near it.
    #[inline(always)]
    pub(super) fn first_stored(&self, point: Point, from: u32) -> Result<(u32, bool)> {
        let [x, y] = point.cell;
        if (x as u64 > self.extent[0] as u64) | (y as u64 > self.extent[1] as u64) {
            return Ok((NO_FEATURE, self.is_far_from(point.cell)));
        }
        let cell = self.cell(point.cell, |_| true)?;
        Ok(match cell.entry & 3 {
            cell::SOLID => (self.first_of((cell.entry >> 2) as u32, from), cell.surrounds([x, y])),
            cell::LISTED => (self.scan(&cell, &self.probe(point), from), false),
            _ => (self.look_up(&cell, &self.probe(point), from)?, false),
        })
    }

    #[inline(always)]
    fn first_in_turn(&self, point: Point, from: u32) -> Result<u32> {
        let (first, clear) = self.first_stored(point, from)?;
        let in_doubt = self.rim != 0 && (first == NO_FEATURE) & !clear;
        if in_doubt { self.first_on_rim(point, from) } else { Ok(first) }
    }

    #[inline(never)]
    fn first_in_any_turn(&self, point: Point, from: u32) -> Result<u32> {
        let each = |first: u32, point| Ok(first.min(self.first_in_turn(point, from)?));
        self.turns(point, -i64::from(self.rim != 0)).try_fold(NO_FEATURE, each)
    }

    /// The first feature from `from` on that holds the point.
    #[inline(always)]
    fn first(&self, point: Point, from: u32) -> Result<Option<FeatureId>> {
        let first = if self.kind != Kind::Polygons {
            Err(Error::WrongKind)
        } else if cfg!(target_pointer_width = "64") && self.turn == 0 {
            self.first_in_turn(point, from)
        } else {
            self.first_in_any_turn(point, from)
        };
        self.check_reads(first.and_then(|first| self.feature(first)))
    }

    #[inline(always)]
    pub(super) fn feature(&self, first: u32) -> Result<Option<FeatureId>> {
        if (first >= self.features) & (first != NO_FEATURE) {
            return Err(Error::Corrupt(Part::Geometry));
        }
        Ok((first != NO_FEATURE).then_some(FeatureId(first.into())))
    }
}

impl<S: Storage> Map<S> {
    /// The first feature that holds `point`, in O(log n). A feature holds its own border, so a
    /// point between two is in both. If the build moved borders, a feature also holds what is
    /// outside its outer borders by no more than they moved.
    ///
    /// # Errors
    /// [`Error::WrongKind`] if this is a set of lines.
    #[inline]
    pub fn locate(&self, point: Point) -> Result<Option<FeatureId>> {
        self.0.first(point, 0)
    }

    /// Every feature that holds `point`, in order. Each takes as long as [`locate`](Self::locate).
    pub fn locate_all(&self, point: Point) -> impl Iterator<Item = Result<FeatureId>> {
        let mut from = Some(0);
        core::iter::from_fn(move || {
            let next = self.0.first(point, from.take()?).transpose()?;
            from = next.ok().and_then(|FeatureId(id)| (id as u32).checked_add(1));
            Some(next)
        })
    }

    /// Whether `feature` holds `point`, whatever else does.
    pub fn contains(&self, feature: FeatureId, point: Point) -> Result<bool> {
        Ok(self.0.first(point, self.0.number(feature)?)? == Some(feature))
    }
}
