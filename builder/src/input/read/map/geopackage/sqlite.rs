//! The rows of a table in an SQLite file, in the order of their ids. Nothing is ever written, and
//! no SQL is run.
//!
//! A table is a tree of pages. Its leaves hold the rows, and a long row goes on in a chain of
//! further pages. No page belongs to two places, so a scan reads at most as many as the file has.
//!
//! This is our own because a scan is all that is needed. SQLite itself is a large C library, which
//! would also run whatever views a file defines.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::Fault;
use crate::input::read::map::cursor::{Cursor, DAMAGED, Parsed, damaged};
use crate::model::source::MAP_TOO_LARGE;
use crate::{Error, Place, Result};

pub const MAGIC: &[u8] = b"SQLite format 3\0";
const HEADER_BYTES: usize = 100;
const BRANCH: u64 = 5;
const LEAF: u64 = 13;
const MAX_DEPTH: usize = 32;
/// SQLite's own limit.
const MAX_COLUMNS: usize = 32_767;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Null,
    Integer(i64),
    Real(f64),
    Text(String),
    Blob(Vec<u8>),
}

impl Value {
    /// A null or a blob has no text.
    pub fn text(&self) -> String {
        match self {
            Self::Integer(number) => number.to_string(),
            Self::Real(number) => number.to_string(),
            Self::Text(text) => text.clone(),
            Self::Null | Self::Blob(_) => String::new(),
        }
    }
}

pub struct Database {
    pub input: Input,
    file: File,
    page_bytes: usize,
    /// The bytes of a page, less those that extensions reserve.
    usable: usize,
    pages: u64,
    encoding: &'static Encoding,
    /// How many more pages this scan may read.
    allowance: u64,
}

fn big_endian(bytes: &[u8], at: usize) -> Cursor<'_> {
    let mut cursor = Cursor::new(bytes, at);
    cursor.big_endian = true;
    cursor
}

fn varint(cursor: &mut Cursor<'_>) -> Parsed<u64> {
    let mut value = 0;
    for _ in 0..8 {
        let byte = cursor.unsigned(1)?;
        value = value << 7 | byte & 0x7f;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Ok(value << 8 | cursor.unsigned(1)?)
}

/// A row as its leaf holds it.
struct Cell<'a> {
    id: i64,
    bytes: u64,
    start: &'a [u8],
    /// The page where it goes on.
    next: u64,
}

enum Page<'a> {
    Branch(Vec<u64>),
    Leaf(Vec<Cell<'a>>),
}

impl<'a> Page<'a> {
    fn parse(page: &'a [u8], number: u64) -> Parsed<Self> {
        let mut head = big_endian(page, if number == 1 { HEADER_BYTES } else { 0 });
        let (kind, _, cells) = (head.unsigned(1)?, head.take(2)?, head.unsigned(2)?);
        head.take(3)?;
        let last = if kind == BRANCH { head.unsigned(4) } else { Ok(0) };
        let cells = (0..cells).map(|_| Ok(big_endian(page, head.unsigned(2)? as usize)));
        match kind {
            BRANCH => {
                let children = cells.map(|cell: Parsed<Cursor<'_>>| cell?.unsigned(4));
                children.chain([last]).collect::<Parsed<_>>().map(Self::Branch)
            }
            LEAF => {
                let cells = cells.map(|cell| Self::cell(cell?, page.len() as u64));
                let cells: Vec<_> = cells.collect::<Parsed<_>>()?;
                match cells.iter().map(|cell| cell.start.len() + 2).sum::<usize>() > page.len() {
                    true => damaged("the rows of a page overlap"),
                    false => Ok(Self::Leaf(cells)),
                }
            }
            _ => damaged("a page is no part of a table with row ids"),
        }
    }

    fn cell(mut cell: Cursor<'a>, usable: u64) -> Parsed<Cell<'a>> {
        let (bytes, id) = (varint(&mut cell)?, varint(&mut cell)? as i64);
        let (least, most) = ((usable - 12) * 32 / 255 - 23, usable - 35);
        if bytes <= most {
            return Ok(Cell { id, bytes, start: cell.take(bytes as usize)?, next: 0 });
        }
        let here = Some(least + (bytes - least) % (usable - 4)).filter(|&here| here <= most);
        let start = cell.take(here.unwrap_or(least) as usize)?;
        Ok(Cell { id, bytes, start, next: cell.unsigned(4)? })
    }
}

fn values(record: &[u8], encoding: &'static Encoding) -> Parsed<Vec<Value>> {
    let mut types = big_endian(record, 0);
    let end = varint(&mut types)? as usize;
    let mut body = types.moved(end);
    let mut values = Vec::new();
    while types.at < end && values.len() < MAX_COLUMNS {
        values.push(match varint(&mut types)? {
            0 => Value::Null,
            kind @ 1..=6 => Value::Integer(body.signed([1, 2, 3, 4, 6, 8][kind as usize - 1])?),
            7 => Value::Real(body.float()?),
            kind @ (8 | 9) => Value::Integer(kind as i64 - 8),
            10 | 11 => return damaged("a value is of no known type"),
            kind => match body.take((kind / 2 - 6) as usize)? {
                bytes if kind % 2 == 0 => Value::Blob(bytes.to_vec()),
                bytes => Value::Text(encoding.decode_without_bom_handling(bytes).0.into()),
            },
        });
    }
    Ok(values)
}

/// Takes a row's id and its values.
pub type Visit<'a> = &'a mut dyn FnMut(i64, Vec<Value>) -> Result<()>;

impl Database {
    pub fn open(mut input: Input) -> Result<Self> {
        let head = input.peek(HEADER_BYTES)?.first_chunk::<HEADER_BYTES>().copied();
        let Some(head) = head.filter(|head| head.starts_with(MAGIC)) else {
            return Err(input.error(Place::Byte(0), "this is no GeoPackage", DAMAGED));
        };
        let page_bytes = usize::from(head[16]) << 8 | usize::from(head[17]) << 16;
        let usable = page_bytes.saturating_sub(head[20].into());
        if !page_bytes.is_power_of_two() || usable < 480 || page_bytes > 1 << 16 {
            return Err(input.error(Place::Byte(16), "the size of a page is wrong", DAMAGED));
        }
        let file = input.seekable()?;
        let length = file.metadata().map_err(|error| input.read_error(error))?.len();
        let encoding = [UTF_8, UTF_8, UTF_16LE, UTF_16BE][usize::from(head[59] & 3)];
        let pages = length / page_bytes as u64;
        Ok(Self { input, file, page_bytes, usable, pages, encoding, allowance: 0 })
    }

    fn fault(&self, page: u64, (cause, remedy): Fault) -> Error {
        let at = page.saturating_sub(1).min(self.pages) * self.page_bytes as u64;
        self.input.error(Place::Byte(at), cause, remedy)
    }

    fn page(&mut self, number: u64) -> Result<Vec<u8>> {
        if !(1..=self.pages).contains(&number) {
            return Err(self.fault(number, (format!("there is no page {number}"), CUT_SHORT)));
        } else if self.allowance == 0 {
            return Err(self.fault(number, ("a table's pages form a loop".to_owned(), DAMAGED)));
        }
        self.allowance -= 1;
        let mut page = vec![0; self.usable];
        let start = SeekFrom::Start((number - 1) * self.page_bytes as u64);
        let read = self.file.seek(start).and_then(|_| self.file.read_exact(&mut page));
        read.map(|()| page).map_err(|error| self.input.read_error(error))
    }

    /// Visits the rows of the table whose first page is `root`.
    pub fn scan(&mut self, root: u64, visit: Visit<'_>) -> Result<()> {
        self.allowance = self.pages;
        self.descend(root, 0, visit)
    }

    fn descend(&mut self, number: u64, depth: usize, visit: Visit<'_>) -> Result<()> {
        let bytes = self.page(number)?;
        let page = match depth {
            MAX_DEPTH => damaged("a table's pages form a loop"),
            _ => Page::parse(&bytes, number),
        };
        match page.map_err(|fault| self.fault(number, fault))? {
            Page::Branch(children) => {
                children.into_iter().try_for_each(|child| self.descend(child, depth + 1, visit))
            }
            Page::Leaf(cells) => cells.into_iter().try_for_each(|cell| {
                let record = self.record(&cell, number)?;
                let row = values(&record, self.encoding);
                visit(cell.id, row.map_err(|fault| self.fault(number, fault))?)
            }),
        }
    }

    fn record(&mut self, cell: &Cell<'_>, leaf: u64) -> Result<Vec<u8>> {
        if cell.bytes > self.input.memory / 4 {
            return Err(
                self.fault(leaf, (format!("a row has {} bytes", cell.bytes), MAP_TOO_LARGE))
            );
        }
        let (mut record, mut next) = (cell.start.to_vec(), cell.next);
        while (record.len() as u64) < cell.bytes {
            let page = self.page(next)?;
            next = u32::from_be_bytes(page.as_chunks().0[0]).into();
            record.extend(&page[4..]);
        }
        record.truncate(cell.bytes as usize);
        Ok(record)
    }
}
