//! A blob that is not its source, because it was rounded, made from a raster or closed over a pole.
//! It is held to the source's points here, and then stands in for the source.

use tinpack::Blob;
use tinpack_testkit::Streamed;

use crate::answers::{Answers, rounded};
use crate::entry::Entry;

/// Such blobs have a folder of their own.
pub fn is_altered(entry: &Entry) -> bool {
    entry.blob.starts_with("altered/")
}

/// A mesh whose first face holds the north pole, and with it every point north of 85.
pub fn check_cap(blob: &Blob, source: &Streamed, answers: &mut Answers) {
    check(blob, source, answers);
    let mut locator = blob.locator().unwrap();
    let heights = source.faces[0].1.iter().map(|&corner| source.vertices[corner as usize].2[0]);
    let range = heights.clone().fold(f64::MAX, f64::min)..=heights.fold(f64::MIN, f64::max);
    let line = |nth: u32| {
        let point = [f64::from(nth / 5) * 15.0 - 180.0, f64::from(86 + nth % 5)];
        let found = locator.locate(point).unwrap().unwrap_or_else(|| panic!("{point:?}"));
        let z = found.value(0).unwrap();
        assert!(found.source_id() == Some(0) && range.contains(&z), "{z} at {point:?}");
        format!("{point:?} {} {}", found.face().0, (z * 1e4).round() / 1e4)
    };
    answers.part("point, face, z", (0..125).map(line));
}

/// Every point of the source is inside, and has its height within the blob's error.
pub fn check(blob: &Blob, source: &Streamed, answers: &mut Answers) {
    let error = blob.summary().unwrap().max_error.unwrap_or(0.0);
    let mut samples = source.vertices.clone();
    samples.sort_by(|a, b| a.1.partial_cmp(&b.1).unwrap());
    let mut locator = blob.locator().unwrap();
    let line = |(_, point, values): (u64, [f64; 2], Vec<f64>)| {
        let found = locator.locate(point).unwrap().unwrap_or_else(|| panic!("{point:?}"));
        let z = found.value(0).unwrap();
        assert!((z - values[0]).abs() <= error + 1e-5, "{z} for {values:?} at {point:?}");
        format!("{:?} {} {}", point.map(rounded), found.face().0, (z * 1e4).round() / 1e4)
    };
    answers.part("sample, face, z", samples.into_iter().map(line));
}
