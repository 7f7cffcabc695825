//! The records and constants of a map's blob. `docs/internals/map-format.md` has the whole format.

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::geometry::grid::Scale;

/// A piece has at most 2^this segments.
pub const MAX_COUNT_BITS: u8 = 10;
/// The bits of a position within a cell: a list gives its pieces' extents in eighths of the cell.
/// So the smallest cell has eight steps a side.
pub const EIGHTHS: u32 = 3;
/// No cell has more than 2^this steps a side.
pub const MAX_CELL_SHIFT: u8 = 42;
/// The most pieces in a leaf of the ray tree.
pub const MAX_RAY_PIECES: usize = 16;
/// The directory has a record for one piece in this many.
pub const DIRECTORY_STRIDE: usize = 16;
/// A map of longitudes reaches into at most this many turns.
pub const MAX_TURNS: i64 = 4;

/// What a cell is, in the low two bits of its entry. The other bits are its number.
pub mod cell {
    /// No piece meets it, and the number is its cover.
    pub const SOLID: u64 = 0;
    /// The number is the offset of its list.
    pub const LISTED: u64 = 1;
    /// The same, but the list is so long that a point is located in the ray tree.
    pub const CROWDED: u64 = 2;
    /// It has four quarters, whose entries come in a row. The number counts such rows.
    pub const SPLIT: u64 = 3;
}

/// The arrays of the Features section.
#[derive(Clone, Copy)]
pub enum Array {
    /// Where each overlap's members start, and where the last one's end.
    OverlapStarts,
    /// The features of each overlap, rising.
    Members,
    /// The number of each feature's label.
    Labels,
    /// Where each label's text starts, and where the last one ends.
    TextStarts,
    /// The labels' bytes.
    Text,
    /// Each feature's source id.
    SourceIds,
}

/// An array of bit fields.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct ArrayEntry {
    /// Its first byte in the section.
    pub offset: U64,
    /// The number of fields.
    pub count: U32,
    /// The width of each.
    pub bits: u8,
}

/// A column of the MapColumns section.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct MapColumnEntry {
    /// The grid of its values.
    pub scale: Scale,
    /// Where its fields start in the section.
    pub fields: U64,
    /// Where its name starts in the Metadata section.
    pub name: U32,
    /// The length of its name.
    pub name_bytes: u8,
    /// The width of a field.
    pub bits: u8,
    /// 1 if some feature has no value, and otherwise 0.
    pub has_missing: u8,
}

/// The widths of fields, in bits.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Widths {
    /// x and y.
    pub position: [u8; 2],
    /// A piece's segments, less one.
    pub count: u8,
    /// A cover.
    pub cover: u8,
    /// A piece's offset.
    pub offset: u8,
    /// A segment's id.
    pub segment: u8,
    /// A cell's entry.
    pub entry: u8,
    /// A cell of the top table has 2^this steps a side.
    pub top_shift: u8,
}

/// The first section.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct MapHeader {
    /// The scales of x and y.
    pub grid: [Scale; 2],
    /// The greatest x and y, in steps.
    pub extent: [U64; 2],
    /// The steps in 360 degrees if x is a longitude, and otherwise 0.
    pub turn: U64,
    /// The widths of fields.
    pub widths: Widths,
    /// The number of features.
    pub features: U32,
    /// The number of distinct vertices.
    pub vertices: U64,
    /// The number of segments.
    pub segments: U64,
    /// The number of pieces.
    pub pieces: U64,
    /// The offset of the ray tree's root.
    pub root: U64,
    /// The most comparisons and the most pieces that locating in polygons, or shooting at lines,
    /// takes in one turn.
    pub worst: [U32; 2],
    /// The blob's bits of connectivity, coordinates, index and columns.
    pub bits: [U64; 4],
    /// Where each [`Array`] lies.
    pub arrays: [ArrayEntry; 6],
}
