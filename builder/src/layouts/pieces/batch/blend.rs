//! A column's values at a block of hits, with the bits that `Tables::blend` gives one at a time.

use tinpack_core::Column;
use tinpack_core::raw::{MAX_STEPS, Scale};

use super::hits::{BLOCK, Hits};
use super::vectors::{float, floor};

/// Whether [`blend`] takes a zone with these `steps`: none is missing, and floats hold them all
/// exactly in units.
pub fn takes(column: &Column, scale: &Scale, steps: &[u64]) -> bool {
    let most = steps.iter().fold(0, |all, steps| all | steps);
    let size = u128::from(scale.origin.get().unsigned_abs()) + u128::from(most) + 1;
    most < 2 * MAX_STEPS
        && (size * u128::from(scale.per_step.get())) >> 52 == 0
        && scale.phase().is_none()
        && !(column.has_missing() && steps.contains(&0))
}

/// Fills in `values`, given the `steps` at the corners of the `hits`.
#[inline(always)]
pub fn blend(scale: &Scale, steps: &[[u64; BLOCK]; 3], hits: &Hits, values: &mut [f64; BLOCK]) {
    let (origin, per_step) = (scale.origin.get() as f64, f64::from(scale.per_step.get()));
    for nth in 0..hits.padded() {
        let three =
            |all: &[[u64; BLOCK]; 3]| [float(all[0][nth]), float(all[1][nth]), float(all[2][nth])];
        let (steps, parts) = (three(steps), three(&hits.parts));
        let lesser = |a: f64, b: f64| if a < b { a } else { b };
        let least = lesser(lesser(steps[0], steps[1]), steps[2]);
        let total = parts[0] + parts[1] + parts[2];
        let term = |corner: usize| (steps[corner] - least) * (parts[corner] / total);
        let rise = term(0) + term(1) + term(2);
        let whole = float(floor(rise));
        values[nth] = (origin + least + whole) * per_step + (rise - whole) * per_step;
    }
    let scale = *scale;
    values[..hits.padded()].iter_mut().for_each(|units| *units = scale.real(*units));
}
