//! Decodes the bit stream that is stored in the permutation of a leaf's records.
//!
//! Each pair is one choice among the pairs that the records still to come could make, whichever way
//! round it lies. When the pairs are used up, the code goes on in the leaf's overflow.

use super::records::Records;
use super::sort::{MAX_LEAF, Numbers, slot};
use crate::wire::bits::mask;
use crate::wire::storage::Window;

const WORDS: usize = MAX_LEAF / 64;

/// The widest field of a code.
pub const MAX_FIELD: u32 = 32;

/// Every Golomb-coded number in a leaf is below this.
pub const MAX_GOLOMB: u64 = 1 << 26;

/// The truncated binary code for choosing a pair among `left` records, as `(bits, short)`. A choice
/// below `short` carries `bits` bits, and any other carries one more.
#[inline(always)]
pub fn choices(left: u32) -> (u32, u32) {
    let count = left.wrapping_mul(left.wrapping_sub(1)) / 2;
    let bits = (count | 1).ilog2();
    (bits, (2u32 << bits).wrapping_sub(count))
}

/// A position in a leaf's code.
pub struct Code<'w, S> {
    records: Records<S>,
    /// The rank in sorted order of each record that the leaf owns.
    ranks: &'w Numbers,
    /// A bit set of the ranks that have been read, and how many of its bits are set before each
    /// word.
    gone: [u64; WORDS],
    gone_before: [u16; WORDS],
    own: u32,
    next: u32,
    overflow: u32,
    /// How many bits have been fetched from the overflow.
    spilled: u32,
    buffer: u64,
    buffered: u32,
}

impl<'w, S: Window> Code<'w, S> {
    #[inline(always)]
    pub(super) fn new(records: Records<S>, ranks: &'w Numbers, own: u32, overflow: u32) -> Self {
        let gone = [0; WORDS];
        let gone_before = [0; WORDS];
        let next = 0;
        let spilled = 0;
        let buffer = 0;
        let buffered = 0;
        Self { records, ranks, gone, gone_before, own, next, overflow, spilled, buffer, buffered }
    }

    /// A rank, counting only the records that are still to come.
    #[inline(always)]
    fn among_the_rest(&self, rank: usize) -> u32 {
        let word = rank / 64 % WORDS;
        let below = self.gone[word] & (1u64 << (rank % 64)).wrapping_sub(1);
        (rank as u32).wrapping_sub(below.count_ones()).wrapping_sub(self.gone_before[word].into())
    }

    /// The next pair's bits, and how many they are.
    #[inline(always)]
    fn pair(&mut self) -> (u32, u32) {
        let (a, b) = (slot(self.ranks[slot(self.next)]), slot(self.ranks[slot(self.next | 1)]));
        let (low, high) = (self.among_the_rest(a.min(b)), self.among_the_rest(a.max(b)));
        self.gone[a / 64] |= 1 << (a % 64);
        self.gone[b / 64] |= 1 << (b % 64);
        let (a, b) = ((a / 64) as i16, (b / 64) as i16);
        for (word, gone) in (0..WORDS as i16).zip(&mut self.gone_before) {
            *gone = gone.wrapping_add(u16::from(word > a) + u16::from(word > b));
        }
        let choice = (high.wrapping_mul(high.wrapping_sub(1)) / 2).wrapping_add(low);
        let (bits, short) = choices(self.own.wrapping_sub(self.next));
        self.next = self.next.wrapping_add(2);
        let last_bit = choice.wrapping_shr(bits) & 1;
        let value = choice.wrapping_add(short & last_bit.wrapping_neg());
        (value, bits.wrapping_add((choice >= short).into()))
    }

    #[inline(never)]
    fn refill(&mut self) {
        while self.buffered < MAX_FIELD {
            let (value, bits) = if self.next < self.own {
                self.pair()
            } else {
                let at = self.overflow.wrapping_add(self.spilled);
                self.spilled = self.spilled.wrapping_add(8);
                (self.records.swaps(at, 8), 8)
            };
            self.buffer |= u64::from(value).wrapping_shl(self.buffered);
            self.buffered = self.buffered.wrapping_add(bits);
        }
    }

    /// The next `bits` bits or more, without moving.
    #[inline(always)]
    pub(super) fn peek(&mut self, bits: u32) -> u32 {
        if self.buffered < bits {
            self.refill();
        }
        self.buffer as u32
    }

    /// Moves past bits that were peeked at.
    #[inline(always)]
    pub(super) fn skip(&mut self, bits: u32) {
        self.buffer = self.buffer.wrapping_shr(bits);
        self.buffered = self.buffered.wrapping_sub(bits);
    }

    /// Reads a field of fewer than [`MAX_FIELD`] bits.
    #[inline(always)]
    pub(super) fn take(&mut self, bits: u32) -> u32 {
        let value = self.peek(bits) & mask(bits);
        self.skip(bits);
        value
    }

    /// Reads zeros up to a one, or `most` zeros and no one, and counts them.
    #[inline(always)]
    pub(super) fn unary(&mut self, most: u32) -> u32 {
        let zeros = self.peek(most).trailing_zeros().min(most);
        self.skip(zeros.wrapping_add((zeros < most).into()));
        zeros
    }

    /// Reads what [`Bits::take_golomb`](crate::raw::Bits::take_golomb) does, below [`MAX_GOLOMB`].
    #[inline]
    pub(super) fn golomb(&mut self, k: u32) -> u32 {
        let zeros = self.unary(27);
        self.take(zeros.wrapping_add(k)).wrapping_add(mask(zeros).wrapping_shl(k))
    }

    /// Ends the code, and returns how many bits of the overflow were read. `None` if the unread
    /// part of the permutation holds anything but zeros.
    pub fn finish(mut self) -> Option<u32> {
        let unread = self.buffered.saturating_sub(self.spilled);
        let mut rest = self.buffer & 1u64.wrapping_shl(unread).wrapping_sub(1);
        while self.next < self.own {
            rest |= u64::from(self.pair().0);
        }
        (rest == 0).then_some(self.spilled.saturating_sub(self.buffered))
    }
}
