//! Fitting a blob into a given size, by trying the profiles from the fastest down. Nothing is ever
//! coarsened: if none fits, coarser grids are tried only to tell the user which would.

use super::rounds::Staged;
use super::{Job, Packed};
use crate::model::options::Recipe;
use crate::{Error, Profile};

/// The bits of x and y that a vertex saves for each decimal digit that it loses.
const BITS_A_DIGIT: f64 = 2.0 * std::f64::consts::LOG2_10;

/// Calls `pack` until it gives at most `limit` bytes, and returns what it gave last.
pub fn run(
    job: &Job<'_>,
    limit: u64,
    mut pack: impl FnMut(&Job<'_>) -> Staged<Packed>,
) -> Staged<Packed> {
    let mut attempt = |profile: Profile, precision: Option<f64>| {
        let recipe = &Recipe { profile, precision, ..job.recipe.clone() };
        pack(&Job { recipe, trial: true, ..*job })
    };
    let mut packed = attempt(Profile::Fast, job.recipe.precision)?;
    for profile in [Profile::Balanced, Profile::Small] {
        if packed.sizes.bytes > limit {
            packed = attempt(profile, job.recipe.precision)?;
        }
    }
    let sizes = packed.sizes;
    if sizes.bytes <= limit {
        return Ok(packed);
    }
    let over = 8 * (sizes.bytes - limit);
    let mut precision = None;
    if over < sizes.coordinates {
        // Zones store some vertices twice, so a digit may save more than this first guess has it.
        let digits = (0.8 * over as f64 / (BITS_A_DIGIT * packed.linked.vertices as f64)) as usize;
        for step in packed.plan.grid.coarser_steps().skip(digits) {
            if attempt(Profile::Small, Some(step))?.sizes.bytes <= limit {
                precision = Some(step);
                break;
            }
        }
    }
    Err(Error::TooLarge { limit, sizes, precision }.into())
}
