//! Where the arrays of a legacy .vtk file are: keywords, each followed by text or big-endian data.

use super::array::{Array, Binary};
use super::{CellList, Data, Piece, Shapes, Sizes, not_a_mesh, number_named};
use crate::Result;
use crate::input::read::bytes::binary::Number;
use crate::input::read::bytes::input::CUT_SHORT;
use crate::input::read::bytes::limits::{self, LEFT_OVER};
use crate::input::read::mesh::passed::PassedOver;
use crate::input::read::mesh::variables::Variable;
use crate::input::read::text::lines::to_text;
use crate::input::read::text::words::Words;

const INT: Number = Number::Signed(4);
const BINARY: Binary = Binary { big_endian: true, base64: false, size_bytes: 0, codec: None };

struct Scan<'a> {
    words: Words,
    binary: bool,
    /// From version 5, cells are an array of offsets and one of corners.
    has_offsets: bool,
    piece: Piece,
    /// Whether the data that follows is on cells, and how many rows it has.
    side: Option<(bool, u64)>,
    passed: &'a mut PassedOver,
}

/// A name, in which `%20` is a space.
fn unescaped(word: &[u8]) -> String {
    let mut parts = word.split(|&byte| byte == b'%');
    let mut name = parts.next().unwrap_or_default().to_vec();
    for part in parts {
        let digits = part.get(..2).and_then(|digits| str::from_utf8(digits).ok());
        let byte = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        name.push(byte.unwrap_or(b'%'));
        name.extend(&part[if byte.is_some() { 2 } else { 0 }..]);
    }
    to_text(&name)
}

pub fn scan(mut words: Words, passed: &mut PassedOver) -> Result<Vec<Piece>> {
    let mut first = Vec::new();
    while first.is_empty() && !words.input.peek(1)?.is_empty() {
        first = words.rest_of_line()?.to_vec();
    }
    let version = first.iter().find(|byte| byte.is_ascii_digit());
    let has_offsets = version.is_some_and(|&major| major >= b'5');
    words.rest_of_line()?;
    // Blank lines and comments may have pushed the title down.
    let binary = (0..4).find_map(|_| match &words.rest_of_line().ok()?.to_ascii_lowercase()[..] {
        b"ascii" => Some(false),
        b"binary" => Some(true),
        _ => None,
    });
    let binary = binary.ok_or_else(|| words.expected("ASCII or BINARY after the title"))?;
    let mut scan = Scan { words, binary, has_offsets, piece: Piece::default(), side: None, passed };
    while scan.section()? {}
    Ok(vec![scan.piece])
}

impl Scan<'_> {
    fn keyword(&mut self) -> Result<String> {
        loop {
            let word = to_text(self.words.next()?).to_ascii_uppercase();
            if word != "METADATA" {
                return Ok(word);
            }
            self.words.rest_of_line()?;
            while !self.words.rest_of_line()?.is_empty() {}
        }
    }

    fn expect(&mut self, keyword: &str) -> Result<()> {
        if self.keyword()? == keyword { Ok(()) } else { Err(self.words.expected(keyword)) }
    }

    fn count(&mut self) -> Result<u64> {
        let count = self.words.whole("a count")?;
        let checked = limits::count("values", count, 0, None);
        checked.map(|()| count).map_err(|(cause, remedy)| self.words.error(cause, remedy))
    }

    fn number(&mut self) -> Result<Number> {
        let name = to_text(self.words.next()?);
        number_named(&name).ok_or_else(|| self.words.expected("a type such as int or double"))
    }

    /// Passes over the `count` numbers that follow this line.
    fn array(&mut self, number: Number, count: u64) -> Result<Array> {
        if self.binary {
            self.words.rest_of_line()?;
            self.words.line = None;
        }
        let (at, line) = (self.words.input.offset(), self.words.line);
        if !self.binary {
            (0..count).try_for_each(|_| self.words.float("an array").map(drop))?;
        } else if !self.words.input.skip(count.saturating_mul(number.size() as u64))? {
            return Err(self.words.error("the file ends within an array", CUT_SHORT));
        }
        Ok(Array { at, line, number, binary: self.binary.then_some(BINARY) })
    }

    fn typed_array(&mut self, count: u64) -> Result<Array> {
        let number = self.number()?;
        self.array(number, count)
    }

    fn cells(&mut self, shapes: Shapes) -> Result<()> {
        let [mut count, size] = [self.count()?, self.count()?];
        let mut sizes = Sizes::Inline;
        let corners = if self.has_offsets {
            self.expect("OFFSETS")?;
            sizes = Sizes::Bounds(self.typed_array(count)?);
            count = count.saturating_sub(1);
            self.expect("CONNECTIVITY")?;
            self.typed_array(size)?
        } else {
            self.array(INT, size)?
        };
        if self.piece.cells.len() == 4 {
            return Err(self.words.error("there are too many lists of cells", LEFT_OVER));
        }
        self.piece.cells.push(CellList { count, shapes, sizes, corners, size: Some(size) });
        Ok(())
    }

    /// Passes an array of `rows`, and offers it if it has one for each point or cell.
    fn data(&mut self, name: String, number: Number, [rows, parts]: [u64; 2]) -> Result<()> {
        let array = self.array(number, rows.saturating_mul(parts))?;
        match self.side.filter(|&(_, count)| count == rows && parts > 0) {
            Some((on_faces, _)) => {
                self.piece.add(Data {
                    variable: Variable { name, on_faces, parts, timed: false },
                    array,
                });
            }
            None => self.passed.add(&name),
        }
        Ok(())
    }

    fn field(&mut self) -> Result<()> {
        self.words.next()?;
        for _ in 0..self.count()? {
            if self.keyword()? == "NULL_ARRAY" {
                continue;
            }
            let name = unescaped(self.words.current());
            let [parts, rows] = [self.count()?, self.count()?];
            if self.words.next()?.eq_ignore_ascii_case(b"string") {
                self.passed.add(&name);
                self.strings(parts.saturating_mul(rows))?;
            } else {
                self.words.repeat();
                let number = self.number()?;
                self.data(name, number, [rows, parts])?;
            }
        }
        Ok(())
    }

    /// Passes over strings: one a line, or each after a length whose top two bits tell its size.
    fn strings(&mut self, count: u64) -> Result<()> {
        self.words.rest_of_line()?;
        for _ in 0..count {
            let input = &mut self.words.input;
            let Some(&first) = input.peek(1)?.first() else {
                return Err(self.words.expected("a string"));
            };
            if self.binary {
                input.consume(1);
                let mut length = u64::from(first & 0x3f);
                for _ in 1..8 >> (first >> 6) {
                    length = length << 8 | u64::from(input.take::<1>()?.unwrap_or_default()[0]);
                }
                input.skip(length)?;
            } else {
                self.words.rest_of_line()?;
            }
        }
        Ok(())
    }

    /// Reads an array that a keyword describes, such as `VECTORS name float`.
    fn attribute(&mut self, keyword: &str, rows: u64) -> Result<()> {
        let name = unescaped(self.words.next()?);
        let parts = match keyword {
            "VECTORS" | "NORMALS" => 3,
            "TENSORS" => 9,
            "TENSORS6" => 6,
            "TEXTURE_COORDINATES" => self.count()?,
            "COLOR_SCALARS" | "LOOKUP_TABLE" => {
                let size =
                    self.count()?.saturating_mul(if keyword == "LOOKUP_TABLE" { 4 } else { rows });
                self.passed.add("colours");
                return self.array(Number::Unsigned(1), size).map(drop);
            }
            _ => 1,
        };
        let number = self.number()?;
        if keyword != "SCALARS" {
            return self.data(name, number, [rows, parts]);
        }
        let given = self.keyword()? != "LOOKUP_TABLE";
        self.words.repeat();
        let parts = if given { self.count()? } else { 1 };
        self.expect("LOOKUP_TABLE")?;
        self.words.next()?;
        self.data(name, number, [rows, parts])
    }

    /// Reads a keyword and what belongs to it, and tells whether there was one.
    fn section(&mut self) -> Result<bool> {
        let keyword = self.keyword()?;
        match (&*keyword, self.side) {
            ("", _) => return Ok(false),
            ("DATASET", _) => match &*self.keyword()? {
                "POLYDATA" | "UNSTRUCTURED_GRID" => {}
                other => return Err(not_a_mesh(&self.words, other)),
            },
            ("POINTS", _) => {
                self.piece.count = self.count()?;
                self.piece.points = Some(self.typed_array(3 * self.piece.count)?);
            }
            ("VERTICES", _) => self.cells(Shapes::All(2))?,
            ("LINES", _) => self.cells(Shapes::All(4))?,
            ("POLYGONS", _) => self.cells(Shapes::All(7))?,
            ("TRIANGLE_STRIPS", _) => self.cells(Shapes::All(6))?,
            ("CELLS", _) => self.cells(Shapes::Unknown)?,
            ("CELL_TYPES", _) => {
                let count = self.count()?;
                let Some(at) = self.piece.cells.iter().position(|list| list.count == count) else {
                    return Err(self.words.expected("as many types as there are cells"));
                };
                self.piece.cells[at].shapes = Shapes::Each(self.array(INT, count)?);
            }
            ("POINT_DATA" | "CELL_DATA", _) => {
                let on_cells = keyword == "CELL_DATA";
                let rows = if on_cells { self.piece.cell_count() } else { self.piece.count };
                if self.count()? != rows {
                    return Err(self.words.expected(&format!("{rows} rows of {keyword}")));
                }
                self.side = Some((on_cells, rows));
            }
            ("FIELD", _) => self.field()?,
            (
                "SCALARS"
                | "VECTORS"
                | "NORMALS"
                | "TENSORS"
                | "TENSORS6"
                | "TEXTURE_COORDINATES"
                | "COLOR_SCALARS"
                | "LOOKUP_TABLE"
                | "GLOBAL_IDS"
                | "PEDIGREE_IDS"
                | "EDGE_FLAGS",
                Some((_, rows)),
            ) => self.attribute(&keyword, rows)?,
            _ => return Err(self.words.expected("a VTK keyword")),
        }
        Ok(true)
    }
}
