//! Exported files, read and packed again.

use std::fs;

use tinpack::read::InputFile;
use tinpack::{Arrays, Blob, Error};
use tinpack_testkit::files::names_in;
use tinpack_testkit::{Packed, Streamed, generate};

use crate::support::{builder, decimal, plain, value};

#[test]
fn each_format_builds_again_to_the_same_faces_and_values() {
    let mut mesh = generate::eroded(generate::terrain(700, 1 << 36, 1), 0.1, 1);
    mesh.points.iter_mut().for_each(|point| *point = point.map(|at| decimal(at as i64 - 999, 7)));
    let (packed, folder) = (Packed::checked(&builder(), &mesh), tempfile::tempdir().unwrap());
    for name in ["a.off", "b.OBJ", "c.Ply"] {
        let path = folder.path().join(name);
        packed.blob.export(&path).unwrap();
        let mut again = Packed::build(&builder(), [InputFile::new(path)]);
        again.source_vertices.iter_mut().for_each(|id| *id -= u64::from(name == "b.OBJ"));
        assert_eq!(again.report.grid, packed.report.grid);
        assert_eq!(again.report.columns, packed.report.columns);
        again.assert_holds(&packed.unpacked);
    }
    assert_eq!(names_in(folder.path()), ["a.off", "b.OBJ", "c.Ply"]);
}

#[test]
fn ply_keeps_every_column_and_the_others_fill_in_z() {
    let points = [[0.0, 0.0], [1.5, 0.0], [0.0, 1e-3]];
    let source = Arrays::new(&points, &[[0u32, 1, 2]])
        .vertex_column("wave height", &[1e-30, 2e-30, 3e-30])
        .vertex_column("x", &[7e25, 0.0, -1e25])
        .face_column("z", &[-0.25]);
    let blob = Packed::build(&builder().keep_ids(true), [source]).blob;
    let folder = tempfile::tempdir().unwrap();
    let [ply, off] = ["a.ply", "a.off"].map(|name| folder.path().join(name));
    blob.export(&ply).unwrap();
    let again = Packed::build(&builder(), [InputFile::new(ply)]).blob;
    for (was, is) in [("wave height", "wave_height"), ("x", "x_"), ("z", "z")] {
        assert_eq!(points.map(|at| value(&again, is, at)), points.map(|at| value(&blob, was, at)));
    }
    assert_eq!(value(&again, "source_face", points[0]), Some(0.0));
    blob.export(&off).unwrap();
    let flat = Streamed::new(InputFile::new(off)).vertices;
    assert_eq!(flat.iter().map(|vertex| vertex.2[0]).collect::<Vec<_>>(), [0.0; 3]);
}

#[test]
fn a_refused_export_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let [itself, other] = ["blob.ply", "other.off"].map(|name| folder.path().join(name));
    let mesh = plain(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], &[], &[[0, 1, 2]]);
    builder().build([mesh.source()], &itself).unwrap();
    let blob = Blob::open(&itself).unwrap();
    for name in ["a.stl", "ply", "./blob.ply"] {
        assert!(matches!(blob.export(folder.path().join(name)), Err(Error::Options(_))), "{name}");
    }
    let mut damaged = blob.bytes().to_vec();
    damaged[blob.bytes().len() - 20] ^= 1;
    fs::write(&other, "earlier").unwrap();
    assert!(matches!(Blob::from_bytes(damaged).unwrap().export(&other), Err(Error::Blob { .. })));
    assert_eq!(fs::read(other).unwrap(), b"earlier");
    assert_eq!(fs::read(itself).unwrap(), blob.bytes());
    assert_eq!(names_in(folder.path()), ["blob.ply", "other.off"]);
}
