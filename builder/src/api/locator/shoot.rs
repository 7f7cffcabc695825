//! Vertical rays in a map.

use super::Locator;
use crate::{Direction, FaceId, Result, SegmentId};

/// What a ray met first.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RayHit {
    /// The segment.
    pub segment: SegmentId,
    /// Its face, for [`Locator::label`] and [`Locator::source_id`]: the first feature that has the
    /// segment, or in the implicit layout the segment itself.
    pub face: FaceId,
    /// The y at which the ray met it.
    pub y: f64,
}

impl Locator<'_> {
    /// The first line or border straight above each of `points`, or below it. A segment through the
    /// point is hit there.
    pub fn shoot(
        &mut self,
        points: &[[f64; 2]],
        direction: Direction,
    ) -> Result<Vec<Option<RayHit>>> {
        self.backend.shoot(points, direction, &self.search)
    }
}
