//! `tinpack build`: its options, inputs and report.

use std::io::Write;

use serde_json::json;
use tinpack_testkit::files::off_text;
use tinpack_testkit::generate;

use crate::support::{SQUARE, Site, assert_has};

#[test]
fn a_clean_build_reports_its_grid_and_is_otherwise_quiet() {
    let site = Site::packed(SQUARE, "");
    let said = site.run(0, "build in -o out.tin --strict");
    assert_has(&said.out, &["2 triangles, 4 vertices", "x, y: step 1, largest displacement 0"]);
    assert_eq!((&*said.err, site.names()), ("", vec!["in".to_owned(), "out.tin".to_owned()]));
    let said = site.run(0, "build in -o out.tin --precision 0.3 --column-precision depth=0.25");
    assert_has(&said.out, &["step 0.3, largest displacement 0.141", "depth: step 0.25"]);
}

#[test]
fn findings_are_warnings_or_under_strict_errors() {
    let site = Site::new();
    site.write("in.off", off_text(&generate::grid(3, 3, |x, y| (x, y) != (1, 1))));
    assert_has(
        &site.run(1, "build in.off -o out.tin --strict").err,
        &["error: ", "1 hole: in.off"],
    );
    assert_eq!(site.names(), ["in.off"]);
    assert_has(&site.run(0, "build in.off -o out.tin").err, &["warning: 1 hole: in.off, vertex"]);
}

#[test]
fn columns_and_ids_are_kept_as_asked() {
    let site = Site::packed(SQUARE, "--columns label,z --keep-ids --ids-out ids.csv");
    let columns = json!([
        { "name": "z", "on": "vertices", "step": 1.0 },
        { "name": "label", "on": "faces", "step": 1.0 },
    ]);
    assert_eq!(site.info("out.tin")["columns"], columns);
    assert_eq!(site.info("out.tin")["source_ids"], true);
    assert!(site.read("ids.csv").starts_with(b"kind,id,source_id,input\nface,0,0,0\nface,1,0,0\n"));
    site.run(0, "build in -o bare.tin --no-columns");
    assert_eq!(site.info("bare.tin")["columns"], json!([]));
    assert_has(&site.run(1, "build in -o no.tin --columns deep").err, &["deep", "z, depth, label"]);
}

#[test]
fn profiles_and_piece_sizes_set_the_number_of_pieces() {
    let site = Site::packed(&off_text(&generate::terrain(1500, 9000, 1)), "");
    let pieces = ["--piece-size 8", "--profile fast", "", "--profile small"].map(|options| {
        site.run(0, &format!("build in -o out.tin {options}"));
        site.info("out.tin")["pieces"].as_u64().unwrap()
    });
    assert!(pieces.is_sorted_by(|more, fewer| more > fewer), "{pieces:?}");
}

#[test]
fn gzip_standard_input_memory_and_threads_do_not_change_the_bytes() {
    let text = off_text(&generate::terrain(500, 9000, 2));
    let (site, mut zipper) =
        (Site::packed(&text, ""), flate2::write::GzEncoder::new(vec![], <_>::default()));
    zipper.write_all(text.as_bytes()).unwrap();
    let zipped = zipper.finish().unwrap();
    site.write("in.off.gz", &zipped);
    let ways: [(&str, &[u8]); 5] = [
        ("in.off.gz --memory 1.5GiB", b""),
        ("- --memory 256M --threads 3", text.as_bytes()),
        ("- --format OFF --memory 64mb", &zipped),
        ("in --temp-dir . --memory 67108864", b""),
        ("in --threads 1 --memory 1G", b""),
    ];
    for (options, input) in ways {
        site.pipe(0, &format!("build -o again.tin {options}"), input);
        assert!(site.read("again.tin") == site.read("out.tin"), "{options}");
    }
}

#[test]
fn several_inputs_are_welded() {
    let site = Site::new();
    site.write("a.obj", "v 0 0 1\nv 1 0 2\nv 1 1 3\nf 1 2 3\n");
    site.write("b.off", "OFF\n3 1 0\n0 0 1\n1 1 3\n0 1 4\n3 0 1 2\n");
    let said = site.run(0, "build a.obj b.off -o out.tin --strict");
    assert_has(&said.out, &["2 triangles, 4 vertices", "welded 2 vertices"]);
}

#[test]
fn bad_usage_exits_with_two_and_bad_input_with_one() {
    let site = Site::packed(SQUARE, "");
    let cases = [
        (2, "in", "--output"),
        (2, "in -o in", "would be overwritten"),
        (2, "in -o -", "name a file"),
        (2, "- - -o new", "only once"),
        (2, "in -o new --memory lots", "256M"),
        (2, "in -o new --memory 1M", "at least 64M"),
        (2, "in -o new --piece-size 0", "from 1 to 1022"),
        (2, "in -o new --precision -1", "positive step"),
        (2, "in -o new --precision 1e-20", "or coarser"),
        (2, "in -o new --column-precision z", "z=0.01"),
        (2, "in -o new --columns z --no-columns", "cannot be used with"),
        (2, "in -o new --format dwg", "ply, off"),
        (1, "missing.ply -o new", "missing.ply: cannot open"),
        (1, "in -o nowhere/new", "nowhere/new: cannot write"),
        (1, "in -o new --format off", "in, line 1"),
    ];
    for (code, options, words) in cases {
        let said = site.run(code, &format!("build {options}"));
        assert_has(&said.err, &[words]);
        assert_eq!(said.out, "");
    }
    assert_eq!(site.names(), ["in", "out.tin"]);
}
