//! PROJ's triangulation files (`+proj=tinshift`). `source_x` and `source_y` place a vertex, and
//! its other values are columns. Vertices and triangles are numbered from 0.
//!
//! The names of the columns may follow the rows, so the file is read twice.

use std::fmt;
use std::io::Read;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::passed::PassedOver;
use crate::input::read::bytes::input::Input;
use crate::input::read::bytes::limits::no_such_vertex;
use crate::input::read::text::json::{self, Json};
use crate::input::read::text::lines::Lines;
use crate::input::read::text::utf8::Utf8;
use crate::model::source::MAX_COLUMNS;
use crate::{Error, Place, Result, Schema, Sink};

const REMEDY: &str = "correct it, or get the triangulation file again";

pub fn recognise(head: &[u8]) -> Result<bool> {
    let mut input = Lines::new(Input::from_bytes(head))?.into_input()?;
    let mut text = String::new();
    let _ = Utf8::new(&mut input).read_to_string(&mut text);
    let words = ["\"triangulation_file\"", "\"vertices\"", "\"triangles\""];
    Ok(text.trim_start().starts_with('{') && words.iter().any(|word| text.contains(word)))
}

/// The file's members, with each list of rows reduced to its length.
#[derive(Deserialize)]
struct Preamble {
    input_crs: Option<String>,
    fallback_strategy: Option<String>,
    vertices_columns: Vec<String>,
    triangles_columns: Vec<String>,
    vertices: Vec<IgnoredAny>,
    triangles: Vec<IgnoredAny>,
}

fn parse<T>(input: Input, with: impl FnOnce(&mut Json) -> serde_json::Result<T>) -> Result<T> {
    let whole = |json: &mut Json| with(json).and_then(|value| json.end().map(|()| value));
    Ok(json::parse(input, None, REMEDY, whole)?.0)
}

pub fn read(input: Input, sink: &mut dyn Sink) -> Result<()> {
    let (first, input) = input.twice()?;
    let head = parse(first, |json| Preamble::deserialize(json))?;
    let columns = head.vertices_columns.len().saturating_sub(2);
    if columns > MAX_COLUMNS {
        let cause = format!("{columns} columns, and the limit is {MAX_COLUMNS}");
        return Err(input.error(Place::Whole, cause, REMEDY));
    }
    let find = |names: &[String], wanted: &str| {
        let missing = || input.error(Place::Whole, format!("there is no column {wanted}"), REMEDY);
        names.iter().position(|name| name == wanted).ok_or_else(missing)
    };
    let names = &head.vertices_columns;
    let axes = [find(names, "source_x")?, find(names, "source_y")?];
    let [a, b, c] = [1, 2, 3].map(|n| find(&head.triangles_columns, &format!("idx_vertex{n}")));
    let corners = [a?, b?, c?];
    let others: Vec<usize> = (0..names.len()).filter(|column| !axes.contains(column)).collect();
    sink.begin(&Schema {
        vertex_columns: others.iter().map(|&column| names[column].clone()).collect(),
        planar: true,
        crs: head.input_crs.clone(),
        announced: Some((head.vertices.len() as u64, head.triangles.len() as u64)),
        ..Schema::default()
    })?;
    if let Some(strategy) = head.fallback_strategy.as_ref().filter(|&it| it != "none") {
        sink.warn(&format!(
            "its fallback_strategy {strategy:?} is not followed, so a point outside every triangle \
             has no value, where PROJ extrapolates; send those points through PROJ"
        ));
    }
    let mut passed = PassedOver::default();
    let unused = head.triangles_columns.iter().enumerate().filter(|(at, _)| !corners.contains(at));
    unused.for_each(|(_, name)| passed.add(&format!("the triangles' {name:?}")));
    passed.tell(sink);
    let mut rows =
        RowVisitor { head: &head, axes, others, corners, faces: false, sink, refusal: None };
    let parsed = parse(input, |json| de::Deserializer::deserialize_map(json, &mut rows));
    rows.refusal.map_or(parsed, Err)
}

/// Visits the file's object, and in it the two lists of rows.
struct RowVisitor<'a> {
    head: &'a Preamble,
    /// The columns of x and y, of a vertex's other values, and of a triangle's corners.
    axes: [usize; 2],
    others: Vec<usize>,
    corners: [usize; 3],
    /// Whether the list being read is that of the triangles.
    faces: bool,
    sink: &'a mut dyn Sink,
    /// Why the sink stopped the parser.
    refusal: Option<Error>,
}

impl RowVisitor<'_> {
    /// Sends a row, or says what is wrong with it.
    fn send(&mut self, id: u64, row: &[f64]) -> Result<(), String> {
        let Preamble { vertices_columns, triangles_columns, vertices, .. } = self.head;
        let width = if self.faces { triangles_columns } else { vertices_columns }.len();
        if row.len() != width {
            return Err(format!("a row has {} values for {width} columns", row.len()));
        }
        let sent = if self.faces {
            let corners = self.corners.map(|column| row[column]);
            let count = vertices.len() as u64;
            let is_vertex = |&index: &f64| index as u64 as f64 == index && (index as u64) < count;
            if let Some(index) = corners.into_iter().find(|index| !is_vertex(index)) {
                return Err(no_such_vertex(index, count, 0).0);
            }
            self.sink.face(id, &corners.map(|index| index as u64), &[])
        } else {
            let values: Vec<f64> = self.others.iter().map(|&column| row[column]).collect();
            self.sink.vertex(id, self.axes.map(|column| row[column]), &values)
        };
        sent.map_err(|error| self.refusal.insert(error).to_string())
    }
}

impl<'de> DeserializeSeed<'de> for &mut RowVisitor<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for &mut RowVisitor<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a triangulation")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        while let Some(name) = members.next_key::<String>()? {
            self.faces = name == "triangles";
            if self.faces || name == "vertices" {
                members.next_value_seed(&mut *self)?;
            } else {
                members.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rows: A) -> Result<(), A::Error> {
        let mut id = 0;
        while let Some(row) = rows.next_element::<Vec<f64>>()? {
            self.send(id, &row).map_err(de::Error::custom)?;
            id += 1;
        }
        Ok(())
    }
}
