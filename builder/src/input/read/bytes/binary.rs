//! Numbers as binary formats store them.

use super::widen::widen;

/// A type of number, with its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Signed(usize),
    Unsigned(usize),
    /// Of 2, 4 or 8 bytes.
    Float(usize),
}

impl Number {
    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// The value of `bytes`, which has this size.
    #[inline]
    pub fn decode(self, bytes: &[u8], big_endian: bool) -> f64 {
        self.value(bits(bytes, big_endian))
    }

    /// The value of these `bits`, with none set beyond its size. A single-precision float is taken
    /// for its shortest decimal.
    #[inline]
    pub fn value(self, bits: u64) -> f64 {
        match self {
            Self::Unsigned(_) => bits as f64,
            Self::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Self::Float(2) => half(bits),
            Self::Float(4) => widen(f32::from_bits(bits as u32)),
            Self::Float(_) => f64::from_bits(bits),
        }
    }
}

/// Up to eight bytes as one word.
#[inline]
pub fn bits(bytes: &[u8], big_endian: bool) -> u64 {
    let join = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, join) } else { bytes.iter().rfold(0, join) }
}

fn half(bits: u64) -> f64 {
    let fraction = (bits & 0x3ff) as f64;
    let size = match bits >> 10 & 0x1f {
        0 => fraction / f64::from(1 << 24),
        0x1f if fraction == 0.0 => f64::INFINITY,
        0x1f => f64::NAN,
        exponent => (1024.0 + fraction) * (1u64 << exponent) as f64 / f64::from(1 << 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
