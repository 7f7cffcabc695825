//! The options of the command that choose how a mesh's points are found.

use crate::support::{SQUARE, Site, TETRAHEDRON, assert_has};

const POINTS: &str = "name,y,x\nin,0.25,0.5\non,0,0\nout,3,0\n";

#[test]
fn each_index_is_named_verifies_and_gives_the_same_rows() {
    let site = Site::packed(SQUARE, "");
    site.write("points.csv", POINTS);
    let expected = site.run(0, "locate out.tin points.csv").out;
    assert_has(&expected, &["11.25"]);
    for (options, index, sampled) in [
        ("--index default", "default", "no"),
        ("--index Grid", "grid", "no"),
        ("--index comparisons --profile small", "comparisons", "no"),
        ("--query-sample points.csv", "default", "yes"),
        ("--index grid --query-sample points.csv --max-size 2K", "grid", "yes"),
    ] {
        site.run(0, &format!("build in -o other.tin {options}"));
        let info = site.info("other.tin");
        assert_eq!([&info["index"], &info["query_sample"]], [index, sampled], "{options}");
        site.run(0, "verify other.tin");
        assert_eq!(site.run(0, "locate other.tin points.csv").out, expected, "{options}");
    }
}

#[test]
fn what_cannot_work_is_refused_and_nothing_is_lost() {
    let site = Site::new();
    site.write("in", SQUARE);
    site.write("solid.off", TETRAHEDRON);
    site.write("map.geojson", r#"{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1],[0,0]]]}"#);
    site.write("points.csv", POINTS);
    site.write("far.csv", "x,y\n50,60\n");
    site.write("bad.csv", "x,y\n0,0\n0,north\n");
    let names = site.names();
    for (code, line, part) in [
        (2, "in -o out.tin --index quick", "use one of default, comparisons, grid"),
        (2, "solid.off -o out.tin --index grid", "this is a surface"),
        (2, "map.geojson -o out.tin --query-sample points.csv", "this is a map"),
        (2, "in -o out.tin --index comparisons --layout optimal", "this is the layout optimal"),
        (2, "in -o points.csv --query-sample points.csv", "would be overwritten"),
        (1, "in -o out.tin --query-sample far.csv", "far.csv: none of its points"),
        (1, "in -o out.tin --query-sample bad.csv", "bad.csv"),
        (1, "in -o out.tin --query-sample missing.csv", "missing.csv"),
    ] {
        assert_has(&site.run(code, &format!("build {line}")).err, &[part]);
    }
    assert_eq!((site.names(), site.read("points.csv")), (names, POINTS.into()));
}

#[test]
fn lonlat_is_suggested_and_then_finds_a_mesh_stored_past_180() {
    let site = Site::new();
    site.write("in", "OFF\n3 1 0\n185 0 1\n195 0 3\n190 9 2\n3 0 1 2\n");
    assert_has(&site.run(0, "build in -o out.tin").err, &["--lonlat"]);
    assert_eq!(site.run(0, "build in -o out.tin --lonlat").err, "");
    assert_eq!(site.info("out.tin")["lonlat"], true);
    assert_has(&site.run(0, "locate out.tin --at=-170,1").out, &["-170,1,0,2"]);
    assert_has(&site.run(0, "locate out.tin --at=-176,0 --nearest 2").out, &["-176,0,0,1"]);
}
