//! An ESRI Shapefile: geometry from the `.shp`, properties from the `.dbf` beside it, and the CRS
//! from the `.prj`.
//!
//! An editor leaves old shapes in the `.shp` and appends new ones, so the `.shx` says which count.
//! A record does not say which holes belong to which shell, so all its rings make one polygon.

mod code_page;
mod table;

use std::io::{Read, Seek, SeekFrom};

use self::table::DbaseTable;
use super::cursor::{Cursor, Parsed};
use super::passed::Passed;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::NOT_FINITE;
use crate::model::source::{BYTES_A_MAP_POINT, MAP_TOO_LARGE, RingRule};
use crate::{Feature, Place, Result, Schema, Sink};

const MAGIC: [u8; 4] = 9994u32.to_be_bytes();
const HEADER_BYTES: usize = 100;
/// A record's number and length.
const RECORD_HEAD: usize = 8;
/// A measure below this stands for none.
const NO_MEASURE: f64 = -1e38;
const DAMAGED: &str = "copy or export the Shapefile again, with its .shx";

pub fn recognise(head: &[u8]) -> Result<bool> {
    Ok(head.starts_with(&MAGIC))
}

/// The `nth` word of `bytes`, as the length or the offset that it counts in pairs of bytes.
fn doubled(bytes: &[u8], nth: usize) -> u64 {
    2 * u64::from(u32::from_be_bytes(bytes.as_chunks().0[nth]))
}

/// Where the `.shx` says that each shape is, if there is a whole one.
fn index(input: &Input, sink: &mut dyn Sink) -> Result<Option<Vec<u64>>> {
    let Some(mut index) = input.beside("shx")? else { return Ok(None) };
    let header = index.take::<HEADER_BYTES>()?.filter(|header| header.starts_with(&MAGIC));
    let length = header.map(|header| doubled(&header, 6));
    let mut offsets = Vec::new();
    while Some(index.offset()) < length {
        let Some(entry) = index.take::<8>()? else { break };
        offsets.push(doubled(&entry, 0));
        if offsets.len() as u64 > input.memory / BYTES_A_MAP_POINT {
            return Err(index.error(Place::Whole, "there are too many shapes", MAP_TOO_LARGE));
        }
    }
    if length != Some(index.offset()) {
        sink.note("its .shx is damaged, so the shapes were read in the order of the .shp");
        return Ok(None);
    }
    Ok(Some(offsets))
}

/// The records of the `.shp`.
struct Records {
    input: Input,
    /// The input again, if the records are not in order.
    file: Option<std::fs::File>,
    bytes: Vec<u8>,
    passed: Passed,
}

impl Records {
    /// Appends `count` bytes from `offset` to the record.
    fn fetch(&mut self, offset: u64, count: u64) -> Result<()> {
        let (input, before) = (&mut self.input, self.bytes.len());
        if let Some(file) = &mut self.file {
            let sought = file.seek(SeekFrom::Start(offset));
            let read = sought.and_then(|_| file.take(count).read_to_end(&mut self.bytes));
            read.map_err(|error| input.read_error(error))?;
        } else if let Some(gap) = offset.checked_sub(input.offset()) {
            input.skip(gap)?;
            self.bytes.extend(input.peek(count as usize)?.iter().take(count as usize));
            input.consume(self.bytes.len() - before);
        }
        if (self.bytes.len() - before) as u64 == count {
            return Ok(());
        }
        Err(input.error(Place::Byte(offset), "the file stops early, or shapes overlap", CUT_SHORT))
    }

    /// The shape at `offset`, and the number that its record has.
    fn read(&mut self, offset: u64) -> Result<(Feature, u64)> {
        self.bytes.clear();
        self.fetch(offset, RECORD_HEAD as u64)?;
        let (number, length) = (doubled(&self.bytes, 0) / 2, doubled(&self.bytes, 1));
        let (place, input) = (Place::Byte(offset), &self.input);
        if input.length().is_some_and(|all| offset + length > all) {
            return Err(input.error(place, "the record's length is wrong", DAMAGED));
        } else if length > input.memory / 4 {
            return Err(input.error(place, format!("a shape has {length} bytes"), MAP_TOO_LARGE));
        }
        self.fetch(offset + RECORD_HEAD as u64, length)?;
        let mut cursor = Cursor::new(&self.bytes, RECORD_HEAD);
        let most = self.input.memory / BYTES_A_MAP_POINT;
        let feature = shape(&mut cursor, most, &mut self.passed).map_err(|(cause, remedy)| {
            let within = if remedy == NOT_FINITE { cursor.at as u64 } else { 0 };
            self.input.error(Place::Byte(offset + within), cause, remedy)
        });
        Ok((feature?, number))
    }
}

fn shape(record: &mut Cursor<'_>, most: u64, passed: &mut Passed) -> Parsed<Feature> {
    let mut feature = Feature { rings: RingRule::Winding, ..Feature::default() };
    let kind = record.word()?;
    match kind {
        0 => {}
        1 | 8 | 11 | 18 | 21 | 28 => passed.points = true,
        3 | 13 | 23 => feature.lines = parts(record, most)?,
        5 | 15 | 25 => feature.polygons = vec![parts(record, most)?],
        other => {
            let cause = format!("shape type {other} is neither polygons nor lines");
            return Err((cause, "export the layer as polygons or lines"));
        }
    }
    // Heights and then measures follow, each after its least and its greatest.
    let points: usize = feature.polygons.iter().flatten().chain(&feature.lines).map(Vec::len).sum();
    if let (13 | 15, Some(all)) = (kind, { *record }.take(16 + 8 * points).ok()) {
        record.at += all.len();
        let heights =
            Vec::from_iter(all.as_chunks().0[2..].iter().copied().map(f64::from_le_bytes));
        passed.heights |= heights.iter().any(|&height| height != 0.0);
        *if kind == 13 { &mut feature.line_heights } else { &mut feature.ring_heights } = heights;
    }
    let is_measure = |least: f64| least > NO_MEASURE && least != 0.0;
    passed.measures |=
        kind > 10 && points > 0 && (0..2).any(|_| record.float().is_ok_and(is_measure));
    Ok(feature)
}

fn parts(record: &mut Cursor<'_>, most: u64) -> Parsed<Vec<Vec<[f64; 2]>>> {
    record.take(32)?;
    let (parts, points) = (record.unsigned(4)?, record.unsigned(4)?);
    if 4 * parts + 16 * points > record.left() as u64 {
        let length = record.at + record.left() - RECORD_HEAD;
        return Err((
            format!("{parts} parts and {points} points do not fit {length} bytes"),
            DAMAGED,
        ));
    } else if parts.max(points) > most {
        let cause = format!("a shape has {parts} parts and {points} points, and {most} fit");
        return Err((cause, MAP_TOO_LARGE));
    }
    let mut starts = (0..parts).map(|_| record.unsigned(4)).collect::<Parsed<Vec<_>>>()?;
    starts.push(points);
    if starts[0] != 0 || !starts.is_sorted() {
        return Err(("the record's parts are out of order".to_owned(), DAMAGED));
    }
    starts.windows(2).map(|part| (part[0]..part[1]).map(|_| record.position()).collect()).collect()
}

/// The length that the header announces. Nothing is consumed.
fn announced_length(input: &mut Input) -> Result<u64> {
    let is_index = input.path.extension().is_some_and(|is| is.eq_ignore_ascii_case("shx"));
    let Some(header) = input.peek(HEADER_BYTES)?.first_chunk::<HEADER_BYTES>().copied() else {
        return Err(input.error(Place::Byte(0), "the file stops early", CUT_SHORT));
    };
    if !header.starts_with(&MAGIC) || is_index {
        return Err(input.error(Place::Byte(0), "this is no .shp file", "name the .shp file"));
    }
    let length = doubled(&header, 6);
    if let Some(actual) = input.length().filter(|&actual| actual < length) {
        let cause = format!("{length} bytes are announced, and there are {actual}");
        return Err(input.error(Place::Byte(24), cause, CUT_SHORT));
    }
    Ok(length)
}

pub fn read(mut input: Input, sink: &mut dyn Sink) -> Result<()> {
    let length = announced_length(&mut input)?;
    let crs = input.text_beside("prj")?;
    let code_page = input.text_beside("cpg")?;
    let table = input.beside("dbf")?.map(|table| DbaseTable::open(table, code_page.as_deref()));
    let mut table = table.transpose()?;
    let index = index(&input, sink)?;
    let jumps = index.as_ref().is_some_and(|all| !all.is_sorted_by(|a, b| a < b));
    let file = jumps.then(|| input.seekable()).transpose()?;
    let mut records = Records { input, file, bytes: Vec::new(), passed: Passed::default() };
    let mut highest = 0;
    for nth in 0.. {
        let offset = match &index {
            Some(offsets) => offsets.get(nth).copied(),
            None => Some(records.input.offset().max(HEADER_BYTES as u64)).filter(|&at| at < length),
        };
        let (mut feature, number) = match offset {
            None => break,
            // Some writers give a missing shape no record.
            Some(0) => (Feature::default(), 0),
            Some(offset) => records.read(offset)?,
        };
        if index.is_none() && number < highest {
            sink.warn("it seems to have been edited in place; put its .shx beside it");
        }
        highest = highest.max(number);
        if !sink.wants_heights() {
            (feature.ring_heights, feature.line_heights) = Default::default();
        }
        if let Some(table) = &mut table {
            match table.next()? {
                Some(properties) => feature.properties = properties,
                // A deleted record keeps its place, so that the others keep their numbers.
                None => feature = Feature::default(),
            }
        }
        sink.feature(&feature)?;
    }
    let guessed_encoding = table.as_ref().is_some_and(|table| table.guessed);
    table.map_or(Ok(()), DbaseTable::finish)?;
    records.passed.tell(sink);
    sink.begin(&Schema { crs, guessed_encoding, ..Schema::default() })?;
    records.input.finish()
}
