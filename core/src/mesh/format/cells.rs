//! The Cells section: the optional indexes of a mesh, which only shorten the way to an answer.
//!
//! ```text
//! section  CellsHeader | cell * (columns * rows), row after row | the decision tree's blocks
//! cell     kind:2  value
//! ```
//!
//! The top bits of a point's x and y number its cell, which says where the search goes on.

use core::mem::offset_of;

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use crate::geometry::predicates::Xy;
use crate::wire::bits::Bits;
use crate::wire::storage::{Window, word};

/// The kinds of cell.
pub mod cell {
    /// No piece's bounding box meets the cell.
    pub const EMPTY: u32 = 0;
    /// Only the pieces of one zone meet the cell, and the value is that zone's number.
    pub const ZONE: u32 = 1;
    /// The value is the offset of the split tree's deepest node that all its points pass.
    pub const NODE: u32 = 2;
    /// The width of a kind.
    pub const KIND_BITS: u32 = 2;
}

/// The start of the Cells section.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct CellsHeader {
    /// The offset of the decision tree's top block, or 0 if there is no tree.
    pub root: U64,
    /// How many of the tree's leaves fall back on the split tree.
    pub undecided: U64,
    /// The grid's columns and rows; zero if there is no grid.
    pub size: [U32; 2],
    /// A cell is 2^shift steps wide and high.
    pub shift: u8,
    /// The width of a cell's value.
    pub value_bits: u8,
    /// The most nodes on a path through the tree.
    pub depth: u8,
    /// See [`COMPLETE`](Self::COMPLETE) and [`SAMPLED`](Self::SAMPLED).
    pub flags: u8,
}

impl CellsHeader {
    /// The tree was grown over the whole mesh.
    pub const COMPLETE: u8 = 1;
    /// It was weighted by a sample of queries.
    pub const SAMPLED: u8 = 2;
}

/// The section's bytes.
#[derive(Clone, Copy)]
pub struct Cells<S>(pub S);

impl<S: Window> Cells<S> {
    /// The header.
    #[inline(always)]
    pub fn header(self) -> CellsHeader {
        self.0.load(0)
    }

    /// The offset of the decision tree's top block, if there is a tree.
    #[inline(always)]
    pub fn root(self) -> Option<u64> {
        Some(word(self.0, offset_of!(CellsHeader, root))).filter(|&root| root != 0)
    }

    /// The cell that a point is in: its kind, the position of its value, and the value's width.
    /// `None` if there is no grid.
    #[inline(always)]
    pub fn at(self, point: Xy) -> Option<(u32, Bits<S>, u8)> {
        let CellsHeader { size, shift, value_bits, .. } = self.header();
        let [columns, rows] = size.map(|count| u64::from(count.get()));
        let [column, row] = point.map(|steps| (steps as u64).wrapping_shr(shift.into()));
        let number = row.wrapping_mul(columns).wrapping_add(column);
        let bit = number.wrapping_mul(u64::from(value_bits) + u64::from(cell::KIND_BITS));
        let bytes = self.0.tail((bit >> 3) + size_of::<CellsHeader>() as u64);
        let mut bits = Bits::new(bytes, bit as u32 & 7);
        let kind =
            if column < columns && row < rows { bits.take(cell::KIND_BITS) } else { cell::EMPTY };
        (columns != 0).then_some((kind, bits, value_bits))
    }
}
