//! STL, ASCII and binary. Facet `n` gets the vertices `3n`, `3n + 1` and `3n + 2`, to be welded.
//!
//! ```text
//! binary:  80 bytes of anything | u32 count | count x (normal, 3 corners: 12 f32 | u16)
//! ```
//!
//! The 80 bytes often begin with "solid", so that word alone never makes a file ASCII.

use std::array;

use crate::input::read::bytes::input::{CUT_SHORT, Input};
use crate::input::read::bytes::limits::{self, LEFT_OVER, NOT_FINITE};
use crate::input::read::bytes::widen::widen;
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::{Error, Place, Result, Schema, Sink};

pub const HEADER: usize = 84;
const FACET: usize = 50;
/// How much of a file tells ASCII from binary.
const PROBE: usize = 4096;

pub fn recognise(head: &[u8]) -> Result<bool> {
    Ok(starts_as_ascii(head)? || starts_as_binary(head))
}

/// Whether the file is exactly as long as a binary one with its count.
pub fn has_binary_length(input: &mut Input) -> Result<bool> {
    let count = input.peek(HEADER)?.first_chunk().map(facet_count);
    Ok(count.is_some_and(|count| input.length() == Some(HEADER as u64 + FACET as u64 * count)))
}

pub fn read(mut input: Input, sink: &mut dyn Sink) -> Result<()> {
    let sized = has_binary_length(&mut input)?;
    let head = input.peek(PROBE)?;
    let head = &head[..head.len().min(PROBE)];
    let ascii = !sized && (matches!(starts_as_ascii(head), Ok(true)) || !head.contains(&0));
    if ascii { read_ascii(input, sink) } else { read_binary(input, sink) }
}

fn starts_as_ascii(head: &[u8]) -> Result<bool> {
    let mut tokens = Tokens::new(Input::from_bytes(head), Syntax::Plain)?;
    Ok(tokens.next_line()?
        && tokens.next_is("solid")
        && tokens.next_line()?
        && (tokens.next_is("facet") || tokens.is("endsolid")))
}

/// Binary STL has no signature: it shows only in unit normals and coordinates of a sane size.
fn starts_as_binary(head: &[u8]) -> bool {
    let (facets, _) = head.get(HEADER..).unwrap_or_default().as_chunks();
    let sane = |facet| {
        let [x, y, z, corners @ ..] = floats(facet);
        let square = x * x + y * y + z * z;
        (square == 0.0 || square.is_nan() || (square - 1.0).abs() < 0.1)
            && corners.iter().all(|&value| value == 0.0 || (1e-30..1e15).contains(&value.abs()))
    };
    let has_extent = |facet| floats(facet)[3..].iter().any(|&value| value != 0.0);
    facets.iter().take(64).all(sane) && facets.iter().take(64).any(has_extent)
}

fn facet_count(header: &[u8; HEADER]) -> u64 {
    u32::from_le_bytes(array::from_fn(|byte| header[80 + byte])).into()
}

fn floats(facet: &[u8; FACET]) -> [f32; 12] {
    let (words, _) = facet.as_chunks();
    array::from_fn(|index| f32::from_le_bytes(words[index]))
}

fn begin(sink: &mut dyn Sink, facets: Option<u64>) -> Result<()> {
    sink.begin(&Schema {
        vertex_columns: vec!["z".into()],
        weld: true,
        announced: facets.map(|facets| (3 * facets, facets)),
        ..Schema::default()
    })
}

fn send(sink: &mut dyn Sink, facet: u64, points: &[[f64; 3]]) -> Result<()> {
    let corners = [0, 1, 2].map(|corner| 3 * facet + corner);
    for (id, &[x, y, z]) in corners.into_iter().zip(points) {
        sink.vertex(id, [x, y], &[z])?;
    }
    sink.face(facet, &corners, &[])
}

fn read_binary(mut input: Input, sink: &mut dyn Sink) -> Result<()> {
    let Some(header) = input.take()? else {
        return Err(input.error(Place::Byte(0), "the file ends inside its header", CUT_SHORT));
    };
    let count = facet_count(&header);
    limits::count("facets", count, FACET as u64, input.length())
        .map_err(|(cause, remedy)| input.error(Place::Byte(80), cause, remedy))?;
    // Programs that write to a pipe cannot go back to the count, and leave it at zero.
    let counted = count > 0;
    begin(sink, counted.then_some(count))?;
    let mut id = 0;
    while if counted { id < count } else { !input.peek(1)?.is_empty() } {
        let start = input.offset();
        let Some(facet) = input.take()? else {
            let cause = format!("the file ends after {id} whole facets, and announces {count}");
            return Err(input.error(Place::Byte(start), cause, CUT_SHORT));
        };
        let [_, _, _, corners @ ..] = floats(&facet);
        if let Some(at) = corners.iter().position(|value| !value.is_finite()) {
            let cause = format!("a coordinate of facet {id} is {}", corners[at]);
            return Err(input.error(Place::Byte(start + 12 + 4 * at as u64), cause, NOT_FINITE));
        }
        send(sink, id, corners.map(widen).as_chunks().0)?;
        id += 1;
    }
    if input.peek(FACET)?.get(..FACET).is_some_and(|extra| extra.iter().any(|&byte| byte != 0)) {
        let cause = format!("more than the {count} announced facets");
        return Err(input.error(Place::Byte(input.offset()), cause, LEFT_OVER));
    }
    input.finish()
}

fn read_ascii(input: Input, sink: &mut dyn Sink) -> Result<()> {
    let mut tokens = Tokens::new(input, Syntax::Plain)?;
    begin(sink, None)?;
    let mut facets = 0;
    let mut closed = false;
    while tokens.next_line()? {
        if tokens.next_is("facet") {
            send(sink, facets, &ascii_facet(&mut tokens)?)?;
            (facets, closed) = (facets + 1, false);
        } else if tokens.is("solid") {
            closed = false;
        } else if tokens.is("endsolid") || (tokens.is("end") && tokens.next_is("solid")) {
            closed = true;
        } else {
            return Err(tokens.expected("solid, facet or endsolid"));
        }
    }
    if closed { Ok(()) } else { Err(ends_before(&tokens, "endsolid")) }
}

/// Reads from after `facet` to `endfacet`. Normals and colours are skipped.
fn ascii_facet(tokens: &mut Tokens) -> Result<[[f64; 3]; 3]> {
    let mut points = [[0.0; 3]; 3];
    let mut count = 0;
    loop {
        if tokens.word().is_none() {
            if !tokens.next_line()? {
                return Err(ends_before(tokens, "endfacet"));
            }
        } else if tokens.is("vertex") {
            points[count.min(2)] = tokens.point()?;
            count += 1;
        } else if tokens.is("endfacet") || (tokens.is("end") && tokens.next_is("facet")) {
            break;
        }
    }
    if count != 3 {
        let cause = format!("a facet has {count} vertices, and needs 3");
        return Err(tokens.error(cause, "export the mesh again, as triangles"));
    }
    Ok(points)
}

fn ends_before(tokens: &Tokens, keyword: &str) -> Error {
    let remedy = "copy or export the file again if it was cut short, or else add that line";
    tokens.error(format!("the file ends before {keyword}"), remedy)
}
