//! ADCIRC fort.14 and SCHISM .gr3 and .ll, with the file's own ids.
//!
//! ```text
//! title
//! elements nodes
//! id x y depth            for each node
//! id corners node...      for each element
//! boundaries              skipped
//! ```

use super::passed::PassedOver;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::{self, LEFT_OVER, NodeIds};
use crate::input::read::text::number;
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::{Result, Schema, Sink};

/// The most lines of title, not counting blank lines and comments.
const MAX_TITLE_LINES: usize = 8;

pub fn recognise(head: &[u8]) -> Result<bool> {
    let mut tokens = Tokens::new(Input::from_bytes(head), Syntax::Commas)?;
    let (_, nodes) = counts(&mut tokens)?;
    Ok(nodes >= 3
        && tokens.next_line()?
        && tokens.word().and_then(number::whole).is_some()
        && tokens.count_numbers() == 3)
}

pub fn read(input: Input, sink: &mut dyn Sink) -> Result<()> {
    let mut tokens = Tokens::new(input, Syntax::Commas)?;
    let (elements, nodes) = counts(&mut tokens)?;
    tokens.check_count("nodes", nodes, 4)?;
    tokens.check_count("elements", elements, 5)?;
    sink.begin(&Schema {
        vertex_columns: vec!["z".into()],
        planar: true,
        depth: true,
        announced: Some((nodes, elements)),
        ..Schema::default()
    })?;
    let (mut ids, mut passed) = (NodeIds::default(), PassedOver::default());
    for index in 0..nodes {
        tokens.record("nodes", index, nodes)?;
        let node = tokens.id("the node id")?;
        let position = [tokens.float("x")?, tokens.float("y")?];
        let depth = tokens.value("the depth")?;
        let more = tokens.count_numbers() > 0;
        if more && tokens.lines().line().contains(&b',') {
            let cause = "a node has commas and more than four numbers";
            return Err(tokens.error(cause, "write numbers with a decimal point, not a comma"));
        } else if more {
            passed.add("values after a node's depth");
        }
        ids.define(node);
        sink.vertex(node, position, &[depth])?;
    }
    let mut corners = Vec::new();
    for index in 0..elements {
        tokens.record("elements", index, elements)?;
        let element = tokens.id("the element id")?;
        let count = tokens.whole("the element's number of corners")?;
        limits::corners(count).map_err(|fault| tokens.fault(fault))?;
        corners.clear();
        for _ in 0..count {
            corners.push(tokens.id("a corner's node id")?);
        }
        ids.refer(&corners, tokens.place());
        sink.face(element, &corners, &[])?;
    }
    // The boundary section opens with a single count.
    if tokens.next_line()? && tokens.count_numbers() >= 5 {
        let cause = format!("more than the {elements} announced elements");
        return Err(tokens.error(cause, LEFT_OVER));
    }
    // Without boundaries, the section is four counts of 0.
    for _ in 0..4 {
        tokens.repeat_line();
        if tokens.next_line()? && tokens.word().and_then(number::whole).is_some_and(|it| it > 0) {
            passed.add("the boundaries");
        }
        if !tokens.next_line()? {
            break;
        }
    }
    passed.tell(sink);
    if elements > 0 {
        ids.check(tokens.input(), "elements")?;
    }
    tokens.into_input()?.finish()
}

/// Passes the title, which may be anything or missing, and reads the numbers of elements and nodes.
fn counts(tokens: &mut Tokens) -> Result<(u64, u64)> {
    // Two numbers on line 1 are the counts only if a node comes next.
    let mut on_first_line = None;
    for _ in 0..=MAX_TITLE_LINES {
        if !tokens.next_line()? {
            break;
        }
        let pair = tokens.word().and_then(number::whole).zip(tokens.word().and_then(number::whole));
        let is_node = tokens.count_numbers() >= 2;
        match (pair, on_first_line) {
            (_, Some(counts)) if is_node => {
                tokens.repeat_line();
                return Ok(counts);
            }
            _ if is_node => {}
            (Some(_), _) if tokens.lines().number() == 1 => on_first_line = pair,
            (Some(counts), _) => return Ok(counts),
            (None, _) => {}
        }
    }
    let remedy = "start the file with a title line, then a line with those two numbers";
    Err(tokens.lines().error_on(2, "the numbers of elements and nodes are missing", remedy))
}
