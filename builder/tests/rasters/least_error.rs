//! Finding the least error that fits a size.

use std::path::PathBuf;

use tinpack::{Blob, Builder, Profile};

use crate::sheet::{Sheet, files, heights, hills, noise, save};

fn land() -> Sheet {
    Sheet::new([0.5; 2], [1.0; 2], [48, 40], hills)
}

fn auto(builder: &Builder, bytes: u64) -> Builder {
    builder.clone().max_error_auto(true).max_size(bytes)
}

/// The blob fits, and is the one that its error gives. One of a little less does not fit.
#[track_caller]
fn assert_least(paths: &[PathBuf], asked: &Builder, same: &Builder, limit: u64) -> (Blob, f64) {
    let (bytes, report) = auto(asked, limit).build_to_vec(files(paths, None)).unwrap();
    let error = report.least_error.unwrap();
    assert!(bytes.len() as u64 <= limit);
    assert!(bytes == same.build_to_vec(files(paths, Some(error))).unwrap().0);
    let finer = same.build_to_vec(files(paths, Some(0.8 * error)));
    assert!(finer.ok().is_none_or(|(bytes, _)| bytes.len() as u64 > limit));
    let blob = Blob::from_bytes(bytes).unwrap();
    assert_eq!(blob.summary().unwrap().max_error, Some(error));
    (blob, error)
}

#[test]
fn rasters_fit_in_any_profile_or_in_the_one_that_is_set() {
    let (whole, folder) = (land(), tempfile::tempdir().unwrap());
    let paths = save(folder.path(), &[whole.part([0; 2], [20, 40]), whole.part([20, 0], [28, 40])]);
    let (blob, least) = assert_least(&paths, &Builder::new(), &Builder::new().max_size(1600), 1600);
    whole.assert_in(&blob, least);
    for set in [Builder::new().profile(Profile::Chip), Builder::new().piece_size(30)] {
        let (blob, error) = assert_least(&paths, &set, &set, 1600);
        whole.assert_in(&blob, error);
        assert!(error > least);
    }
}

#[test]
fn a_projected_raster_fits() {
    let (sheet, folder) = (land(), tempfile::tempdir().unwrap());
    let paths = save(folder.path(), &[Sheet { first: [5e5, 4e6], ..sheet }]);
    let builder = Builder::new().from_crs("EPSG:32633").to_crs("EPSG:4326").profile(Profile::Chip);
    assert_least(&paths, &builder, &builder, 3000);
}

#[test]
fn points_fit_too() {
    let folder = tempfile::tempdir().unwrap();
    let place =
        |nth: u32| [1.0, 2.0].map(|axis| (4000.0 * noise([nth.into(), axis])).round() / 100.0);
    let mut points = Vec::from_iter((0..1500).map(place));
    points.sort_by(|a, b| a.partial_cmp(b).unwrap());
    points.dedup();
    let paths = [folder.path().join("a.xyz")];
    let line = |&[x, y]: &[f64; 2]| format!("{x} {y} {}\n", hills([x, y]));
    std::fs::write(&paths[0], String::from_iter(points.iter().map(line))).unwrap();
    let (blob, error) = assert_least(&paths, &Builder::new(), &Builder::new().max_size(2000), 2000);
    for (&at, z) in points.iter().zip(heights(&blob, &points)) {
        assert!((z - hills(at)).abs() <= error + 1e-9, "at {at:?}");
    }
}

#[test]
fn ample_room_loses_nothing_and_too_little_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let (paths, output) = (save(folder.path(), &[land()]), folder.path().join("a.tin"));
    let build = |builder: Builder| builder.build(files(&paths, None), &output);
    let refusal = build(auto(&Builder::new(), 100)).unwrap_err().to_string();
    assert!(refusal.contains("at any error") && refusal.contains("--max-size"), "{refusal}");
    let refusal = build(Builder::new().max_error_auto(true)).unwrap_err().to_string();
    assert!(refusal.contains("needs a size"), "{refusal}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    let report = build(auto(&Builder::new(), 1 << 20)).unwrap();
    assert_eq!((report.least_error, report.profile), (Some(0.0), Profile::Fast));
    land().assert_in(&Blob::open(&output).unwrap(), 0.0);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
