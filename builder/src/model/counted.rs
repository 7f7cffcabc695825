//! Checks what a layout unpacks against the counts in its [`Outline`], which in a damaged blob may
//! be wrong.

use tinpack_core::Part;
use tinpack_core::raw::Xy;

use super::arrangement::Arrangement;
use super::blob::RawBlob;
use super::codec::{Outline, Unpacked};
use crate::{QueryError, Result};

/// Passes a face on only once all the vertices have come, and only if its corners are among them.
pub struct Counted<'a> {
    blob: &'a RawBlob,
    out: &'a mut dyn Unpacked,
    /// The vertices and the faces that the outline gave, and that have come.
    promised: [u64; 2],
    seen: [u64; 2],
}

impl<'a> Counted<'a> {
    pub fn new(blob: &'a RawBlob, out: &'a mut dyn Unpacked) -> Self {
        Self { blob, out, promised: [0; 2], seen: [0; 2] }
    }

    fn require(&self, holds: bool) -> Result<()> {
        self.blob.check(holds.then_some(()).ok_or(QueryError::Corrupt(Part::Links)))
    }

    pub fn finish(self) -> Result<()> {
        self.require(self.seen == self.promised)
    }
}

impl Unpacked for Counted<'_> {
    fn begin(&mut self, outline: &Outline) -> Result<()> {
        self.promised = [outline.vertices, outline.faces];
        self.out.begin(outline)
    }

    fn vertex(&mut self, position: Xy, values: &[u64]) -> Result<()> {
        self.seen[0] += 1;
        self.out.vertex(position, values)
    }

    fn face(&mut self, corners: &[u64], values: &[u64]) -> Result<()> {
        let vertices = self.seen[0];
        self.require(vertices == self.promised[0] && corners.iter().all(|&it| it < vertices))?;
        self.seen[1] += 1;
        self.out.face(corners, values)
    }

    fn map(&mut self, map: &Arrangement) -> Result<()> {
        self.out.map(map)
    }
}
