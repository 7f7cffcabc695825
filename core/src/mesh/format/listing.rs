//! The listing: a zone's triangles once more in plain form, so that a host searches a piece without
//! decoding it. It repeats what the records say, and a decoder may ignore it.
//!
//! ```text
//! listing  piece * pieces
//! piece    box * triangles | corners * triangles        both in peeling order
//! box      x0 y0 x1 y1, a byte each: the top eight bits of the piece's frame
//! corners  three keys of two bytes
//! ```

use zerocopy::little_endian::U16;

use super::zone::Zone;
use crate::wire::storage::Window;

/// The bytes of one triangle in a listing.
pub const LISTED_BYTES: u64 = 10;

/// One piece's part of a listing.
pub struct Listing<S> {
    pub(crate) bytes: S,
    /// The triangles in earlier pieces.
    #[cfg_attr(not(target_pointer_width = "64"), expect(dead_code))]
    pub(crate) before: u32,
    pub(crate) faces: u32,
}

impl<S: Window> Listing<S> {
    /// For piece `number` of a zone that has a listing.
    #[inline(always)]
    pub fn new(zone: &Zone<S>, number: u32) -> Self {
        let before = zone.entry(number).first_face;
        let faces = zone.entry(number.wrapping_add(1)).first_face.wrapping_sub(before);
        let start = zone.records_end() + u64::from(before) * LISTED_BYTES;
        Self { bytes: zone.bytes.tail(start), before, faces }
    }

    /// A triangle's box.
    #[inline(always)]
    pub fn bounds(&self, face: u32) -> [u8; 4] {
        self.bytes.load(face.wrapping_mul(4))
    }

    /// The keys of a triangle's corners.
    #[inline(always)]
    pub fn keys(&self, face: u32) -> [u16; 3] {
        let at = self.faces.wrapping_mul(4).wrapping_add(face.wrapping_mul(6));
        let [a, b, c]: [U16; 3] = self.bytes.load(at);
        [a.get(), b.get(), c.get()]
    }
}
