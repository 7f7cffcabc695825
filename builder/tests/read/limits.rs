//! Input past each limit in `docs/reference/limits.md` is refused with its place, its cause and a
//! remedy, and input at the limit is read.

use tinpack::Place::{Byte, Line, Whole};
use tinpack::read::{Format, InputFile, PointBatch, PointFile};
use tinpack::{Error, Result, Source};
use tinpack_testkit::maps::PlainMap;

use crate::samples::{GMSH_4, LANDXML, OFF, TINSHIFT};
use crate::support::{assert_rejected, gzip, read, saved, stream};
use crate::surveys::{geotiff, lidar};

const MEBI: usize = 1 << 20;
const TRIANGLE: &str = r#"{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1]]]}"#;

/// Reads a map within a budget of one mebibyte, and counts its features.
fn read_map(name: &str, bytes: impl AsRef<[u8]>) -> Result<usize> {
    let mut map = PlainMap::default();
    saved(name, bytes, |path| InputFile::new(path).memory(MEBI as u64).stream(&mut map))?;
    Ok(map.features.len())
}

/// A JSON object with one more member, on its second line.
fn with_member(object: &str, name: &str, value: &str) -> String {
    object.replacen('{', &format!("{{\n\"{name}\": {value},"), 1)
}

#[test]
fn json_may_nest_sixty_four_deep_even_where_it_is_passed_over() {
    let nested = |depth: usize| "[".repeat(depth - 1) + &"]".repeat(depth - 1);
    for name in ["unknown", "properties"] {
        let map = |depth| read_map("a.geojson", with_member(TRIANGLE, name, &nested(depth)));
        assert_eq!(map(64).unwrap(), 1);
        assert_rejected(map(65), Line(2), "nested more than 64 deep");
    }
    assert_rejected(
        read("a.tinshift", with_member(TINSHIFT, "a", &nested(65))),
        Line(2),
        "64 deep",
    );
    let quoted = format!(r#""\\\"{}\\""#, "[".repeat(99));
    assert_eq!(read_map("a.geojson", with_member(TRIANGLE, "id", &quoted)).unwrap(), 1);
}

#[test]
fn a_json_string_or_flat_list_has_an_end() {
    let text = |bytes: usize| with_member(TINSHIFT, "a", &format!("\"{}\"", "a".repeat(bytes)));
    assert!(read("a.tinshift", text(4 * MEBI - 100)).is_ok());
    assert_rejected(read("a.tinshift", text(4 * MEBI)), Line(2), "longer than 4194304 bytes");
    let row = TINSHIFT.replace("[1, 0,", &format!("[{}", "1,".repeat(2 * MEBI + 1)));
    assert_rejected(read("a.tinshift", row), Line(3), "longer than 4194304 bytes");
    let columns = TINSHIFT.replace("\"offset_z\",", &"\"c\",".repeat(1025));
    assert_rejected(read("a.tinshift", columns), Whole, "1025 columns, and the limit is 1024");
}

#[test]
fn one_feature_must_fit_the_budget_and_many_need_not() {
    let ring = |points: usize| TRIANGLE.replace("[1, 0],", &"[1, 0, 5, 6],".repeat(points));
    assert_eq!(read_map("a.geojson", ring(3900).repeat(3)).unwrap(), 3);
    let members = [("properties", "{\"a\": 1},"), ("geometries", "{\"type\": \"Point\"},")];
    let lists = members.map(|(name, item)| (name, format!("[{}", item.repeat(9000))));
    for (name, list) in lists {
        let endless = with_member(TRIANGLE, name, &list);
        assert_rejected(read_map("a.geojson", endless), Line(2), "raise --memory");
    }
    assert_rejected(read_map("a.geojson", ring(4100)), Line(1), "one feature is too large");

    // It announces a shape of 1 MiB, and is zipped so that its length cannot refute that.
    let mut shape = [0; 152];
    for (at, word) in [(0, 9994), (24, 1 << 20), (104, 1 << 19)] {
        shape[at..][..4].copy_from_slice(&u32::to_be_bytes(word));
    }
    for (at, word) in [(108, 5), (144, 1), (148, 5000)] {
        shape[at..][..4].copy_from_slice(&u32::to_le_bytes(word));
    }
    assert_rejected(read_map("a.shp", gzip(shape)), Byte(100), "a shape has 1048576 bytes");

    // The bytes of this polygon fit the budget, and its 5,000 points do not.
    let mut shape = [&shape[..], &[0; 4 + 16 * 5000]].concat();
    let words = shape.len() as u32 / 2;
    for (at, word) in [(24, words), (104, words - 54)] {
        shape[at..][..4].copy_from_slice(&u32::to_be_bytes(word));
    }
    assert_rejected(read_map("a.shp", shape), Byte(100), "5000 points, and 4096 fit");
}

#[test]
fn xml_is_bounded_in_depth_text_tags_and_surfaces() {
    let with = |more: String| read("a.xml", LANDXML.replace("<Surfaces>", &(more + "<Surfaces>")));
    let nested = |depth: usize| "<a>".repeat(depth - 1) + &"</a>".repeat(depth - 1);
    assert!(with(nested(64)).is_ok());
    assert!(with(format!("<a>{}</a>", "1 ".repeat(5 * MEBI)).repeat(2)).is_ok());
    let cases = [
        (nested(65), "nested more than 64 deep"),
        ("1".repeat(16 * MEBI), "longer than 16777216 bytes"),
        (format!("{}<!---->", "1".repeat(MEBI)).repeat(16), "longer than 16777216 bytes"),
        (format!("<a b='{}'/>", "1".repeat(1 << 16)), "a tag is longer than 65536 bytes"),
        ("<Definition/>".repeat(10_001), "more than 10000 surfaces"),
    ];
    for (more, words) in cases {
        assert_rejected(with(more), Line(3), words);
    }
}

#[test]
fn node_ids_out_of_sequence_must_fit_the_budget() {
    let ids: String = (0..200).map(|id| format!("{}\n", 2 * id)).collect();
    let text = GMSH_4.replace("2 1 0 3\n", &format!("2 1 0 110\n{ids}"));
    let result = saved("a.msh", text, |path| stream(InputFile::new(path).memory(6400)));
    assert_rejected(result, Line(107), "more than 100 node ids");
}

#[test]
fn gzip_may_not_grow_without_end() {
    let blanks = format!("{}\n", " ".repeat(MEBI - 1));
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut member, blanks.as_bytes()).unwrap();
    let member = member.finish().unwrap();
    let padded = |members: usize| read("a.off", [member.repeat(members), gzip(OFF)].concat());
    assert!(padded(3).is_ok());
    let refusal = padded(12).unwrap_err();
    assert!(matches!(refusal, Error::Input { place: Byte(4_000_000..), .. }), "{refusal}");
    assert!(refusal.to_string().contains("400 times its size; if it is the right file, unzip"));

    for bytes in [geotiff(0, [3, 3]), lidar(0, false, &[[0.0; 3]; 2])] {
        let zipped = [gzip(bytes), member.repeat(12)].concat();
        let within =
            |memory| saved("a", &zipped, |path| stream(InputFile::new(path).memory(memory)));
        assert_rejected(within(10 << 20), Byte(10 << 20), "give it as a plain file");
        assert!(within(13 << 20).err().is_none_or(|error| !error.to_string().contains("zip")));
    }
}

#[test]
fn every_text_format_refuses_an_endless_line() {
    use Format::*;
    for format in [Gmsh, Sms, Ply, Off, Stl, Adcirc, Obj, Xyz] {
        let line = "1".repeat(MEBI + 1);
        let result = saved("a", line, |path| stream(InputFile::new(path).format(format)));
        assert_rejected(result, Line(1), "longer than 1048576 bytes");
    }
    assert_rejected(read("a.obj", "\\\n".repeat(MEBI + 1)), Line(MEBI as u64 + 1), "longer than");
}

#[test]
fn a_row_of_points_is_bounded_however_many_lines_it_spans() {
    let rows = |text: String| {
        saved("a.csv", text, |path| PointFile::open(path)?.read(&mut PointBatch::default(), 9))
    };
    let open = format!("\"{}\"\n", ",".repeat(MEBI / 4));
    assert_rejected(rows(format!("x,y,a\n1,2,\"\n{}\"", open.repeat(6))), Line(2), "never ends");
    // Each comment could be the header, and each is tried against the long row.
    let long = format!("1,2,{}", "a".repeat(MEBI / 2));
    assert!(rows(format!("{}{long}\n", "#x,y\n".repeat(20_000))).unwrap());
}

#[test]
fn formats_that_are_often_given_and_not_read_have_their_own_remedy() {
    let others: [(&str, &[u8], &str); 7] = [
        ("a.mesh", b"MeshVersionFormatted 2\nDimension 3\n", "Medit mesh"),
        ("a.json", br#"{"type": "Topology", "objects": {}, "arcs": []}"#, "ogr2ogr out.geojson"),
        ("a.grd", b"DSAA\n2 2\n0 1\n0 1\n0 1\n0 0\n1 1\n", "gdal_translate"),
        ("a.inp", b"*NODE\n1, 0, 0, 0\n2, 1, 0, 0\n3, 0, 1, 0\n", "meshio convert"),
        ("a.bag", b"\x89HDF\r\n\x1a\n", "Bathymetric"),
        ("model", b"glTF\x02\0\0\0", "assimp export"),
        ("it's.ply.xz", b"\xfd7zXZ\0\0", "xz -dk FILE"),
    ];
    for (name, bytes, words) in others {
        assert_rejected(read(name, bytes), Whole, words);
    }
    for name in ["a.dbf", "a.DBF.gz", "a.prj"] {
        assert_rejected(read(name, b"\x03\x7c\x01\x01"), Whole, "name the .shp file");
    }
    let index = [&9994u32.to_be_bytes()[..], &[0; 96]].concat();
    assert_rejected(read_map("A.SHX", index), Byte(0), "name the .shp file");
}
