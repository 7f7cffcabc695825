//! Navigation of the surface, in terms of its cells.
//!
//! A triangulation's cells are its faces. A 3-connected map has a quadrangle for each edge, whose
//! corners are, counter-clockwise: a half-edge's origin, the face on its right, its destination,
//! and the face on its left. In both, a half-edge is the corner where it starts.

use super::Surface;
use super::cells::Corner;
use super::directory::Node;
use super::format::Class;
use super::piece::Head;
use super::walk::{Cache, Walk};
use crate::navigation::{ENDLESS, Navigate};
use crate::wire::storage::Window;
use crate::{Error, FaceId, Part, Result, Storage, VertexId};

/// One side of one face of a [`Surface`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct HalfEdge(Corner);

/// A [`Surface`] with a workspace to decode its pieces in, which implements [`Navigate`].
///
/// A vertex has one name, its id, whichever piece it is reached from. Every method that takes no
/// visitor decodes a bounded number of pieces, except `degree` and `face`, which go round a vertex
/// and a face. [`face_id`](Self::face_id) names a face without going round it.
pub struct Cursor<S, W> {
    surface: Surface<S>,
    cache: Cache,
    workspace: W,
}

/// Decodes a piece and describes it, for the builder's checks.
pub fn decoded<S: Storage, W: AsMut<[u32]>>(cursor: &mut Cursor<S, W>, piece: u32) -> Result<Head> {
    cursor.query(|walk| walk.head(piece))
}

impl<S: Window> Walk<'_, S> {
    fn count(&self, faces: bool) -> u32 {
        (if faces { self.tables.header.faces } else { self.tables.header.vertices }).get()
    }

    /// The vertex or the face that the caller names.
    fn given(&self, id: u64, is_face: bool) -> Result<Node> {
        let known = id < self.count(is_face).into();
        known.then_some(Node::new(id as u32, is_face)).ok_or(Error::OutOfRange)
    }

    /// The id of a vertex or a face that was read from the blob.
    fn found(&self, node: Node, is_face: bool) -> Result<u64> {
        let known = node.is_face() == is_face && node.id() < self.count(is_face);
        known.then_some(node.id().into()).ok_or(Error::Corrupt(Part::Zone))
    }

    fn vertex_at(&mut self, corner: Corner) -> Result<VertexId> {
        let node = self.node_at(corner)?;
        self.found(node, false).map(VertexId)
    }

    fn face_of(&mut self, half: Corner) -> Result<FaceId> {
        let node = match self.tables.class {
            Class::Triangulation => {
                let (stem, head) = self.step(half.stem)?;
                Node::new(head.entry.first[1].wrapping_add(stem.twin.into()), true)
            }
            class => self.node_at(half.turned(3, class))?,
        };
        self.found(node, true).map(FaceId)
    }

    fn other_half(&mut self, half: Corner) -> Result<Corner> {
        match self.tables.class {
            Class::Triangulation => self.twin(half),
            class => Ok(half.turned(2, class)),
        }
    }

    /// The next half-edge of a face if `on` is true, and otherwise the previous one.
    fn round_face(&mut self, half: Corner, on: bool) -> Result<Corner> {
        let (first, then) = if on { (2, 1) } else { (3, 2) };
        match self.tables.class {
            class @ Class::Triangulation => Ok(half.turned(then, class)),
            class => Ok(self.twin(half.turned(first, class))?.turned(then, class)),
        }
    }

    fn side_of(&mut self, face: Node) -> Result<Corner> {
        match self.tables.class {
            Class::Triangulation => Ok(Corner { stem: self.home(face)?, index: 0 }),
            class => Ok(self.corner_at(face)?.turned(1, class)),
        }
    }
}

impl<S: Storage, W: AsMut<[u32]>> Cursor<S, W> {
    /// A cursor that caches as many pieces as `workspace` holds.
    ///
    /// # Errors
    /// [`Error::Workspace`] if that is none: see [`Surface::workspace_words`].
    pub fn new(surface: Surface<S>, mut workspace: W) -> Result<Self> {
        let cache = Cache::new(workspace.as_mut(), surface.tables.header.most)?;
        Ok(Self { surface, cache, workspace })
    }

    /// The surface.
    pub fn surface(&self) -> &Surface<S> {
        &self.surface
    }

    /// How many times it has decoded a piece, which tells whether a larger workspace would pay.
    #[doc(hidden)]
    pub fn pieces_decoded(&self) -> u64 {
        self.cache.decoded
    }

    #[inline(always)]
    fn query<T>(&mut self, query: impl FnOnce(&mut Walk<'_, S>) -> Result<T>) -> Result<T> {
        let tables = &self.surface.tables;
        tables.zones.check_reads(query(&mut Walk::new(
            tables,
            &mut self.cache,
            self.workspace.as_mut(),
        )))
    }

    /// The face that `half` is a side of.
    pub fn face_id(&mut self, half: HalfEdge) -> Result<FaceId> {
        self.query(|walk| walk.face_of(half.0))
    }

    /// A side of a face.
    pub fn side(&mut self, face: FaceId) -> Result<HalfEdge> {
        self.query(|walk| walk.side_of(walk.given(face.0, true)?).map(HalfEdge))
    }

    /// The face on the other side of `half`.
    pub fn neighbor(&mut self, half: HalfEdge) -> Result<FaceId> {
        self.query(|walk| walk.other_half(half.0).and_then(|back| walk.face_of(back)))
    }

    /// Whether two half-edges start at the same vertex.
    pub fn same_origin(&mut self, half: HalfEdge, other: HalfEdge) -> Result<bool> {
        Ok(self.origin(half)? == self.origin(other)?)
    }

    /// Whether two faces share an edge.
    pub fn faces_adjacent(&mut self, face: FaceId, other: FaceId) -> Result<bool> {
        self.query(|walk| {
            let nodes = (walk.given(face.0, true)?, walk.given(other.0, true)?);
            if walk.tables.class == Class::ThreeConnected {
                return walk.opposite(nodes.0, nodes.1);
            }
            let side = walk.side_of(nodes.0)?;
            (0..3).try_fold(false, |found, index| {
                Ok(found || {
                    let back = walk.twin(Corner { index, ..side })?;
                    walk.face_of(back)? == other
                })
            })
        })
    }
}

impl<S: Storage, W: AsMut<[u32]>> Navigate for Cursor<S, W> {
    type Vertex = VertexId;
    type HalfEdge = HalfEdge;

    fn vertex_count(&self) -> u64 {
        self.surface.vertex_count()
    }

    fn face_count(&self) -> u64 {
        self.surface.face_count()
    }

    fn vertex_by_id(&mut self, id: VertexId) -> Result<VertexId> {
        (id.0 < self.vertex_count()).then_some(id).ok_or(Error::OutOfRange)
    }

    fn id_of(&mut self, vertex: VertexId) -> Result<VertexId> {
        self.vertex_by_id(vertex)
    }

    fn point(&mut self, vertex: VertexId) -> Result<[f64; 3]> {
        self.surface.attributes.point(vertex)
    }

    fn leaving(&mut self, vertex: VertexId) -> Result<HalfEdge> {
        self.query(|walk| walk.corner_at(walk.given(vertex.0, false)?).map(HalfEdge))
    }

    fn origin(&mut self, half: HalfEdge) -> Result<VertexId> {
        self.query(|walk| walk.vertex_at(half.0))
    }

    fn destination(&mut self, half: HalfEdge) -> Result<VertexId> {
        let class = self.surface.class();
        self.origin(HalfEdge(half.0.turned(super::format::pops(class), class)))
    }

    fn next(&mut self, half: HalfEdge) -> Result<HalfEdge> {
        self.query(|walk| walk.round_face(half.0, true).map(HalfEdge))
    }

    fn previous(&mut self, half: HalfEdge) -> Result<HalfEdge> {
        self.query(|walk| walk.round_face(half.0, false).map(HalfEdge))
    }

    fn opposite(&mut self, half: HalfEdge) -> Result<Option<HalfEdge>> {
        self.query(|walk| walk.other_half(half.0).map(|back| Some(HalfEdge(back))))
    }

    /// There is no boundary to look for, so this goes round once.
    fn for_each_spoke(
        &mut self,
        vertex: VertexId,
        mut visit: impl FnMut(&mut Self, VertexId, Option<HalfEdge>) -> Result<()>,
    ) -> Result<()> {
        let first = self.leaving(vertex)?;
        let mut half = first;
        for _ in 0..self.vertex_count() {
            let end = self.destination(half)?;
            visit(self, end, Some(half))?;
            let arriving = self.previous(half)?;
            half = self.opposite(arriving)?.ok_or(ENDLESS)?;
            if half == first {
                return Ok(());
            }
        }
        Err(ENDLESS)
    }

    fn adjacent(&mut self, vertex: VertexId, other: VertexId) -> Result<bool> {
        self.query(|walk| {
            let (a, b) = (walk.given(vertex.0, false)?, walk.given(other.0, false)?);
            match walk.tables.class {
                Class::Triangulation => walk.adjacent(a, b),
                Class::ThreeConnected => walk.opposite(a, b),
            }
        })
    }

    fn for_each_face(
        &mut self,
        mut visit: impl FnMut(&mut Self, HalfEdge) -> Result<()>,
    ) -> Result<()> {
        (0..self.face_count()).try_for_each(|id| {
            let side = self.side(FaceId(id))?;
            let face = self.face(side)?;
            visit(self, face)
        })
    }
}
