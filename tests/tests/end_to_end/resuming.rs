//! Interrupted builds: what they leave, when they resume, and that the bytes come out the same.

use std::fs;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use tempfile::TempDir;
use tinpack::read::InputFile;
use tinpack::{Builder, Error, Report, Result};
use tinpack_testkit::files::{names_in, off_text};
use tinpack_testkit::generate;

use crate::support::builder;

const EARLIER: &[u8] = b"an earlier output";

/// A folder with a mesh file and an earlier output.
struct Site(TempDir);

impl Site {
    fn new() -> Self {
        let site = Self(tempfile::tempdir().unwrap());
        site.write_mesh(600);
        fs::write(site.path("out.tin"), EARLIER).unwrap();
        site
    }

    /// A terrain with holes whose coordinates fit no exact grid, and a quad, so that no stage
    /// idles.
    fn write_mesh(&self, vertices: usize) {
        let mut mesh = generate::eroded(generate::terrain(vertices, 9000, 1), 0.05, 1);
        mesh.points.iter_mut().for_each(|point| *point = point.map(|at| at / 3.0));
        let text = off_text(&mesh);
        let (rest, _) = text.trim_end().rsplit_once('\n').unwrap();
        fs::write(self.path("in.off"), format!("{rest}\n4 0 1 2 3\n")).unwrap();
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn spilling(&self) -> Builder {
        builder().miniature(400, Some(4000)).ids_out(self.path("ids.csv"))
    }

    fn build(&self, builder: &Builder) -> Result<Report> {
        builder.build([InputFile::new(self.path("in.off"))], self.path("out.tin"))
    }

    /// Stops a build when it first reports `stage`.
    fn interrupt(&self, builder: Builder, stage: &'static str) {
        let stopping = builder.progress(move |progress| {
            if progress.stage == stage { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let outcome = self.build(&stopping);
        assert!(matches!(outcome, Err(Error::Interrupted { .. })), "{stage}: {outcome:?}");
        assert_eq!(fs::read(self.path("out.tin")).unwrap(), EARLIER, "{stage}");
    }

    /// The blob and the ids, beside which nothing else may be left.
    fn outputs(&self) -> [Vec<u8>; 2] {
        assert_eq!(names_in(self.0.path()), ["ids.csv", "in.off", "out.tin"]);
        ["out.tin", "ids.csv"].map(|name| fs::read(self.path(name)).unwrap())
    }
}

#[test]
fn a_build_that_is_interrupted_at_any_stage_resumes_to_the_same_bytes() {
    let (site, seen) = (Site::new(), Arc::new(Mutex::new(Vec::new())));
    let log = Arc::clone(&seen);
    let watched = site.spilling().progress(move |progress| {
        let mut log = log.lock().unwrap();
        if !log.contains(&progress.stage) {
            log.push(progress.stage);
        }
        ControlFlow::Continue(())
    });
    let (whole, expected) = (site.build(&watched).unwrap(), site.outputs());
    let stages = seen.lock().unwrap().clone();
    assert!(stages.len() >= 12 && whole.resumed == 0, "{stages:?}");
    let mut reused = Vec::new();
    for &stage in &stages {
        let site = Site::new();
        site.interrupt(site.spilling(), stage);
        assert!(!site.path("ids.csv").exists());
        let report = site.build(&site.spilling().threads(2)).unwrap();
        assert!(site.outputs() == expected, "{stage}");
        assert_eq!((report.findings.len(), report.grid), (whole.findings.len(), whole.grid));
        reused.push(report.resumed);
    }
    assert!(reused[0] == 0 && reused[1] > 0 && reused.is_sorted(), "{stages:?} {reused:?}");
}

#[test]
fn a_changed_input_or_option_starts_afresh() {
    type Change = fn(&Site) -> Builder;
    let changes: [Change; 3] = [
        |site| site.spilling().piece_size(9),
        |site| site.spilling().precision(0.5),
        |site| {
            site.write_mesh(500);
            site.spilling()
        },
    ];
    for change in changes {
        let (site, fresh) = (Site::new(), Site::new());
        site.interrupt(site.spilling(), "linking");
        assert_eq!(site.build(&change(&site)).unwrap().resumed, 0);
        fresh.build(&change(&fresh)).unwrap();
        assert!(site.outputs() == fresh.outputs());
    }
}

#[test]
fn an_interrupted_build_that_fits_in_memory_leaves_nothing() {
    let site = Site::new();
    site.interrupt(builder(), "linking");
    assert_eq!(names_in(site.0.path()), ["in.off", "out.tin"]);
}

#[test]
fn a_build_resumes_from_a_temporary_folder_elsewhere() {
    let (site, elsewhere) = (Site::new(), tempfile::tempdir().unwrap());
    let spilling = site.spilling().temp_dir(elsewhere.path());
    site.interrupt(spilling.clone(), "linking");
    assert_eq!(names_in(site.0.path()), ["in.off", "out.tin"]);
    assert!(site.build(&spilling).unwrap().resumed > 0);
    assert_eq!(names_in(elsewhere.path()), [""; 0]);
}
