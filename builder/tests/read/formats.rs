//! What each format gives the sink, and how a format is told.

use tinpack::read::{Format, InputFile};
use tinpack::{Place, Source};

use crate::samples::{self, ADCIRC, FACES, OBJ, OFF, PLY, POINTS, STL, binary_ply, binary_stl};
use crate::support::{assert_rejected, gzip, read, saved, stream};

/// Checks that a file holds the sample mesh, with these first vertex and face ids.
#[track_caller]
fn assert_sample(name: &str, bytes: impl AsRef<[u8]>, [vertex, face]: [u64; 2]) {
    let mesh = read(name, bytes).unwrap();
    let faces = FACES.map(|corners| corners.iter().map(|index| index + vertex).collect());
    assert_eq!(mesh.vertices, (vertex..).zip(POINTS.map(Vec::from)).collect::<Vec<_>>());
    assert_eq!(mesh.faces, (face..).zip(faces).collect::<Vec<_>>());
    assert_eq!(mesh.schema.vertex_columns, ["z"]);
    assert_eq!((mesh.schema.planar, mesh.schema.weld), (face == 1, false));
}

#[test]
fn ply_in_every_encoding() {
    assert_sample("a.ply", PLY, [0, 0]);
    for order in ["little", "big"] {
        for line_end in ["\n", "\r\n", "\r"] {
            assert_sample("a.ply", binary_ply(order, line_end), [0, 0]);
        }
    }
}

#[test]
fn ply_with_any_order_of_elements_and_properties() {
    let header = "ply\nformat ascii 1.0\ncomment CRS: +proj=tmerc #2\nmade by hand
element edge 1\nproperty list uchar short ends\nelement nothing 999999999999
element face 1\nproperty char part\nproperty list uchar uchar uv
property list ushort uchar vertex_index
element vertex 3\nproperty ushort Heat\nproperty double Z\nproperty short y\nproperty uchar x
end_header\n";
    let ascii = format!("{header}1 nan\n-7 2 9 9 3 2 1 0\n{}", "300 0.25 -2 200\n".repeat(3));
    let vertex = [&[1, 44][..], &0.25f64.to_be_bytes(), &[255, 254, 200]].concat();
    let header = header.replace("ascii", "binary_big_endian");
    let binary = [header.as_bytes(), &[1, 0, 0, 249, 2, 9, 9, 0, 3, 2, 1, 0], &vertex.repeat(3)];
    for bytes in [ascii.into_bytes(), binary.concat()] {
        let mesh = read("a.ply", bytes).unwrap();
        assert_eq!(mesh.schema.vertex_columns, ["z", "Heat"]);
        assert_eq!(mesh.schema.face_columns, ["part"]);
        assert_eq!(mesh.schema.crs.as_deref(), Some("+proj=tmerc #2"));
        assert_eq!(mesh.schema.announced, Some((3, 1)));
        assert_eq!(mesh.vertices[2], (2, vec![200.0, -2.0, 0.25, 300.0]));
        assert_eq!((mesh.faces, mesh.face_values), (vec![(0, vec![2, 1, 0])], vec![-7.0]));
    }
}

#[test]
fn obj_index_styles() {
    for face in ["f 2 5 3", "f 2/1 5/1 3/1", "f 2//1 5//1 3/1/1", "f -4 -1 -3", "f 2 \\\n 5\\\n3"] {
        let other = format!("vt 0 0\nvn 0 0 1\ng a b\n# C:\\models\\\n{face}");
        assert_sample("a.obj", OBJ.replace("f 2 5 3", &other), [1, 0]);
    }
    let (vertices, faces) = OBJ.split_at(OBJ.find('f').unwrap());
    assert_sample("a.obj", format!("{faces}{}", vertices.replace("4\n", "4 1 1 1\n")), [1, 0]);
}

#[test]
fn off_variants() {
    for start in ["OFF\n5 2 0", "OFF 5 2 0", "OFF5 2 0", "5 2 0", "COFF\n5 2", "STCNOFF\n5 2 6"] {
        assert_sample("a.off", OFF.replace("OFF\n5 2 0", start), [0, 0]);
    }
    let (_, rows) = OFF.split_once("2 0\n").unwrap();
    assert_sample("a", format!("COFF 5 2 0\n{}", rows.replace('\n', " 255 0 0 1\n")), [0, 0]);
}

#[test]
fn adcirc_titles_commas_and_boundaries() {
    for title in ["", "\n", "!grd\n", "7 9\n", "2020 1 1 12\n", "OFF shore\n", "one\ntwo\n"] {
        assert_sample("mesh", ADCIRC.replace("Baía\n", title), [1, 1]);
    }
    assert_sample("a.gr3", ADCIRC.replace(' ', ", "), [1, 1]);
    assert_sample("a.ll", ADCIRC.replace(' ', ",").replace('\n', "! note\n"), [1, 1]);
    assert_sample("fort.14", format!("{ADCIRC}1 = Number of open boundaries\n2\n1\n"), [1, 1]);
}

#[test]
fn adcirc_keeps_its_own_ids() {
    let text = "t\n1 3\n70 0 0 1\n5000000000 1 0 2\n9 0 1 3\n42 3 9 70 5000000000\n";
    let mesh = read("fort.14", text).unwrap();
    assert_eq!(mesh.vertices[1], (5_000_000_000, vec![1.0, 0.0, 2.0]));
    assert_eq!(mesh.faces, [(42, vec![9, 70, 5_000_000_000])]);
}

#[test]
fn stl_gives_fresh_vertices_to_weld() {
    let ascii = STL.repeat(2).into_bytes();
    for bytes in [ascii, binary_stl(2, 2), gzip(binary_stl(2, 2)), binary_stl(0, 2)] {
        let mesh = read("part", bytes).unwrap();
        let points = POINTS[..3].repeat(2).into_iter().map(Vec::from);
        assert!(mesh.schema.weld);
        assert_eq!(mesh.vertices, (0..).zip(points).collect::<Vec<_>>());
        assert_eq!(mesh.faces, [(0, vec![0, 1, 2]), (1, vec![3, 4, 5])]);
    }
}

#[test]
fn content_wins_over_the_name() {
    for (name, bytes) in samples::all() {
        let expected = read(name, &bytes).unwrap();
        for other in ["mesh", "a.obj", "a.ply", "a.stl", "a.gr3", "a.off.gz"] {
            assert_eq!(read(other, &bytes).unwrap(), expected, "{name} as {other}");
            assert_eq!(read(other, gzip(&bytes)).unwrap(), expected, "{name} zipped as {other}");
        }
    }
}

#[test]
fn the_name_or_the_caller_decides_when_content_cannot() {
    let bare = OFF.replace("OFF\n", "");
    assert_sample("A.OFF.GZ", gzip(&bare), [0, 0]);
    assert_rejected(read("mesh", &bare), Place::Whole, "ply, off, stl, adcirc");
    let forced = saved("a.ply", &bare, |path| stream(InputFile::new(path).format(Format::Off)));
    assert_eq!(forced.unwrap(), read("a.off", OFF).unwrap());
}

#[test]
fn format_names() {
    for format in [Format::Ply, Format::Obj, Format::Off, Format::Stl, Format::Adcirc] {
        assert_eq!(format.to_string().to_uppercase().parse::<Format>().unwrap(), format);
    }
    assert_eq!(".gr3".parse::<Format>().unwrap(), Format::Adcirc);
    assert!("dwg".parse::<Format>().unwrap_err().to_string().contains("ply, off"));
}

#[test]
fn fingerprints_follow_the_file_and_the_format() {
    saved("a.off", OFF, |path| {
        let before = InputFile::new(path).fingerprint().unwrap();
        let roundabout = path.with_file_name(".").join("a.off");
        assert_eq!(InputFile::new(roundabout).fingerprint().unwrap(), before);
        assert_ne!(InputFile::new(path).format(Format::Obj).fingerprint().unwrap(), before);
        std::fs::write(path, OBJ).unwrap();
        assert_ne!(InputFile::new(path).fingerprint().unwrap(), before);
        assert_eq!(InputFile::new(path.parent().unwrap()).fingerprint(), None);
    });
    assert_eq!(InputFile::new("-").fingerprint(), None);
}
