//! Geomview OFF: a keyword, the counts, then a line for each vertex and each face.
//!
//! Vertices are numbered from 0. Normals, colours and texture coordinates are skipped.

use super::passed::PassedOver;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::{self, LEFT_OVER};
use crate::input::read::text::lines::quote;
use crate::input::read::text::number;
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::{Result, Schema, Sink};

pub fn recognise(head: &[u8]) -> Result<bool> {
    let mut tokens = Tokens::new(Input::from_bytes(head), Syntax::Plain)?;
    Ok(tokens.next_line()?
        && tokens.word().and_then(split_keyword).is_some()
        && (tokens.word().is_none_or(|word| number::whole(word).is_some()) || tokens.is("binary")))
}

pub fn read(input: Input, sink: &mut dyn Sink) -> Result<()> {
    let mut tokens = Tokens::new(input, Syntax::Plain)?;
    let (vertices, faces) = counts(&mut tokens)?;
    tokens.check_count("vertices", vertices, 3)?;
    tokens.check_count("faces", faces, 4)?;
    sink.begin(&Schema {
        vertex_columns: vec!["z".into()],
        announced: Some((vertices, faces)),
        ..Schema::default()
    })?;
    let mut passed = PassedOver::default();
    for id in 0..vertices {
        tokens.record("vertices", id, vertices)?;
        let [x, y, z] = tokens.point()?;
        if tokens.has_word() {
            passed.add("colours, normals or other values of vertices");
        }
        sink.vertex(id, [x, y], &[z])?;
    }
    let mut corners = Vec::new();
    for id in 0..faces {
        tokens.record("faces", id, faces)?;
        let count = tokens.whole("the number of corners")?;
        limits::corners(count).map_err(|fault| tokens.fault(fault))?;
        corners.clear();
        for _ in 0..count {
            let index = tokens.whole("a vertex index")?;
            if index >= vertices {
                return Err(tokens.fault(limits::no_such_vertex(index, vertices, 0)));
            }
            corners.push(index);
        }
        if tokens.has_word() {
            passed.add("colours of faces");
        }
        sink.face(id, &corners, &[])?;
    }
    passed.tell(sink);
    // A list of edges may follow, but a line as long as a face means that a count was too low.
    if tokens.next_line()? && tokens.count_numbers() > 3 {
        return Err(tokens.error(format!("more than the {faces} announced faces"), LEFT_OVER));
    }
    tokens.into_input()?.finish()
}

/// Splits a word such as `COFF` or `OFF12` into its prefix and the digits stuck to its end.
fn split_keyword(word: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = word.windows(3).position(|letters| letters.eq_ignore_ascii_case(b"off"))?;
    let (prefix, digits) = (&word[..at], &word[at + 3..]);
    let known = prefix.iter().all(|letter| b"STCN4".contains(&letter.to_ascii_uppercase()));
    (known && digits.iter().all(u8::is_ascii_digit)).then_some((prefix, digits))
}

/// Reads the keyword, which is optional, and the numbers of vertices and faces.
fn counts(tokens: &mut Tokens) -> Result<(u64, u64)> {
    const REMEDY: &str = "export the mesh as text OFF in three dimensions, or as PLY";
    tokens.next_line()?;
    tokens.word();
    let mut vertices = number::whole(tokens.current());
    if let Some((prefix, digits)) = split_keyword(tokens.current()) {
        // Only in `nOFF` does letter case matter: `NOFF` and `noff` have normals.
        if prefix.contains(&b'4') || tokens.current().ends_with(b"nOFF") {
            let cause = format!("{} sets its own number of dimensions", quote(tokens.current()));
            return Err(tokens.error(cause, REMEDY));
        }
        vertices = number::whole(digits);
        if vertices.is_none() {
            if tokens.word().is_none() && tokens.next_line()? {
                tokens.word();
            }
            if tokens.is("binary") {
                return Err(tokens.error("binary OFF is not read", REMEDY));
            }
            vertices = number::whole(tokens.current());
        }
    }
    let vertices = vertices.ok_or_else(|| tokens.expected("OFF and the number of vertices"))?;
    Ok((vertices, tokens.whole("the number of faces")?))
}
