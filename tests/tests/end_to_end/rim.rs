//! Rounding leaves every point of a source inside, and those beyond the displacement outside.

use tinpack::{Blob, Builder, Index, Layout, Profile};
use tinpack_core::Cursor;
use tinpack_core::raw::{Section, Vectors, narrowed, without_cells};
use tinpack_testkit::maps::{self, PlainMap};
use tinpack_testkit::{Plain, generate, oracle, seeds};

use crate::support::{builder, section};

type Xy = [f64; 2];

/// Turns and moves a point, so that it has all the digits of a float.
fn askew([x, y]: Xy) -> Xy {
    let (sin, cos) = 0.3f64.sin_cos();
    [x * cos - y * sin + 100.0 / 3.0, x * sin + y * cos - 200.0 / 7.0]
}

/// The mesh, askew, with heights on a plane.
fn skewed(mut mesh: Plain) -> Plain {
    mesh.points.iter_mut().for_each(|point| *point = askew(*point));
    mesh.heights = mesh.points.iter().map(|[x, y]| x + 2.0 * y).collect();
    mesh
}

/// The start of a segment, and two places along it.
fn along([a, b]: [Xy; 2]) -> [Xy; 3] {
    [0.0, 0.013, 0.5].map(|share| [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis])))
}

fn boundary_points(mesh: &Plain) -> Vec<Xy> {
    let edges = || mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let all = std::collections::HashSet::<[u32; 2]>::from_iter(edges());
    let outer = edges().filter(|&[a, b]| !all.contains(&[b, a]));
    outer.flat_map(|ends| along(ends.map(|vertex| mesh.points[vertex as usize]))).collect()
}

/// Up to `count` of `points`, each moved by up to twice `distance`.
fn scattered(points: &[Xy], distance: f64, count: usize) -> Vec<Xy> {
    let mut rng = fastrand::Rng::with_seed(5);
    let some = points.iter().step_by(points.len().div_ceil(count));
    some.map(|point| point.map(|at| at + distance * (3.0 * rng.f64() - 1.5))).collect()
}

fn assert_mesh_keeps_its_rim(builder: &Builder, mesh: &Plain) -> Blob {
    let (bytes, report) = builder.build_to_vec([mesh.source()]).unwrap();
    let blob = Blob::from_bytes(bytes).unwrap();
    blob.verify().unwrap();
    let moved = report.grid.largest_displacement;
    assert!(moved > 0.0);
    let points = boundary_points(mesh);
    let mut locator = blob.locator().unwrap();
    let heights = locator.interpolate(&[0], &points).unwrap();
    for (&point @ [x, y], z) in points.iter().zip(heights) {
        assert!((z - (x + 2.0 * y)).abs() < 5.0 * moved + 1e-5, "{z} at {point:?}");
        assert_eq!(locator.locate(point).unwrap().unwrap().value(0), Some(z));
    }
    drop(locator);
    blob
}

/// Checks that a microcontroller's search agrees with the host's, and that both stop in time.
fn assert_the_rim_ends(blob: &Blob, mesh: &Plain, moved: f64) {
    let (packed, stored) = (blob.mesh().unwrap(), Plain::unpack(blob));
    let scalar = narrowed(without_cells(packed), Vectors::None);
    let mut chip = Cursor::new(scalar, vec![0; scalar.workspace_words(0)]).unwrap();
    let points = scattered(&boundary_points(mesh), moved, 150);
    let batch = tinpack::locate_batch(&packed, &points, 1).unwrap();
    let mut misses = 0;
    for (point @ [x, y], found) in points.into_iter().zip(batch) {
        assert_eq!(chip.locate(packed.point(x, y)), Ok(found), "{point:?}");
        let Some(found) = found else {
            misses += 1;
            continue;
        };
        let corners = stored.corners(found.face_id().0 as usize);
        let weights = found.weights();
        let at = |axis: usize| (0..3).map(|it| weights[it] * corners[it][axis]).sum::<f64>();
        assert!((at(0) - x).hypot(at(1) - y) <= moved * 1.01, "{point:?}");
    }
    assert!(misses > 0);
}

#[test]
fn a_rounded_mesh_holds_its_whole_boundary_with_any_index() {
    for seed in seeds(1) {
        let ragged = skewed(generate::eroded(generate::terrain(1500, 3000, seed), 0.2, seed));
        let cases = [
            (builder().precision(0.01), &ragged),
            // At this step many triangles collapse.
            (builder().precision(20.0).piece_size(4).miniature(60, None), &ragged),
            (builder().precision(0.25).index(Index::Grid).profile(Profile::Fast), &ragged),
            (builder().precision(1.0).index(Index::Comparisons).profile(Profile::Small), &ragged),
            (builder().precision(0.01).miniature(40, None), &skewed(generate::slivers(2000))),
            (builder().precision(0.01).miniature(40, None), &skewed(generate::fan(2000))),
        ];
        for (builder, mesh) in cases {
            let blob = assert_mesh_keeps_its_rim(&builder, mesh);
            assert_the_rim_ends(&blob, mesh, blob.summary().unwrap().step * 0.5f64.sqrt());
        }
        assert_mesh_keeps_its_rim(&builder(), &ragged);
    }
}

#[test]
fn a_point_is_outside_once_it_is_farther_than_anything_moved() {
    // The first corner moves most, by 0.02.
    let corners = [[-0.012, -0.016], [10.0, 0.0], [0.0, 10.0]];
    let mesh = Plain { points: corners.to_vec(), heights: vec![], triangles: vec![[0, 1, 2]] };
    let (bytes, report) = builder().precision(1.0).build_to_vec([mesh.source()]).unwrap();
    assert!((report.grid.largest_displacement - 0.02).abs() < 1e-12);
    let blob = Blob::from_bytes(bytes).unwrap();
    let (packed, mut cursor) = (blob.mesh().unwrap(), blob.cursor(0).unwrap());
    let stored = Plain::unpack(&blob).corners(0);
    for [x, y] in [[0, 0], [5000, 0], [10_000, 0], [5000, 5000], [0, 10_000]] {
        for [dx, dy] in (0..61 * 61).map(|at| [at % 61 - 30, at / 61 - 30]) {
            let point = [x + dx, y + dy].map(|at| at as f64 / 1000.0);
            let near = oracle::weights(stored, point).is_some()
                || oracle::distance_to_rim(stored, point) < 0.020_001;
            let found = cursor.locate(packed.point_fixed(x + dx, y + dy, 3)).unwrap();
            assert_eq!(found.is_some(), near, "{point:?}");
        }
    }
}

#[test]
fn the_rim_of_a_mesh_of_longitudes_is_found_from_any_turn() {
    let mut mesh = skewed(generate::eroded(generate::terrain(300, 40, 1), 0.2, 1));
    mesh.points.iter_mut().for_each(|[x, _]| *x += 130.0);
    let points = boundary_points(&mesh);
    mesh.points.iter_mut().for_each(|[x, _]| *x = (*x + 180.0) % 360.0 - 180.0);
    let (bytes, _) = builder().lonlat(true).precision(0.01).build_to_vec([mesh.source()]).unwrap();
    let blob = Blob::from_bytes(bytes).unwrap();
    for turn in [-360.0, 0.0, 360.0] {
        let points = Vec::from_iter(points.iter().map(|&[x, y]| [x + turn, y]));
        assert!(blob.locator().unwrap().faces(&points).unwrap().iter().all(Option::is_some));
    }
}

#[test]
fn a_path_along_a_rounded_boundary_has_no_gap() {
    let mesh = skewed(generate::grid(30, 20, |_, _| true));
    let corners = [[0.0, 0.0], [30.0, 0.0], [30.0, 20.0], [0.0, 20.0], [0.0, 0.0], [30.0, 20.0]];
    let (path, height) = (corners.map(askew), |[x, y]: Xy| x + 2.0 * y);
    for builder in [builder(), builder().precision(0.01)] {
        let (bytes, report) = builder.build_to_vec([mesh.source()]).unwrap();
        let slack = 5.0 * report.grid.largest_displacement + 1e-5;
        let blob = Blob::from_bytes(bytes).unwrap();
        let mut locator = blob.locator().unwrap();
        let transect = locator.transect(&path).unwrap();
        assert!(transect.rows().len() > 100);
        assert!(transect.rows().map(|(at, _)| at.distance).is_sorted());
        for (at, found) in transect.rows() {
            assert!(
                (found.unwrap().value(0).unwrap() - height(at.position)).abs() < slack,
                "{at:?}"
            );
        }
        for ends in path.windows(2) {
            let [from, to] = [height(ends[0]), height(ends[1])];
            let top = locator.highest(0, ends).unwrap();
            assert!(top.gap.is_none() && (top.ground.unwrap().value - from.max(to)).abs() < slack);
            let clear = locator.first_contact(0, ends, &[from + 1.0, to + 1.0]).unwrap();
            assert_eq!((clear.ground, clear.gap), (None, None));
            let glide = locator.first_contact(0, ends, &[from + 9.0, to - 9.0]).unwrap();
            assert!(
                glide.gap.is_none()
                    && (glide.ground.unwrap().value - from.midpoint(to)).abs() < 9.0 * slack
            );
        }
        assert!(locator.highest(0, &[path[0], askew([40.0, 0.0])]).unwrap().gap.is_some());
    }
}

#[test]
fn an_implicit_mesh_holds_its_whole_boundary() {
    let mesh = skewed(generate::grid(40, 40, |x, y| (x / 4 + y / 5) % 5 != 0));
    for builder in [builder(), builder().precision(0.1)] {
        let blob = assert_mesh_keeps_its_rim(&builder.layout(Layout::Implicit), &mesh);
        let beyond = askew([20.5, -1.5 * blob.summary().unwrap().step]);
        assert!(blob.locator().unwrap().locate(beyond).unwrap().is_none());
    }
}

/// Wavy rings, some of which cross.
fn islands(count: u32) -> PlainMap {
    let mut rng = fastrand::Rng::with_seed(3);
    let island = |number: u32| {
        let middle = [number % 6, number / 6].map(|at| f64::from(at) * 9.0 - 20.0);
        let corner = |nth: u32| {
            let (sin, cos) = (f64::from(nth) * std::f64::consts::TAU / 90.0).sin_cos();
            let radius = 4.2 + 0.5 * rng.f64();
            [middle[0] + radius * cos, middle[1] + radius * sin]
        };
        let mut ring = Vec::from_iter((0..90).map(corner));
        ring.push(ring[0]);
        vec![ring]
    };
    PlainMap::of_polygons((0..count).map(island))
}

#[test]
fn a_rounded_map_holds_its_outer_borders() {
    let implicit = builder().layout(Layout::Implicit);
    let cases = [
        (builder(), 18),
        (builder().precision(0.01), 18),
        (builder().precision(0.001).lonlat(true).profile(Profile::Small), 18),
        (implicit.clone().precision(0.01), 18),
        (implicit.precision(0.01), 1),
    ];
    for (builder, count) in cases {
        let map = islands(count);
        let (blob, report) = map.pack(&builder);
        blob.verify().unwrap();
        let mut locator = blob.locator().unwrap();
        let points = Vec::from_iter(map.segments().flat_map(along));
        assert!(locator.faces(&points).unwrap().iter().all(Option::is_some));
        let all = locator.locate_all(&points).unwrap();
        assert!((0..points.len()).all(|point| all.all(point).count() > 0));

        let moved = report.grid.largest_displacement;
        let mut misses = 0;
        for point in scattered(&points, 3.0 * moved, 200) {
            let gap = map.segments().map(|it| maps::distance(it, point)).fold(f64::MAX, f64::min);
            let inside = (0..count as usize).any(|feature| map.holds(feature, point));
            let found = locator.locate(point).unwrap().is_some();
            assert!(found == inside || found && gap <= 2.0 * moved, "{point:?}");
            misses += u32::from(!found);
        }
        assert!(misses > 10);
    }
}

#[test]
fn any_reach_is_safe() {
    let mesh = skewed(generate::terrain(200, 50, 1));
    let builder = builder().precision(0.01);
    for mut bytes in [
        builder.build_to_vec([mesh.source()]).unwrap().0,
        islands(3).pack(&builder).0.bytes().to_vec(),
    ] {
        section(&mut bytes, Section::Rim).fill(0xff);
        let blob = Blob::from_bytes(bytes).unwrap();
        assert!(blob.verify().is_err());
        let mut locator = blob.locator().unwrap();
        locator.faces(&boundary_points(&mesh)).unwrap();
        assert!(locator.locate([-24.9, -24.9]).unwrap().is_none());
    }
}
