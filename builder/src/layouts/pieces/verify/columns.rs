//! The columns of a zone: blocks, and in each the values of the pieces, follow without a gap.

use tinpack_core::raw::{Bits, BlockHeader, ColumnEntry, Section, VALUE_WIDTH_BITS, Window, Zone};
use zerocopy::FromBytes;

use super::{Checked, Flaw, Subject, require};

/// Checks the offsets in the columns of a zone that has `len` bytes.
pub(super) fn check_zone(subject: &Subject<'_>, zone: &Zone<&[u8]>, len: u64) -> Checked {
    let records = subject.section(Section::Columns)?.chunks(size_of::<ColumnEntry>());
    let table = u64::from(zone.header.columns);
    let mut end = table + 4 * records.len() as u64;
    for (number, record) in (0..).zip(records) {
        let on_faces = ColumnEntry::read_from_bytes(record).is_ok_and(|entry| entry.on_faces != 0);
        let start = u32::from_le(zone.bytes.tail(table + 4 * number).load(0));
        end += require(u64::from(start) == end, "its block does not follow the one before")
            .and_then(|()| block_bytes(zone, zone.bytes.tail(end), on_faces))
            .map_err(Flaw::within("column", number))?;
    }
    require(end == len, "its last column does not end with it")
}

/// Checks the lines of a block, and returns its length.
fn block_bytes(zone: &Zone<&[u8]>, block: &[u8], on_faces: bool) -> Checked<u64> {
    let header: BlockHeader = block.load(0);
    let [offset_bits, base_bits] = [header.offset_bits, header.base_bits].map(u32::from);
    let line = VALUE_WIDTH_BITS + offset_bits + base_bits;
    require(VALUE_WIDTH_BITS + offset_bits <= 32 && base_bits < 64, "its fields are too wide")?;
    let first = 8 * size_of::<BlockHeader>() as u32;
    let mut end = u64::from(first + zone.pieces() * line);
    for piece in 0..zone.pieces() {
        let mut bits = Bits::new(block, first + piece * line);
        let width = bits.take(VALUE_WIDTH_BITS);
        let offset = bits.take_wide(offset_bits);
        require(offset == end, "the values of a piece do not follow those before")?;
        let [from, to] = [piece, piece + 1]
            .map(|at| zone.entry(at))
            .map(|entry| if on_faces { entry.first_face } else { entry.first_vertex });
        end += u64::from(width) * u64::from(to.saturating_sub(from));
    }
    Ok(end.div_ceil(8))
}
