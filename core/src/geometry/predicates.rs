//! Exact geometry on grid vertices and finer query points.
//!
//! Vertices are below 2^41 steps and queries below 2^62 units, so every product fits 128 bits.
//! Damaged bytes may overflow; the arithmetic then wraps.

use core::cmp::Ordering;

use super::arithmetic::product;
use crate::Point;

/// A grid vertex, in steps.
pub type Xy = [i64; 2];

/// The three weights of a [`Location`](crate::Location) sum to less than 2^WEIGHT_BITS.
pub const WEIGHT_BITS: u32 = 42;

/// `a - b`.
#[inline(always)]
pub fn minus(a: Xy, b: Xy) -> Xy {
    [a[0].wrapping_sub(b[0]), a[1].wrapping_sub(b[1])]
}

#[inline(always)]
fn cross(u: Xy, v: Xy) -> i128 {
    product(u[0], v[1]).wrapping_sub(product(u[1], v[0]))
}

/// A quick filter before the exact test: whether a triangle may hold some point of a grid cell. The
/// corners are relative to that cell. Moving the point within the cell changes an edge's cross
/// product by less than the edge's Manhattan length, which `margin` must bound.
#[inline(always)]
pub fn may_hold([a, b, c]: [[i32; 2]; 3], margin: i64) -> bool {
    let times = |u: i32, v: i32| i64::from(u) * i64::from(v);
    let cross =
        |from: [i32; 2], to: [i32; 2]| times(from[0], to[1]).wrapping_sub(times(from[1], to[0]));
    let (u, v, w) = (cross(a, b), cross(b, c), cross(c, a));
    let any_negative =
        |add: i64| (u.wrapping_add(add) | v.wrapping_add(add) | w.wrapping_add(add)) < 0;
    let all_negative =
        |add: i64| (u.wrapping_add(add) & v.wrapping_add(add) & w.wrapping_add(add)) < 0;
    !any_negative(margin) | all_negative(!margin)
}

/// Twice the signed area of a triangle: positive if it turns counter-clockwise.
#[inline]
pub fn area(a: Xy, b: Xy, c: Xy) -> i128 {
    cross(minus(b, a), minus(c, a))
}

/// Orders two segments that do not cross from bottom to top, over the x that they share. Each has
/// its lesser end first, by x and then y. They are equal if the one that starts later starts along
/// the other.
#[inline]
pub fn upwards(a: &[Xy; 2], b: &[Xy; 2]) -> Ordering {
    match a[0].cmp(&b[0]) {
        Ordering::Less => 0.cmp(&area(a[0], a[1], b[0])),
        Ordering::Equal => 0.cmp(&area(a[0], a[1], b[1])),
        Ordering::Greater => area(b[0], b[1], a[0]).cmp(&0),
    }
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
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub fn side(&self, a: &Xy, b: &Xy) -> i128 {
        let [x, y] = minus(self.point.cell, *a);
        let units = |steps: i64, rest: u32| {
            steps.wrapping_mul(self.per_step.into()).wrapping_add(rest.into())
        };
        cross(minus(*b, *a), [units(x, self.point.rest[0]), units(y, self.point.rest[1])])
    }

    /// Where the point is in a triangle of either winding. `parts` is overwritten: if the triangle
    /// holds the point, with the barycentric weights of the corners, not yet divided by their sum.
    #[inline(always)]
    pub fn weigh(&self, corners: &[Xy; 3], parts: &mut [u64; 3]) -> Holding {
        // The sides are worked out in `parts`, as signed numbers. A microcontroller saves most of
        // the work when 64 bits hold their products, as they usually do.
        let sides: &mut [i64; 3] = zerocopy::transmute_mut!(parts);
        if cfg!(target_pointer_width = "64") || !self.small_sides(corners, sides) {
            self.any_sides(corners, sides);
        }
        let mut signs = 0u32;
        let mut all_bits = 0u64;
        for side in sides.iter_mut() {
            signs |= if *side < 0 { 1 } else { 2 << u32::from(*side != 0) };
            *side = side.wrapping_abs();
            all_bits |= *side as u64;
        }
        // Dropping bits until each part is below a quarter of the limit keeps their sum below it.
        let excess = (66 - WEIGHT_BITS).saturating_sub(all_bits.leading_zeros());
        if cfg!(target_pointer_width = "64") || excess > 0 {
            sides.iter_mut().for_each(|side| *side >>= excess & 31);
        }
        match signs {
            1 | 4 => Holding::Strictly,
            3 | 6 => Holding::OnTheRim,
            _ => Holding::No,
        }
    }

    /// The [`side`](Self::side) of each edge, facing each corner in turn, if they are sure to fit.
    #[inline(never)]
    fn small_sides(&self, [a, b, c]: &[Xy; 3], sides: &mut [i64; 3]) -> bool {
        let from_corner = |corner: &Xy| minus(self.point.cell, *corner);
        let ([ax, ay], [bx, by], [cx, cy]) = (from_corner(a), from_corner(b), from_corner(c));
        // No side is above 4 * size * (size + 1) * per_step, where no offset is above `size`.
        let size = i64::from(1i32 << (self.per_step.leading_zeros() / 2 + 14).min(29));
        let fits = [ax, ay, bx, by, cx, cy]
            .iter()
            .fold(0, |all, offset| all | offset.wrapping_add(size) as u64);
        if fits >= 2 * size as u64 {
            return false;
        }
        let [a, b, c] = [[ax as i32, ay as i32], [bx as i32, by as i32], [cx as i32, cy as i32]];
        let rest = [self.point.rest[0] as i32, self.point.rest[1] as i32];
        let cross = |u: [i32; 2], v: [i32; 2]| {
            (i64::from(u[0]) * i64::from(v[1])).wrapping_sub(i64::from(u[1]) * i64::from(v[0]))
        };
        let side = |from: [i32; 2], to: [i32; 2]| {
            let edge = [from[0].wrapping_sub(to[0]), from[1].wrapping_sub(to[1])];
            cross(from, to).wrapping_mul(self.per_step.into()).wrapping_add(cross(edge, rest))
        };
        *sides = [side(b, c), side(c, a), side(a, b)];
        true
    }

    /// As [`small_sides`](Self::small_sides), for any triangle. The sides are shifted right until
    /// they fit 64 bits. A sticky low bit, which the weights drop, keeps a side that is not zero
    /// from becoming zero.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    fn any_sides(&self, corners: &[Xy; 3], sides: &mut [i64; 3]) {
        let [a, b, c] = corners;
        let mut exact = [self.side(b, c), self.side(c, a), self.side(a, b)];
        while exact.iter().any(|&side| (side >> 62).wrapping_add(1) as u128 > 1) {
            exact.iter_mut().for_each(|side| *side = *side >> 16 | i128::from(*side as u16 != 0));
        }
        for (side, exact) in sides.iter_mut().zip(&exact) {
            *side = *exact as i64;
        }
    }
}

/// Whether a triangle holds a point.
#[derive(Clone, Copy, PartialEq)]
pub enum Holding {
    /// It does not, or it has no area.
    No,
    /// The point is on an edge or a corner.
    OnTheRim,
    /// The point is inside and on no edge.
    Strictly,
}
