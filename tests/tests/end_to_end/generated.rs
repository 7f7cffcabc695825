//! Generated meshes against the oracles, at every profile and across many seams.

use tinpack::{Builder, Dirt, Kind, Profile};
use tinpack_testkit::generate::{self, points_in_box, points_in_triangles};
use tinpack_testkit::{Packed, Plain, seeds};

/// Each profile, the extreme piece sizes, and chunks so small that seams are everywhere.
fn builders() -> Vec<Builder> {
    let new = || Builder::new().threads(1);
    vec![
        new(),
        new().profile(Profile::Fast).miniature(700, None),
        new().profile(Profile::Small),
        new().profile(Profile::Small).piece_size(30).miniature(97, None),
        new().piece_size(8),
        new().piece_size(1),
    ]
}

/// Vertices, the middles of edges, and random points in and around the mesh.
fn probes(mesh: &Plain, count: usize, seed: u64) -> Vec<[f64; 2]> {
    let mut points =
        [points_in_box(mesh, count, seed), points_in_triangles(mesh, count, seed)].concat();
    for face in (0..mesh.triangles.len()).step_by(mesh.triangles.len().div_ceil(count)) {
        let [a, b, _] = mesh.corners(face);
        points.extend([
            a,
            [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0],
            [a[0], a[1] + 0.5],
            [a[0] - 0.25, a[1]],
        ]);
    }
    points
}

fn check_height_field(mesh: &Plain) -> Vec<Packed> {
    let check = |builder: &Builder| {
        let packed = Packed::checked(builder, mesh);
        assert_eq!(packed.report.kind, Kind::HeightField);
        assert!(packed.assert_locates(&probes(mesh, 100, 1)) >= 100);
        packed
    };
    builders().iter().map(check).collect()
}

fn counts<const N: usize>(all: &[Packed], kinds: [Dirt; N]) -> [u64; N] {
    let first = kinds.map(|dirt| all[0].count(dirt));
    all.iter()
        .for_each(|packed| assert_eq!(kinds.map(|dirt| packed.count(dirt)), first, "{kinds:?}"));
    first
}

#[test]
fn a_clean_terrain_has_no_findings() {
    for packed in check_height_field(&generate::terrain(4000, 100_000, 1)) {
        assert_eq!(packed.report.findings, []);
    }
}

#[test]
fn coordinates_of_forty_bits_are_kept() {
    for packed in check_height_field(&generate::terrain(600, 1 << 40, 2)) {
        assert_eq!(packed.report.grid.largest_displacement, 0.0);
    }
}

#[test]
fn mixed_winding_is_made_counter_clockwise() {
    for packed in check_height_field(&generate::shuffled(&generate::terrain(1500, 5000, 3), 0.5, 3))
    {
        let plain = &packed.unpacked;
        assert!(
            (0..plain.triangles.len())
                .all(|face| tinpack_testkit::oracle::turn(plain.corners(face)) > 0.0)
        );
        assert!(packed.count(Dirt::Rewound) > 1000);
    }
}

#[test]
fn holes_islands_and_pinches_are_counted_alike_across_seams() {
    // Three holes, a detached strip, and a square that hangs on by one corner.
    let keep = |x: u32, y: u32| match (x, y) {
        (3..6, 3..9) | (20, 20) | (10..25, 12) => false,
        (_, 0..=29) | (0..20, 32) | (39, 31) | (38, 30) => true,
        _ => false,
    };
    let all = check_height_field(&generate::grid(40, 33, keep));
    assert_eq!(
        counts(&all, [Dirt::Hole, Dirt::Island, Dirt::PinchedVertex, Dirt::Overlap]),
        [3, 2, 1, 0]
    );
}

#[test]
fn an_eroded_mesh_navigates_round_every_pinch() {
    let all = check_height_field(&generate::eroded(generate::terrain(1500, 9000, 4), 0.3, 4));
    assert!(
        counts(&all, [Dirt::PinchedVertex, Dirt::Island, Dirt::Hole])
            .iter()
            .all(|&count| count > 0)
    );
}

#[test]
fn fans_and_slivers_take_logarithmic_work() {
    for make in [generate::fan, generate::slivers] {
        check_height_field(&make(3000));
        let large = Packed::build(&Builder::new().piece_size(16), [make(60_000).source()]);
        let worst = large.blob.mesh().unwrap().worst_case().unwrap();
        assert!(worst.pieces <= 25 && worst.comparisons <= 120, "{worst:?}");
        assert!(large.assert_locates(&probes(&large.unpacked, 40, 2)) >= 80);
    }
}

#[test]
fn dense_clusters_in_a_sparse_mesh_are_found() {
    let mut points = generate::uniform_points(300, 1 << 36, 5);
    for (seed, corner) in [(6, 1e9), (7, 5e10)] {
        points.extend(
            generate::uniform_points(900, 200, seed).iter().map(|[x, y]| [x + corner, y + corner]),
        );
    }
    let mesh = generate::delaunay(&points);
    for builder in builders() {
        let packed = Packed::checked(&builder, &mesh);
        let quarters = |point: &[f64; 2]| point.map(|at| (at * 4.0).round() / 4.0);
        assert!(
            packed.assert_locates(&probes(&mesh, 150, 3).iter().map(quarters).collect::<Vec<_>>())
                > 300
        );
    }
}

#[test]
fn tangles_of_any_triangles_agree_with_the_oracles() {
    for seed in seeds(60) {
        let size = [4, 9, 30, 200][seed as usize % 4];
        let mesh = generate::tangle(
            size,
            1 + (seed as usize % 60 * size as usize) / 12,
            [4, 1000][seed as usize / 4 % 2],
            seed,
        );
        let seams = Builder::new().threads(1).piece_size(5).miniature(3 + seed as usize % 60, None);
        let quarters: Vec<_> = probes(&mesh, 20, seed)
            .iter()
            .map(|point| point.map(|at| (at * 4.0).round() / 4.0))
            .collect();
        let all = [Builder::new().threads(1), seams.clone(), seams.profile(Profile::Small)]
            .map(|builder| Packed::checked(&builder, &mesh));
        let hits = all.each_ref().map(|packed| packed.assert_locates(&quarters));
        assert_eq!(hits, [hits[0]; 3]);
        counts(&all, [Dirt::NonManifoldEdge, Dirt::PinchedVertex, Dirt::Island, Dirt::ZeroArea]);
    }
}

#[test]
fn closed_surfaces_navigate_whether_or_not_they_can_be_oriented() {
    for (mesh, builder) in [false, true].iter().flat_map(|&twist| {
        builders().into_iter().map(move |builder| (generate::torus(40, 18, twist), builder))
    }) {
        let packed = Packed::checked(&builder, &mesh);
        assert_eq!(packed.report.kind, Kind::Surface);
        assert_eq!(
            [Dirt::Hole, Dirt::Island, Dirt::PinchedVertex].map(|dirt| packed.count(dirt)),
            [0; 3]
        );
        let origin = packed.blob.mesh().unwrap().point(0.0, 0.0);
        assert_eq!(
            packed.blob.cursor(0).unwrap().locate(origin),
            Err(tinpack::QueryError::NotAHeightField)
        );
    }
}

#[test]
fn one_triangle_and_none() {
    let mut mesh = generate::grid(1, 1, |_, _| true);
    for expected_hits in [1, 0] {
        mesh.triangles.pop();
        assert_eq!(
            Packed::checked(&Builder::new(), &mesh).assert_locates(&[
                [0.75, 0.25],
                [0.25, 0.75],
                [9.0, 9.0]
            ]),
            expected_hits
        );
    }
    assert_eq!(
        Packed::checked(&Builder::new(), &Plain::default()).assert_locates(&[[0.0, 0.0]]),
        0
    );
}
