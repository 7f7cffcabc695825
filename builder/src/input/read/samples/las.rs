//! LAS 1.0 to 1.4, point formats 0 to 10, plain or compressed: x, y, z and the class.
//!
//! Points are numbered from 0. Those marked as withheld are deleted ones, and are left out.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use super::cloud::loose_schema;
use super::laz;
use crate::input::read::bytes::input::{CUT_SHORT, Input, is_system_error};
use crate::input::read::input_file::Settings;
use crate::input::read::text::lines::to_text;
use crate::input::terrain::Ruler;
use crate::model::crew::Solo;
use crate::model::survey::Tile;
use crate::support::crs::GeoKeys;
use crate::support::threads::relay;
use crate::{Error, Place, Result, Schema, Sink};

/// The bytes in the header of LAS 1.0, and in that of 1.4.
const HEADER: [usize; 2] = [227, 375];
/// The least bytes in a point of each format.
const RECORDS: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
/// The most bytes in a point. A decompressor keeps tables for each of them.
const MAX_RECORD: usize = 4096;
/// The bytes that are read at a time, from points that come one after another.
const BATCH: usize = 1 << 20;
/// Low noise, and high noise.
const NOISE: [u8; 2] = [7, 18];
const DAMAGED: &str = "copy or export the file again";

pub struct LasHeader {
    /// Where the points start.
    pub start: u64,
    pub count: u64,
    /// The bytes in a point.
    pub record: usize,
    format: usize,
    rulers: [Ruler; 3],
    crs: Option<String>,
    /// How the points are compressed, if they are.
    compression: Option<Vec<u8>>,
}

/// The little-endian number in `bytes`.
pub fn unsigned(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

pub fn read_at(file: &mut File, offset: u64, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    file.seek(SeekFrom::Start(offset.min(i64::MAX as u64 >> 20)))?;
    file.read_exact(&mut bytes).map(|()| bytes)
}

pub fn invalid(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

impl LasHeader {
    fn read(file: &mut File) -> io::Result<Self> {
        let mut head = read_at(file, 0, HEADER[0])?;
        let size = unsigned(&head[94..96]);
        if !head.starts_with(b"LASF") || size < HEADER[0] as u64 {
            return Err(invalid("this is no LAS header"));
        }
        if head[25] >= 4 && size >= HEADER[1] as u64 {
            head = read_at(file, 0, HEADER[1])?;
        }
        head.resize(HEADER[1], 0);
        let field = |at: usize, length: usize| unsigned(&head[at..at + length]);
        let format = usize::from(head[104] & 0x3f);
        let record = field(105, 2) as usize;
        if RECORDS.get(format).is_none_or(|&least| !(least..=MAX_RECORD).contains(&record)) {
            return Err(invalid(format!("points of format {format} cannot have {record} bytes")));
        }
        let axes = [0, 8, 16].map(|at| [131, 155].map(|from| f64::from_bits(field(from + at, 8))));
        if axes.iter().any(|[scale, offset]| !scale.is_normal() || !offset.is_finite()) {
            return Err(invalid("a scale or an offset is no usable number"));
        }
        let mut records = VariableRecords::default();
        records.read(file, size, field(100, 4), 2)?;
        records.read(file, field(235, 8), field(243, 4), 8)?;
        let keys = records.keys.crs();
        let wkt = records.wkt;
        Ok(Self {
            start: field(96, 4),
            count: if field(247, 8) > 0 { field(247, 8) } else { field(107, 4) },
            record,
            format,
            rulers: axes.map(|[scale, offset]| Ruler::new(scale, offset)),
            crs: if head[6] & 16 == 0 { keys.or(wkt) } else { wkt.or(keys) },
            compression: (head[104] & 0xc0 != 0).then_some(records.compression),
        })
    }

    /// A point's class, unless it is withheld.
    #[inline]
    fn class(&self, point: &[u8]) -> Option<u8> {
        match self.format {
            ..6 => (point[15] & 0x80 == 0).then_some(point[15] & 0x1f),
            _ => (point[15] & 4 == 0).then_some(point[16]),
        }
    }
}

/// What is wanted of the variable-length records.
#[derive(Default)]
struct VariableRecords {
    keys: GeoKeys,
    wkt: Option<String>,
    compression: Vec<u8>,
}

impl VariableRecords {
    /// Reads `count` records from `at`, whose lengths have `width` bytes.
    fn read(&mut self, file: &mut File, mut at: u64, count: u64, width: usize) -> io::Result<()> {
        if count > u64::from(u16::MAX) {
            return Err(invalid(format!("{count} variable-length records are announced")));
        }
        for _ in 0..count {
            let head = read_at(file, at, 52 + width)?;
            let start = at + head.len() as u64;
            let length = unsigned(&head[20..20 + width]);
            let mut body = || read_at(file, start, length.min(u16::MAX.into()) as usize);
            let owner = head[2..18].split(|&byte| byte == 0).next().unwrap_or_default();
            match (owner, unsigned(&head[18..20])) {
                (b"laszip encoded", 22204) => self.compression = body()?,
                (b"LASF_Projection", 34735) => {
                    self.keys.directory = body()?.chunks(2).map(|b| unsigned(b) as u16).collect();
                }
                (b"LASF_Projection", 34736) => {
                    self.keys.doubles =
                        body()?.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
                }
                (b"LASF_Projection", 34737) => self.keys.text = body()?,
                (b"LASF_Projection", 2112) => {
                    let text = to_text(&body()?).trim_end_matches('\0').to_owned();
                    self.wkt = Some(text).filter(|text| !text.is_empty());
                }
                _ => {}
            }
            at = start.saturating_add(length);
        }
        Ok(())
    }
}

/// Replaces a buffer's bytes with the next whole points, or with none after the last.
pub type PointReader = Box<dyn FnMut(&mut Vec<u8>) -> io::Result<()> + Send>;

/// A reader that has `fill` decode one batch after another.
pub fn in_batches(
    header: &LasHeader,
    mut fill: impl FnMut(&mut [u8]) -> io::Result<()> + Send + 'static,
) -> PointReader {
    let (mut left, record) = (header.count, header.record);
    Box::new(move |points| {
        let count = left.min((BATCH / record) as u64);
        left -= count;
        points.resize(count as usize * record, 0);
        fill(points)
    })
}

fn plain(mut file: File, header: &LasHeader) -> io::Result<PointReader> {
    let room = file.metadata()?.len().saturating_sub(header.start) / header.record as u64;
    if header.count > room {
        return Err(invalid(format!("{} points are announced, and {room} fit", header.count)));
    }
    file.seek(SeekFrom::Start(header.start))?;
    let mut file = BufReader::new(file);
    Ok(in_batches(header, move |points| file.read_exact(points)))
}

fn fault(input: &Input, place: Place, error: io::Error) -> Error {
    match error.kind() {
        _ if is_system_error(&error) => input.read_error(error),
        io::ErrorKind::UnexpectedEof => input.error(place, "the data ends early", CUT_SHORT),
        _ => input.error(place, error.to_string(), DAMAGED),
    }
}

/// Sends points as vertices, and notes the classes that it meets.
struct Sender<'a> {
    header: &'a LasHeader,
    sink: &'a mut dyn Sink,
    /// For each class, whether it is wanted and whether it has been met.
    wanted: [bool; 256],
    met: [bool; 256],
    done: u64,
}

impl Sender<'_> {
    fn send(&mut self, points: &[u8]) -> Result<()> {
        let header = self.header;
        for point in points.chunks_exact(header.record) {
            self.done += 1;
            let Some(class) = header.class(point).map(usize::from) else { continue };
            self.met[class] = true;
            if self.wanted[class] {
                let counts = point.as_chunks().0;
                let value =
                    |axis: usize| header.rulers[axis].at(i32::from_le_bytes(counts[axis]).into());
                self.sink.vertex(self.done - 1, [value(0), value(1)], &[value(2)])?;
            }
        }
        Ok(())
    }

    fn finish(self) -> Tile {
        let met = (0..=u8::MAX).filter(|&class| self.met[usize::from(class)]);
        let (kept, other_classes): (Vec<u8>, _) =
            met.partition(|&class| self.wanted[usize::from(class)]);
        for class in NOISE.iter().filter(|class| kept.contains(class)) {
            self.sink.warn(&format!(
                "points of class {class}, which is noise, are kept; name the classes that you \
                 want, such as --classes 2 for the ground"
            ));
        }
        Tile { points: self.done, other_classes }
    }
}

enum Failure {
    Decoding(io::Error),
    Sending(Error),
}

/// Sends the points as vertices.
pub fn read(mut input: Input, settings: &Settings, sink: &mut dyn Sink) -> Result<Tile> {
    let mut file = input.seekable()?;
    let header =
        LasHeader::read(&mut file).map_err(|error| fault(&input, Place::Byte(0), error))?;
    let crew = Solo::of(sink, settings.memory)?;
    let mut read = match &header.compression {
        Some(description) => laz::open(file, &header, description, &crew),
        None => plain(file, &header),
    }
    .map_err(|error| fault(&input, Place::Byte(header.start), error))?;
    let classes = settings.classes.as_deref();
    let announced = classes.is_none().then_some((header.count, 0));
    sink.begin(&Schema { announced, ..loose_schema(header.crs.clone(), settings) })?;
    let wanted = std::array::from_fn(|class| classes.is_none_or(|it| it.contains(&(class as u8))));
    let mut sender = Sender { header: &header, sink, wanted, met: [false; 256], done: 0 };
    let outcome = relay(
        Some(&crew.pool),
        |batch| read(batch).map_err(Failure::Decoding),
        |batch| {
            if announced.is_none() {
                let progress = sender.sink.progress("reading", sender.done, Some(header.count));
                progress.map_err(Failure::Sending)?;
            }
            sender.send(batch).map_err(Failure::Sending)
        },
    );
    match outcome {
        Ok(()) => Ok(sender.finish()),
        Err(Failure::Decoding(error)) => Err(fault(&input, Place::Vertex(sender.done), error)),
        Err(Failure::Sending(error)) => Err(error),
    }
}
