//! Trigonometry and vectors in fixed point, for the unit sphere. Angles are in radians.

use super::arithmetic::{count_while, divide, product};
use super::length::length;
use crate::wire::bits::width;

/// The bits after the binary point. On the earth, the last is 23 nanometres.
pub const FRACTION: u32 = 48;
/// The radius, and one radian.
pub const ONE: i64 = 1 << FRACTION;
/// π times 2^60.
pub const PI_60: i64 = 0x3243_f6a8_885a_308d;
/// Half a turn.
pub const PI: i64 = PI_60 >> (60 - FRACTION);
/// No angle is larger than this, which is some ten turns.
pub const MAX_ANGLE: i64 = 64 * ONE;
/// The bits of a position along a chord.
pub const ALONG_BITS: u32 = 30;

/// A vector in space.
pub type Xyz = [i64; 3];

/// `a * b`.
#[inline(never)]
pub fn times(a: i64, b: i64) -> i64 {
    (product(a, b) >> FRACTION) as i64
}

/// The sine, from its Taylor series. The error is below 1e-9 and smooth, so the difference of two
/// sines is good to eight digits however close they are.
#[inline(never)]
pub fn sine(angle: i64) -> i64 {
    const TERMS: [i64; 7] =
        [ONE / 6_227_020_800, ONE / 39_916_800, ONE / 362_880, ONE / 5040, ONE / 120, ONE / 6, ONE];
    let mut size = angle.unsigned_abs().min(MAX_ANGLE as u64) as i64;
    let mut negative = angle < 0;
    while size > PI {
        (size, negative) = (size.wrapping_sub(PI), !negative);
    }
    let size = size.min(PI.wrapping_sub(size));
    let square = times(size, size);
    let sum = TERMS.iter().fold(0, |sum, term| term.wrapping_sub(times(sum, square)));
    times(sum, if negative { size.wrapping_neg() } else { size })
}

/// The cosine.
pub fn cosine(angle: i64) -> i64 {
    sine((PI / 2).wrapping_sub(angle))
}

/// The chord of an arc of up to half a turn.
pub fn chord(arc: i64) -> i64 {
    sine(arc / 2).wrapping_mul(2)
}

/// The arc of a chord, good to five digits.
pub fn arc(chord: i64) -> i64 {
    const COARSE: u32 = FRACTION - 24;
    if chord < ONE >> 6 {
        return chord;
    }
    let arc = |count: u64| (count << COARSE) as i64;
    arc(count_while((PI >> COARSE) as u64, |count| self::chord(arc(count)) < chord))
}

/// The distance from the origin to the straight line from `a` to `b`, and how far along it the
/// closest point is, up to 2^[`ALONG_BITS`].
pub fn to_chord(a: &Xyz, b: &Xyz) -> (i64, i64) {
    let edge = [b[0].wrapping_sub(a[0]), b[1].wrapping_sub(a[1]), b[2].wrapping_sub(a[2])];
    let dot = |vector: &Xyz| {
        edge.iter().zip(vector).fold(0i128, |sum, (&u, &v)| sum.wrapping_add(product(u, v)))
    };
    let whole = dot(&edge).max(1);
    let part = dot(a).wrapping_neg().max(0).min(whole);
    let high = (whole >> 64) as u64;
    let bits = if high == 0 { width(whole as u64) } else { width(high).wrapping_add(64) };
    let leading = |value: i128| value.wrapping_shr(bits.saturating_sub(32)) as u64;
    let along = divide(leading(part) << ALONG_BITS, leading(whole)).0 as i64;
    let at = |axis: usize| a[axis].wrapping_add((product(along, edge[axis]) >> ALONG_BITS) as i64);
    (length([length([at(0), at(1)]) as i64, at(2)]) as i64, along)
}

#[cfg(test)]
mod tests {
    use super::*;
    extern crate std;

    #[test]
    fn sines_and_arcs_agree_with_floating_point() {
        let real = |fixed: i64| fixed as f64 / ONE as f64;
        for angle in (-2000..2000).map(|count| count * (ONE / 97)) {
            assert!((real(sine(angle)) - real(angle).sin()).abs() < 1e-9, "{angle}");
        }
        for angle in (1..40).flat_map(|shift| [(PI - ONE / 100) >> (shift - 1), ONE >> shift]) {
            assert!(
                (real(arc(chord(angle))) / real(angle) - 1.0).abs()
                    < 1e-2f64.min(2e-5 + 4.0 / angle as f64)
            );
        }
    }
}
