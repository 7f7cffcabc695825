//! The bytes of the pieces layout. This file has the fixed records and the limits, and each module
//! below it reads one bit-packed part. `docs/internals/format.md` has every bit.

pub mod caps;
pub mod catalog;
pub mod cells;
pub mod decisions;
pub mod handle;
pub mod links;
pub mod listing;
pub mod peel;
pub mod zone;

use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::geometry::grid::Scale;
use crate::geometry::predicates::Xy;
use crate::{Error, Part};

/// The error for a zone or a piece that contradicts itself.
pub(crate) const DAMAGED: Error = Error::Corrupt(Part::Zone);

/// The bits that number a piece in its zone.
pub const PIECE_BITS: u32 = 6;
/// The bits that number a triangle, a vertex or a boundary edge in its piece.
pub const INDEX_BITS: u32 = 10;
/// The most pieces in a zone.
pub const MAX_PIECES: usize = 1 << PIECE_BITS;
/// The most vertices in a piece.
pub const MAX_PIECE_VERTICES: usize = 1 << INDEX_BITS;
/// The most triangles in a piece.
pub const MAX_PIECE_FACES: usize = MAX_PIECE_VERTICES - 2;
/// The most peeling moves in a piece.
pub const MAX_PIECE_MOVES: usize = 4 * MAX_PIECE_VERTICES;
/// The children of a node in the hierarchy of boxes, as a power of two.
pub const BOX_FANOUT_BITS: u32 = 4;
/// Decoded coordinates keep this many bits in their first word.
pub const COARSE_BITS: u32 = 30;
/// The widest phrase number.
pub const MAX_PHRASE_BITS: u32 = 12;
/// The most moves in a phrase.
pub const MAX_PHRASE_MOVES: u32 = 10;

/// A place in a zone: a piece, and a number within it.
#[inline(always)]
pub const fn key(piece: u32, index: u32) -> u16 {
    (piece.wrapping_shl(INDEX_BITS) | (index & ((1 << INDEX_BITS) - 1))) as u16
}

/// The piece and the number that make up a [`key`].
#[inline(always)]
pub const fn unkey(key: u16) -> (u32, u32) {
    (key as u32 >> INDEX_BITS, key as u32 & ((1 << INDEX_BITS) - 1))
}

/// The bits of [`Parameters::flags`].
pub mod flag {
    /// Interior vertices are stored as corrections to a prediction.
    pub const PREDICTED: u8 = 1;
    /// Some piece is wider than [`COARSE_BITS`](super::COARSE_BITS).
    pub const WIDE: u8 = 2;
    /// Some vertex has more than one fan of triangles.
    pub const PINCHED: u8 = 4;
    /// Triangles overlap, or the builder could not show that none do.
    pub const MAY_OVERLAP: u8 = 8;
    /// The last face column holds source ids.
    pub const SOURCE_IDS: u8 = 16;
    /// Each zone has a listing of its triangles.
    pub const LISTED: u8 = 32;
    /// The Cells section has a grid or a decision tree.
    pub const CELLS: u8 = 64;
    /// x is a longitude, and the Mesh section goes on with the steps in 360 degrees, in 8 bytes.
    pub const LONLAT: u8 = 128;
}

/// The largest sizes among the pieces, which fix the size of a workspace.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct PieceLimits {
    /// Triangles.
    pub faces: U16,
    /// Vertices.
    pub vertices: U16,
    /// Boundary edges.
    pub boundary: U16,
    /// Vertices, plus the moves that add to the loop.
    pub queue: U16,
    /// Pieces in a zone.
    pub pieces: U16,
}

/// The part of [`MeshHeader`] that most queries need.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Parameters {
    /// The largest pieces.
    pub limits: PieceLimits,
    /// See [`flag`].
    pub flags: u8,
    /// The width of a coordinate in a split tree.
    pub coordinate_bits: u8,
    /// The width of a phrase number.
    pub phrase_bits: u8,
    /// The width of a shape number.
    pub shape_bits: u8,
}

/// The Mesh section.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct MeshHeader {
    /// The grid of x and y. Both have the same units in a step.
    pub grid: [Scale; 2],
    /// Widths, limits and flags.
    pub parameters: Parameters,
    /// The largest x and y, in steps.
    pub extent: [U64; 2],
    /// Triangles.
    pub faces: U64,
    /// Vertices.
    pub vertices: U64,
    /// Pieces.
    pub pieces: U64,
    /// The root's offset in the Tree section.
    pub root: U64,
    /// The shapes in the catalog.
    pub shapes: U32,
    /// The most nodes that locating a point passes.
    pub worst_comparisons: U32,
    /// The most pieces that locating a point searches.
    pub worst_pieces: U32,
    /// The blob's bits by purpose: connectivity, coordinates, index and columns.
    pub bits: [U64; 4],
}

/// A closed bounding box, in steps.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct GridBox {
    /// The least x and y.
    pub min: [U64; 2],
    /// The greatest x and y.
    pub max: [U64; 2],
}

impl GridBox {
    /// The box between two corners.
    pub fn new(corners: [Xy; 2]) -> Self {
        let [min, max] = corners.map(|[x, y]| [U64::new(x as u64), U64::new(y as u64)]);
        Self { min, max }
    }

    /// The least and the greatest corner.
    #[inline(always)]
    pub fn corners(&self) -> [Xy; 2] {
        let corner = |[x, y]: [U64; 2]| [x.get() as i64, y.get() as i64];
        [corner(self.min), corner(self.max)]
    }
}

/// A zone's record in the Directory section.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct ZoneEntry {
    /// The bounding box of its vertices.
    pub bounds: GridBox,
    /// Its offset in the Zones section.
    pub offset: U64,
    /// The id of its first triangle.
    pub first_face: U64,
    /// The id of the first vertex that it owns.
    pub first_vertex: U64,
    /// Its offset in the Links section.
    pub links: U64,
}

/// The start of a zone. The pieces' boxes follow, four bytes each, and then their directory.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct ZoneHeader {
    /// The number of pieces, from 1 to [`MAX_PIECES`].
    pub pieces: u8,
    /// A piece's box counts in 2^shift steps, along x and y.
    pub shift: [u8; 2],
    /// The width of a record's offset in the directory.
    pub offset_bits: u8,
    /// The width of a count of triangles in the directory.
    pub face_bits: u8,
    /// The width of a count of vertices in the directory.
    pub vertex_bits: u8,
    /// The width of a run's length.
    pub run_bits: u8,
    /// The width of a run's first vertex.
    pub start_bits: u8,
    /// The width of a count of phrases.
    pub count_bits: u8,
    /// The Golomb order of a side's length.
    pub side_order: u8,
    /// The offset of the root of the zone's split tree, or 0 if it needs none.
    pub tree: U32,
    /// The offset of the table of columns.
    pub columns: U32,
}

/// The start of one column's block in a zone.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct BlockHeader {
    /// The least value in the zone.
    pub base: U64,
    /// The width of the offset of a piece's values.
    pub offset_bits: u8,
    /// The width of a piece's least value.
    pub base_bits: u8,
}

/// The width of the field that gives the width of a piece's values in a column.
pub const VALUE_WIDTH_BITS: u32 = 6;

/// A column's record in the Columns section.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct ColumnEntry {
    /// What its integers mean.
    pub scale: Scale,
    /// The offset of its name's text in the Metadata section.
    pub name: U32,
    /// The length of its name.
    pub name_bytes: U16,
    /// 1 if it has a value for each triangle, 0 if for each vertex.
    pub on_faces: u8,
    /// See [`coding`](crate::raw::coding).
    pub coding: u8,
}
