//! DHI MIKE .mesh, with the file's own ids.
//!
//! ```text
//! [quantity unit] nodes projection
//! id x y z code           for each node
//! elements corners type
//! id node...              for each element; a last node of 0 makes a quadrangle a triangle
//! ```

use super::variables::{Catalog, Variable};
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::{LEFT_OVER, NodeIds};
use crate::input::read::input_file::Settings;
use crate::input::read::text::lines::to_text;
use crate::input::read::text::number;
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::{Result, Schema, Sink};

const PROJECTIONS: [&str; 6] = ["UTM-", "NON-UTM", "LONG/LAT", "PROJCS[", "GEOGCS[", "LOCAL"];

/// Reads the number of nodes and the projection.
fn header(tokens: &mut Tokens) -> Result<(u64, String)> {
    tokens.next_line()?;
    let mut nodes = tokens.whole("the number of nodes")?;
    let mut projection = to_text(tokens.rest());
    if tokens.word().and_then(number::whole).is_some() {
        nodes = tokens.whole("the number of nodes")?;
        projection = to_text(tokens.rest());
    }
    Ok((nodes, projection))
}

pub fn recognise(head: &[u8]) -> Result<bool> {
    let mut tokens = Tokens::new(Input::from_bytes(head), Syntax::Plain)?;
    let projection = header(&mut tokens)?.1.to_uppercase();
    Ok(PROJECTIONS.iter().any(|start| projection.starts_with(start))
        && tokens.next_line()?
        && tokens.count_numbers() == 5)
}

/// MIKE's short names stand for systems on WGS 84.
fn crs(projection: String) -> Option<String> {
    let name = projection.to_uppercase();
    match name.strip_prefix("UTM-").and_then(|zone| zone.parse::<u32>().ok()) {
        Some(zone @ 1..=60) => Some(format!("EPSG:{}", 32600 + zone)),
        _ if name == "LONG/LAT" => Some("EPSG:4326".to_owned()),
        _ if name.is_empty() || name == "NON-UTM" => None,
        _ => Some(projection),
    }
}

pub fn is_in_degrees(input: Input) -> Result<bool> {
    let projection = header(&mut Tokens::new(input, Syntax::Plain)?)?.1.to_uppercase();
    Ok(projection == "LONG/LAT" || projection.starts_with("GEOGCS["))
}

pub fn read(input: Input, settings: &Settings, sink: &mut dyn Sink) -> Result<()> {
    let variables = vec![Variable::plain("code", false)];
    let catalog = Catalog { variables, own_z: true, ..Catalog::default() };
    let schema = catalog.select((&input, settings), |_| None, sink)?.schema;
    let mut tokens = Tokens::new(input, Syntax::Plain)?;
    let (nodes, projection) = header(&mut tokens)?;
    tokens.check_count("nodes", nodes, 5)?;
    let schema = Schema { planar: true, crs: crs(projection), ..schema };
    sink.begin(&schema)?;
    let mut ids = NodeIds::default();
    let mut values = vec![0.0; schema.vertex_columns.len()];
    for index in 0..nodes {
        tokens.record("nodes", index, nodes)?;
        let id = tokens.id("the node id")?;
        let [x, y, z] = tokens.point()?;
        values[0] = z;
        values[1..].fill(tokens.float("the boundary code")?);
        ids.define(id);
        sink.vertex(id, [x, y], &values)?;
    }
    tokens.record("lines that count the elements", 0, 1)?;
    let elements = tokens.whole("the number of elements")?;
    let width = tokens.whole("the number of corners")?;
    if !(3..=4).contains(&width) {
        return Err(tokens.expected("3 or 4 corners an element"));
    }
    tokens.check_count("elements", elements, 4)?;
    for index in 0..elements {
        tokens.record("elements", index, elements)?;
        let id = tokens.id("the element id")?;
        let mut corners = [0; 4];
        for corner in &mut corners[..3] {
            *corner = tokens.id("a corner's node id")?;
        }
        if tokens.has_word() {
            corners[3] = tokens.id("a corner's node id")?;
        }
        let corners = &corners[..if corners[3] == 0 { 3 } else { 4 }];
        ids.refer(corners, tokens.place());
        sink.face(id, corners, &[])?;
    }
    if tokens.next_line()? && tokens.count_numbers() > 3 {
        return Err(tokens.error(format!("more than the {elements} announced elements"), LEFT_OVER));
    }
    ids.check(tokens.input(), "elements")?;
    tokens.into_input()?.finish()
}
