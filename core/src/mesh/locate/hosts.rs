//! How a 64-bit host searches a piece: through its listing, in the cursor's cache, with vectors, or
//! as a microcontroller does. All meet the triangles in the same order and end in the same exact
//! test, so they give the same answer.

use super::listed;
use crate::Result;
use crate::geometry::predicates::{Probe, may_hold, minus};
use crate::mesh::decode::cache::{Cache, PADDING, Record};
use crate::mesh::decode::cursor::{Reader, State};
use crate::mesh::decode::location::LastTriangle;
use crate::mesh::format::handle::Spot;
use crate::mesh::format::zone::Zone;
use crate::mesh::format::{COARSE_BITS, INDEX_BITS, flag, key};
use crate::mesh::simd::{self, boxes};
use crate::wire::storage::{Window, prefetch};

/// A mesh of up to this many zones tends to stay near the processor.
const NEAR_ZONES: u64 = 64;

/// Looks in a cached piece for the first triangle that holds the point, and puts it in `last`.
#[inline(always)]
fn search_record<S: Window>(
    record: &Record<'_>,
    (zone, number): (&Zone<S>, u32),
    probe: &Probe,
    last: &mut LastTriangle,
) -> Option<bool> {
    let frame = zone.frame(number);
    let query = minus(minus(probe.point.cell, zone.corner), frame.origin(zone.header.shift));
    let point = frame.top_bits(query);
    let margin = 2i64.wrapping_shl(frame.bits[0].max(frame.bits[1]));
    let faces = record.corners.len();
    for first in (0..faces).step_by(PADDING) {
        // One mask for most pieces makes for one loop whose end cannot be predicted.
        let some = |from: usize| {
            let bounds = record.boxes.get(4 * (first + from)..)?;
            Some(u128::from(boxes::holding_of_32(bounds, point)) << from)
        };
        let mut left =
            (some(0)? | some(32)? | some(64)?) & !(u128::MAX << (faces - first).min(PADDING));
        while left != 0 {
            let face = first + left.trailing_zeros() as usize;
            left &= left - 1;
            let corners = *record.corners.get(face)? as usize;
            let [a, b, c] =
                [0, 1, 2].map(|nth| corners >> (nth * INDEX_BITS) & ((1 << INDEX_BITS) - 1));
            let near = |vertex: usize| {
                let &[x, y] = record.points.get(vertex)?;
                Some([
                    x.wrapping_sub(query[0] as u32) as i32,
                    y.wrapping_sub(query[1] as u32) as i32,
                ])
            };
            let near = [near(a)?, near(b)?, near(c)?];
            if may_hold(near, margin) && last.test_near(near, probe) {
                let first_face = zone.first_face.wrapping_add(record.before.into());
                let keys = [record.key(a)?, record.key(b)?, record.key(c)?];
                last.name(Spot::new(zone.number, key(number, face as u32)), first_face, keys);
                return Some(true);
            }
        }
    }
    Some(false)
}

impl<S: Window> Reader<'_, S> {
    /// Searches a piece in the cache, having added it if it may be. `None` if it is not there.
    #[inline(always)]
    fn search_cached(&mut self, zone: &Zone<S>, number: u32, probe: &Probe) -> Option<bool> {
        let tables = self.tables;
        let State { layout, last, .. } = &mut *self.state;
        let (slots, cache) = self.workspace.split_at_mut_checked(layout.words())?;
        let mut cache = Cache(cache);
        loop {
            if let Some(record) = cache.find(tables, zone, number) {
                return search_record(&record, (zone, number), probe, last);
            }
            let [x_bits, y_bits] = zone.frame(number).bits;
            (x_bits.max(y_bits) <= COARSE_BITS && cache.admits(tables, zone, number)?)
                .then_some(())?;
            let slot =
                layout.slot_in(slots, tables, Spot::new(zone.number, key(number, 0))).ok()?;
            cache.add(tables, (zone, number), slot.filled(tables, zone, number).ok()?)?;
        }
    }

    #[inline(always)]
    fn search_all_here(&mut self, probe: &Probe) -> Result<bool> {
        // Listings would cost external storage many scattered reads.
        if self.tables.has(flag::LISTED) && self.tables.container.bytes.mapped().is_some() {
            return self.search_all(
                probe,
                #[inline(always)]
                |reader, zone, piece| listed::search(zone, piece, probe, &mut reader.state.last),
            );
        }
        self.search_all(
            probe,
            #[inline(always)]
            |reader, zone, piece| {
                if reader.tables.zone_count > NEAR_ZONES {
                    // A value is usually read next, which starts with these.
                    prefetch(zone.bytes, zone.header.columns.get() as isize, 384);
                }
                if reader.state.caches
                    && let Some(found) = reader.search_cached(zone, piece, probe)
                {
                    return Ok(found);
                }
                let found = simd::search(reader.tables, zone, piece, probe, &mut reader.state.last);
                found.map_or_else(|| reader.search(zone, piece, probe), Ok)
            },
        )
    }

    /// The same code, with the instructions for bit fields that come with AVX2.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn search_all_with_avx2(&mut self, probe: &Probe) -> Result<bool> {
        self.search_all_here(probe)
    }

    /// Searches each piece that may hold the point, until one does.
    #[inline(always)]
    pub(super) fn search_all_on_a_host(&mut self, probe: &Probe) -> Result<bool> {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        #[allow(unsafe_code)]
        if self.tables.vectors() >= crate::mesh::vectors::Vectors::Avx2 {
            // SAFETY: the features were found when the mesh was opened.
            return unsafe { self.search_all_with_avx2(probe) };
        }
        self.search_all_here(probe)
    }
}
