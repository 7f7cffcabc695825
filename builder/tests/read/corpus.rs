//! Real files against their recorded counts and against independent readers.
//!
//! `TINPACK_CORPUS` names a folder whose `SOURCES.tsv` lists each file with its counts.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{DefaultElement, Property};
use tinpack::Place;
use tinpack::read::InputFile;

use crate::support::{Mesh, assert_rejected, gzip, read, stream};

const EXTENSIONS: [&str; 7] = ["ply", "obj", "off", "stl", "14", "gr3", "ll"];

/// The path and the recorded counts of each file whose extension is `wanted`.
fn corpus(wanted: impl Fn(&str) -> bool) -> Vec<(PathBuf, String)> {
    let Some(root) = std::env::var_os("TINPACK_CORPUS").map(PathBuf::from) else {
        // Unlike `eprintln!`, this shows when the test passes.
        io::stderr().write_all(b"skipped: TINPACK_CORPUS is not set\n").unwrap();
        return Vec::new();
    };
    let sources = fs::read_to_string(root.join("SOURCES.tsv")).unwrap();
    let rows = sources.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    let files: Vec<_> = rows
        .filter(|row| wanted(row[0].rsplit('.').next().unwrap()))
        .map(|row| (root.join(row[0]), row[4].to_owned()))
        .collect();
    assert!(!files.is_empty());
    files
}

fn meshes(extensions: &[&str]) -> impl Iterator<Item = (PathBuf, Mesh)> {
    corpus(|extension| extensions.contains(&extension)).into_iter().map(|(path, _)| {
        let mesh = stream(InputFile::new(&path)).unwrap();
        (path, mesh)
    })
}

/// The x, y and z at each corner of each face, in one run.
fn corner_points(mesh: &Mesh) -> Vec<f64> {
    let first = mesh.vertices[0].0;
    let corners = mesh.faces.iter().flat_map(|(_, corners)| corners);
    corners.flat_map(|id| &mesh.vertices[(id - first) as usize].1[..3]).copied().collect()
}

/// The numbers that start each line of a file.
fn numbers(path: &Path) -> Vec<Vec<f64>> {
    let text = fs::read_to_string(path).unwrap();
    let row = |line: &str| line.split_whitespace().map_while(|word| word.parse().ok()).collect();
    text.lines().map(row).filter(|row: &Vec<f64>| !row.is_empty()).collect()
}

fn shortest(value: f32) -> f64 {
    value.to_string().parse().unwrap()
}

#[test]
fn counts_match_and_content_tells_the_format() {
    for (path, counts) in corpus(|extension| EXTENSIONS.contains(&extension)) {
        let mesh = stream(InputFile::new(&path)).unwrap();
        let (vertices, faces) = (mesh.vertices.len(), mesh.faces.len());
        let triangles: usize = mesh.faces.iter().map(|(_, corners)| corners.len() - 2).sum();
        let split = format!("; {triangles} triangles when split)");
        assert!(counts.starts_with(&format!("{vertices} vertices, {faces} faces")), "{path:?}");
        assert!(counts.ends_with(if triangles == faces { "(all triangles)" } else { &split }));
        assert!(read("mesh", gzip(fs::read(&path).unwrap())).unwrap() == mesh, "{path:?}");
    }
}

#[test]
fn other_formats_are_not_mistaken_for_these() {
    for (path, _) in corpus(|extension| extension == "nc") {
        assert_rejected(stream(InputFile::new(path)), Place::Whole, "not a known mesh format");
    }
}

#[test]
fn obj_agrees_with_tobj() {
    for (path, mesh) in meshes(&["obj"]) {
        let (models, _) = tobj::load_obj(&path, &tobj::LoadOptions::default()).unwrap();
        let mut expected: Vec<f64> = Vec::new();
        for tobj::Mesh { indices, positions, .. } in models.iter().map(|model| &model.mesh) {
            expected.extend(indices.iter().flat_map(|&at| &positions[3 * at as usize..][..3]));
        }
        assert!(corner_points(&mesh) == expected, "{path:?}");
    }
}

#[test]
fn stl_agrees_with_stl_io() {
    for (path, mesh) in meshes(&["stl"]) {
        let mut file = File::open(&path).unwrap();
        let facets = stl_io::create_stl_reader(&mut file).unwrap();
        let expected = facets.flat_map(|facet| facet.unwrap().vertices).flat_map(|point| point.0);
        assert!(corner_points(&mesh).iter().map(|&value| value as f32).eq(expected), "{path:?}");
    }
}

#[test]
fn ply_agrees_with_ply_rs() {
    let scalar = |property: &Property| match *property {
        Property::Float(value) => shortest(value),
        Property::Double(value) => value,
        Property::UShort(value) => value.into(),
        ref other => panic!("unexpected {other:?}"),
    };
    for (path, mesh) in meshes(&["ply"]) {
        let mut bytes = fs::read(&path).unwrap();
        // That parser refuses a remark without the keyword.
        if let Some(at) = bytes.windows(11).position(|start| start == b"\nCreated by") {
            bytes.splice(at + 1..at + 1, *b"comment ");
        }
        let ply = Parser::<DefaultElement>::new().read_ply(&mut &bytes[..]).unwrap();
        let names = [&["x".into(), "y".into()], &mesh.schema.vertex_columns[..]].concat();
        for (row, (_, values)) in ply.payload["vertex"].iter().zip(&mesh.vertices) {
            assert_eq!(&names.iter().map(|name| scalar(&row[name])).collect::<Vec<_>>(), values);
        }
        let mut face_values = Vec::new();
        for (row, (_, corners)) in ply.payload["face"].iter().zip(&mesh.faces) {
            let corners = corners.iter().map(|&index| index as u32).collect();
            assert_eq!(row["vertex_indices"], Property::ListUInt(corners));
            face_values.extend(mesh.schema.face_columns.iter().map(|name| scalar(&row[name])));
        }
        assert_eq!(face_values, mesh.face_values);
    }
}

#[test]
fn off_and_adcirc_agree_with_a_plain_split() {
    for (path, mesh) in meshes(&["off", "14", "gr3", "ll"]) {
        let mut rows = numbers(&path).into_iter().skip(1);
        let mut check = |id: u64, values: &[f64]| {
            let line = [&[id as f64], values].concat();
            assert_eq!(rows.next().unwrap(), line[usize::from(!mesh.schema.planar)..], "{path:?}");
        };
        for (id, values) in &mesh.vertices {
            check(*id, values);
        }
        for (id, corners) in &mesh.faces {
            let words = [&[corners.len() as u64], &corners[..]].concat();
            check(*id, &words.iter().map(|&word| word as f64).collect::<Vec<_>>());
        }
    }
}
