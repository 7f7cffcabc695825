//! Exact geometry on grid vertices and finer query points.
//!
//! Vertices are below 2^41 steps and queries below 2^62 units, so every product fits 128 bits.
//! Damaged bytes may overflow; the arithmetic then wraps.

use crate::Point;

/// A grid vertex, in steps.
pub type Xy = [i64; 2];

/// The three weights of a [`Location`](crate::Location) sum to less than 2^WEIGHT_BITS.
pub const WEIGHT_BITS: u32 = 40;

/// `a - b`.
#[inline(always)]
pub fn minus(a: Xy, b: Xy) -> Xy {
    [a[0].wrapping_sub(b[0]), a[1].wrapping_sub(b[1])]
}

#[cfg_attr(target_pointer_width = "64", inline(always))]
#[cfg_attr(not(target_pointer_width = "64"), inline(never))]
fn cross(u: Xy, v: Xy) -> i128 {
    let product = |a: i64, b: i64| i128::from(a).wrapping_mul(b.into());
    product(u[0], v[1]).wrapping_sub(product(u[1], v[0]))
}

/// Twice the signed area of a triangle: positive if it turns counter-clockwise.
#[inline]
pub fn area(a: Xy, b: Xy, c: Xy) -> i128 {
    cross(minus(b, a), minus(c, a))
}

/// A query point with the size of its grid's step, which together give exact answers.
#[derive(Clone, Copy)]
pub struct Probe {
    /// The point.
    pub point: Point,
    /// The units in a step.
    pub per_step: u32,
}

impl Probe {
    /// Positive if the point is left of the line from `a` to `b`, and zero if it is on it.
    #[inline]
    pub fn side(&self, a: Xy, b: Xy) -> i128 {
        let [x, y] = minus(self.point.cell, a);
        let units = |steps: i64, rest: u32| {
            steps.wrapping_mul(self.per_step.into()).wrapping_add(rest.into())
        };
        cross(minus(b, a), [units(x, self.point.rest[0]), units(y, self.point.rest[1])])
    }

    /// The point's weights in a triangle of either winding, if the triangle has an area and holds
    /// the point inside or on its rim.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub fn weights(&self, [a, b, c]: &[Xy; 3]) -> Option<Weights> {
        let mut sides = [self.side(*b, *c), self.side(*c, *a), self.side(*a, *b)];
        if (sides[0] | sides[1] | sides[2]) < 0 {
            if (sides[0] > 0) | (sides[1] > 0) | (sides[2] > 0) {
                return None;
            }
            sides = [sides[0].wrapping_neg(), sides[1].wrapping_neg(), sides[2].wrapping_neg()];
        }
        let total = sides[0].wrapping_add(sides[1]).wrapping_add(sides[2]);
        if total == 0 {
            return None;
        }
        let excess = (128 - WEIGHT_BITS).saturating_sub(total.leading_zeros());
        let part = |side: i128| side.wrapping_shr(excess) as u64;
        Some(Weights {
            parts: [part(sides[0]), part(sides[1]), part(sides[2])],
            strictly_inside: (sides[0] != 0) & (sides[1] != 0) & (sides[2] != 0),
        })
    }
}

/// Where a point lies in a triangle.
#[derive(Clone, Copy)]
pub struct Weights {
    /// Each corner's share, not yet divided by their sum.
    pub parts: [u64; 3],
    /// The point is on no edge.
    pub strictly_inside: bool,
}
