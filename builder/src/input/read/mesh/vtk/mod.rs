//! VTK's unstructured grids and polygons: legacy .vtk, .vtu and .vtp. Points and cells count from 0.
//!
//! A first reading finds where each array is, and a second goes through the wanted ones side by side.

mod array;
mod legacy;
mod xml;

use self::array::{Array, Numbers};
use super::passed::PassedOver;
use super::variables::{Catalog, Pick, Variable};
use crate::input::read::bytes::binary::Number;
use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::{self, LEFT_OVER};
use crate::input::read::bytes::random::RandomFile;
use crate::input::read::input_file::Settings;
use crate::input::read::text::lines::Lines;
use crate::input::read::text::words::Words;
use crate::input::read::unread::{self, filled_in};
use crate::model::source::MAX_COLUMNS;
use crate::{Error, Place, Result, Schema, Sink};

const STRIP: u64 = 6;
const PIXEL: u64 = 8;

/// VTK's numbers for the shapes of a list's cells.
#[derive(Clone, Copy)]
enum Shapes {
    All(u64),
    Each(Array),
    Unknown,
}

/// How a list tells the number of each cell's points.
enum Sizes {
    /// It comes before them.
    Inline,
    /// By where they end.
    Ends(Array),
    /// By where they end, after a first 0.
    Bounds(Array),
}

struct CellList {
    count: u64,
    shapes: Shapes,
    sizes: Sizes,
    corners: Array,
    /// The length of `corners`, where nothing else marks its end.
    size: Option<u64>,
}

struct Data {
    variable: Variable,
    array: Array,
}

/// A part of the mesh, with points of its own.
#[derive(Default)]
struct Piece {
    count: u64,
    points: Option<Array>,
    cells: Vec<CellList>,
    data: Vec<Data>,
}

impl Piece {
    fn cell_count(&self) -> u64 {
        self.cells.iter().map(|list| list.count).sum()
    }

    fn add(&mut self, data: Data) {
        if self.data.len() < 4 * MAX_COLUMNS {
            self.data.push(data);
        }
    }
}

/// The type with this name, in either kind of file.
fn number_named(name: &str) -> Option<Number> {
    let name = name.to_ascii_lowercase();
    Some(match name.strip_prefix("vtktype").unwrap_or(&name) {
        "char" | "signed_char" | "int8" => Number::Signed(1),
        "short" | "int16" => Number::Signed(2),
        "int" | "int32" | "vtkidtype" => Number::Signed(4),
        "long" | "int64" => Number::Signed(8),
        "unsigned_char" | "uint8" => Number::Unsigned(1),
        "unsigned_short" | "uint16" => Number::Unsigned(2),
        "unsigned_int" | "uint32" => Number::Unsigned(4),
        "unsigned_long" | "uint64" => Number::Unsigned(8),
        "float" | "float32" => Number::Float(4),
        "double" | "float64" => Number::Float(8),
        _ => return None,
    })
}

fn not_a_mesh(words: &Words, kind: &str) -> Error {
    let cause = format!("this VTK file holds {kind:?}, not an unstructured grid or polygons");
    words.error(cause, &filled_in(unread::VTK, words.input.name()))
}

/// The start of a file in lower case.
fn opening(head: &[u8]) -> Result<String> {
    let mut input = Lines::new(Input::from_bytes(head))?.into_input()?;
    let head = input.peek(4096)?;
    let text = String::from_utf8_lossy(&head[..head.len().min(4096)]).to_lowercase();
    Ok(text.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}').to_owned())
}

pub fn recognise(head: &[u8]) -> Result<bool> {
    let text = opening(head)?;
    let mut words = text.trim_start_matches('#').split_whitespace();
    Ok(text.starts_with('<') && text.contains("<vtkfile")
        || words.next() == Some("vtk") && words.next() == Some("datafile"))
}

/// The picked columns of a piece's points or cells.
struct Columns {
    /// Each one's numbers, its part, and how many parts there are.
    series: Vec<(Numbers, u64, u64)>,
}

impl Columns {
    fn new(file: &RandomFile, piece: &Piece, offered: &[&Data], picks: &[Pick]) -> Result<Self> {
        let open = |pick: &Pick| {
            let wanted = &offered[pick.variable].variable;
            let data =
                piece.data.iter().find(|data| data.variable == *wanted).ok_or_else(|| {
                    let cause = format!("a piece lacks the array {:?}", wanted.name);
                    file.input.error(Place::Whole, cause, "leave it out of --columns")
                })?;
            Ok((Numbers::new(file, data.array)?, pick.part, wanted.parts))
        };
        Ok(Self { series: picks.iter().map(open).collect::<Result<_>>()? })
    }

    /// Adds the next value of each to `row`.
    fn read(&mut self, row: &mut Vec<f64>) -> Result<()> {
        for (numbers, wanted, parts) in &mut self.series {
            for part in 0..*parts {
                let number = numbers.next()?;
                row.extend((part == *wanted).then_some(number));
            }
        }
        Ok(())
    }
}

struct Sender<'a> {
    file: &'a RandomFile,
    sink: &'a mut dyn Sink,
    passed: PassedOver,
    /// The ids of this piece's first point, and of the next cell.
    first_point: u64,
    cell: u64,
    any_face: bool,
}

impl Sender<'_> {
    fn points(&mut self, piece: &Piece, mut columns: Columns) -> Result<()> {
        let missing = || self.file.input.error(Place::Whole, "its points are missing", CUT_SHORT);
        let mut points = Numbers::new(self.file, piece.points.ok_or_else(missing)?)?;
        let mut row = Vec::new();
        for id in self.first_point..self.first_point + piece.count {
            let position = [points.next()?, points.next()?];
            row.clear();
            row.push(points.next()?);
            columns.read(&mut row)?;
            self.sink.vertex(id, position, &row)?;
        }
        Ok(())
    }

    /// How many of the first of a cell's `size` points are a face's corners, if it is a surface.
    fn corners_of(&mut self, shape: u64, size: u64) -> Option<u64> {
        self.passed.add(match shape {
            5 | STRIP | 7 | PIXEL | 9 => return Some(size),
            22 | 34 | 69 | 76 => return Some(size.min(3)),
            23 | 28 | 30 | 70 | 77 => return Some(size.min(4)),
            36 => return Some(size / 2),
            0..=2 => "cells that are points",
            3 | 4 | 21 | 35 | 68 | 75 => "lines",
            _ => "solid cells",
        });
        None
    }

    fn cells(&mut self, list: &CellList, points: u64, columns: &mut Columns) -> Result<()> {
        let open = |array| Numbers::new(self.file, array);
        let (mut shapes, all) = match list.shapes {
            Shapes::All(shape) => (None, shape),
            Shapes::Each(array) => (Some(open(array)?), 0),
            Shapes::Unknown => {
                return Err(self.file.input.error(
                    Place::Whole,
                    "CELL_TYPES is missing",
                    CUT_SHORT,
                ));
            }
        };
        let (mut indices, mut ends) = (open(list.corners)?, None);
        if let Sizes::Ends(array) | Sizes::Bounds(array) = list.sizes {
            let ends = ends.insert(open(array)?);
            if matches!(list.sizes, Sizes::Bounds(_)) && list.count > 0 {
                ends.whole()?;
            }
        }
        let (mut used, mut corners, mut row) = (0u64, Vec::new(), Vec::new());
        for _ in 0..list.count {
            let shape = shapes.as_mut().map_or(Ok(all), Numbers::whole)?;
            let (start, end) = match &mut ends {
                Some(ends) => (used, ends.whole()?),
                None => (used + 1, indices.whole()?.saturating_add(used + 1)),
            };
            if end < start || list.size.is_some_and(|size| end > size) {
                let cause = format!("cell {} lies outside the list of corners", self.cell);
                return Err(indices.fault((cause, LEFT_OVER)));
            }
            let kept = self.corners_of(shape, end - start);
            if let Some(kept) = kept.filter(|_| shape != STRIP) {
                limits::corners(kept).map_err(|fault| indices.fault(fault))?;
            }
            row.clear();
            columns.read(&mut row)?;
            corners.clear();
            for at in 0..end - start {
                let index = indices.whole()?;
                if index >= points {
                    return Err(indices.fault(limits::no_such_vertex(index, points, 0)));
                }
                corners.extend(kept.filter(|&kept| at < kept).map(|_| self.first_point + index));
                if let (STRIP, &[a, b, c]) = (shape, &corners[..]) {
                    // A strip turns a corner by repeating a point.
                    if a != b && b != c && a != c {
                        self.face(&if at % 2 == 0 { [a, b, c] } else { [b, a, c] }, &row)?;
                    }
                    corners.remove(0);
                }
            }
            if shape == PIXEL && corners.len() == 4 {
                corners.swap(2, 3);
            }
            if corners.len() >= 3 {
                self.face(&corners, &row)?;
            }
            (used, self.cell) = (end, self.cell + 1);
        }
        Ok(())
    }

    fn face(&mut self, corners: &[u64], values: &[f64]) -> Result<()> {
        self.any_face = true;
        self.sink.face(self.cell, corners, values)
    }
}

pub fn read(input: Input, settings: &Settings, sink: &mut dyn Sink) -> Result<()> {
    let file = &RandomFile::new(Lines::new(input)?.into_input()?)?;
    let (mut words, mut passed) = (Words::new(file.from(0), Some(1)), PassedOver::default());
    let is_xml = opening(words.input.peek(4096)?)?.starts_with('<');
    let pieces =
        if is_xml { xml::scan(words, &mut passed) } else { legacy::scan(words, &mut passed) }?;
    let pieces = Vec::from_iter(pieces.iter().filter(|it| it.count + it.cell_count() > 0));
    let mut offered = Vec::from_iter(pieces.iter().take(1).flat_map(|piece| &piece.data));
    offered.sort_by_key(|data| data.variable.on_faces);
    let mut catalog = Catalog { own_z: true, ..Catalog::default() };
    offered.iter().for_each(|data| catalog.add(data.variable.clone()));
    let selection = catalog.select((&file.input, settings), |_| None, sink)?;
    let crs = file.input.text_beside("prj")?;
    sink.begin(&Schema { weld: pieces.len() > 1, crs, ..selection.schema })?;
    let mut sender = Sender { file, sink, passed, first_point: 0, cell: 0, any_face: false };
    for piece in pieces {
        sender.points(piece, Columns::new(file, piece, &offered, &selection.picks[0])?)?;
        let mut columns = Columns::new(file, piece, &offered, &selection.picks[1])?;
        piece.cells.iter().try_for_each(|list| sender.cells(list, piece.count, &mut columns))?;
        sender.first_point += piece.count;
    }
    if !sender.any_face {
        let remedy = "export the mesh's surface, as ParaView's Extract Surface does";
        return Err(file.input.error(Place::Whole, "it has no triangles or polygons", remedy));
    }
    sender.passed.tell(sender.sink);
    Ok(())
}
