//! The command line of release 0.1.0: its commands, flags, output columns and JSON keys.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Site, assert_has};

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/released");

/// Each name that `--format` takes.
const FORMATS: &str = "geojson geojsonl geojsons shapefile shp tinshift landxml gmsh msh 2dm sms \
    ply off coff noff stl adcirc fort.14 14 schism gr3 ll obj las laz geotiff tif tiff xyz csv tsv \
    .PLY";

fn type_name(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

/// The head of `commands.txt` says what its lines mean.
#[test]
fn released_commands_run_and_keep_their_columns_and_keys() {
    let site = Site::new();
    for entry in fs::read_dir(Path::new(RELEASED).join("inputs")).unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), site.0.path().join(entry.file_name())).unwrap();
    }
    let script = fs::read_to_string(Path::new(RELEASED).join("commands.txt")).unwrap();
    let mut command = "";
    let mut out = String::new();
    for line in script.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match line.split_once(' ').unwrap() {
            ("$", words) => {
                command = words;
                out = site.run(0, command).out;
            }
            ("columns", header) => assert_eq!(out.lines().next(), Some(header), "{command}"),
            ("file", expected) => {
                let (name, header) = expected.split_once(' ').unwrap();
                let text = String::from_utf8(site.read(name)).unwrap();
                assert_eq!(text.lines().next(), Some(header), "{command}");
            }
            (kind, pointers) => {
                let object: Value = serde_json::from_str(&out).unwrap();
                for pointer in pointers.split(' ') {
                    let found = object.pointer(pointer).map(type_name);
                    assert_eq!(found, Some(kind), "{pointer} of {command}");
                }
            }
        }
    }
}

/// An option that is not understood would exit with 2, before the input is missed.
#[test]
fn released_options_of_other_formats_are_understood() {
    let site = Site::new();
    let formats = FORMATS.split(' ').map(|name| format!("--format {name}"));
    let others = ["--surface ground", "--classes 2,ground", "--class 9"].map(str::to_owned);
    for option in formats.chain(others) {
        assert_has(&site.run(1, &format!("build absent -o out.tin {option}")).err, &["absent"]);
    }
}
