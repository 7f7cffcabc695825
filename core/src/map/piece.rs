//! A piece of a border or a line: a run of segments with the same features on each side.
//!
//! ```text
//! (count-1)  x_bits:6  y_bits:6  left  right  x  y  (dx:x_bits  dy:y_bits) * count
//! ```
//!
//! It starts on a byte. A step `d` in `w` bits is stored as `d + 2^(w-1)`.

use super::MapTables;
use crate::geometry::predicates::Xy;
use crate::wire::bits::{Bits, NARROW, WIDE, mask, mask_wide};
use crate::wire::storage::Window;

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
        let mut bits = Bits::new(self.borders.tail(offset), 0);
        let widths = &self.widths;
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

    /// A step in 32-bit arithmetic, which spares a microcontroller most of the work.
    #[inline(always)]
    fn narrow_step(&mut self) -> Xy {
        let [x_bits, y_bits] = self.step_bits;
        let x = self.bits.peek();
        self.bits.skip(x_bits);
        let y = if x_bits.wrapping_add(y_bits) <= NARROW {
            x.wrapping_shr(x_bits)
        } else {
            self.bits.peek()
        };
        self.bits.skip(y_bits);
        let centred = |field: u32, bits: u32| {
            (field & mask(bits)).wrapping_sub(1u32.wrapping_shl(bits) >> 1) as i32
        };
        [centred(x, x_bits).into(), centred(y, y_bits).into()]
    }

    /// Goes on to the next segment that reaches `x`, and gives its ends.
    #[inline(always)]
    pub fn next_over(&mut self, x: i64) -> Option<[Xy; 2]> {
        loop {
            let [from, to] = self.next()?;
            let (before, after) = (from[0].wrapping_sub(x), to[0].wrapping_sub(x));
            // A host would mispredict a branch here, so it takes none. On a microcontroller,
            // branching is quicker.
            let aside = if cfg!(target_pointer_width = "64") {
                (before & after | before.wrapping_neg() & after.wrapping_neg()) < 0
            } else if from[0] < x {
                to[0] < x
            } else {
                to[0] > x && from[0] != x
            };
            if !aside {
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
        let centred = |field: u64, bits: u32| (field as i64).wrapping_sub(step_bias(bits));
        let [dx, dy] = if cfg!(target_pointer_width = "64") && both <= WIDE {
            let word = self.bits.take_wide(both);
            [centred(word & mask_wide(x_bits), x_bits), centred(word.wrapping_shr(x_bits), y_bits)]
        } else if !cfg!(target_pointer_width = "64") && x_bits.max(y_bits) <= NARROW {
            self.narrow_step()
        } else {
            let dx = centred(self.bits.take_wide(x_bits), x_bits);
            [dx, centred(self.bits.take_wide(y_bits), y_bits)]
        };
        let from = self.at;
        self.at = [from[0].wrapping_add(dx), from[1].wrapping_add(dy)];
        Some([from, self.at])
    }
}
