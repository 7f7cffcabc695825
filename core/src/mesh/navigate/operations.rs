//! The cursor's public methods for going between triangles and vertices.

use super::{Corner, Place};
use crate::mesh::decode::cursor::{Cursor, reader};
use crate::mesh::format::handle::{Face, Vertex};
use crate::wire::storage::Storage;
use crate::{Error, Result};

fn corner(face: Face, index: usize) -> Result<Corner> {
    if index < 3 {
        Ok(Corner { face: face.0, index: index as u32 })
    } else {
        Err(Error::OutOfRange)
    }
}

/// Navigation. Each of these takes constant time: a few table reads if the pieces are cached, and
/// otherwise the decoding of at most two pieces. All but [`position`](Self::position) need a
/// workspace for at least one cached piece, and give [`Error::Workspace`] without it.
impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// A triangle that has `vertex` as a corner: the papers' Triangle(v).
    pub fn triangle(&mut self, vertex: Vertex) -> Result<Face> {
        self.query(|reader| Ok(Face(reader.corner_at(vertex)?.0.face)))
    }

    /// Corner `index` of a triangle, from 0 to 2: the papers' Vertex(t, i).
    pub fn vertex(&mut self, face: Face, index: usize) -> Result<Vertex> {
        self.query(|reader| reader.vertex_at(corner(face, index)?))
    }

    /// The three corners of a triangle. In a height field they run counter-clockwise, unless the
    /// mesh folds over there.
    pub fn vertices(&mut self, face: Face) -> Result<[Vertex; 3]> {
        Ok([self.vertex(face, 0)?, self.vertex(face, 1)?, self.vertex(face, 2)?])
    }

    /// Which corner of a triangle `vertex` is, if any: the papers' Index(t, v).
    pub fn index(&mut self, face: Face, vertex: Vertex) -> Result<Option<usize>> {
        self.query(|reader| Ok(reader.index_of(face, vertex)?.map(|corner| corner.index as usize)))
    }

    /// The triangle across the edge opposite `vertex`, or `None` at the boundary: the papers'
    /// Neighbor(t, v).
    ///
    /// # Errors
    /// [`Error::OutOfRange`] if `vertex` is no corner of `face`.
    pub fn neighbor(&mut self, face: Face, vertex: Vertex) -> Result<Option<Face>> {
        let index = self.index(face, vertex)?.ok_or(Error::OutOfRange)?;
        self.across(face, index)
    }

    /// The triangle across the edge opposite corner `index`, or `None` at the boundary. An edge
    /// that three or more triangles share is boundary for each of them.
    pub fn across(&mut self, face: Face, index: usize) -> Result<Option<Face>> {
        Ok(self.corner_across(face, index)?.map(|(other, _)| other))
    }

    /// The corner that faces corner `index` across an edge.
    #[inline]
    pub(crate) fn corner_across(&mut self, face: Face, index: usize) -> Result<Option<Place>> {
        self.query(|reader| Ok(reader.cross(corner(face, index)?)?.map(|(other, _)| other.place())))
    }

    /// Whether the edge opposite corner `index` is on the boundary.
    pub fn is_boundary_edge(&mut self, face: Face, index: usize) -> Result<bool> {
        Ok(self.across(face, index)?.is_none())
    }

    /// A vertex's x and y. Its height is in the column `z`.
    pub fn position(&mut self, vertex: Vertex) -> Result<[f64; 2]> {
        let [x, y] = self.query(|reader| reader.grid_position(vertex))?;
        let [across, up] = &self.mesh().0.grid;
        Ok([across.value(x), up.value(y)])
    }

    /// A vertex's x, y and z, which is 0 without that column.
    #[inline(always)]
    pub(crate) fn point_in_space(&mut self, vertex: Vertex) -> Result<[f64; 3]> {
        let Some(([x, y], z)) = reader(self).cached_point(vertex) else {
            return self.decode_point(vertex);
        };
        let [across, up] = &self.mesh().0.grid;
        Ok([across.value(x), up.value(y), z])
    }

    #[inline(never)]
    fn decode_point(&mut self, vertex: Vertex) -> Result<[f64; 3]> {
        let [x, y] = self.position(vertex)?;
        let mesh = *self.mesh();
        Ok([x, y, self.query(|reader| reader.height(vertex, || mesh.column("z")))?])
    }
}
