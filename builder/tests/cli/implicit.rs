//! The commands on the implicit layout.

use crate::support::{SQUARE, Site, assert_has};
use tinpack_testkit::files::off_text;
use tinpack_testkit::generate;

/// A collection of features, each a geometry's type, its coordinates and a name.
fn collection(features: &[(&str, String, &str)]) -> String {
    let feature = |(kind, coordinates, name): &(&str, String, &str)| {
        let geometry = format!(r#"{{"type":"{kind}","coordinates":{coordinates}}}"#);
        format!(r#"{{"type":"Feature","properties":{{"name":{name:?}}},"geometry":{geometry}}}"#)
    };
    let features: Vec<_> = features.iter().map(feature).collect();
    format!(r#"{{"type":"FeatureCollection","features":[{}]}}"#, features.join(","))
}

/// A ring of 64 corners round (0, 0).
fn circle(radius: f64) -> String {
    let angles = (0..=64).map(|at| (f64::from(at % 64) * std::f64::consts::TAU / 64.0).sin_cos());
    let corners = angles.map(|(sin, cos)| [cos, sin].map(|it| (it * radius).round()));
    format!("[{:?}]", Vec::from_iter(corners))
}

#[test]
fn a_mesh_is_located_described_and_exported() {
    let mut mesh = generate::grid(30, 20, |x, y| (x, y) != (5, 5));
    mesh.heights = mesh.points.iter().map(|[x, y]| x - 0.5 * y).collect();
    let site = Site::packed(&off_text(&mesh), "--layout implicit --memory 64M");
    assert_eq!(site.names(), ["in", "out.tin"]);
    let info = site.info("out.tin");
    assert_eq!([&info["faces"], &info["vertices"], &info["bytes"]], [1198, 651, 64 + 651 * 12]);
    assert_eq!(
        [&info["bits"]["connectivity"], &info["bits"]["index"], &info["bits"]["other"]],
        [0, 0, 512]
    );
    assert_has(&site.run(0, "verify out.tin").out, &["ok, 1,198 triangles"]);

    site.run(0, "export out.tin -o back.off");
    let back = String::from_utf8(site.read("back.off")).unwrap();
    let back: Vec<&str> = back.lines().skip(2).collect();
    let points = "x,y\n".to_owned() + &"20.75,3.25\n".repeat(600) + "5.5,5.5\n";
    let out = site.pipe(0, "locate out.tin", points.as_bytes()).out;
    let rows: Vec<Vec<&str>> = out.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0], ["x", "y", "face", "z", "vertex_0", "vertex_1", "vertex_2"]);
    assert!(rows[1..601].iter().all(|row| *row == rows[1] && row[3] == "19.125"));
    assert_eq!(rows[601], ["5.5", "5.5", "", "", "", "", ""]);
    let number = |text: &str| text.parse::<usize>().unwrap();
    assert_eq!(back[651 + number(rows[1][2])], format!("3 {}", rows[1][4..].join(" ")));
    let mut corners: Vec<_> = rows[1][4..].iter().map(|id| back[number(id)]).collect();
    corners.sort_unstable();
    assert_eq!(corners, ["20 3 18.5", "21 3 19.5", "21 4 19"]);

    assert_has(&site.run(2, "locate out.tin --at 1,1 --nearest 1").err, &["--nearest"]);
    assert_has(&site.run(1, "shoot out.tin --at 1,1").err, &["no such query"]);
}

#[test]
fn what_cannot_be_kept_is_refused_and_nothing_is_written() {
    let site = Site::new();
    site.write("in", SQUARE);
    let build = |code, options: &str| {
        site.run(code, &format!("build in -o out.tin --layout implicit {options}")).err
    };
    assert_has(&build(1, ""), &["values on faces (label)", "--columns z,depth"]);
    assert_has(
        &build(1, "--no-columns"),
        &["order of 4 points", "bits are missing", "--layout pieces"],
    );
    for option in [
        "--profile small",
        "--piece-size 9",
        "--max-size 9K",
        "--keep-ids",
        "--ids-out i",
        "--lonlat",
    ] {
        assert_has(&build(2, option), &[option.split(' ').next().unwrap(), "leave it out"]);
    }
    assert_eq!(site.names(), ["in"]);
}

#[test]
fn regions_take_their_labels_from_the_table() {
    let zones = collection(&[
        ("Polygon", circle(900.0), "=big, \"one\""),
        ("Polygon", circle(400.0), "small"),
    ]);
    let site = Site::packed(&zones, "--layout implicit --label name --keep-ids");
    assert_eq!(site.names(), ["in", "out.tin", "out.tin.csv"]);
    assert_has(&String::from_utf8(site.read("out.tin.csv")).unwrap(), &["\"'=big, \"\"one\"\"\""]);
    let locate = |code, options: &str| {
        site.run(code, &format!("locate out.tin --at 0,0 --at 900,0 --at 999,0 {options}"))
    };
    let big = "\"'=big, \"\"one\"\"";
    let expected = format!(
        "x,y,face,source_face,label\n0,0,1,0|1,{big}|small\"\n900,0,0,0,{big}\"\n999,0,,,\n"
    );
    assert_eq!(locate(0, "--all").out, expected);
    assert_has(&locate(0, "").out, &[&format!("0,0,1,0,{big}\"\n")]);

    site.run(0, "export out.tin -o back.geojson");
    let exported = site.read("back.geojson");
    site.run(0, "build in -o plain.tin --label name --keep-ids");
    site.run(0, "export plain.tin -o back.geojson");
    let text = |bytes| String::from_utf8(bytes).unwrap();
    assert_eq!(text(exported).replace("\"label\"", "\"name\""), text(site.read("back.geojson")));

    let table = text(site.read("out.tin.csv"));
    let last = format!("{}\n", table.lines().last().unwrap());
    for (more, row) in [(last.replace("small", &"a".repeat(20_000)), 5), (last.repeat(5000), 4099)]
    {
        site.write("out.tin.csv", format!("{table}{more}"));
        assert_has(&locate(1, "").err, &[&format!("out.tin.csv: row {row} is not from")]);
    }
    site.write("out.tin.csv", table);

    site.write("in", zones.replace("400", "401"));
    site.run(0, "build in -o out.tin --layout implicit --ids-out ids.csv");
    assert_has(&locate(1, "").err, &["out.tin.csv", "delete this file"]);
    std::fs::remove_file(site.path("out.tin.csv")).unwrap();
    assert_eq!(locate(0, "").out, "x,y,face\n0,0,1\n900,0,0\n999,0,\n");
}

#[test]
fn rays_hit_lines_that_cross() {
    let lines = [("[[0,0],[4,4]]", "rise"), ("[[0,3],[3,0]]", "fall"), ("[[5,1],[5,2]]", "post")];
    let lines = collection(&lines.map(|(line, name)| ("LineString", line.to_owned(), name)));
    let site = Site::packed(&lines, "--layout implicit --label name --keep-ids");
    assert_eq!(site.read("out.tin").len(), 64 + 3 * 16);
    let shoot = |options: &str| {
        site.run(0, &format!("shoot out.tin --at 0.5,1 --at 5,1.5 --at 5,0 {options}")).out
    };
    let header = "x,y,segment,source_face,hit_y,label";
    assert_eq!(
        shoot(""),
        format!("{header}\n0.5,1,1,1,2.5,fall\n5,1.5,2,2,1.5,post\n5,0,2,2,1,post\n")
    );
    assert_eq!(
        shoot("--down"),
        format!("{header}\n0.5,1,0,0,0.5,rise\n5,1.5,2,2,1.5,post\n5,0,,,,\n")
    );
    assert_has(&site.run(2, "locate out.tin --at 1,1").err, &["tinpack shoot"]);
    assert_has(&site.run(0, "shoot out.tin --at 0.5,-1e12").out, &[",0.5,rise"]);
    assert_has(&site.run(0, "verify out.tin").out, &["3 segments"]);

    site.write("out.tin.csv", "x,y\n1,2\n");
    assert_has(&site.run(1, "verify out.tin").err, &["out.tin.csv"]);
    let said = site.run(1, "build in -o out.tin --layout implicit");
    assert_has(&said.err, &["out.tin.csv", "would replace", "--ids-out"]);
    assert_eq!(site.read("out.tin.csv"), b"x,y\n1,2\n");
}

#[test]
fn a_crs_that_does_not_fit_is_reported() {
    let named = |crs: &str| {
        let start = format!(r#"{{"crs":{{"type":"name","properties":{{"name":"{crs}"}}}},"#);
        collection(&[("Polygon", circle(1000.0), "pond")]).replacen('{', &start, 1)
    };
    let site = Site::new();
    site.write("short", named("EPSG:25831"));
    site.run(0, "build short -o out.tin --layout implicit --strict");
    assert_eq!(site.info("out.tin")["crs"], "EPSG:25831");

    site.write("long", named(&"a long name ".repeat(20)));
    let said = site.run(0, "build long -o out.tin --layout implicit");
    assert_has(&said.err, &["1 CRS that the order has no room for, left out: long"]);
    assert!(site.info("out.tin")["crs"].is_null());
    assert_has(&site.run(1, "build long -o out.tin --layout implicit --strict").err, &["CRS"]);
}

#[test]
fn a_formula_behind_any_space_is_guarded_in_the_table() {
    let map = collection(&[("Polygon", circle(900.0), "NAME")]).replace("NAME", "\u{a0}=1");
    let site = Site::packed(&map, "--layout implicit --label name");
    assert_has(&String::from_utf8(site.read("out.tin.csv")).unwrap(), &["\"'\u{a0}=1\""]);
}
