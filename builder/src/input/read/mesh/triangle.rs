//! The .node and .ele files of Shewchuk's Triangle, with their own ids. Either leads to the other.
//!
//! ```text
//! .node   nodes dimensions attributes markers     then   id x y [z] attribute... [marker]
//! .ele    triangles nodes attributes              then   id node... attribute...
//! ```

use super::variables::{Catalog, Variable, pick_from};
use crate::input::read::bytes::input::{Input, extension};
use crate::input::read::bytes::limits::{LEFT_OVER, NodeIds};
use crate::input::read::input_file::Settings;
use crate::input::read::text::number;
use crate::input::read::text::tokens::{Syntax, Tokens};
use crate::model::source::MAX_COLUMNS;
use crate::{Place, Result, Schema, Sink};

/// Whether a header is followed by rows of the length that it announces, with ids in sequence.
pub fn recognise(head: &[u8]) -> Result<bool> {
    let mut tokens = Tokens::new(Input::from_bytes(head), Syntax::Commas)?;
    tokens.next_line()?;
    let header = Vec::from_iter(std::iter::from_fn(|| tokens.word().map(number::whole)).take(5));
    let (count, width) = match header[..] {
        [
            Some(count @ 3..),
            Some(axes @ (2 | 3)),
            Some(values @ ..1024),
            Some(marker @ (0 | 1)),
        ] => (count, axes + values + marker),
        [Some(count @ 1..), Some(nodes @ (3 | 6)), Some(values @ ..1024)] => {
            (count, nodes + values)
        }
        _ => return Ok(false),
    };
    let mut first = None;
    for row in 0..count.min(3) {
        tokens.next_line()?;
        let id = tokens.whole("an id")?;
        if id != *first.get_or_insert(id.min(1)) + row || tokens.count_numbers() as u64 != width {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Reads a header. All but its count may be left out.
fn header<const N: usize>(tokens: &mut Tokens, what: &str, mut all: [u64; N]) -> Result<[u64; N]> {
    tokens.next_line()?;
    all[0] = tokens.whole(&format!("the number of {what}"))?;
    for number in &mut all[1..] {
        if tokens.has_word() {
            *number = tokens.whole("the header")?;
        }
    }
    if all[2] > MAX_COLUMNS as u64 {
        let cause = format!("{} attributes, and the limit is {MAX_COLUMNS}", all[2]);
        return Err(tokens.error(cause, "write the mesh with fewer"));
    }
    tokens.check_count(what, all[0], 3).map(|()| all)
}

/// The .node file and the .ele file.
fn pair(input: Input) -> Result<[Tokens; 2]> {
    let is_ele = extension(&input.path).is_some_and(|it| it == "ele");
    let (other, remedy) = match is_ele {
        true => ("node", "put it in the same folder, under the same name"),
        false => {
            ("ele", "put it there under the same name, or make it by running triangle on this")
        }
    };
    let missing =
        || input.error(Place::Whole, format!("its .{other} file is not beside it"), remedy);
    let side = input.beside(other)?.ok_or_else(missing)?;
    let [nodes, triangles] = if is_ele { [side, input] } else { [input, side] };
    Ok([Tokens::new(nodes, Syntax::Commas)?, Tokens::new(triangles, Syntax::Commas)?])
}

/// Reads the rest of a line into `values`.
fn read_values(tokens: &mut Tokens, values: &mut [f64]) -> Result<()> {
    values.iter_mut().try_for_each(|value| tokens.value("an attribute").map(|it| *value = it))
}

fn finish(mut tokens: Tokens, what: &str, count: u64) -> Result<()> {
    if tokens.next_line()? && tokens.count_numbers() > 2 {
        return Err(tokens.error(format!("more than the {count} announced {what}"), LEFT_OVER));
    }
    tokens.into_input()?.finish()
}

pub fn read(input: Input, settings: &Settings, sink: &mut dyn Sink) -> Result<()> {
    let crs = input.text_beside("prj")?;
    let [mut nodes, mut triangles] = pair(input)?;
    let [node_count, axes, attributes, markers] = header(&mut nodes, "nodes", [0, 2, 0, 0])?;
    let [count, width, face_attributes] = header(&mut triangles, "triangles", [0, 3, 0])?;
    if !(2..=3).contains(&axes) {
        return Err(nodes.error(format!("the nodes have {axes} dimensions"), "give 2 or 3"));
    } else if width != 3 && width != 6 {
        let remedy = "if they are TetGen's tetrahedra, export their surface as OFF (tetgen -O)";
        return Err(triangles.error(format!("the elements have {width} nodes, not 3 or 6"), remedy));
    }
    let z = (axes == 2 && attributes > 0).then_some(0);
    let mut catalog = Catalog { z, own_z: z.is_none(), ..Catalog::default() };
    let named = |count: u64| (1..=count).map(|number| format!("attribute_{number}"));
    let on_nodes = named(attributes).chain((markers > 0).then(|| "marker".to_owned()));
    on_nodes.for_each(|name| catalog.add(Variable::plain(name, false)));
    let mut values = vec![0.0; catalog.variables.len()];
    named(face_attributes).for_each(|name| catalog.add(Variable::plain(name, true)));
    if axes == 2 && attributes == 0 {
        sink.note("the nodes have no height and no attribute, so z is 0");
    }
    let selection = catalog.select((&*nodes.input(), settings), |_| None, sink)?;
    let announced = Some((node_count, count));
    sink.begin(&Schema { planar: axes == 2, crs, announced, ..selection.schema })?;

    let (mut ids, mut row) = (NodeIds::default(), Vec::new());
    for index in 0..node_count {
        nodes.record("nodes", index, node_count)?;
        let id = nodes.id("the node id")?;
        let position = [nodes.float("x")?, nodes.float("y")?];
        let height = if axes == 3 { nodes.value("z")? } else { 0.0 };
        read_values(&mut nodes, &mut values)?;
        pick_from(&values, 0, &selection.picks[0], &mut row);
        if catalog.own_z {
            row.insert(0, height);
        }
        ids.define(id);
        sink.vertex(id, position, &row)?;
    }
    finish(nodes, "nodes", node_count)?;
    let (first, mut values) = (values.len(), vec![0.0; face_attributes as usize]);
    for index in 0..count {
        triangles.record("triangles", index, count)?;
        let id = triangles.id("the triangle id")?;
        let mut corners = [0; 6];
        for corner in &mut corners[..width as usize] {
            *corner = triangles.id("a corner's node id")?;
        }
        read_values(&mut triangles, &mut values)?;
        pick_from(&values, first, &selection.picks[1], &mut row);
        ids.refer(&corners[..3], triangles.place());
        sink.face(id, &corners[..3], &row)?;
    }
    ids.check(triangles.input(), "triangles")?;
    finish(triangles, "triangles", count)
}
