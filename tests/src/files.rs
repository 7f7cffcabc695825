//! Meshes as files, and what a folder holds.

use std::fmt::Write;
use std::path::Path;

use crate::Plain;

/// The mesh as an OFF file, with z = 0 if it has no heights.
pub fn off_text(mesh: &Plain) -> String {
    let mut text = format!("OFF\n{} {} 0\n", mesh.points.len(), mesh.triangles.len());
    for (vertex, [x, y]) in mesh.points.iter().enumerate() {
        writeln!(text, "{x} {y} {}", mesh.heights.get(vertex).unwrap_or(&0.0)).unwrap();
    }
    for [a, b, c] in &mesh.triangles {
        writeln!(text, "3 {a} {b} {c}").unwrap();
    }
    text
}

/// The names in a folder, hidden ones too, sorted.
pub fn names_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
