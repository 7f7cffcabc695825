//! Point location: the face at a point, with or without all that is known of it.

use super::backends::Wanted;
use super::{Answers, Found, Locator};
use crate::{FaceId, Result};

impl Locator<'_> {
    /// What the blob has at a point, or `None` if the point is outside. An edge or a border is
    /// inside. Where features overlap, it is the first.
    pub fn locate(&mut self, point: [f64; 2]) -> Result<Option<Found<'_>>> {
        self.latest.clear();
        self.backend.locate(&[point], &self.search, &self.everything, &mut self.latest)?;
        Ok(self.latest.get(0))
    }

    /// What [`locate`](Self::locate) gives for each of `points`. On a mesh this is many times
    /// quicker, once there is a point for every few dozen triangles in the area that they cover.
    pub fn locate_batch(&mut self, points: &[[f64; 2]]) -> Result<Answers> {
        self.find(points, &self.everything.clone())
    }

    /// As [`locate_batch`](Self::locate_batch) on a map, but with every feature that holds each
    /// point, in order, in [`Answers::all`]. In the implicit layout they share one face.
    pub fn locate_all(&mut self, points: &[[f64; 2]]) -> Result<Answers> {
        self.find(points, &Wanted { overlaps: true, ..self.everything.clone() })
    }

    /// Only the face at each of `points`, which is the quickest query.
    pub fn faces(&mut self, points: &[[f64; 2]]) -> Result<Vec<Option<FaceId>>> {
        Ok(self.find(points, &Wanted::FACES)?.faces)
    }

    /// Locates `points`, and works out only what is `wanted`.
    pub(super) fn find(&mut self, points: &[[f64; 2]], wanted: &Wanted) -> Result<Answers> {
        let mut answers = Answers::default();
        self.backend.locate(points, &self.search, wanted, &mut answers)?;
        Ok(answers)
    }
}
