//! The compressed points of a LAZ file, decoded several chunks at a time.
//!
//! The decompressor allocates from sizes in the file and trusts its table of chunks, so those are
//! checked against the file's length first.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Seek, SeekFrom};

use laz::laszip::ChunkTable;
use laz::record::{
    LayeredPointRecordDecompressor, RecordDecompressor, SequentialPointRecordDecompressor,
};
use laz::{DecompressionSelection, LasZipDecompressor, LasZipError, LazItemType, LazVlr};
use rayon::prelude::*;

use super::las::{LasHeader, PointReader, in_batches, invalid, read_at, unsigned};
use crate::input::read::bytes::guard::guarded;
use crate::model::crew::Solo;

/// The kind of compressor that has no chunks, and the kind that has layers in them.
const UNCHUNKED: u64 = 1;
const LAYERED: u64 = 3;

fn to_io(error: LasZipError) -> io::Error {
    match error {
        LasZipError::IoError(error) => error,
        other => invalid(format!("the compression cannot be read ({other})")),
    }
}

/// Points that are compressed by themselves.
struct Chunk {
    start: u64,
    bytes: u64,
    points: u64,
}

fn wanted() -> DecompressionSelection {
    DecompressionSelection::base().decompress_z().decompress_classification().decompress_flags()
}

/// There is no checksum, so damage shows only in the decoder's arithmetic.
fn checked<T>(decode: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    guarded(decode).unwrap_or_else(|| Err(invalid("the compressed points are damaged")))
}

pub fn open(
    mut file: File,
    header: &LasHeader,
    description: &[u8],
    crew: &Solo,
) -> io::Result<PointReader> {
    let mut description = description.to_vec();
    let kind = unsigned(description.get(..2).unwrap_or_default());
    if let (UNCHUNKED, Some(chunk_size)) = (kind, description.get_mut(12..16)) {
        // The size means nothing here, but the decoder takes some for a sign of a table of chunks.
        chunk_size.copy_from_slice(&1u32.to_le_bytes());
    }
    let vlr = LazVlr::from_buffer(description).map_err(to_io)?;
    let items = vlr.items();
    let sizes = items.iter().map(|item| usize::from(item.size()));
    let layered = items.iter().all(|item| layers(item.item_type()) > 0);
    if sizes.sum::<usize>() != header.record || layered != (kind == LAYERED) {
        return Err(invalid("the compression does not match the point format"));
    }
    if kind != UNCHUNKED && header.count > 0 {
        let chunks = find_chunks(&mut file, header, &vlr, layered)?;
        // Two batches are alive at once, and each is there both packed and plain.
        let room = crew.builder.memory / 10;
        let size =
            |chunk: &Chunk| chunk.bytes.max(chunk.points.saturating_mul(header.record as u64));
        if let Some(largest @ 1..) =
            chunks.iter().map(size).max().filter(|&largest| largest <= room)
        {
            let batch = ((room / largest) as usize).min(2 * crew.pool.current_num_threads());
            return Ok(by_chunks(file, (vlr, layered), chunks, batch));
        }
    }
    file.seek(SeekFrom::Start(header.start))?;
    let mut decompressor = checked(|| {
        LasZipDecompressor::selective(BufReader::new(file), vlr, wanted()).map_err(to_io)
    })?;
    Ok(in_batches(header, move |points| checked(|| decompressor.decompress_many(points))))
}

/// A reader that decodes `batch` chunks at once, on the threads that it is called in.
fn by_chunks(
    mut file: File,
    (vlr, layered): (LazVlr, bool),
    chunks: Vec<Chunk>,
    batch: usize,
) -> PointReader {
    let (record, mut done) = (vlr.items_size() as usize, 0);
    Box::new(move |points| {
        let chunks = &chunks[done..chunks.len().min(done + batch)];
        done += chunks.len();
        points.resize(chunks.iter().map(|chunk| chunk.points as usize * record).sum(), 0);
        let (mut rest, mut work) = (&mut points[..], Vec::new());
        for chunk in chunks {
            let plain = rest.split_off_mut(..chunk.points as usize * record).unwrap_or_default();
            work.push((Cursor::new(read_at(&mut file, chunk.start, chunk.bytes as usize)?), plain));
        }
        let decode = |(packed, plain): (Cursor<Vec<u8>>, &mut [u8])| {
            let mut decoder: Box<dyn RecordDecompressor<_>> = match layered {
                true => Box::new(LayeredPointRecordDecompressor::new(packed)),
                false => Box::new(SequentialPointRecordDecompressor::new(packed)),
            };
            decoder.set_fields_from(vlr.items()).map_err(to_io)?;
            decoder.set_selection(wanted());
            decoder.decompress_many(plain)
        };
        let outcomes: Vec<_> =
            work.into_par_iter().map(|chunk| checked(|| decode(chunk))).collect();
        outcomes.into_iter().collect()
    })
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

/// Checks that the chunks lie in the file and hold the announced points. Returns them, or none if
/// their sizes do not add up.
fn find_chunks(
    file: &mut File,
    header: &LasHeader,
    vlr: &LazVlr,
    layered: bool,
) -> io::Result<Vec<Chunk>> {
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
    let entries = checked(|| ChunkTable::read_from(BufReader::new(&*file), vlr).map_err(to_io))?;
    let sizes = 4 * vlr.items().iter().map(|item| layers(item.item_type())).sum::<usize>();
    let mut at = header.start + 8;
    let (mut points, mut found) = (0u64, Vec::new());
    for entry in entries.as_ref().iter().filter(|entry| entry.point_count > 0) {
        let (mut held, start) = (entry.point_count, at);
        if layered {
            // The first point in full, the number of points, then the size of each layer.
            let head = read_at(file, at + header.record as u64, 4 + sizes)?;
            held = held.min(unsigned(&head[..4]));
            at += (header.record + head.len()) as u64;
            at += head[4..].chunks(4).map(unsigned).sum::<u64>();
        } else {
            at = at.saturating_add(entry.byte_count);
        }
        if layered && at > table {
            return Err(invalid("a chunk is larger than the file"));
        }
        let wanted = held.min(header.count.saturating_sub(points));
        found.extend((wanted > 0).then_some(Chunk { start, bytes: at - start, points: wanted }));
        points = points.saturating_add(held);
    }
    if points < header.count {
        let cause = format!("{} points are announced, and the chunks hold {points}", header.count);
        return Err(invalid(cause));
    }
    Ok(if layered || at == table { found } else { Vec::new() })
}
