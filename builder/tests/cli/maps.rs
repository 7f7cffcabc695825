//! Maps through every command.

use serde_json::{Value, json};

use crate::support::{SQUARE, Site, assert_has};

/// A square in a square, and a feature with no geometry.
pub const NESTED: &str = r#"{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"name": "Zoë, \"outer\""}, "geometry":
  {"type": "Polygon", "coordinates": [[[20, 0], [30, 0], [30, 10], [20, 10], [20, 0]]]}},
{"type": "Feature", "properties": {"name": null}, "geometry": null},
{"type": "Feature", "properties": {"name": "=in|ner"}, "geometry":
  {"type": "MultiPolygon", "coordinates": [[[[24, 4], [26, 4], [26, 6], [24, 6], [24, 4]]]]}}
]}"#;

const LINES: &str = r#"{"type": "Feature", "id": "r1", "geometry": {"type": "LineString", "coordinates": [[0, 0], [4, 4]]}}
{"type": "Feature", "id": 2, "geometry": {"type": "LineString", "coordinates": [[0, 4, 9], [4, 0, 9], [4, -3, 9]]}}"#;

#[test]
fn locate_gives_labels_every_feature_the_nearest_and_the_margin() {
    let site = Site::packed(NESTED, "--label name --keep-ids");
    let said = site.pipe(0, "locate out.tin", b"x,y\n25,5\n31,5\n");
    assert_eq!(said.out, "x,y,face,source_face,label\n25,5,0,0,\"Zoë, \"\"outer\"\"\"\n31,5,,,\n");
    let said =
        site.run(0, "locate out.tin --at 25,5 --at 30.1,5 --at 40,5 --all --nearest 1 --margin 2");
    let rows: Vec<&str> = said.out.lines().collect();
    assert_eq!(rows[0], "x,y,face,source_face,label,border_distance");
    assert_eq!(rows[1], r#"25,5,0|2,0|2,"Zoë, ""outer""|=in\|ner",1"#);
    assert_eq!(rows[2..], [r#"30.1,5,0,0,"Zoë, ""outer""",0.1"#, "40,5,,,,"]);
}

#[test]
fn a_label_that_looks_like_a_formula_stays_text() {
    let site = Site::packed(&NESTED.replace("Zoë, \\\"outer\\\"", "=1+1\\u001b"), "--label name");
    assert_eq!(
        site.run(0, "locate out.tin --at 21,1").out,
        "x,y,face,label\n21,1,0,'=1+1\\u{1b}\n"
    );
}

#[test]
fn shoot_goes_up_and_down_and_the_build_reports_crossings() {
    let site = Site::new();
    let said = site.pipe(0, "build - -o out.tin --label id --keep-ids", LINES.as_bytes());
    assert_has(&said.err, &["1 crossing, noded: standard input, feature 1"]);
    assert_has(&said.out, &["lines, 2 features, 6 vertices"]);
    let fields = |line: &str| {
        let rows = site.run(0, line).out;
        let without_segment = |row: &str| row.splitn(4, ',').last().unwrap().to_owned();
        rows.lines().map(without_segment).collect::<Vec<_>>()
    };
    let up = fields("shoot out.tin --at 0.5,-1 --at 0.5,1 --at 4,-9 --at 5,0");
    assert_eq!(up, ["source_face,hit_y,label", "0,0.5,r1", "1,3.5,2", "1,-3,2", ",,"]);
    assert_eq!(fields("shoot out.tin --at 3,2 --down")[1], "1,1,2");
    assert_has(&site.run(1, "locate out.tin --at 1,1").err, &["out.tin", "--nearest", "shoot"]);
    assert_has(&site.run(0, "locate out.tin --at 5,-2 --nearest 1").out, &["5,-2,1,1,2"]);
}

#[test]
fn info_verify_emit_and_export_serve_a_map() {
    let site = Site::packed(NESTED, "--label name");
    let info = site.info("out.tin");
    let some = ["kind", "layout", "faces", "vertices", "segments", "label"].map(|key| &info[key]);
    assert_eq!(json!(some), json!(["polygons", "pieces", 3, 8, 8, "name"]));
    let bits: u64 = info["bits"].as_object().unwrap().values().map(|it| it.as_u64().unwrap()).sum();
    assert_eq!(bits, 8 * site.read("out.tin").len() as u64);
    assert_has(&site.run(0, "verify out.tin").out, &["ok, 3 features, 8 vertices"]);
    site.run(0, "emit out.tin -o world.h");
    site.run(0, "export out.tin -o back.GeoJSON");
    let back: Value = serde_json::from_slice(&site.read("back.GeoJSON")).unwrap();
    let source: Value = serde_json::from_str(NESTED).unwrap();
    assert_eq!(back["features"][1]["geometry"], Value::Null);
    for member in ["properties", "geometry"] {
        assert_eq!(back["features"][2][member], source["features"][2][member]);
    }
    assert_has(&site.run(2, "export out.tin -o back.ply").err, &[".geojson"]);
    assert_eq!(site.names(), ["back.GeoJSON", "in", "out.tin", "world.h"]);
}

#[test]
fn a_mesh_exports_as_geojson_with_its_columns() {
    let site = Site::packed(SQUARE, "");
    site.run(0, "export out.tin -o out.geojson");
    let back: Value = serde_json::from_slice(&site.read("out.geojson")).unwrap();
    assert_eq!(back["crs"]["properties"]["name"], "EPSG:4326");
    assert_eq!(back["features"].as_array().unwrap().len(), 2);
    for feature in back["features"].as_array().unwrap() {
        let ring: Vec<[i64; 3]> =
            serde_json::from_value(feature["geometry"]["coordinates"][0].clone()).unwrap();
        assert!(
            ring.len() == 4
                && ring[0] == ring[3]
                && ring.iter().all(|[x, y, z]| *z == 10 + 2 * x + y)
        );
        let depth =
            |[x, y, _]: [i64; 3]| [-0.123456789012, 0.3, 0.7, 0.1][((x + 1) / 2 + y + 1) as usize];
        assert_eq!(
            feature["properties"],
            json!({"label": 42, "depth": ([0, 1, 2].map(|at| depth(ring[at])))})
        );
    }
}

#[test]
fn points_that_would_hit_if_swapped_get_a_warning() {
    let site = Site::packed(NESTED, "");
    assert_has(&site.pipe(0, "locate out.tin", b"5,25\n1,22\n").err, &["swapped"]);
    assert_eq!(site.pipe(0, "locate out.tin", b"5,25\n22,1\n").err, "");
    assert_eq!(site.pipe(0, "locate out.tin", b"50,25\n").err, "");
    let named = site.pipe(0, "locate out.tin --xy y,x", b"x,y\n5,25\n");
    assert_eq!((&named.out[..], &named.err[..]), ("x,y,face\n5,25,0\n", ""));
}

#[test]
fn maps_and_meshes_refuse_what_is_for_the_other() {
    let site = Site::packed(SQUARE, "");
    site.write("map.json", NESTED);
    assert_has(&site.run(2, "build in map.json -o x.tin").err, &["a map and a mesh"]);
    assert_has(&site.run(1, "build map.json in -o x.tin").err, &["in: this is a mesh among maps"]);
    assert_has(&site.run(2, "build in -o x.tin --label z").err, &["only a map"]);
    assert_has(&site.run(1, "build map.json -o x.tin --columns name").err, &["--label"]);
    assert_has(&site.run(2, "locate out.tin --at 0,0 --all").err, &["for maps"]);
    assert_has(&site.run(1, "shoot out.tin --at 0,0").err, &["out.tin", "no such query"]);
    assert_eq!(site.names(), ["in", "map.json", "out.tin"]);
}

#[test]
fn a_border_within_another_feature_is_named_after_its_own() {
    let site = Site::packed(NESTED, "--label name --keep-ids");
    assert_has(&site.run(0, "shoot out.tin --at 25,2").out, &[",2,4,'=in|ner"]);
    let blob = tinpack::Blob::open(site.path("out.tin")).unwrap();
    let map = blob.map().unwrap();
    assert_eq!(map.nearest_border(map.point(25.0, 3.5), 1.0).unwrap().unwrap().feature.0, 2);
}

#[test]
fn a_hole_round_a_pole_stays_open_where_its_shell_crosses_the_seam() {
    let cap = r#"{"type": "Polygon", "coordinates": [
        [[-170, 60], [-80, 60], [10, 60], [100, 60], [-170, 60]],
        [[-175, 70], [-165, 70], [-165, 75], [-175, 75], [-175, 70]]]}"#;
    let site = Site::packed(cap, "--lonlat");
    let said = site.run(0, "locate out.tin --at -173,72 --at -167,72 --at -173,80 --at -80,72");
    assert_eq!(said.out, "x,y,face\n-173,72,\n-167,72,\n-173,80,0\n-80,72,0\n");
}
