//! A zone: up to 64 pieces with their bounding boxes, vertices, shapes and sides. The sides are the
//! papers' graph G, which joins the pieces.
//!
//! ```text
//! ZoneHeader | box * pieces | entry * (pieces + 1) | record * pieces | listing | tree | columns
//!
//! box      x0 y0 x1 y1, a byte each, in 2^shift steps from the zone's corner, inclusive;
//!          the pieces are in the order of x0
//! entry    offset of the record, in bits | triangles before | vertices before
//! record   ... vertex 1 | vertex 0 | runs | shape | sides | corrections
//!                                  ^ offset
//! run      last:1  borrowed:1  length-1  [piece  start]
//! side     golomb(length-1)  piece
//! ```
//!
//! A zone stores each of its vertices once, in the frame of the piece that *owns* it. The runs list
//! a piece's boundary vertices: its own in storage order, or another piece's from `start`
//! downwards. The sides say which piece lies across each boundary edge; a side that names its own
//! piece is looked up in the Links section.

use core::hint::select_unpredictable;

use zerocopy::{FromBytes, FromZeros, IntoBytes};

use super::{ZoneHeader, key};
use crate::geometry::arithmetic::byte_width;
use crate::geometry::predicates::Xy;
use crate::wire::bits::{Bits, mask};
use crate::wire::storage::{Window, prefetch};

const HEADER_BYTES: u32 = size_of::<ZoneHeader>() as u32;

/// An opened zone.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Zone<S> {
    /// Its bytes.
    pub bytes: S,
    /// Its header.
    pub header: ZoneHeader,
    /// The width of a piece number in its records.
    pub piece_bits: u8,
    /// The width of an entry of its directory.
    line_bits: u8,
    /// Its number.
    pub number: u64,
    /// The least corner of its bounding box.
    pub corner: Xy,
    /// The id of its first triangle.
    pub first_face: u64,
}

/// A piece's entry in the zone's directory.
#[derive(Clone, Copy)]
pub struct Entry {
    /// The bit at which its runs start.
    pub offset: u32,
    /// The triangles in earlier pieces.
    pub first_face: u32,
    /// The vertices that earlier pieces own.
    pub first_vertex: u32,
}

/// The local coordinate frame of a piece: an origin, and the widths of the offsets from it.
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
        let bits = |span: u8, shift: u8| byte_width(span) + u32::from(shift);
        let bits = [bits(x1.wrapping_sub(x0), shift[0]), bits(y1.wrapping_sub(y0), shift[1])];
        Self { corner: [x0, y0], bits }
    }

    /// The corner of its box, in steps from the zone's.
    #[inline(always)]
    pub fn origin(&self, shift: [u8; 2]) -> Xy {
        let along = |corner: u8, shift: u8| i64::from(corner).wrapping_shl(shift.into());
        [along(self.corner[0], shift[0]), along(self.corner[1], shift[1])]
    }

    /// The top eight bits of a point in the frame.
    #[inline(always)]
    pub fn top_bits(&self, [x, y]: Xy) -> [u8; 2] {
        let top = |steps: i64, bits: u32| steps.wrapping_shr(bits.saturating_sub(8)) as u8;
        [top(x, self.bits[0]), top(y, self.bits[1])]
    }

    /// The bits of one vertex.
    #[inline(always)]
    pub fn stride(&self) -> u32 {
        self.bits[0].wrapping_add(self.bits[1])
    }
}

/// Consecutive vertices of a piece that one piece owns.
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
}

impl Run {
    /// The key of the first vertex.
    #[inline(always)]
    pub fn key(&self) -> u16 {
        key(self.piece, self.start)
    }
}

/// Reads a piece's runs. Its interior vertices come as one more, so that one loop decodes them all.
pub struct Runs<S> {
    /// The stream, which ends up at the piece's shape.
    pub bits: Bits<S>,
    piece: u32,
    owned: u32,
    /// The piece's own vertices that boundary runs have listed.
    pub listed: u32,
    /// 0 on the boundary, 1 once its last run has been read, and 2 after the interior.
    stage: u32,
}

impl<S: Window> Runs<S> {
    /// The runs at `bits` of `piece`, which owns `owned` vertices.
    #[inline(always)]
    pub fn new(bits: Bits<S>, piece: u32, owned: u32) -> Self {
        Self { bits, piece, owned, listed: 0, stage: 0 }
    }

    /// The number of interior vertices, once the boundary has been read.
    #[inline(always)]
    pub fn interior(&self) -> u32 {
        self.owned.saturating_sub(self.listed)
    }

    /// Whether the next run is on the boundary.
    #[inline(always)]
    pub fn on_boundary(&self) -> bool {
        self.stage == 0
    }

    /// The next run. Every run but the last has at least one vertex, so a caller with a bounded
    /// buffer terminates even on damaged bytes.
    #[inline(always)]
    pub fn next(&mut self, zone: &Zone<S>) -> Option<Run> {
        if self.stage > 0 {
            let interior =
                Run { piece: self.piece, start: self.listed, len: self.interior(), direction: 1 };
            return (core::mem::replace(&mut self.stage, 2) == 1).then_some(interior);
        }
        let piece_bits = u32::from(zone.piece_bits);
        let head = self.bits.take(2 + u32::from(zone.header.run_bits));
        let borrowed = head & 2 != 0;
        let len = (head >> 2) + 1;
        self.stage = head & 1;
        let own = Run { piece: self.piece, start: self.listed, len, direction: 1 };
        if !borrowed && !cfg!(target_pointer_width = "64") {
            self.listed = self.listed.wrapping_add(len);
            return Some(own);
        }
        // A host reads these fields whether or not the run is borrowed, which is quicker than a
        // mispredicted branch.
        let source_bits = piece_bits + u32::from(zone.header.start_bits);
        let source = self.bits.clone().take(source_bits);
        let select =
            |if_borrowed: u32, if_own: u32| select_unpredictable(borrowed, if_borrowed, if_own);
        let piece = select(source & mask(piece_bits), own.piece);
        let start = select(source.wrapping_shr(piece_bits), own.start);
        self.bits.skip(select(source_bits, 0));
        self.listed = self.listed.wrapping_add(select(0, len));
        Some(Run { piece, start, len, direction: select(u32::MAX, 1) })
    }
}

impl<S: Window> Zone<S> {
    /// Opens zone `number`, which starts `bytes`.
    #[inline(always)]
    pub fn new(bytes: S, number: u64, corner: Xy, first_face: u64) -> Self {
        // Whole words are far quicker for a microcontroller to fetch than a run of bytes.
        let word = |at: u32| bytes.load::<u32>(at);
        let words =
            bytes.try_load(16).map_or([0; 5], |last| [word(0), word(4), word(8), word(12), last]);
        let header = ZoneHeader::read_from_prefix(words.as_bytes())
            .map_or(ZoneHeader::new_zeroed(), |(header, _)| header);
        let piece_bits = byte_width(header.pieces.wrapping_sub(1)) as u8;
        let line_bits =
            header.offset_bits.wrapping_add(header.face_bits).wrapping_add(header.vertex_bits);
        Self { bytes, header, piece_bits, line_bits, number, corner, first_face }
    }

    /// Starts fetching the boxes and the directory.
    #[inline(always)]
    pub(crate) fn prefetch_directory(&self) {
        prefetch(self.bytes, 0, 640);
    }

    /// Starts fetching the record at bit `offset`, with its vertices.
    #[cfg(target_pointer_width = "64")]
    #[inline(always)]
    pub(crate) fn prefetch_record(&self, offset: u32) {
        prefetch(self.bytes, (offset >> 3) as isize - 192, 256);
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
        self.bytes.load::<u32>(piece.wrapping_mul(4).wrapping_add(HEADER_BYTES)).to_ne_bytes()
    }

    /// A piece's box, in steps.
    #[inline]
    pub fn piece_bounds(&self, piece: u32) -> [Xy; 2] {
        let [x0, y0, x1, y1] = self.piece_box(piece);
        let at = |axis: usize, coarse: u8, past: i64| {
            let steps = (i64::from(coarse) + past).wrapping_shl(self.header.shift[axis & 1].into());
            self.corner[axis & 1].wrapping_add(steps).wrapping_sub(past)
        };
        [[at(0, x0, 0), at(1, y0, 0)], [at(0, x1, 1), at(1, y1, 1)]]
    }

    /// A piece's frame.
    #[inline(always)]
    pub fn frame(&self, piece: u32) -> Frame {
        Frame::new(self.piece_box(piece), self.header.shift)
    }

    #[inline(always)]
    fn entry_bits(&self, piece: u32) -> Bits<S> {
        let start = 8 * (HEADER_BYTES + 4 * self.pieces());
        Bits::new(self.bytes, piece.wrapping_mul(self.line_bits.into()).wrapping_add(start))
    }

    /// The bit at which a piece's runs start.
    #[inline(always)]
    pub fn offset(&self, piece: u32) -> u32 {
        self.entry_bits(piece).take(self.header.offset_bits.into())
    }

    /// The byte that follows the records.
    #[inline(always)]
    pub fn records_end(&self) -> u64 {
        self.offset(self.pieces()).div_ceil(8).into()
    }

    /// The vertex with this key, in steps from the zone's corner, unless it is predicted.
    #[cfg(target_pointer_width = "64")]
    #[inline(always)]
    pub(crate) fn vertex(&self, key: u16) -> Xy {
        let (owner, index) = super::unkey(key);
        let frame = self.frame(owner);
        let at = self.offset(owner).wrapping_sub((index + 1).wrapping_mul(frame.stride()));
        let mut bits = Bits::new(self.bytes, at);
        let [x, y] = frame.origin(self.header.shift);
        let x = x.wrapping_add(bits.take_wide(frame.bits[0]) as i64);
        [x, y.wrapping_add(bits.take_wide(frame.bits[1]) as i64)]
    }

    /// A piece's entry in the directory. The entry after the last piece holds the totals.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub fn entry(&self, piece: u32) -> Entry {
        let mut bits = self.entry_bits(piece);
        Entry {
            offset: bits.take(self.header.offset_bits.into()),
            first_face: bits.take(self.header.face_bits.into()),
            first_vertex: bits.take(self.header.vertex_bits.into()),
        }
    }

    /// Reads the next side: its length in edges and the piece across it.
    #[inline]
    pub fn side(&self, bits: &mut Bits<S>) -> (u32, u32) {
        let len = bits.take_golomb(self.header.side_order.into()) as u32;
        (len.saturating_add(1), bits.take(self.piece_bits.into()))
    }
}
