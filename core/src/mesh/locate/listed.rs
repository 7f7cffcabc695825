//! Searching a piece through its listing, without decoding it.

use crate::Result;
use crate::geometry::predicates::{Probe, Xy, may_hold, minus};
use crate::mesh::decode::location::LastTriangle;
use crate::mesh::format::handle::Spot;
use crate::mesh::format::listing::Listing;
use crate::mesh::format::zone::Zone;
use crate::mesh::format::{COARSE_BITS, DAMAGED, MAX_PIECE_FACES, key};
use crate::mesh::simd::boxes::holding_of_32;
use crate::wire::storage::{Window, prefetch};

impl<S: Window> Listing<S> {
    /// Which of up to 32 triangles from `first` on have boxes that hold `point`, as a bit mask.
    #[inline(always)]
    fn holding(&self, first: u32, point: [u8; 2]) -> u32 {
        let count = self.faces.wrapping_sub(first).min(32);
        let boxes = self.bytes.tail(4 * u64::from(first));
        holding_of_32(boxes.mapped().unwrap_or_default(), point)
            & u32::MAX.wrapping_shr(count.wrapping_neg())
    }
}

/// Looks in a piece for the first triangle that holds the point, and puts it in `last`.
#[inline(always)]
pub(crate) fn search<S: Window>(
    zone: &Zone<S>,
    number: u32,
    probe: &Probe,
    last: &mut LastTriangle,
) -> Result<bool> {
    let listing = Listing::new(zone, number);
    let frame = zone.frame(number);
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
