//! Batches against the cursor, and the vector decoders against the portable one.

use tinpack::{Blob, Builder, Profile, interpolate_batch, locate_batch, locate_batch_ids};
use tinpack_core::raw::{Vectors, narrowed};
use tinpack_core::{Cursor, External, Mesh, ReadAt};
use tinpack_testkit::{Plain, generate, nasty, seeds};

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

/// Values as bits, with one pattern for NaN.
fn bits(values: impl IntoIterator<Item = f64>) -> Vec<Option<u64>> {
    values.into_iter().map(|value| (!value.is_nan()).then(|| value.to_bits())).collect()
}

/// Checks that every batch of values, ids and weights is what a cursor gives, bit for bit.
fn assert_values_agree(blob: &Blob, points: &[[f64; 2]], threads: usize) {
    let (mesh, mut cursor) = (blob.mesh().unwrap(), blob.cursor(64).unwrap());
    let found = points.iter().map(|&[x, y]| cursor.locate(mesh.point(x, y)).unwrap());
    let found = Vec::from_iter(found);
    let columns = Vec::from_iter(mesh.columns().map(Result::unwrap));
    let mut locator = blob.locator().unwrap().threads(threads);
    let together = locator.interpolate(&Vec::from_iter(0..columns.len()), points).unwrap();
    for (nth, column) in columns.iter().enumerate() {
        let value = |at: &_| mesh.interpolate(at, column).unwrap();
        let expected = bits(found.iter().map(|at| at.as_ref().map_or(f64::NAN, value)));
        assert!(bits(interpolate_batch(&mesh, points, column, threads).unwrap()) == expected);
        assert!(bits(together.iter().copied().skip(nth).step_by(columns.len())) == expected);
    }
    let (answers, ours) = (locator.locate_batch(points).unwrap(), locator.weights(points).unwrap());
    let theirs = locator.source_weights(points).ok();
    for (nth, at) in found.iter().enumerate() {
        assert_eq!(answers.get(nth).map(|it| it.face()), at.map(|it| it.face_id()));
        assert_eq!(ours[nth].map(|it| it.weights), at.map(|it| it.weights()));
        let Some(at) = at else { continue };
        assert_eq!(answers.get(nth).unwrap().source_id(), mesh.source_face(at.face()).unwrap());
        let vertices = cursor.vertices(at.face()).unwrap();
        assert_eq!(ours[nth].unwrap().vertices, vertices.map(|it| mesh.vertex_id(it).unwrap().0));
        let expected = vertices.map(|it| mesh.source_vertex(it).unwrap());
        assert_eq!([0, 1, 2].map(|it| Some(theirs.as_ref()?[nth]?.vertices[it])), expected);
    }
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

    let z = packed.column("z").unwrap();
    let heights = z.map(|z| expected.iter().map(move |at| Some(packed.interpolate(&(*at)?, &z))));
    let heights = heights.map(|all| bits(all.map(|it| it.map_or(f64::NAN, Result::unwrap))));
    assert!(z.map(|z| bits(interpolate_batch(&packed, points, &z, threads).unwrap())) == heights);

    for &widest in Vectors::available() {
        let narrow = narrowed(packed, widest);
        assert!(locate_batch(&narrow, points, 1).unwrap() == expected, "{widest:?}");
        // No cache, one that keeps starting again, and one that holds the whole mesh.
        for cache in [0, 1500, 6 * mesh.triangles.len() + 5000] {
            let workspace = vec![0; narrow.workspace_words(0) + cache];
            let mut cursor = Cursor::with_cache(narrow, workspace).unwrap();
            for (&[x, y], &expected) in
                points.iter().zip(&expected).step_by(points.len().div_ceil(1000))
            {
                let found = cursor.locate(narrow.point(x, y));
                assert_eq!(found, Ok(expected), "{widest:?}, {cache} words: {x}, {y}");
            }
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
fn batches_of_values_and_weights_are_the_cursors_bit_for_bit() {
    for seed in seeds(12) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let side = 1 << rng.u32(7..41);
        let mut mesh =
            generate::eroded(generate::terrain(rng.usize(50..3000), side, seed), 0.1, seed);
        // A third are in degrees, of which some cross the seam, and a third must be rounded.
        let (scale, west) =
            [(1.0, 0.0), (60.0 / side as f64, 150.0), (0.7f64.sqrt(), -1e5)][seed as usize % 3];
        mesh.points.iter_mut().for_each(|at| *at = [west + at[0] * scale, at[1] * scale]);
        let noise = |count: usize, rng: &mut fastrand::Rng| {
            Vec::from_iter((0..count).map(|_| if rng.u8(..) < 8 { 0.0 } else { rng.f64() - 0.5 }))
        };
        let (speed, soil) = (noise(mesh.points.len(), rng), noise(mesh.triangles.len(), rng));
        let source = mesh.source().vertex_column("speed", &speed).face_column("soil", &soil);
        let profile = [Profile::Balanced, Profile::Fast, Profile::Balanced, Profile::Small];
        let builder = Builder::new().profile(profile[seed as usize % 4]).lonlat(seed % 3 == 1);
        let builder = builder.keep_ids(rng.bool()).keep_vertex_ids(rng.bool());
        let blob = Blob::from_bytes(builder.build_to_vec([source]).unwrap().0).unwrap();
        let mut points = awkward_points(&mesh, if seed == 0 { 34_000 } else { 2000 });
        points.extend(nasty::probes(&mesh, 200, rng));
        if seed % 3 == 1 {
            points.iter_mut().for_each(|at| at[0] += 360.0 * f64::from(rng.i8(-1..2)));
        }
        assert_values_agree(&blob, &points, 2);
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
