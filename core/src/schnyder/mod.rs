//! Schnyder tables: a triangulated surface in four to six references a vertex, navigated in place
//! with no workspace. After Castelli Aleardi and Devillers, "Explicit array-based compact data
//! structures for triangulations".
//!
//! A [`Table`] implements [`Navigate`](crate::navigation::Navigate), and also has the paper's
//! operators on directed edges:
//!
//! ```text
//!               w
//!   left_back  / \  left_front
//!       source --> target
//!   right_back \ /  right_front
//!               z
//! ```
//!
//! ```
//! use tinpack_core::schnyder::Table;
//! use tinpack_core::{Result, VertexId};
//!
//! /// The third corner of the triangle on the left of a vertex's own edge.
//! fn apex(blob: &[u8], vertex: VertexId) -> Result<Option<VertexId>> {
//!     let table = Table::open(blob)?;
//!     let edge = table.edge(vertex)?;
//!     let Some(side) = table.left_back(edge)? else { return Ok(None) };
//!     let ends = [table.source(side)?, table.target(side)?];
//!     Ok(Some(ends[usize::from(ends[0] == table.source(edge)?)]))
//! }
//!
//! # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/schnyder.tin"))[..];
//! // The top of an octahedron has the first four vertices round it.
//! assert!(apex(blob, VertexId(4))?.is_some_and(|corner| corner.0 < 4));
//! # Ok::<(), tinpack_core::Error>(())
//! ```

mod cells;
mod format;
mod walk;

pub use format::Variant;

use self::cells::{Counts, VARIANTS};
use self::format::{FaceBlock, Half, MAX_ROWS, TableHeader, cells_in};
use crate::navigation::{Attributes, ENDLESS};
use crate::wire::container::{Container, Header, Kind, LAYOUT_SCHNYDER, Section};
use crate::wire::storage::{Storage, field};
use crate::{Error, FaceId, Part, Result, VertexId};

/// The byte layout, which the `tinpack` crate writes through. It is no part of the public API.
#[doc(hidden)]
pub mod raw {
    pub use super::format::*;

    /// The number of a half-edge.
    pub fn half(half: super::HalfEdge) -> Half {
        half.0
    }
}

/// An edge of a [`Table`], with the direction that the Schnyder wood gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Edge(Half);

/// One side of one triangle of a [`Table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct HalfEdge(Half);

impl HalfEdge {
    /// The edge that it lies along.
    pub fn edge(self) -> Edge {
        Edge(Half(self.0.0 | 1))
    }
}

/// A surface in one of the Schnyder layouts. It only points into the blob, so it can be copied.
#[derive(Clone, Copy)]
pub struct Table<S> {
    cells: S,
    variant: Variant,
    counts: Counts,
    faces: u64,
    container: Container<S>,
    attributes: Attributes<S>,
}

impl<S: Storage> Table<S> {
    /// Opens the blob at the start of `storage`, in constant time.
    ///
    /// Opening checks only the header. Queries on a damaged blob are safe but may be wrong, so
    /// call [`verify_checksums`](Self::verify_checksums) on bytes that you do not trust.
    pub fn open(storage: S) -> Result<Self> {
        storage.check_reads(Self::read(storage))
    }

    fn read(bytes: S) -> Result<Self> {
        let container = Container::open(bytes)?;
        if (field!(bytes, Header, layout), field!(bytes, Header, kind))
            != (LAYOUT_SCHNYDER, Kind::Surface as u8)
        {
            return Err(Error::WrongKind);
        }
        let (header, header_bytes) = container.section(Section::Mesh)?;
        let (cells, cell_bytes) = container.section(Section::References)?;
        let header = header.load::<TableHeader>(0);
        let attributes = Attributes::open(container)?;
        let &variant = VARIANTS.get(header.variant.get() as usize).ok_or(Error::Unsupported)?;
        let [rows, extras, spills] = [header.rows.get(), header.extras.get(), header.spills.get()];
        let records = [rows, extras, spills].into_iter().zip(cells_in(variant));
        let needed =
            records.fold(0u32, |sum, (count, each)| sum.wrapping_add(count.wrapping_mul(each)));
        let [vertices, faces] = attributes.counts();
        // Loops are bounded by these counts, so they must be in proportion to the bytes.
        if header_bytes != size_of::<TableHeader>() as u64
            || rows.max(extras).max(spills) > MAX_ROWS
            || cell_bytes != u64::from(needed) << 2
            || !(3..=rows.into()).contains(&vertices)
            || faces > needed.into()
        {
            return Err(Error::Corrupt(Part::Header));
        }
        let counts = Counts { vertices: vertices as u32, rows, extras };
        Ok(Self { cells, variant, counts, faces, container, attributes })
    }

    /// Reads the whole blob and checks every checksum.
    pub fn verify_checksums(&self) -> Result<()> {
        self.cells.check_reads(self.container.verify(|ranges| self.container.checksum(ranges)))
    }

    /// Which table this is.
    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// The coordinates and the columns. Its `point` is the paper's Point.
    pub fn attributes(&self) -> &Attributes<S> {
        &self.attributes
    }

    /// An edge at `vertex`, in constant time: the paper's Edge.
    pub fn edge(&self, vertex: VertexId) -> Result<Edge> {
        Ok(HalfEdge(self.first_half(vertex)?).edge())
    }

    /// The vertex where `edge` starts, in constant time.
    pub fn source(&self, edge: Edge) -> Result<VertexId> {
        self.end(edge.0.twin())
    }

    /// The vertex where `edge` ends. It takes constant time in [`Variant::SixWithTarget`], and
    /// otherwise time in proportion to that vertex's degree, at worst.
    pub fn target(&self, edge: Edge) -> Result<VertexId> {
        self.end(edge.0)
    }

    /// The edge `back` places before `half` in its triangle, if it has one.
    fn side(&self, half: Half, back: u32) -> Result<Option<Edge>> {
        let Some(mut side) = self.before(half)? else { return Ok(None) };
        if back == 2 {
            side = self.before(side)?.ok_or(ENDLESS)?;
        }
        Ok(Some(HalfEdge(side).edge()))
    }

    /// The other edge at the target in the triangle on the left of `edge`, or `None` if the
    /// boundary is there. Like the next three, it takes constant time.
    pub fn left_front(&self, edge: Edge) -> Result<Option<Edge>> {
        self.side(edge.0, 2)
    }

    /// The other edge at the source in the triangle on the left.
    pub fn left_back(&self, edge: Edge) -> Result<Option<Edge>> {
        self.side(edge.0, 1)
    }

    /// The other edge at the target in the triangle on the right.
    pub fn right_front(&self, edge: Edge) -> Result<Option<Edge>> {
        self.side(edge.0.twin(), 1)
    }

    /// The other edge at the source in the triangle on the right.
    pub fn right_back(&self, edge: Edge) -> Result<Option<Edge>> {
        self.side(edge.0.twin(), 2)
    }

    /// The id of the triangle of `half`, in constant time, for reading its columns. Ids count the
    /// triangles in the order of `for_each_face`.
    ///
    /// # Errors
    /// [`Error::WrongKind`] unless the blob has a face column or source ids: only then does it
    /// spend 12 bits a vertex on numbering its triangles.
    pub fn face_id(&self, half: HalfEdge) -> Result<FaceId> {
        let Half(least) = self.least(half.0)?.ok_or(ENDLESS)?;
        let blocks = self.container.section(Section::Directory).map_err(|_| Error::WrongKind);
        self.cells.check_reads(blocks.and_then(|(blocks, _)| {
            let block: FaceBlock = blocks.load((least >> 6) * size_of::<FaceBlock>() as u32);
            let up_to = block.least.get() << (63 - (least & 63));
            let id =
                (u64::from(block.before.get()) + u64::from(up_to.count_ones())).wrapping_sub(1);
            (up_to >> 63 == 1 && id < self.faces).then_some(FaceId(id)).ok_or(ENDLESS)
        }))
    }
}
