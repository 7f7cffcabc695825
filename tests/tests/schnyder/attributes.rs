//! Coordinates, columns and source ids, and what loading does with an untidy mesh.

use tinpack::{Arrays, Blob, Dirt, FaceId, Layout, QueryError, VertexId};
use tinpack_core::navigation::Navigate;
use tinpack_testkit::navigation::{Built, Polygons, assert_conforms};
use tinpack_testkit::{Plain, generate};

use crate::support::{LAYOUTS, builder, count, surface};

#[test]
fn columns_and_source_ids_follow_their_vertices_and_faces() {
    let mesh = surface(70, 20, 2, 1).0;
    let depths: Vec<f64> = (0..70).map(|vertex| f64::from(vertex * vertex - 500) / 8.0).collect();
    let labels: Vec<f64> = (0..mesh.triangles.len()).map(|face| (face * 7 % 23) as f64).collect();
    for layout in LAYOUTS {
        let source = mesh.source().vertex_column("depth", &depths).face_column("label", &labels);
        let built = Built::new(&builder(layout).keep_ids(true), source);
        let mut table = built.blob.schnyder().unwrap();
        let values = *table.attributes();
        let [z, depth, label] =
            ["z", "depth", "label"].map(|name| values.column(name).unwrap().unwrap());
        assert!(label.on_faces() && !depth.on_faces() && values.column("").unwrap().is_none());
        for (id, &source) in (0..).map(VertexId).zip(&built.source_vertices) {
            assert_eq!(values.vertex_value(id, &depth), Ok(depths[source as usize]));
            assert_eq!(values.vertex_value(id, &z), Ok(mesh.heights[source as usize]));
        }
        assert_eq!(values.vertex_value(VertexId(70), &z), Err(QueryError::OutOfRange));
        assert_eq!(values.face_value(FaceId(0), &z), Err(QueryError::OutOfRange));
        let mut faces = (0..).map(FaceId).zip(&built.source_faces);
        let walked = table.for_each_face(|table, face| {
            let (id, &source) = faces.next().unwrap();
            assert_eq!(values.source_face(id), Ok(Some(source)));
            assert_eq!(values.face_value(id, &label), Ok(labels[source as usize]));
            table.for_each_side(face, |table, side| {
                table.face_id(side).map(|found| assert_eq!(found, id))
            })
        });
        assert_eq!((walked, faces.next()), (Ok(()), None));
    }
}

#[test]
fn values_are_rounded_as_asked_and_faces_are_numbered_only_for_their_values() {
    let mesh = surface(50, 0, 0, 2).0;
    let rounding = builder(Layout::Schnyder4n).precision(0.5).column_precision("z", 10.0);
    let built = Built::new(&rounding, mesh.source());
    let (grid, z) = (built.report.grid, built.report.columns[0].1);
    assert_eq!((grid.step, z.step), (0.5, 10.0));
    assert!((0.2..0.36).contains(&grid.largest_displacement) && z.largest_displacement <= 5.0);
    let mut table = built.blob.schnyder().unwrap();
    built.assert_conforms(&mut table, mesh.source());
    let half = table.leaving(VertexId(0)).unwrap();
    assert_eq!(table.face_id(half), Err(QueryError::WrongKind));
    assert_eq!(table.attributes().source_face(FaceId(0)), Ok(None));
}

#[test]
fn points_come_back_exactly_at_any_magnitude() {
    let far = [[6_000_000.123_456_789, 3e20, 1e-30], [6_000_100.5, 5e25, 7.5e-28]];
    for axis in 0..3 {
        let heights = [far[0][axis], far[1][axis], far[0][axis]];
        let points = [[0.0, 0.0], [1_099_511_627_776.0, 0.0], [5.0, 1_099_511_627_775.0]];
        let mesh =
            Plain { points: points.into(), heights: heights.into(), triangles: vec![[0, 1, 2]] };
        for layout in [Layout::Schnyder6n, Layout::Pieces] {
            let built = Built::new(&builder(layout), mesh.source());
            let expected = built.expected(mesh.source());
            // Powers of ten above 10^22 are no floats, so scaling by them rounds.
            let tolerance = [0.0, 0.0, 1e-42][axis];
            match layout {
                Layout::Pieces => {
                    assert_conforms(&mut built.blob.cursor(1).unwrap(), &expected, tolerance)
                }
                _ => assert_conforms(&mut built.blob.schnyder().unwrap(), &expected, tolerance),
            }
        }
    }
}

fn findings(built: &Built) -> Vec<(Dirt, u64)> {
    built.report.findings.iter().map(|finding| (finding.dirt, finding.count)).collect()
}

#[test]
fn dirt_is_counted_and_faces_are_wound_as_most_were() {
    // Two islands, a hole, and a column of cells that no face uses.
    let mut mesh = generate::grid(9, 4, |x, y| x != 4 && x != 8 && (x, y) != (1, 1));
    let clean = mesh.clone();
    [3, 20, 21].into_iter().for_each(|face| mesh.triangles[face].swap(0, 1));
    let built = Built::new(&builder(Layout::Schnyder5n), mesh.source());
    let expected =
        [(Dirt::UnusedVertex, 5), (Dirt::Rewound, 3), (Dirt::Hole, 1), (Dirt::Island, 1)];
    assert_eq!(findings(&built), expected);
    built.assert_conforms(&mut built.blob.schnyder().unwrap(), clean.source());
    let strict = builder(Layout::Schnyder5n).strict(true).build_to_vec([mesh.source()]);
    assert!(matches!(strict, Err(tinpack::Error::Dirty(found)) if found.len() == 4));
}

#[test]
fn inputs_are_welded_and_polygons_split() {
    let left = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let right = left.map(|[x, y]| [x + 1.0, y]);
    let quad = [[0u32, 1, 2, 3]];
    let sources = [Arrays::new(&left, &quad), Arrays::new(&right, &quad)];
    let (bytes, report) = builder(Layout::Schnyder6n).build_to_vec(sources).unwrap();
    assert_eq!((report.vertices, report.faces, report.welded, report.findings.len()), (6, 4, 2, 0));
    let blob = Blob::from_bytes(bytes).unwrap();
    blob.verify().unwrap();
    assert_eq!(count(&blob, "boundary_loops"), 1);
    let mut table = blob.schnyder().unwrap();
    assert_eq!(table.point(VertexId(5)), Ok([2.0, 1.0, 0.0]));
    assert_eq!(
        [0, 1, 2, 3, 4, 5].map(|id| table.degree(VertexId(id)).unwrap()),
        [3, 4, 4, 2, 2, 3]
    );
}

#[test]
#[should_panic(expected = "assertion")]
fn the_suite_notices_a_mirrored_face() {
    let mesh = generate::fan(5);
    let built = Built::new(&builder(Layout::Schnyder6n), mesh.source());
    let mut expected: Polygons = built.expected(mesh.source());
    expected.faces.iter_mut().for_each(|face| face.reverse());
    assert_conforms(&mut built.blob.schnyder().unwrap(), &expected, 0.0);
}
