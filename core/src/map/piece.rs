//! A piece of a border or a line: a run of segments with the same features on each side.
//!
//! ```text
//! (count-1)  x_bits:6  y_bits:6  left  right  x  y  (dx:x_bits  dy:y_bits) * count
//! ```
//!
//! It starts on a byte. A step `d` in `w` bits is stored as `d + 2^(w-1)`.

use super::MapTables;
use crate::bits::{Bits, WIDE, mask_wide};
use crate::predicates::Xy;
use crate::storage::Window;

/// The width of a piece's two widths.
pub const STEP_WIDTH_BITS: u32 = 6;

/// What is added to a step that is stored in `bits`.
#[inline(always)]
pub const fn step_bias(bits: u32) -> i64 {
    (1u64.wrapping_shl(bits) >> 1) as i64
}

/// A piece, which yields its segments in order.
#[derive(Clone, Copy)]
pub struct Run<S> {
    bits: Bits<S>,
    step_bits: [u32; 2],
    /// The segments still to come.
    pub left: u32,
    /// The cover on its left and on its right.
    pub sides: [u32; 2],
    /// Where the next segment starts.
    pub at: Xy,
}

impl<S: Window> MapTables<S> {
    /// The piece at `offset`.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    pub fn run(&self, offset: u64) -> Run<S> {
        let (mut bits, widths) = (Bits::new(self.borders.tail(offset), 0), &self.widths);
        let head = bits.take(2 * STEP_WIDTH_BITS + u32::from(widths.count & 15));
        let both = head >> (widths.count & 15);
        let left = (head & mask_wide((widths.count & 15).into()) as u32) + 1;
        let step_bits = [both & 63, both >> STEP_WIDTH_BITS & 63];
        let mut take = |width: u8| bits.take_wide(width.into());
        let sides = [take(widths.cover) as u32, take(widths.cover) as u32];
        let at = [take(widths.position[0]) as i64, take(widths.position[1]) as i64];
        Run { bits, step_bits, left, sides, at }
    }
}

impl<S: Window> Run<S> {
    /// The piece's length in bytes.
    pub fn bytes(&self) -> u64 {
        let each = self.step_bits[0].wrapping_add(self.step_bits[1]);
        self.bits.at.wrapping_add(self.left.wrapping_mul(each)).div_ceil(8).into()
    }

    /// Goes on to the next segment that reaches `x`, and gives its ends.
    #[inline(always)]
    pub fn next_over(&mut self, x: i64) -> Option<[Xy; 2]> {
        loop {
            let [from, to] = self.next()?;
            let (before, after) = (from[0].wrapping_sub(x), to[0].wrapping_sub(x));
            let greater = before.wrapping_neg() & after.wrapping_neg();
            if (before & after | greater) >= 0 {
                return Some([from, to]);
            }
        }
    }
}

impl<S: Window> Iterator for Run<S> {
    type Item = [Xy; 2];

    #[inline(always)]
    fn next(&mut self) -> Option<[Xy; 2]> {
        self.left = self.left.checked_sub(1)?;
        let [x_bits, y_bits] = self.step_bits;
        let both = x_bits.wrapping_add(y_bits);
        let fields = if cfg!(target_pointer_width = "64") && both <= WIDE {
            let word = self.bits.take_wide(both);
            [word & mask_wide(x_bits), word.wrapping_shr(x_bits)]
        } else {
            [self.bits.take_wide(x_bits), self.bits.take_wide(y_bits)]
        };
        let from = self.at;
        self.at = [
            from[0].wrapping_add_unsigned(fields[0]).wrapping_sub(step_bias(x_bits)),
            from[1].wrapping_add_unsigned(fields[1]).wrapping_sub(step_bias(y_bits)),
        ];
        Some([from, self.at])
    }
}
