//! Writing a blob's mesh back out as text: OFF, OBJ or PLY.
//!
//! Numbers are printed from the stored integers, never through a float, so every digit is exact.

use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use tinpack_core::raw::{Scale, reader, tables};
use tinpack_core::{Column, Face, Mesh, Vertex};

use crate::output::Output;
use crate::{Blob, BlobCursor, Error, Result};

/// Text is handed to the file in parts of about this size.
const PART_BYTES: usize = 1 << 16;
/// A number that needs more zeros than this is written with an exponent.
const MOST_ZEROS: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    Off,
    Obj,
    Ply,
}

impl Syntax {
    fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("off") => Ok(Self::Off),
            Some("obj") => Ok(Self::Obj),
            Some("ply") => Ok(Self::Ply),
            _ => Err(Error::Options(format!(
                "cannot tell what to write to {}; end its name in .off, .obj or .ply",
                path.display()
            ))),
        }
    }
}

/// Appends `units * 10^exponent` and a space.
fn put_decimal(text: &mut Vec<u8>, units: i64, exponent: i32) {
    let (mut magnitude, mut exponent) = (units.unsigned_abs(), exponent);
    while magnitude != 0 && magnitude.is_multiple_of(10) {
        (magnitude, exponent) = (magnitude / 10, exponent + 1);
    }
    let mut buffer = itoa::Buffer::new();
    let (digits, places) = (buffer.format(magnitude).as_bytes(), exponent.unsigned_abs() as usize);
    text.extend((units < 0).then_some(b'-'));
    if units == 0 {
        text.push(b'0');
    } else if places > MOST_ZEROS {
        text.extend([digits, b"e", itoa::Buffer::new().format(exponent).as_bytes()].concat());
    } else if exponent >= 0 {
        text.extend(digits);
        text.resize(text.len() + places, b'0');
    } else {
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
        text.extend(if whole.is_empty() { b"0" } else { whole });
        text.push(b'.');
        text.resize(text.len() + places - fraction.len(), b'0');
        text.extend(fraction);
    }
    text.push(b' ');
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

struct Export<'a> {
    syntax: Syntax,
    mesh: Mesh<&'a [u8]>,
    cursor: BlobCursor<'a>,
    /// The columns that are written, with their names.
    on_vertices: Vec<(Column, &'a str)>,
    on_faces: Vec<(Column, &'a str)>,
    text: Vec<u8>,
}

impl<'a> Export<'a> {
    fn new(blob: &'a Blob, syntax: Syntax) -> tinpack_core::Result<Self> {
        let (mesh, mut columns) = (blob.mesh(), Vec::new());
        for column in mesh.columns() {
            columns.push((column?, mesh.column_name(&column?)?));
        }
        columns.extend(tables(&mesh).source_column()?.map(|column| (column, "source_face")));
        columns
            .retain(|(column, name)| syntax == Syntax::Ply || *name == "z" && !column.on_faces());
        let (on_faces, on_vertices) = columns.iter().partition(|(column, _)| column.on_faces());
        Ok(Self { syntax, mesh, cursor: blob.cursor(64), on_vertices, on_faces, text: Vec::new() })
    }

    fn header(&mut self) -> tinpack_core::Result<()> {
        let (vertices, faces) = (self.mesh.vertex_count(), self.mesh.face_count());
        let header = match self.syntax {
            Syntax::Off => format!("OFF\n{vertices} {faces} 0\n"),
            Syntax::Obj => format!("# {vertices} vertices, {faces} triangles\n"),
            Syntax::Ply => {
                let mut taken = ["x", "y", "vertex_indices"].map(String::from).into();
                let [on_vertices, on_faces] = [&self.on_vertices, &self.on_faces].map(|columns| {
                    let names = columns.iter().map(|(_, name)| property_name(name, &mut taken));
                    names.map(|name| format!("property double {name}\n")).collect::<String>()
                });
                let crs = self.mesh.crs()?.map_or(String::new(), |crs| {
                    format!("comment crs: {}\n", crs.replace(char::is_control, " "))
                });
                let index = if vertices <= u32::MAX.into() { "uint" } else { "uint64" };
                format!(
                    "ply\nformat ascii 1.0\n{crs}\
                     element vertex {vertices}\nproperty double x\nproperty double y\n{on_vertices}\
                     element face {faces}\nproperty list uchar {index} vertex_indices\n{on_faces}\
                     end_header\n"
                )
            }
        };
        self.text.extend(header.as_bytes());
        Ok(())
    }

    fn vertex(&mut self, vertex: Vertex) -> tinpack_core::Result<()> {
        let tables = tables(&self.mesh);
        if self.syntax == Syntax::Obj {
            self.text.extend(b"v ");
        }
        let position = reader(&mut self.cursor).grid_position(vertex)?;
        for (scale, steps) in tables.grid.iter().zip(position) {
            put_steps(&mut self.text, scale, steps);
        }
        for (column, _) in &self.on_vertices {
            put_steps(&mut self.text, &tables.scale(column), tables.vertex_steps(vertex, column)?);
        }
        if self.on_vertices.is_empty() && self.syntax != Syntax::Ply {
            self.text.extend(b"0 ");
        }
        Ok(())
    }

    fn face(&mut self, face: Face) -> tinpack_core::Result<()> {
        let tables = tables(&self.mesh);
        let (start, first_id) = if self.syntax == Syntax::Obj { (b"f ", 1) } else { (b"3 ", 0) };
        self.text.extend(start);
        for vertex in self.cursor.vertices(face)? {
            let id = self.mesh.vertex_id(vertex)?.0.wrapping_add(first_id);
            self.text.extend(itoa::Buffer::new().format(id).as_bytes());
            self.text.push(b' ');
        }
        for (column, _) in &self.on_faces {
            put_steps(&mut self.text, &tables.scale(column), tables.face_steps(face, column)?);
        }
        Ok(())
    }

    /// Puts a line end in place of the last space.
    fn end_line(&mut self) {
        self.text.pop();
        self.text.push(b'\n');
    }
}

fn put_steps(text: &mut Vec<u8>, scale: &Scale, steps: u64) {
    put_decimal(text, scale.units(steps), scale.exponent.get());
}

impl Blob {
    /// Writes the mesh to `path` as text, in bounded memory. The extension picks the format:
    /// `.off`, `.obj` or `.ply`, in any letter case.
    ///
    /// Vertices and triangles come in id order, with every stored digit. OFF and OBJ hold x, y and
    /// `z`, which is 0 if the blob has none. PLY holds every column, the source ids if they were
    /// kept, and the CRS. The file appears whole or not at all.
    ///
    /// # Errors
    /// [`Error::Options`] for any other extension, or if `path` is this blob. [`Error::Blob`] if
    /// a checksum is wrong.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let syntax = Syntax::of(path)?;
        if self.is_at(path) {
            let path = path.display();
            return Err(Error::Options(format!("{path} is the blob; choose another output")));
        }
        let mut output = Output::create(path)?;
        self.verify_checksums()?;
        let (mut export, mut resident) = (self.check(Export::new(self, syntax))?, self.resident());
        let mut pass_on = |text: &mut Vec<u8>, least: usize| {
            if text.len() >= least {
                resident.touch();
                output.file.write_all(text).map_err(|error| output.failed(error))?;
                text.clear();
            }
            Ok(())
        };
        self.check(export.header())?;
        for vertex in self.mesh().vertices() {
            self.check(vertex.and_then(|vertex| export.vertex(vertex)))?;
            export.end_line();
            pass_on(&mut export.text, PART_BYTES)?;
        }
        for face in self.mesh().faces() {
            self.check(face.and_then(|face| export.face(face)))?;
            export.end_line();
            pass_on(&mut export.text, PART_BYTES)?;
        }
        pass_on(&mut export.text, 0)?;
        output.commit()
    }

    /// Whether the file at `path` is this blob, under whatever name. The start of a blob tells, as
    /// it has the checksums of the rest.
    fn is_at(&self, path: &Path) -> bool {
        let ours = &self.bytes()[..self.bytes().len().min(4096)];
        let mut theirs = vec![0; ours.len()];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut theirs)).is_ok()
            && theirs == ours
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_have_every_digit_and_no_more() {
        let mut text = Vec::new();
        let cases =
            [(0, -9), (-73_500, -3), (5, -3), (12, 2), (100, -2), (15, -31), (i64::MIN, -1)];
        cases.into_iter().for_each(|(units, exponent)| put_decimal(&mut text, units, exponent));
        assert_eq!(text, b"0 -73.5 0.005 1200 1 15e-31 -922337203685477580.8 ");
    }
}
