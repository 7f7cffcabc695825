//! Real files against their recorded counts and against independent readers.
//!
//! `TINPACK_CORPUS` names a folder whose `SOURCES.tsv` lists each file with its counts.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{DefaultElement, Property};
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Kind};

use crate::support::{Mesh, gzip, read, stream};

const EXTENSIONS: [&str; 14] = [
    "ply", "obj", "off", "stl", "14", "gr3", "ll", "2dm", "msh", "json", "xml", "nc", "slf", "mesh",
];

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
    let at: HashMap<u64, &Vec<f64>> =
        mesh.vertices.iter().map(|(id, values)| (*id, values)).collect();
    let corners = mesh.faces.iter().flat_map(|(_, corners)| corners);
    corners.flat_map(|id| &at[id][..3]).copied().collect()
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

#[test]
fn sms_and_landxml_agree_with_a_plain_split() {
    let words = |text: &str| -> Vec<f64> {
        text.split_whitespace().map(|word| word.parse().unwrap()).collect()
    };
    for (path, mesh) in meshes(&["2dm", "xml"]) {
        let (mut nodes, mut corners) = (HashMap::new(), Vec::new());
        for line in fs::read_to_string(&path).unwrap().lines() {
            let parts: Vec<&str> = line.split(['<', '>']).collect();
            match line.trim_start().split_at_checked(3) {
                Some(("ND ", rest)) => {
                    let row = words(rest);
                    nodes.insert(row[0] as u64, [row[1], row[2], row[3]]);
                }
                Some(("E3T", rest)) => corners.extend(&words(rest)[1..4]),
                Some(("E4Q", rest)) => corners.extend(&words(rest)[1..5]),
                Some(("<P ", _)) => {
                    let (id, row) = (parts[1].split('"').nth(1).unwrap(), words(parts[2]));
                    nodes.insert(id.parse().unwrap(), [row[1], row[0], row[2]]);
                }
                Some(("<F " | "<F>", _)) => corners.extend(words(parts[2])),
                _ => {}
            }
        }
        let expected: Vec<f64> = corners.iter().flat_map(|&id: &f64| nodes[&(id as u64)]).collect();
        assert!(corner_points(&mesh) == expected, "{path:?}");
    }
}

#[test]
fn tinshift_agrees_with_a_whole_parse() {
    for (path, mesh) in meshes(&["json"]) {
        let whole: serde_json::Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let vertices = Vec::from_iter(mesh.vertices.iter().map(|vertex| vertex.1.clone()));
        assert!(
            serde_json::from_value::<Vec<Vec<f64>>>(whole["vertices"].clone()).unwrap() == vertices
        );
        assert!(
            whole["triangles"]
                == mesh.faces.iter().map(|face| face.1.clone()).collect::<serde_json::Value>()
        );
        assert_eq!(whole["input_crs"], mesh.schema.crs.unwrap());
    }
}

/// A checksum of numbers in their order.
fn digest(values: impl IntoIterator<Item = f64>) -> u64 {
    values
        .into_iter()
        .fold(0, |sum, value| sum.rotate_left(5).wrapping_add((value + 0.0).to_bits()))
}

/// The digests are of the triangles' corners as meshio reads them, and of the cells as tifffile does.
#[test]
fn gmsh_and_geotiff_agree_with_python() {
    let recorded = [
        ("ex28_v41_binary.msh", 0x9beb_cc00_a1d9_6ee4),
        ("headland_v41_ascii.msh", 0x360b_b5c1_2a72_62ad),
        ("north_sea_v22_ascii.msh", 0x5376_fec4_2a09_abab),
        ("square_v22_binary.msh", 0x0824_cff6_33a2_59b9),
        ("startin_dem_01.tif", 0xd40c_3d92_a4bf_23fd),
    ];
    for (path, mut mesh) in meshes(&["msh", "tif"]) {
        mesh.vertices.sort_by_key(|vertex| vertex.0);
        let (name, expected) = recorded.into_iter().find(|(name, _)| path.ends_with(name)).unwrap();
        let found = match name.ends_with("tif") {
            true => digest(mesh.vertices.iter().map(|vertex| vertex.1[2])),
            false => digest(corner_points(&mesh)),
        };
        assert_eq!(found, expected, "{name}");
    }
}

/// The end-to-end tests build the files of the other formats.
#[test]
fn files_build_with_no_options() {
    let extensions = ["2dm", "msh", "json", "xml", "las", "laz", "tif"];
    for (path, counts) in corpus(|extension| extensions.contains(&extension)) {
        let (bytes, report) = Builder::new().build_to_vec([InputFile::new(&path)]).unwrap();
        assert_eq!(report.kind, Kind::HeightField);
        let words: Vec<&str> = counts.split(' ').collect();
        let before = |word| words.iter().position(|&it| it == word).map(|at| words[at - 1].parse());
        if counts.contains("points") {
            assert_holds_its_points(
                &path,
                &Blob::from_bytes(bytes).unwrap(),
                words[0].parse().unwrap(),
            );
        } else if let (Some(Ok::<u64, _>(columns)), Some(Ok(rows))) = (before("x"), before("cells"))
        {
            assert_eq!(
                (report.vertices, report.faces),
                (columns * rows, 2 * (columns - 1) * (rows - 1))
            );
        } else {
            assert_eq!(Some(Ok(report.faces)), before("triangles").or(before("faces")), "{path:?}");
        }
    }
}

/// The blob has all but the repeated points, and the heights that the `las` crate reads first.
fn assert_holds_its_points(path: &Path, blob: &Blob, count: u64) {
    let (mesh, mut cursor) = (blob.mesh().unwrap(), blob.cursor(0).unwrap());
    let repeated = if path.ends_with("pdal_extra_bytes.laz") { 9 } else { 0 };
    assert_eq!((mesh.vertex_count() + repeated, mesh.step()), (count, 0.01));
    assert!(mesh.crs().unwrap().is_some());
    let z = mesh.column("z").unwrap().unwrap();
    let points = las::Reader::from_path(path).unwrap().read_points(count.min(60_000)).unwrap();
    for point in points.points().map(Result::unwrap) {
        let [x, y, height] = [point.x, point.y, point.z].map(|at| (100.0 * at).round() as i64);
        let location = cursor.locate(mesh.point_fixed(x, y, 2)).unwrap().unwrap();
        assert_eq!(mesh.interpolate_fixed(&location, &z, 2).unwrap(), height);
    }
}

#[test]
fn the_ground_class_has_its_recorded_count() {
    for (path, counts) in corpus(|extension| extension == "las") {
        let ground = stream(InputFile::new(path).classes([2])).unwrap();
        assert!(counts.ends_with(&format!("({} ground)", ground.vertices.len())));
    }
}
