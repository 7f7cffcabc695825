//! Small maps that break other tools, and the contracts of a build.

use tinpack::{Builder, Direction, Dirt, Error, FeatureId, Profile, QueryError};
use tinpack_testkit::maps::{PlainMap, pie, rectangle};

use crate::{dirt, features_at};

#[test]
fn a_point_on_a_shared_border_has_an_owner_and_the_border_is_stored_once() {
    let halves = [rectangle([0.0, 50.0], [7.5, 60.0]), rectangle([7.5, 50.0], [15.0, 60.0])];
    let (blob, report) =
        PlainMap::of_polygons(halves.map(|ring| vec![ring])).pack(&Builder::new().strict(true));
    assert_eq!(features_at(&blob, [7.5, 54.5]), [0, 1]);
    assert_eq!(features_at(&blob, [15.0, 60.0]), [1]);
    assert_eq!(features_at(&blob, [15.000_000_001, 60.0]), [0u64; 0]);
    assert_eq!(features_at(&blob, [f64::NAN, 55.0]), [0u64; 0]);
    assert_eq!((report.faces, report.vertices), (2, 6));
    assert!(blob.summary().unwrap().counts.contains(&("segments", 7)));
}

#[test]
fn points_typed_on_a_slanted_border_far_from_zero_are_in_both() {
    let [a, b] = [[500_000.1, 6_000_000.2], [500_010.4, 6_000_007.9]];
    let sides = [[a[0], b[1]], [b[0], a[1]]].map(|apex| vec![vec![a, b, apex, a]]);
    let (blob, _) = PlainMap::of_polygons(sides).pack(&Builder::new());
    let map = blob.map().unwrap();
    for part in 0..=1000 {
        let point = map.point_fixed(5_000_001_000 + 103 * part, 60_000_002_000 + 77 * part, 4);
        assert_eq!(map.locate_all(point).count(), 2, "{part}");
    }
}

#[test]
fn a_gap_between_borders_is_outside_and_has_a_nearest_neighbour() {
    let east = vec![[1.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.01, 0.5], [1.0, 0.0]];
    let plain = PlainMap::of_polygons([vec![rectangle([0.0; 2], [1.0; 2])], vec![east]]);
    let (blob, _) = plain.pack(&Builder::new());
    let map = blob.map().unwrap();
    for (x, feature) in [(1.002, 0), (1.008, 1)] {
        assert_eq!(features_at(&blob, [x, 0.5]), [0u64; 0]);
        let border = map.nearest_border(map.point(x, 0.5), 0.003).unwrap().unwrap();
        assert_eq!(border.feature, FeatureId(feature));
        assert!((border.distance_squared.sqrt() - 0.002).abs() < 1e-6);
        assert_eq!(map.nearest_border(map.point(x, 0.5), 0.001), Ok(None));
    }
}

#[test]
fn a_square_inside_a_square_is_in_both_and_has_its_own_margin() {
    let squares = [rectangle([0.0; 2], [10.0; 2]), rectangle([4.0; 2], [6.0; 2])];
    let plain = PlainMap::of_polygons(squares.map(|ring| vec![ring]));
    let (blob, report) = plain.pack(&Builder::new().label("NAME"));
    assert_eq!(features_at(&blob, [5.0, 5.0]), [0, 1]);
    assert_eq!(features_at(&blob, [3.0, 5.0]), [0]);
    assert_eq!(dirt(&report), [(Dirt::OverlappingFeature, 1)]);
    let map = blob.map().unwrap();
    assert_eq!(map.label(FeatureId(1)), Ok(Some("f1")));
    assert_eq!(map.read_label(FeatureId(0), &mut [0; 8]), Ok(Some("f0")));
    assert_eq!(map.read_label(FeatureId(0), &mut [0; 1]), Err(QueryError::Workspace));
    assert_eq!(map.label(FeatureId(2)), Err(QueryError::OutOfRange));
    let margin = |feature| map.nearest_border_of(FeatureId(feature), map.point(3.0, 5.0), 9.0);
    assert_eq!([0, 1].map(|it| margin(it).unwrap().unwrap().distance_squared), [9.0, 1.0]);
    assert!(matches!(Builder::new().strict(true).build_to_vec([&plain]), Err(Error::Dirty(_))));
}

#[test]
fn segments_that_almost_coincide_are_noded() {
    let lines = [
        vec![[0.0, 0.0], [10.0, 1.0]],
        vec![[1.0, 0.100_000_000_1], [9.0, 0.899_999_999_9]],
        vec![[5.0, -1.0], [5.000_000_1, 2.0]],
        vec![[0.0, 1.0], [10.0, 0.0]],
    ];
    let plain = PlainMap::of_lines(lines);
    let (blob, report) = plain.pack(&Builder::new());
    blob.verify().unwrap();
    assert!(dirt(&report).iter().any(|&(dirt, _)| dirt == Dirt::Crossing));
    assert!(report.grid.largest_displacement < report.grid.step);
    let map = blob.map().unwrap();
    let hit = map.shoot(map.point(8.0, 0.5), Direction::Down).unwrap().unwrap();
    assert_eq!((hit.feature, hit.y_fixed(6)), (FeatureId(3), Ok(200_000)));
    assert_eq!(map.locate(map.point(8.0, 0.5)), Err(QueryError::WrongKind));
}

#[test]
fn untidy_rings_give_the_blob_of_tidy_ones() {
    let (shell, hole) = (rectangle([0.0; 2], [9.0; 2]), rectangle([3.0; 2], [6.0; 2]));
    let (tidy, _) =
        PlainMap::of_polygons([vec![shell.clone(), hole.clone()]]).pack(&Builder::new());
    let twice = shell.iter().rev().flat_map(|&point| [point; 2]).collect();
    let (untidy, report) =
        PlainMap::of_polygons([vec![hole[..4].to_vec(), twice]]).pack(&Builder::new());
    assert_eq!(untidy.bytes(), tidy.bytes());
    assert_eq!(dirt(&report), [(Dirt::OpenRing, 1), (Dirt::RepeatedPoint, 5)]);
    assert_eq!([[1.0; 2], [3.0; 2], [4.0; 2]].map(|at| features_at(&tidy, at).len()), [1, 1, 0]);
}

#[test]
fn a_crossing_off_a_coarse_grid_refines_it() {
    let bow = PlainMap::of_polygons([vec![vec![
        [0.0, 0.0],
        [1.0, 1.0],
        [1.0, 0.0],
        [0.0, 1.0],
        [0.0, 0.0],
    ]]]);
    let (blob, report) = bow.pack(&Builder::new());
    assert_eq!(dirt(&report), [(Dirt::Crossing, 1)]);
    assert_eq!(report.grid.largest_displacement, 0.0);
    let points = [[0.49, 0.5], [0.5, 0.5], [0.51, 0.5], [0.5, 0.51]];
    assert_eq!(points.map(|at| features_at(&blob, at).len()), [1, 1, 1, 0]);
}

#[test]
fn parts_of_one_feature_that_overlap_are_one_area() {
    let mut plain =
        PlainMap::of_polygons([vec![rectangle([0.0; 2], [4.0; 2])], vec![vec![[9.0; 2]]]]);
    plain.features[0].polygons.push(vec![rectangle([2.0; 2], [6.0; 2])]);
    plain.features[1].lines.push(vec![[0.0; 2], [9.0; 2]]);
    let (blob, report) = plain.pack(&Builder::new());
    assert_eq!(features_at(&blob, [3.0; 2]), [0]);
    assert_eq!(report.vertices, 8);
    assert_eq!(dirt(&report), [(Dirt::Crossing, 2), (Dirt::EmptyFeature, 1), (Dirt::StrayLine, 1)]);
}

#[test]
fn a_map_of_nothing_holds_nothing() {
    let (blob, _) = PlainMap::default().pack(&Builder::new());
    blob.verify().unwrap();
    let map = blob.map().unwrap();
    assert_eq!(features_at(&blob, [0.0; 2]), [0u64; 0]);
    assert_eq!(map.shoot(map.point(0.0, -1.0), Direction::Up), Ok(None));
    assert_eq!(map.nearest_border(map.point(0.0, 0.0), f64::INFINITY), Ok(None));
}

#[test]
fn longitudes_wrap_at_the_seam() {
    let hole = rectangle([-179.0, 2.0], [-177.0, 4.0]);
    let plain = PlainMap::of_polygons([vec![rectangle([170.0, -5.0], [-175.0, 5.0]), hole]]);
    let (flat, report) = plain.pack(&Builder::new());
    assert!(report.suggests_lonlat && features_at(&flat, [0.0; 2]) == [0]);

    let (blob, report) = plain.pack(&Builder::new().lonlat(true));
    blob.verify().unwrap();
    assert!(!report.suggests_lonlat && blob.summary().unwrap().lonlat);
    let inside = |x: f64, y: f64| !features_at(&blob, [x, y]).is_empty();
    let xs = [175.0, -178.0, 182.0, -175.0, 895.0, 0.0, -174.9, f64::NAN, f64::INFINITY];
    assert_eq!(
        xs.map(|x| inside(x, 0.0)),
        [true, true, true, true, true, false, false, false, false]
    );
    assert!(!inside(182.0, 3.0));
    let map = blob.map().unwrap();
    for x in [169.0, -174.0, -191.0] {
        assert_eq!(
            map.nearest_border(map.point(x, 0.0), 2.0).unwrap().unwrap().distance_squared,
            1.0
        );
    }
    assert_eq!(map.shoot(map.point(-178.0, 0.0), Direction::Up).unwrap().unwrap().y(), 2.0);
}

#[test]
fn a_ring_round_a_pole_holds_the_pole_and_a_world_box_holds_everything() {
    let cap = vec![[-170.0, -70.0], [-60.0, -60.0], [50.0, -70.0], [160.0, -60.0]];
    let plain = PlainMap::of_polygons([vec![cap], vec![rectangle([-180.0, -90.0], [180.0, 90.0])]]);
    let (blob, _) = plain.pack(&Builder::new().lonlat(true));
    for x in (-180..=180).step_by(5).map(f64::from) {
        assert_eq!(features_at(&blob, [x, -80.0]), [0, 1], "{x}");
        assert_eq!(features_at(&blob, [x, -50.0]), [1], "{x}");
    }
}

#[test]
fn a_track_may_circle_the_world_many_times() {
    let track = (0..40).map(|fix| [f64::from(fix * 100 % 360 - 180), f64::from(fix)]).collect();
    let (blob, _) = PlainMap::of_lines([track]).pack(&Builder::new().lonlat(true));
    let map = blob.map().unwrap();
    let hit = map.shoot(map.point(180.0, 30.0), Direction::Up).unwrap().unwrap();
    assert_eq!(hit.y(), 32.4);
}

#[test]
fn the_largest_profile_that_fits_is_chosen() {
    let wave = (0..3000).map(|x| [f64::from(x), f64::from(x * x % 17 + 20)]).chain([[0.0; 2]]);
    let plain = PlainMap::of_polygons([vec![wave.collect()]]);
    let [fast, balanced, small] = [Profile::Fast, Profile::Balanced, Profile::Small]
        .map(|it| plain.pack(&Builder::new().profile(it)).1.sizes.bytes);
    assert!(fast > balanced && balanced > small);
    assert_eq!(plain.pack(&Builder::new().max_size(fast - 1)).1.profile, Profile::Balanced);
    let error = Builder::new().max_size(small - 1).build_to_vec([&plain]).unwrap_err();
    assert!(error.to_string().contains("1 over the limit"), "{error}");
}

#[test]
fn maps_past_a_limit_are_refused_by_name() {
    let refusal =
        |builder: Builder, plain: &PlainMap| builder.build_to_vec([plain]).unwrap_err().to_string();
    let least = || Builder::new().memory(64 << 20);
    let long = PlainMap::of_lines([(0..300_000).map(|x| [x.into(), 0.0]).collect()]);
    assert!(refusal(least(), &long).contains("feature 0: the map has over 262144 points"));
    let across = |at: u32| {
        [vec![[0.0, at.into()], [999.0, at.into()]], vec![[at.into(), 0.0], [at.into(), 999.0]]]
    };
    assert!(
        refusal(least(), &PlainMap::of_lines((0..600).flat_map(across)))
            .contains("its crossings cut")
    );
    let stack = PlainMap::of_polygons(vec![vec![rectangle([0.0; 2], [1.0; 2])]; 4097]);
    assert!(refusal(least(), &stack).contains("over 4096 polygons overlap"));
    assert!(refusal(least().label("title"), &pie(9)).contains("\"title\"; choose among name"));
    assert!(refusal(least().lonlat(true), &pie(9)).contains("is no longitude and latitude"));
}
