//! A host's cache of pieces that are decoded for point location.
//!
//! ```text
//! Head | table | record * n | PADDING
//! record   tag:64 | triangles:16 vertices:16 | triangles before | box * triangles
//!          | corners:30 * triangles | x y * vertices | key:16 * vertices
//! ```
//!
//! A piece has one place in the table, which holds where its record starts. Records are added until
//! no more fit. Pieces that miss are then searched as if there were no cache, so one that is too
//! small costs little. After many misses it starts again, and so follows queries that move on.

use zerocopy::{FromBytes, IntoBytes};

use super::cursor::{Slot, as_halfwords};
use super::piece::{halves, whole};
use super::triangles::Near;
use crate::mesh::Tables;
use crate::mesh::format::zone::Zone;
use crate::mesh::format::{INDEX_BITS, MAX_PIECES};
use crate::wire::storage::{Window, prefetch_line};

/// The words before the table, by what they hold.
const TABLE_MASK: usize = 0;
const FILLED: usize = 1;
const MISSES_LEFT: usize = 2;
const HEAD: usize = 3;
const RECORD_HEAD: usize = 4;
/// Boxes are compared this many at a time, so as many words must follow the last record.
pub(crate) const PADDING: usize = 96;
/// The table has at most one place for this many words.
const WORDS_A_PLACE: usize = 32;
/// Filling a record costs a few searches, so a record earns this many misses before it is dropped.
const MISSES_A_RECORD: u32 = 64;
/// A cache of up to this many words tends to stay near the processor.
const NEAR_WORDS: usize = 1 << 16;

/// The words of a cache.
pub(crate) struct Cache<'a>(pub(crate) &'a mut [u32]);

/// A piece in the cache.
pub(crate) struct Record<'a> {
    /// The triangles in the zone's earlier pieces.
    pub(crate) before: u32,
    /// Each triangle's box, in the top bits of the piece's frame. [`PADDING`] follows them.
    pub(crate) boxes: &'a [u8],
    /// Each triangle's vertices, [`INDEX_BITS`] each.
    pub(crate) corners: &'a [u32],
    /// Each vertex, in steps from the piece's origin.
    pub(crate) points: &'a [[u32; 2]],
    pub(crate) keys: &'a [u8],
}

#[inline(always)]
fn tag<S>(zone: &Zone<S>, piece: u32) -> u64 {
    zone.number.wrapping_mul(MAX_PIECES as u64).wrapping_add(piece.into())
}

#[inline(always)]
fn record_words(faces: usize, vertices: usize) -> usize {
    RECORD_HEAD + 2 * faces + 2 * vertices + vertices.div_ceil(2)
}

impl Cache<'_> {
    /// Lays out an empty cache. `None` if there is no room for one.
    pub(crate) fn start<S>(&mut self, tables: &Tables<S>) -> Option<()> {
        let per_zone = tables.parameters.limits.pieces.get();
        let pieces =
            tables.zone_count.saturating_mul(per_zone.into()).checked_next_power_of_two()?;
        let most = (self.0.len().min(u32::MAX as usize) / WORDS_A_PLACE).checked_ilog2()?;
        let places = pieces.min(1 << most) as usize;
        let (head, rest) = self.0.split_first_chunk_mut::<HEAD>()?;
        rest.get_mut(..places)?.fill(0);
        *head = [places as u32 - 1, (HEAD + places) as u32, 0];
        Some(())
    }

    #[inline(always)]
    fn place<S>(&self, tables: &Tables<S>, zone: &Zone<S>, piece: u32) -> Option<usize> {
        let per_zone = u32::from(tables.parameters.limits.pieces.get());
        let number = (zone.number as u32).wrapping_mul(per_zone).wrapping_add(piece);
        Some(HEAD + (number & self.0.get(TABLE_MASK)?) as usize)
    }

    /// The record of a piece, if there is one.
    #[inline(always)]
    pub(crate) fn find<S>(
        &self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        piece: u32,
    ) -> Option<Record<'_>> {
        let start = *self.0.get(self.place(tables, zone, piece)?).filter(|&&start| start != 0)?;
        let words = self.0.get(start as usize..)?;
        if self.0.len() > NEAR_WORDS {
            (1..20).for_each(|line| prefetch_line(words.as_ptr().wrapping_add(16 * line)));
        }
        let (&[low, high, counts, before], rest) = words.split_first_chunk()?;
        let (faces, vertices) = (counts as usize & 0xffff, counts as usize >> 16);
        let (corners, after) = rest.get(faces..)?.split_at_checked(faces)?;
        let (points, keys) = after.split_at_checked(2 * vertices)?;
        let (boxes, points, keys) = (rest.as_bytes(), points.as_chunks().0, keys.as_bytes());
        (whole([low, high]) == tag(zone, piece)).then_some(Record {
            before,
            boxes,
            corners,
            points,
            keys,
        })
    }

    /// Counts a miss, and says whether the piece may be added.
    #[inline]
    pub(crate) fn admits<S>(
        &mut self,
        tables: &Tables<S>,
        zone: &Zone<S>,
        piece: u32,
    ) -> Option<bool> {
        let limits = tables.parameters.limits;
        let most = record_words(limits.faces.get().into(), limits.vertices.get().into());
        let end = *self.0.get(FILLED)? as usize + most + PADDING;
        let is_free = *self.0.get(self.place(tables, zone, piece)?)? == 0;
        if is_free && end <= self.0.len().min(u32::MAX as usize) {
            return Some(true);
        }
        let left = self.0.get_mut(MISSES_LEFT)?;
        let was_last = *left == 1;
        *left = left.saturating_sub(1);
        was_last.then(|| self.start(tables));
        Some(false)
    }

    /// Adds the piece that is in `slot`. `None` if it is damaged.
    #[inline(never)]
    pub(crate) fn add<S: Window>(
        &mut self,
        tables: &Tables<S>,
        (zone, number): (&Zone<S>, u32),
        Slot { piece, queue, .. }: Slot<'_>,
    ) -> Option<()> {
        let (faces, vertices) = (usize::from(piece.head.faces), usize::from(piece.head.vertices));
        let (place, start) = (self.place(tables, zone, number)?, *self.0.get(FILLED)?);
        let end = start as usize + record_words(faces, vertices);
        let (head, rest) = self.0.get_mut(start as usize..end)?.split_first_chunk_mut()?;
        let [low, high] = halves(tag(zone, number));
        *head = [low, high, (faces | vertices << 16) as u32, zone.entry(number).first_face];
        let (boxes, rest) = rest.split_at_mut_checked(faces)?;
        let (corners, rest) = rest.split_at_mut_checked(faces)?;
        let (points, keys) = rest.split_at_mut_checked(2 * vertices)?;
        points.iter_mut().zip(piece.coarse.as_flattened()).for_each(|(to, from)| *to = *from);
        as_halfwords(keys).iter_mut().zip(&*piece.keys).for_each(|(to, from)| *to = *from);
        let frame = zone.frame(number);
        let mut triangles = piece.triangles(tables, zone, queue, Near::Anywhere);
        for (bounds, corners) in boxes.iter_mut().zip(corners) {
            let (_, vertices @ [a, b, c]) = triangles.next().ok()??;
            *corners = (u32::from(c) << INDEX_BITS | u32::from(b)) << INDEX_BITS | u32::from(a);
            let [a, b, c] = piece.triangle(vertices)?.map(|corner| frame.top_bits(corner));
            let (least, most) =
                (|it: usize| a[it].min(b[it]).min(c[it]), |it: usize| a[it].max(b[it]).max(c[it]));
            *bounds = u32::from_ne_bytes([least(0), least(1), most(0), most(1)]);
        }
        *self.0.get_mut(place)? = start;
        *self.0.get_mut(FILLED)? = end as u32;
        let left = self.0.get_mut(MISSES_LEFT)?;
        *left = left.saturating_add(MISSES_A_RECORD);
        Some(())
    }
}

impl Record<'_> {
    /// Where the zone stores a vertex.
    #[inline(always)]
    pub(crate) fn key(&self, vertex: usize) -> Option<u16> {
        Some(u16::read_from_prefix(self.keys.get(2 * vertex..)?).ok()?.0)
    }
}
