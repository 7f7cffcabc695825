//! Finding a piece's record, by its number or by a vertex or a face that it owns.
//!
//! The directory (the papers' F) has a fixed record for each zone, and each piece starts with its
//! length and its counts, so a search passes over fewer than [`ZONE_PIECES`] records and decodes
//! none.

use super::format::{Class, OptimalHeader, ZONE_PIECES, ZoneStart};
use crate::wire::bits::{Bits, unzigzag, width};
use crate::wire::storage::Window;
use crate::{Error, Part, Result};

use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

/// The connectivity of a blob.
#[derive(Clone, Copy)]
pub struct Tables<S> {
    /// Its description.
    pub header: OptimalHeader,
    /// The header's class.
    pub class: Class,
    /// The records of the pieces.
    pub zones: S,
    /// The records of the zones.
    pub directory: S,
}

/// Where a piece's record is, and what the piece owns.
#[derive(Clone, Copy, Default, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C)]
pub struct Entry {
    /// The piece.
    pub number: u32,
    /// The first byte of its zone.
    pub zone: u32,
    /// The bit of the zone where its body starts.
    pub start: u32,
    /// The bit after its body.
    pub end: u32,
    /// Its first vertex and its first face.
    pub first: [u32; 2],
    /// Its vertices and its faces.
    pub owned: [u32; 2],
}

/// A node of the tree: a vertex, or in a quadrangulation a vertex or a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node(pub u32);

impl Node {
    /// The vertex or the face with this id.
    pub const fn new(id: u32, is_face: bool) -> Self {
        Self(id << 1 | is_face as u32)
    }

    /// Its id.
    pub const fn id(self) -> u32 {
        self.0 >> 1
    }

    /// Whether it is a face.
    pub const fn is_face(self) -> bool {
        self.0 & 1 == 1
    }

    /// The first of two values if this is a vertex, and the second if it is a face.
    pub fn pick<T>(self, [vertex, face]: [T; 2]) -> T {
        if self.is_face() { face } else { vertex }
    }
}

impl Entry {
    /// The place of `node` among the piece's own of its kind.
    pub fn rank(&self, node: Node) -> Option<u32> {
        let rank = node.id().wrapping_sub(node.pick(self.first));
        (rank < node.pick(self.owned)).then_some(rank)
    }
}

impl<S: Window> Tables<S> {
    /// The number of zones.
    pub fn zone_count(&self) -> u32 {
        self.header.pieces.get().div_ceil(ZONE_PIECES)
    }

    fn zone(&self, zone: u32) -> ZoneStart {
        self.directory.load(zone.wrapping_mul(size_of::<ZoneStart>() as u32))
    }

    /// The stream at a bit of a piece's zone.
    pub fn bits(&self, entry: &Entry, at: u32) -> Bits<S> {
        Bits::new(self.zones.tail(entry.zone.into()), at)
    }

    /// The first piece of a zone that is `wanted`.
    fn scan(&self, zone: u32, wanted: impl Fn(&Entry) -> bool) -> Result<Entry> {
        let start = self.zone(zone);
        let most = self.header.most;
        let mut entry = Entry {
            number: zone.wrapping_mul(ZONE_PIECES),
            zone: start.offset.get(),
            first: start.first.map(|first| first.get()),
            ..Entry::default()
        };
        for _ in 0..ZONE_PIECES.min(self.header.pieces.get().saturating_sub(entry.number)) {
            let mut bits = self.bits(&entry, entry.end);
            let length = bits.take(self.header.length_width.into());
            let vertices = bits.take(width(most.vertices.get().into()));
            let faces = match self.class {
                Class::Triangulation => vertices << u32::from(entry.number != 0),
                Class::ThreeConnected => bits.take(width(most.faces.get().into())),
            };
            (entry.start, entry.end) = (bits.at, bits.at.wrapping_add(length));
            entry.owned = [vertices, faces];
            if wanted(&entry) {
                return Ok(entry);
            }
            let [vertex, face] = entry.first;
            entry.first = [vertex.wrapping_add(vertices), face.wrapping_add(faces)];
            entry.number = entry.number.wrapping_add(1);
        }
        Err(Error::Corrupt(Part::Zone))
    }

    /// A piece, in constant time.
    #[inline(never)]
    pub fn entry(&self, number: u32) -> Result<Entry> {
        self.scan(number / ZONE_PIECES, |entry| entry.number == number)
    }

    /// The piece that owns a vertex other than 0, or a face, by a binary search over the zones.
    #[inline(never)]
    pub fn owner(&self, node: Node) -> Result<Entry> {
        let (mut low, mut high) = (0, self.zone_count());
        while high.wrapping_sub(low) > 1 {
            let middle = u32::midpoint(low, high);
            if node.pick(self.zone(middle).first).get() <= node.id() {
                low = middle;
            } else {
                high = middle;
            }
        }
        self.scan(low, |entry| entry.rank(node).is_some())
    }

    /// The piece and the port that `port` is joined to, in the papers' graph G. The piece's sides
    /// start at bit `sides`. Also gives the bit after the side that was used.
    #[inline(never)]
    pub fn across(&self, entry: &Entry, sides: u32, mut port: u16) -> (u32, u16, u32) {
        let mut bits = self.bits(entry, sides);
        let orders = self.header.orders;
        loop {
            let last = bits.take_golomb(orders.length.into()) as u16;
            let piece = unzigzag(bits.take_golomb(orders.piece.into())) as u32;
            let first = bits.take_golomb(orders.port.into()) as u16;
            if port <= last {
                return (entry.number.wrapping_add(piece), first.wrapping_sub(port), bits.at);
            }
            port = port.wrapping_sub(last).wrapping_sub(1);
        }
    }
}
