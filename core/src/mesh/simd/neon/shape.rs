//! [Peeling](crate::mesh::format::peel) 15 moves at once.
//!
//! The loop lies in a queue as it does for the portable code, and prefix sums give the places of the
//! gate's ends after every move. `New` and `Turn` write the place that the gate's end moves down to.
//! So the vertex at a place is that of the last move to start from above it, which a binary search
//! over maxima finds for all lanes together.

use core::arch::aarch64::*;

use zerocopy::transmute;

use super::vertices::{BOUNDARY_AT, Outline, Queue};
use super::{LANES, nibbles};
use crate::mesh::format::catalog::{Moves, parts};
use crate::mesh::format::peel::moves::{BACK, TURN};
use crate::wire::storage::Window;

/// The moves in a block. Lane 0 is the loop before them.
const MOVES: u32 = 15;

/// A piece's moves, a block at a time.
pub(super) struct MoveReader<S> {
    moves: Moves<S>,
    /// Decoded moves, two bits each, and how many bits they take.
    ready: u64,
    bits: u32,
}

impl<S: Window> MoveReader<S> {
    #[inline(always)]
    pub(super) fn new(moves: Moves<S>) -> Self {
        Self { moves, ready: 0, bits: 0 }
    }

    /// The next block's moves and their number. Zeros, which are `New`, follow the last.
    #[inline(always)]
    pub(super) fn next(&mut self) -> Option<(u32, u32)> {
        let moves = &mut self.moves;
        while self.bits < 2 * MOVES && moves.left > 0 {
            let (phrase, bits) = parts(moves.phrase(moves.numbers.try_peek()?));
            moves.numbers.skip(moves.number_bits.into());
            moves.left -= 1;
            self.ready |= u64::from(phrase) << self.bits;
            self.bits += bits;
        }
        let (some, bits) = (self.ready as u32, self.bits.min(2 * MOVES));
        (self.ready, self.bits) = (self.ready >> (2 * MOVES), self.bits - bits);
        (bits > 0).then_some((some, bits / 2))
    }
}

/// The gate before each move of a block, and after the last.
pub(super) struct Block {
    /// The slots of its two vertices.
    pub(super) starts: uint8x16_t,
    pub(super) ends: uint8x16_t,
    /// Which moves are `Turn`, how many come before each, and how many there are.
    pub(super) turns: uint8x16_t,
    turns_before: uint8x16_t,
    pub(super) turn_count: u32,
}

impl Block {
    /// For the `nth` of `moves`: how many triangles of the block come before it, and its own.
    #[inline(always)]
    pub(super) fn triangle(&self, nth: usize, moves: u32) -> (u32, [u8; 3]) {
        let [starts, ends, turns]: [[u8; 16]; 3] =
            transmute!([self.starts, self.ends, self.turns_before]);
        let (before, after) = (nth & 15, (nth + 1) & 15);
        let apex = if moves >> (2 * before) & 3 == BACK { starts[after] } else { ends[after] };
        ((before as u32).wrapping_sub(turns[before].into()), [starts[before], ends[before], apex])
    }
}

/// The loop between two blocks.
pub(super) struct VectorLoop {
    /// The places in the queue of the gate's end and of its start.
    low: u8,
    high: u8,
    /// The slot of the next interior vertex.
    next: u8,
}

/// In each lane, the sum of `of_move` over the `moves` before it.
#[inline]
#[target_feature(enable = "neon")]
fn sums_before(moves: uint8x16_t, of_move: [u8; 4]) -> uint8x16_t {
    let zero = vdupq_n_u8(0);
    let sums = vextq_u8::<15>(zero, vqtbl1q_u8(transmute!([of_move; 4]), moves));
    let sums = vaddq_u8(sums, vextq_u8::<15>(zero, sums));
    let sums = vaddq_u8(sums, vextq_u8::<14>(zero, sums));
    let sums = vaddq_u8(sums, vextq_u8::<12>(zero, sums));
    vaddq_u8(sums, vextq_u8::<8>(zero, sums))
}

#[inline(always)]
fn sixteen(queue: &mut Queue, from: u8) -> Option<&mut [u8; 16]> {
    queue[from.into()..].first_chunk_mut()
}

impl VectorLoop {
    #[inline(always)]
    pub(super) fn new(outline: &Outline) -> Self {
        let high = (BOUNDARY_AT - 1).wrapping_add(outline.boundary);
        Self { low: BOUNDARY_AT, high, next: outline.owned_boundary }
    }

    /// Makes the next block of `moves`. `None` if the loop outgrows the queue.
    #[inline]
    #[target_feature(enable = "neon")]
    pub(super) fn peel(&mut self, queue: &mut Queue, moves: u32) -> Option<Block> {
        const SHIFTS: int8x16_t = transmute!([[0i8, -2, -4, -6]; 4]);
        let (zero, splat) = (vdupq_n_u8(0), |byte: u8| vdupq_n_u8(byte));
        let bytes = vqtbl1q_u8(transmute!(vdupq_n_u32(moves)), vshrq_n_u8::<2>(LANES));
        let moves = vandq_u8(vshlq_u8(bytes, SHIFTS), splat(3));
        let turns = vceqq_u8(moves, splat(TURN as u8));
        // How far the gate's end has moved up, how far its start down, and how many vertices are new.
        let risen = sums_before(moves, [255, 0, 1, 255]);
        let counts = sums_before(moves, [16, 1, 0, 1]);
        let (fallen, new) = (vandq_u8(counts, splat(15)), vshrq_n_u8::<4>(counts));
        // Those three and the lane's own number fix how many moves there were of each kind.
        let turns_before = vsubq_u8(vsubq_u8(LANES, fallen), vaddq_u8(vaddq_u8(new, new), risen));

        // The highest level that any of the last 1, 2, 4 or 8 moves started from.
        let levels = vaddq_u8(risen, splat(16));
        let of_2 = vmaxq_u8(levels, vextq_u8::<15>(zero, levels));
        let of_4 = vmaxq_u8(of_2, vextq_u8::<14>(zero, of_2));
        let of_8 = vmaxq_u8(of_4, vextq_u8::<12>(zero, of_4));
        // The last move up to `from` that started above `level`, or else a negative number.
        let last_write = |level: uint8x16_t, from: uint8x16_t| {
            [(of_8, 8), (of_4, 4), (of_2, 2), (levels, 1)].into_iter().fold(
                from,
                |place, (highest, by)| {
                    vsubq_u8(
                        place,
                        vandq_u8(vcleq_u8(vqtbl1q_u8(highest, place), level), splat(by)),
                    )
                },
            )
        };
        let at_end = last_write(levels, vsubq_u8(LANES, splat(1)));
        let at_last = last_write(vaddq_u8(vdupq_laneq_u8::<15>(levels), LANES), splat(14));

        let low = self.low.wrapping_add(vgetq_lane_u8::<15>(risen));
        let (bottom, at_start) = (self.high.wrapping_sub(15), vsubq_u8(splat(15), fallen));
        let old_ends = vqtbl1q_u8(transmute!(*sixteen(queue, self.low)?), risen);
        let old_stack: uint8x16_t = transmute!(*sixteen(queue, low)?);
        let interior = vaddq_u8(new, splat(self.next));
        let mut starts = vqtbl1q_u8(transmute!(*sixteen(queue, bottom)?), at_start);
        // A `Turn` writes the gate's start, which in a short loop an earlier move of this block may
        // have written. Each round gets at least one more of those right.
        for _ in 0..MOVES + 1 {
            let written = vbslq_u8(turns, starts, interior);
            *sixteen(queue, low)? = transmute!(vqtbx1q_u8(old_stack, written, at_last));
            let assumed = starts;
            starts = vqtbl1q_u8(transmute!(*sixteen(queue, bottom)?), at_start);
            if nibbles(vtstq_u8(veorq_u8(starts, assumed), turns)) == 0 {
                let counts = vgetq_lane_u8::<15>(counts);
                let (high, next) =
                    (self.high.wrapping_sub(counts & 15), self.next.wrapping_add(counts >> 4));
                let fits = self.low >= MOVES as u8;
                *self = Self { low, high, next };
                let ends = vqtbx1q_u8(old_ends, written, at_end);
                let turn_count = vgetq_lane_u8::<15>(turns_before).into();
                return fits.then_some(Block { starts, ends, turns, turns_before, turn_count });
            }
        }
        None
    }
}
