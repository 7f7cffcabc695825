//! Real maps against brute force on their source geometry, and their sizes.

use tinpack::read::InputFile;
use tinpack::{Builder, Direction};
use tinpack_testkit::corpus;
use tinpack_testkit::maps::{self, PlainMap, bounds, distance};

use crate::assert_holds;

/// Reads a file, and checks its counts of features and points.
fn read(file: &str, counts: [usize; 2]) -> Option<PlainMap> {
    let plain = PlainMap::read(InputFile::new(corpus(&format!("polygons/{file}"))?));
    let paths = plain.features.iter().flat_map(|it| it.polygons.iter().flatten().chain(&it.lines));
    assert_eq!([plain.features.len(), paths.map(Vec::len).sum()], counts);
    Some(plain)
}

/// Returns the blob's length.
fn assert_agrees(plain: &PlainMap, builder: Builder, field: &str) -> u64 {
    let (blob, report) = plain.pack(&builder.label(field));
    let (map, margin) =
        (blob.map().unwrap(), report.grid.largest_displacement + report.grid.step / 1000.0);
    let boxes =
        Vec::from_iter(plain.features.iter().map(|it| bounds(maps::segments(it).flatten())));
    let near =
        [4.0, 3000.0].map(|steps| plain.points_near_borders(400, steps * report.grid.step, 2));
    let (mut compared, mut hits) = (0, 0);
    for point in [plain.uniform_points(400, 1), near.concat()].concat() {
        let in_box = |&feature: &usize| {
            let [min, max] = boxes[feature];
            (0..2)
                .all(|axis| min[axis] - margin <= point[axis] && point[axis] <= max[axis] + margin)
        };
        let candidates: Vec<usize> = (0..boxes.len()).filter(in_box).collect();
        let mut segments = candidates.iter().flat_map(|&it| maps::segments(&plain.features[it]));
        let level = |[a, b]: &[[f64; 2]; 2]| {
            a[1].min(b[1]) - margin <= point[1] && point[1] <= a[1].max(b[1]) + margin
        };
        if segments.any(|segment| level(&segment) && distance(segment, point) <= margin) {
            continue;
        }
        let holding =
            candidates.into_iter().filter(|&it| plain.holds(it, point)).map(|it| it as u64);
        assert_holds(&blob, plain, point, &Vec::from_iter(holding), margin);
        compared += 1;
        if let Some(feature) = map.locate(map.point(point[0], point[1])).unwrap() {
            let label = (field.to_owned(), map.label(feature).unwrap().unwrap().to_owned());
            assert!(plain.features[feature.0 as usize].properties.contains(&label));
            hits += 1;
        }
    }
    assert!(compared > 1000 && hits > 400, "{compared} {hits}");
    if report.vertices < 100_000 {
        blob.verify().unwrap();
    }
    report.sizes.bytes
}

#[test]
fn countries() {
    let Some(coarse) = read("ne_110m_admin_0_countries.geojson", [177, 10_654]) else { return };
    assert_agrees(&coarse, Builder::new(), "NAME");
    let Some(fine) = read("ne_50m_admin_0_countries.geojson", [242, 99_613]) else { return };
    assert!(assert_agrees(&fine, Builder::new(), "NAME") <= 270_000);
    assert_agrees(&fine, Builder::new().lonlat(true), "NAME");
}

#[test]
fn counties() {
    let Some(plain) = read("cb_2016_us_county_500k.shp", [3233, 1_039_365]) else { return };
    assert!(assert_agrees(&plain, Builder::new().precision(1e-6), "NAME") <= 3_000_000);
}

#[test]
fn time_zones() {
    let Some(plain) = read("tz_world.json.gz", [27_734, 2_115_634]) else { return };
    assert!(assert_agrees(&plain, Builder::new().precision(1e-5), "TZID") <= 7_000_000);
}

#[test]
fn taxi_zones_and_airspace() {
    let Some(zones) = read("nyc_taxi_zones.shp", [263, 98_192]) else { return };
    assert!(zones.crs.as_ref().unwrap().starts_with("PROJCS["));
    assert_agrees(&zones, Builder::new(), "zone");
    let Some(airspace) = read("airspace_ansps_ace_406.geojson", [525, 121_636]) else { return };
    assert_agrees(&airspace, Builder::new(), "code");
}

#[test]
fn rivers() {
    let Some(plain) = read("ne_50m_rivers_lines.geojson", [462, 25_641]) else { return };
    let (blob, report) = plain.pack(&Builder::new());
    blob.verify().unwrap();
    let (map, moved) = (blob.map().unwrap(), report.grid.largest_displacement);
    for point in [plain.uniform_points(200, 1), plain.points_near_borders(200, 1e-4, 2)].concat() {
        for direction in [Direction::Up, Direction::Down] {
            let hit = map.shoot(map.point(point[0], point[1]), direction).unwrap();
            let expected = plain.shoot(point, direction);
            assert_eq!(hit.is_some(), expected.is_some());
            if let Some((hit, y)) = hit.zip(expected) {
                // On a steep segment, a small move changes y a lot.
                let mut own = maps::segments(&plain.features[hit.feature.0 as usize]);
                let both = |it| [y, hit.y()].iter().all(|&y| distance(it, [point[0], y]) <= moved);
                assert!(own.any(both), "{point:?}");
            }
        }
    }
}
