//! Vertical ray shooting among segments, which may cross.
//!
//! A ray goes on across a cut if it has hit nothing by then. That cannot happen at a vertical cut,
//! nor at one along a segment that spans its whole cell.

use core::cmp::Ordering;

use super::leaf::Workspace;
use super::records::Key;
use super::tree::{Branch, Cut, DAMAGED, FEW, MAX_DEPTH, compare};
use super::{Implicit, spans};
use crate::geometry::arithmetic::product;
use crate::geometry::grid::{Scale, shift_decimal};
use crate::geometry::predicates::{Probe, Xy};
use crate::wire::storage::Storage;
use crate::{Direction, Error, Kind, Point, Result, SegmentId};

/// What a ray hit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// Where the segment is in the array.
    pub segment: SegmentId,
    scale: Scale,
    /// The y of the point that was hit: steps, and units left over, rounded to the nearest.
    y: (i64, u32),
}

#[cfg(feature = "defmt")]
impl defmt::Format for Hit {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Hit {{ segment: {}, .. }}", self.segment);
    }
}

impl Hit {
    fn units(&self) -> i64 {
        self.scale.units(self.y.0 as u64).wrapping_add(self.y.1.into())
    }

    /// The y at which the ray met the segment, as finely as a query is resolved.
    pub fn y(&self) -> f64 {
        match self.y {
            (steps, 0) => self.scale.value(steps as u64),
            _ => self.scale.real(self.units() as f64),
        }
    }

    /// [`y`](Self::y) times 10^`decimals`, rounded, using no floating point.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if the result does not fit.
    pub fn y_fixed(&self, decimals: i8) -> Result<i64> {
        let digits = self.scale.exponent.get().wrapping_add(decimals.into());
        shift_decimal(self.units(), digits).ok_or(Error::OutOfRange)
    }
}

/// How far a ray goes, in units, as a numerator and a denominator.
#[derive(Clone, Copy)]
struct Distance(u128, u64);

impl Distance {
    /// To the line through two points, unless that is behind the ray. `a` is left of `b`.
    fn to_line(probe: &Probe, [a, b]: &Key, direction: Direction) -> Option<Self> {
        let side = probe.side(a, b);
        let ahead = side == 0 || (side < 0) == (direction == Direction::Up);
        ahead.then(|| Self(side.unsigned_abs(), b[0].wrapping_sub(a[0]) as u64))
    }

    fn to_segment(probe: &Probe, [a, b]: Key, direction: Direction) -> Option<Self> {
        let [a, b] = if a <= b { [a, b] } else { [b, a] };
        if compare(probe, 0, a[0]).is_lt() || compare(probe, 0, b[0]).is_gt() {
            return None;
        } else if a[0] != b[0] {
            return Self::to_line(probe, &[a, b], direction);
        }
        let level =
            |end: Xy| Self::to_line(probe, &[end, [end[0].wrapping_add(1), end[1]]], direction);
        let (near, far) = if direction == Direction::Up { (a, b) } else { (b, a) };
        level(far).map(|_| level(near).unwrap_or(Self(0, 1)))
    }

    fn compare(self, other: Self) -> Ordering {
        // The products have up to 146 bits, so each is kept as its bits from 63 up and the rest.
        let times = |value: u128, factor: u64| {
            let low = product(value as i64 & i64::MAX, factor as i64);
            let high = product((value >> 63) as i64, factor as i64).wrapping_add(low >> 63);
            (high, low as i64 & i64::MAX)
        };
        times(self.0, other.1).cmp(&times(other.0, self.1))
    }
}

/// A ray, and the nearest segment so far.
struct Ray {
    probe: Probe,
    direction: Direction,
    best: Option<(Distance, u32)>,
}

impl Ray {
    #[inline(always)]
    fn offer(&mut self, index: u32, key: Key) {
        let x = self.probe.point.cell[0];
        if (key[0][0].min(key[1][0])..=key[0][0].max(key[1][0])).contains(&x) {
            self.weigh(index, key);
        }
    }

    #[inline(never)]
    fn weigh(&mut self, index: u32, key: Key) {
        if let Some(distance) = Distance::to_segment(&self.probe, key, self.direction)
            && self.best.is_none_or(|(best, _)| distance.compare(best).is_lt())
        {
            self.best = Some((distance, index));
        }
    }

    /// Whether it gets as far as a cut without a hit.
    fn reaches(&self, cut: Cut) -> bool {
        let (a, b) = match cut {
            Cut::Across(0, _) => return false,
            Cut::Across(_, y) => ([0, y], [1, y]),
            Cut::Along(a, b) => (a, b),
        };
        Distance::to_line(&self.probe, &[a, b], self.direction)
            .is_some_and(|line| self.best.is_none_or(|(best, _)| line.compare(best).is_lt()))
    }
}

impl<S: Storage> Implicit<S> {
    /// The first segment straight above a point, or below it. Segments are closed, so one through
    /// the point is hit there, and a vertical one is hit at its near end.
    pub fn shoot(
        &self,
        point: Point,
        direction: Direction,
        workspace: &mut Workspace,
    ) -> Result<Option<Hit>> {
        self.expect(Kind::Lines)?;
        let mut best = None;
        for probe in self.probes(point) {
            let mut ray = Ray { probe, direction, best };
            self.check_reads(self.follow(&mut ray, workspace))?;
            best = ray.best;
        }
        Ok(best.map(|(Distance(length, run), index)| {
            let rounded = length.wrapping_add((run / 2).into());
            let units = rounded.checked_div(run.into()).unwrap_or(0) as i64;
            let moved = if direction == Direction::Up { units } else { units.wrapping_neg() };
            let scale = Scale { origin: 0.into(), ..self.grid[1] };
            let start = scale.units(point.cell[1] as u64).wrapping_add(point.rest[1].into());
            let segment = SegmentId(index.into());
            let y = scale.split(start.wrapping_add(moved));
            Hit { segment, scale: self.grid[1], y }
        }))
    }

    /// The ends of the segment at an index of the array.
    pub fn segment(&self, segment: SegmentId) -> Result<[[f64; 2]; 2]> {
        self.expect(Kind::Lines)?;
        self.check_reads(Ok(self
            .tree
            .records
            .key(self.index(segment.0)?)
            .map(|end| self.real(end))))
    }

    fn follow(&self, ray: &mut Ray, workspace: &mut Workspace) -> Result<()> {
        let tree = &self.tree;
        let probe = ray.probe;
        if tree.records.count <= FEW {
            (0..tree.records.count).for_each(|index| ray.offer(index, tree.records.key(index)));
            return Ok(());
        }
        // Each deferred branch is stacked with the node whose cut leads to it.
        let mut later = heapless::Vec::<(u32, Branch), MAX_DEPTH>::new();
        let mut branch = tree.root();
        loop {
            for depth in 0..=MAX_DEPTH {
                if branch.leaves == 1 {
                    break;
                }
                let cut = tree.cut(branch.node);
                let [low, high] = tree.children(branch)?;
                let (near, far) = if cut.side(&probe).is_gt() { (high, low) } else { (low, high) };
                if depth == MAX_DEPTH
                    || (ray.reaches(cut) && later.push((branch.node, far)).is_err())
                {
                    return Err(DAMAGED);
                }
                branch = near;
            }
            if let Some(leaf) = tree.leaf(branch.first, workspace, &|it| spans(it, &probe, 0))? {
                let indices = (0..leaf.members.count).map(|number| leaf.members.index(number));
                indices.for_each(|index| ray.offer(index, tree.records.key(index)));
            }
            let mut waiting = core::iter::from_fn(|| later.pop());
            match waiting.find(|&(node, _)| ray.reaches(tree.cut(node))) {
                Some((_, far)) => branch = far,
                None => return Ok(()),
            }
        }
    }
}
