//! Committed blobs of maps still open whole.

use std::path::Path;

use tinpack::read::InputFile;
use tinpack::{Blob, Direction};
use tinpack_testkit::maps::PlainMap;

use crate::features_at;

fn golden(name: &str) -> (PlainMap, Blob) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("golden/maps");
    let blob = Blob::open(folder.join(format!("v1-{name}.tin"))).unwrap();
    blob.verify().unwrap();
    (PlainMap::read(InputFile::new(folder.join(format!("{name}.geojson")))), blob)
}

#[test]
fn committed_polygons_answer_as_brute_force_does() {
    let (plain, blob) = golden("polygons");
    let map = blob.map().unwrap();
    for point in [plain.uniform_points(500, 1), plain.points_near_borders(500, 1.0, 2)].concat() {
        let holding = (0..plain.features.len()).filter(|&it| plain.holds(it, point));
        assert_eq!(features_at(&blob, point), Vec::from_iter(holding.map(|it| it as u64)));
        if let Some(feature) = map.locate(map.point(point[0], point[1])).unwrap() {
            assert_eq!(
                map.label(feature).unwrap().unwrap(),
                plain.features[feature.0 as usize].properties[0].1
            );
            assert_eq!(map.source_id(feature), Ok(Some(feature.0)));
        }
    }
}

#[test]
fn committed_lines_answer_as_brute_force_does() {
    let (plain, blob) = golden("lines");
    let map = blob.map().unwrap();
    for [x, y] in plain.uniform_points(500, 1) {
        let hit = map.shoot(map.point(x - 360.0, y), Direction::Down).unwrap();
        let digits = |y: f64| (y * 1e5).round();
        assert_eq!(
            hit.map(|hit| digits(hit.y())),
            plain.shoot([x, y], Direction::Down).map(digits)
        );
    }
}
