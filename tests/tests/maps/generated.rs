//! Generated maps against brute force.

use fastrand::Rng;
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Direction};
use tinpack_testkit::maps::{self, PlainMap, distance, pie, scribble, strips, zigzag};
use tinpack_testkit::seeds;

use crate::{assert_holds, features_at};

const DIRECTIONS: [Direction; 2] = [Direction::Up, Direction::Down];

/// Every whole and half point up to a little past `side`.
fn lattice(side: i32) -> impl Iterator<Item = [f64; 2]> {
    let along = move || (-1..=2 * side + 1).map(|at| f64::from(at) / 2.0);
    along().flat_map(move |x| along().map(move |y| [x, y]))
}

/// The features whose closure has a point. Borders must run along the axes and the diagonals.
fn touching(plain: &PlainMap, [x, y]: [f64; 2]) -> Vec<u64> {
    let nudges = [[2, 1], [1, 2], [-1, 2], [-2, 1], [-2, -1], [-1, -2], [1, -2], [2, -1]];
    let near = nudges.map(|[dx, dy]| [x + f64::from(dx) / 64.0, y + f64::from(dy) / 64.0]);
    let holds = |&feature: &usize| near.iter().any(|&point| plain.holds(feature, point));
    (0..plain.features.len()).filter(holds).map(|feature| feature as u64).collect()
}

fn builder(seed: u64) -> Builder {
    Builder::new().piece_size([1, 3, 32][seed as usize % 3]).label("name")
}

#[test]
fn tangles_that_cross_on_the_grid_are_answered_exactly_on_borders_too() {
    for seed in seeds(36) {
        let (mut rng, side) = (Rng::with_seed(seed), 12 + 8 * (seed as i32 % 4));
        let rings = |_| (0..rng.usize(1..3)).map(|_| zigzag(&mut rng, 8, side)).collect();
        let plain = PlainMap::of_polygons((0..1 + seed % 36 / 3).map(rings));
        // A finer grid lets the cells split.
        let (blob, report) =
            plain.pack(&builder(seed).precision(if seed % 2 == 0 { 1.0 } else { 0.01 }));
        blob.verify().unwrap();
        assert_eq!(report.grid.largest_displacement, 0.0);
        for point in lattice(side) {
            assert_eq!(
                features_at(&blob, point),
                touching(&plain, point),
                "seed {seed}, {point:?}"
            );
        }
    }
}

#[test]
fn tangles_that_are_snapped_are_right_beyond_the_reported_distance() {
    let mut compared = 0;
    for seed in seeds(120) {
        let (mut rng, side) = (Rng::with_seed(seed), [6, 30, 1000, u32::MAX][seed as usize % 4]);
        let plain = PlainMap::of_polygons((0..5).map(|_| vec![scribble(&mut rng, 7, side)]));
        let (blob, report) =
            plain.pack(&if seed % 5 == 0 { builder(seed) } else { builder(seed).precision(1.0) });
        blob.verify().unwrap();
        let moved = report.grid.largest_displacement;
        assert!(moved <= report.grid.step * 0.7072);
        let near = plain.points_near_borders(150, 3.0 * report.grid.step, seed);
        for point in plain.uniform_points(150, seed).into_iter().chain(near) {
            if plain
                .segments()
                .all(|segment| distance(segment, point) > moved + report.grid.step / 100.0)
            {
                let holding = (0..5).filter(|&feature| plain.holds(feature as usize, point));
                let moved = moved * 1.001;
                assert_holds(&blob, &plain, point, &Vec::from_iter(holding), moved);
                compared += 1;
            }
        }
    }
    assert!(compared > 20_000, "{compared}");
}

fn assert_shoots(plain: &PlainMap, blob: &Blob, point: [f64; 2]) {
    let map = blob.map().unwrap();
    for direction in DIRECTIONS {
        let hit = map.shoot(map.point(point[0], point[1]), direction).unwrap();
        let expected = plain.shoot(point, direction);
        assert_eq!(hit.is_some(), expected.is_some(), "{point:?} {direction:?}");
        if let Some((hit, y)) = hit.zip(expected) {
            assert!((hit.y() - y).abs() < 1e-6, "{point:?} {direction:?}: {hit:?}, not {y}");
            let mut own = maps::segments(&plain.features[hit.feature.0 as usize]);
            assert!(own.any(|segment| distance(segment, [point[0], y]) < 1e-6));
        }
    }
}

#[test]
fn rays_meet_vertical_segments_shared_ends_and_crossings_exactly() {
    for seed in seeds(24) {
        let (mut rng, side) = (Rng::with_seed(seed), 10 + 10 * (seed as i32 % 4));
        let plain = PlainMap::of_lines((0..1 + seed % 24 * 2).map(|_| zigzag(&mut rng, 3, side)));
        let (blob, _) = plain.pack(&builder(seed));
        blob.verify().unwrap();
        lattice(side).for_each(|point| assert_shoots(&plain, &blob, point));
    }
}

#[test]
fn rays_among_polygons_meet_their_borders() {
    for plain in [pie(200), strips(100)] {
        let (blob, _) = plain.pack(&Builder::new());
        let points =
            plain.points_near_borders(300, 9.0, 1).into_iter().map(|at| at.map(f64::round));
        points
            .chain(plain.segments().flatten())
            .for_each(|point| assert_shoots(&plain, &blob, point));
    }
}

#[test]
fn the_nearest_line_is_that_of_brute_force() {
    for seed in seeds(9) {
        let mut rng = Rng::with_seed(seed);
        let plain = PlainMap::of_lines((0..60).map(|_| zigzag(&mut rng, 5, 400)));
        let (blob, _) = plain.pack(&builder(seed).precision(0.01));
        let map = blob.map().unwrap();
        for [x, y] in plain.uniform_points(200, seed) {
            let point = [3.0 * x - 400.0, y];
            let least =
                plain.segments().map(|segment| distance(segment, point)).fold(f64::MAX, f64::min);
            let within = |reach| map.nearest_border(map.point(point[0], y), reach).unwrap();
            let border = within(f64::INFINITY).unwrap();
            assert!((border.distance_squared.sqrt() - least).abs() < 1e-8);
            assert!(within(least + 1e-6).is_some() && within(least - 1e-6).is_none());
            let mut own = maps::segments(&plain.features[border.feature.0 as usize]);
            assert!(own.any(|segment| distance(segment, point) < least + 1e-8));

            let (at, micro) = (map.point(point[0], y), (least * 1e6) as i64);
            let fixed = |reach| map.nearest_border_fixed(at, reach, 6).unwrap();
            assert!(
                (fixed(i64::MAX).unwrap().distance as f64 - least * 1e6).abs()
                    < 0.6 + least / 100.0
            );
            assert!(fixed(micro + 9).is_some() && fixed(micro - 9).is_none());
            let own = maps::segments(&plain.features[7]).map(|segment| distance(segment, point));
            let seventh = map.nearest_border_of_fixed(tinpack::FeatureId(7), at, i64::MAX, 3);
            let seventh = seventh.unwrap().unwrap().distance as f64;
            assert!((seventh - own.fold(f64::MAX, f64::min) * 1e3).abs() < 0.52);
        }
    }
}

#[test]
fn fans_and_slivers_cost_a_logarithm() {
    for shape in [pie, strips] {
        let [small, large] = [300, 4800].map(|count| {
            let plain = shape(count);
            let lines =
                PlainMap::of_lines(plain.features.iter().map(|it| it.polygons[0][0].clone()));
            let ((blob, report), (of_lines, _)) =
                (plain.pack(&Builder::new()), lines.pack(&Builder::new()));
            let near = plain
                .points_near_borders(200, 5.0, 2)
                .into_iter()
                .map(|at| at.map(|it| it.round() + 0.25));
            for point in near.map(|[x, y]| [x, y + 0.125]) {
                let holding = (0..report.faces).filter(|&it| plain.holds(it as usize, point));
                assert_eq!(features_at(&blob, point), Vec::from_iter(holding));
                assert_shoots(&lines, &of_lines, point);
            }
            for (feature, rings) in (0..).zip(&plain.features) {
                let corner = rings.polygons[0][0][1];
                assert!(features_at(&blob, corner).contains(&feature));
            }
            assert!(report.sizes.bytes < 1500 * u64::from(count), "{:?}", report.sizes);
            [blob, of_lines].map(|blob| blob.map().unwrap().worst_case().unwrap())
        });
        for (small, large) in small.into_iter().zip(large) {
            assert!(
                large.pieces <= 16 && large.comparisons <= small.comparisons + 20,
                "{small:?} {large:?}"
            );
        }
    }
    let (blob, report) = pie(300).pack(&Builder::new());
    assert_eq!(features_at(&blob, [0.0; 2]), Vec::from_iter(0..report.faces));
}

#[test]
fn an_exported_map_builds_the_same_blob_and_has_simple_rings_wound_as_geojson_asks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("map.geojson");
    for seed in seeds(30) {
        let mut rng = Rng::with_seed(seed);
        let mut path_of = |_| zigzag(&mut rng, 9, 20);
        let mut plain = match seed % 3 {
            0 => PlainMap::of_lines((0..4).map(path_of)),
            _ => PlainMap::of_polygons((0..4).map(|_| (0..3).map(&mut path_of).collect())),
        };
        plain.crs = Some("a \"made-up\" system".to_owned());
        let options = builder(2).precision(1.0).keep_ids(true);
        let (blob, _) = plain.pack(&options);
        blob.export(&path).unwrap();
        let again = PlainMap::read(InputFile::new(&path));
        assert_eq!(again.pack(&options).0.bytes(), blob.bytes(), "seed {seed}");
        for rings in again.features.iter().flat_map(|feature| &feature.polygons) {
            for (number, ring) in rings.iter().enumerate() {
                let area: f64 =
                    ring.windows(2).map(|it| it[0][0] * it[1][1] - it[0][1] * it[1][0]).sum();
                assert_eq!(area > 0.0, number == 0);
                assert!((1..ring.len()).all(|at| !ring[at + 1..].contains(&ring[at])));
            }
        }
    }
}
