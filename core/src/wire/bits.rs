//! Bit fields. Bit `n` of a stream is bit `n % 8` of byte `n / 8`, and a field's lowest bit
//! comes first.

use super::storage::Window;

/// The widest field of [`Bits::take`]: what one 32-bit load holds at any bit offset.
pub const NARROW: u32 = 25;
/// The widest field of [`Bits::take_wide`].
pub const WIDE: u32 = 57;

/// How many bits `value` needs.
#[inline]
pub const fn width(value: u64) -> u32 {
    u64::BITS.wrapping_sub(value.leading_zeros())
}

/// Maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
pub const fn zigzag(value: i64) -> u64 {
    (value.wrapping_shl(1) ^ (value >> 63)) as u64
}

/// The inverse of [`zigzag`].
pub const fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ ((value & 1) as i64).wrapping_neg()
}

#[inline(always)]
pub(crate) const fn mask(width: u32) -> u32 {
    1u32.wrapping_shl(width).wrapping_sub(1)
}

#[inline(always)]
pub(crate) const fn mask_wide(width: u32) -> u64 {
    1u64.wrapping_shl(width).wrapping_sub(1)
}

/// A position in a bit stream. Widths from damaged bytes give wrong values, never a panic.
#[derive(Clone, Copy)]
pub struct Bits<S> {
    bytes: S,
    /// The next bit, counted from the start of the window.
    pub at: u32,
}

impl<S: Window> Bits<S> {
    /// The stream at bit `at` of `bytes`.
    #[inline(always)]
    pub fn new(bytes: S, at: u32) -> Self {
        Self { bytes, at }
    }

    /// The bytes from the start of the window to the end of the storage.
    #[inline(always)]
    pub(crate) fn size(&self) -> u64 {
        self.bytes.size()
    }

    /// The window's bytes, if they are in the address space.
    #[inline(always)]
    pub(crate) fn mapped(&self) -> Option<&[u8]> {
        self.bytes.mapped()
    }

    /// The next [`NARROW`] bits or more, without moving.
    #[inline(always)]
    pub fn peek(&self) -> u32 {
        u32::from_le(self.bytes.load(self.at >> 3)) >> (self.at & 7)
    }

    /// As [`peek`](Self::peek), but `None` past the end.
    #[inline(always)]
    pub fn try_peek(&self) -> Option<u32> {
        Some(u32::from_le(self.bytes.try_load(self.at >> 3)?) >> (self.at & 7))
    }

    /// The next [`WIDE`] bits or more, without moving.
    #[inline(always)]
    pub fn peek_wide(&self) -> u64 {
        u64::from_le(self.bytes.load(self.at >> 3)) >> (self.at & 7)
    }

    /// Moves on by `bits`.
    #[inline(always)]
    pub fn skip(&mut self, bits: u32) {
        self.at = self.at.wrapping_add(bits);
    }

    /// Reads a field of at most [`NARROW`] bits.
    #[inline(always)]
    pub fn take(&mut self, width: u32) -> u32 {
        let value = narrow_field(self.bytes, self.at, width);
        self.skip(width);
        value
    }

    /// Reads a field of at most [`WIDE`] bits.
    #[inline(always)]
    pub fn take_wide(&mut self, width: u32) -> u64 {
        let value = wide_field(self.bytes, self.at, width);
        self.skip(width);
        value
    }

    /// Reads an exponential Golomb code of order `k`: `z` zeros, a one, then `z + k` bits `r`,
    /// for the value `(2^z - 1) * 2^k + r`.
    #[cfg_attr(target_pointer_width = "64", inline)]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub fn take_golomb(&mut self, k: u32) -> u64 {
        let zeros = widest_field(self.bytes, self.at, WIDE).trailing_zeros();
        self.skip(zeros.wrapping_add(1));
        self.take_wide(zeros.wrapping_add(k)).wrapping_add(mask_wide(zeros).wrapping_shl(k))
    }
}

// On a microcontroller these are called rather than inlined, with their arguments in registers.
#[cfg_attr(target_pointer_width = "64", inline(always))]
#[cfg_attr(not(target_pointer_width = "64"), inline(never))]
fn narrow_field<S: Window>(bytes: S, at: u32, width: u32) -> u32 {
    Bits::new(bytes, at).peek() & mask(width)
}

#[cfg_attr(target_pointer_width = "64", inline(always))]
#[cfg_attr(not(target_pointer_width = "64"), inline(never))]
fn wide_field<S: Window>(bytes: S, at: u32, width: u32) -> u64 {
    if !cfg!(target_pointer_width = "64") && width <= NARROW {
        return (Bits::new(bytes, at).peek() & mask(width)).into();
    }
    widest_field(bytes, at, width)
}

#[cfg_attr(target_pointer_width = "64", inline(always))]
#[cfg_attr(not(target_pointer_width = "64"), inline(never))]
fn widest_field<S: Window>(bytes: S, at: u32, width: u32) -> u64 {
    Bits::new(bytes, at).peek_wide() & mask_wide(width)
}
