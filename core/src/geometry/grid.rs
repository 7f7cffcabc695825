//! From a user's numbers to the blob's integers, and back.
//!
//! Values are stored in whole *steps*. A step is a whole number of *units*, and a unit is a power
//! of ten, so decimal input and decimal queries convert without error.

use zerocopy::little_endian::{F64, I32, I64, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::arithmetic::{divide, product, tenth};

/// A mesh spans at most this many steps along an axis or in a column.
pub const MAX_STEPS: u64 = 1 << 40;
/// Below this many units, one rounded `f64` product finds the decimal that was typed.
pub const EXACT_UNITS: f64 = (1u64 << 51) as f64;
/// Queries are clamped to this many units from zero, which is twice as far as any mesh reaches.
const FAR: i64 = 1 << 62;

/// The meaning of a stored integer: `(origin + steps) * per_step * 10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Scale {
    /// The steps from zero to the least value.
    pub origin: I64,
    /// `10^|exponent|`, so that readers need no table of powers.
    pub power: F64,
    /// The units in a step: at least 1 and below 2^31.
    pub per_step: U32,
    /// The unit's power of ten.
    pub exponent: I32,
}

fn round(value: f64) -> i64 {
    (value + 0.5f64.copysign(value)) as i64
}

/// `a * b`, or `None` if that overflows.
#[inline(never)]
pub(crate) fn checked_product(a: i64, b: i64) -> Option<i64> {
    product(a, b).try_into().ok()
}

/// `value * 10^digits` rounded to the nearest integer, or `None` if that overflows.
#[inline(always)]
pub(crate) fn shift_decimal(value: i64, digits: i32) -> Option<i64> {
    if digits == 0 { Some(value) } else { shift_decimal_by_some(value, digits) }
}

#[inline(never)]
fn shift_decimal_by_some(mut value: i64, digits: i32) -> Option<i64> {
    for _ in 0..digits.min(20) {
        value = checked_product(10, value)?;
    }
    if digits < 0 {
        let Some(power) = shift_decimal(1, digits.saturating_neg()) else { return Some(0) };
        let (size, _) = divide(value.unsigned_abs().wrapping_add(power as u64 / 2), power as u64);
        value = if value < 0 { (size as i64).wrapping_neg() } else { size as i64 };
    }
    Some(value)
}

impl Scale {
    /// The nearest whole number of units to `value`, saturating. NaN is very far away.
    #[inline]
    pub fn to_units(&self, value: f64) -> i64 {
        let power = self.power.get();
        let scaled = if self.exponent.get() <= 0 { value * power } else { value / power };
        if scaled.abs() < EXACT_UNITS {
            round(scaled)
        } else if scaled.is_nan() {
            i64::MAX
        } else if self.exponent.get() <= 0 && power <= 1e18 {
            // The product has run out of digits, so only the fraction goes through it.
            let whole = value as i64;
            whole.saturating_mul(power as i64).saturating_add(round((value - whole as f64) * power))
        } else {
            round(scaled)
        }
    }

    /// `steps` from the origin, in units from zero.
    #[inline]
    pub fn units(&self, steps: u64) -> i64 {
        self.origin.get().wrapping_add_unsigned(steps).wrapping_mul(self.per_step.get().into())
    }

    /// A number of units as a user's number.
    #[inline]
    pub fn real(&self, units: f64) -> f64 {
        if self.exponent.get() <= 0 { units / self.power.get() } else { units * self.power.get() }
    }

    /// The user's number that `steps` stands for.
    #[inline]
    pub fn value(&self, steps: u64) -> f64 {
        let units = self.units(steps);
        let power = self.power.get();
        if units.unsigned_abs() >> 53 != 0 && self.exponent.get() < 0 && power <= 1e18 {
            // Converting the units whole would round twice.
            let whole = units.checked_div(power as i64).unwrap_or(0);
            let rest = units.wrapping_sub(whole.wrapping_mul(power as i64));
            return whole as f64 + rest as f64 / power;
        }
        self.real(units as f64)
    }

    /// The size of a step.
    pub fn step(&self) -> f64 {
        self.real(self.per_step.get().into())
    }

    /// Units from zero, as whole steps from the origin and the units left over.
    #[inline]
    pub fn split(&self, units: i64) -> (i64, u32) {
        // Floor division, done unsigned.
        let units = units.clamp(-FAR, FAR);
        let per_step = self.per_step.get();
        let flip = units >> 63;
        let (steps, rest) = divide((units ^ flip) as u64, per_step.into());
        (
            (steps as i64 ^ flip).wrapping_sub(self.origin.get()),
            (rest as u32 ^ flip as u32).wrapping_add(per_step & flip as u32),
        )
    }

    /// As [`split`](Self::split), for `value / 10^decimals`.
    #[inline(never)]
    pub(crate) fn split_fixed(&self, value: i64, decimals: i8) -> (i64, u32) {
        let digits = self.exponent.get().wrapping_add(decimals.into()).wrapping_neg();
        // A 32-bit value with no fewer decimals than a step that is a power of ten needs no
        // division.
        if let (Ok(value), 0..=9) = (i32::try_from(value), digits) {
            static TENS: [u32; 10] = [
                1,
                10,
                100,
                1_000,
                10_000,
                100_000,
                1_000_000,
                10_000_000,
                100_000_000,
                1_000_000_000,
            ];
            let factor = TENS[digits as usize];
            let mut size = (value ^ value >> 31) as u32;
            let mut covered = factor;
            while covered < self.per_step.get().min(1_000_000_000) {
                (size, covered) = (tenth(size), covered.wrapping_mul(10));
            }
            if covered == self.per_step.get() {
                let steps = size as i32 ^ value >> 31;
                let rest = (value as u32)
                    .wrapping_mul(factor)
                    .wrapping_sub((steps as u32).wrapping_mul(covered));
                return (i64::from(steps).wrapping_sub(self.origin.get()), rest);
            }
        }
        self.split(shift_decimal(value, digits).unwrap_or(i64::MAX ^ (value >> 63)))
    }
}

/// A query position, on the grid of the mesh that made it.
///
/// Make one with [`Mesh::point`](crate::Mesh::point) or
/// [`Mesh::point_fixed`](crate::Mesh::point_fixed). It is finer than the grid of the vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Point {
    /// Whole steps from the origin.
    pub(crate) cell: [i64; 2],
    /// The units left over.
    pub(crate) rest: [u32; 2],
}

impl Point {
    #[inline]
    pub(crate) fn new([x, y]: [(i64, u32); 2]) -> Self {
        Self { cell: [x.0, y.0], rest: [x.1, y.1] }
    }

    /// The point at (x, y) on a grid with these scales.
    #[inline(always)]
    pub(crate) fn from_float([across, up]: &[Scale; 2], x: f64, y: f64) -> Self {
        Self::new([across.split(across.to_units(x)), up.split(up.to_units(y))])
    }

    /// The point at (x, y) / 10^`decimals` on a grid with these scales, using no floating point.
    #[inline(always)]
    pub(crate) fn from_fixed([across, up]: &[Scale; 2], x: i64, y: i64, decimals: i8) -> Self {
        Self::new([across.split_fixed(x, decimals), up.split_fixed(y, decimals)])
    }

    /// The same longitude within the first `turn` steps of the grid, which make 360 degrees. A
    /// point that is a thousand turns away, as NaN is, stays there; so does any if `turn` is 0.
    #[inline]
    pub(crate) fn wrapped(mut self, turn: u64) -> Self {
        let x = self.cell[0];
        if x as u64 >= turn && x.unsigned_abs() >> 10 < turn {
            self.cell[0] = divide((turn << 10).wrapping_add_signed(x), turn).1 as i64;
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scale(origin: i64, per_step: u32, exponent: i32, power: f64) -> Scale {
        let origin = origin.into();
        let per_step = per_step.into();
        Scale { origin, per_step, exponent: exponent.into(), power: power.into() }
    }

    #[test]
    fn decimals_convert_exactly() {
        let micro = scale(0, 1000, -9, 1e9);
        assert_eq!(micro.to_units(-73.932695691), -73_932_695_691);
        assert_eq!(micro.split(-1), (-1, 999));
        assert_eq!(micro.split(2001), (2, 1));
        assert_eq!(micro.value(300_000), 0.3);
    }

    #[test]
    fn fixed_points_split_as_their_units_do() {
        for (per_step, exponent) in [(10_000_000, -13), (25_000, -6), (1, 0), (1_000_000_000, -9)] {
            let grid = scale(-977, per_step, exponent, 1.0);
            for value in [0, 1, -1, 249, -250, 7_654_321, i32::MIN.into(), i32::MAX.into(), 1 << 33]
            {
                for decimals in -2..15 {
                    let units = shift_decimal(value, -exponent - i32::from(decimals))
                        .unwrap_or(i64::MAX ^ value >> 63);
                    assert_eq!(
                        grid.split_fixed(value, decimals),
                        grid.split(units),
                        "{value}, {decimals}"
                    );
                }
            }
        }
    }

    #[test]
    fn seventeen_digits_round_trip() {
        let value = 6_000_000.123_456_789_f64;
        let fine = scale(60_000_000_000_000_000, 1, -10, 1e10);
        assert_eq!(fine.value(fine.split(fine.to_units(value)).0 as u64), value);
    }

    #[test]
    fn decimal_shifts_round_and_overflow() {
        assert_eq!(shift_decimal(-1250, -2), Some(-13));
        assert_eq!(shift_decimal(1249, -2), Some(12));
        assert_eq!(shift_decimal(7, 3), Some(7000));
        assert_eq!(shift_decimal(7, 19), None);
        assert_eq!(shift_decimal(i64::MAX, -400), Some(0));
    }
}
