//! Builds in rounds of tasks give the bytes and the findings of a build in one go.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Error, Report, Result};
use tinpack_testkit::files::{names_in, off_text};
use tinpack_testkit::{Plain, generate};

use crate::support::builder;

/// The mesh as `count` files, each with a run of its triangles and every vertex that they use.
fn tiles(folder: &Path, mesh: &Plain, count: usize) -> Vec<PathBuf> {
    let tile = |(number, triangles): (usize, &[[u32; 3]])| {
        let mut used = triangles.concat();
        used.sort_unstable();
        used.dedup();
        let local = |vertex: u32| used.binary_search(&vertex).unwrap() as u32;
        let tile = Plain {
            points: used.iter().map(|&at| mesh.points[at as usize]).collect(),
            heights: used.iter().filter_map(|&at| mesh.heights.get(at as usize).copied()).collect(),
            triangles: triangles.iter().map(|triangle| triangle.map(local)).collect(),
        };
        let path = folder.join(format!("{number}.off"));
        std::fs::write(&path, off_text(&tile)).unwrap();
        path
    };
    mesh.triangles.chunks(mesh.triangles.len().div_ceil(count)).enumerate().map(tile).collect()
}

fn files(paths: &[PathBuf]) -> Vec<InputFile> {
    paths.iter().map(InputFile::new).collect()
}

/// Runs each round backwards, with its first task twice and a task of the round before again.
fn drive(
    builder: &Builder,
    paths: &[PathBuf],
    output: &Path,
    tasks: u64,
    log: &Mutex<Vec<String>>,
) -> Result<Report> {
    builder.drive(files(paths), output, tasks, &|names| {
        let stale = log.lock().unwrap().last().cloned();
        let mut all = names.iter().rev().chain(names.first()).chain(&stale);
        all.try_for_each(|name| builder.run_task(files(paths), output, tasks, name))?;
        log.lock().unwrap().extend(names);
        Ok(())
    })
}

fn assert_same(builder: Builder, paths: &[PathBuf], tasks: u64) -> Vec<String> {
    let [output, ids] = ["out.tin", "ids.csv"].map(|name| paths[0].with_file_name(name));
    let (builder, log) = (builder.ids_out(&ids), Mutex::default());
    let written = || [&output, &ids].map(|path| std::fs::read(path).unwrap());
    let (alone, expected) = (builder.build(files(paths), &output).unwrap(), written());
    let shared = drive(&builder, paths, &output, tasks, &log).unwrap();
    assert!(written() == expected);
    assert_eq!(
        (shared.findings, shared.welded, shared.grid),
        (alone.findings, alone.welded, alone.grid)
    );
    assert_eq!(names_in(output.parent().unwrap()).len(), paths.len() + 2);
    Blob::open(output).unwrap().verify().unwrap();
    log.into_inner().unwrap()
}

#[test]
fn a_dirty_terrain_in_tiles() {
    let folder = tempfile::tempdir().unwrap();
    let mut mesh = generate::eroded(generate::terrain(6000, 9000, 1), 0.2, 1);
    mesh.points.iter_mut().for_each(|point| *point = point.map(|at| at / 7.0));
    let paths = tiles(folder.path(), &generate::shuffled(&mesh, 0.3, 1), 5);
    let recipe = builder().keep_ids(true).keep_vertex_ids(true);
    let log = assert_same(recipe.miniature(700, Some(40_000)), &paths, 4);
    for round in ["read", "curve", "rank", "resolve", "cut", "grid-0", "encode", "link", "zones"] {
        assert!(log.contains(&format!("task.{round}.2")), "{round}: {log:?}");
    }
}

#[test]
fn fans_surfaces_polygons_longitudes_and_nothing() {
    let mut ring = generate::grid(36, 3, |_, _| true);
    ring.points.iter_mut().for_each(|point| point[0] = (point[0] * 10.0 + 5.0) % 360.0 - 180.0);
    let meshes = [
        (generate::fan(500), builder(), 3),
        (generate::torus(20, 12, true), builder().piece_size(6), 1),
        (ring, builder().lonlat(true), 4),
    ];
    for (mesh, recipe, count) in meshes {
        let folder = tempfile::tempdir().unwrap();
        assert_same(recipe.miniature(90, None), &tiles(folder.path(), &mesh, count), 3);
    }
    let square = "OFF\n4 1 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n4 0 1 2 3\n";
    for texts in [["OFF\n0 0 0\n"; 2], ["OFF\n0 0 0\n", square]] {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a.off", "b.off"].map(|name| folder.path().join(name));
        paths.iter().zip(texts).for_each(|(path, text)| std::fs::write(path, text).unwrap());
        assert_same(builder(), &paths, 9);
    }
}

#[test]
fn a_driver_resumes_and_notices_workers_that_do_not_share_its_build() {
    let folder = tempfile::tempdir().unwrap();
    let paths = tiles(folder.path(), &generate::terrain(300, 900, 1), 3);
    let (recipe, output) = (builder().miniature(100, None), folder.path().join("out.tin"));
    let idle = recipe.drive(files(&paths), &output, 3, &|_| Ok(())).unwrap_err();
    assert!(idle.to_string().contains("task.read.0 left no result"), "{idle}");
    let other = |names: Vec<String>| builder().run_task(files(&paths), &output, 3, &names[0]);
    let stranger = recipe.drive(files(&paths), &output, 3, &other).unwrap_err();
    assert!(stranger.to_string().contains("does not find this build"), "{stranger}");

    let stops = recipe.clone().progress(|progress| match progress.stage {
        "writing" => std::ops::ControlFlow::Break(()),
        _ => std::ops::ControlFlow::Continue(()),
    });
    let stopped = drive(&stops, &paths, &output, 3, &Mutex::default());
    assert!(matches!(stopped, Err(Error::Interrupted { work_dir: Some(_), .. })));
    let report = recipe.drive(files(&paths), &output, 3, &|names| panic!("{names:?}")).unwrap();
    assert!(report.resumed > 0);
    assert_eq!(std::fs::read(output).unwrap(), recipe.build_to_vec(files(&paths)).unwrap().0);
}

#[test]
fn kept_vertex_ids_lead_back_to_the_source() {
    let mesh = generate::shuffled(&generate::terrain(500, 900, 2), 0.0, 2);
    for keep_faces in [false, true] {
        let recipe = builder().miniature(200, None).keep_vertex_ids(true).keep_ids(keep_faces);
        let blob = Blob::from_bytes(recipe.build_to_vec([mesh.source()]).unwrap().0).unwrap();
        let (packed, mut cursor) = (blob.mesh().unwrap(), blob.cursor(8).unwrap());
        assert_eq!(packed.columns().count(), 1);
        for vertex in packed.vertices().map(|vertex| vertex.unwrap()) {
            let source = packed.source_vertex(vertex).unwrap().unwrap();
            assert_eq!(cursor.position(vertex).unwrap(), mesh.points[source as usize]);
        }
    }
}
