//! How a thinned cloud spends its error: a little on rounding the heights that it keeps, and the
//! rest between them.

use crate::input::terrain::cloud::Ground;
use crate::input::terrain::cloud::breaklines::Breaklines;
use crate::input::terrain::cloud::index::Site;
use crate::model::options::Recipe;
use crate::support::scale::{Quantiser, Spread, Step};

/// The error is at least this many steps of a rounded height. Coarser steps cost more vertices than
/// their bits save.
const STEPS_IN_ERROR: f64 = 10.0;

pub struct Heights<'a> {
    /// The most that a sample may be off.
    pub tolerance: f64,
    grid: Option<Quantiser>,
    pub lines: &'a Breaklines,
}

impl<'a> Heights<'a> {
    pub fn new(ground: &'a Ground<'_>, recipe: &Recipe, max_error: f64, spread: Spread) -> Self {
        let (spreads, exact) = ([spread], Step::exact(&[spread]));
        let step = match recipe.column_precision.iter().rfind(|(name, _)| name == "z") {
            Some(&(_, asked)) => Step::new(asked).filter(|_| asked <= 2.0 * max_error),
            None => Step::powers_of_ten()
                .take_while(|step| step.value() * STEPS_IN_ERROR <= max_error * (1.0 + 1e-9))
                .last()
                .filter(|step| exact.is_none_or(|exact| exact.value() < step.value())),
        };
        let step = step.filter(|step| step.fits(&spreads));
        let stays = exact.is_some() || (step.is_some() && ground.lines.is_empty());
        // Numbers that the blob will round again get room for that.
        let allowed = max_error * if ground.plane.exact { 1.0 } else { 0.9999 }
            - if stays { 0.0 } else { (spread.max - spread.min) / f64::from(1 << 30) };
        let noise = 8.0 * f64::EPSILON * spread.max.max(-spread.min);
        let grid = step.map(|step| Quantiser::for_each(&spreads, step)[0]);
        Self { tolerance: allowed.max(0.0) + noise, grid, lines: &ground.lines }
    }

    /// The height that a sample has as a vertex. That of a breakline is never rounded.
    pub fn of(&self, sample: &Site) -> f64 {
        let grid = self.grid.filter(|_| !sample.z.is_nan() && !self.lines.has_vertex(sample.at));
        grid.map_or(sample.z, |grid| grid.coarse.value(grid.snap(sample.z)) + 0.0)
    }
}
