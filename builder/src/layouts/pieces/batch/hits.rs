//! The points that a piece's triangles hold strictly, and the weights of the corners there.

use tinpack_core::raw::{Piece, WEIGHT_BITS, Xy, minus};

/// Each weight is cut to this many bits, as a cursor's is.
const PART_BITS: u32 = WEIGHT_BITS - 2;

/// A point in a triangle.
#[derive(Clone, Copy, Default)]
pub struct Hit {
    /// The point's number in its part of the batch.
    pub number: u32,
    /// The triangle's number in its piece.
    pub face: u32,
    /// The rest is filled in only if the caller needs weights.
    pub vertices: [u16; 3],
    pub parts: [u64; 3],
}

/// What `Probe::weigh` gives for a point strictly inside a counter-clockwise triangle. The point is
/// in units from the piece's origin. `None` if the piece lacks a vertex.
#[inline(always)]
pub fn weigh(piece: &Piece<'_>, vertices: [u16; 3], point: Xy, per_step: i64) -> Option<[u64; 3]> {
    let cross = |u: Xy, v: Xy| u[0].wrapping_mul(v[1]).wrapping_sub(u[1].wrapping_mul(v[0]));
    let corner =
        |nth: usize| piece.coarse.get(usize::from(vertices[nth])).map(|it| it.map(i64::from));
    let (a, b, c) = (corner(0)?, corner(1)?, corner(2)?);
    let (to_b, to_c) = (minus(b, a), minus(c, a));
    // The parts are positive and sum to this, so if it fits, then wrapping gets them right.
    let total = cross(to_b, to_c).checked_mul(per_step).filter(|_| piece.head.fine_bits == 0);
    let Some(total) = total else { return weigh_large(piece, vertices, point, per_step) };
    let from_a = minus(point, a.map(|steps| steps.wrapping_mul(per_step)));
    let (of_b, of_c) = (cross(from_a, to_c) as u64, cross(to_b, from_a) as u64);
    let of_a = (total as u64).wrapping_sub(of_b).wrapping_sub(of_c);
    let excess = (of_a | of_b | of_c | 1 << (PART_BITS - 1)).ilog2() + 1 - PART_BITS;
    Some([of_a >> excess, of_b >> excess, of_c >> excess])
}

/// The same in 128 bits.
#[inline(never)]
fn weigh_large(
    piece: &Piece<'_>,
    vertices: [u16; 3],
    point: Xy,
    per_step: i64,
) -> Option<[u64; 3]> {
    let [a, b, c] = piece.triangle(vertices)?;
    let parts = [(b, c), (c, a), (a, b)].map(|(from, to)| {
        let [across, up] = minus(to, from).map(i128::from);
        let [x, y] = minus(point, from.map(|steps| steps.wrapping_mul(per_step))).map(i128::from);
        (across * y - up * x) as u128
    });
    let excess = (parts[0] | parts[1] | parts[2] | 1 << (PART_BITS - 1)).ilog2() + 1 - PART_BITS;
    Some(parts.map(|part| (part >> excess) as u64))
}
