//! The vertices round each point and their weights, for interpolating the caller's own arrays.

use super::Locator;
use super::backends::{Numbering, Wanted};
pub use crate::layouts::pieces::batch::Corners;
use crate::{Kind, QueryError, Result};

impl Locator<'_> {
    /// The corners round each of `points` in a mesh, with the blob's ids of the vertices.
    pub fn weights(&mut self, points: &[[f64; 2]]) -> Result<Vec<Option<Corners>>> {
        self.corners(points, Numbering::Blob)
    }

    /// As [`weights`](Self::weights), with the ids that the vertices had in the source.
    ///
    /// # Errors
    /// Unless the blob was built with [`keep_vertex_ids`](crate::Builder::keep_vertex_ids).
    pub fn source_weights(&mut self, points: &[[f64; 2]]) -> Result<Vec<Option<Corners>>> {
        self.corners(points, Numbering::Source)
    }

    fn corners(&mut self, points: &[[f64; 2]], ids: Numbering) -> Result<Vec<Option<Corners>>> {
        if self.kind != Kind::HeightField {
            return self.blob.check(Err(QueryError::WrongKind));
        }
        Ok(self.find(points, &Wanted { corners: Some(ids), ..Wanted::NOTHING })?.corners)
    }
}
