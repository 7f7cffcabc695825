//! What the sources say of how their positions and heights came about.

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{TAG_DEPTH, TAG_MAX_ERROR};

use crate::Schema;
use crate::support::container::add_text;
use crate::support::lattice::Ruling;

/// The fields of a [`Schema`] that have these names, as far as they hold for all the sources.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Provenance {
    sources: usize,
    pub cells: Option<[Ruling; 2]>,
    /// The farthest that a vertex is from the middle of a cell, along x and y.
    pub misses: [f64; 2],
    pub max_error: Option<f64>,
    pub height_step: Option<f64>,
    pub depth: bool,
}

impl Provenance {
    pub fn of(schema: &Schema) -> Self {
        let &Schema { cells, max_error, height_step, depth, .. } = schema;
        let cells = cells.and_then(Ruling::of);
        Self {
            sources: usize::from(!schema.deferred),
            cells,
            misses: [0.0; 2],
            max_error,
            height_step,
            depth,
        }
    }

    /// Takes in a vertex of the latest source.
    #[inline]
    pub fn add(&mut self, position: [f64; 2]) {
        if let Some(rulings) = self.cells {
            self.misses = [0, 1].map(|at| self.misses[at].max(rulings[at].miss(position[at])));
        }
    }

    /// Takes in the sources that follow.
    pub fn merge(&mut self, later: Self) {
        if self.sources == 0 {
            *self = later;
        } else if later.sources > 0 {
            *self = Self {
                sources: self.sources + later.sources,
                cells: self.cells.filter(|_| self.cells == later.cells),
                misses: [0, 1].map(|axis| self.misses[axis].max(later.misses[axis])),
                max_error: self.max_error.into_iter().chain(later.max_error).reduce(f64::max),
                height_step: self.height_step.filter(|_| self.height_step == later.height_step),
                depth: self.depth && later.depth,
            };
        }
    }

    /// Adds what it says of `z` to a Metadata section.
    pub fn write(&self, section: &mut Vec<u8>) {
        if let Some(error) = self.max_error {
            add_text(section, TAG_MAX_ERROR, &error.to_string());
        }
        if self.depth {
            add_text(section, TAG_DEPTH, "");
        }
    }
}
