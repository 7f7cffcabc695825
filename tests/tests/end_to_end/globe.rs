//! The globe: faces and rings that hold a pole, holes across the seam, and distances on the ground.

use std::collections::HashMap;

use fastrand::Rng;
use tinpack::{Arrays, Blob, Dirt, Distance, Index, Profile, QueryError, locate_batch};
use tinpack_core::raw::Section;
use tinpack_testkit::maps::{PlainMap, ring_holds};
use tinpack_testkit::{Packed, Plain, generate, seeds};

use crate::support::{builder, locate, plain, section, value};

type Xy = [f64; 2];
type Xyz = [f64; 3];

fn lonlat() -> tinpack::Builder {
    builder().lonlat(true)
}

fn wrapped(x: f64) -> f64 {
    (x + 180.0).rem_euclid(360.0) - 180.0
}

/// A smooth field on the sphere, whose slope is below 1 for each radian.
fn field([x, y]: Xy) -> f64 {
    let (x, y) = (x.to_radians(), y.to_radians());
    0.6 * x.cos() * y.cos() + 0.5 * x.sin() * y.cos() + 0.4 * y.sin()
}

/// An octahedron with `count` edges along each of its own, turned about two axes and blown up.
fn sphere(count: i32, [tilt, roll]: Xy) -> Plain {
    let (mut mesh, mut numbers) = (Plain::default(), HashMap::new());
    let mut vertex = |at: [i32; 3]| {
        *numbers.entry(at).or_insert_with(|| {
            let turn =
                |[a, b]: Xy, by: f64| [a * by.cos() - b * by.sin(), a * by.sin() + b * by.cos()];
            let [x, y, z]: Xyz = at.map(f64::from);
            let [x, z] = turn([x, z], tilt);
            let [y, z] = turn([y, z], roll);
            let point =
                [y.atan2(x), z.atan2(x.hypot(y))].map(|it| (it.to_degrees() * 1e6).round() / 1e6);
            mesh.points.push(point);
            mesh.heights.push(field(point));
            mesh.points.len() as u32 - 1
        })
    };
    let mut triangles = Vec::new();
    for signs in (0..8).map(|bits| [1, 2, 4].map(|bit| if bits & bit == 0 { 1 } else { -1 })) {
        for (i, j) in (0..count).flat_map(|i| (0..count - i).map(move |j| (i, j))) {
            let both = [[(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j), (i + 1, j + 1), (i, j + 1)]];
            for corners in &both[..if i + j + 1 < count { 2 } else { 1 }] {
                let at =
                    |(i, j): (i32, i32)| [signs[0] * i, signs[1] * j, signs[2] * (count - i - j)];
                triangles.push(corners.map(|corner| vertex(at(corner))));
            }
        }
    }
    Plain { triangles, ..mesh }
}

#[test]
fn a_mesh_of_the_whole_sphere_answers_everywhere() {
    let mut rng = Rng::with_seed(1);
    // The poles are on vertices, on edges, and within faces.
    let fixed = [[0.0, 0.0], [0.05, 0.0], [0.0, 0.05]];
    let turns = Vec::from_iter(seeds(6).map(|_| [rng.f64(), rng.f64()]).chain(fixed));
    let builders =
        [lonlat(), lonlat().profile(Profile::Small).index(Index::Grid).miniature(60, None)];
    for (turn, builder) in turns.into_iter().zip(builders.iter().cycle()) {
        let packed = Packed::build(builder, [sphere(9, turn).source()]);
        packed.blob.verify().unwrap();
        packed.assert_navigates(4);
        let mut points = Vec::new();
        for radius in [0.0, 1e-6, 1.0, 10.0, 20.0, 90.0] {
            let point = |nth: i32| {
                [720.0 * rng.f64() - 360.0, (90.0 - radius * rng.f64()).copysign(nth.into())]
            };
            points.extend((-100..100).map(point));
        }
        let found = Vec::from_iter(points.iter().map(|&point| locate(&packed.blob, point)));
        assert_eq!(locate_batch(&packed.blob.mesh().unwrap(), &points, 1).unwrap(), found);
        let heights = packed.blob.locator().unwrap().interpolate(&[0], &points).unwrap();
        for (point, z) in points.into_iter().zip(heights) {
            // Near a pole, an edge that is straight in degrees strays far from its great circle.
            let error = if (70.0..89.0).contains(&point[1].abs()) { 0.12 } else { 0.04 };
            assert!((z - field(point)).abs() < error, "{z} at {point:?} after {turn:?}");
            let pole = value(&packed.blob, "z", [0.0, 90f64.copysign(point[1])]).unwrap();
            assert!(
                90.0 - point[1].abs() > 1e-6 || (z - pole).abs() < 1e-5,
                "{point:?} after {turn:?}"
            );
        }
        assert_eq!(locate(&packed.blob, [0.0, 90.001]), None);
    }
}

#[test]
fn a_polygon_round_a_pole_holds_it_and_a_hole_there_does_not() {
    for pole in [90.0, -90.0] {
        let ring =
            |share: f64| (0..6).map(move |nth| [f64::from(nth) * 60.0 - 170.0, pole * share]);
        let points = Vec::from_iter(ring(0.9).chain(ring(0.7)));
        let cap = Packed::build(&lonlat(), [Arrays::new(&points[..6], &[[0u32, 1, 2, 3, 4, 5]])]);
        let quads =
            Vec::from_iter((0..6u32).map(|at| [at, at + 6, (at + 1) % 6 + 6, (at + 1) % 6]));
        let collar = Packed::build(&lonlat(), [Arrays::new(&points, &quads)]);
        assert_eq!([Dirt::Overlap, Dirt::Hole].map(|dirt| cap.count(dirt)), [0; 2]);
        for x in (-180..180).map(f64::from) {
            for (share, capped) in [(1.0, true), (0.91, true), (0.89, false)] {
                assert_eq!(locate(&cap.blob, [x, pole * share]).is_some(), capped, "{x}, {share}");
                assert_eq!(locate(&collar.blob, [x, pole * share]).is_some(), !capped);
            }
        }
    }
}

#[test]
fn a_sector_that_ends_at_a_pole_holds_only_its_own_longitudes() {
    for pole in [90.0, -90.0] {
        let y = pole * 0.9;
        let points = [[150.0, y], [175.0, y], [-160.0, y], [0.0, pole]];
        let sector =
            Packed::build(&lonlat(), [plain(&points, &[], &[[0, 1, 3], [1, 2, 3]]).source()]);
        sector.blob.verify().unwrap();
        assert_eq!(sector.count(Dirt::Hole), 0);
        for x in (0..360).map(f64::from) {
            let found = [0.99, 1.0].map(|share| locate(&sector.blob, [x, pole * share]).is_some());
            assert_eq!(found, [(150.0..=200.0).contains(&x), true], "{x}");
        }
    }
}

#[test]
fn a_path_through_a_cap_agrees_with_locate() {
    for turn in [[0.0, 0.0], [0.3, 0.2]] {
        let blob = Packed::build(&lonlat(), [sphere(3, turn).source()]).blob;
        let mut locator = blob.locator().unwrap();
        for ends in [
            [[20.0, 40.0], [20.0, 90.0]],
            [[100.0, 85.0], [-110.0, 88.0]],
            [[3.0, -89.0], [90.0, 89.0]],
        ] {
            let transect = locator.transect(&ends).unwrap();
            let rows =
                transect.rows().map(|(at, found)| (at.position, found.unwrap().value(0).unwrap()));
            let rows = Vec::from_iter(rows);
            for (&(a, low), &(b, high)) in rows.iter().zip(&rows[1..]) {
                let middle = [a[0] + wrapped(b[0] - a[0]) / 2.0, a[1].midpoint(b[1])];
                let z = value(&blob, "z", middle).unwrap();
                assert!((z - low.midpoint(high)).abs() < 1e-3, "{middle:?} after {turn:?}");
            }
            let top = locator.highest(0, &ends).unwrap();
            let most = rows.iter().map(|row| row.1).fold(f64::MIN, f64::max);
            assert!(top.gap.is_none() && (top.ground.unwrap().value - most).abs() < 1e-3);
            let contact = locator.first_contact(0, &ends, &[most - 0.002; 2]).unwrap();
            assert!(contact.gap.is_none() && contact.ground.unwrap().value >= most - 0.003);
        }
    }
}

#[test]
fn damaged_caps_are_safe_and_found() {
    let (bytes, _) = lonlat().build_to_vec([sphere(2, [0.3, 0.2]).source()]).unwrap();
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        let mut bytes = bytes.clone();
        let caps = section(&mut bytes, Section::Caps);
        caps[rng.usize(..caps.len())] ^= rng.u8(1..);
        let blob = Blob::from_bytes(bytes).unwrap();
        assert!(blob.verify().is_err());
        let points = [[0.0, 90.0], [100.0, 88.0], [-100.0, -88.0], [3.0, -90.0]];
        _ = blob.locator().unwrap().nearest(Distance::Metres(1e6)).locate_batch(&points);
    }
}

/// A star with corners in eighths of a degree.
fn star(rng: &mut Rng, middle: Xy, radius: f64) -> Vec<Xy> {
    let corner = |nth: u32| {
        let (sin, cos) = (f64::from(nth) * std::f64::consts::TAU / 9.0).sin_cos();
        let radius = radius * (0.5 + 0.5 * rng.f64());
        [middle[0] + radius * cos, middle[1] + radius * sin].map(|at| (at * 8.0).round() / 8.0)
    };
    (0..9).map(corner).collect()
}

#[test]
fn a_hole_may_lie_across_the_seam_of_any_shell() {
    let parallel = |y: f64| Vec::from_iter((0..8).map(|nth| [f64::from(nth) * 45.0 - 175.0, y]));
    let world =
        |west: f64| vec![[west, -90.0], [west + 360.0, -90.0], [west + 360.0, 90.0], [west, 90.0]];
    let shells = [
        (vec![world(-180.0)], [-90.0, 90.0]),
        (vec![world(0.0)], [-90.0, 90.0]),
        (vec![parallel(10.0)], [10.0, 90.0]),
        (vec![parallel(10.0), parallel(70.0)], [10.0, 70.0]),
    ];
    let mut rng = Rng::with_seed(4);
    for (shell, [south, north]) in shells {
        for x in [180.0, 0.0, -175.0, 177.0] {
            let hole = star(&mut rng, [x, 40.0], 15.0);
            let given = Vec::from_iter(hole.iter().map(|&[x, y]| [wrapped(x), y]));
            let (blob, _) =
                PlainMap::of_polygons([[&shell[..], &[given]].concat()]).pack(&lonlat());
            blob.verify().unwrap();
            let mut locator = blob.locator().unwrap();
            for _ in 0..400 {
                let point = [x + 40.0 * rng.f64() - 20.0, 90.0 * rng.f64()];
                let inside = (south..=north).contains(&point[1]) && !ring_holds(&hole, point);
                assert_eq!(
                    locator.locate(point).unwrap().is_some(),
                    inside,
                    "{point:?} in {shell:?}"
                );
            }
        }
    }
}

/// The metres between two points of WGS 84, by Lambert's formula, which is good to 0.01%.
fn geodesic(from: Xy, to: Xy) -> f64 {
    const FLATTENING: f64 = 1.0 / 298.257_223_563;
    let [a, b] = [from, to].map(|[_, y]| ((1.0 - FLATTENING) * y.to_radians().tan()).atan());
    let (mean, half) = ((a + b) / 2.0, (b - a) / 2.0);
    let east = ((to[0] - from[0]).to_radians() / 2.0).sin();
    let haversine = (half.sin().powi(2) + a.cos() * b.cos() * east * east).max(1e-40);
    let arc = 2.0 * haversine.sqrt().asin();
    let x = (arc - arc.sin()) * (mean.sin() * half.cos()).powi(2) / (1.0 - haversine);
    let y = (arc + arc.sin()) * (mean.cos() * half.sin()).powi(2) / haversine;
    6_378_137.0 * (arc - FLATTENING / 2.0 * (x + y))
}

/// The metres to an edge that is straight in degrees, by narrowing in on its closest point.
fn to_edge(point: Xy, [a, b]: [Xy; 2]) -> f64 {
    let at = |share: f64| {
        geodesic(point, [a[0] + share * wrapped(b[0] - a[0]), a[1] + share * (b[1] - a[1])])
    };
    let (mut best, mut width) = (0.5, 0.5);
    for _ in 0..14 {
        let shares = (-4..=4).map(|nth| (best + width * f64::from(nth) / 4.0).clamp(0.0, 1.0));
        best = shares.map(|share| (at(share), share)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
        width /= 4.0;
    }
    at(best)
}

/// Triangles about the seam, the equator and both poles, and points at every scale round them.
fn scattered(seed: u64) -> (Vec<[Xy; 3]>, Vec<Xy>) {
    let mut rng = Rng::with_seed(seed);
    let (mut triangles, mut points) = (Vec::new(), vec![[0.0, 90.0], [77.0, -90.0]]);
    for [x, y] in [[179.0, 3.0], [-178.0, 65.0], [20.0, 86.0], [-100.0, -87.0], [0.0, -40.0]] {
        let corners = [[-9.0, -1.0], [8.0, -2.0], [0.0, 2.0]].map(|[east, north]| {
            [
                wrapped(x + east + f64::from(rng.u8(..8)) / 8.0),
                y + north + f64::from(rng.u8(..8)) / 16.0,
            ]
        });
        for size in (0..16).map(|nth| 200.0 / 3f64.powi(nth)) {
            let [x, y] = corners[rng.usize(..3)].map(|at| at + size * (rng.f64() - 0.5));
            points.push([x, y.clamp(-90.0, 90.0)]);
        }
        triangles.push(corners);
    }
    (triangles, points)
}

#[test]
fn distances_on_the_ground_agree_with_geodesics() {
    for (triangles, points) in seeds(2).map(scattered) {
        let map = PlainMap::of_polygons(triangles.iter().map(|corners| vec![corners.to_vec()]));
        let (blob, _) = map.pack(&lonlat());
        let faces = Vec::from_iter((0..5).map(|nth| [0, 1, 2].map(|corner| 3 * nth + corner)));
        let mesh = plain(triangles.as_flattened(), &[], &faces);
        let mesh = Packed::build(&lonlat(), [mesh.source()]).blob;
        let (packed, mut cursor) = (mesh.mesh().unwrap(), mesh.cursor(0).unwrap());
        let mut locator = blob.locator().unwrap();
        for point @ [x, y] in points {
            let right = map.segments().map(|edge| to_edge(point, edge)).fold(f64::MAX, f64::min);
            let is_right = |metres: f64| (metres - right).abs() <= 0.003 * right + 0.002;
            let mut within =
                |most: f64| locator.border_distances(&[point], Distance::Metres(most)).unwrap()[0];
            assert!(is_right(within(f64::INFINITY).unwrap()), "{point:?}: {right}");
            assert!(is_right(within(right * 1.004 + 0.002).unwrap()), "{point:?}: {right}");
            assert_eq!(within(right * 0.996 - 0.002), None, "{point:?}: {right}");

            let near = cursor.nearest_on_ground(packed.point(x, y), i64::MAX, 3).unwrap().unwrap();
            let inside = locate(&mesh, point).is_some();
            assert!(if inside { near.distance == 0 } else { is_right(near.distance as f64 / 1e3) });
            let short = cursor.nearest_on_ground(packed.point(x, y), (right * 990.0) as i64 - 2, 3);
            assert_eq!(short.unwrap().is_some(), inside, "{point:?}: {right}");
        }
    }
}

#[test]
fn a_cut_at_the_seam_is_no_border_on_the_ground() {
    let part =
        |west: f64, east: f64| vec![vec![[west, -5.0], [east, -5.0], [east, 5.0], [west, 5.0]]];
    let mut cut = PlainMap::of_polygons([part(170.0, 180.0)]);
    cut.features[0].polygons.push(part(-180.0, -170.0));
    let two = PlainMap::of_polygons([part(170.0, 180.0), part(-180.0, -170.0)]);
    let cap = PlainMap::of_polygons([vec![vec![[-120.0, 85.0], [0.0, 85.0], [120.0, 85.0]]]]);
    for (map, point, border) in [
        (&cut, [179.9, 0.0], [179.9, 5.0]),
        (&two, [179.9, 0.0], [180.0, 0.0]),
        (&cap, [-120.0, 89.0], [-120.0, 85.0]),
        (&cap, [0.0, 90.0], [0.0, 85.0]),
    ] {
        let (blob, _) = map.pack(&lonlat());
        let found = blob.locator().unwrap().border_distances(&[point], Distance::Metres(1e7));
        let ratio = found.unwrap()[0].unwrap() / geodesic(point, border);
        assert!((ratio - 1.0).abs() < 0.003, "{point:?}: {ratio}");
    }
}

#[test]
fn a_projection_measures_on_the_ground_where_its_scale_is_even() {
    let margin = |crs: &str, [x, y]: Xy, size: f64| {
        let square = vec![[x, y], [x + size, y], [x + size, y + size], [x, y + size]];
        let map = PlainMap { crs: Some(crs.to_owned()), ..PlainMap::of_polygons([vec![square]]) };
        let (blob, _) = map.pack(&builder());
        let found = blob.locator()?.border_distances(&[[x - 100.0, y]], Distance::Metres(200.0));
        found.map(|found| found[0].unwrap())
    };
    // The lengths of 100 units are PROJ's.
    for (crs, corner, metres) in [
        ("EPSG:32632", [500_000.0, 5_200_000.0], 100.04),
        ("EPSG:2263", [1_000_000.0, 200_000.0], 30.48),
        ("EPSG:3857", [1_000_000.0, 8_400_000.0], 50.12),
    ] {
        assert!((margin(crs, corner, 5000.0).unwrap() / metres - 1.0).abs() < 0.003, "{crs}");
    }
    let uneven = margin("EPSG:3857", [1_000_000.0, 8_400_000.0], 1e6).unwrap_err();
    assert!(uneven.to_string().contains("--lonlat"), "{uneven}");
}

#[test]
fn a_unit_is_refused_where_nothing_says_what_x_and_y_are() {
    let blob = Packed::build(&builder(), [generate::grid(2, 2, |_, _| true).source()]).blob;
    let mut locator = blob.locator().unwrap().nearest("1km".parse::<Distance>().unwrap());
    assert!(locator.faces(&[]).unwrap_err().to_string().contains("--lonlat"));
    let point = blob.mesh().unwrap().point(5.0, 5.0);
    assert_eq!(blob.cursor(0).unwrap().nearest_on_ground(point, 9, 0), Err(QueryError::WrongKind));
    for text in ["-1km", "km", "5 parsecs", "NaN", "1e3mm m", ""] {
        assert!(text.parse::<Distance>().is_err(), "{text}");
    }
    for (text, metres) in
        [("2 nmi", 3704.0), ("1e3mm", 1.0), ("1mi", 1609.344), ("inf m", f64::INFINITY)]
    {
        assert_eq!(text.parse::<Distance>().unwrap(), Distance::Metres(metres));
    }
}

#[test]
fn the_flag_is_suggested_only_for_maps_that_it_would_mend() {
    let rectangle =
        |[west, east]: Xy, top: f64| vec![[west, -top], [east, -top], [east, top], [west, top]];
    for (rings, right) in [
        (vec![rectangle([-179.9, 179.9], 85.0)], false),
        (vec![rectangle([-170.0, 170.0], 60.0)], false),
        (vec![rectangle([-180.0, 180.0], 90.0)], false),
        (vec![rectangle([-100.0, 100.0], 10.0)], false),
        (vec![vec![[0.0, 0.0], [350.0, 0.0], [350.0, 40.0], [0.0, 40.0]]], false),
        (vec![rectangle([170.0, -175.0], 10.0), rectangle([-100.0, 100.0], 10.0)], false),
        (vec![rectangle([170.0, -175.0], 10.0)], true),
        (vec![rectangle([170.0, 190.0], 10.0)], true),
        (vec![vec![[-150.0, 80.0], [-30.0, 80.0], [90.0, 80.0], [175.0, 81.0]]], true),
    ] {
        let map = PlainMap::of_polygons(rings.iter().map(|ring| vec![ring.clone()]));
        assert_eq!(map.pack(&builder()).1.suggests_lonlat, right, "{rings:?}");
    }
    for (sides, notes) in [([-179.9, 179.9], 1), ([-180.0, 10.0], 1), ([170.0, -175.0], 0)] {
        let map = PlainMap::of_polygons([vec![rectangle(sides, 10.0)]]);
        assert_eq!(map.pack(&lonlat()).1.notes.len(), notes, "{sides:?}");
    }
}
