//! Points just outside a shape that was rounded to the grid.
//!
//! Rounding moves half of a shape's boundary inwards. A blob records how far anything moved, its
//! *reach*, and a point that misses every face is still inside if it is within reach of an edge.

use super::arithmetic::product;
use super::predicates::{Probe, WEIGHT_BITS, Xy, minus};

/// No segment of a map is bent by as many steps as this.
pub const MAX_BEND: u32 = 16;

/// A point that has missed, and the search for an edge within its reach.
pub struct Rim {
    probe: Probe,
    /// In units.
    reach: u32,
    /// The box of an edge that is within reach meets this one.
    pub window: [Xy; 2],
}

/// Shifts all of `values` right until each has fewer than `bits` bits.
#[inline(never)]
pub fn shrink(values: &mut [i128], bits: u32) {
    while values.iter().any(|&value| value.unsigned_abs() >= 1u128.wrapping_shl(bits)) {
        values.iter_mut().for_each(|value| *value >>= 1);
    }
}

impl Rim {
    /// For a mesh, whose vertices each went to the nearest step. Rounding keeps numbers in order,
    /// so the window is the one place that the point itself rounds to.
    #[inline(always)]
    pub fn of_mesh(probe: Probe, reach: u32) -> Self {
        let nearest = |axis: usize| {
            let up = probe.point.rest[axis] > probe.per_step.wrapping_sub(1) / 2;
            probe.point.cell[axis].wrapping_add(up.into())
        };
        Self { probe, reach, window: [[nearest(0), nearest(1)]; 2] }
    }

    /// For a map, whose segments may also have been bent to pass through other vertices.
    #[inline(always)]
    pub fn of_map(probe: Probe, reach: u32) -> Self {
        let steps = i64::from(reach.checked_div(probe.per_step).unwrap_or(0).min(MAX_BEND)) + 1;
        let cell = probe.point.cell;
        Self { probe, reach, window: [minus(cell, [steps; 2]), minus(cell, [-steps; 2])] }
    }

    /// Whether the box between two points meets the window.
    #[inline(always)]
    pub fn meets(&self, a: &Xy, b: &Xy) -> bool {
        let [min, max] = &self.window;
        let beyond = |axis: usize| {
            if a[axis] < min[axis] {
                b[axis] < min[axis]
            } else {
                a[axis] > max[axis] && b[axis] > max[axis]
            }
        };
        !(beyond(0) || beyond(1))
    }

    /// The grid points a step beyond the corners of the window. All that is within reach lies
    /// between them.
    #[inline(always)]
    pub fn corner(&self, number: usize) -> Probe {
        let at = |axis: usize, high: usize| {
            self.window[high & 1][axis].wrapping_add(2 * (high & 1) as i64 - 1)
        };
        let point = crate::Point { cell: [at(0, number), at(1, number >> 1)], rest: [0; 2] };
        Probe { point, ..self.probe }
    }

    /// If a segment is within reach, the weights of its ends at its closest point.
    #[inline(never)]
    pub fn touches(&self, a: &Xy, b: &Xy) -> Option<[u64; 2]> {
        if !self.meets(a, b) {
            return None;
        }
        let [dx, dy] = if a == b { [1, 0] } else { minus(*b, *a) };
        let side = |from: &Xy, by: Xy| self.probe.side(from, &minus(*from, by));
        // Each of these is a distance times the segment's length.
        let (past_a, before_b) =
            (side(a, [dy.wrapping_neg(), dx]), side(b, [dy, dx.wrapping_neg()]));
        let reach = i64::from(self.reach);
        let mut lengths = [
            side(a, [dx, dy]),
            past_a.min(before_b).min(0),
            product(reach, dx),
            product(reach, dy),
        ];
        shrink(&mut lengths, 31);
        let square =
            |at: usize| (lengths[at] as i32 as i64).wrapping_mul(lengths[at] as i32 as i64);
        if square(0).wrapping_add(square(1)) > square(2).wrapping_add(square(3)) {
            return None;
        }
        let mut weights = [before_b.max(0), past_a.max(0)];
        shrink(&mut weights, WEIGHT_BITS - 2);
        let [of_a, of_b] = [weights[0] as u64, weights[1] as u64];
        Some([of_a | u64::from(of_a | of_b == 0), of_b])
    }

    /// If an edge of a triangle is within reach, the weights of the corners at its closest point.
    #[inline(always)]
    pub fn weigh(&self, corners: &[Xy; 3]) -> Option<[u64; 3]> {
        let mut parts = [0; 3];
        let mut from = 2;
        for to in 0..3 {
            if let Some(weights) = self.touches(corners.get(from)?, corners.get(to)?) {
                *parts.get_mut(from)? = weights[0];
                *parts.get_mut(to)? = weights[1];
                return Some(parts);
            }
            from = to;
        }
        None
    }
}
