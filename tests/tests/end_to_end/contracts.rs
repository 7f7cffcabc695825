//! What tinpack promises about its grid, its columns, dirty input and the catalog.

use tinpack::{Arrays, Builder, Dirt, Error, Place};
use tinpack_core::raw::{Near, Section, reader, tables};
use tinpack_testkit::{Packed, Plain, generate, oracle};

use crate::support::{builder, decimal, locate, plain, section, value};

/// A terrain in degrees with eight decimals.
fn in_degrees() -> Plain {
    let mut mesh = generate::terrain(800, 400_000_000, 1);
    for [x, y] in &mut mesh.points {
        [*x, *y] = [decimal(*x as i64 - 7_735_403_001, 8), decimal(*y as i64 + 3_427_822_007, 8)];
    }
    mesh
}

#[test]
fn decimals_are_kept_exactly_and_a_vertex_is_hit_by_its_own_digits() {
    let mesh = in_degrees();
    let packed = Packed::checked(&builder(), &mesh);
    assert_eq!((packed.report.grid.step, packed.report.grid.largest_displacement), (1e-8, 0.0));
    let (blob, mut cursor) = (packed.blob.mesh().unwrap(), packed.blob.cursor(0).unwrap());
    for (&point, &height) in mesh.points.iter().zip(&mesh.heights) {
        assert!(locate(&packed.blob, point).unwrap().weights().contains(&1.0));
        assert_eq!(value(&packed.blob, "z", point), Some(height));
        let [x, y] = point.map(|at| (at * 1e8).round() as i64);
        assert_eq!(cursor.locate(blob.point_fixed(x, y, 8)), Ok(locate(&packed.blob, point)));
    }
}

#[test]
fn queries_are_finer_than_the_grid() {
    let packed = Packed::checked(&builder(), &generate::grid(1, 1, |_, _| true));
    let source =
        |point| packed.source_faces[locate(&packed.blob, point).unwrap().face_id().0 as usize];
    assert_eq!((packed.report.grid.step, source([0.4, 0.3]), source([0.3, 0.4])), (1.0, 0, 1));
}

#[test]
fn decimal_points_on_a_slanted_outer_edge_are_inside_and_the_next_ones_are_not() {
    let mesh = plain(&[[0.1, 0.2], [3.1, 0.2], [3.1, 7.2]], &[], &[[0, 1, 2]]);
    let blob = Packed::checked(&builder(), &mesh).blob;
    for along in 0..=1000 {
        let (x, y) = (decimal(100 + 3 * along, 3), (200 + 7 * along) * 1_000_000);
        assert!(locate(&blob, [x, decimal(y, 9)]).is_some(), "{along}");
        assert_eq!(locate(&blob, [x, decimal(y + 1, 9)]), None, "{along}");
    }
}

/// Coordinates that fit no exact grid, with a sliver as its last triangle.
fn with_a_sliver(thickness: f64) -> Plain {
    let points = [[0.0, 0.0], [1000.0 / 3.0, 0.0], [100.0, 200.0 / 3.0], [150.0, -thickness]];
    plain(&points, &[], &[[0, 1, 2], [0, 3, 1]])
}

#[test]
fn the_grid_is_refined_until_no_triangle_collapses() {
    let [thick, thin, too_thin] =
        [1.0, 3e-9, 1e-13].map(|thickness| Packed::checked(&builder(), &with_a_sliver(thickness)));
    let steps_across = |packed: &Packed| (1000.0 / 3.0 / packed.report.grid.step).log2();
    assert!((30.0..34.0).contains(&steps_across(&thick)));
    assert!((36.0..=40.0).contains(&steps_across(&thin)));
    assert_eq!([&thick, &thin, &too_thin].map(|packed| packed.count(Dirt::Snapped)), [0, 0, 1]);
    assert!(thin.report.grid.largest_displacement <= thin.report.grid.step);
    assert!(locate(&thin.blob, [150.0, -2e-9]).is_some());
}

#[test]
fn a_given_precision_reports_how_far_points_moved_and_how_many_triangles_flipped() {
    let mesh = generate::terrain(2000, 3000, 2);
    let packed = Packed::checked(&builder().precision(25.0), &mesh);
    let snap = |point: [f64; 2]| point.map(|at| (at / 25.0).round() * 25.0);
    let moved = |&[x, y]: &[f64; 2]| (snap([x, y])[0] - x).hypot(snap([x, y])[1] - y);
    let farthest = mesh.points.iter().map(moved).fold(0.0, f64::max);
    let faces = 0..mesh.triangles.len();
    let flipped = faces.filter(|&face| oracle::turn(mesh.corners(face).map(snap)) <= 0.0).count();
    assert_eq!(packed.report.grid.step, 25.0);
    assert!((packed.report.grid.largest_displacement - farthest).abs() < 1e-9);
    assert!(flipped > 50);
    assert_eq!(packed.count(Dirt::Snapped), flipped as u64);
    assert!(packed.assert_locates(&generate::uniform_points(300, 3000, 3)) > 250);
}

#[test]
fn overlapping_triangles_are_counted_and_still_located() {
    let mut mesh = generate::grid(6, 6, |_, _| true);
    mesh.heights.clear();
    mesh.points.extend([[2.25, 2.25], [3.75, 2.25], [3.0, 3.5]]);
    mesh.triangles.push([49, 50, 51]);
    let packed = Packed::checked(&builder(), &mesh);
    let overlaps = packed.report.findings.iter().find(|found| found.dirt == Dirt::Overlap).unwrap();
    assert_eq!((overlaps.count, overlaps.examples[0].1), (1, Place::Face(72)));
    assert_eq!(packed.assert_locates(&[[3.0, 2.5], [3.0, 3.0], [0.5, 0.25]]), 3);
}

#[test]
fn many_columns_keep_their_names_and_values() {
    let mesh = generate::terrain(400, 10_000, 4);
    let on_vertices = |column: i64| -> Vec<f64> {
        let linear = |&[x, y]: &[f64; 2]| decimal(column * x as i64 - 3 * y as i64, 2);
        mesh.points.iter().map(linear).collect()
    };
    let on_faces = |column: i64| -> Vec<f64> {
        (0..mesh.triangles.len() as i64).map(|face| decimal(face * column - 99, 3)).collect()
    };
    let values: Vec<_> = (0..40).map(|column| (on_vertices(column), on_faces(column))).collect();
    let mut source = Arrays::new(&mesh.points, &mesh.triangles);
    for (column, (on_vertices, on_faces)) in values.iter().enumerate() {
        source = source.vertex_column(format!("v{column}"), on_vertices);
        source = source.face_column(format!("f{column}"), on_faces);
    }
    let packed = Packed::build(&builder().piece_size(5), [source.clone()]);
    packed.blob.verify().unwrap();
    assert_eq!(packed.blob.mesh().unwrap().columns().count(), 80);
    for [x, y] in generate::points_in_triangles(&mesh, 50, 5) {
        let face = packed.source_faces[locate(&packed.blob, [x, y]).unwrap().face_id().0 as usize];
        for (column, (_, on_faces)) in values.iter().enumerate() {
            let found = |name: String| value(&packed.blob, &name, [x, y]).unwrap();
            let expected = (column as f64 * x - 3.0 * y) / 100.0;
            assert!((found(format!("v{column}")) - expected).abs() < 1e-7);
            assert_eq!(found(format!("f{column}")), on_faces[face as usize]);
        }
    }
    let chosen = builder().columns(["f7", "v3"]).column_precision("v3", 0.5);
    let (_, report) = chosen.build_to_vec([source]).unwrap();
    let kept: Vec<_> = report.columns.iter().map(|(name, grid)| (&**name, grid.step)).collect();
    assert_eq!(kept, [("v3", 0.5), ("f7", 0.001)]);
    assert!((0.2..0.2501).contains(&report.columns[0].1.largest_displacement));
}

#[test]
fn a_strict_build_takes_only_a_clean_mesh() {
    let (strict, clean) = (builder().strict(true), generate::grid(4, 4, |_, _| true));
    assert_eq!(strict.build_to_vec([clean.source()]).unwrap().1.findings, []);
    let holed = generate::grid(4, 4, |x, y| (x, y) != (1, 1));
    for (mesh, dirt) in [(holed, Dirt::Hole), (generate::shuffled(&clean, 1.0, 1), Dirt::Rewound)] {
        let error = strict.build_to_vec([mesh.source()]).unwrap_err();
        assert!(matches!(&error, Error::Dirty(found) if found[0].dirt == dirt), "{error}");
    }
}

fn place_of_fault(mesh: &Plain) -> Place {
    match builder().build_to_vec([mesh.source()]) {
        Err(Error::Input { place, .. }) => place,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_missing_vertex_or_a_value_that_is_not_finite_is_named() {
    let clean = generate::grid(3, 3, |_, _| true);
    let mut mesh = clean.clone();
    mesh.triangles[5][1] = 16;
    assert_eq!(place_of_fault(&mesh), Place::Face(5));
    for bad in [f64::NAN, f64::INFINITY] {
        let (mut in_y, mut in_z) = (clean.clone(), clean.clone());
        (in_y.points[7][1], in_z.heights[9]) = (bad, f64::NEG_INFINITY);
        assert_eq!([&in_y, &in_z].map(place_of_fault), [Place::Vertex(7), Place::Vertex(9)]);
    }
}

#[test]
fn a_query_that_is_not_finite_is_outside() {
    let blob = Packed::checked(&builder(), &generate::grid(2, 2, |_, _| true)).blob;
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MAX] {
        assert_eq!([[bad, 1.0], [1.0, bad]].map(|point| locate(&blob, point)), [None; 2]);
    }
}

/// How many pieces of `mesh` take their shape from the catalog, and how many pieces there are.
///
/// A table in the catalog is used as it lies, so only such pieces can be read with no phrases.
fn pieces_from_the_catalog(builder: &Builder, mesh: &Plain) -> (u64, u64) {
    let mut bytes = Packed::checked(builder, mesh).blob.bytes().to_vec();
    section(&mut bytes, Section::Phrases).fill(0);
    let blob = tinpack::Blob::from_bytes(bytes).unwrap();
    let (tables, mut cursor, mut readable) =
        (*tables(&blob.mesh().unwrap()), blob.cursor(0).unwrap(), 0);
    for zone in (0..tables.zone_count).map(|number| tables.zone(number).unwrap()) {
        for piece in 0..zone.pieces() {
            let mut reader = reader(&mut cursor);
            let slot = reader.piece(&zone, piece).unwrap();
            let all = slot.piece.triangles(&tables, &zone, slot.queue, Near::Anywhere);
            readable += u64::from(all.fill(&mut [[0; 3]; 1024]).is_ok());
        }
    }
    (readable, tables.header().pieces.get())
}

#[test]
fn repeated_shapes_come_from_the_catalog_and_at_piece_size_eight_all_do() {
    let regular = generate::grid(128, 128, |_, _| true);
    let (stored, pieces) = pieces_from_the_catalog(&builder().piece_size(20), &regular);
    assert!(2 * stored > pieces, "{stored} of {pieces}");
    let irregular = generate::terrain(3000, 100_000, 6);
    let (stored, pieces) = pieces_from_the_catalog(&builder().piece_size(8), &irregular);
    assert_eq!(stored, pieces);
    assert_eq!(pieces_from_the_catalog(&builder(), &irregular).0, 0);
}
