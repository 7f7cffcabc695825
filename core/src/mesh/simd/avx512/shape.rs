//! [Peeling](crate::mesh::format::peel) 64 moves at once, each in a byte of a vector.
//!
//! The loop is taken as a stack whose bottom is the start of the gate and whose top is its end.
//! `New` and `Turn` push, `Ahead` pops, and `Back` and `Turn` raise the bottom. So prefix_sums sums
//! give the *levels* of the gate's ends after every move. The vertex at a level is that of the last
//! push to reach it, which is the last move that started from below it. A binary search over minima
//! finds that move for all lanes together.

use core::arch::x86_64::*;
use core::hint::select_unpredictable;

use zerocopy::{FromZeros, transmute};

use super::bytes::{LANES, bytes, prefix_sums, splat};
use crate::mesh::format::catalog::{Moves, PHRASE_LENGTH_SHIFT};
use crate::wire::bits::WIDE;
use crate::wire::storage::Window;

/// A piece's moves, each in the low bits of a byte. The bytes after the last move are arbitrary.
#[derive(FromZeros)]
#[repr(align(64))]
pub(super) struct DecodedMoves([u8; 256 + 16]);

impl DecodedMoves {
    /// Decodes the phrases of `moves`. Most pieces have under 20 phrases.
    #[inline]
    #[target_feature(enable = "avx512vl,avx512vbmi,bmi2")]
    pub(super) fn read<S: Window>(&mut self, moves: &Moves<S>) -> Option<()> {
        let mut numbers = moves.numbers;
        let width = u32::from(moves.number_bits);
        let mut filled = 0u32;
        let places = _mm_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 0, 0, 0, 0, 0, 0);
        let mut five = numbers.peek_wide();
        for _ in 0..moves.left.div_ceil(5).max(4) {
            // A load may stall until the address of every earlier store is known, so the loads go
            // first.
            let phrase = |nth: u32| moves.phrase(five.wrapping_shr(nth * width) as u32);
            let phrases = [phrase(0), phrase(1), phrase(2), phrase(3), phrase(4)];
            numbers.skip(5 * width);
            five = numbers.peek_wide();
            for phrase in phrases {
                let decoded = _mm_multishift_epi64_epi8(places, _mm_set1_epi32(phrase as i32));
                *self.0[filled as usize % 256..].first_chunk_mut::<16>()? = transmute!(decoded);
                filled += phrase >> PHRASE_LENGTH_SHIFT & 15;
            }
        }
        (filled <= 240 && 5 * width <= WIDE).then_some(())
    }

    /// The moves, 64 at a time.
    #[inline(always)]
    pub(super) fn blocks(&self) -> &[[u8; 64]] {
        self.0.as_chunks().0
    }
}

/// The triangles of 64 moves.
pub(super) struct Block {
    /// The vertex at each of the three corners.
    pub(super) corners: [__m512i; 3],
    /// The moves that give a triangle.
    pub(super) triangles: u64,
}

/// The loop between two blocks.
pub(super) struct VectorLoop {
    /// The vertex at each level.
    stack: __m512i,
    /// The level of the top, in every byte.
    top: __m512i,
    /// The next interior vertex.
    next: u32,
    /// The triangles that are left.
    pub(super) faces: u32,
}

impl VectorLoop {
    /// Starts on the first `count` vertices of `boundary`. Interior ones are numbered from `next`.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi")]
    pub(super) fn new(boundary: __m512i, count: u32, next: u32, faces: u32) -> Self {
        let top = splat(count.wrapping_sub(1));
        let stack = _mm512_permutexvar_epi8(_mm512_sub_epi8(top, LANES), boundary);
        Self { stack, top, next, faces }
    }

    /// Makes the next 64 moves. `None` if the loop outgrows a vector.
    #[inline]
    #[target_feature(enable = "avx512bw,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
    pub(super) fn peel(&mut self, moves: &[u8; 64]) -> Option<Block> {
        let pick = |places, from| _mm512_permutexvar_epi8(places, from);
        let pick_of_two = |places, first, second| _mm512_permutex2var_epi8(first, places, second);
        if _mm512_cvtsi512_si32(self.top) as u8 > 63 {
            return None;
        }
        let bit = |bit: u32| _mm512_test_epi8_mask(transmute!(*moves), splat(bit));
        let (low, high) = (bit(1), bit(2));
        let triangles = _pdep_u64(_bzhi_u64(u64::MAX, self.faces.min(64)), !(low & high));
        // What follows the last triangle is taken for `Back`, which leaves the stack alone.
        let there = select_unpredictable(
            triangles.count_ones() < self.faces,
            u64::MAX,
            u64::MAX.wrapping_shr(triangles.leading_zeros()),
        );
        let (low, high) = (low | !there, high & there);
        let (new, back, ahead, turn) = (!(low | high), low & !high, high & !low, low & high);
        let rise = _mm512_mask_mov_epi8(_mm512_movm_epi8(ahead), new | turn, splat(1));
        let raise = _mm512_maskz_mov_epi8(low, splat(1));
        let (tops, bottoms) = (_mm512_add_epi8(self.top, prefix_sums(rise)), prefix_sums(raise));
        let (tops_before, bottoms_before) =
            (_mm512_sub_epi8(tops, rise), _mm512_sub_epi8(bottoms, raise));

        // The lowest level that any of the last 1, 2, 4, ... 64 moves started from.
        let mut least = [tops_before; 7];
        for power in 0..6 {
            let earlier = pick(_mm512_subs_epu8(LANES, splat(1 << power)), least[power]);
            least[power + 1] = _mm512_min_epu8(least[power], earlier);
        }
        // The last move up to `place` that pushed to `level`, or else 64 plus the level.
        let last_push = |level: __m512i, from: __m512i| {
            let mut place = from;
            for power in (0..6).rev() {
                let none = _mm512_cmpge_epu8_mask(pick(place, least[power]), level);
                place = _mm512_mask_sub_epi8(place, none, place, splat(1 << power));
            }
            let none = _mm512_cmpge_epu8_mask(pick(from, least[6]), level);
            _mm512_mask_add_epi8(place, none, level, splat(64))
        };
        let at_top = last_push(tops, LANES);
        let at_level = last_push(LANES, splat(63));

        // A `Turn` pushes what was at the bottom, which an earlier one may have pushed.
        let mut source = _mm512_mask_permutexvar_epi8(LANES, turn, bottoms_before, at_level);
        for _ in 0..3 {
            source = pick_of_two(source, source, bytes!(|lane| 64 + lane));
        }
        let turns = _mm512_maskz_permutexvar_epi8(
            _mm512_cmplt_epu8_mask(source, splat(64)),
            source,
            _mm512_movm_epi8(turn),
        );
        if _mm512_movepi8_mask(turns) != 0 {
            return None;
        }
        let interior = _mm512_maskz_expand_epi8(new, _mm512_add_epi8(LANES, splat(self.next)));
        let pushed = pick_of_two(source, interior, self.stack);
        let ends = pick_of_two(at_top, pushed, self.stack);
        let stack = pick_of_two(at_level, pushed, self.stack);

        let first_end = pick(self.top, self.stack);
        let ends_before =
            _mm512_mask_permutexvar_epi8(first_end, !1, bytes!(|lane| lane + 63), ends);
        let apexes = _mm512_mask_permutexvar_epi8(ends, back, bottoms, stack);
        let raised = splat(low.count_ones());
        let kept = last_push(_mm512_add_epi8(LANES, raised), splat(63));
        *self = Self {
            stack: pick_of_two(kept, pushed, self.stack),
            top: _mm512_sub_epi8(pick(splat(63), tops), raised),
            next: self.next.wrapping_add(new.count_ones()),
            faces: self.faces.wrapping_sub(triangles.count_ones()),
        };
        Some(Block { corners: [pick(bottoms_before, stack), ends_before, apexes], triangles })
    }
}
