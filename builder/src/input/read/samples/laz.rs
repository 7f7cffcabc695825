//! The compressed points of a LAZ file.
//!
//! The decompressor allocates from sizes in the file and trusts its table of chunks, so those are
//! checked against the file's length first.

use std::fs::File;
use std::io::{self, BufReader, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

use laz::laszip::ChunkTable;
use laz::{DecompressionSelection, LasZipDecompressor, LasZipError, LazItemType, LazVlr};

use super::las::{LasHeader, PointReader, invalid, read_at, unsigned};

/// The kind of compressor that has no chunks, and the kind that has layers in them.
const UNCHUNKED: u64 = 1;
const LAYERED: u64 = 3;

fn to_io(error: LasZipError) -> io::Error {
    match error {
        LasZipError::IoError(error) => error,
        other => invalid(format!("the compression cannot be read ({other})")),
    }
}

pub fn open(mut file: File, header: &LasHeader, description: &[u8]) -> io::Result<PointReader> {
    let vlr = LazVlr::from_buffer(description).map_err(to_io)?;
    let kind = unsigned(&description[..2]);
    let items = vlr.items();
    let sizes = items.iter().map(|item| usize::from(item.size()));
    let layered = items.iter().all(|item| layers(item.item_type()) > 0);
    if sizes.sum::<usize>() != header.record || layered != (kind == LAYERED) {
        return Err(invalid("the compression does not match the point format"));
    }
    if kind != UNCHUNKED && header.count > 0 {
        check_chunks(&mut file, header, &vlr, layered)?;
    }
    file.seek(SeekFrom::Start(header.start))?;
    let wanted = DecompressionSelection::base()
        .decompress_z()
        .decompress_classification()
        .decompress_flags();
    let mut decompressor =
        LasZipDecompressor::selective(BufReader::new(file), vlr, wanted).map_err(to_io)?;
    Ok(Box::new(move |points| {
        // There is no checksum, so damage inside a chunk shows only in the decoder's arithmetic.
        catch_unwind(AssertUnwindSafe(|| decompressor.decompress_many(points)))
            .unwrap_or_else(|_| Err(invalid("the compressed points are damaged")))
    }))
}

fn layers(item: LazItemType) -> usize {
    match item {
        LazItemType::Point14 => 9,
        LazItemType::RGB14 | LazItemType::WavePacket14 => 1,
        LazItemType::RGBNIR14 => 2,
        LazItemType::Byte14(bytes) => bytes.into(),
        _ => 0,
    }
}

/// Checks that the chunks lie in the file and hold the announced points.
fn check_chunks(
    file: &mut File,
    header: &LasHeader,
    vlr: &LazVlr,
    layered: bool,
) -> io::Result<()> {
    let length = file.metadata()?.len();
    let mut table = unsigned(&read_at(file, header.start, 8)?);
    if table as i64 <= header.start as i64 {
        // A writer that could not seek puts the table's offset last.
        table = unsigned(&read_at(file, length - 8, 8)?);
    }
    let chunks = unsigned(&read_at(file, table, 8)?[4..]);
    if table <= header.start || chunks > length / header.record as u64 {
        return Err(invalid("the table of chunks is damaged"));
    }
    file.seek(SeekFrom::Start(header.start))?;
    let entries = ChunkTable::read_from(BufReader::new(&*file), vlr).map_err(to_io)?;
    let sizes = 4 * vlr.items().iter().map(|item| layers(item.item_type())).sum::<usize>();
    let mut at = header.start + 8;
    let mut points = 0u64;
    for entry in entries.as_ref().iter().filter(|entry| entry.point_count > 0) {
        let mut held = entry.point_count;
        if layered {
            // The first point in full, the number of points, then the size of each layer.
            let head = read_at(file, at + header.record as u64, 4 + sizes)?;
            held = held.min(unsigned(&head[..4]));
            at += (header.record + head.len()) as u64;
            at += head[4..].chunks(4).map(unsigned).sum::<u64>();
        }
        if at > table {
            return Err(invalid("a chunk is larger than the file"));
        }
        points = points.saturating_add(held);
    }
    if points < header.count {
        let cause = format!("{} points are announced, and the chunks hold {points}", header.count);
        return Err(invalid(cause));
    }
    Ok(())
}
