//! The first segment that a vertical ray meets.
//!
//! Among lines, a leaf of the ray tree lists every piece that a ray from within it can meet first.
//! Among polygons the tree covers only the crowded cells, so the ray goes through the cells
//! instead.

use core::cmp::Ordering;

use super::cells::Search;
use super::format::MAX_RAY_PIECES;
use super::locate::ordered;
use super::segment::Found;
use super::{FeatureId, Map, MapTables, SegmentId};
use crate::geometry::arithmetic::product;
use crate::geometry::grid::{Scale, shift_decimal};
use crate::geometry::predicates::{Probe, Xy, minus, upwards};
use crate::wire::storage::{Storage, Window};
use crate::{Error, Kind, Point, Result};

/// Which way a ray goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Direction {
    /// Towards greater y.
    Up,
    /// Towards lesser y.
    Down,
}

/// What a ray met first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The segment.
    pub segment: SegmentId,
    /// The first feature that has it as a line or as a border.
    pub feature: FeatureId,
    scale: Scale,
    units: i64,
}

#[cfg(feature = "defmt")]
impl defmt::Format for Hit {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Hit {{ segment: {}, feature: {}, .. }}", self.segment, self.feature);
    }
}

impl Hit {
    /// The y at which the ray met the segment, as finely as a query is resolved.
    pub fn y(&self) -> f64 {
        self.scale.real(self.units as f64)
    }

    /// [`y`](Self::y) times 10^`decimals`, rounded, using no floating point.
    pub fn y_fixed(&self, decimals: i8) -> Result<i64> {
        let digits = self.scale.exponent.get().wrapping_add(decimals.into());
        shift_decimal(self.units, digits).ok_or(Error::OutOfRange)
    }
}

/// A vertical ray, and the nearest thing on it so far.
pub struct Ray<T> {
    probe: Probe,
    direction: Direction,
    /// The nearest segment and its name. If the ray meets an endpoint, both ends here are that
    /// point.
    nearest: Option<([Xy; 2], T)>,
}

impl<T: Copy> Ray<T> {
    /// The ray from a point.
    pub fn new(probe: Probe, direction: Direction) -> Self {
        Self { probe, direction, nearest: None }
    }

    /// Tries a segment that crosses none of the others, and keeps `name` if it is the nearest.
    #[inline]
    pub fn offer(&mut self, segment: [Xy; 2], name: T) {
        let (ends @ [west, east], _) = ordered(segment);
        let Point { cell: [x, y], rest } = self.probe.point;
        let up = self.direction == Direction::Up;
        let at = |end: Xy| rest[0] == 0 && x == end[0];
        let contact = if at(west) || at(east) {
            let [low, high] =
                [if at(west) { west } else { east }, if at(east) { east } else { west }];
            let ahead = if up { (y, rest[1]) <= (high[1], 0) } else { y >= low[1] };
            ahead.then_some([if up { low } else { high }; 2])
        } else if west[0] <= x && x < east[0] {
            let side = self.probe.side(&west, &east);
            (side == 0 || (side < 0) == up).then_some(ends)
        } else {
            None
        };
        let nearer = |contact: &[Xy; 2]| {
            self.nearest.is_none_or(|(best, _)| {
                let points = contact[0] == contact[1] && best[0] == best[1];
                let order = if points { contact.cmp(&best) } else { upwards(contact, &best) };
                order == if up { Ordering::Less } else { Ordering::Greater }
            })
        };
        if let Some(contact) = contact.filter(nearer) {
            self.nearest = Some((contact, name));
        }
    }

    /// The nearest segment's name, and the y at which the ray meets it, in units from the origin.
    pub fn hit(&self) -> Option<(T, i64)> {
        let ([west, east], name) = self.nearest?;
        let Point { cell, rest } = self.probe.point;
        let units = |steps: i64, rest: u32| {
            steps.wrapping_mul(self.probe.per_step.into()).wrapping_add(rest.into())
        };
        let [run, rise] = minus(east, west);
        let climb = product(rise, units(cell[0].wrapping_sub(west[0]), rest[0]));
        let size = climb.unsigned_abs().wrapping_add((run as u64 / 2).into());
        let size = size.checked_div((run as u64).into()).unwrap_or(0) as i64;
        let y = units(west[1], 0).wrapping_add(if climb < 0 { size.wrapping_neg() } else { size });
        // A ray that starts on a vertical segment meets it where it starts.
        let start = units(cell[1], rest[1]);
        Some((name, if self.direction == Direction::Up { y.max(start) } else { y.min(start) }))
    }
}

impl<S: Window> Search<S> for Ray<Found> {
    fn wants(&self, [min, max]: [Xy; 2]) -> bool {
        let [x, y] = self.probe.point.cell;
        let ends =
            self.nearest.map(|([west, east], _)| [west[1].min(east[1]), west[1].max(east[1])]);
        let [low, high] = match self.direction {
            Direction::Up => [y, ends.map_or(i64::MAX, |ends| ends[1].max(y))],
            Direction::Down => [ends.map_or(i64::MIN, |ends| ends[0].min(y)), y],
        };
        min[0] <= x && x < max[0] && min[1] <= high && low <= max[1]
    }

    fn piece(&mut self, tables: &MapTables<S>, offset: u64) {
        let mut run = tables.run(offset);
        while let Some(segment) = run.next_over(self.probe.point.cell[0]) {
            self.offer(segment, Found { offset, after: run.left });
        }
    }
}

impl<S: Window> MapTables<S> {
    fn shoot_in_turn(&self, point: Point, direction: Direction) -> Result<Option<(Found, i64)>> {
        let [x, _] = point.cell;
        let mut ray = Ray::new(self.probe(point), direction);
        if x as u64 > self.extent[0] as u64 {
            return Ok(None);
        } else if self.kind == Kind::Lines {
            let leaf = self.ray_tree().descend(&ray.probe, &mut 0)?;
            leaf.take(MAX_RAY_PIECES).for_each(|offset| ray.piece(self, offset));
        } else {
            self.walk([[x, 0], [x, i64::MAX]], &mut ray)?;
        }
        Ok(ray.hit())
    }

    fn shoot(&self, point: Point, direction: Direction) -> Result<Option<Hit>> {
        let mut nearest: Option<(Found, i64)> = None;
        for point in self.turns(point, 0) {
            let nearer = |&(_, y): &(Found, i64)| {
                nearest.is_none_or(
                    |(_, best)| if direction == Direction::Up { y < best } else { y > best },
                )
            };
            nearest = self.shoot_in_turn(point, direction)?.filter(nearer).or(nearest);
        }
        let Some((found, y)) = nearest else { return Ok(None) };
        let (segment, feature) = self.name(found)?;
        let scale = self.grid[1];
        Ok(Some(Hit { segment, feature, scale, units: scale.units(0).wrapping_add(y) }))
    }
}

impl<S: Storage> Map<S> {
    /// The first line or border on the vertical ray from `point`, decided exactly. Segments have
    /// their ends, and a ray meets one that it starts on. Where it meets several at one point, it
    /// gets the same one of them on every target.
    ///
    /// Among lines it takes O(log n). Among polygons it scans the cells that the ray passes.
    ///
    /// ```
    /// # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/fields.tin"))[..];
    /// # let map = tinpack_core::Map::open(blob)?;
    /// let hit = map.shoot(map.point(3.5, 0.1), tinpack_core::Direction::Up)?.expect("a border");
    /// assert_eq!((hit.y(), map.label(hit.feature)?), (1.0, Some("oats")));
    /// # Ok::<(), tinpack_core::Error>(())
    /// ```
    pub fn shoot(&self, point: Point, direction: Direction) -> Result<Option<Hit>> {
        self.0.check_reads(self.0.shoot(point, direction))
    }
}
