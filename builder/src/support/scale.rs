//! Choosing the grid that numbers are stored on.
//!
//! A float stands for its shortest decimal form. If all the values are multiples of a power of ten
//! that leaves at most 2^40 steps across them, that is the step and nothing is lost.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{EXACT_UNITS, MAX_STEPS, Scale, coding};

use super::outliers::Outliers;

/// The largest magnitude of a coordinate or a value.
pub const MAX_MAGNITUDE: f64 = 1e100;
/// The finest and the coarsest power of ten that a step may have.
const EXPONENTS: RangeInclusive<i32> = -130..=100;
/// A grid that cannot be exact has at least this many steps.
const ENOUGH_STEPS: f64 = (1u64 << 30) as f64;
/// A value is at most this many units from zero.
const MAX_UNITS: f64 = (1u64 << 61) as f64;

fn power_of_ten(exponent: i32) -> f64 {
    // Parsing rounds correctly on every platform, which `powi` does not promise.
    format!("1e{exponent}").parse().unwrap_or(f64::NAN)
}

/// The digits of a float's shortest decimal form, and the power of ten of the last one.
fn shortest(value: f64) -> (u64, i32) {
    let text = format!("{:e}", value.abs());
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    (digits.replace('.', "").parse().unwrap_or(0), exponent.parse().unwrap_or(0) - decimals)
}

/// The spacing of a grid: `digits * 10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    digits: u32,
    exponent: i32,
}

impl Step {
    /// The step that a user asked for, unless it is not positive or has too many digits.
    pub fn new(step: f64) -> Option<Self> {
        let (digits, exponent) = shortest(step);
        let usable = step > 0.0
            && step.is_finite()
            && digits < 1_000_000_000
            && EXPONENTS.contains(&exponent);
        usable.then_some(Self { digits: digits as u32, exponent })
    }

    /// Every power of ten that can be a step, finest first.
    pub fn powers_of_ten() -> impl Iterator<Item = Self> {
        EXPONENTS.map(|exponent| Self { digits: 1, exponent })
    }

    /// The steps in 360 degrees, if that is a whole number and a float resolves a step that far out.
    pub fn in_a_turn(self) -> Option<i64> {
        let scaled =
            36 * 10i64.pow(u32::try_from(1 - self.exponent).ok().filter(|&digits| digits <= 13)?);
        (scaled % i64::from(self.digits) == 0).then(|| scaled / i64::from(self.digits))
    }

    /// The power of ten nearest to this one that [divides a turn](Self::in_a_turn).
    pub fn for_degrees(self) -> Self {
        Self { digits: 1, exponent: self.exponent.clamp(-12, 1) }
    }

    /// Its size.
    pub fn value(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::NAN)
    }
}

/// The range of a stream of numbers, and the finest decimal digit in them.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Spread {
    /// The least.
    pub min: f64,
    /// The greatest.
    pub max: f64,
    /// The power of ten of the finest digit, while that can still matter.
    exponent: Option<i32>,
    /// `10^|exponent|`.
    power: f64,
    /// The digits no longer fit a grid, whatever else comes.
    hopeless: bool,
    /// How many were NaN.
    pub missing: u64,
    pub outliers: Outliers,
}

impl Default for Spread {
    fn default() -> Self {
        Self {
            min: f64::INFINITY,
            max: f64::NEG_INFINITY,
            exponent: None,
            power: 1.0,
            hopeless: false,
            missing: 0,
            outliers: Outliers::default(),
        }
    }
}

impl Spread {
    /// Takes in a finite value, or NaN for a missing one.
    #[inline]
    pub fn add(&mut self, value: f64) {
        if value.is_nan() {
            self.missing += 1;
            return;
        }
        self.outliers.add(value);
        (self.min, self.max) = (self.min.min(value), self.max.max(value));
        let whole = |scaled: f64| (scaled + 0.5f64.copysign(scaled)) as i64 as f64;
        let known = match self.exponent {
            Some(-22..=0) => whole(value * self.power) / self.power == value,
            Some(1..=22) => whole(value / self.power) * self.power == value,
            _ => false,
        };
        if !(known || self.hopeless || value == 0.0) {
            self.add_digits(value);
        }
    }

    #[cold]
    fn add_digits(&mut self, value: f64) {
        let (_, found) = shortest(value);
        if self.exponent.is_none_or(|exponent| found < exponent) {
            (self.exponent, self.power) = (Some(found), power_of_ten(found.abs()));
        }
        let steps = (self.max - self.min)
            * if self.exponent < Some(0) { self.power } else { 1.0 / self.power };
        self.hopeless = steps > 2.0 * MAX_STEPS as f64;
    }

    /// Takes in what another has seen.
    pub fn merge(&mut self, other: &Self) {
        (self.min, self.max) = (self.min.min(other.min), self.max.max(other.max));
        self.hopeless |= other.hopeless;
        self.missing += other.missing;
        self.outliers.merge(&other.outliers);
        if other.exponent.is_some_and(|theirs| self.exponent.is_none_or(|ours| theirs < ours)) {
            (self.exponent, self.power) = (other.exponent, other.power);
        }
    }

    fn range(&self) -> [f64; 2] {
        if self.min <= self.max { [self.min, self.max] } else { [0.0; 2] }
    }
}

/// The largest distance across any of `spreads`, and the largest magnitude in them.
fn reach(spreads: &[Spread]) -> (f64, f64) {
    let ranges = spreads.iter().map(Spread::range);
    ranges.fold((0.0, 0.0), |(across, far), [min, max]| {
        (across.max(max - min), far.max(max).max(-min))
    })
}

/// Whether a scale that was read from a blob is one that a build could have written.
pub fn is_sound(scale: &Scale) -> bool {
    let per_step = scale.per_step.get();
    let digits = scale.exponent.get().unsigned_abs();
    let reach = scale.origin.get().unsigned_abs().saturating_mul(per_step.into());
    let power = format!("1e{digits}").parse().ok().filter(|power: &f64| power.is_finite());
    (1..1 << 31).contains(&per_step) && reach <= 1 << 62 && power == Some(scale.power.get())
}

impl Step {
    /// Whether a grid of this step can hold `spreads`.
    pub fn fits(self, spreads: &[Spread]) -> bool {
        let (across, far) = reach(spreads);
        let unit = power_of_ten(self.exponent);
        // Far from zero, a difference of floats is off by part of a step.
        (across / self.value()).round() <= MAX_STEPS as f64 && far / unit <= MAX_UNITS
    }

    /// The step that was asked for, or else the exact one, or else the coarsest that is fine enough.
    pub fn choose(what: &str, spreads: &[Spread], asked: Option<f64>) -> crate::Result<Self> {
        let inexact = Self::inexact(spreads);
        let step = asked.and_then(Self::new).or(Self::exact(spreads)).unwrap_or(inexact[0]);
        if step.fits(spreads) {
            return Ok(step);
        }
        let step = step.value();
        let finest = inexact[inexact.len() - 1].value();
        Err(crate::Error::Options(format!(
            "a precision of {step:e} needs over 2^40 steps for {what}; use {finest:e} or coarser"
        )))
    }

    /// The step that keeps `spreads` exactly, if there is one.
    pub fn exact(spreads: &[Spread]) -> Option<Self> {
        let exponent = spreads.iter().filter_map(|spread| spread.exponent).min().unwrap_or(0);
        let step = Self { digits: 1, exponent };
        let possible =
            EXPONENTS.contains(&exponent) && spreads.iter().all(|spread| !spread.hopeless);
        (possible && step.fits(spreads)).then_some(step)
    }

    /// The powers of ten that give from 2^30 to 2^40 steps, coarsest first. There is at least one.
    pub fn inexact(spreads: &[Spread]) -> Vec<Self> {
        let fitting = Self::powers_of_ten().filter(|step| step.fits(spreads));
        let mut steps: Vec<Self> = fitting.take(4).collect();
        let enough =
            steps.iter().filter(|step| reach(spreads).0 / step.value() >= ENOUGH_STEPS).count();
        steps.truncate(enough.max(1));
        steps.reverse();
        steps
    }
}

/// Rounds numbers to a grid.
#[derive(Clone, Copy, Debug)]
pub struct Quantiser {
    /// The grid, with units as fine as a float can tell apart.
    pub fine: Scale,
    /// The same grid, with the largest units that express it.
    pub coarse: Scale,
    /// The bits of a column's [`coding`] that the values need.
    pub coding: u8,
    /// The steps in a length of 1.
    density: f64,
    /// A value that is closer than this to a step, by a product in floats, is sure to round to it.
    certain: f64,
}

impl Quantiser {
    /// The quantiser of a grid that has only one scale.
    pub fn on(scale: Scale) -> Self {
        Self::new(scale, scale, 0)
    }

    fn new(fine: Scale, coarse: Scale, coding: u8) -> Self {
        // A value is rounded to a unit first, which may move it by half of one.
        let certain = (0.49 - 0.5 / f64::from(fine.per_step.get())).max(0.2);
        let certain = if fine.phase().is_none() { certain } else { 0.0 };
        Self { fine, coarse, coding, density: 1.0 / fine.step(), certain }
    }

    /// One quantiser for each of `spreads`, all with the same step and unit. The step must fit.
    pub fn for_each<const N: usize>(spreads: &[Spread; N], step: Step) -> [Self; N] {
        Self::reaching(spreads, step, 0.0)
    }

    /// As [`for_each`](Self::for_each), with units that a float can still resolve at `far` from
    /// zero.
    pub fn reaching<const N: usize>(spreads: &[Spread; N], step: Step, far: f64) -> [Self; N] {
        let far = far.max(reach(spreads).1);
        let usable = |&extra: &i32| {
            let per_step = u64::from(step.digits) * 10u64.pow(extra as u32);
            per_step < 1 << 31 && far / power_of_ten(step.exponent - extra) < EXACT_UNITS
        };
        let extra = (1..=9).take_while(usable).last().unwrap_or(0);
        spreads.map(|spread| {
            let scale = |extra: i32, origin_steps: i64| {
                let per_step = step.digits * 10u32.pow(extra as u32);
                let exponent = step.exponent - extra;
                Scale {
                    origin: origin_steps.into(),
                    per_step: per_step.into(),
                    exponent: exponent.into(),
                    power: power_of_ten(exponent.abs()).into(),
                }
            };
            let lacks = spread.missing > 0;
            let origin = nearest_step(&scale(extra, 0), spread.range()[0]) - i64::from(lacks);
            let coding = if lacks { coding::MISSING } else { 0 };
            Self::new(scale(extra, origin), scale(0, origin), coding)
        })
    }

    /// The step nearest to a value in the spread, or 0 for a missing one.
    #[inline]
    pub fn snap(&self, value: f64) -> u64 {
        // This saves an integer division, which is slow on older processors.
        let steps = value * self.density;
        let whole = (steps + 0.5f64.copysign(steps)) as i64;
        if steps.abs() < (1u64 << 42) as f64 && (steps - whole as f64).abs() < self.certain {
            return whole.wrapping_sub(self.fine.origin.get()).max(0) as u64;
        }
        if value.is_nan() { 0 } else { nearest_step(&self.fine, value).max(0) as u64 }
    }
}

#[inline]
fn nearest_step(scale: &Scale, value: f64) -> i64 {
    let (steps, rest) = scale.split(scale.to_units(value));
    steps + i64::from(rest > (scale.per_step.get() - 1) / 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spread(values: &[f64]) -> [Spread; 1] {
        let mut spread = Spread::default();
        values.iter().for_each(|&value| spread.add(value));
        [spread]
    }

    #[test]
    fn decimals_that_fit_come_back_exactly() {
        let cases: [(&[f64], f64); 7] = [
            (&[-90_000.000_000_001, -88_900.488_372_225], 1e-9),
            (&[-73.93269569, -77.35403, -74.0], 1e-8),
            (&[0.0], 1.0),
            (&[3e20, 5e25], 1e20),
            (&[1e-30, 7.5e-28], 1e-30),
            (&[6_000_000.123_456_789, 6_000_100.5], 1e-9),
            (&[0.0, 1_099_511_627_776.0], 1.0),
        ];
        for (values, expected) in cases {
            let step = Step::exact(&spread(values)).unwrap();
            assert_eq!(step.value(), expected);
            let [grid] = Quantiser::for_each(&spread(values), step);
            for &value in values {
                let units = grid.coarse.units(grid.snap(value));
                assert_eq!(format!("{units}e{}", grid.coarse.exponent).parse(), Ok(value));
            }
        }
    }

    #[test]
    fn other_floats_get_between_thirty_and_forty_bits() {
        let spread = spread(&[0.1 + 0.2, 1000.0 / 3.0]);
        assert_eq!(Step::exact(&spread), None);
        let steps: Vec<f64> = Step::inexact(&spread).iter().map(|step| step.value()).collect();
        assert_eq!(steps, [1e-7, 1e-8, 1e-9]);
    }

    #[test]
    fn the_quick_way_to_a_step_agrees_with_the_exact_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (step, far) in [(0.01, 6e6), (2.0, 4e14), (3e-9, 9e3), (25.0, -1e13), (1e3, 3e15)] {
            let low = far - 1e6 * step;
            let [grid] = Quantiser::for_each(&spread(&[low, far]), Step::new(step).unwrap());
            for _ in 0..20_000 {
                let value = low + step * f64::from(rng.u32(..100_000_000)) / 100.0;
                assert_eq!(grid.snap(value) as i64, nearest_step(&grid.fine, value), "{value}");
            }
        }
    }

    #[test]
    fn a_given_step_rounds_to_its_own_multiples() {
        let [grid] = Quantiser::for_each(&spread(&[-1.1, 3.0]), Step::new(0.25).unwrap());
        let rounded = [-1.1, 0.124, 0.126, 3.0].map(|value| grid.coarse.value(grid.snap(value)));
        assert_eq!(rounded, [-1.0, 0.0, 0.25, 3.0]);
    }
}
