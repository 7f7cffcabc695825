//! The Links section, which joins each zone to the others. It is the papers' graph F, and the only
//! part of the connectivity whose references grow with the mesh.
//!
//! ```text
//! record   golomb(neighbours)  w:6  zigzag(neighbour - zone):w * neighbours  table * 4
//! table    golomb(spans)  and if any: index:4 length:4 target:4 extra:5 (widths), span * spans
//! span     index piece:6 | length-1 | neighbour | target index, target piece:6 | extra
//! ```
//!
//! A span maps consecutive keys of this zone to consecutive keys of a neighbour, which may be
//! this zone again. Spans are sorted by key, and the targets run downwards.

use super::handle::Spot;
use super::{PIECE_BITS, key};
use crate::geometry::arithmetic::count_while;
use crate::wire::bits::{Bits, unzigzag, width};
use crate::wire::storage::Window;

/// The tables of a record, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    /// From a boundary edge of a piece to the same edge in the piece across it. `extra` is 1 if
    /// the two pieces wind opposite ways; the targets then run upwards.
    Edges,
    /// From this zone's copy of a vertex to the original. `extra` counts the copies in earlier
    /// spans.
    Copies,
    /// From a pinched vertex to a boundary edge that leaves it in its first fan.
    FirstFan,
    /// From such an edge to one in the next fan.
    NextFan,
}

/// The widths of the four width fields of a table.
pub const TABLE_WIDTHS: [u32; 4] = [4, 4, 4, 5];

/// A decoded span.
#[derive(Clone, Copy)]
pub struct Span {
    /// Its first key.
    pub key: u16,
    /// How many keys it maps.
    pub len: u32,
    /// Where the first key goes.
    pub target: Spot,
    /// See [`Table`].
    pub extra: u32,
}

/// One table of one zone.
#[derive(Clone, Copy)]
pub struct Spans<S> {
    zone: u64,
    neighbours: Bits<S>,
    /// The widths of a neighbour and of a neighbour's number.
    neighbour_bits: [u32; 2],
    first: Bits<S>,
    count: u32,
    widths: [u32; 4],
    stride: u32,
}

impl<S: Window> Spans<S> {
    /// Finds `table` in the `record` of `zone`.
    pub fn new(record: S, zone: u64, table: Table) -> Self {
        let mut bits = Bits::new(record, 0);
        let listed = bits.take_golomb(0) as u32;
        let neighbour_bits = [bits.take(6), width(listed.saturating_sub(1).into())];
        let neighbours = bits;
        bits.skip(listed.wrapping_mul(neighbour_bits[0]));
        let mut count = 0u32;
        let mut widths = [0; 4];
        let mut stride = 0u32;
        for _ in 0..=table as u32 {
            bits.skip(count.wrapping_mul(stride));
            count = bits.take_golomb(0) as u32;
            if count > 0 {
                widths = TABLE_WIDTHS.map(|width| bits.take(width));
                let fixed = neighbour_bits[1].wrapping_add(2 * PIECE_BITS);
                stride = widths.iter().fold(fixed, |sum, &width| sum.wrapping_add(width));
            }
        }
        Self { zone, neighbours, neighbour_bits, first: bits, count, widths, stride }
    }

    fn take_key(bits: &mut Bits<S>, index_bits: u32) -> u16 {
        let index = bits.take(index_bits);
        key(bits.take(PIECE_BITS), index)
    }

    fn at(&self, span: u32) -> Bits<S> {
        let mut bits = self.first;
        bits.skip(span.wrapping_mul(self.stride));
        bits
    }

    /// The keys that span number `span` maps, if there is such a span.
    pub fn keys(&self, span: u32) -> Option<core::ops::Range<u32>> {
        let mut bits = self.at(span);
        let first = u32::from(Self::take_key(&mut bits, self.widths[0]));
        (span < self.count).then(|| first..bits.take(self.widths[1]).wrapping_add(first + 1))
    }

    /// The last span that starts at or before `key`.
    pub fn before(&self, key: u16) -> Option<Span> {
        let [index_bits, len_bits, target_bits, extra_bits] = self.widths;
        let starts_by = |span| Self::take_key(&mut self.at(span as u32), index_bits) <= key;
        let span = count_while(self.count.into(), starts_by).checked_sub(1)?;
        let mut bits = self.at(span as u32);
        let key = Self::take_key(&mut bits, index_bits);
        let len = bits.take(len_bits).wrapping_add(1);
        let mut neighbour = self.neighbours;
        neighbour.skip(bits.take(self.neighbour_bits[1]).wrapping_mul(self.neighbour_bits[0]));
        let zone =
            self.zone.wrapping_add_signed(unzigzag(neighbour.take_wide(self.neighbour_bits[0])));
        let target = Spot::new(zone, Self::take_key(&mut bits, target_bits));
        Some(Span { key, len, target, extra: bits.take(extra_bits) })
    }

    /// The span that maps `key`, and how far into it `key` is.
    pub fn find(&self, key: u16) -> Option<(Span, u16)> {
        let span = self.before(key)?;
        let along = key.wrapping_sub(span.key);
        (u32::from(along) < span.len).then_some((span, along))
    }

    /// Where `key` goes, in a table whose targets run downwards.
    pub fn target(&self, key: u16) -> Option<Spot> {
        self.find(key).map(|(span, along)| span.target.moved(along.wrapping_neg()))
    }

    /// In the table of copies, how many keys below `key` are copies.
    pub fn copies_before(&self, key: u16) -> u32 {
        self.before(key).map_or(0, |span| {
            span.extra.wrapping_add(span.len.min(key.wrapping_sub(span.key).into()))
        })
    }
}
