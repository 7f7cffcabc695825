//! The listing: a zone's triangles once more in plain form, so that a host searches a piece
//! without decoding it. It repeats what the records say, and a reader may ignore it.
//!
//! ```text
//! listing  piece * pieces
//! piece    box * triangles | corners * triangles        both in peeling order
//! box      x0 y0 x1 y1, a byte each: the top eight bits of the piece's frame
//! corners  three keys of two bytes
//! ```

use zerocopy::little_endian::U16;

use super::format::{COARSE_BITS, MAX_PIECE_FACES, key};
use super::handle::Spot;
use super::locate::{DAMAGED, Last};
use super::zone::Zone;
use crate::Result;
use crate::predicates::{Probe, Xy, may_hold, minus};
use crate::storage::{Window, prefetch};

/// The bytes of one triangle in a listing.
pub const LISTED_BYTES: u64 = 10;

/// One piece's part of a listing.
pub struct Listing<S> {
    bytes: S,
    /// The triangles in earlier pieces.
    before: u32,
    faces: u32,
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

    /// Which of up to 32 triangles from `first` on have boxes that hold `point`, as a bit mask.
    #[inline(always)]
    fn holding(&self, first: u32, point: [u8; 2]) -> u32 {
        let count = self.faces.wrapping_sub(first).min(32);
        let boxes = self.bytes.tail(4 * u64::from(first));
        let all =
            super::boxes::meeting_at_once::<128>(boxes.mapped(), [point; 2]).map(|all| all as u32);
        let one_by_one = || {
            (0..count).rev().fold(0, |found, face| {
                let ([x0, y0, x1, y1], [x, y]) = (self.bounds(first.wrapping_add(face)), point);
                found << 1 | u32::from((x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1))
            })
        };
        all.unwrap_or_else(one_by_one) & u32::MAX.wrapping_shr(count.wrapping_neg())
    }
}

/// Looks in a piece for the first triangle that holds the point, and puts it in `last`.
#[inline(always)]
pub(super) fn search<S: Window>(
    zone: &Zone<S>,
    number: u32,
    probe: &Probe,
    last: &mut Last,
) -> Result<bool> {
    let (listing, frame) = (Listing::new(zone, number), zone.frame(number));
    if listing.faces > MAX_PIECE_FACES as u32 {
        return Err(DAMAGED);
    }
    prefetch(listing.bytes, 128, 192);
    zone.prefetch_record(zone.offset(number));
    let query = minus(probe.point.cell, zone.corner);
    let point = frame.top_bits(minus(query, frame.origin(zone.header.shift)));
    let bits = frame.bits[0].max(frame.bits[1]);
    let near = |corner: Xy| minus(corner, query).map(|steps| steps as i32);
    for first in (0..listing.faces).step_by(32) {
        let mut left = listing.holding(first, point);
        while left != 0 {
            let face = first.wrapping_add(left.trailing_zeros());
            left &= left.wrapping_sub(1);
            let keys = listing.keys(face);
            let [a, b, c] = [zone.vertex(keys[0]), zone.vertex(keys[1]), zone.vertex(keys[2])];
            if bits <= COARSE_BITS && !may_hold([near(a), near(b), near(c)], 2 << bits) {
                continue;
            }
            let back = minus([0; 2], zone.corner);
            last.corners = [minus(a, back), minus(b, back), minus(c, back)];
            if last.test(probe) {
                let first_face = zone.first_face.wrapping_add(listing.before.into());
                last.name(Spot::new(zone.number, key(number, face)), first_face, keys);
                return Ok(true);
            }
        }
    }
    Ok(false)
}
