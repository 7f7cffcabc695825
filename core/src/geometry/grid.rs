//! From a user's numbers to the blob's integers, and back.
//!
//! Values are stored in whole *steps*. A step is a whole number of *units*, and a unit is a power
//! of ten, so decimal input and decimal queries convert without error.
//!
//! A raster's x and y are stored as cell numbers instead. A step is then a cell, and a unit is a
//! fraction of it.

use zerocopy::little_endian::{F64, I32, I64, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::arithmetic::{THUMB_2, divide, product, tenth};

/// A mesh spans at most this many steps along an axis or in a column.
pub const MAX_STEPS: u64 = 1 << 40;
/// Below this many units, one rounded `f64` product finds the decimal that was typed.
pub const EXACT_UNITS: f64 = (1u64 << 51) as f64;
/// Stands for a missing value wherever steps are handed on. No column stores it.
pub const NO_VALUE: u64 = 1 << 63;
/// A query within this many units of a line through the middles of cells is on that line, because
/// a float can only come near a middle.
pub const CELL_MARGIN: u32 = 2;
/// The top bits of [`Scale::exponent`] in a scale of cells. The others are the phase.
pub const OF_CELLS: i32 = i32::MIN;
/// Queries are clamped to this many units from zero, which is twice as far as any mesh reaches.
pub(crate) const FAR: i64 = 1 << 62;

/// The meaning of a stored integer: `(origin + steps) * per_step * 10^exponent`.
///
/// In a scale of cells it is `((origin + steps) * per_step + phase) / power`. The scales of x and y
/// then share only `per_step`, so their steps may differ in length.
#[derive(Clone, Copy, Debug, PartialEq, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Scale {
    /// The steps from zero to the least value.
    pub origin: I64,
    /// `10^|exponent|`, so that readers need no table of powers. For cells, the units in a length of
    /// 1, from 2 to below 2^53.
    pub power: F64,
    /// The units in a step: at least 1 and below 2^31.
    pub per_step: U32,
    /// The unit's power of ten, or [`OF_CELLS`] plus the phase.
    pub exponent: I32,
}

/// The bits of a column's coding. Each is the [`feature`](crate::raw::feature) that it needs.
pub mod coding {
    /// Step 0 stands for a missing value.
    pub const MISSING: u8 = crate::raw::feature::MISSING as u8;
}

/// A column's stored `steps`, or [`NO_VALUE`] if its [`coding`] makes them that.
#[inline(always)]
pub fn marked(steps: u64, coding: u8) -> u64 {
    if steps == 0 && coding & coding::MISSING != 0 { NO_VALUE } else { steps }
}

static TENS: [u32; 10] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000];

fn round(value: f64) -> i64 {
    (value + 0.5f64.copysign(value)) as i64
}

/// `a * b`, or `None` if that overflows.
#[inline(never)]
pub(crate) fn checked_product(a: i64, b: i64) -> Option<i64> {
    match (i32::try_from(a), i32::try_from(b)) {
        (Ok(a), Ok(b)) if THUMB_2 => Some(i64::from(a) * i64::from(b)),
        _ => product(a, b).try_into().ok(),
    }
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

/// `|value| * float / 10^digits` rounded to the nearest integer, or `None` if that overflows. The
/// float comes as its bits, and is from 1 to below 2^53. Every operation is exact.
#[inline(always)]
fn times_float(value: i64, float: u64, mut digits: u32) -> Option<i64> {
    let significand = (float & ((1 << 52) - 1) | 1 << 52) as i64;
    let dropped = 1075u32.wrapping_sub((float >> 52) as u32) & 63;
    // Each ten is a two and a five, and without the twos the product mostly fits a word.
    let twice =
        product(value, significand << 1).unsigned_abs() >> dropped.wrapping_add(digits).min(127);
    let (mut high, mut low) = ((twice >> 64) as u64, twice as u64);
    while digits > 0 {
        let now = digits.min(9);
        let divisor = u64::from(*TENS.get(now as usize)? >> now);
        let mut middle = 0;
        if high != 0 {
            let mut rest;
            (high, rest) = divide(high, divisor);
            (middle, rest) = divide(rest << 32 | low >> 32, divisor);
            low = rest << 32 | u64::from(low as u32);
        }
        (low, digits) = (middle << 32 | divide(low, divisor).0, digits.wrapping_sub(now));
    }
    (high == 0).then_some((low.checked_add(1)? >> 1) as i64)
}

impl Scale {
    /// In a scale of cells, the units from a multiple of the step up to the middle of a cell.
    #[inline(always)]
    pub fn phase(&self) -> Option<u32> {
        let phase = (self.exponent.get() ^ OF_CELLS) as u32;
        (phase < 1 << 30).then_some(phase)
    }

    /// The nearest whole number of units to `value`, saturating. NaN is very far away.
    #[inline]
    pub fn to_units(&self, value: f64) -> i64 {
        let power = self.power.get();
        let scaled = if self.exponent.get() <= 0 { value * power } else { value / power };
        if scaled.abs() < EXACT_UNITS {
            round(scaled)
        } else if scaled.is_nan() {
            i64::MAX
        } else if self.exponent.get() <= 0 && power <= 1e18 && self.phase().is_none() {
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
        let whole = self.origin.get().wrapping_add_unsigned(steps);
        whole
            .wrapping_mul(self.per_step.get().into())
            .wrapping_add(self.phase().unwrap_or(0).into())
    }

    /// A number of units as a user's number.
    #[inline]
    pub fn real(&self, units: f64) -> f64 {
        if self.exponent.get() <= 0 { units / self.power.get() } else { units * self.power.get() }
    }

    /// The user's number that `steps` stands for, which is NaN for [`NO_VALUE`].
    #[inline]
    pub fn value(&self, steps: u64) -> f64 {
        if steps == NO_VALUE {
            return f64::NAN;
        }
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
        let Some(phase) = self.phase() else { return self.floor(units) };
        let (steps, rest) =
            self.floor(units.saturating_add(i64::from(CELL_MARGIN) - i64::from(phase)));
        (steps, if rest > 2 * CELL_MARGIN { rest - CELL_MARGIN } else { 0 })
    }

    #[inline]
    fn floor(&self, units: i64) -> (i64, u32) {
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

    /// As [`split`](Self::split), for `value / 10^decimals` on a decimal scale.
    #[inline(never)]
    pub(crate) fn split_fixed(&self, value: i64, decimals: i8) -> (i64, u32) {
        let digits = self.exponent.get().wrapping_add(decimals.into()).wrapping_neg();
        // A 32-bit value with no fewer decimals than a step that is a power of ten needs no
        // division.
        if let (Ok(value), 0..=9) = (i32::try_from(value), digits) {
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
        self.floor(shift_decimal(value, digits).unwrap_or(i64::MAX ^ (value >> 63)))
    }

    /// As [`split_fixed`](Self::split_fixed), for a scale of cells.
    #[inline(never)]
    pub(crate) fn split_fixed_cells(&self, value: i64, decimals: i8) -> (i64, u32) {
        let power = u64::from_le_bytes(self.power.to_bytes());
        let whole = shift_decimal(value, i32::from(decimals.min(0)).wrapping_neg());
        let size = whole.and_then(|whole| times_float(whole, power, decimals.max(0) as u32));
        let size = size.unwrap_or(FAR);
        self.split(if value < 0 { size.wrapping_neg() } else { size })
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

    /// The point at (x, y) / 10^`decimals` on a decimal grid, using no floating point.
    #[inline(always)]
    pub(crate) fn from_fixed([across, up]: &[Scale; 2], x: i64, y: i64, decimals: i8) -> Self {
        Self::new([across.split_fixed(x, decimals), up.split_fixed(y, decimals)])
    }

    /// As [`from_fixed`](Self::from_fixed), on a grid of cells.
    #[inline(always)]
    pub(crate) fn among_cells([across, up]: &[Scale; 2], x: i64, y: i64, decimals: i8) -> Self {
        Self::new([across.split_fixed_cells(x, decimals), up.split_fixed_cells(y, decimals)])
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
mod tests;
