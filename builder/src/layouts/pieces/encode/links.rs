//! Writing a zone's record in the Links section.

use tinpack_core::raw::{PIECE_BITS, Spot, TABLE_WIDTHS, Table, unkey, width, zigzag};

use crate::support::bits::BitWriter;

#[derive(Clone, Copy)]
struct Span {
    key: u16,
    len: u16,
    target: Spot,
    extra: u32,
}

/// The links of one zone, gathered into spans.
#[derive(Default)]
pub struct ZoneLinks {
    tables: [Vec<Span>; 4],
    /// How many of the zone's vertices are copies.
    pub copies: u32,
}

impl ZoneLinks {
    /// Adds a link. Within a table they come in the order of their keys, each key once.
    pub fn add(&mut self, table: Table, key: u16, target: Spot, twisted: bool) {
        let is_copy = table == Table::Copies;
        let spans = &mut self.tables[table as usize];
        let continues = |last: &&mut Span| {
            let along = i64::from(last.len) * if twisted { 1 } else { -1 };
            u32::from(last.key) + u32::from(last.len) == u32::from(key)
                && unkey(last.key).0 == unkey(key).0
                && last.target.with_index(0) == target.with_index(0)
                && i64::from(last.target.index()) + along == i64::from(target.index())
                && (is_copy || last.extra == u32::from(twisted))
        };
        match spans.last_mut().filter(continues) {
            Some(last) => last.len += 1,
            None => spans.push(Span {
                key,
                len: 1,
                target,
                extra: if is_copy { self.copies } else { twisted.into() },
            }),
        }
        self.copies += u32::from(is_copy);
    }

    /// Appends the record of `zone` to `out`.
    pub fn write(&self, zone: u64, out: &mut Vec<u8>) {
        let mut neighbours: Vec<u64> =
            self.tables.iter().flatten().map(|span| span.target.zone()).collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        let apart = |neighbour: &u64| zigzag(neighbour.wrapping_sub(zone) as i64);
        let apart_bits = width(neighbours.iter().map(apart).max().unwrap_or(0));
        let mut bits = BitWriter::default();
        bits.put_golomb(neighbours.len() as u64, 0);
        bits.put(apart_bits, 6);
        neighbours.iter().for_each(|neighbour| bits.put(apart(neighbour), apart_bits));
        let neighbour_bits = width(neighbours.len().saturating_sub(1) as u64);
        for spans in &self.tables {
            bits.put_golomb(spans.len() as u64, 0);
            if spans.is_empty() {
                continue;
            }
            let fields = |span: &Span| {
                [unkey(span.key).1, u32::from(span.len) - 1, span.target.index(), span.extra]
            };
            let widest = |field: usize| {
                width(spans.iter().fold(0, |all, span| all | fields(span)[field]).into())
            };
            let widths = [0, 1, 2, 3].map(widest);
            widths.iter().zip(TABLE_WIDTHS).for_each(|(&value, room)| bits.put(value, room));
            for span in spans {
                let [index, len, target, extra] = fields(span);
                bits.put(index, widths[0]);
                bits.put(unkey(span.key).0, PIECE_BITS);
                bits.put(len, widths[1]);
                bits.put(
                    neighbours.partition_point(|&found| found < span.target.zone()) as u64,
                    neighbour_bits,
                );
                bits.put(target, widths[2]);
                bits.put(span.target.piece(), PIECE_BITS);
                bits.put(extra, widths[3]);
            }
        }
        bits.finish(out);
    }
}
