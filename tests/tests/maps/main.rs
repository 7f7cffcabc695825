//! Maps of polygons and of lines, from source to answer.

mod cases;
mod corpus;
mod faults;
mod generated;

use tinpack::{Blob, Dirt, Report};

/// Every feature at a point, checked against the other ways to ask.
fn features_at(blob: &Blob, [x, y]: [f64; 2]) -> Vec<u64> {
    let map = blob.map().unwrap();
    let point = map.point(x, y);
    let all: Vec<_> = map.locate_all(point).map(Result::unwrap).collect();
    assert_eq!(map.locate(point).unwrap(), all.first().copied());
    assert!(all.iter().all(|&feature| map.contains(feature, point).unwrap()));
    all.into_iter().map(|feature| feature.0).collect()
}

fn dirt(report: &Report) -> Vec<(Dirt, u64)> {
    report.findings.iter().map(|finding| (finding.dirt, finding.count)).collect()
}
