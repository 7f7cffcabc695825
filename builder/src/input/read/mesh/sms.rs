//! SMS .2dm: a card on each line, in any order, with the file's own ids. Other cards are skipped.
//!
//! ```text
//! ND  id x y z
//! E3T id node... material     and E4Q; E6T, E8Q and E9Q have a node between each two corners
//! ```

use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::NodeIds;
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::{Result, Schema, Sink};

/// Each element's card, its corners and its nodes.
const ELEMENTS: [(&str, usize, usize); 5] =
    [("E3T", 3, 3), ("E4Q", 4, 4), ("E6T", 3, 6), ("E8Q", 4, 8), ("E9Q", 4, 9)];

fn element(tokens: &Tokens) -> Option<(usize, usize)> {
    ELEMENTS.iter().find(|(card, ..)| tokens.is(card)).map(|&(_, corners, nodes)| (corners, nodes))
}

pub fn recognise(head: &[u8]) -> Result<bool> {
    let mut tokens = Tokens::new(Input::from_bytes(head), Syntax::Plain)?;
    while tokens.next_line()? {
        if (tokens.next_is("ND") || element(&tokens).is_some()) && tokens.count_numbers() >= 4 {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn read(input: Input, sink: &mut dyn Sink) -> Result<()> {
    sink.begin(&Schema {
        vertex_columns: vec!["z".into()],
        face_columns: vec!["material".into()],
        planar: true,
        crs: input.text_beside("prj")?,
        ..Schema::default()
    })?;
    let mut tokens = Tokens::new(input, Syntax::Plain)?;
    let mut ids = NodeIds::default();
    let mut nodes = [0; 9];
    while tokens.next_line()? {
        if tokens.next_is("ND") {
            let id = tokens.id("the node id")?;
            let [x, y, z] = tokens.point()?;
            ids.define(id);
            sink.vertex(id, [x, y], &[z])?;
        } else if let Some((corners, count)) = element(&tokens) {
            let id = tokens.id("the element id")?;
            for node in &mut nodes[..count] {
                *node = tokens.id("a node id")?;
            }
            ids.refer(&nodes[..count], tokens.place());
            let material = tokens.optional_float("the material")?.unwrap_or(0.0);
            let outline = [0, 1, 2, 3].map(|corner| nodes[corner * (count / corners)]);
            sink.face(id, &outline[..corners], &[material])?;
        }
    }
    ids.check(&tokens.into_input()?, "E3T or E4Q cards")
}
