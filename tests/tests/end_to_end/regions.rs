//! The nearest triangle and the triangles in a box against brute force, and workspaces of each
//! size.

use std::ops::ControlFlow;

use tinpack::{Cursor, Profile, QueryError};
use tinpack_core::raw::tables;
use tinpack_testkit::{Packed, generate, oracle};

use crate::support::builder;

const SIDE: u64 = 4000;

/// A terrain with holes and islands, as one zone and as so many that their boxes form a hierarchy.
fn terrains() -> [Packed; 3] {
    let mesh = generate::eroded(generate::terrain(1500, SIDE, 1), 0.35, 1);
    let builders = [builder(), builder().piece_size(1), builder().profile(Profile::Small)];
    let all = builders.map(|builder| Packed::build(&builder, [mesh.source()]));
    assert!(tables(&all[1].blob.mesh().unwrap()).zone_count > 16);
    all
}

/// Points on a lattice of quarters, in and around the terrain.
fn around(count: usize, seed: u64) -> Vec<[f64; 2]> {
    let points = generate::uniform_points(count, 6 * SIDE, seed);
    points.iter().map(|point| point.map(|at| (at - SIDE as f64) / 4.0)).collect()
}

#[test]
fn nearest_finds_the_distance_that_brute_force_finds() {
    for packed in terrains() {
        let (plain, mesh, mut cursor) =
            (&packed.unpacked, packed.blob.mesh().unwrap(), packed.blob.cursor(0).unwrap());
        let mut outside = 0;
        for point in around(200, 2) {
            let rims = (0..plain.triangles.len()).map(|face| plain.corners(face));
            let to_rims = rims.map(|corners| oracle::distance_to_rim(corners, point));
            let inside = !oracle::holding(plain, point).is_empty();
            let least = if inside { 0.0 } else { to_rims.fold(f64::INFINITY, f64::min) };
            let query = mesh.point(point[0], point[1]);
            for limit in [least + 1e-6, f64::INFINITY] {
                let near = cursor.nearest(query, limit).unwrap().unwrap();
                let corners = plain.corners(near.location.face_id().0 as usize);
                let weights = near.location.weights();
                let [dx, dy] = [0, 1].map(|axis| {
                    (0..3).map(|at| weights[at] * corners[at][axis]).sum::<f64>() - point[axis]
                });
                assert!((near.distance_squared.sqrt() - least).abs() < 1e-6, "{point:?}");
                assert!((dx.hypot(dy) - least).abs() < 1e-6, "{point:?}");
            }
            if !inside {
                assert_eq!(cursor.nearest(query, least * 0.999), Ok(None));
                outside += 1;
            }
        }
        assert!((100..190).contains(&outside));
    }
}

#[test]
fn a_box_gives_exactly_the_triangles_that_touch_it_in_id_order() {
    for packed in terrains() {
        let (plain, mesh, mut cursor) =
            (&packed.unpacked, packed.blob.mesh().unwrap(), packed.blob.cursor(0).unwrap());
        let corners = around(120, 3).into_iter().chain(plain.points.iter().copied().take(40));
        let sizes = [[0.0, 0.0], [0.0, 900.0], [130.25, 70.5], [2500.0, 1800.0], [9e3, 9e3]];
        let mut total = 0;
        for (min, size) in corners.zip(sizes.into_iter().cycle()) {
            let max = [min[0] + size[0], min[1] + size[1]];
            let [from, to] = [min, max].map(|[x, y]| mesh.point(x, y));
            let mut found = Vec::new();
            let keep = |face, id: tinpack::FaceId| {
                assert_eq!(mesh.face_id(face), Ok(id));
                found.push(id.0 as usize);
                ControlFlow::Continue(())
            };
            cursor.faces_in_box(from, to, keep).unwrap();
            let touches = |&face: &usize| oracle::touches_box(plain.corners(face), min, max);
            let expected: Vec<usize> = (0..plain.triangles.len()).filter(touches).collect();
            assert_eq!(found, expected, "{min:?} to {max:?}");
            let mut calls = 0;
            let stop = |_, _| {
                calls += 1;
                ControlFlow::Break(())
            };
            cursor.faces_in_box(from, to, stop).unwrap();
            assert_eq!(calls, found.len().min(1));
            total += found.len();
        }
        assert!(total > 10_000);
    }
}

#[test]
fn answers_do_not_depend_on_the_size_of_the_cache() {
    for packed in terrains() {
        let mesh = packed.blob.mesh().unwrap();
        let walk = (0..3000).map(|at| mesh.point(f64::from(at) * 1.25, f64::from(at % 700) * 5.5));
        let answers = |cached_pieces| {
            let mut cursor = packed.blob.cursor(cached_pieces).unwrap();
            walk.clone().map(|point| cursor.locate(point).unwrap()).collect::<Vec<_>>()
        };
        let uncached = answers(0);
        assert!(uncached.iter().flatten().count() > 1000);
        for cached_pieces in [1, 3, 64, 4096] {
            assert_eq!(answers(cached_pieces), uncached);
            packed.assert_navigates(cached_pieces);
        }
    }
}

#[test]
fn too_small_a_workspace_is_an_error() {
    let packed = Packed::build(&builder(), [generate::terrain(300, SIDE, 4).source()]);
    let mesh = packed.blob.mesh().unwrap();
    let (least, face) = (mesh.workspace_words(0), mesh.faces().next().unwrap().unwrap());
    for words in [0, 1, least - 1] {
        assert_eq!(Cursor::new(mesh, vec![0; words]).err(), Some(QueryError::Workspace));
    }
    for words in [least, mesh.workspace_words(1) - 1] {
        let mut cursor = Cursor::new(mesh, vec![u32::MAX; words]).unwrap();
        assert_eq!(cursor.vertices(face), Err(QueryError::Workspace));
        assert!(cursor.locate(mesh.point(2000.0, 2000.0)).unwrap().is_some());
    }
}
