//! The grid of a raster, on which x and y are the numbers of its cells.
//!
//! A cell's size is taken for the simplest ratio that a float cannot tell from it, such as 1/1200.
//! The units in a cell are a multiple of its numerator, so a decimal query is a whole number of them.

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{OF_CELLS, Scale};

use super::scale::{Quantiser, Spread, Step};

/// The least and the most units in a cell.
const PER_STEP: [f64; 2] = [1e4, 1e9];
/// No position is more units from zero, so that a unit is well above the error of a float.
const MOST_UNITS: f64 = (1u64 << 49) as f64;

/// The middles of a raster's cells along x or along y.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ruling {
    /// The distance between two, and the place of one.
    size: f64,
    middle: f64,
}

impl Ruling {
    /// Those of x and y, from [`Schema::cells`](crate::Schema::cells), unless the raster is rotated.
    pub fn of(cells: [[f64; 3]; 2]) -> Option<[Self; 2]> {
        let [x, y] = cells.map(|[column, row, middle]| {
            let size = (column + row).abs();
            (column * row == 0.0 && size.is_normal()).then_some(Self { size, middle })
        });
        Some([x?, y?])
    }

    /// How far a position is from the nearest middle.
    #[inline]
    pub fn miss(self, at: f64) -> f64 {
        let cells = (at - self.middle) / self.size;
        let whole = (cells + 0.5f64.copysign(cells)) as i64 as f64;
        (at - self.middle - whole * self.size).abs()
    }

    /// The numerator and the denominator of the simplest ratio within `tolerance` of the size.
    fn ratio(self, tolerance: f64) -> Option<[f64; 2]> {
        let (mut before, mut last, mut rest) = ([0.0, 1.0], [1.0, 0.0], self.size);
        for _ in 0..64 {
            (before, last) = (last, [0, 1].map(|at| rest.floor() * last[at] + before[at]));
            if last[0] > 0.0 && (last[0] / last[1] - self.size).abs() <= tolerance {
                return (last[0] <= PER_STEP[1]).then_some(last);
            }
            rest = rest.fract().recip();
        }
        None
    }
}

fn least_common_multiple(a: f64, b: f64) -> f64 {
    let (mut divisor, mut rest) = (a, b);
    while rest > 0.0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    a / divisor * b
}

/// The decimal step that has every middle on it, if there is one that floats hold exactly. Such a
/// raster needs no [`Lattice`], and so older releases can read it.
pub fn plain_step(rulings @ [x, y]: [Ruling; 2]) -> Option<Step> {
    let on_it = rulings.iter().all(|ruling| ruling.middle % x.size == 0.0);
    Step::new(x.size).filter(|_| on_it && x.size == y.size && (x.size * 1024.0).fract() == 0.0)
}

/// The scales of cells along x and y.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Lattice {
    per_step: u32,
    /// For each axis, the units in a length of 1, and those from zero to the least middle.
    axes: [(f64, i64); 2],
}

impl Lattice {
    /// The lattice for positions that have these `spreads` and are up to `misses` from the middles,
    /// if those are no more than the errors of floats. Queries may lie up to `far` from zero.
    pub fn new(
        rulings: [Ruling; 2],
        spreads: &[Spread; 2],
        misses: [f64; 2],
        far: f64,
    ) -> Option<Self> {
        let mut most = PER_STEP[1];
        let ratios = [0, 1].map(|axis| {
            let (ruling, Spread { min, max, .. }) = (rulings[axis], spreads[axis]);
            let own = ruling.middle.abs().max(max).max(-min).max(ruling.size);
            most = most.min(ruling.size * MOST_UNITS / own.max(far));
            let cells = (max - ruling.middle).max(ruling.middle - min) / ruling.size;
            ruling.ratio(2.0 * f64::EPSILON * own / cells.max(1.0))
        });
        // A common multiple of both numerators is best, and x's matters most, for the turn.
        let [across, up] = ratios.map(|ratio| ratio.map_or(1.0, |[numerator, _]| numerator));
        let factors = [least_common_multiple(across, up), across, 1.0];
        let factor = factors.into_iter().find(|&factor| factor <= most)?;
        let multiples = std::iter::successors(Some(factor), |units| Some(10.0 * units));
        let per_step = multiples.take_while(|&units| units <= most).last()?;
        let axis = |axis: usize| {
            let Ruling { size, middle } = rulings[axis];
            let power = match ratios[axis] {
                Some([numerator, denominator]) => per_step / numerator * denominator,
                None => per_step / size,
            };
            let first = ((spreads[axis].min - middle) / size).round();
            let sound = (2.0..(1u64 << 53) as f64).contains(&power) && first.is_finite();
            let least = || (middle * power).round() as i64 + (first * per_step) as i64;
            (sound && misses[axis] * power <= 0.5).then(|| (power, least()))
        };
        let axes = [axis(0)?, axis(1)?];
        (per_step >= PER_STEP[0]).then_some(Self { per_step: per_step as u32, axes })
    }

    pub fn quantisers(&self) -> [Quantiser; 2] {
        self.axes.map(|(power, least)| {
            let per_step = i64::from(self.per_step);
            Quantiser::on(Scale {
                origin: least.div_euclid(per_step).into(),
                power: power.into(),
                per_step: self.per_step.into(),
                exponent: (OF_CELLS + least.rem_euclid(per_step) as i32).into(),
            })
        })
    }

    /// The cells in 360 degrees, if that is a whole number.
    pub fn in_a_turn(&self) -> Option<i64> {
        let (units, per_step) = (360.0 * self.axes[0].0, f64::from(self.per_step));
        (units % per_step == 0.0).then_some((units / per_step) as i64)
    }
}

/// Whether scales that were read from a blob are those of a lattice.
pub fn is_sound(scales @ [x, y]: &[Scale; 2]) -> bool {
    let sound = |scale: &Scale| {
        let per_step = scale.per_step.get();
        scale.phase().is_some_and(|phase| phase < per_step)
            && (PER_STEP[0]..=PER_STEP[1]).contains(&per_step.into())
            && (2.0..(1u64 << 53) as f64).contains(&scale.power.get())
            && scale.origin.get().unsigned_abs().saturating_mul(per_step.into()) < 1 << 50
    };
    scales.iter().all(sound) && x.per_step == y.per_step
}
