//! FlatGeobuf: a header, an index that is passed over, and then the features, each a FlatBuffer
//! behind its length.
//!
//! This is our own because four small tables are all that is needed, and the `flatgeobuf` crate
//! brings a framework for geometries. Here a fault has its byte, and counts are held to the budget.

use super::cursor::{Cursor, DAMAGED, Parsed, damaged};
use super::shape::{ARCS, LINE, MAX_DEPTH, MULTI_LINE, MULTI_POINT, MULTI_POLYGON, POINT};
use super::shape::{POLYGON, Shape, Shapes, TIN, TRIANGLE};
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::widen::widen;
use crate::input::read::text::lines::to_text;
use crate::model::source::MAP_TOO_LARGE;
use crate::{Feature, Place, Result, Schema, Sink};

const VERSION: u8 = 3;
const INDEX_NODE_BYTES: u64 = 40;
const MAX_COLUMNS: usize = 4096;
const MAX_NAME: usize = 1024;

pub fn recognise(head: &[u8]) -> Result<bool> {
    Ok(matches!(head, [b'f', b'g', b'b', _, b'f', b'g', b'b', ..]))
}

/// A FlatBuffers table. Its fields are numbered in the order of the format's schema.
#[derive(Clone, Copy)]
struct Table<'a>(Cursor<'a>);

/// The place that the offset at `cursor` leads to.
fn follow(mut cursor: Cursor<'_>) -> Parsed<Cursor<'_>> {
    let at = cursor.at.saturating_add(cursor.word()?);
    Ok(cursor.moved(at))
}

impl<'a> Table<'a> {
    fn field(self, number: usize) -> Parsed<Option<Cursor<'a>>> {
        let Self(start) = self;
        let mut slots = start.moved((start.at as i64 - { start }.signed(4)?) as usize);
        let (first, slot) = (slots.at, 4 + 2 * number);
        if slots.unsigned(2)? < slot as u64 + 2 {
            return Ok(None);
        }
        let offset = slots.moved(first + slot).unsigned(2)? as usize;
        Ok((offset != 0).then(|| start.moved(start.at + offset)))
    }

    fn number(self, field: usize, width: usize, default: u64) -> Parsed<u64> {
        self.field(field)?.map_or(Ok(default), |mut value| value.unsigned(width))
    }

    fn table(self, field: usize) -> Parsed<Option<Self>> {
        self.field(field)?.map(|offset| follow(offset).map(Self)).transpose()
    }

    /// The start of a list's items, and its bytes.
    fn list(self, field: usize, width: usize) -> Parsed<(Cursor<'a>, &'a [u8])> {
        let Some(Self(mut items)) = self.table(field)? else { return Ok((self.0, &[])) };
        let count = items.word()?;
        Ok((items, { items }.take(count.saturating_mul(width))?))
    }

    fn bytes(self, field: usize) -> Parsed<&'a [u8]> {
        Ok(self.list(field, 1)?.1)
    }

    fn tables(self, field: usize) -> Parsed<impl ExactSizeIterator<Item = Parsed<Self>>> {
        let (first, bytes) = self.list(field, 4)?;
        Ok((0..bytes.len() / 4).map(move |nth| follow(first.moved(first.at + 4 * nth)).map(Self)))
    }
}

/// Each column's name and type.
type Columns = Vec<(String, u64)>;

fn columns(table: Table<'_>, field: usize) -> Parsed<Columns> {
    let column = |column: Parsed<Table<'_>>| {
        let column = column?;
        let name = column.bytes(0)?;
        Ok((to_text(&name[..name.len().min(MAX_NAME)]), column.number(1, 1, 0)?))
    };
    match table.tables(field)? {
        all if all.len() > MAX_COLUMNS => damaged(format!("there are over {MAX_COLUMNS} columns")),
        all => all.map(column).collect(),
    }
}

struct Header {
    kind: u32,
    columns: Columns,
    /// Zero if it is not known.
    features: u64,
    index_bytes: u64,
    crs: Option<String>,
}

impl Header {
    fn parse(table: Table<'_>) -> Parsed<Self> {
        let (features, fanout) = (table.number(8, 8, 0)?, table.number(9, 2, 16)?);
        let (mut nodes, mut level) = (0u64, features);
        if features > 0 && fanout > 0 {
            nodes = features;
            while nodes == features || level > 1 {
                level = level.div_ceil(fanout.max(2));
                nodes =
                    nodes.checked_add(level).map_or_else(|| damaged("its count is wrong"), Ok)?;
            }
        }
        let crs = |crs: Table<'_>| {
            let (authority, code) = (crs.bytes(0)?, crs.number(1, 4, 0)?);
            let is_epsg = authority.is_empty() || authority.eq_ignore_ascii_case(b"EPSG");
            Ok(match crs.bytes(4)? {
                _ if is_epsg && code != 0 => Some(format!("EPSG:{code}")),
                [] => (code != 0).then(|| format!("{}:{code}", to_text(authority))),
                wkt => Some(to_text(wkt)),
            })
        };
        Ok(Self {
            kind: table.number(2, 1, 0)? as u32,
            columns: columns(table, 7)?,
            features,
            index_bytes: nodes.saturating_mul(INDEX_NODE_BYTES),
            crs: table.table(10)?.map_or(Ok(None), crs)?,
        })
    }
}

/// A geometry that is of the `usual` kind unless it names its own.
fn shape(table: Table<'_>, usual: u32, depth: usize, shapes: &mut Shapes) -> Parsed<Shape> {
    let kind = Some(table.number(6, 1, 0)? as u32).filter(|&own| own != 0).unwrap_or(usual);
    shapes.passed.heights |= table.field(2)?.is_some();
    shapes.passed.measures |= table.field(3)?.is_some();
    let ((mut ends, listed), (mut xy, numbers)) = (table.list(0, 4)?, table.list(1, 8)?);
    let (parts, count) = (table.tables(7)?, numbers.len() / 16);
    shapes.reserve(parts.len() + count + listed.len() / 4)?;
    let mut heights = table.list(2, 8)?.1.as_chunks().0.iter().copied().map(f64::from_le_bytes);
    let mut path = |kind, count: usize| {
        let points = (0..count).map(|_| xy.position()).collect::<Parsed<_>>()?;
        Ok(Shape::path(kind, points, heights.by_ref().take(count).collect()))
    };
    let parts = match kind {
        POINT | MULTI_POINT => Vec::new(),
        LINE | ARCS => return path(kind, count),
        POLYGON | MULTI_LINE | TRIANGLE | TIN => {
            let mut bounds = vec![0];
            (0..listed.len() / 4).try_for_each(|_| ends.word().map(|end| bounds.push(end)))?;
            bounds.extend(listed.is_empty().then_some(count));
            if !bounds.is_sorted() || bounds.last() != Some(&count) {
                return damaged("the parts of a geometry do not fit its points");
            }
            let lines = bounds.windows(2).map(|part| path(LINE, part[1] - part[0]));
            let part = |line| if kind == TIN { Shape::group(TRIANGLE, vec![line]) } else { line };
            lines.map(|line| line.map(part)).collect::<Parsed<_>>()?
        }
        _ if depth == MAX_DEPTH => return damaged("geometries are nested too deeply"),
        _ => {
            let usual = if kind == MULTI_POLYGON { POLYGON } else { 0 };
            parts.map(|part| shape(part?, usual, depth + 1, shapes)).collect::<Parsed<_>>()?
        }
    };
    Ok(Shape::group(kind, parts))
}

/// A null is left out of the bytes, and has no text.
fn properties(bytes: &[u8], columns: &Columns) -> Parsed<Vec<(String, String)>> {
    let mut all = Vec::from_iter(columns.iter().map(|(name, _)| (name.clone(), String::new())));
    let mut values = Cursor::new(bytes, 0);
    while values.left() > 1 {
        let number = values.unsigned(2)? as usize;
        let Some(&(_, kind)) = columns.get(number) else {
            return damaged("a property has no column");
        };
        all[number].1 = match kind {
            0 => values.signed(1)?.to_string(),
            1 => values.unsigned(1)?.to_string(),
            2 => (values.unsigned(1)? != 0).to_string(),
            kind @ (3 | 5 | 7) => values.signed(1 << (kind / 2))?.to_string(),
            kind @ (4 | 6 | 8) => values.unsigned(1 << (kind / 2 - 1))?.to_string(),
            9 => widen(f32::from_bits(values.word()? as u32)).to_string(),
            10 => values.float()?.to_string(),
            kind @ 11..=14 => {
                let length = values.word()?;
                let bytes = values.take(length)?;
                if kind == 14 { String::new() } else { to_text(bytes) }
            }
            other => return damaged(format!("{other} is no type of column")),
        };
    }
    Ok(all)
}

fn feature(table: Table<'_>, header: &Header, shapes: &mut Shapes) -> Parsed<Feature> {
    let geometry = table.table(0)?.map(|geometry| shape(geometry, header.kind, 0, shapes));
    let mut feature = shapes.feature(geometry.transpose()?)?;
    let own = columns(table, 2)?;
    let columns = if own.is_empty() { &header.columns } else { &own };
    feature.properties = properties(table.bytes(1)?, columns)?;
    Ok(feature)
}

/// Parses the next buffer.
fn next<T>(input: &mut Input, parse: impl FnOnce(Table<'_>) -> Parsed<T>) -> Result<T> {
    let place = Place::Byte(input.offset());
    let length = input.take()?.map(u32::from_le_bytes).map(u64::from);
    let fits = |length: &u64| input.length().is_none_or(|all| input.offset() + length <= all);
    let parsed = match length.filter(fits) {
        Some(length) if length > input.memory / 4 => {
            Err((format!("a feature or the header has {length} bytes"), MAP_TOO_LARGE))
        }
        Some(length) if input.peek(length as usize)?.len() as u64 >= length => {
            let buffer = Cursor::new(&input.peek(0)?[..length as usize], 0);
            let parsed = follow(buffer).map(Table).and_then(parse);
            input.consume(length as usize);
            parsed
        }
        _ => Err(("the file stops early".to_owned(), CUT_SHORT)),
    };
    parsed.map_err(|(cause, remedy)| input.error(place, cause, remedy))
}

pub fn read(mut input: Input, sink: &mut dyn Sink) -> Result<()> {
    if !input.take::<8>()?.is_some_and(|magic| magic.starts_with(b"fgb") && magic[3] == VERSION) {
        let cause = format!("this is not version {VERSION} of FlatGeobuf");
        return Err(input.error(Place::Byte(0), cause, DAMAGED));
    }
    let header = next(&mut input, Header::parse)?;
    sink.begin(&Schema { crs: header.crs.clone(), ..Schema::default() })?;
    input.skip(header.index_bytes)?;
    let mut shapes = Shapes::new(input.memory, sink);
    let mut count = 0;
    while count < header.features || !input.peek(1)?.is_empty() {
        sink.feature(&next(&mut input, |table| feature(table, &header, &mut shapes))?)?;
        count += 1;
    }
    shapes.passed.tell(sink);
    Ok(())
}
