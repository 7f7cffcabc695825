//! Small inputs of the kinds that other tools have answered wrongly.

use tinpack::{Arrays, Dirt, Error, Kind, Place};
use tinpack_testkit::{Packed, generate};

use crate::support::{builder, decimal, locate, plain, value};

#[test]
fn a_point_on_the_border_of_two_rectangles_is_in_one() {
    let points = [[7.0, 54.0], [7.5, 54.0], [7.5, 55.0], [7.0, 55.0], [8.0, 54.0], [8.0, 55.0]];
    let rectangles = [[0u32, 1, 2, 3], [1, 4, 5, 2]];
    let source = Arrays::new(&points, &rectangles).face_column("label", &[1.0, 2.0]);
    let label = value(&Packed::build(&builder(), [source]).blob, "label", [7.5, 54.5]);
    assert!(matches!(label, Some(1.0 | 2.0)), "{label:?}");
}

#[test]
fn a_grid_terrain_has_no_cracks_at_its_vertices_or_along_its_lines() {
    let mut mesh = generate::grid(20, 14, |_, _| true);
    let tenths = |at: f64| decimal(at as i64 - 7, 1);
    mesh.points.iter_mut().for_each(|point| *point = point.map(tenths));
    let blob = Packed::checked(&builder().piece_size(6), &mesh).blob;
    for (&point, &height) in mesh.points.iter().zip(&mesh.heights) {
        assert_eq!(value(&blob, "z", point), Some(height));
    }
    for (across, lines, length) in [(0, 20, 14), (1, 14, 20)] {
        for (line, along) in (0..=lines).flat_map(|line| (0..=8 * length).map(move |at| (line, at)))
        {
            let mut point = [decimal(along * 125 - 7000, 4); 2];
            point[across] = decimal(line - 7, 1);
            assert!(locate(&blob, point).is_some(), "{point:?}");
        }
    }
}

#[test]
fn points_computed_on_a_slanted_shared_edge_far_from_zero_are_inside() {
    let [a, b] = [[500_000.1, 6_000_000.3], [500_013.7, 6_000_029.9]];
    let points = [a, [500_020.0, 6_000_001.0], b, [499_990.0, 6_000_025.0]];
    let blob = Packed::checked(&builder(), &plain(&points, &[], &[[0, 1, 2], [0, 2, 3]])).blob;
    for share in (0..=997).map(|at| f64::from(at) / 997.0) {
        let point = [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]));
        assert!(locate(&blob, point).is_some(), "{point:?}");
    }
}

#[test]
fn a_square_of_six_vertices_locates_and_reports_its_duplicates() {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let packed = Packed::checked(&builder(), &plain(&points, &[], &[[0, 1, 2], [3, 4, 5]]));
    assert_eq!(packed.count(Dirt::DuplicateVertex), 2);
    assert_eq!(packed.assert_locates(&[[0.75, 0.25], [0.5, 0.5], [0.25, 0.75], [1.5, 0.5]]), 3);
}

#[test]
fn a_quad_in_crossing_order_is_named_and_fails_a_strict_build() {
    let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [2.0, 0.0], [2.0, 1.0]];
    let source = Arrays::new(&points, &[[0u32, 1, 2, 3], [1, 4, 2, 5]]);
    let (_, report) = builder().build_to_vec([source.clone()]).unwrap();
    let crossed = report.findings.iter().find(|found| found.dirt == Dirt::CrossedFace).unwrap();
    assert_eq!((crossed.count, crossed.examples[0].1, report.faces), (1, Place::Face(1), 4));
    let refusal = builder().strict(true).build_to_vec([source]).unwrap_err();
    assert!(matches!(refusal, Error::Dirty(findings) if findings == report.findings));
}

#[test]
fn two_points_with_the_same_x_and_y_are_reported() {
    let points = [[0.0, 0.0], [4.0, 0.0], [0.0, 4.0], [1.0, 1.0], [1.0, 1.0]];
    let mesh = plain(&points, &[0.0, 0.0, 0.0, 5.0, 6.0], &[[0, 1, 3], [1, 2, 3], [2, 0, 3]]);
    let packed = Packed::checked(&builder(), &mesh);
    assert_eq!(packed.count(Dirt::DuplicateVertex), 1);
    assert_eq!(value(&packed.blob, "z", [1.0, 1.0]), Some(5.0));
}

#[test]
fn a_hole_and_a_notch_are_outside_and_what_lies_beyond_is_inside() {
    let keep = |x, y| !matches!((x, y), (2..4, 2..4) | (6, 3..));
    let packed = Packed::checked(&builder().piece_size(4), &generate::grid(9, 6, keep));
    for (x, y) in (0..9).flat_map(|x| (0..6).map(move |y| (x, y))) {
        let middle = [f64::from(x) + 0.5, f64::from(y) + 0.25];
        assert_eq!(locate(&packed.blob, middle).is_some(), keep(x, y), "{middle:?}");
    }
    assert_eq!(packed.count(Dirt::Hole), 1);
}

#[test]
fn the_gap_between_two_polygons_is_outside_and_near_to_both() {
    let left = [[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [0.0, 2.0]];
    let points = [&left[..], &[[2.0, 0.0], [2.0, 2.0], [1.1, 1.0]]].concat();
    let polygons = [vec![0u32, 1, 2, 3], vec![1, 4, 5, 2, 6]];
    let packed = Packed::build(&builder(), [Arrays::new(&points, &polygons)]);
    for (x, neighbour) in [(1.02, 0), (1.08, 1)] {
        assert_eq!(locate(&packed.blob, [x, 1.0]), None);
        let near = packed
            .blob
            .cursor(0)
            .unwrap()
            .nearest(packed.blob.mesh().unwrap().point(x, 1.0), 0.1)
            .unwrap();
        assert_eq!(packed.source_faces[near.unwrap().location.face_id().0 as usize], neighbour);
    }
}

#[test]
fn just_off_a_side_or_a_corner_is_outside_but_near() {
    let mesh = plain(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], &[10.0, 20.0, 30.0], &[[0, 1, 2]]);
    let blob = Packed::checked(&builder(), &mesh).blob;
    let (mesh, mut cursor) = (blob.mesh().unwrap(), blob.cursor(0).unwrap());
    let z = mesh.column("z").unwrap().unwrap();
    for ([x, y], distance, height) in [([0.5, -1e-6], 1e-6, 15.0), ([1.000003, -4e-6], 5e-6, 20.0)]
    {
        assert_eq!(locate(&blob, [x, y]), None);
        assert_eq!(cursor.nearest(mesh.point(x, y), 0.9 * distance), Ok(None));
        let near = cursor.nearest(mesh.point(x, y), 1.1 * distance).unwrap().unwrap();
        assert!((near.distance_squared.sqrt() - distance).abs() < 1e-12);
        assert_eq!(mesh.interpolate(&near.location, &z), Ok(height));
    }
}

#[test]
fn a_tetrahedron_builds_the_same_twice_and_its_ids_recover_every_face() {
    let points = [[0.0, 0.0], [3.0, 0.0], [0.0, 3.0], [1.0, 1.0]];
    let mesh = plain(&points, &[0.0, 0.0, 0.0, 2.0], &[[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]);
    let [first, second] = [(); 2].map(|()| Packed::checked(&builder().keep_ids(true), &mesh));
    assert_eq!((first.report.kind, first.blob.bytes()), (Kind::Surface, second.blob.bytes()));
    let packed = first.blob.mesh().unwrap();
    let kept = packed.faces().map(|face| packed.source_face(face.unwrap()).unwrap().unwrap());
    assert_eq!(kept.collect::<Vec<_>>(), first.source_faces);
}
