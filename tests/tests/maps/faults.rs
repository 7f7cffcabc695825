//! Storage that fails.

use std::cell::Cell;

use tinpack::{Blob, Direction, FeatureId, Map, QueryError};
use tinpack_core::{External, MIN_READ_BUFFER, Storage};
use tinpack_testkit::damage::Flaky;
use tinpack_testkit::maps::pie;
use tinpack_testkit::specimens::specimen;

/// Each kind of query, with its answer as text.
fn ask<S: Storage>(map: &Map<S>, query: usize, [x, y]: [f64; 2]) -> Result<String, QueryError> {
    let point = map.point(x, y);
    Ok(match query {
        0 => format!("{:?}", map.locate_all(point).take(3).collect::<Result<Vec<_>, _>>()?),
        1 => format!("{:?}", map.shoot(point, Direction::Up)?.map(|hit| (hit.y(), hit.y_fixed(3)))),
        2 => format!("{:?}", map.nearest_border(point, f64::INFINITY)?),
        3 => format!("{:?}", map.nearest_border_of(FeatureId(3), point, 1e5)?),
        _ => format!(
            "{:?}",
            (map.read_label(FeatureId(3), &mut [0; 9])?, map.source_id(FeatureId(3))?)
        ),
    })
}

#[test]
fn a_failure_at_any_read_is_a_read_error() {
    let (blob, fuse) = (Blob::from_bytes(specimen("polygons")).unwrap(), &Cell::new(None));
    let points = [pie(27).points_near_borders(3, 10.0, 1), vec![[0.0; 2], [45e4, 1500.0]]].concat();
    let mut failures = 0;
    for (query, &point) in (0..5).flat_map(|query| points.iter().map(move |point| (query, point))) {
        let expected = ask(&blob.map().unwrap(), query, point);
        for failing in 0.. {
            let mut buffer = [0; MIN_READ_BUFFER];
            let external = External::new(Flaky { bytes: blob.bytes(), fuse }, &mut buffer).unwrap();
            let map = Map::open(external.storage()).unwrap();
            fuse.set(Some(failing));
            let answer = ask(&map, query, point);
            if fuse.take().is_some() {
                assert_eq!(answer, expected);
                break;
            }
            assert_eq!(answer, Err(QueryError::Read));
            assert_eq!(ask(&map, query, point), expected);
            failures += 1;
        }
    }
    assert!(failures > 100, "{failures}");
}
