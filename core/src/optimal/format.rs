//! The records of the optimal layout, which the builder writes through these same definitions.
//! `docs/internals/optimal-format.md` has every bit.
//!
//! A map is stored as the walk round a spanning tree. Going along a tree edge pushes the node that
//! is left on a stack. A stem pops one node (two in a quadrangulation) and is the edge to the node
//! that is then on top, which closes one cell: a triangle or a quadrangle.

use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes};

/// The pieces of a zone.
pub const ZONE_PIECES: u32 = 16;
/// The most cells in a piece, which keeps its steps within 14 bits and its ports within 15.
pub const MAX_PIECE_CELLS: usize = 4094;

/// The class of a surface, which decides its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Class {
    /// A triangulation of the sphere, at 1.62 bits a triangle and up.
    Triangulation = 1,
    /// A 3-connected planar map, at 2 bits an edge and up.
    ThreeConnected = 2,
}

/// The nodes that a stem pops, which are the corners of a cell less two.
pub const fn pops(class: Class) -> u16 {
    class as u16
}

/// A decision of a shape is "a node" with probability 2^-`odds`.
pub const fn odds(class: Class) -> u32 {
    match class {
        Class::Triangulation => 2,
        Class::ThreeConnected => 1,
    }
}

/// A step of the walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// Along a tree edge, to a new node.
    Down,
    /// Back along a tree edge.
    Up,
    /// A stem, which closes a cell.
    Stem,
    /// The walk leaves the piece, or enters it.
    Cut,
}

/// The *crown*, which is piece 0: the walk round the root cell, which is the same in every map of a
/// class. The rest of the tree hangs at its second cut. It starts at vertex 0, which it never
/// returns to.
pub const fn crown(class: Class) -> &'static [Move] {
    use Move::*;
    match class {
        Class::Triangulation => &[Down, Cut, Down, Cut, Stem, Up, Stem],
        Class::ThreeConnected => {
            &[Down, Cut, Down, Down, Down, Down, Cut, Stem, Up, Up, Stem, Up, Up, Stem]
        }
    }
}

/// The most that any piece has of each thing, which sizes the workspace.
#[derive(Clone, Copy, Default, PartialEq, Eq, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Most {
    /// Steps, with the cuts before, between and after its runs.
    pub steps: U16,
    /// Ports.
    pub ports: U16,
    /// Vertices.
    pub vertices: U16,
    /// Faces.
    pub faces: U16,
}

/// The orders of the Golomb codes in a piece's record.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Orders {
    /// How far back the anchor is.
    pub anchor: u8,
    /// The leaves before a hole.
    pub hole: u8,
    /// The ports of a side.
    pub length: u8,
    /// The piece across a side.
    pub piece: u8,
    /// The port across a side.
    pub port: u8,
}

/// The record that describes the connectivity.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct OptimalHeader {
    /// The vertices.
    pub vertices: U32,
    /// The faces.
    pub faces: U32,
    /// The pieces, with the crown.
    pub pieces: U32,
    /// The bits of all shapes.
    pub shape_bits: U64,
    /// The largest piece.
    pub most: Most,
    /// A [`Class`].
    pub class: u8,
    /// The width of the field that gives a record's length.
    pub length_width: u8,
    /// The Golomb orders.
    pub orders: Orders,
}

/// A record of the directory: where a zone starts.
#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct ZoneStart {
    /// Its first byte, in the section of zones.
    pub offset: U32,
    /// Its first vertex and its first face.
    pub first: [U32; 2],
}
