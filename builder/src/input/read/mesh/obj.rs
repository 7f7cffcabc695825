//! Wavefront OBJ: `v` and `f` statements, with vertices numbered from 1.

use super::passed::PassedOver;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits;
use crate::input::read::text::number;
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::model::source::MAX_SOURCE_ID;
use crate::{Result, Schema, Sink};

/// The other statements that carry data.
const OTHERS: [(&str, &str); 8] = [
    ("vn", "normals"),
    ("vt", "texture coordinates"),
    ("usemtl", "materials"),
    ("g", "groups"),
    ("l", "lines"),
    ("p", "points"),
    ("curv", "curves"),
    ("surf", "free-form surfaces"),
];

pub fn recognise(head: &[u8]) -> Result<bool> {
    let mut tokens = Tokens::new(Input::from_bytes(head), Syntax::Continuation)?;
    while tokens.next_line()? {
        if tokens.next_is("v") && tokens.count_numbers() >= 3 {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn read(input: Input, sink: &mut dyn Sink) -> Result<()> {
    let mut tokens = Tokens::new(input, Syntax::Continuation)?;
    sink.begin(&Schema { vertex_columns: vec!["z".into()], ..Schema::default() })?;
    let (mut vertices, mut faces) = (0, 0);
    // A face may come before its vertices, so only the end shows whether an index was too high.
    let (mut highest, mut highest_line) = (0, 0);
    let (mut corners, mut passed) = (Vec::new(), PassedOver::default());
    while tokens.next_line()? {
        if tokens.next_is("v") {
            let [x, y, z] = tokens.point()?;
            if tokens.has_word() {
                passed.add("colours or weights of vertices");
            }
            vertices += 1;
            sink.vertex(vertices, [x, y], &[z])?;
        } else if tokens.is("f") || tokens.is("fo") {
            corners.clear();
            while tokens.word().is_some() {
                let id = corner(&tokens, vertices)?;
                if id > highest {
                    (highest, highest_line) = (id, tokens.lines().number());
                }
                corners.push(id);
            }
            limits::corners(corners.len() as u64).map_err(|fault| tokens.fault(fault))?;
            sink.face(faces, &corners, &[])?;
            faces += 1;
        } else if !is_statement(tokens.current()) {
            return Err(tokens.expected("an OBJ statement such as v or f"));
        } else if let Some((_, data)) = OTHERS.iter().find(|(statement, _)| tokens.is(statement)) {
            passed.add(data);
        }
    }
    passed.tell(sink);
    if highest > vertices {
        let (cause, remedy) = limits::no_such_vertex(highest, vertices, 1);
        return Err(tokens.lines().error_on(highest_line, cause, remedy));
    }
    if vertices == 0 {
        return Err(tokens.error("the file ends without a vertex", "check that it is an OBJ mesh"));
    }
    Ok(())
}

/// The vertex of the `v`, `v/vt`, `v//vn` or `v/vt/vn` just read. Negative ones count backwards.
fn corner(tokens: &Tokens, vertices: u64) -> Result<u64> {
    let index = tokens.current().split(|&byte| byte == b'/').next().unwrap_or_default();
    let backwards = index.strip_prefix(b"-");
    let size = number::whole(backwards.unwrap_or(index))
        .ok_or_else(|| tokens.expected("a vertex index"))?;
    match backwards {
        None if (1..MAX_SOURCE_ID).contains(&size) => Ok(size),
        Some(_) if (1..=vertices).contains(&size) => Ok(vertices + 1 - size),
        _ => Err(tokens.fault(limits::no_such_vertex(index.escape_ascii(), vertices, 1))),
    }
}

/// Whether `word` can name a statement. Skipping a damaged `v` line would shift every later index.
fn is_statement(word: &[u8]) -> bool {
    let name = word.strip_suffix(b"2").filter(|name| name.len() > 1).unwrap_or(word);
    name.iter().all(|&byte| byte.is_ascii_alphabetic() || byte == b'_')
}
