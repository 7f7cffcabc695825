//! The decision tree: one point-line comparison at each node, all the way down to the triangle.
//!
//! ```text
//! block     BlockHead | node * | point * | triangle * | piece * | link *
//! node      from  to  left  right       two of the block's points, and two children
//! point     x  y  place                 from the block's origin; where its zone stores the vertex
//! triangle  a  b  c  place              three of the block's points
//! place     piece  index                one of the block's pieces, and a number within it
//! piece     64 * zone + piece
//! link      the offset of another block
//! child     0 outside | 1 undecided | a link | a triangle | a node, numbered in that order
//! ```
//!
//! A block's last child is its root. The tree answers only for a point that is on none of the lines
//! that it is compared with and in at most one triangle, so its answers are the split tree's.

use zerocopy::little_endian::{U16, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes};

use super::cells::Cells;
use super::handle::Spot;
use super::{INDEX_BITS, PIECE_BITS, key};
use crate::geometry::predicates::Xy;
use crate::wire::bits::{Bits, mask, width};
use crate::wire::storage::Window;

/// The start of a block.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct BlockHead {
    /// The origin that its points are relative to.
    pub origin: [U64; 2],
    /// Its nodes.
    pub nodes: U16,
    /// Its points.
    pub points: U16,
    /// Its triangles.
    pub triangles: U16,
    /// Its pieces.
    pub pieces: U16,
    /// Its links.
    pub links: U16,
    /// The widths of x and y.
    pub coordinate_bits: [u8; 2],
    /// The width of a number within a piece.
    pub index_bits: u8,
    /// The width of a piece's record.
    pub piece_bits: u8,
    /// The width of a link.
    pub link_bits: u8,
}

impl BlockHead {
    /// The first child number that stands for a link, for a triangle and for a node, and then the
    /// number of children in all.
    #[inline(always)]
    pub fn children(&self) -> [u32; 4] {
        let triangles = 2 + u32::from(self.links.get());
        let nodes = triangles + u32::from(self.triangles.get());
        [2, triangles, nodes, nodes + u32::from(self.nodes.get())]
    }

    /// The widths of the number of a point, of a child and of a piece.
    #[inline(always)]
    pub fn number_bits(&self) -> [u32; 3] {
        let bits = |count: u32| width(count.saturating_sub(1).into());
        [bits(self.points.get().into()), bits(self.children()[3]), bits(self.pieces.get().into())]
    }
}

/// What a child stands for.
pub enum Child {
    /// No triangle.
    Outside,
    /// The query falls back on the split tree.
    Undecided,
    /// The root of the block at this offset.
    Link(u64),
    /// The block's triangle with this number.
    Triangle(u32),
    /// A line, and the children on its left and its right.
    Node([Xy; 2], [u32; 2]),
}

/// An opened block.
#[derive(Clone, Copy)]
pub struct Block<S> {
    bytes: S,
    head: BlockHead,
    children: [u32; 4],
    number_bits: [u32; 3],
    /// The first bit and the width of the nodes, the points, the triangles, the pieces and the
    /// links.
    tables: [[u32; 2]; 5],
}

impl<S: Window> Block<S> {
    /// The block at `offset` in the section.
    #[inline(always)]
    pub fn new(cells: Cells<S>, offset: u64) -> Self {
        let bytes = cells.0.tail(offset);
        let head: BlockHead = bytes.load(0);
        let number_bits @ [point, child, piece] = head.number_bits();
        let [x, y] = head.coordinate_bits.map(u32::from);
        let place = piece + u32::from(head.index_bits);
        let mut end = 8 * size_of::<BlockHead>() as u32;
        let mut table = |count: U16, bits: u32| {
            let start = end;
            end = end.wrapping_add(u32::from(count.get()).wrapping_mul(bits));
            [start, bits]
        };
        let tables = [
            table(head.nodes, 2 * (point + child)),
            table(head.points, x + y + place),
            table(head.triangles, 3 * point + place),
            table(head.pieces, head.piece_bits.into()),
            table(head.links, head.link_bits.into()),
        ];
        Self { bytes, head, children: head.children(), number_bits, tables }
    }

    #[inline(always)]
    fn record<const TABLE: usize>(&self, number: u32) -> Bits<S> {
        let [start, bits] = self.tables[TABLE];
        Bits::new(self.bytes, number.wrapping_mul(bits).wrapping_add(start))
    }

    /// A point, and the stream at the field that says where its zone stores it.
    #[inline(always)]
    fn point(&self, number: u32) -> (Xy, Bits<S>) {
        let mut bits = self.record::<1>(number);
        let mut along =
            |origin: U64, width: u8| origin.get().wrapping_add(bits.take_wide(width.into())) as i64;
        let [left, bottom] = self.head.origin;
        let [x_bits, y_bits] = self.head.coordinate_bits;
        ([along(left, x_bits), along(bottom, y_bits)], bits)
    }

    #[inline(always)]
    fn place(&self, mut bits: Bits<S>) -> Spot {
        let piece =
            self.record::<3>(bits.take(self.number_bits[2])).take_wide(self.head.piece_bits.into());
        let index = bits.take(self.head.index_bits.into()) & mask(INDEX_BITS);
        Spot::new(piece >> PIECE_BITS, key(piece as u32 & mask(PIECE_BITS), index))
    }

    /// The child that a walk starts at.
    #[inline(always)]
    pub fn root(&self) -> u32 {
        self.children[3].wrapping_sub(1)
    }

    /// What a child stands for.
    #[inline(always)]
    pub fn child(&self, child: u32) -> Child {
        let [links, triangles, nodes, _] = self.children;
        let [point_bits, child_bits, _] = self.number_bits;
        if let Some(node) = child.checked_sub(nodes) {
            let mut bits = self.record::<0>(node);
            let line = [self.point(bits.take(point_bits)).0, self.point(bits.take(point_bits)).0];
            Child::Node(line, [bits.take(child_bits), bits.take(child_bits)])
        } else if let Some(triangle) = child.checked_sub(triangles) {
            Child::Triangle(triangle)
        } else if let Some(link) = child.checked_sub(links) {
            Child::Link(self.record::<4>(link).take_wide(self.head.link_bits.into()))
        } else if child == 0 {
            Child::Outside
        } else {
            Child::Undecided
        }
    }

    /// Where a triangle is stored, its corners, and their keys.
    #[inline(always)]
    pub fn triangle(&self, number: u32) -> (Spot, [Xy; 3], [u16; 3]) {
        let mut bits = self.record::<2>(number);
        let mut corners = [[0; 2]; 3];
        let mut keys = [0; 3];
        for (corner, key) in corners.iter_mut().zip(&mut keys) {
            let (point, place) = self.point(bits.take(self.number_bits[0]));
            (*corner, *key) = (point, self.place(place).key());
        }
        (self.place(bits), corners, keys)
    }
}
