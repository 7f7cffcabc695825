//! Stanford PLY. The header becomes a plan, and one loop follows it over ASCII or binary values.
//!
//! Vertices and faces are numbered from 0. Nothing is allocated for an element.

mod ascii;
mod binary;
mod header;

use self::header::{Action, Element, ElementKind, Encoding, PlyHeader, Scalar};
use super::passed::PassedOver;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::{self, Fault, NOT_FINITE};
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::{Error, Result, Sink};

/// The values after the header, in one of the encodings.
trait Values {
    /// Moves to row `index` of `element`.
    fn start_row(&mut self, element: &Element, index: u64) -> Result<()>;
    /// Reads a finite value or NaN, which messages call `name`.
    fn value(&mut self, scalar: Scalar, name: &str) -> Result<f64>;
    /// Passes over `count` values, which may be anything.
    fn skip(&mut self, scalar: Scalar, count: u64, name: &str) -> Result<()>;
    /// Reads a whole list of corners at once if it is of the usual kind and sound, and tells
    /// whether it was. Any other list is left to be read value by value.
    fn usual_corners(&mut self, _: [Scalar; 2], _vertices: u64, _: &mut Vec<u64>) -> Result<bool> {
        Ok(false)
    }
    /// Checks that the row has no more values.
    fn end_row(&mut self) -> Result<()>;
    /// Checks that the file has no more rows.
    fn end(&mut self) -> Result<()>;
    /// The error for a fault in the current row.
    fn fault(&self, fault: Fault) -> Error;
}

pub fn recognise(head: &[u8]) -> Result<bool> {
    let mut tokens = Tokens::new(Input::from_bytes(head), Syntax::Plain)?;
    Ok(tokens.next_line()? && tokens.next_is("ply") && tokens.word().is_none())
}

pub fn read(input: Input, sink: &mut dyn Sink) -> Result<()> {
    let length = input.length();
    let mut tokens = Tokens::new(input, Syntax::Plain)?;
    let header = PlyHeader::read(&mut tokens, length)?;
    sink.begin(&header.schema)?;
    let mut passed = PassedOver::default();
    for element in header.elements.iter().filter(|element| element.count > 0) {
        let lists = element.properties.iter().filter(|it| matches!(it.action, Action::SkipList(_)));
        match element.kind {
            ElementKind::Other => passed.add(&element.plural),
            _ => lists.for_each(|list| passed.add(&format!("the list {:?}", list.name))),
        }
    }
    passed.tell(sink);
    match header.encoding {
        Encoding::Ascii => rows(&header, tokens, sink),
        Encoding::Little => rows(&header, binary::Binary::<false>::new(tokens.into_input()?), sink),
        Encoding::Big => rows(&header, binary::Binary::<true>::new(tokens.into_input()?), sink),
    }
}

fn rows(header: &PlyHeader, mut values: impl Values, sink: &mut dyn Sink) -> Result<()> {
    let mut corners = Vec::new();
    // An element without properties takes no bytes, whatever its count.
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let mut slots = vec![0.0; element.slots];
        for id in 0..element.count {
            values.start_row(element, id)?;
            for property in &element.properties {
                let scalar = property.scalar;
                let name = property.name.as_str();
                match property.action {
                    Action::Keep(slot) => slots[slot] = values.value(scalar, name)?,
                    Action::Skip => values.skip(scalar, 1, name)?,
                    Action::SkipList(length) => {
                        let count = list_length(&mut values, length)?;
                        values.skip(scalar, count, name)?;
                    }
                    Action::Corners(length) => {
                        read_corners(&mut values, length, scalar, header.vertices, &mut corners)?;
                    }
                }
            }
            values.end_row()?;
            match element.kind {
                ElementKind::Vertex if slots[0].is_nan() || slots[1].is_nan() => {
                    let axis = if slots[0].is_nan() { "x" } else { "y" };
                    return Err(values.fault((format!("{axis} is NaN"), NOT_FINITE)));
                }
                ElementKind::Vertex => sink.vertex(id, [slots[0], slots[1]], &slots[2..])?,
                ElementKind::Face => sink.face(id, &corners, &slots)?,
                ElementKind::Other => {}
            }
        }
    }
    values.end()
}

#[inline]
fn read_corners(
    values: &mut impl Values,
    length: Scalar,
    scalar: Scalar,
    vertices: u64,
    corners: &mut Vec<u64>,
) -> Result<()> {
    if values.usual_corners([length, scalar], vertices, corners)? {
        return Ok(());
    }
    let count = list_length(values, length)?;
    limits::corners(count).map_err(|fault| values.fault(fault))?;
    corners.clear();
    for _ in 0..count {
        let index = values.value(scalar, "a vertex index")?;
        match as_whole(index) {
            Some(index) if index < vertices => corners.push(index),
            _ => return Err(values.fault(limits::no_such_vertex(index, vertices, 0))),
        }
    }
    Ok(())
}

#[inline]
fn list_length(values: &mut impl Values, scalar: Scalar) -> Result<u64> {
    let length = values.value(scalar, "a list's length")?;
    as_whole(length).ok_or_else(|| {
        values.fault((format!("a list's length is {length}"), "export the mesh again"))
    })
}

#[inline]
fn as_whole(value: f64) -> Option<u64> {
    let whole = value as i64;
    u64::try_from(whole).ok().filter(|_| whole as f64 == value)
}
