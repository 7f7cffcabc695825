//! SMS, Gmsh, LandXML and PROJ triangulations.

use tinpack::Place::{Byte, Line, Whole};
use tinpack::read::InputFile;
use tinpack::{Error, Result};

use crate::samples::{FACES, GMSH_2, GMSH_4, LANDXML, POINTS, SMS, TINSHIFT, binary_gmsh};
use crate::support::{Mesh, assert_rejected, gzip, read, resaved, saved, stream};

/// Checks that a mesh is the sample's quad and triangle, with vertices numbered from 1.
#[track_caller]
fn assert_is_sample(mesh: &Mesh) {
    let vertices: Vec<_> = (1..).zip(POINTS.map(Vec::from)).collect();
    assert_eq!(mesh.vertices, vertices);
    let corners = |face: &(u64, Vec<u64>)| face.1.iter().map(|id| id - 1).collect::<Vec<_>>();
    assert_eq!(mesh.faces.iter().map(corners).collect::<Vec<_>>(), FACES);
}

fn ids(mesh: &Mesh) -> Vec<u64> {
    mesh.faces.iter().map(|face| face.0).collect()
}

#[test]
fn sms_has_materials_quadratic_elements_and_a_crs_beside_it() {
    let mesh = read("mesh", SMS).unwrap();
    assert_is_sample(&mesh);
    assert_eq!((ids(&mesh), mesh.face_values), (vec![7, 9], vec![3.0, 0.0]));
    let quadratic = SMS.replace("E4Q 7 1 2 3 4", "E8Q 7 1 5 2 5 3 5 4 5");
    assert_is_sample(&read("mesh", quadratic.replace("E3T 9 2 5 3", "E6T 9 2 1 5 1 3 1")).unwrap());
    let crs = saved("bay.2dm.gz", gzip(SMS), |path| {
        std::fs::write(path.with_file_name("bay.prj"), "PROJCS[\"UTM 55S\"]\r\n").unwrap();
        stream(InputFile::new(path)).unwrap().schema.crs
    });
    assert_eq!(crs.unwrap(), "PROJCS[\"UTM 55S\"]");
}

#[test]
fn every_kind_of_gmsh_gives_its_faces_once() {
    let binary = [(2, false), (2, true), (4, false), (4, true)].map(|(v, big)| binary_gmsh(v, big));
    for bytes in binary.into_iter().chain([GMSH_2.into(), GMSH_4.into()]) {
        let mesh = read("mesh", bytes).unwrap();
        assert_is_sample(&mesh);
        assert_eq!(ids(&mesh), [7, 9]);
    }
}

fn surface(text: &str, name: &str) -> Result<Mesh> {
    saved("site.xml", text, |path| stream(InputFile::new(path).surface(name)))
}

#[test]
fn landxml_is_northing_first_and_drops_invisible_faces() {
    let mesh = read("mesh", LANDXML).unwrap();
    assert_is_sample(&mesh);
    assert_eq!((ids(&mesh), mesh.schema.crs.as_deref()), (vec![0, 2], Some("EPSG:3067")));
}

#[test]
fn one_of_several_surfaces_is_picked() {
    let first = &LANDXML[LANDXML.find("<Surface ").unwrap()..LANDXML.find("</Surfaces>").unwrap()];
    let other = first.replace("Baía &amp; co", "設計").replace("-2.5", "8");
    let both = LANDXML.replace("</Surfaces>", &format!("{other}</Surfaces>"));
    assert_rejected(read("a.xml", &both), Whole, "--surface: 1 \"Baía & co\", 2 \"設計\"");
    assert_rejected(surface(&both, "sea"), Whole, "no single surface is called \"sea\"");
    assert_is_sample(&surface(&both, "BAÍA & CO").unwrap());
    assert_eq!(surface(&both, "2").unwrap().vertices[0].1[2], 8.0);
    let japanese = both.replace("UTF-8", "Shift_JIS");
    let mesh = saved("a.xml", encoding_rs::SHIFT_JIS.encode(&japanese).0, |path| {
        stream(InputFile::new(path).surface("設計"))
    });
    assert_eq!(mesh.unwrap().vertices[0].1[2], 8.0);
    assert!(matches!(surface(SMS, "1"), Err(Error::Options(text)) if text.contains("--surface")));
}

#[test]
fn tinshift_columns_may_come_last_and_in_any_order() {
    let mesh = read("mesh", TINSHIFT).unwrap();
    assert_eq!(mesh.schema.vertex_columns, ["offset_z"]);
    assert_eq!(mesh.schema.crs.unwrap(), "EPSG:2393");
    assert_eq!(mesh.vertices, (0..3).zip(POINTS.map(Vec::from)).collect::<Vec<_>>());
    assert_eq!(mesh.faces, [(0, vec![0, 1, 2])]);
}

#[test]
fn markup_reads_alike_however_it_is_saved() {
    for text in [LANDXML, TINSHIFT] {
        let expected = read("mesh", text).unwrap();
        let latin = ("Latin-1", text.chars().map(|letter| letter as u8).collect());
        let ways = resaved(text).into_iter().filter(|(how, _)| *how != "comments");
        for (how, bytes) in ways.chain([latin]) {
            assert_eq!(read("mesh", bytes).unwrap(), expected, "{how}");
        }
    }
}

#[test]
fn faults_are_named_with_their_line() {
    let cases = [
        (SMS, "E3T 9 2 5 3", "E3T 9 2 6 3", Line(4), "vertex 6, but they go from 1 to 5"),
        (SMS, "0.7", "nan", Line(9), "y is \"nan\""),
        (SMS, "0.7", "0,7", Line(9), "decimal point"),
        (GMSH_2, "2.2", "3", Line(2), "version \"3\""),
        (GMSH_2, "$Nodes\n5", "$Nodes\n5000", Line(9), "5000 nodes are announced"),
        (GMSH_2, "$Nodes\n5", "$Nodes\n4", Line(14), "expected $EndNodes"),
        (GMSH_2, "2 5 3\n", "2 0 3\n", Line(21), "vertex 0"),
        (GMSH_2, "9 2 2", "9 99 2", Line(21), "type 99"),
        (GMSH_4, "2 5 1 5", "2 6 1 5", Line(17), "the blocks hold 5"),
        (LANDXML, "2 5 3", "2 8 3", Line(14), "vertex 8"),
        (LANDXML, "0.7 2 4", "0.7 2", Line(10), "northing, easting and elevation"),
        (LANDXML, "0.7 2 4", "0.7 2 NaN", Line(10), "finite"),
        (LANDXML, "</Faces>", "</Face>", Line(15), "correct the XML"),
        (LANDXML, "<F>", "<F i='1'>", Whole, "no visible faces"),
        (TINSHIFT, "[[0, 1, 2]]", "[[0, 1, 3]]", Line(2), "vertex 3, but there are 3"),
        (TINSHIFT, "[2, 1, 1]", "[2, 1]", Line(3), "2 values for 3 columns"),
        (TINSHIFT, "source_y", "y", Whole, "no column source_y"),
    ];
    for (text, from, to, place, words) in cases {
        assert!(text.contains(from), "{from}");
        assert_rejected(read("mesh", text.replace(from, to)), place, words);
    }
    let whole = binary_gmsh(4, false);
    let at = whole.windows(8).position(|bytes| bytes == 0.7f64.to_le_bytes()).unwrap();
    assert_rejected(read("mesh", &whole[..at + 3]), Byte(at as u64), "ends before y");
}
