//! The triangles are exactly Delaunay, wherever the tiles and the cells end.

use tinpack_testkit::{Plain, generate};

use crate::support::*;

#[test]
fn every_circle_is_empty_and_the_hull_is_covered() {
    for (name, points) in shapes(1) {
        let positions = Vec::from_iter(points.iter().map(|&[x, y, _]| [x, y]));
        let (tiles, peer) = (Tiles::new(&points, 5), triangles(&generate::delaunay(&positions)));
        let (blob, _) = tiles.pack(&in_cells_of(70), |file| file);
        let ours = triangles(&Plain::unpack(&blob));
        assert_eq!((ours.len(), area(&ours)), (peer.len(), area(&peer)), "{name}");
        assert_eq!(edges(&ours).len(), 3 * peer.len(), "{name}");
        // Those that the peer has too need no second look.
        for &corners in ours.difference(&peer) {
            assert!(!positions.iter().any(|&at| in_circle(corners, whole(at))), "{name}");
        }
        assert!(ours == peer || !["uniform", "lake"].contains(&name), "{name}");
        assert!(largest_error(&blob, &points) < 1e-9, "{name}");
    }
}

#[test]
fn ties_fall_the_same_way_in_any_cells_and_in_any_order() {
    for (name, mut points) in shapes(2) {
        let in_one = triangles(&Tiles::new(&points, 1).mesh(&in_cells_of(1 << 17), |file| file));
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let in_many = Tiles::new(&points, 7).mesh(&in_cells_of(23), |file| file);
        assert!(triangles(&in_many) == in_one, "{name}");
    }
}

#[test]
fn floats_of_full_length_fold_no_triangle() {
    let positions = generate::uniform_points(1500, 1 << 52, 3);
    let positions = positions.iter().map(|at| at.map(|it| 4e5 + it / (3u64 << 40) as f64));
    let points = with_heights(positions, 1400.0);
    let (blob, report) = Tiles::new(&points, 3).pack(&in_cells_of(100), |file| file);
    assert!(report.findings.is_empty() && report.vertices == 1500, "{:?}", report.findings);
    assert!(largest_error(&blob, &points) < 1e-3);
}
