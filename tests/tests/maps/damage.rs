//! Any bytes, and storage that fails.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::hint::black_box;

use tinpack::{Blob, Builder, Direction, FeatureId, Map, QueryError};
use tinpack_core::{External, MIN_READ_BUFFER, Storage};
use tinpack_testkit::damage::{Flaky, repair_checksums};
use tinpack_testkit::maps::{PlainMap, pie, rectangle};

/// A crowded cell, an overlap, labels and source ids.
fn polygons() -> (Blob, Vec<[f64; 2]>) {
    let mut plain = pie(27);
    plain.features[3].polygons.push(vec![rectangle([4e5, 1e3], [5e5, 2e3])]);
    let points = [plain.points_near_borders(3, 10.0, 1), vec![[0.0; 2], [45e4, 1500.0]]].concat();
    (plain.pack(&Builder::new().label("name").keep_ids(true).precision(1000.0)).0, points)
}

fn lines() -> (Blob, Vec<[f64; 2]>) {
    let plain =
        PlainMap::of_lines((0..20).map(|y| vec![[170.0, y.into()], [-170.0, f64::from(2 * y)]]));
    (plain.pack(&Builder::new().lonlat(true)).0, vec![[175.0, 3.0], [-170.0, 8.0]])
}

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

fn verify(bytes: &[u8]) -> Result<(), String> {
    let blob = Blob::from_bytes(bytes.to_vec()).map_err(|error| error.to_string())?;
    blob.verify().map_err(|error| error.to_string())
}

#[test]
fn every_cut_and_every_flip_is_survived_and_rejected() {
    let mut said = BTreeSet::new();
    for (blob, points) in [polygons(), lines()] {
        let sound = blob.bytes();
        assert!(
            (0..sound.len())
                .all(|len| Map::open(&sound[..len]).is_err() && verify(&sound[..len]).is_err())
        );
        for bit in 0..8 * sound.len() {
            let mut bytes = sound.to_vec();
            bytes[bit / 8] ^= 1 << (bit % 8);
            if let Ok(map) = Map::open(&bytes[..]) {
                let point = points[bit % points.len()];
                (0..5).for_each(|query| drop(black_box(ask(&map, query, point))));
            }
            assert!(verify(&bytes).is_err(), "bit {bit}");
            repair_checksums(&mut bytes);
            said.extend(verify(&bytes).err());
        }
    }
    let sections = ["Mesh", "Cells", "Lists", "Tree", "Directory"]
        .map(|name| format!("section {name}: it does not"));
    let others =
        ["two segments cross", "borders disagree", "an overlap is wrong", "its sides or its ends"];
    for complaint in sections.iter().map(String::as_str).chain(others) {
        assert!(said.iter().any(|line| line.contains(complaint)), "{complaint}");
    }
}

#[test]
fn a_failure_at_any_read_is_a_read_error() {
    let ((blob, points), fuse) = (polygons(), &Cell::new(None));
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
