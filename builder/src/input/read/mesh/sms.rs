//! SMS .2dm: a card on each line, in any order, with the file's own ids.
//!
//! ```text
//! NUM_MATERIALS_PER_ELEM count
//! ND  id x y z
//! E3T id node... material [elevation]   and E4Q; E6T, E8Q and E9Q have a node between each two corners
//! ```

use super::passed::PassedOver;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::NodeIds;
use crate::input::read::text::lines::to_text;
use crate::input::read::text::number;
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::{Result, Schema, Sink};

/// Each element's card, its corners and its nodes.
const ELEMENTS: [(&str, usize, usize); 5] =
    [("E3T", 3, 3), ("E4Q", 4, 4), ("E6T", 3, 6), ("E8Q", 4, 8), ("E9Q", 4, 9)];
const MATERIALS: &str = "NUM_MATERIALS_PER_ELEM";
/// How far ahead the first element is looked for.
const AHEAD: usize = 4 << 20;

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

/// Whether an element has a number after its material, which BASEMENT and QGIS take for its level.
fn has_elevations(head: &[u8]) -> Result<bool> {
    let mut tokens = Tokens::new(Input::from_bytes(head), Syntax::Plain)?;
    let mut announced = false;
    while tokens.next_line()? {
        if tokens.next_is(MATERIALS) {
            announced = tokens.word().and_then(number::whole).is_some_and(|count| count > 1);
        } else if let Some((_, nodes)) = element(&tokens) {
            return Ok(tokens.count_numbers() > nodes + 2);
        }
    }
    Ok(announced)
}

pub fn read(mut input: Input, sink: &mut dyn Sink) -> Result<()> {
    let columns = 1 + usize::from(matches!(has_elevations(input.peek(AHEAD)?), Ok(true)));
    sink.begin(&Schema {
        vertex_columns: vec!["z".into()],
        face_columns: ["material", "elevation"][..columns].iter().map(|&it| it.into()).collect(),
        planar: true,
        crs: input.text_beside("prj")?,
        ..Schema::default()
    })?;
    let mut tokens = Tokens::new(input, Syntax::Plain)?;
    let (mut ids, mut passed) = (NodeIds::default(), PassedOver::default());
    let mut nodes = [0; 9];
    let mut in_parameters = false;
    while tokens.next_line()? {
        if tokens.next_is("ND") {
            let id = tokens.id("the node id")?;
            let [x, y, z] = tokens.point()?;
            if tokens.has_word() {
                passed.add("values after a node's z");
            }
            ids.define(id);
            sink.vertex(id, [x, y], &[z])?;
        } else if let Some((corners, count)) = element(&tokens) {
            let id = tokens.id("the element id")?;
            for node in &mut nodes[..count] {
                *node = tokens.id("a node id")?;
            }
            ids.refer(&nodes[..count], tokens.place());
            let mut values = [tokens.optional_float("the material")?.unwrap_or(0.0), f64::NAN];
            if columns == 2 && tokens.has_word() {
                values[1] = tokens.value("the elevation")?;
            }
            if tokens.has_word() {
                passed.add(match columns {
                    2 => "values after an element's elevation",
                    _ => "values after an element's material",
                });
            }
            let outline = [0, 1, 2, 3].map(|corner| nodes[corner * (count / corners)]);
            sink.face(id, &outline[..corners], &values[..columns])?;
        } else if tokens.is("NS") {
            passed.add("node strings");
        } else if in_parameters || tokens.is("BEGPARAMDEF") || tokens.is("BEG2DMBC") {
            in_parameters = true;
            passed.add("the model's parameters");
        } else if !["MESH2D", "MESHNAME", MATERIALS].iter().any(|card| tokens.is(card)) {
            let card = String::from_iter(to_text(tokens.current()).chars().take(32));
            passed.add(&format!("{} cards", card.to_uppercase()));
        }
    }
    passed.tell(sink);
    ids.check(&tokens.into_input()?, "E3T or E4Q cards")
}
