//! Inputs that differ from each other, and blobs whose output would mislead.

use crate::maps::NESTED;
use crate::support::{SQUARE, Site, TETRAHEDRON, assert_has};

const FLAT: &str = "ply\nformat ascii 1.0\ncomment crs: EPSG:25831\nelement vertex 3\nproperty double x\n\
    property double y\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n\
    5 0\n6 0\n5 1\n3 0 1 2\n";

#[test]
fn an_input_in_another_crs_is_named() {
    let site = Site::new();
    site.write("a", SQUARE);
    site.write("b", SQUARE.replace("4326", "25831").replace("\n-1 ", "\n3 "));
    for layout in ["pieces", "schnyder-6n"] {
        let said = site.run(0, &format!("build a b -o out.tin --layout {layout}"));
        assert_has(&said.err, &["1 input naming another CRS than the first, not projected: b"]);
    }
    let crs = r#"{"crs": {"type": "name", "properties": {"name": "EPSG:4326"}}, "#;
    site.write("a", NESTED.replacen('{', crs, 1));
    site.write("b", NESTED.replacen('{', &crs.replace("4326", "25831"), 1));
    assert_has(&site.run(0, "build a b -o out.tin").err, &["another CRS", ": b"]);
    assert!(!site.run(0, "build a a -o out.tin").err.contains("another CRS"));
}

#[test]
fn without_columns_heights_may_be_missing_from_any_input() {
    let site = Site::new();
    site.write("square", SQUARE);
    site.write("flat", FLAT);
    for inputs in ["square flat", "flat square"] {
        let said = site.run(0, &format!("build {inputs} -o out.tin --no-columns"));
        assert_has(&said.out, &["height field, 3 triangles"]);
    }
    assert_has(&site.run(1, "build square flat -o out.tin").err, &["flat", "--columns"]);
}

#[test]
fn a_column_gives_way_to_the_source_ids_in_an_export() {
    let site = Site::packed(&SQUARE.replace("int label", "int source_face"), "--keep-ids");
    site.run(0, "export out.tin -o out.geojson");
    let text = String::from_utf8(site.read("out.geojson")).unwrap();
    assert_has(&text, &[r#""mesh_source_face":42,"source_face":0"#]);
}

#[test]
fn a_damaged_blob_is_not_made_into_a_flash_image() {
    let site = Site::packed(TETRAHEDRON, "");
    let mut bytes = site.read("out.tin");
    let late = bytes.len() - 20;
    bytes[late] ^= 1;
    site.write("out.tin", bytes);
    assert_has(&site.run(1, "emit out.tin -o out.h").err, &["out.tin", "copy it again"]);
    assert_eq!(site.names(), ["in", "out.tin"]);
}
