//! A zone: up to 64 pieces with their boxes, vertices, shapes and sides (the papers' G).
//!
//! ```text
//! ZoneHeader | box * pieces | entry * (pieces + 1) | record * pieces | split tree | columns
//!
//! box      x0 y0 x1 y1, a byte each, in 2^shift steps from the zone's corner, inclusive
//! entry    offset of the record, in bits | triangles before | vertices before
//! record   ... vertex 1 | vertex 0 | runs | shape | sides | corrections
//!                                  ^ offset
//! run      last:1  borrowed:1  length-1  [piece  start]
//! side     golomb(length-1)  piece
//! ```
//!
//! A zone stores each of its vertices once, in the frame of the piece that *owns* it. The runs
//! list a piece's boundary vertices: its own in storage order, or another piece's from `start`
//! downwards. The sides say which piece lies across each boundary edge; a side that names its own
//! piece is looked up in F.

use super::format::{ZoneHeader, key};
use crate::bits::{Bits, mask, width};
use crate::storage::Window;

const HEADER_BYTES: u32 = size_of::<ZoneHeader>() as u32;

/// An opened zone.
#[derive(Clone, Copy)]
pub struct Zone<S> {
    /// Its bytes.
    pub bytes: S,
    /// Its header.
    pub header: ZoneHeader,
    /// The width of a piece number in its records.
    pub piece_bits: u8,
    /// Its number.
    pub number: u64,
}

/// A piece's line in the zone's directory.
#[derive(Clone, Copy)]
pub struct Entry {
    /// The bit at which its runs start.
    pub offset: u32,
    /// The triangles in earlier pieces.
    pub first_face: u32,
    /// The vertices that earlier pieces own.
    pub first_vertex: u32,
}

/// The frame that a piece stores its vertices in.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The corner of its box, in the zone's coarse steps.
    pub corner: [u8; 2],
    /// The widths of x and y.
    pub bits: [u32; 2],
}

impl Frame {
    /// The frame of a piece with the box `[x0, y0, x1, y1]`.
    #[inline(always)]
    pub fn new([x0, y0, x1, y1]: [u8; 4], shift: [u8; 2]) -> Self {
        let bits = |span: u8, shift: u8| (8 + u32::from(shift)).wrapping_sub(span.leading_zeros());
        let bits = [bits(x1.wrapping_sub(x0), shift[0]), bits(y1.wrapping_sub(y0), shift[1])];
        Self { corner: [x0, y0], bits }
    }

    /// The bits of one vertex.
    #[inline(always)]
    pub fn stride(&self) -> u32 {
        self.bits[0].wrapping_add(self.bits[1])
    }
}

/// Consecutive boundary vertices that one piece owns.
#[derive(Clone, Copy)]
pub struct Run {
    /// The owner.
    pub piece: u32,
    /// The first vertex's number in the owner.
    pub start: u32,
    /// How many there are.
    pub len: u32,
    /// 1 or, for borrowed vertices, -1.
    pub direction: u32,
    /// No run follows.
    pub last: bool,
}

impl Run {
    /// The key of the first vertex.
    #[inline(always)]
    pub fn key(&self) -> u16 {
        key(self.piece, self.start)
    }
}

impl<S: Window> Zone<S> {
    /// Reads the header of zone `number`, which starts `bytes`.
    #[inline]
    pub fn new(bytes: S, number: u64) -> Self {
        let header: ZoneHeader = bytes.load(0);
        let piece_bits = width(header.pieces.wrapping_sub(1).into()) as u8;
        Self { bytes, header, piece_bits, number }
    }

    /// The number of pieces.
    #[inline(always)]
    pub fn pieces(&self) -> u32 {
        self.header.pieces.into()
    }

    /// The boxes of the pieces, and whatever follows them.
    #[inline(always)]
    pub fn boxes(&self) -> S {
        self.bytes.tail(HEADER_BYTES.into())
    }

    /// A piece's box.
    #[inline(always)]
    pub fn piece_box(&self, piece: u32) -> [u8; 4] {
        self.bytes.load(piece.wrapping_mul(4).wrapping_add(HEADER_BYTES))
    }

    /// A piece's frame.
    #[inline(always)]
    pub fn frame(&self, piece: u32) -> Frame {
        Frame::new(self.piece_box(piece), self.header.shift)
    }

    #[inline(always)]
    fn entry_bits(&self, piece: u32) -> Bits<S> {
        let ZoneHeader { offset_bits, face_bits, vertex_bits, .. } = self.header;
        let stride = u32::from(offset_bits) + u32::from(face_bits) + u32::from(vertex_bits);
        let start = 8 * (HEADER_BYTES + 4 * self.pieces());
        Bits::new(self.bytes, piece.wrapping_mul(stride).wrapping_add(start))
    }

    /// The bit at which a piece's runs start.
    #[inline(always)]
    pub fn offset(&self, piece: u32) -> u32 {
        self.entry_bits(piece).take(self.header.offset_bits.into())
    }

    /// A piece's line in the directory. The line after the last piece holds the totals.
    #[inline]
    pub fn entry(&self, piece: u32) -> Entry {
        let mut bits = self.entry_bits(piece);
        Entry {
            offset: bits.take(self.header.offset_bits.into()),
            first_face: bits.take(self.header.face_bits.into()),
            first_vertex: bits.take(self.header.vertex_bits.into()),
        }
    }

    /// Reads the next run of `piece`, which has listed `owned` of its own vertices so far.
    #[inline(always)]
    pub fn run(&self, bits: &mut Bits<S>, piece: u32, owned: u32) -> Run {
        let (run_bits, piece_bits) = (u32::from(self.header.run_bits), u32::from(self.piece_bits));
        let head = bits.take(2 + run_bits);
        let (last, borrowed, len) = (head & 1 != 0, head & 2 != 0, (head >> 2) + 1);
        if !borrowed {
            return Run { piece, start: owned, len, direction: 1, last };
        }
        let source = bits.take(piece_bits + u32::from(self.header.start_bits));
        let (piece, start) = (source & mask(piece_bits), source.wrapping_shr(piece_bits));
        Run { piece, start, len, direction: u32::MAX, last }
    }

    /// Reads the next side: its length in edges and the piece across it.
    #[inline]
    pub fn side(&self, bits: &mut Bits<S>) -> (u32, u32) {
        let len = bits.take_golomb(self.header.side_order.into()) as u32;
        (len.saturating_add(1), bits.take(self.piece_bits.into()))
    }
}
