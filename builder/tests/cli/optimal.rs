//! The command on the optimal layout.

use crate::support::{SQUARE, Site, TETRAHEDRON, assert_has};

const CUBE: &str = "OFF\n8 6 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n0 0 1\n1 0 1\n1 1 1\n0 1 1\n\
    4 3 2 1 0\n4 4 5 6 7\n4 0 1 5 4\n4 1 2 6 5\n4 2 3 7 6\n4 3 0 4 7\n";

#[test]
fn a_triangulation_is_built_described_and_verified() {
    let site = Site::packed(TETRAHEDRON, "--layout optimal");
    let info = site.info("out.tin");
    assert_eq!([&info["layout"], &info["class"]], ["optimal", "triangulation"]);
    assert_eq!([&info["vertices"], &info["edges"], &info["faces"]], [4, 6, 4]);
    assert_has(&site.run(0, "info out.tin").out, &["optimal", "shape bits"]);
    site.run(0, "verify out.tin");
    let mut bytes = site.read("out.tin");
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    site.write("bad.tin", bytes);
    assert_has(&site.run(1, "verify bad.tin").err, &["bad.tin", "damaged"]);
}

#[test]
fn polygons_stay_polygons() {
    let site = Site::packed(CUBE, "--layout optimal");
    assert_eq!(site.info("out.tin")["class"], "3-connected");
    site.run(0, "export out.tin -o cube.obj");
    let text = String::from_utf8(site.read("cube.obj")).unwrap();
    let faces = text.lines().filter(|line| line.starts_with("f "));
    assert_eq!(faces.map(|face| face.split(' ').count() - 1).collect::<Vec<_>>(), [4; 6]);
    site.run(0, "build cube.obj -o again.tin --layout optimal --piece-size 1");
    let pieces = ["out.tin", "again.tin"].map(|blob| site.info(blob)["pieces"].clone());
    assert_eq!(pieces, [2, 9]);
    site.run(0, "verify again.tin");
}

#[test]
fn a_mesh_outside_the_class_is_refused_with_a_layout_that_fits() {
    // Three quads, in each of which vertices 0 and 2 are opposite.
    let separable =
        "OFF\n5 3 0\n0 0 1\n1 0 0\n0 0 -1\n0 1 0\n-1 -1 0\n4 0 1 2 3\n4 0 3 2 4\n4 0 4 2 1\n";
    for (mesh, cause) in [(SQUARE, "boundary"), (separable, "3-connected")] {
        let site = Site::new();
        site.write("in", mesh);
        assert_has(&site.run(1, "build in -o out.tin --layout optimal").err, &[cause, "pieces"]);
        assert_eq!(site.names(), ["in"]);
        site.run(0, "build in -o out.tin --layout pieces");
    }
}
