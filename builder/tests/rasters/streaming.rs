//! Tiles, files, budgets and clusters leave no trace in the mesh.

use std::ops::ControlFlow;

use tinpack::{Blob, Builder, Error, Layout};

use crate::sheet::{Sheet, build, files, hills, noise, save, small_tiles, try_build};

fn land(size: [usize; 2]) -> Sheet {
    Sheet::new([0.25, 0.5], [1.0, 1.5], size, hills)
}

#[test]
fn every_cell_is_within_the_error_across_tiles() {
    let whole = land([50, 41]);
    let floats =
        Sheet::new([7.1, -3.3], [1.0 / 3.0; 2], [40, 35], |at| hills(at) / 7.0 + noise(at));
    for (sheet, error) in
        [(&whole, 0.0), (&whole, 1.0), (&whole, 4.0), (&floats, 0.3), (&whole, 500.0)]
    {
        let (blob, _) = build(&small_tiles(), std::slice::from_ref(sheet), Some(error));
        sheet.assert_in(&blob, error);
        assert_eq!(blob.summary().unwrap().max_error, Some(error));
    }
    whole.assert_in(&build(&small_tiles(), std::slice::from_ref(&whole), None).0, 0.0);
}

#[test]
fn gaps_keep_their_shape_on_the_sides_and_corners_of_tiles() {
    for share in [0.02, 0.2, 0.6] {
        let mut sheet = land([65, 49]);
        let corners = [0, 64, 16 * 65 + 16, 16 * 65 + 32, 32 * 65 + 48, 48 * 65];
        for (cell, z) in sheet.heights.iter_mut().enumerate() {
            if corners.contains(&cell) || noise([cell as f64, share]) < share {
                *z = f64::NAN;
            }
        }
        for error in [None, Some(3.0)] {
            let (blob, _) = build(&small_tiles(), std::slice::from_ref(&sheet), error);
            sheet.assert_in(&blob, error.unwrap_or(0.0));
        }
    }
}

#[test]
fn a_plane_keeps_its_corners_alone() {
    let plane = Sheet::new([0.0; 2], [1.0; 2], [50, 50], |[x, y]| (x + 3.0 * y) / 10.0);
    assert_eq!(build(&small_tiles(), &[plane], Some(0.0)).1.vertices, 4);
}

#[test]
fn a_step_for_z_is_spent_within_the_error() {
    let sheet = land([30, 30]);
    for (step, recorded) in [(3.0, 2.0), (10.0, 7.0)] {
        let builder = small_tiles().column_precision("z", step);
        let (blob, _) = build(&builder, std::slice::from_ref(&sheet), Some(2.0));
        assert_eq!(blob.summary().unwrap().max_error, Some(recorded));
        sheet.assert_in(&blob, recorded);
    }
}

#[test]
fn a_mark_for_no_data_is_warned_of_or_makes_a_gap() {
    let mut sheet = land([30, 30]);
    sheet.heights[100] = -9999.0;
    let (_, report) = try_build(&small_tiles(), std::slice::from_ref(&sheet), Some(10.0)).unwrap();
    assert!(report.findings[0].to_string().contains("--nodata z=-9999"));
    let declared =
        try_build(&small_tiles().nodata(-9999.0), std::slice::from_ref(&sheet), Some(10.0));
    sheet.heights[100] = f64::NAN;
    sheet.assert_in(&Blob::from_bytes(declared.unwrap().0).unwrap(), 10.0);
}

#[test]
fn another_layout_keeps_the_error() {
    let sheet = land([30, 30]);
    let built = try_build(
        &Builder::new().layout(Layout::Implicit),
        std::slice::from_ref(&sheet),
        Some(2.0),
    );
    sheet.assert_in(&Blob::from_bytes(built.unwrap().0).unwrap(), 2.0);
}

/// Four parts out of order, two of which share a column.
fn parts(whole: &Sheet) -> [Sheet; 4] {
    [([20, 13], [30, 28]), ([0, 0], [21, 13]), ([0, 13], [20, 28]), ([20, 0], [30, 13])]
        .map(|(first, size)| whole.part(first, size))
}

#[test]
fn the_bytes_depend_on_no_cut_budget_thread_or_cluster() {
    let (whole, folder) = (land([50, 41]), tempfile::tempdir().unwrap());
    let (paths, output) = (save(folder.path(), &parts(&whole)), folder.path().join("a.tin"));
    for error in [None, Some(2.0)] {
        let (expected, _) = try_build(&small_tiles(), std::slice::from_ref(&whole), error).unwrap();
        let spilling = Builder::new().miniature(128, Some(4096)).threads(3);
        spilling.build(files(&paths, error), &output).unwrap();
        assert!(std::fs::read(&output).unwrap() == expected);
        // Each round runs backwards, and then its first task again.
        let run = |name: &String| spilling.run_task(files(&paths, error), &output, 3, name);
        let log = std::sync::Mutex::new(Vec::new());
        let scheduler = |names: Vec<String>| {
            log.lock().unwrap().extend(names.clone());
            names.iter().rev().chain(names.first()).try_for_each(run)
        };
        spilling.drive(files(&paths, error), &output, 3, &scheduler).unwrap();
        assert!(std::fs::read(&output).unwrap() == expected);
        let log = log.into_inner().unwrap();
        assert!(
            ["task.raster.cells.2", "task.raster.16.2"].iter().all(|&it| log.contains(&it.into()))
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 5);
    }
}

#[test]
fn an_interrupted_build_resumes() {
    let (whole, folder) = (land([50, 41]), tempfile::tempdir().unwrap());
    let (paths, output) = (save(folder.path(), &parts(&whole)), folder.path().join("a.tin"));
    let spilling = Builder::new().miniature(128, Some(4096));
    let stopping = spilling.clone().progress(|progress| match progress.stage {
        "thinning" => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    let stopped = stopping.build(files(&paths, Some(2.0)), &output);
    assert!(matches!(stopped, Err(Error::Interrupted { work_dir: Some(_), .. })));
    assert!(spilling.build(files(&paths, Some(2.0)), &output).unwrap().resumed > 0);
    whole.assert_in(&Blob::open(&output).unwrap(), 2.0);
    assert_eq!(folder.path().read_dir().unwrap().count(), 5);
}

#[test]
fn rasters_far_apart_cost_nothing_for_the_ground_between() {
    let sheets = [[0.0; 2], [3e6, -2e6]].map(|first| Sheet::new(first, [1.0; 2], [20, 20], hills));
    let blob = Blob::from_bytes(try_build(&small_tiles(), &sheets, Some(2.0)).unwrap().0).unwrap();
    sheets.iter().for_each(|sheet| sheet.assert_in(&blob, 2.0));
}
