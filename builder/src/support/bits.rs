//! Writing the bit fields that [`tinpack_core::raw::Bits`] reads.

use tinpack_core::raw::{WIDE, width};

/// A growing bit stream.
#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// The bits that do not fill a word yet.
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// The bits so far.
    pub fn len(&self) -> u64 {
        8 * self.bytes.len() as u64 + u64::from(self.pending_bits)
    }

    /// Appends a field.
    #[inline]
    pub fn put(&mut self, value: impl Into<u64>, bits: u32) {
        let value = value.into();
        assert!(bits <= WIDE && value >> bits == 0, "{value} does not fit a field of {bits} bits");
        self.pending |= value << self.pending_bits;
        self.pending_bits += bits;
        if self.pending_bits >= 64 {
            self.bytes.extend(self.pending.to_le_bytes());
            self.pending_bits -= 64;
            self.pending = value >> (bits - self.pending_bits);
        }
    }

    /// Appends an exponential Golomb code of order `k`.
    pub fn put_golomb(&mut self, value: u64, k: u32) {
        let zeros = width((value >> k) + 1) - 1;
        self.put(1u64 << zeros, zeros + 1);
        self.put(value - (((1 << zeros) - 1) << k), zeros + k);
    }

    /// Appends another stream.
    pub fn append(&mut self, other: &Self) {
        for word in other.bytes.as_chunks().0 {
            self.put(u32::from_le_bytes(*word), 32);
        }
        let low = other.pending_bits.min(32);
        self.put(other.pending as u32, low);
        self.put(other.pending >> 32, other.pending_bits - low);
    }

    /// Appends the stream to `out`, padded with zeros to a whole byte.
    pub fn finish(self, out: &mut Vec<u8>) {
        out.extend(self.bytes);
        out.extend(&self.pending.to_le_bytes()[..self.pending_bits.div_ceil(8) as usize]);
    }
}

/// The Golomb order that codes `values` in the fewest bits, and that number of bits.
pub fn best_order(values: impl Iterator<Item = u64> + Clone) -> (u32, u64) {
    let (count, widths) =
        values.clone().fold((0, 0), |(n, sum), value| (n + 1, sum + width(value)));
    let cost =
        |k: u32| values.clone().map(|value| u64::from(2 * width((value >> k) + 1) - 1 + k)).sum();
    let typical: u32 = widths.checked_div(count).unwrap_or(0);
    let orders = typical.saturating_sub(2)..=typical + 1;
    orders.map(|k| (k, cost(k))).min_by_key(|&(_, bits)| bits).unwrap_or_default()
}

/// The bits that an offset needs, in a table of offsets to `span` bits of data that follow it.
/// `start` gives where the data starts for each width, as a wider field makes the table longer.
pub fn offset_width(start: impl Fn(u32) -> u64, span: u64) -> u32 {
    (0..64).find(|&bits| width(start(bits) + span) <= bits).unwrap_or(64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use tinpack_core::raw::Bits;

    #[test]
    fn the_reader_gets_back_what_was_put() {
        let values = || (0..=43).flat_map(|bits| [(1u64 << bits) - 1, 1 << bits]);
        let mut inner = BitWriter::default();
        let mut outer = BitWriter::default();
        let mut bytes = Vec::new();
        for value in values() {
            inner.put(value, width(value));
            inner.put_golomb(value, value as u32 % 5);
        }
        outer.put(5u8, 3);
        outer.append(&inner);
        outer.finish(&mut bytes);
        bytes.extend([0; 8]);
        let mut bits = Bits::new(&bytes[..], 0);
        assert_eq!(bits.take(3), 5);
        for value in values() {
            assert_eq!(bits.take_wide(width(value)), value);
            assert_eq!(bits.take_golomb(value as u32 % 5), value);
        }
    }
}
