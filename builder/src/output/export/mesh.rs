//! A mesh as OFF, OBJ or PLY.

use std::collections::HashSet;

use tinpack_core::raw::{Scale, Xy};

use super::text::Text;
use crate::model::arrangement::Arrangement;
use crate::model::codec::{Outline, Unpacked};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum MeshFormat {
    Off,
    Obj,
    Ply,
}

/// `name` as one word of a PLY header, unlike any in `taken`.
fn property_name(name: &str, taken: &mut HashSet<String>) -> String {
    let breaks =
        |letter: char| letter.is_whitespace() || letter.is_control() || "#!".contains(letter);
    let mut word = name.replace(breaks, "_").replace("//", "__");
    while word.is_empty() || !taken.insert(word.clone()) {
        word.push('_');
    }
    word
}

pub struct MeshText<'a, 'b> {
    syntax: MeshFormat,
    text: &'a mut Text<'b>,
    grid: Vec<Scale>,
    /// For vertices and for faces: the columns that are written, by number, with their scales.
    written: [Vec<(usize, Scale)>; 2],
}

impl<'a, 'b> MeshText<'a, 'b> {
    pub fn new(syntax: MeshFormat, text: &'a mut Text<'b>) -> Self {
        Self { syntax, text, grid: Vec::new(), written: Default::default() }
    }

    fn values(&mut self, on_faces: bool, values: &[u64]) {
        for (column, scale) in &self.written[usize::from(on_faces)] {
            self.text.put(" ");
            self.text.put_steps(scale, values[*column]);
        }
    }
}

fn ply_header(outline: &Outline) -> String {
    let Outline { vertices, faces, .. } = *outline;
    let mut taken = ["x", "y", "vertex_indices"].map(String::from).into();
    let [on_vertices, on_faces] = [&outline.vertex_columns, &outline.face_columns].map(|columns| {
        let names = columns.iter().map(|(name, _)| property_name(name, &mut taken));
        names.map(|name| format!("property double {name}\n")).collect::<String>()
    });
    let crs = outline.crs.as_ref().map_or(String::new(), |crs| {
        format!("comment crs: {}\n", crs.replace(char::is_control, " "))
    });
    let count = if outline.most_corners <= u8::MAX.into() { "uchar" } else { "uint" };
    let index = if vertices <= u32::MAX.into() { "uint" } else { "uint64" };
    format!(
        "ply\nformat ascii 1.0\n{crs}\
         element vertex {vertices}\nproperty double x\nproperty double y\n{on_vertices}\
         element face {faces}\nproperty list {count} {index} vertex_indices\n{on_faces}\
         end_header"
    )
}

impl Unpacked for MeshText<'_, '_> {
    fn begin(&mut self, outline: &Outline) -> Result<()> {
        let Outline { vertices, faces, .. } = *outline;
        self.grid = outline.grid.to_vec();
        for (on_faces, columns) in
            [&outline.vertex_columns, &outline.face_columns].iter().enumerate()
        {
            let holds = |name: &str| self.syntax == MeshFormat::Ply || name == "z" && on_faces == 0;
            let kept = columns.iter().enumerate().filter(|(_, (name, _))| holds(name));
            self.written[on_faces] = kept.map(|(column, (_, scale))| (column, *scale)).collect();
        }
        self.text.put(&match self.syntax {
            MeshFormat::Off => format!("OFF\n{vertices} {faces} 0"),
            MeshFormat::Obj => format!("# {vertices} vertices, {faces} faces"),
            MeshFormat::Ply => ply_header(&outline.clone().with_distinct_names()),
        });
        self.text.end_line()
    }

    fn vertex(&mut self, [x, y]: Xy, values: &[u64]) -> Result<()> {
        if self.syntax == MeshFormat::Obj {
            self.text.put("v ");
        }
        self.text.put_steps(&self.grid[0], x as u64);
        self.text.put(" ");
        self.text.put_steps(&self.grid[1], y as u64);
        self.values(false, values);
        if self.written[0].is_empty() && self.syntax != MeshFormat::Ply {
            self.text.put(" 0");
        }
        self.text.end_line()
    }

    fn face(&mut self, corners: &[u64], values: &[u64]) -> Result<()> {
        let obj = self.syntax == MeshFormat::Obj;
        let digits = &mut itoa::Buffer::new();
        self.text.put(if obj { "f" } else { digits.format(corners.len()) });
        for id in corners {
            self.text.put(" ");
            self.text.put(digits.format(id.wrapping_add(obj.into())));
        }
        self.values(true, values);
        self.text.end_line()
    }

    fn map(&mut self, _: &Arrangement) -> Result<()> {
        Err(Error::Options("a map has no faces to list; end the name in .geojson".to_owned()))
    }
}
