//! Triangulations: the records, the triangles that come back, and locating.

use std::ops::ControlFlow;
use std::path::PathBuf;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Error, Kind, QueryError};
use tinpack_core::implicit::{Implicit, Workspace};
use tinpack_testkit::files::names_in;
use tinpack_testkit::{Plain, Streamed, corpus, generate, oracle};

use crate::flips::flipped;
use crate::support::{builder, pack, queries, records, sorted};

fn exported(blob: &Blob) -> Plain {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.off");
    blob.export(&path).unwrap();
    read(path)
}

/// A file of triangles whose vertices count from 0.
pub fn read(path: PathBuf) -> Plain {
    let Streamed { vertices, faces, .. } = Streamed::new(InputFile::new(path));
    Plain {
        points: vertices.iter().map(|vertex| vertex.1).collect(),
        heights: vertices.iter().map(|vertex| vertex.2[0]).collect(),
        triangles: faces.iter().map(|face| [0, 1, 2].map(|at| face.1[at] as u32)).collect(),
    }
}

fn triangles(mesh: &Plain) -> Vec<Vec<[f64; 2]>> {
    sorted((0..mesh.triangles.len()).map(|face| sorted(mesh.corners(face))))
}

/// Checks that the blob has exactly the points and the triangles of `mesh`. Returns its export.
#[track_caller]
pub fn check_content(blob: &Blob, mesh: &Plain) -> Plain {
    let (back, about) = (exported(blob), blob.summary().unwrap());
    assert!(sorted(&back.points) == sorted(&mesh.points), "the points differ");
    assert!(triangles(&back) == triangles(mesh), "the triangles differ");
    let record = u64::from(blob.implicit().unwrap().fields().bytes(false));
    assert_eq!(blob.bytes().len() as u64, 64 + record * mesh.points.len() as u64);
    assert_eq!((about.faces, about.bounds), (mesh.triangles.len() as u64, mesh.bounds()));
    back
}

#[track_caller]
fn check(mesh: &Plain) -> Blob {
    let blob = pack(builder().precision(1.0), mesh.source());
    let (back, array, work) =
        (check_content(&blob, mesh), blob.implicit().unwrap(), &mut Workspace::new());
    let edges =
        |face: usize| [0, 1, 2].map(|at| [at, (at + 1) % 3].map(|it| mesh.corners(face)[it]));
    let edges: Vec<_> = (0..mesh.triangles.len()).flat_map(edges).collect();
    for [x, y] in queries(&edges, 180) {
        let (found, holding) =
            (array.locate(array.point(x, y), work).unwrap(), oracle::holding(&back, [x, y]));
        assert_eq!(found.is_some(), !holding.is_empty(), "at ({x}, {y})");
        let Some(found) = found else { continue };
        let face = array.face_id(&found, work).unwrap().0 as usize;
        assert!(holding.contains(&face), "at ({x}, {y})");
        assert_eq!(sorted(found.vertices().map(|it| it.0 as u32)), sorted(back.triangles[face]));
        assert!(oracle::turn(found.vertices().map(|it| array.position(it).unwrap())) > 0.0);
        if let Some(z) = array.column("z").unwrap() {
            let expected = oracle::height(&back, face, [x, y]);
            assert!((array.interpolate(&found, &z).unwrap() - expected).abs() < 1e-6);
            for decimals in [-1, 1, 5] {
                let fixed = array.interpolate_fixed(&found, &z, decimals).unwrap() as f64;
                assert!((fixed - expected * 10f64.powi(decimals.into())).abs() < 0.501);
            }
        }
    }
    // Every vertex of a triangle is inside, those on cuts above all.
    let mut used = vec![false; mesh.points.len()];
    for face in (0..mesh.triangles.len()).filter(|&face| oracle::turn(mesh.corners(face)) != 0.0) {
        mesh.triangles[face].iter().for_each(|&vertex| used[vertex as usize] = true);
    }
    for (&[x, y], _) in mesh.points.iter().zip(used).filter(|(_, used)| *used).step_by(3) {
        assert!(array.locate(array.point(x, y), work).unwrap().is_some(), "at ({x}, {y})");
    }
    blob
}

#[test]
fn the_body_is_the_records_and_answers_by_itself() {
    let mut mesh = generate::terrain(1501, 50_000, 1);
    mesh.points.iter_mut().for_each(|point| point[0] -= 20_000.0);
    let blob = check(&mesh);
    let body = records::<3>(&blob);
    let given = mesh.points.iter().zip(&mesh.heights);
    let given = given.map(|(&[x, y], z)| [x as i32, y as i32, (z * 100.0).round() as i32]);
    assert!(sorted(body.iter().copied()) == sorted(given));

    let (file, work) = (blob.implicit().unwrap(), &mut Workspace::new());
    let wide: Vec<[i64; 3]> = body.iter().map(|record| record.map(i64::from)).collect();
    let bare = [
        Implicit::from_points(Kind::HeightField, &body),
        Implicit::from_points(Kind::HeightField, &wide),
        Implicit::from_records(Kind::HeightField, &blob.bytes()[64..], 1501, file.fields()),
    ];
    for (bare, [x, y]) in bare.iter().cycle().zip(generate::points_in_triangles(&mesh, 30, 2)) {
        let (bare, x, y) = (bare.unwrap(), (x * 10.0) as i64, (y * 10.0) as i64);
        let [(ours, height), (theirs, expected)] =
            [(bare, 0), (file, 2)].map(|(array, decimals)| {
                let found = array.locate(array.point_fixed(x, y, 1), work).unwrap().unwrap();
                let z = array.column_at(0).unwrap().unwrap();
                (found.vertices(), array.interpolate_fixed(&found, &z, decimals).unwrap())
            });
        assert_eq!((ours, height), (theirs, expected));
        assert_eq!((bare.column("z"), bare.column_at(1)), (Ok(None), Ok(None)));
        assert_eq!(bare.region(bare.point(0.0, 0.0), work), Err(QueryError::WrongKind));
    }
    assert!(size_of::<Workspace>() <= 8 << 10);
}

#[test]
fn meshes_that_are_far_from_delaunay() {
    let mesh = generate::terrain(3000, 100_000, 2);
    check(&flipped(mesh.clone(), 3000, 1));
    check(&flipped(mesh, 60_000, 2));
    check(&flipped(generate::grid(40, 40, |_, _| true), 5000, 3));
}

#[test]
fn holes_collinear_points_and_unused_ones() {
    check(&generate::grid(60, 50, |x, y| (x / 5 + y / 7) % 3 != 0 || x % 5 == 0));
    check(&generate::grid(50, 50, |x, y| (x + y) % 2 == 0));
    check(&generate::shuffled(&generate::eroded(generate::terrain(2500, 9000, 3), 0.3, 1), 0.2, 1));
    check(&generate::delaunay(&generate::uniform_points(3000, 60, 4)));
}

#[test]
fn fans_and_slivers() {
    check(&generate::fan(3000));
    check(&generate::eroded(generate::fan(3000), 0.05, 1));
    let mut slivers = generate::slivers(5000);
    check(&slivers);
    slivers.points.iter_mut().for_each(|point| *point = [point[1], -point[0]]);
    check(&slivers);
}

#[test]
fn flat_repeated_and_overlapping_triangles_come_back() {
    let mut mesh = generate::delaunay(&generate::uniform_points(2000, 5000, 5));
    let ([a, b, c], far) = (mesh.triangles[7], mesh.triangles[3000][0]);
    mesh.triangles.extend([[a, b, c], [a, a, b], [c, c, c], [a, b, far]]);
    check(&mesh);
}

#[test]
fn wide_grids_and_columns() {
    let mut mesh = generate::terrain(700, 1 << 39, 6);
    mesh.heights.iter_mut().for_each(|z| *z = (*z * 100.0).round() * 1e6 + 1.0);
    let blob = pack(builder(), mesh.source());
    let (back, array) = (check_content(&blob, &mesh), blob.implicit().unwrap());
    assert!(array.fields().wide && array.fields().wide_columns);
    let (z, work) = (array.column("z").unwrap().unwrap(), &mut Workspace::new());
    assert_eq!(sorted(&back.heights), sorted(&mesh.heights));
    for (&[x, y], &height) in mesh.points.iter().zip(&mesh.heights).step_by(7) {
        let found = array.locate(array.point(x, y), work).unwrap().unwrap();
        assert_eq!(array.interpolate(&found, &z), Ok(height));
    }
    for far in [f64::NAN, f64::INFINITY, -1e300] {
        assert_eq!(array.locate(array.point(far, 5.0), work), Ok(None));
    }
}

#[test]
fn small_meshes_build_or_say_what_is_missing() {
    for count in [3, 5, 9, 14, 21, 40, 41, 100, 255, 256, 257, 258, 600] {
        let mesh = generate::terrain(count, 10_000, count as u64);
        match builder().build_to_vec([mesh.source()]) {
            Ok(_) => drop(check(&mesh)),
            Err(error) => {
                assert!(count < 40 && error.to_string().contains("missing"), "{count}: {error}")
            }
        }
    }
    let blob = pack(builder(), Plain::default().source());
    let empty = blob.implicit().unwrap();
    assert_eq!(empty.locate(empty.point(0.0, 0.0), &mut Workspace::new()), Ok(None));
}

#[test]
fn a_mesh_that_cannot_be_carried_leaves_nothing() {
    let mut twins = generate::terrain(500, 10_000, 1);
    twins.points[9] = twins.points[4];
    let cases = [
        (twins, "at least 1 bit is missing"),
        (generate::tangle(400, 900, 1 << 20, 1), "implicit layout|missing"),
        (generate::torus(12, 8, false), "surface"),
    ];
    for (mesh, expected) in cases {
        let folder = tempfile::tempdir().unwrap();
        let error =
            builder().build([mesh.source()], folder.path().join("out")).unwrap_err().to_string();
        assert!(expected.split('|').any(|words| error.contains(words)), "{error}");
        assert_eq!(names_in(folder.path()), [""; 0]);
    }
}

#[test]
fn spilling_changes_no_byte_and_stopping_leaves_nothing() {
    let mesh = generate::eroded(generate::terrain(4000, 100_000, 7), 0.05, 1);
    let folder = tempfile::tempdir().unwrap();
    let (path, small) = (folder.path().join("out"), |memory| builder().miniature(2000, memory));
    let stop = |progress: tinpack::Progress| match (progress.stage, progress.done) {
        ("ordering", 1000..) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let stopped = small(Some(1 << 15)).progress(stop).build([mesh.source()], &path);
    assert!(matches!(stopped, Err(Error::Interrupted { .. })));
    assert_eq!(names_in(folder.path()), [""; 0]);
    small(Some(1 << 15)).build([mesh.source()], &path).unwrap();
    assert!(std::fs::read(&path).unwrap() == pack(small(None), mesh.source()).bytes());
    assert_eq!(names_in(folder.path()), ["out"]);
}

#[test]
fn ocean_meshes_take_no_extra_byte() {
    for file in ["chesapeake_hgrid.ll", "west_atlantic.fort.14", "sf_bay_delta_coarse.gr3"] {
        let Some(path) = corpus(&format!("meshes/{file}")) else { return };
        let default = Builder::new().build_to_vec([InputFile::new(&path)]).unwrap().0;
        let mesh = Plain::unpack(&Blob::from_bytes(default).unwrap());
        let blob = pack(builder(), InputFile::new(&path));
        let back = check_content(&blob, &mesh);
        let rows =
            |mesh: &Plain| sorted(mesh.points.iter().copied().zip(mesh.heights.iter().copied()));
        assert!(rows(&back) == rows(&mesh), "{file}");
        let (array, work) = (blob.implicit().unwrap(), &mut Workspace::new());
        for [x, y] in generate::points_in_triangles(&mesh, 200, 1) {
            let found = array.locate(array.point(x, y), work).unwrap().unwrap();
            let face = array.face_id(&found, work).unwrap().0 as usize;
            assert!(oracle::weights(back.corners(face), [x, y]).is_some(), "{file} at ({x}, {y})");
        }
    }
}

#[test]
fn a_triangulation_with_long_constraints() {
    use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
    let points = generate::uniform_points(3000, 100_000, 9);
    let mut constrained = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
    let handles: Vec<_> = points.iter().map(|&it| constrained.insert(it.into()).unwrap()).collect();
    for ends in handles.chunks(2).take(600) {
        constrained.try_add_constraint(ends[0], ends[1]);
    }
    assert!(constrained.num_constraints() > 30);
    let corners = constrained.inner_faces().map(|face| face.vertices().map(|it| it.index() as u32));
    let points = constrained.vertices().map(|vertex| vertex.position().into()).collect();
    check(&Plain { points, heights: Vec::new(), triangles: corners.collect() });
}
