//! Maps of polygons and of lines, from source to answer.

mod cases;
mod corpus;
mod faults;
mod generated;

use tinpack::{Blob, Dirt, Report};
use tinpack_testkit::maps::{self, PlainMap};

/// Every feature at a point, checked against the other ways to ask.
fn features_at(blob: &Blob, [x, y]: [f64; 2]) -> Vec<u64> {
    let map = blob.map().unwrap();
    let point = map.point(x, y);
    let all: Vec<_> = map.locate_all(point).map(Result::unwrap).collect();
    assert_eq!(map.locate(point).unwrap(), all.first().copied());
    assert!(all.iter().all(|&feature| map.contains(feature, point).unwrap()));
    all.into_iter().map(|feature| feature.0).collect()
}

/// Checks that a point is in the features `holding` it. It may be in another only if it is within
/// that one's rim, which reaches from a border that has itself `moved` as far.
fn assert_holds(blob: &Blob, plain: &PlainMap, point: [f64; 2], holding: &[u64], moved: f64) {
    let mut found = features_at(blob, point);
    found.retain(|feature| {
        let mut borders = maps::segments(&plain.features[*feature as usize]);
        holding.contains(feature) || borders.all(|it| maps::distance(it, point) > 2.0 * moved)
    });
    assert_eq!(found, holding, "{point:?}");
}

fn dirt(report: &Report) -> Vec<(Dirt, u64)> {
    report.findings.iter().map(|finding| (finding.dirt, finding.count)).collect()
}
