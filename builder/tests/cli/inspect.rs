//! `tinpack info`, `verify`, `export` and `demo`, and the help.

use serde_json::json;

use crate::support::{SQUARE, Site, TETRAHEDRON, assert_has};

#[test]
fn info_describes_the_blob_and_its_bits_sum_to_its_bytes() {
    let site = Site::packed(SQUARE, "");
    let (info, bytes) = (site.info("out.tin"), site.read("out.tin").len() as u64);
    let expected = json!({
        "kind": "height_field", "layout": "pieces", "vertices": 4, "faces": 2, "bytes": bytes,
        "bounds": { "min": [-1.0, -1.0], "max": [1.0, 1.0] }, "step": 1.0, "crs": "EPSG:4326",
        "pieces": 1, "zones": 1, "catalog_shapes": 0, "source_ids": false,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&info[key], value, "{key}");
    }
    let purposes = ["connectivity", "coordinates", "index", "columns", "other"];
    assert_eq!(
        purposes.iter().map(|key| info["bits"][key].as_u64().unwrap()).sum::<u64>(),
        8 * bytes
    );
    assert!(info["worst_case"]["pieces"].as_u64() >= Some(1));
    let said = site.run(0, "info out.tin");
    assert_has(&said.out, &["height field", "-1 to 1", "EPSG:4326", "label, on faces", "total"]);
    let surface = Site::packed(TETRAHEDRON, "").info("out.tin");
    assert_eq!((&surface["kind"], &surface["worst_case"]), (&json!("surface"), &json!(null)));
}

#[test]
fn control_characters_in_a_blob_never_reach_the_terminal() {
    const NAME: &str = "a\u{1b}[2J\u{9b}\u{7f}\u{202e}\nb";
    let site = Site::new();
    let points = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let source = tinpack::Arrays::new(&points, &[[0u32, 1, 2]]).vertex_column(NAME, &[1.0; 3]);
    tinpack::Builder::new().build([source], site.path("out.tin")).unwrap();
    for line in ["info out.tin", "info out.tin --json", "locate out.tin --at 0,0"] {
        let out = site.run(0, line).out;
        assert!(out.contains("[2J") && !out.contains("\nb"), "{out:?}");
        assert!(out.chars().all(|letter| matches!(letter, '\n' | ' '..='~')), "{out:?}");
    }
    assert_eq!(site.info("out.tin")["columns"][0]["name"], NAME);
}

#[test]
fn verify_tells_a_sound_blob_from_a_damaged_or_a_short_one() {
    let site = Site::packed(SQUARE, "");
    assert_eq!(site.run(0, "verify out.tin").out, "out.tin: ok, 2 triangles, 4 vertices\n");
    let mut bytes = site.read("out.tin");
    site.write("short.tin", &bytes[..bytes.len() - 1]);
    let at = bytes.windows(4).position(|word| word == b"EPSG").unwrap();
    bytes[at] ^= 1;
    site.write("flipped.tin", bytes);
    assert_has(&site.run(1, "verify short.tin").err, &["short.tin", "cut short"]);
    assert_has(&site.run(1, "verify flipped.tin").err, &["flipped.tin", "damaged in its metadata"]);
}

#[test]
fn an_exported_ply_builds_to_a_blob_that_answers_alike() {
    let site = Site::packed(SQUARE, "");
    assert_eq!(site.run(0, "export out.tin -o out.PLY").out, "");
    site.run(0, "build out.PLY -o again.tin");
    assert_eq!(site.info("again.tin")["crs"], "EPSG:4326");
    let [first, second] = ["out.tin", "again.tin"].map(|blob| {
        let table = site.run(0, &format!("locate {blob} --at 0.3,-0.9 --at -1,-1 --at 0,0.7")).out;
        let values = table.lines().map(|line| line.splitn(4, ',').nth(3).unwrap().to_owned());
        values.collect::<Vec<_>>()
    });
    assert_eq!(first, second);
    assert_has(&site.run(2, "export out.tin -o out.dxf").err, &[".off, .obj, .ply or .geojson"]);
}

#[test]
fn the_demo_leaves_a_picture_and_a_blob_only_if_asked() {
    let site = Site::new();
    let said = site.run(0, "demo");
    assert_has(&said.out, &["verified", "m high", "outside the mesh", "connectivity"]);
    assert_eq!((&*said.err, site.names()), ("", vec!["tinpack-demo.png".to_owned()]));
    assert!(site.read("tinpack-demo.png").starts_with(b"\x89PNG"));
    site.run(0, "demo -o island.tin --picture island.svg");
    assert!(site.read("island.svg").starts_with(b"<svg"));
    assert!(site.info("island.tin")["faces"].as_u64() > Some(100_000));
}

#[test]
fn every_command_has_help_with_an_example() {
    let site = Site::new();
    for command in ["demo", "build", "locate", "info", "verify", "export"] {
        let help = site.run(0, &format!("{command} --help")).out;
        assert_has(&help, &["Example", &format!("\n  tinpack {command}")]);
    }
    assert_has(&site.run(2, "").err, &["Usage: tinpack"]);
}
