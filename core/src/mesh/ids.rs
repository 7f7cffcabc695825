//! Dense ids to and from handles, and iteration in id order.
//!
//! Ids count through the zones, then the pieces of a zone, then the storage order of a piece. A
//! zone's copies of other zones' vertices are left out of the count.

use core::ops::Range;

use super::format::handle::{Face, FaceId, Spot, Vertex, VertexId};
use super::format::links::Table;
use super::format::zone::{Entry, Zone};
use super::format::{ZoneEntry, key};
use super::{Mesh, Tables};
use crate::geometry::arithmetic::count_while;
use crate::wire::storage::{Storage, Window};
use crate::{Error, Part, Result};

/// Which of the two things that have ids is being counted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    Faces,
    Vertices,
}

impl Counted {
    fn in_blob(self, entry: ZoneEntry) -> u64 {
        if self == Self::Faces { entry.first_face.get() } else { entry.first_vertex.get() }
    }

    pub(super) fn in_zone(self, entry: Entry) -> u32 {
        if self == Self::Faces { entry.first_face } else { entry.first_vertex }
    }

    /// How many a piece stores, copies included.
    fn in_piece<S: Window>(self, zone: &Zone<S>, piece: u32) -> u32 {
        let next = self.in_zone(zone.entry(piece.wrapping_add(1)));
        next.wrapping_sub(self.in_zone(zone.entry(piece))).min(1 << super::format::INDEX_BITS)
    }
}

impl<S: Window> Tables<S> {
    /// The zone of `spot`, if the spot exists in it.
    pub(super) fn zone_of(&self, spot: Spot, counted: Counted) -> Result<Zone<S>> {
        let zone = self.zone(spot.zone())?;
        let exists =
            spot.piece() < zone.pieces() && spot.index() < counted.in_piece(&zone, spot.piece());
        if exists { Ok(zone) } else { Err(Error::OutOfRange) }
    }

    /// A function from a piece and an index to how many triangles or vertices of the zone come
    /// before it.
    fn ranks(&self, zone: Zone<S>, counted: Counted) -> impl Fn(u32, u32) -> u64 {
        let copies = (counted == Counted::Vertices).then(|| self.spans(zone.number, Table::Copies));
        move |piece, index| {
            let skipped = copies.map_or(0, |copies| copies.copies_before(key(piece, index)));
            counted.in_zone(zone.entry(piece)).wrapping_add(index).wrapping_sub(skipped).into()
        }
    }

    fn id(&self, spot: Spot, counted: Counted) -> Result<u64> {
        let rank = self.ranks(self.zone_of(spot, counted)?, counted)(spot.piece(), spot.index());
        Ok(counted.in_blob(self.entry(spot.zone())).wrapping_add(rank))
    }

    /// The id of the triangle at `face`.
    pub fn face_id(&self, face: Spot) -> Result<u64> {
        self.id(face, Counted::Faces)
    }

    /// Puts the id of each vertex that `zone` stores in `ids`, piece after piece. A copy has the id
    /// of its original.
    pub fn zone_vertex_ids(&self, zone: &Zone<S>, ids: &mut [u64]) -> Result<()> {
        let spans = self.spans(zone.number, Table::Copies);
        let (mut span, mut copies) = (0u32, spans.keys(0));
        let mut next = self.entry(zone.number).first_vertex.get();
        let stored = |piece: u32| {
            (0..Counted::Vertices.in_piece(zone, piece)).map(move |index| key(piece, index))
        };
        for (id, key) in ids.iter_mut().zip((0..zone.pieces()).flat_map(stored)) {
            if copies.as_ref().is_some_and(|copies| copies.end <= key.into()) {
                span = span.wrapping_add(1);
                copies = spans.keys(span);
            }
            if copies.as_ref().is_some_and(|copies| copies.contains(&key.into())) {
                let original = spans.target(key).ok_or(Error::Corrupt(Part::Links))?;
                *id = self.id(original, Counted::Vertices)?;
            } else {
                (*id, next) = (next, next.wrapping_add(1));
            }
        }
        Ok(())
    }

    fn spot(&self, id: u64, count: u64, counted: Counted) -> Result<Spot> {
        if id >= count {
            return Err(Error::OutOfRange);
        }
        let last = |count: u64| count.checked_sub(1).ok_or(Error::Corrupt(Part::Zone));
        let number =
            last(count_while(self.zone_count, |zone| counted.in_blob(self.entry(zone)) <= id))?;
        let rank = id.wrapping_sub(counted.in_blob(self.entry(number)));
        let zone = self.zone(number)?;
        let ranks = self.ranks(zone, counted);
        // A copy has the rank of the next vertex that counts, so the last match is the right one.
        let piece =
            last(count_while(zone.pieces().into(), |piece| ranks(piece as u32, 0) <= rank))? as u32;
        let stored = counted.in_piece(&zone, piece).into();
        let index = last(count_while(stored, |index| ranks(piece, index as u32) <= rank))?;
        Ok(Spot::new(number, key(piece, index as u32)))
    }

    /// Where the vertices are stored, in id order from those of `zone` on.
    pub fn vertices_from(self, zone: u64) -> impl Iterator<Item = Result<Spot>> {
        self.spots(Counted::Vertices, zone)
    }

    /// Every spot that has an id, in order from `zone` on. It ends after the first error.
    fn spots(self, counted: Counted, zone: u64) -> impl Iterator<Item = Result<Spot>> {
        let mut runs = KeyRuns { tables: self, counted, zone, piece: 0, keys: 0..0, span: 0 };
        let mut zone = 0;
        let mut keys = 0..0u32;
        until_error(move || {
            if keys.is_empty() {
                let Some(run) = self.check_reads(runs.next())? else { return Ok(None) };
                (zone, keys) = run;
            }
            Ok(keys.next().map(|key| Spot::new(zone, key as u16)))
        })
    }
}

/// Finds the runs of consecutive keys that have ids.
struct KeyRuns<S> {
    tables: Tables<S>,
    counted: Counted,
    zone: u64,
    /// The next piece, and the keys that are left of the one before it.
    piece: u32,
    keys: Range<u32>,
    /// The first of the zone's spans of copies that has not been passed.
    span: u32,
}

impl<S: Window> KeyRuns<S> {
    /// The next run: a zone, and a range of its keys that is not empty.
    #[inline(never)]
    fn next(&mut self) -> Result<Option<(u64, Range<u32>)>> {
        while self.zone < self.tables.zone_count {
            if self.keys.is_empty() {
                self.next_piece()?;
                continue;
            }
            let spans = || self.tables.spans(self.zone, Table::Copies).keys(self.span);
            let copies = (self.counted == Counted::Vertices).then(spans).flatten();
            // Spans are sorted, and a zone has no more of them than keys.
            let copies =
                copies.filter(|copies| copies.start < self.keys.end && self.span >> 16 == 0);
            let run = self.keys.start..copies.as_ref().map_or(self.keys.end, |copies| copies.start);
            let resumes = copies.as_ref().map_or(self.keys.end, |copies| copies.end);
            self.keys.start = resumes.max(self.keys.start);
            self.span = self.span.wrapping_add(copies.is_some().into());
            if !run.is_empty() {
                return Ok(Some((self.zone, run)));
            }
        }
        Ok(None)
    }

    fn next_piece(&mut self) -> Result<()> {
        let zone = self.tables.zone(self.zone)?;
        if self.piece < zone.pieces() {
            let first = u32::from(key(self.piece, 0));
            self.keys = first..first.wrapping_add(self.counted.in_piece(&zone, self.piece));
            self.piece = self.piece.wrapping_add(1);
        } else {
            (self.zone, self.piece, self.span) = (self.zone.wrapping_add(1), 0, 0);
        }
        Ok(())
    }
}

/// The values that `advance` gives, up to its end or its first error.
pub(super) fn until_error<T>(
    mut advance: impl FnMut() -> Result<Option<T>>,
) -> impl Iterator<Item = Result<T>> {
    let mut ended = false;
    core::iter::from_fn(move || {
        let next = if ended { None } else { advance().transpose() };
        ended = !matches!(next, Some(Ok(_)));
        next
    })
}

impl<S: Storage> Mesh<S> {
    /// A triangle's id, in constant time.
    pub fn face_id(&self, face: Face) -> Result<FaceId> {
        self.0.check_reads(self.0.face_id(face.0)).map(FaceId)
    }

    /// A vertex's id, in constant time: a binary search within its zone.
    pub fn vertex_id(&self, vertex: Vertex) -> Result<VertexId> {
        self.0.check_reads(self.0.id(vertex.0, Counted::Vertices)).map(VertexId)
    }

    /// The triangle that has an id, by a binary search over the zones: O(log n).
    pub fn face(&self, id: FaceId) -> Result<Face> {
        self.0.check_reads(self.0.spot(id.0, self.0.face_count, Counted::Faces)).map(Face)
    }

    /// The vertex that has an id, by a binary search over the zones: O(log n).
    pub fn vertex(&self, id: VertexId) -> Result<Vertex> {
        self.0.check_reads(self.0.spot(id.0, self.0.vertex_count, Counted::Vertices)).map(Vertex)
    }

    /// The triangles in id order, in constant time each.
    pub fn faces(&self) -> impl Iterator<Item = Result<Face>> + use<S> {
        self.0.spots(Counted::Faces, 0).map(|spot| spot.map(Face))
    }

    /// The vertices in id order, in constant time each.
    pub fn vertices(&self) -> impl Iterator<Item = Result<Vertex>> + use<S> {
        self.0.spots(Counted::Vertices, 0).map(|spot| spot.map(Vertex))
    }
}
