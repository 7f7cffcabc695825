//! The command, with the Schnyder layouts.

use std::collections::BTreeSet;

use crate::support::{SQUARE, Site, TETRAHEDRON, assert_has};
use tinpack_testkit::files::off_text;
use tinpack_testkit::generate;

/// The triangles of an OFF file, each as the text of its corners, from the least.
fn triangles(off: &str) -> BTreeSet<[&str; 3]> {
    let lines: Vec<&str> = off.lines().collect();
    let vertices: usize = lines[1].split(' ').next().unwrap().parse().unwrap();
    let triangle = |line: &&str| {
        let corners: Vec<usize> = line.split(' ').map(|word| word.parse().unwrap()).collect();
        let [a, b, c] = [1, 2, 3].map(|at| lines[2 + corners[at]]);
        [[a, b, c], [b, c, a], [c, a, b]].into_iter().min().unwrap()
    };
    lines[2 + vertices..].iter().map(triangle).collect()
}

#[test]
fn every_table_is_built_described_verified_and_exported() {
    let torus = off_text(&generate::torus(8, 5, false)).replace("-0 ", "0 ").replace("-0\n", "0\n");
    for (table, references) in [("6n", 6), ("5n", 5), ("4n", 4), ("6n-target", 6)] {
        let options = format!("--layout schnyder-{table} --strict");
        let info = Site::packed(TETRAHEDRON, &options).info("out.tin");
        assert_eq!(info["layout"], format!("schnyder-{table}"));
        assert_eq!(info["references"], 4 * references);
        assert_eq!(info["bits"]["connectivity"], 4 * references * 32);

        let site = Site::packed(&torus, &options);
        let info = site.info("out.tin");
        let bits = info["bits"].as_object().unwrap().values().map(|bits| bits.as_u64().unwrap());
        assert_eq!(bits.sum::<u64>(), 8 * site.read("out.tin").len() as u64);
        assert_eq!([&info["vertices"], &info["faces"], &info["genus"]], [40, 80, 1]);
        site.run(0, "verify out.tin");
        site.run(0, "export out.tin -o back.off");
        let back = String::from_utf8(site.read("back.off")).unwrap();
        assert_eq!(triangles(&back), triangles(&torus));
        if matches!(table, "6n" | "5n") {
            assert!(back.lines().take(42).eq(torus.lines().take(42)));
        }
        site.run(1, "locate out.tin --at 3,0");
    }
}

#[test]
fn a_vertex_of_very_high_degree_is_verified_and_exported() {
    let fan = off_text(&generate::fan(40_000));
    let site = Site::packed(&fan, "--layout schnyder-5n");
    site.run(0, "verify out.tin");
    site.run(0, "export out.tin -o back.off");
    assert!(triangles(&String::from_utf8(site.read("back.off")).unwrap()) == triangles(&fan));
}

#[test]
fn columns_the_crs_and_source_ids_are_exported() {
    let site = Site::packed(SQUARE, "--layout schnyder-5n --keep-ids --ids-out ids.csv");
    site.run(0, "export out.tin -o back.ply");
    let back = String::from_utf8(site.read("back.ply")).unwrap();
    assert_has(
        &back,
        &["crs: EPSG:4326", "double source_face", "-1 -1 7 -0.123456789012\n", " 42 0\n"],
    );
    assert_has(&String::from_utf8(site.read("ids.csv")).unwrap(), &["face,1,0,0\nvertex,0,0,0\n"]);
    site.run(0, "build in -o bare.tin --layout schnyder-5n --no-columns");
    assert_eq!(site.info("bare.tin")["columns"].as_array().unwrap().len(), 1);
}

#[test]
fn a_mesh_outside_the_class_is_told_why_and_which_layout_fits() {
    let five = "OFF\n5 3 0\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n0 -1 0\n";
    let cases = [
        (
            format!("{five}3 0 1 2\n3 0 1 3\n3 0 1 4\n"),
            "in, vertex 0: 3 faces share the edge to vertex 1",
        ),
        (
            format!("{five}3 0 1 2\n3 0 3 4\n").replace("5 3", "5 2"),
            "in, vertex 0: the vertex is pinched",
        ),
        (format!("{five}3 0 1 2\n3 0 3 3\n3 0 1 4\n"), "in, face 1: the face has vertex 3 twice"),
        (off_text(&generate::torus(6, 5, true)), "needs an orientable surface"),
    ];
    for (mesh, violation) in cases {
        let site = Site::packed(&mesh, "--layout pieces");
        let before = site.read("out.tin");
        let said = site.run(1, "build in -o out.tin --layout schnyder-4n --ids-out ids.csv");
        assert_has(&said.err, &[violation, "the schnyder-4n layout needs", "--layout pieces"]);
        assert_eq!(
            (site.names(), site.read("out.tin")),
            (vec!["in".into(), "out.tin".into()], before)
        );
    }
}

#[test]
fn options_that_do_not_apply_and_meshes_past_the_budget_are_refused() {
    let site = Site::new();
    site.write("in", TETRAHEDRON);
    for option in ["--profile small", "--piece-size 9", "--max-size 1M", "--lonlat"] {
        let said = site.run(2, &format!("build in -o out.tin --layout schnyder-6n {option}"));
        assert_has(&said.err, &[option.split(' ').next().unwrap(), "does not apply"]);
    }
    let said = site.run(1, "build in -o out.tin --layout schnyder-6n --columns depth");
    assert_has(&said.err, &["no column \"depth\"", "choose among z"]);
    site.write("in", off_text(&generate::grid(400, 400, |_, _| true)));
    let said = site.run(1, "build in -o out.tin --layout schnyder-6n --memory 64M");
    assert_has(
        &said.err,
        &["built in memory", "budget is 64 MiB", "raise --memory", "--layout pieces"],
    );
    assert_eq!(site.names(), ["in"]);
}
