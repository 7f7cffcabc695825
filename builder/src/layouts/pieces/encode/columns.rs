//! Writing a zone's columns.

use tinpack_core::raw::{BlockHeader, VALUE_WIDTH_BITS, width};
use zerocopy::IntoBytes;

use crate::support::bits::BitWriter;
use crate::support::bits::offset_width;

/// Appends the table of columns and their blocks to `zone`. A column is a list of steps for each
/// piece.
pub fn write(zone: &mut Vec<u8>, columns: impl ExactSizeIterator<Item = Vec<Vec<u64>>>) {
    let table = zone.len();
    zone.resize(table + 4 * columns.len(), 0);
    for (number, pieces) in columns.enumerate() {
        let start = zone.len() as u32;
        zone[table + 4 * number..][..4].copy_from_slice(&start.to_le_bytes());
        write_block(zone, &pieces);
    }
}

fn write_block(zone: &mut Vec<u8>, pieces: &[Vec<u64>]) {
    let base = pieces.iter().flatten().copied().min().unwrap_or(0);
    let mut values = BitWriter::default();
    let mut lines = Vec::new();
    for piece in pieces {
        let least = piece.iter().copied().min().unwrap_or(base);
        let bits = width(piece.iter().fold(0, |all, value| all | (value - least)));
        lines.push((values.len(), least - base, bits));
        piece.iter().for_each(|value| values.put(value - least, bits));
    }
    let base_bits = width(lines.iter().fold(0, |all, line| all | line.1));
    let start = |offset_bits: u32| {
        let line = u64::from(offset_bits + base_bits + VALUE_WIDTH_BITS);
        8 * size_of::<BlockHeader>() as u64 + lines.len() as u64 * line
    };
    let offset_bits = offset_width(start, values.len());
    let header = BlockHeader {
        base: base.into(),
        offset_bits: offset_bits as u8,
        base_bits: base_bits as u8,
    };
    zone.extend(header.as_bytes());
    let mut block = BitWriter::default();
    for &(offset, least, bits) in &lines {
        block.put(bits, VALUE_WIDTH_BITS);
        block.put(start(offset_bits) + offset, offset_bits);
        block.put(least, base_bits);
    }
    block.append(&values);
    block.finish(zone);
}
