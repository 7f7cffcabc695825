//! The default layout behind [`Navigate`]. A half-edge is a triangle and the corner where it
//! starts, so it goes straight into the cursor's own methods.

use super::Navigate;
use crate::{Cursor, Error, Face, Result, Storage, Vertex, VertexId};

/// The half-edge `by` places further round its triangle.
#[inline(always)]
fn turned((face, corner): (Face, usize), by: usize) -> Result<(Face, usize)> {
    if corner < 3 { Ok((face, corner.wrapping_add(by) % 3)) } else { Err(Error::OutOfRange) }
}

impl<S: Storage, W: AsMut<[u32]>> Navigate for Cursor<S, W> {
    type Vertex = Vertex;
    /// A triangle, and the corner of it where the half-edge starts, from 0 to 2.
    type HalfEdge = (Face, usize);

    fn vertex_count(&self) -> u64 {
        self.mesh().vertex_count()
    }

    fn face_count(&self) -> u64 {
        self.mesh().face_count()
    }

    fn vertex_by_id(&mut self, id: VertexId) -> Result<Vertex> {
        self.mesh().vertex(id)
    }

    fn id_of(&mut self, vertex: Vertex) -> Result<VertexId> {
        self.mesh().vertex_id(vertex)
    }

    #[inline]
    fn point(&mut self, vertex: Vertex) -> Result<[f64; 3]> {
        self.point_in_space(vertex)
    }

    fn leaving(&mut self, vertex: Vertex) -> Result<Self::HalfEdge> {
        let face = self.triangle(vertex)?;
        Ok((face, self.index(face, vertex)?.ok_or(super::ENDLESS)?))
    }

    fn origin(&mut self, (face, corner): Self::HalfEdge) -> Result<Vertex> {
        self.vertex(face, corner)
    }

    fn next(&mut self, half: Self::HalfEdge) -> Result<Self::HalfEdge> {
        turned(half, 1)
    }

    fn previous(&mut self, half: Self::HalfEdge) -> Result<Self::HalfEdge> {
        turned(half, 2)
    }

    fn opposite(&mut self, half: Self::HalfEdge) -> Result<Option<Self::HalfEdge>> {
        let (face, facing) = turned(half, 2)?;
        self.corner_across(face, facing)?.map(|facing| turned(facing, 1)).transpose()
    }

    #[inline]
    fn for_each_spoke(
        &mut self,
        vertex: Vertex,
        visit: impl FnMut(&mut Self, Vertex, Option<Self::HalfEdge>) -> Result<()>,
    ) -> Result<()> {
        self.visit_ring(vertex, visit)
    }

    #[inline]
    fn degree(&mut self, vertex: Vertex) -> Result<u64> {
        Cursor::degree(self, vertex)
    }

    fn adjacent(&mut self, vertex: Vertex, other: Vertex) -> Result<bool> {
        Cursor::adjacent(self, vertex, other)
    }

    fn for_each_vertex(
        &mut self,
        mut visit: impl FnMut(&mut Self, Vertex) -> Result<()>,
    ) -> Result<()> {
        self.mesh().vertices().try_for_each(|vertex| visit(self, vertex?))
    }

    fn for_each_face(
        &mut self,
        mut visit: impl FnMut(&mut Self, Self::HalfEdge) -> Result<()>,
    ) -> Result<()> {
        self.mesh().faces().try_for_each(|face| visit(self, (face?, 0)))
    }
}
