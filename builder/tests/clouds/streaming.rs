//! The bytes are the same in any memory, on any threads, on a cluster and after an interruption.

use std::fs;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use tinpack::read::InputFile;
use tinpack::{Builder, Error, Layout};
use tinpack_testkit::files::names_in;
use tinpack_testkit::{Plain, generate};

use crate::support::*;

/// Tiles round a lake, with some duplicates and a breakline, and a folder for their blob.
struct Job {
    tiles: Tiles,
    lines: PathBuf,
    thinned: bool,
    out: tempfile::TempDir,
}

impl Job {
    fn both() -> [Self; 2] {
        let mut points = shapes(4).remove(2).1;
        points.truncate(700);
        points.extend_from_within(..9);
        [false, true].map(|thinned| {
            let tiles = Tiles::new(&points, 5);
            let lines = tiles.save_lines(&[vec![[10.0, 10.0, 3.0], [9e4, 8e4, 4.0]]]);
            Self { tiles, lines, thinned, out: tempfile::tempdir().unwrap() }
        })
    }

    fn files(&self) -> Vec<InputFile> {
        let thin = |file: InputFile| if self.thinned { file.max_error(0.6) } else { file };
        self.tiles.files(|file| thin(file.breaklines(&self.lines).max_edge(3e4)))
    }

    fn output(&self) -> PathBuf {
        self.out.path().join("out.tin")
    }

    /// Takes the blob, beside which nothing may be left.
    fn blob(&self) -> Vec<u8> {
        assert_eq!(names_in(self.out.path()), ["out.tin"]);
        fs::read(self.output()).inspect(|_| fs::remove_file(self.output()).unwrap()).unwrap()
    }
}

fn builder(memory: Option<usize>) -> Builder {
    Builder::new().threads(1).miniature(80, memory).keep_ids(true).keep_vertex_ids(true)
}

#[test]
fn memory_threads_and_tasks_change_no_byte() {
    for job in Job::both() {
        let (expected, alone) = builder(None).build_to_vec(job.files()).unwrap();
        builder(Some(3000)).threads(3).build(job.files(), job.output()).unwrap();
        assert!(job.blob() == expected);
        for tasks in [1, 3] {
            let (builder, output, log) = (builder(Some(40_000)), job.output(), Mutex::new(vec![]));
            // Each round runs backwards, with its first task twice and an earlier task again.
            let scheduler = |names: Vec<String>| {
                let stale = log.lock().unwrap().last().cloned();
                let mut all = names.iter().rev().chain(names.first()).chain(&stale);
                all.try_for_each(|name| builder.run_task(job.files(), &output, tasks, name))?;
                log.lock().unwrap().extend(names);
                Ok(())
            };
            let shared = builder.drive(job.files(), &output, tasks, &scheduler).unwrap();
            assert!(job.blob() == expected);
            assert_eq!((&shared.findings, &shared.notes), (&alone.findings, &alone.notes));
            // The thinned mesh has too few chunks for every task to cut one.
            let own = if job.thinned { "cloud-thin-1" } else { "cloud-cut" };
            let log = log.into_inner().unwrap();
            for round in ["read", "cloud-curve", "cloud-faces", own] {
                assert!(log.contains(&format!("task.{round}.{}", tasks - 1)), "{round}: {log:?}");
            }
        }
    }
}

#[test]
fn a_build_that_is_interrupted_at_any_stage_resumes() {
    for job in Job::both() {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&seen);
        let watched = builder(Some(3000)).progress(move |progress| {
            log.lock().unwrap().push(progress.stage);
            ControlFlow::Continue(())
        });
        watched.build(job.files(), job.output()).unwrap();
        let (expected, mut stages) = (job.blob(), seen.lock().unwrap().clone());
        stages.dedup();
        assert!(stages.contains(&"triangulating") && stages.contains(&"thinning") == job.thinned);
        let mut reused = Vec::new();
        for &stage in &stages {
            let stopping = builder(Some(3000)).progress(move |progress| match progress.stage {
                now if now == stage => ControlFlow::Break(()),
                _ => ControlFlow::Continue(()),
            });
            let stopped = stopping.build(job.files(), job.output());
            assert!(matches!(stopped, Err(Error::Interrupted { .. })), "{stage}: {stopped:?}");
            reused.push(builder(Some(3000)).build(job.files(), job.output()).unwrap().resumed);
            assert!(job.blob() == expected, "{stage}");
        }
        assert!(reused[1..].iter().all(|&steps| steps > 0), "{stages:?} {reused:?}");
    }
}

#[test]
fn a_bad_tile_is_named_and_nothing_is_left() {
    let [job, _] = Job::both();
    fs::write(&job.tiles.paths[3], "x y z\n1 2 3\n4 five 6\n").unwrap();
    let message = builder(Some(3000)).build(job.files(), job.output()).unwrap_err().to_string();
    assert!(message.contains("0003.xyz, line 3"), "{message}");
    assert_eq!(names_in(job.out.path()), [""; 0]);
}

#[test]
fn two_thousand_tiles_are_one_file() {
    let points = with_heights(generate::uniform_points(4000, 1 << 20, 1), 1e6);
    let builder = builder(Some(20_000)).miniature(900, Some(20_000));
    let bytes = |count| builder.build_to_vec(Tiles::new(&points, count).files(|it| it)).unwrap().0;
    assert!(bytes(2000) == bytes(1));
}

#[test]
fn a_cloud_beside_a_mesh_or_in_another_layout_has_the_same_triangles() {
    let tiles = Tiles::new(&shapes(5).remove(1).1, 3);
    let alone = triangles(&tiles.mesh(&in_cells_of(90), |file| file));
    let mesh = tiles.save("a.off", "OFF\n3 1 0\n-9 0 0\n-8 0 0\n-9 1 0\n3 0 1 2\n");
    let files = std::iter::once(InputFile::new(mesh)).chain(tiles.files(|file| file));
    let blob = tinpack::Blob::from_bytes(in_cells_of(90).build_to_vec(files).unwrap().0).unwrap();
    let mixed = triangles(&Plain::unpack(&blob));
    assert!(mixed.len() == alone.len() + 1 && mixed.is_superset(&alone));
    for layout in [Layout::Implicit, Layout::Schnyder6n] {
        let (_, report) = tiles.pack(&in_cells_of(90).layout(layout), |file| file);
        assert_eq!(report.faces, alone.len() as u64, "{layout}");
    }
}
