//! Walking over a surface, whatever its layout.
//!
//! [`Navigate`] is the one interface. Code that is written against it runs on every layout that
//! has connectivity, without an allocator.
//!
//! ```
//! use tinpack_core::Result;
//! use tinpack_core::navigation::Navigate;
//!
//! /// The mean of a vertex's neighbours: one step of smoothing.
//! fn smoothed<N: Navigate>(mesh: &mut N, vertex: N::Vertex) -> Result<[f64; 3]> {
//!     let (mut sum, mut count) = ([0.0; 3], 0.0);
//!     mesh.for_each_spoke(vertex, |mesh, neighbour, _| {
//!         let point = mesh.point(neighbour)?;
//!         (sum, count) = ([0, 1, 2].map(|axis| sum[axis] + point[axis]), count + 1.0);
//!         Ok(())
//!     })?;
//!     Ok(sum.map(|total| total / count))
//! }
//!
//! # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/schnyder.tin"))[..];
//! let mut octahedron = tinpack_core::schnyder::Table::open(blob)?;
//! let top = octahedron.vertex_by_id(tinpack_core::VertexId(4))?;
//! assert_eq!(smoothed(&mut octahedron, top)?, [0.0; 3]);
//! # Ok::<(), tinpack_core::Error>(())
//! ```

mod attributes;
mod cursor;

use core::fmt::Debug;

pub use attributes::{Attribute, Attributes};

use crate::{Error, Part, Result, VertexId};

/// The byte layout of [`Attributes`]. It is no part of the public API.
#[doc(hidden)]
pub mod raw {
    pub use super::attributes::{AttributeEntry, AttributesHeader, MAX_CORNERS, parts};
}

/// The error for a walk that does not end, which only a damaged blob causes.
pub(crate) const ENDLESS: Error = Error::Corrupt(Part::Links);

/// A surface of polygons that can be walked over by its half-edges.
///
/// A *half-edge* is one side of one face, directed as the face is wound: counter-clockwise, with
/// the face on its left. An inner edge has two and a boundary edge has one. A face is named by any
/// of its half-edges, or uniquely by the one that [`face`](Self::face) gives.
///
/// Handles are equal exactly when they name the same thing, and mean nothing to another blob.
/// Methods take `&mut self` because some layouts decode into a workspace; answers never depend on
/// what it holds. Visitors are handed the surface back, so that they can query it.
///
/// You may implement it for a mesh of your own: any method that is added will have a default.
pub trait Navigate: Sized {
    /// A vertex.
    type Vertex: Copy + Ord + Debug;
    /// One side of one face.
    type HalfEdge: Copy + Ord + Debug;

    /// The number of vertices.
    fn vertex_count(&self) -> u64;

    /// The number of faces.
    fn face_count(&self) -> u64;

    /// The vertex that has an id, or [`Error::OutOfRange`].
    fn vertex_by_id(&mut self, id: VertexId) -> Result<Self::Vertex>;

    /// A vertex's id, which is below [`vertex_count`](Self::vertex_count).
    fn id_of(&mut self, vertex: Self::Vertex) -> Result<VertexId>;

    /// A vertex's x, y and z. Without a column `z`, that is 0.
    fn point(&mut self, vertex: Self::Vertex) -> Result<[f64; 3]>;

    /// A half-edge that starts at `vertex`.
    fn leaving(&mut self, vertex: Self::Vertex) -> Result<Self::HalfEdge>;

    /// The vertex where `half` starts.
    fn origin(&mut self, half: Self::HalfEdge) -> Result<Self::Vertex>;

    /// The half-edge of the same face that starts where `half` ends.
    fn next(&mut self, half: Self::HalfEdge) -> Result<Self::HalfEdge>;

    /// The half-edge of the same face that ends where `half` starts.
    fn previous(&mut self, half: Self::HalfEdge) -> Result<Self::HalfEdge>;

    /// The other half of the edge, or `None` at the boundary. It runs the other way, except along
    /// the seam of a surface that cannot be oriented, which only the default layout takes.
    fn opposite(&mut self, half: Self::HalfEdge) -> Result<Option<Self::HalfEdge>>;

    /// The vertex where `half` ends.
    fn destination(&mut self, half: Self::HalfEdge) -> Result<Self::Vertex> {
        let next = self.next(half)?;
        self.origin(next)
    }

    /// The least half-edge of the face of `half`, which stands for the face.
    fn face(&mut self, half: Self::HalfEdge) -> Result<Self::HalfEdge> {
        let mut least = half;
        self.for_each_side(half, |_, side| {
            least = least.min(side);
            Ok(())
        })?;
        Ok(least)
    }

    /// Visits the half-edges of a face in order, from `first`.
    fn for_each_side(
        &mut self,
        first: Self::HalfEdge,
        mut visit: impl FnMut(&mut Self, Self::HalfEdge) -> Result<()>,
    ) -> Result<()> {
        let mut half = first;
        for _ in 0..raw::MAX_CORNERS {
            visit(self, half)?;
            half = self.next(half)?;
            if half == first {
                return Ok(());
            }
        }
        Err(ENDLESS)
    }

    /// Visits the edges at `vertex` counter-clockwise. The visitor gets the vertex at the other
    /// end, and the half-edge that leaves `vertex` in the face between this edge and the next.
    ///
    /// On the boundary the walk starts at one boundary edge and ends at the other, which comes with
    /// `None`. A pinched vertex gives its fans one after the other.
    fn for_each_spoke(
        &mut self,
        vertex: Self::Vertex,
        mut visit: impl FnMut(&mut Self, Self::Vertex, Option<Self::HalfEdge>) -> Result<()>,
    ) -> Result<()> {
        let mut step_limit = 0..self.face_count().saturating_mul(2);
        let start = self.leaving(vertex)?;
        let mut first = start;
        while let Some(back) = self.opposite(first)? {
            step_limit.next().ok_or(ENDLESS)?;
            first = self.next(back)?;
            if first == start {
                break;
            }
        }
        let mut half = first;
        for _ in step_limit {
            let end = self.destination(half)?;
            visit(self, end, Some(half))?;
            let arriving = self.previous(half)?;
            match self.opposite(arriving)? {
                Some(turned) if turned == first => return Ok(()),
                Some(turned) => half = turned,
                None => {
                    let end = self.origin(arriving)?;
                    return visit(self, end, None);
                }
            }
        }
        Err(ENDLESS)
    }

    /// The number of edges at `vertex`.
    fn degree(&mut self, vertex: Self::Vertex) -> Result<u64> {
        let mut degree = 0u64;
        self.for_each_spoke(vertex, |_, _, _| {
            degree = degree.wrapping_add(1);
            Ok(())
        })?;
        Ok(degree)
    }

    /// Whether an edge joins `vertex` to `other`.
    fn adjacent(&mut self, vertex: Self::Vertex, other: Self::Vertex) -> Result<bool> {
        let mut found = false;
        self.for_each_spoke(vertex, |_, end, _| {
            found |= end == other;
            Ok(())
        })?;
        Ok(found)
    }

    /// Visits the vertices in id order.
    fn for_each_vertex(
        &mut self,
        mut visit: impl FnMut(&mut Self, Self::Vertex) -> Result<()>,
    ) -> Result<()> {
        (0..self.vertex_count()).try_for_each(|id| {
            let vertex = self.vertex_by_id(VertexId(id))?;
            visit(self, vertex)
        })
    }

    /// Visits each face once, as [`face`](Self::face) names it. The order is that of the faces'
    /// ids, and of an export.
    fn for_each_face(
        &mut self,
        visit: impl FnMut(&mut Self, Self::HalfEdge) -> Result<()>,
    ) -> Result<()>;
}
