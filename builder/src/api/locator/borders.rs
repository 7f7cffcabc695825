//! How far points are from the borders of a map.

use super::{Distance, Locator};
use crate::Result;

impl Locator<'_> {
    /// The distance from each of `points` to a map's nearest border or line, from inside or
    /// outside, if it is within `max_distance`. It is in metres if that is on the ground, and
    /// otherwise in the units of x and y.
    pub fn border_distances(
        &mut self,
        points: &[[f64; 2]],
        max_distance: impl Into<Distance>,
    ) -> Result<Vec<Option<f64>>> {
        self.backend.border_distances(points, max_distance.into(), &self.search)
    }
}
