//! The segment of a path query, and where it meets a box or a triangle.
//!
//! Its ends are finer than the grid, so it counts in *ticks*: the largest share of a step of which
//! both ends are whole multiples. Every product then fits 128 bits, and every test is exact.

use super::fraction::{Along, Fraction};
use crate::geometry::arithmetic::{divide, product};
use crate::geometry::grid::{FAR, Scale};
use crate::geometry::predicates::{Probe, WEIGHT_BITS, Xy, area, minus};
use crate::mesh::Tables;
use crate::mesh::decode::piece::Head;
use crate::mesh::decode::triangles::Near;
use crate::mesh::format::COARSE_BITS;
use crate::wire::storage::Window;
use crate::{Error, Point, Result};

/// A place where the segment enters or leaves a triangle, with the weights of the corners there.
#[derive(Clone, Copy)]
pub struct Stop {
    pub at: Fraction,
    pub parts: [u64; 3],
}

pub struct Line {
    ends: [Probe; 2],
    /// The ticks in a step.
    ticks: i64,
    /// The ticks from the first end's cell to that end.
    rest: Xy,
    /// The ticks from the first end to the second. A single point looks east.
    direction: Xy,
    /// Where the segment ends: at one, or at zero if it is a single point.
    pub end: Fraction,
    /// The axis along which it goes farthest.
    axis: usize,
    /// The change in [`side`](Self::side) for a step along y and along -x, less `dropped` low bits.
    slope: [i32; 2],
    dropped: u32,
}

#[inline(always)]
fn cross(u: Xy, v: Xy) -> i128 {
    product(u[0], v[1]).wrapping_sub(product(u[1], v[0]))
}

/// Whether a point stands for NaN, or for one beyond the grid's range. A segment towards it would
/// not have the direction that was meant.
fn is_clamped(grid: &[Scale; 2], point: &Point) -> bool {
    let far = |(scale, &cell): (&Scale, &i64)| {
        scale.units(cell as u64).unsigned_abs() > (FAR - (1 << 33)) as u64
    };
    grid.iter().zip(&point.cell).any(far)
}

fn common_divisor(mut a: u32, mut b: u32) -> u32 {
    while let Some(rest) = a.checked_rem(b) {
        (a, b) = (b, rest);
    }
    a
}

impl Line {
    /// The segment between two points. If x is a longitude, it starts in the first turn and goes
    /// the shorter way round.
    pub fn new<S: Window>(tables: &Tables<S>, mut ends: [Point; 2]) -> Result<Self> {
        if ends.iter().any(|end| is_clamped(&tables.grid, end)) {
            return Err(Error::OutOfRange);
        }
        let turn = tables.turn();
        let [start, end] = &mut ends;
        if turn != 0 {
            let east = end.cell[0].wrapping_sub(start.cell[0]);
            let mut apart = divide(east.unsigned_abs(), turn).1;
            let longer =
                if east < 0 { start.rest[0] > end.rest[0] } else { end.rest[0] > start.rest[0] };
            if (apart << 1, longer) > (turn, false) {
                apart = apart.wrapping_sub(turn);
            }
            tables.wrap(start);
            end.cell[0] = start.cell[0].wrapping_add((apart as i64).wrapping_mul(east.signum()));
        }
        let per_step = tables.probe(*start)?.per_step;
        let tick = [start.rest, end.rest]
            .as_flattened()
            .iter()
            .fold(per_step, |divisor, &rest| common_divisor(divisor, rest));
        let in_ticks = |units: u32| i64::from(units.checked_div(tick).unwrap_or(0));
        let ticks = in_ticks(per_step);
        let rest = start.rest.map(in_ticks);
        let steps = minus(end.cell, start.cell);
        let mut direction = [0, 1].map(|axis: usize| {
            let whole = steps[axis & 1].wrapping_mul(ticks);
            whole.wrapping_add(in_ticks(end.rest[axis & 1])).wrapping_sub(rest[axis & 1])
        });
        let is_point = direction == [0; 2];
        direction[0] |= i64::from(is_point);
        let slope = direction.map(|along| product(ticks, along));
        let size = slope[0].unsigned_abs() | slope[1].unsigned_abs();
        let dropped = (128 - COARSE_BITS).saturating_sub(size.leading_zeros());
        Ok(Self {
            ends: ends.map(|point| Probe { point, per_step }),
            ticks,
            rest,
            direction,
            end: if is_point { Fraction::ZERO } else { Fraction::ONE },
            axis: usize::from(direction[1].unsigned_abs() > direction[0].unsigned_abs()),
            slope: slope.map(|along| along.wrapping_shr(dropped) as i32),
            dropped,
        })
    }

    /// Moves the segment east by some steps.
    pub fn shift(&mut self, east: i64) {
        for end in &mut self.ends {
            end.point.cell[0] = end.point.cell[0].wrapping_add(east);
        }
    }

    /// A box, in steps, that holds the part of the segment between two places.
    pub fn window(&self, range: [Along; 2]) -> [Xy; 2] {
        let [start, end] = self.ends.map(|end| end.point.cell);
        let [x, y] = minus(end, start);
        let [a, b] =
            range.map(|at| [start[0].wrapping_add(at.of(x)), start[1].wrapping_add(at.of(y))]);
        let (min, max) = ([a[0].min(b[0]), a[1].min(b[1])], [a[0].max(b[0]), a[1].max(b[1])]);
        // The ends lie up to a step past their cells, and the shares are rounded.
        [minus(min, [1; 2]), minus(max, [-2; 2])]
    }

    /// The ticks from the first end to a vertex.
    #[inline(always)]
    fn offset(&self, vertex: &Xy) -> Xy {
        let [x, y] = minus(*vertex, self.ends[0].point.cell);
        minus([x.wrapping_mul(self.ticks), y.wrapping_mul(self.ticks)], self.rest)
    }

    /// Positive if a vertex is left of the line, and zero if it is on it.
    #[inline(never)]
    fn side(&self, vertex: &Xy) -> i128 {
        cross(self.direction, self.offset(vertex))
    }

    /// Whether the whole line, and not just the segment, meets a closed box.
    pub fn meets(&self, bounds: &[Xy; 2]) -> bool {
        let corner = |left: bool| {
            let (high_x, high_y) =
                ((self.direction[1] < 0) == left, (self.direction[0] > 0) == left);
            [bounds[usize::from(high_x)][0], bounds[usize::from(high_y)][1]]
        };
        self.side(&corner(true)) >= 0 && self.side(&corner(false)) <= 0
    }

    /// How many steps the segment goes along its main axis before it can reach a box.
    pub fn lead(&self, [min, max]: &[Xy; 2]) -> u64 {
        let axis = self.axis & 1;
        let start = self.ends[0].point.cell[axis];
        let (near, far) =
            if self.direction[axis] < 0 { (max[axis], start) } else { (start, min[axis]) };
        far.wrapping_sub(near).max(0) as u64
    }

    /// The filter for the triangles of a piece that the line may meet.
    pub fn near(&self, head: &Head) -> Near {
        let shift = self.dropped.wrapping_add(head.fine_bits.into());
        let offset = self.side(&head.origin()).wrapping_shr(shift).clamp(-1 << 62, 1 << 62);
        // What was dropped of the slope, and of a wide piece's coordinates, moves a vertex's side.
        let margin = match (self.dropped, head.fine_bits) {
            (0, 0) => 0,
            (_, 0) => i64::from(1u32.wrapping_shl(head.coarse_bits.into())) << 2,
            _ => 8 << COARSE_BITS,
        };
        Near::Line { slope: self.slope, offset: offset as i64, margin }
    }

    /// Where the line crosses the edge that faces corner `facing`. An end of the segment stands in
    /// for a place beyond it. Returns -1 before the first end, 1 after the second, and otherwise 0.
    #[inline(never)]
    fn stop(&self, corners: &[Xy; 3], sides: &[i128; 3], facing: usize, stop: &mut Stop) -> i8 {
        let (from, to) = [(1, 2), (2, 0), (0, 1)][facing.min(2)];
        let (from, to) = (from.min(2), to.min(2));
        let edge = minus(corners[to], corners[from]);
        let (mut part, mut whole) =
            (cross(edge, self.offset(&corners[from])), cross(edge, self.direction));
        if whole < 0 {
            (part, whole) = (part.wrapping_neg(), whole.wrapping_neg());
        }
        if part < 0 || part > whole || part > 0 && self.end == Fraction::ZERO {
            stop.at = if part < 0 { Fraction::ZERO } else { self.end };
            self.ends[usize::from(part > 0)].weigh(corners, &mut stop.parts);
            return part.signum() as i8;
        }
        // A sticky low bit keeps a weight that is not zero from becoming zero.
        let mut weights = [sides[to].unsigned_abs(), sides[from].unsigned_abs()];
        while (weights[0] | weights[1]) >> 64 != 0 {
            weights = weights.map(|weight| weight >> 16 | u128::from(weight as u16 != 0));
        }
        let [a, b] = weights.map(|weight| weight as u64);
        let excess = (65 - WEIGHT_BITS).saturating_sub((a | b).leading_zeros());
        let fitted = |weight: u64| weight.wrapping_shr(excess).max((weight != 0).into());
        *stop = Stop { at: Fraction::new(part as u128, whole as u128), parts: [0; 3] };
        (stop.parts[from], stop.parts[to]) = (fitted(a), fitted(b));
        0
    }

    /// Whether the segment touches a closed triangle that has an area. If it does, `stops` has the
    /// places where it enters and leaves.
    pub fn clip(&self, corners: &[Xy; 3], [enter, leave]: &mut [Stop; 2]) -> bool {
        let [a, b, c] = corners;
        let sides = [self.side(a), self.side(b), self.side(c)];
        let [first, second, third] = sides.map(|side| side.signum() as i8);
        // Going counter-clockwise, the line enters by an edge that runs from its left to its right.
        let (mut falling, mut rising) = (None, None);
        for (facing, (from, to)) in
            [(0, (second, third)), (1, (third, first)), (2, (first, second))]
        {
            if from > to {
                falling = Some(facing);
            } else if from < to {
                rising = Some(facing);
            }
        }
        let (Some(falling), Some(rising)) = (falling, rising) else { return false };
        let (entry, exit) = match area(*a, *b, *c) {
            0 => return false,
            1.. => (falling, rising),
            _ => (rising, falling),
        };
        self.stop(corners, &sides, entry, enter) <= 0
            && self.stop(corners, &sides, exit, leave) >= 0
    }
}
