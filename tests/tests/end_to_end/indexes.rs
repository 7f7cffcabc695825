//! The other indexes: the same answers as the default one, for the work that each promises.

use tinpack::{Blob, Builder, Cursor, Index, Layout, Profile, Work};
use tinpack_core::raw::without_cells;
use tinpack_testkit::{Packed, Plain, generate};

use crate::support::builder;

fn pack(builder: &Builder, mesh: &Plain) -> Blob {
    Blob::from_bytes(builder.build_to_vec([mesh.source()]).unwrap().0).unwrap()
}

fn count(blob: &Blob, name: &str) -> u64 {
    blob.summary().unwrap().counts.into_iter().find(|count| count.0 == name).unwrap().1
}

/// The work for each point, from a cursor that has no last triangle.
fn works(blob: &Blob, points: &[[f64; 2]]) -> Vec<Work> {
    let work = |&[x, y]: &[f64; 2]| {
        let mut cursor = blob.cursor(0).unwrap();
        cursor.locate(cursor.mesh().point(x, y)).unwrap();
        cursor.last_work()
    };
    points.iter().map(work).collect()
}

fn mean_comparisons(blob: &Blob, points: &[[f64; 2]]) -> f64 {
    works(blob, points).iter().map(|work| f64::from(work.comparisons)).sum::<f64>()
        / points.len() as f64
}

/// Random points in and round the mesh, vertices, and the middles of edges.
fn awkward_points(mesh: &Plain) -> Vec<[f64; 2]> {
    let mut points =
        [generate::points_in_box(mesh, 150, 1), generate::points_in_triangles(mesh, 150, 2)]
            .concat();
    // Floats of 2^40 resolve too little to say which side of an edge they are on.
    points.iter_mut().for_each(|point| *point = point.map(|at| (at * 4.0).round() / 4.0));
    for face in (0..mesh.triangles.len()).step_by(mesh.triangles.len().div_ceil(50)) {
        let [a, b, _] = mesh.corners(face);
        points.extend([a, [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0]]);
    }
    points.extend([[-1.0, 5.0], [3.0, 1e15], [-1e300, 1e300]]);
    points
}

#[test]
fn every_index_answers_as_brute_force_and_the_default_index_do() {
    let meshes = [
        generate::eroded(generate::terrain(700, 100_000, 1), 0.2, 1),
        generate::eroded(generate::terrain(300, 1 << 40, 2), 0.1, 2),
        generate::grid(20, 15, |x, y| (x / 4 + y / 3) % 5 != 0),
        generate::fan(500),
        generate::slivers(500),
        generate::tangle(30, 40, 1000, 3),
        generate::tangle(3, 1, 1000, 1),
    ];
    for (number, mesh) in meshes.iter().enumerate() {
        let (points, sample) = (awkward_points(mesh), generate::points_in_triangles(mesh, 8, 3));
        let profile = [Profile::Balanced, Profile::Small, Profile::Fast][number % 3];
        let base = builder().profile(profile).piece_size(20).miniature(100, None);
        let mut builders =
            vec![base.clone().index(Index::Grid), base.clone().index(Index::Comparisons)];
        if mesh.triangles.len() > 1 {
            let index = [Index::Default, Index::Grid, Index::Comparisons][number % 3];
            builders.push(base.index(index).query_sample(sample));
        }
        for builder in builders {
            let packed = Packed::build(&builder, [mesh.source()]);
            packed.blob.verify().unwrap();
            packed.assert_locates(&points);
            let (indexed, mut cursor) =
                (packed.blob.mesh().unwrap(), packed.blob.cursor(0).unwrap());
            let mut plain =
                Cursor::new(without_cells(indexed), vec![0; indexed.workspace_words(0)]).unwrap();
            for &[x, y] in points.iter().chain(&[[f64::NAN, 1.0]]) {
                assert_eq!(
                    cursor.locate(indexed.point(x, y)),
                    plain.locate(indexed.point(x, y)),
                    "{x}, {y}"
                );
            }
        }
    }
}

#[test]
fn the_decision_tree_finds_each_triangle_within_the_bound() {
    let meshes = [
        generate::eroded(generate::terrain(3000, 1_000_000, 4), 0.05, 4),
        generate::grid(40, 30, |_, _| true),
        generate::fan(3000),
        generate::slivers(3000),
    ];
    for mesh in meshes {
        let (blob, log) =
            (pack(&builder().index(Index::Comparisons), &mesh), (mesh.points.len() as f64).log2());
        let depth = count(&blob, "decision_depth");
        assert!(depth as f64 <= log + 2.0 * log.sqrt(), "{depth} for lg n = {log}");
        assert_eq!(count(&blob, "undecided"), 0);
        let points =
            [generate::points_in_triangles(&mesh, 500, 5), generate::points_in_box(&mesh, 500, 6)];
        for work in works(&blob, &points.concat()) {
            assert!(work.pieces == 0 && u64::from(work.comparisons) <= depth, "{work:?}");
        }
    }
}

#[test]
fn comparisons_follow_the_entropy_of_the_sample() {
    let mesh = generate::terrain(2100, 1_000_000, 7);
    let plain = pack(&builder(), &mesh).bytes().len();
    for entropy in [0, 3, 6, 9] {
        let triangles = mesh.triangles.iter().step_by(7).take(1 << entropy).copied().collect();
        let busy = Plain { triangles, ..mesh.clone() };
        let sampled = builder().query_sample(generate::points_in_triangles(&busy, 8000, 8));
        let (partial, complete) =
            (pack(&sampled, &mesh), pack(&sampled.index(Index::Comparisons), &mesh));
        let fresh = generate::points_in_triangles(&busy, 1000, 9);
        for blob in [&partial, &complete] {
            assert!(works(blob, &fresh).iter().all(|work| work.pieces == 0));
            let mean = mean_comparisons(blob, &fresh);
            assert!(mean <= f64::from(entropy) + 4.0, "{mean} for {entropy} bits");
            assert!(count(blob, "decision_depth") <= 24);
        }
        assert_eq!(count(&complete, "undecided"), 0);
        assert!(entropy > 0 || partial.bytes().len() < plain + 1000);
    }
}

#[test]
fn the_grid_skips_the_top_of_the_split_tree() {
    let mesh = generate::terrain(4000, 1_000_000, 10);
    let [plain, grid] = [Index::Default, Index::Grid]
        .map(|index| pack(&builder().piece_size(4).index(index), &mesh));
    let points = generate::points_in_box(&mesh, 1000, 11);
    let (before, after) = (mean_comparisons(&plain, &points), mean_comparisons(&grid, &points));
    assert!(before > 4.0 && after < before / 4.0, "{before} and {after}");
}

#[test]
fn the_bytes_depend_on_neither_memory_nor_threads() {
    let mesh = generate::terrain(4500, 1_000_000, 12);
    let recipe = builder().index(Index::Grid).query_sample(generate::points_in_box(&mesh, 300, 13));
    let [ample, spilled] = [(None, 1), (Some(3000), 3)].map(|(memory, threads)| {
        pack(&recipe.clone().miniature(2000, memory).threads(threads), &mesh)
    });
    assert!(ample.bytes() == spilled.bytes());
    ample.verify().unwrap();
}

#[test]
fn an_index_that_cannot_apply_is_refused() {
    let (terrain, torus) = (generate::terrain(20, 100, 1), generate::torus(8, 6, false));
    let cases = [
        (
            builder().index(Index::Grid),
            &torus,
            "--index grid is for height fields in the pieces layout, and this is a surface",
        ),
        (
            builder().query_sample([[1.0; 2]]).layout(Layout::Implicit),
            &terrain,
            "this is the layout implicit",
        ),
        (builder().query_sample([[f64::NAN; 2]]), &terrain, "there are no points"),
        (builder().query_sample([[500.0; 2]]), &terrain, "none of its points is in the mesh"),
    ];
    for (builder, mesh, expected) in cases {
        let said = builder.build_to_vec([mesh.source()]).unwrap_err().to_string();
        assert!(said.contains(expected), "{said}");
    }
}
