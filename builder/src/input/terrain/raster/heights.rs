//! Chooses the heights that a thinned mesh may have, and the error that is left for thinning.

use super::thin::Allowance;
use crate::model::options::Recipe;
use crate::support::scale::{Spread, Step};

/// The share of the error that is left when x and y will be rounded to a decimal grid.
const BESIDE_ROUNDING: f64 = 0.9999;

/// The greatest number of one digit that is at most `most`.
fn one_digit(most: f64) -> f64 {
    let text = format!("{most:e}");
    let exponent = text.split_once('e').map_or("0", |(_, exponent)| exponent);
    format!("{}e{exponent}", &text[..1]).parse().unwrap_or(0.0)
}

/// The allowance that keeps `heights` within `error`, and the error that the blob then has.
///
/// A step of half the error is about the best: a coarser one costs more in vertices than it saves
/// in bits. `exact` says that the blob will keep x and y as they are.
pub fn allow(error: f64, heights: Spread, recipe: &Recipe, exact: bool) -> (Allowance, f64) {
    let left = if exact { error } else { BESIDE_ROUNDING * error };
    let asked = recipe.column_precision.iter().rfind(|(name, _)| name == "z").map(|it| it.1);
    let own = Step::exact(&[heights]).map(Step::value);
    let step = match asked {
        Some(step) if step <= 2.0 * left => step,
        _ => one_digit(error / 2.0).max(own.unwrap_or(0.0)),
    };
    let mut reach = heights;
    (reach.min, reach.max) = (heights.min - error, heights.max + error);
    // A likely mark for no data must reach the build as it is, to be warned of.
    let is_marked =
        heights.outliers.likely_mark().is_some() && !recipe.nodata.of("z").are_settled();
    let rounds = error > 0.0 && !is_marked && Step::new(step).is_some_and(|it| it.fits(&[reach]));
    // Heights that stay as they are may yet be put on a grid of 2^30 steps or more.
    let later = match asked {
        Some(asked) if (rounds && asked == step) || Some(asked) == own => 0.0,
        Some(asked) => asked / 2.0,
        None if rounds || own.is_some() => 0.0,
        None => (heights.max - heights.min) / f64::from(1 << 30),
    };
    let step = if rounds { step } else { 0.0 };
    match later < left {
        true => (Allowance { error: left - later, step }, error),
        false => (Allowance { error: left, step }, error + later),
    }
}
