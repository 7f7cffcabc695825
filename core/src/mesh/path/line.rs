//! The segment of a path query, and where it meets a box or a triangle.
//!
//! Its ends are finer than the grid, so it counts in *ticks*: the largest share of a step of which
//! both ends are whole multiples. Every product then fits 128 bits, and every test is exact.

use core::cmp::Ordering;

use super::fraction::{Along, Fraction};
use crate::geometry::arithmetic::{divide, product};
use crate::geometry::grid::{FAR, Scale};
use crate::geometry::predicates::{Probe, WEIGHT_BITS, Xy, minus};
use crate::mesh::Tables;
use crate::mesh::decode::piece::Piece;
use crate::mesh::decode::triangles::Near;
use crate::wire::storage::Window;
use crate::{Error, Point, Result};

/// The bits of a slope and of a coordinate in the filter for a piece's triangles.
const FILTER_BITS: u32 = 14;
/// Cross products of lengths below this fit 62 bits.
const NEARBY_TICKS: u64 = 1 << 30;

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
    is_point: bool,
    /// The axis along which it goes farthest.
    axis: usize,
    /// The change in [`side`](Self::side) for a step along y and along -x, less `dropped` low bits.
    slope: [i32; 2],
    dropped: u32,
    /// A vertex this near the first end, in steps, is under 2^30 ticks from it. It is zero if the
    /// second end is not.
    nearby: u32,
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
    /// Checks that a mesh can follow the segment between two points.
    pub fn check<S: Window>(tables: &Tables<S>, ends: &[Point; 2]) -> Result<()> {
        if ends.iter().any(|end| is_clamped(&tables.grid, end)) {
            return Err(Error::OutOfRange);
        }
        tables.probe(ends[0]).map(drop)
    }

    /// The segment between two points. If x is a longitude, it starts in the first turn and goes
    /// the shorter way round.
    #[inline(never)]
    pub fn new<S: Window>(tables: &Tables<S>, ends: &[Point; 2]) -> Self {
        let mut ends = *ends;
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
        let per_step = tables.grid[0].per_step.get();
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
        let dropped = (128 - FILTER_BITS).saturating_sub(size.leading_zeros());
        Self {
            ends: [Probe { point: ends[0], per_step }, Probe { point: ends[1], per_step }],
            ticks,
            rest,
            direction,
            is_point,
            axis: usize::from(direction[1].unsigned_abs() > direction[0].unsigned_abs()),
            slope: slope.map(|along| along.wrapping_shr(dropped) as i32),
            dropped,
            nearby: match direction[0].unsigned_abs() | direction[1].unsigned_abs() {
                ..NEARBY_TICKS => {
                    (NEARBY_TICKS as u32).checked_div(ticks as u32).unwrap_or(0).saturating_sub(1)
                }
                _ => 0,
            },
        }
    }

    /// Where the segment ends: at one, or at zero if it is a single point.
    pub fn end(&self) -> &'static Fraction {
        if self.is_point { &Fraction::ZERO } else { &Fraction::ONE }
    }

    /// Moves the segment east by some steps.
    pub fn shift(&mut self, east: i64) {
        for end in &mut self.ends {
            end.point.cell[0] = end.point.cell[0].wrapping_add(east);
        }
    }

    /// A box, in steps, that holds the part of the segment between two places.
    pub fn window(&self, range: [Along; 2]) -> [Xy; 2] {
        let start = self.ends[0].point.cell;
        let [x, y] = minus(self.ends[1].point.cell, start);
        let place = |at: Along| [start[0].wrapping_add(at.of(x)), start[1].wrapping_add(at.of(y))];
        let (a, b) = (place(range[0]), place(range[1]));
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
        match self.near_offset(vertex) {
            Some(offset) => i64::of(i64::vector(self.direction), offset).into(),
            None => i128::of(self.direction, self.offset(vertex)),
        }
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

    /// Which side of a box the segment comes to first, as an index into `[x0, y0, x1, y1]`.
    pub fn front(&self) -> usize {
        self.axis & 1 | usize::from(self.direction[self.axis & 1] < 0) << 1
    }

    /// How many steps the segment goes along its main axis before it can reach a box.
    pub fn lead(&self, [min, max]: &[Xy; 2]) -> u64 {
        let axis = self.axis & 1;
        let start = self.ends[0].point.cell[axis];
        let (near, far) =
            if self.direction[axis] < 0 { (max[axis], start) } else { (start, min[axis]) };
        far.wrapping_sub(near).max(0) as u64
    }

    /// The filter for the triangles of a piece that the line may meet within a box.
    pub fn near(&self, piece: &Piece<'_>, window: &[Xy; 2]) -> Near {
        let head = &*piece.head;
        let bits = u32::from(head.coarse_bits).min(FILTER_BITS);
        let dropped = u32::from(head.coarse_bits).wrapping_sub(bits);
        let coarser = dropped.wrapping_add(head.fine_bits.into());
        let offset = self.side(&head.origin()).wrapping_shr(self.dropped.wrapping_add(coarser));
        let offset = offset.clamp(-1 << 30, 1 << 30) as i32;
        // What was dropped of the slope moves a vertex's side, and so does what was of the vertex.
        let [east, north] = self.slope;
        let length =
            if coarser == 0 { 0 } else { east.unsigned_abs().wrapping_add(north.unsigned_abs()) };
        let margin = length.wrapping_add((2 << bits) + 4) as i32;
        let axis = self.axis & 1;
        let bound = |corner: &Xy| piece.coarse_point([minus(*corner, head.origin())[axis]; 2])[0];
        let range = [bound(&window[0]), bound(&window[1])];
        Near::Line { slope: [east, north.wrapping_neg()], dropped, offset, margin, axis, range }
    }

    /// Lets an end of the segment stand in for a place beyond it.
    #[inline(never)]
    fn stop_at_end(&self, corners: &[Xy; 3], last: bool, stop: &mut Stop) {
        stop.at = if last { *self.end() } else { Fraction::ZERO };
        self.ends[usize::from(last)].weigh(corners, &mut stop.parts);
    }

    /// As [`clip`](Self::clip), given the ticks from the first end to the corners. `C` must hold
    /// the cross products of those and of the `direction`.
    #[inline(always)]
    fn clip_in<C: Cross>(
        &self,
        corners: &[Xy; 3],
        (offsets, direction): (&[C::Vector; 3], C::Vector),
        stops: &mut [Stop; 2],
    ) -> bool {
        let side = |corner: usize| C::of(direction, offsets[corner]);
        let sides = [side(0), side(1), side(2)];
        // Going counter-clockwise, the line enters by an edge that runs from its left to its right.
        let [first, second, third] =
            [sides[0].cmp(&C::ZERO), sides[1].cmp(&C::ZERO), sides[2].cmp(&C::ZERO)];
        let edge = |way: Ordering| {
            if first.cmp(&second) == way {
                Some(2)
            } else if third.cmp(&first) == way {
                Some(1)
            } else {
                (second.cmp(&third) == way).then_some(0)
            }
        };
        let (falling, rising) = (edge(Ordering::Greater), edge(Ordering::Less));
        let (Some(falling), Some(rising)) = (falling, rising) else { return false };
        let between = |from: usize, to: usize| C::vector(minus(corners[to], corners[from]));
        let edges: [usize; 2] = match C::of(between(0, 1), between(0, 2)).cmp(&C::ZERO) {
            Ordering::Equal => return false,
            Ordering::Greater => [falling, rising],
            Ordering::Less => [rising, falling],
        };
        // An edge has the number of the corner that it faces.
        for ((&edge, stop), leaves) in edges.iter().zip(stops).zip([false, true]) {
            let (mut from, mut to): (usize, usize) = match edge {
                0 => (1, 2),
                1 => (2, 0),
                _ => (0, 1),
            };
            if sides[from] < sides[to] {
                (from, to) = (to, from);
            }
            let (from, to) = (from.min(2), to.min(2));
            let along = between(from, to);
            let (part, whole) = (C::of(along, offsets[from]), C::of(along, direction));
            let beyond = part > whole || self.is_point && part > C::ZERO;
            if beyond || part < C::ZERO {
                if beyond != leaves {
                    return false;
                }
                self.stop_at_end(corners, beyond, stop);
                continue;
            }
            stop.at = Fraction::new(part.size(), whole.size());
            stop.parts[edge.min(2)] = 0;
            [stop.parts[from], stop.parts[to]] = weights(sides[to].size(), sides[from].size());
        }
        true
    }

    #[inline(never)]
    fn clip_far(&self, corners @ [a, b, c]: &[Xy; 3], stops: &mut [Stop; 2]) -> bool {
        let offsets = [self.offset(a), self.offset(b), self.offset(c)];
        self.clip_in::<i128>(corners, (&offsets, self.direction), stops)
    }

    /// Whether the segment touches a closed triangle that has an area. If it does, `stops` has the
    /// places where it enters and leaves.
    #[inline(never)]
    pub fn clip(&self, corners @ [a, b, c]: &[Xy; 3], stops: &mut [Stop; 2]) -> bool {
        let (Some(a), Some(b), Some(c)) =
            (self.near_offset(a), self.near_offset(b), self.near_offset(c))
        else {
            return self.clip_far(corners, stops);
        };
        self.clip_in::<i64>(corners, (&[a, b, c], i64::vector(self.direction)), stops)
    }

    /// As [`offset`](Self::offset), for a vertex that is nearby.
    #[inline(always)]
    fn near_offset(&self, vertex: &Xy) -> Option<[i32; 2]> {
        let ticks = |axis: usize| {
            let steps = vertex[axis].wrapping_sub(self.ends[0].point.cell[axis]);
            let steps = i32::try_from(steps).ok().filter(|it| it.unsigned_abs() < self.nearby)?;
            Some(steps.wrapping_mul(self.ticks as i32).wrapping_sub(self.rest[axis] as i32))
        };
        Some([ticks(0)?, ticks(1)?])
    }
}

/// Two weights in the ratio of `a` to `b`. One that is not zero stays so.
#[inline(always)]
fn weights(mut a: u128, mut b: u128) -> [u64; 2] {
    while (a | b) >> 64 != 0 {
        (a, b) = (a >> 16 | u128::from(a as u16 != 0), b >> 16 | u128::from(b as u16 != 0));
    }
    if (a | b) >> (WEIGHT_BITS - 1) == 0 {
        return [a as u64, b as u64];
    }
    let excess = (65 - WEIGHT_BITS).saturating_sub(((a | b) as u64).leading_zeros()) & 31;
    let fitted = |weight: u64| match weight >> excess {
        0 => (weight != 0).into(),
        fitted => fitted,
    };
    [fitted(a as u64), fitted(b as u64)]
}

/// An integer that holds cross products. `i64` serves a short segment, and spares a
/// microcontroller most of the work.
trait Cross: Copy + Ord {
    type Vector: Copy;
    const ZERO: Self;

    fn of(u: Self::Vector, v: Self::Vector) -> Self;

    fn vector(xy: Xy) -> Self::Vector;

    fn size(self) -> u128;
}

impl Cross for i64 {
    type Vector = [i32; 2];
    const ZERO: Self = 0;

    #[inline(always)]
    fn vector([x, y]: Xy) -> [i32; 2] {
        [x as i32, y as i32]
    }

    #[inline(always)]
    fn of(u: [i32; 2], v: [i32; 2]) -> Self {
        (i64::from(u[0]) * i64::from(v[1])).wrapping_sub(i64::from(u[1]) * i64::from(v[0]))
    }

    #[inline(always)]
    fn size(self) -> u128 {
        self.unsigned_abs().into()
    }
}

impl Cross for i128 {
    type Vector = Xy;
    const ZERO: Self = 0;

    #[inline(always)]
    fn vector(xy: Xy) -> Xy {
        xy
    }

    #[inline(always)]
    fn of(u: Xy, v: Xy) -> Self {
        product(u[0], v[1]).wrapping_sub(product(u[1], v[0]))
    }

    #[inline(always)]
    fn size(self) -> u128 {
        self.unsigned_abs()
    }
}
