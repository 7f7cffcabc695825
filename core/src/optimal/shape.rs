//! The arithmetic code of a shape: a run of decisions, each "a node" or "a leaf", at fixed odds.
//!
//! The odds are the shares of nodes and leaves in every tree of the class, so every tree of one
//! size costs the same, and that is the entropy of the class and at most two bits.

use crate::wire::bits::{Bits, width};
use crate::wire::storage::Window;

/// The arithmetic decoder renormalizes by this many bits, whenever its range falls below 2^`DIGIT`.
pub const DIGIT: u32 = 16;

/// The low bits of the last 32 that a code leaves out, if its interval ends `range` wide. Whatever
/// is read in their place lies inside the interval.
pub const fn spare_bits(range: u32) -> u32 {
    width(range as u64).wrapping_sub(2)
}

pub(super) struct Decisions<S> {
    bits: Bits<S>,
    odds: u32,
    range: u32,
    /// The code, less the start of the interval.
    value: u32,
}

impl<S: Window> Decisions<S> {
    pub fn new(bits: Bits<S>, odds: u32) -> Self {
        let mut decisions = Self { bits, odds, range: u32::MAX, value: 0 };
        decisions.read_digit();
        decisions.read_digit();
        decisions
    }

    /// The stream has the code's highest bit first.
    #[inline]
    fn read_digit(&mut self) {
        self.value = self.value << DIGIT | u32::from((self.bits.take(DIGIT) as u16).reverse_bits());
    }

    /// Whether the next decision is "a node".
    #[inline(always)]
    pub fn is_node(&mut self) -> bool {
        if self.range >> DIGIT == 0 {
            self.range <<= DIGIT;
            self.read_digit();
        }
        let split = self.range.wrapping_shr(self.odds);
        let node = self.value < split;
        if node {
            self.range = split;
        } else {
            self.range = self.range.wrapping_sub(split);
            self.value = self.value.wrapping_sub(split);
        }
        node
    }

    /// The bit after the code.
    pub fn end(&self) -> u32 {
        self.bits.at.wrapping_sub(spare_bits(self.range))
    }
}
