//! Noticing the values in a column that stand apart from the rest: marks for missing values that
//! nobody declared, and outliers that force a coarse step on the others.

use serde::{Deserialize, Serialize};

/// A value is an outlier if it is this many times as far from the others as they are across.
const FAR_OUT: f64 = 1024.0;
/// The marks that are not a run of nines or a large power of ten.
const MARKS: [f64; 10] = [
    -999.25,
    -8888.,
    -88888.,
    -32768.,
    -32767.,
    32767.,
    65535.,
    -2147483648.,
    -2147483647.,
    2147483647.,
];

/// What it takes to tell outliers in a stream of numbers.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Outliers {
    /// The two greatest distinct values of the negated numbers, and of the numbers.
    ends: [[f64; 2]; 2],
    /// How many that are not zero have each size, in powers of 16 from 2^-64.
    sizes: [u64; 32],
}

impl Default for Outliers {
    fn default() -> Self {
        Self { ends: [[f64::NEG_INFINITY; 2]; 2], sizes: [0; 32] }
    }
}

#[inline]
fn rank([first, second]: &mut [f64; 2], value: f64) {
    if value > *second && value != *first {
        (*first, *second) = (first.max(value), first.min(value));
    }
}

fn looks_like_a_mark(value: f64) -> bool {
    let text = format!("{:e}", value.abs());
    let digits = text.split('e').next().unwrap_or_default().replace('.', "");
    let nines = digits.bytes().all(|digit| digit == b'9') && (value <= -99.0 || value >= 999.0);
    MARKS.contains(&value) || (nines && digits.len() > 1) || (digits == "1" && value.abs() >= 1e10)
}

impl Outliers {
    #[inline]
    pub fn add(&mut self, value: f64) {
        rank(&mut self.ends[0], -value);
        rank(&mut self.ends[1], value);
        let exponent = (value.to_bits() >> 52) as usize & 0x7ff;
        self.sizes[(exponent.saturating_sub(1023 - 64) / 4).min(31)] += u64::from(value != 0.0);
    }

    pub fn merge(&mut self, other: &Self) {
        for (ours, theirs) in self.ends.iter_mut().zip(other.ends) {
            theirs.into_iter().for_each(|value| rank(ours, value));
        }
        self.sizes.iter_mut().zip(other.sizes).for_each(|(ours, theirs)| *ours += theirs);
    }

    /// The least and the greatest value. Each comes with the next one, and with the two at the
    /// other end, all negated for the least.
    fn extremes(&self) -> impl Iterator<Item = (f64, [f64; 2], [f64; 2])> {
        let end = |end: usize| {
            let sign = if end == 0 { -1.0 } else { 1.0 };
            (sign * self.ends[end][0], self.ends[end], self.ends[1 - end].map(|value| -value))
        };
        [end(0), end(1)].into_iter().filter(|(value, ..)| value.is_finite())
    }

    /// A value that is a usual mark for a missing one, and lies well apart from the others.
    pub fn likely_mark(&self) -> Option<f64> {
        self.extremes().find_map(|(value, [first, next], [_, inner])| {
            let share = if value.abs() < 1000.0 { 1.0 } else { 0.25 };
            let apart = first - next > share * (next - inner).max(0.0);
            (apart && looks_like_a_mark(value)).then_some(value)
        })
    }

    /// A value that lies far from all the others, or the largest of a few that dwarf the others.
    pub fn far_out(&self) -> Option<f64> {
        let alone = self.extremes().find_map(|(value, [first, next], [last, _])| {
            let across = if next > last { next - last } else { next.abs() };
            (across > 0.0 && first - next > FAR_OUT * across).then_some(value)
        });
        let dwarfs = |at: usize| {
            let [below, above] = [&self.sizes[..at], &self.sizes[at..]].map(|it| it.iter().sum());
            self.sizes[at..at + 2] == [0; 2] && (1..below).contains(&above as &u64)
        };
        let values = self.extremes().map(|(value, ..)| value);
        let largest = values.max_by(|a, b| a.abs().total_cmp(&b.abs()));
        alone.or(largest.filter(|_| (0..30).any(dwarfs)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Depths from 0 to 5000, and `more`, taken in two halves.
    fn depths_with(more: &[f64]) -> Outliers {
        let mut halves = [Outliers::default(); 2];
        let all = (0..=100).map(|at| f64::from(50 * at)).chain(more.iter().copied());
        all.enumerate().for_each(|(at, value)| halves[at % 2].add(value));
        let [mut first, second] = halves;
        first.merge(&second);
        first
    }

    #[test]
    fn a_mark_must_be_a_usual_one_and_lie_apart() {
        for mark in [-99999.0, -9999.0, 9999.0, -9999.9, -32768.0, 1e20, 9.999e20] {
            assert_eq!(depths_with(&[mark, mark]).likely_mark(), Some(mark));
        }
        for values in [&[][..], &[-999.0], &[-12345.0], &[9998.0, 9999.0], &[90000.0]] {
            assert_eq!(depths_with(values).likely_mark(), None, "{values:?}");
        }
    }

    #[test]
    fn outliers_are_found_alone_or_as_a_few() {
        assert_eq!(depths_with(&[-4.2e9; 500]).far_out(), Some(-4.2e9));
        assert_eq!(depths_with(&[3e17, -5e17, 4e17]).far_out(), Some(-5e17));
        assert_eq!(depths_with(&[1e-17, 1e-300, 70000.0]).far_out(), None);
        assert_eq!(Outliers::default().far_out(), None);
    }
}
