//! How far points are from the borders of a map.

use super::Locator;
use crate::Result;

impl Locator<'_> {
    /// The distance from each of `points` to a map's nearest border or line, from inside or
    /// outside, if it is within `max_distance`. Both are in the units of x and y.
    pub fn border_distances(
        &mut self,
        points: &[[f64; 2]],
        max_distance: f64,
    ) -> Result<Vec<Option<f64>>> {
        self.backend.border_distances(points, max_distance, &self.search)
    }
}
