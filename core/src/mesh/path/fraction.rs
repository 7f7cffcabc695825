//! Places along a segment: exact ratios for ordering them, and fixed point for reporting them.

use core::cmp::Ordering;

use crate::geometry::arithmetic::{divide, product};

/// How far along a segment a place is, from [`START`](Self::START) to [`END`](Self::END).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Along(pub(super) u64);

impl Along {
    pub(super) const BITS: u32 = 62;
    /// The segment's first point.
    pub const START: Self = Self(0);
    /// Its last point.
    pub const END: Self = Self(1 << Self::BITS);

    /// The share of the segment that lies before the place, from 0 to 1.
    pub fn fraction(self) -> f64 {
        self.0 as f64 / Self::END.0 as f64
    }

    /// That share of `whole`, rounded, using no floating point. With the segment's length this is
    /// the distance to the place, and with its change in x or y the offset.
    pub fn of(self, whole: i64) -> i64 {
        (product(whole, self.0 as i64).wrapping_add(1 << (Self::BITS - 1)) >> Self::BITS) as i64
    }

    /// The share of a number of up to 124 bits, rounded down.
    pub(super) fn of_wide(self, whole: i128) -> i128 {
        let (high, low) = ((whole >> Self::BITS) as i64, whole as u64 & (Self::END.0 - 1));
        product(high, self.0 as i64).wrapping_add(product(low as i64, self.0 as i64) >> Self::BITS)
    }

    /// `part / whole`, rounded down, for a `whole` below 2^127.
    #[inline(never)]
    pub(super) fn ratio(mut part: u128, whole: u128) -> Self {
        if part >= whole {
            return Self::END;
        }
        let (mut quotient, mut left) = (0u64, Self::BITS);
        // Long division, with digits as long as 64-bit arithmetic has room for.
        let room = u64::try_from(whole).map_or(0, u64::leading_zeros);
        while left > 0 {
            let bits = room.clamp(1, Self::BITS).min(left);
            let digit;
            if room > 0 {
                let rest;
                (digit, rest) = divide((part as u64).wrapping_shl(bits), whole as u64);
                part = rest.into();
            } else {
                part <<= 1;
                digit = u64::from(part >= whole);
                part = part.checked_sub(whole).unwrap_or(part);
            }
            (quotient, left) = (quotient.wrapping_shl(bits) | digit, left.wrapping_sub(bits));
        }
        Self(quotient)
    }
}

/// An exact share of a segment, from 0 to 1.
#[derive(Clone, Copy)]
pub struct Fraction {
    part: u128,
    whole: u128,
    /// The value in 2^-16, within `ROUGH_ERROR`. It settles nearly every comparison.
    rough: u32,
}

const ROUGH_BITS: u32 = 16;
const ROUGH_ERROR: u32 = 3;

impl Fraction {
    pub const ZERO: Self = Self { part: 0, whole: 1, rough: 0 };
    pub const ONE: Self = Self { part: 1, whole: 1, rough: 1 << ROUGH_BITS };

    /// For a `part` no greater than `whole`, which is not zero.
    #[inline(always)]
    pub fn new(part: u128, whole: u128) -> Self {
        let [mut top, mut bottom] = [part, whole];
        while bottom >> 64 != 0 {
            (top, bottom) = (top >> 32, bottom >> 32);
        }
        if bottom >> 32 != 0 {
            let dropped = 32u32.wrapping_sub((bottom as u64).leading_zeros());
            (top, bottom) = (
                (top as u64).wrapping_shr(dropped).into(),
                (bottom as u64).wrapping_shr(dropped).into(),
            );
        }
        let dropped = (32 - ROUGH_BITS).saturating_sub((bottom as u32).leading_zeros());
        let leading = |value: u128| (value as u32).wrapping_shr(dropped);
        let rough = (leading(top) << ROUGH_BITS).checked_div(leading(bottom)).unwrap_or(0);
        Self { part, whole, rough }
    }

    pub fn along(&self) -> Along {
        Along::ratio(self.part, self.whole)
    }

    /// Places that are near this one: one that is not after it, and one that is not before it.
    pub fn bracket(&self) -> [Along; 2] {
        let at =
            |rough: u32| Along(u64::from(rough.min(1 << ROUGH_BITS)) << (Along::BITS - ROUGH_BITS));
        [at(self.rough.saturating_sub(ROUGH_ERROR)), at(self.rough.saturating_add(ROUGH_ERROR))]
    }

    #[inline(never)]
    fn compare_exactly(&self, other: &Self) -> Ordering {
        // The triangles on the two sides of an edge give the same numbers.
        if self.whole == other.whole {
            return self.part.cmp(&other.part);
        }
        wide_product(self.part, other.whole).cmp(&wide_product(other.part, self.whole))
    }
}

/// The high and the low half of `a * b`.
#[inline(never)]
fn wide_product(a: u128, b: u128) -> (u128, u128) {
    let halves = |value: u128| (value >> 64, u128::from(value as u64));
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    let (carry, lowest) = halves(a_low.wrapping_mul(b_low));
    let (first, middle) = halves(a_high.wrapping_mul(b_low).wrapping_add(carry));
    let (second, middle) = halves(a_low.wrapping_mul(b_high).wrapping_add(middle));
    (a_high.wrapping_mul(b_high).wrapping_add(first).wrapping_add(second), middle << 64 | lowest)
}

impl Ord for Fraction {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        if self.rough.abs_diff(other.rough) > 2 * ROUGH_ERROR {
            self.rough.cmp(&other.rough)
        } else {
            self.compare_exactly(other)
        }
    }
}

impl PartialOrd for Fraction {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Fraction {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_has_one_value_however_large_its_terms() {
        for (part, whole) in [(0, 5), (1, 3), (2, 7), (65_534, 65_535), (9, 9)] {
            let plain = Fraction::new(part, whole);
            assert_eq!(u128::from(plain.along().0), (part << Along::BITS) / whole);
            for factor in (1..70).map(|power| 3u128.pow(power)) {
                let large = Fraction::new(part * factor, whole * factor);
                assert!(large == plain && large.along() == plain.along());
                assert!(part == 0 || Fraction::new(part * factor - 1, whole * factor) < plain);
                let [before, after] = large.bracket();
                assert!(before <= plain.along() && plain.along() <= after);
            }
        }
    }
}
