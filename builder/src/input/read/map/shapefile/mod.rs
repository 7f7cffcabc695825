//! An ESRI Shapefile: geometry from the `.shp`, properties from the `.dbf` beside it, and the CRS
//! from the `.prj`. Records are read in order, so the `.shx` is not needed.
//!
//! A record does not say which holes belong to which shell. So all its rings make one polygon, and
//! nesting decides which are holes.

mod table;

use self::table::DbaseTable;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::NOT_FINITE;
use crate::model::source::{BYTES_A_MAP_POINT, MAP_TOO_LARGE};
use crate::{Feature, Place, Result, Schema, Sink};

const MAGIC: [u8; 4] = 9994u32.to_be_bytes();
const HEADER_BYTES: usize = 100;
/// A record's shape type, box, and counts of parts and points.
const FIXED_BYTES: u64 = 44;
const DAMAGED: &str = "copy or export the Shapefile again";

pub fn recognise(head: &[u8]) -> Result<bool> {
    Ok(head.starts_with(&MAGIC))
}

pub fn read(mut input: Input, sink: &mut dyn Sink) -> Result<()> {
    let header = take::<HEADER_BYTES>(&mut input)?;
    let is_index = input.path.extension().is_some_and(|is| is.eq_ignore_ascii_case("shx"));
    if !header.starts_with(&MAGIC) || is_index {
        return Err(input.error(Place::Byte(0), "this is no .shp file", "name the .shp file"));
    }
    let length = 2 * u64::from(u32::from_be_bytes(header.as_chunks().0[6]));
    if let Some(actual) = input.length().filter(|&actual| actual < length) {
        let cause = format!("{length} bytes are announced, and there are {actual}");
        return Err(input.error(Place::Byte(24), cause, CUT_SHORT));
    }
    let crs = input.text_beside("prj")?;
    let code_page = input.text_beside("cpg")?;
    let table = input.beside("dbf")?.map(|table| DbaseTable::open(table, code_page.as_deref()));
    let mut table = table.transpose()?;
    while input.offset() < length {
        let mut feature = record(&mut input, sink.wants_heights())?;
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
    sink.begin(&Schema { crs, guessed_encoding, ..Schema::default() })?;
    input.finish()
}

fn take<const N: usize>(input: &mut Input) -> Result<[u8; N]> {
    let bytes = input.take()?;
    bytes.ok_or_else(|| input.error(Place::Byte(input.offset()), "the file stops early", CUT_SHORT))
}

fn word(input: &mut Input) -> Result<u64> {
    Ok(u32::from_le_bytes(take(input)?).into())
}

fn record(input: &mut Input, with_heights: bool) -> Result<Feature> {
    let place = Place::Byte(input.offset());
    let length = 2 * u64::from(u32::from_be_bytes(take::<8>(input)?.as_chunks().0[1]));
    let end = input.offset() + length;
    let mut feature = Feature::default();
    let kind = word(input)?;
    match kind {
        0 | 1 | 8 | 11 | 18 | 21 | 28 => {}
        3 | 13 | 23 => feature.lines = parts(input, length, place)?,
        5 | 15 | 25 => feature.polygons = vec![parts(input, length, place)?],
        other => {
            let cause = format!("shape type {other} is neither polygons nor lines");
            return Err(input.error(place, cause, "export the layer as polygons or lines"));
        }
    }
    if with_heights && matches!(kind, 13 | 15) {
        // Their range comes first.
        take::<16>(input)?;
        let points = feature.lines.iter().chain(feature.polygons.iter().flatten()).flatten();
        let heights = points.map(|_| take(input).map(f64::from_le_bytes)).collect::<Result<_>>()?;
        *if kind == 13 { &mut feature.line_heights } else { &mut feature.ring_heights } = heights;
    }
    // Measures are passed over.
    match end.checked_sub(input.offset()) {
        Some(rest) if input.skip(rest)? => Ok(feature),
        _ => Err(input.error(place, "the record's length is wrong", DAMAGED)),
    }
}

fn parts(input: &mut Input, length: u64, place: Place) -> Result<Vec<Vec<[f64; 2]>>> {
    take::<32>(input)?;
    let (parts, points) = (word(input)?, word(input)?);
    if FIXED_BYTES + 4 * parts + 16 * points > length {
        let cause = format!("{parts} parts and {points} points do not fit {length} bytes");
        return Err(input.error(place, cause, DAMAGED));
    }
    let most = input.memory / BYTES_A_MAP_POINT;
    if parts.max(points) > most {
        let cause = format!("a shape has {parts} parts and {points} points, and {most} fit");
        return Err(input.error(place, cause, MAP_TOO_LARGE));
    }
    let mut starts = (0..parts).map(|_| word(input)).collect::<Result<Vec<_>>>()?;
    starts.push(points);
    if starts[0] != 0 || !starts.is_sorted() {
        return Err(input.error(place, "the record's parts are out of order", DAMAGED));
    }
    let mut point = |_| {
        let place = Place::Byte(input.offset());
        let position = [take(input)?, take(input)?].map(f64::from_le_bytes);
        match position.iter().find(|value| !value.is_finite()) {
            Some(value) => Err(input.error(place, format!("a coordinate is {value}"), NOT_FINITE)),
            None => Ok(position),
        }
    };
    starts.windows(2).map(|part| (part[0]..part[1]).map(&mut point).collect()).collect()
}
