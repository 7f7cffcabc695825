//! Batches against the cursor, and the vector decoders against the portable one.

use tinpack::{Blob, Builder, Profile, locate_batch, locate_batch_ids};
use tinpack_core::raw::{Vectors, narrowed};
use tinpack_core::{Cursor, External, Mesh, ReadAt};
use tinpack_testkit::{Plain, generate};

/// Bytes that are not in the address space, which only the portable code can read.
struct Unmapped<'a>(&'a [u8]);

impl ReadAt for Unmapped<'_> {
    type Error = ();

    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<(), ()> {
        buffer.copy_from_slice(&self.0[offset as usize..][..buffer.len()]);
        Ok(())
    }
}

/// Random points, with vertices, points on and a hair off edges, far points and non-numbers.
fn awkward_points(mesh: &Plain, count: usize) -> Vec<[f64; 2]> {
    let mut points = generate::points_in_box(mesh, count / 2, 1);
    points.extend(generate::points_in_triangles(mesh, count / 2, 2));
    for face in (0..mesh.triangles.len()).step_by(mesh.triangles.len().div_ceil(count / 40)) {
        let [a, b, _] = mesh.corners(face);
        let middle = [(a[0] + b[0]) / 2.0, (a[1] + b[1]) / 2.0];
        let hair = 1e-7 * ((a[0] - b[0]).abs() + (a[1] - b[1]).abs());
        points.extend([a, middle, [middle[0] + hair, middle[1]], [middle[0], middle[1] - hair]]);
    }
    points.extend([[f64::NAN, 1.0], [1.0, f64::NAN], [f64::INFINITY; 2], [-1e300, 1.0]]);
    points
}

fn assert_agree(builder: &Builder, mesh: &Plain, points: &[[f64; 2]], threads: usize) {
    let blob = Blob::from_bytes(builder.build_to_vec([mesh.source()]).unwrap().0).unwrap();
    let (packed, mut cursor) = (blob.mesh().unwrap(), blob.cursor(16).unwrap());
    let expected: Vec<_> =
        points.iter().map(|&[x, y]| cursor.locate(packed.point(x, y)).unwrap()).collect();
    assert!(expected.iter().flatten().count() >= points.len() / 3);
    let (locations, ids) =
        (locate_batch(&packed, points, threads), locate_batch_ids(&packed, points, threads));
    for (at, (location, id)) in locations.unwrap().into_iter().zip(ids.unwrap()).enumerate() {
        assert_eq!(
            (location, id),
            (expected[at], expected[at].map(|found| found.face_id())),
            "{:?}",
            points[at]
        );
    }

    for widest in [Vectors::Avx2, Vectors::None] {
        let narrow = narrowed(packed, widest);
        assert!(locate_batch(&narrow, points, 1).unwrap() == expected, "{widest:?}");
        let mut cursor = Cursor::new(narrow, vec![0; narrow.workspace_words(0)]).unwrap();
        for (&[x, y], &expected) in
            points.iter().zip(&expected).step_by(points.len().div_ceil(1500))
        {
            assert_eq!(cursor.locate(narrow.point(x, y)), Ok(expected), "{widest:?}: {x}, {y}");
        }
    }

    let mut buffer = [0; 4096];
    let external = External::new(Unmapped(blob.bytes()), &mut buffer).unwrap();
    let unmapped = Mesh::open(external.storage()).unwrap();
    let mut portable = Cursor::new(unmapped, vec![0; unmapped.workspace_words(0)]).unwrap();
    for (&[x, y], expected) in
        points.iter().zip(expected).rev().step_by(points.len().div_ceil(1500))
    {
        assert_eq!(portable.locate(unmapped.point(x, y)), Ok(expected), "{x}, {y}");
    }
}

#[test]
fn a_batch_answers_as_the_cursor_does_on_every_kind_of_mesh() {
    let mut far = generate::terrain(1500, 100_000, 1);
    far.points.iter_mut().for_each(|at| *at = [(at[0] + 5e8) / 1e3, (at[1] + 6e9) / 1e3]);
    let meshes = [
        far,
        generate::eroded(generate::terrain(1500, 1 << 30, 2), 0.2, 2),
        generate::eroded(generate::terrain(1500, 1 << 40, 3), 0.1, 3),
        generate::grid(40, 30, |x, y| (x / 4 + y / 3) % 5 != 0),
        generate::fan(700),
        generate::slivers(700),
        generate::tangle(40, 60, 1000, 4),
    ];
    for mesh in &meshes {
        let points = awkward_points(mesh, 4000);
        for profile in [Profile::Fast, Profile::Balanced, Profile::Small] {
            assert_agree(&Builder::new().profile(profile), mesh, &points, 1);
        }
        for size in [8, 104, 126] {
            assert_agree(&Builder::new().piece_size(size), mesh, &points, 1);
        }
    }
}

#[test]
fn threads_sparse_points_and_clusters_change_nothing() {
    let mesh = generate::terrain(20_000, 1_000_000, 5);
    assert_agree(&Builder::new(), &mesh, &awkward_points(&mesh, 50_000), 3);
    assert_agree(&Builder::new(), &mesh, &awkward_points(&mesh, 80), 0);
    let mut clustered = vec![mesh.points[7]; 40_000];
    assert_agree(&Builder::new(), &mesh, &clustered, 2);
    clustered
        .iter_mut()
        .zip(0..)
        .for_each(|(at, n)| *at = [5e5 + f64::from(n % 200), 5e5 + f64::from(n) / 300.0]);
    clustered.extend([[1e4, 1e4], [9.9e5, 9.9e5]]);
    assert_agree(&Builder::new(), &mesh, &clustered, 2);
}
