//! Builds that spill: the bytes never depend on the memory or the threads, and tiles become one
//! mesh.

use tinpack::{Arrays, Builder, Dirt, Iterators, Profile, Schema, Sink, Source};
use tinpack_testkit::files::names_in;
use tinpack_testkit::{Packed, Plain, generate};

use crate::support::builder;

/// Builds with ample memory and with next to none, and returns the first.
fn assert_reproducible(recipe: &Builder, source: impl Source + Clone) -> Packed {
    let build = |memory, threads| {
        Packed::build(&recipe.clone().miniature(300, memory).threads(threads), [source.clone()])
    };
    let ample = build(None, 1);
    ample.blob.verify().unwrap();
    ample.assert_navigates(8);
    for (memory, threads) in [(None, 4), (Some(300), 1), (Some(1000), 3), (Some(6000), 2)] {
        let other = build(memory, threads);
        assert!(other.blob.bytes() == ample.blob.bytes(), "{memory:?} bytes, {threads} threads");
        assert_eq!(other.report.findings, ample.report.findings);
        assert_eq!(other.source_faces, ample.source_faces);
        assert_eq!(other.source_vertices, ample.source_vertices);
    }
    ample
}

#[test]
fn a_shuffled_dirty_terrain_gives_the_same_bytes_in_any_memory() {
    let mesh =
        generate::shuffled(&generate::eroded(generate::terrain(900, 9000, 1), 0.1, 1), 0.3, 1);
    for profile in [Profile::Balanced, Profile::Small] {
        let recipe = builder().profile(profile).keep_ids(true);
        assert_reproducible(&recipe, mesh.source()).assert_holds(&mesh);
    }
}

#[test]
fn polygons_give_the_same_bytes_in_any_memory() {
    let points = generate::grid(30, 20, |_, _| true).points;
    let l_shape = |corner: u32| [0, 1, 2, 33, 32, 63, 62, 31].map(|step| corner + step).to_vec();
    let square = |corner: u32| [32, 33, 64, 63].map(|step| corner + step).to_vec();
    let blocks = (0..10).flat_map(|row| (0..15).map(move |column| 62 * row + 2 * column));
    let mut faces: Vec<Vec<u32>> = blocks.flat_map(|at| [l_shape(at), square(at)]).collect();
    fastrand::Rng::with_seed(2).shuffle(&mut faces);
    let labels: Vec<f64> = (0..300).map(f64::from).collect();
    let source = Arrays::new(&points, &faces).face_column("label", &labels);
    let packed = assert_reproducible(&builder(), source);
    assert_eq!((packed.report.faces, &packed.report.findings[..]), (1200, &[][..]));
}

#[test]
fn clusters_give_the_same_bytes_in_any_memory() {
    let mut points = generate::uniform_points(100, 1 << 38, 3);
    points.extend(generate::uniform_points(700, 60, 4).iter().map(|at| at.map(|at| at + 1e10)));
    let mesh = generate::shuffled(&generate::delaunay(&points), 0.0, 3);
    assert_reproducible(&builder(), mesh.source()).assert_holds(&mesh);
}

#[test]
fn a_vertex_of_huge_degree_gives_the_same_bytes_in_any_memory() {
    let mesh = generate::shuffled(&generate::fan(2500), 0.0, 5);
    let packed = assert_reproducible(&builder().piece_size(10), mesh.source());
    assert_eq!(packed.assert_locates(&generate::points_in_triangles(&mesh, 50, 5)), 50);
}

#[test]
fn a_surface_gives_the_same_bytes_in_any_memory() {
    let mesh = generate::shuffled(&generate::torus(40, 16, false), 0.2, 6);
    assert_reproducible(&builder(), mesh.source()).assert_holds(&mesh);
}

#[test]
fn iterators_give_the_bytes_that_arrays_give() {
    let mesh = generate::terrain(300, 1000, 7);
    let vertices = mesh.points.iter().zip(&mesh.heights).map(|(&[x, y], &z)| [x, y, z]);
    let source = Iterators::new(vertices, mesh.triangles.iter().map(|at| at.map(u64::from)));
    let (from_iterators, _) = builder().build_to_vec([source]).unwrap();
    assert!(from_iterators == builder().build_to_vec([mesh.source()]).unwrap().0);
}

/// The triangles of `mesh` that start in one quarter of it, with only their own vertices.
fn tile(mesh: &Plain, quarter: [bool; 2]) -> Plain {
    let (mut tile, mut numbers) = (Plain::default(), std::collections::HashMap::new());
    let starts_here =
        |triangle: &&[u32; 3]| mesh.points[triangle[0] as usize].map(|at| at < 2500.0) == quarter;
    for triangle in mesh.triangles.iter().filter(starts_here) {
        let renumbered = triangle.map(|vertex| {
            *numbers.entry(vertex).or_insert_with(|| {
                tile.points.push(mesh.points[vertex as usize]);
                tile.heights.push(mesh.heights[vertex as usize]);
                tile.points.len() as u32 - 1
            })
        });
        tile.triangles.push(renumbered);
    }
    tile
}

#[test]
fn tiles_are_welded_into_one_mesh() {
    let whole = generate::terrain(1200, 5000, 8);
    let tiles =
        [[true, true], [true, false], [false, true], [false, false]].map(|at| tile(&whole, at));
    let given: usize = tiles.iter().map(|tile| tile.points.len()).sum();
    let [ample, spilled] = [None, Some(2000)].map(|memory| {
        Packed::build(&builder().miniature(500, memory), tiles.iter().map(Plain::source))
    });
    assert!(ample.blob.bytes() == spilled.blob.bytes());
    assert_eq!(ample.report.vertices, whole.points.len() as u64);
    assert_eq!(ample.report.welded, (given - whole.points.len()) as u64);
    assert_eq!(ample.report.faces, whole.triangles.len() as u64);
    assert_eq!(
        [Dirt::Island, Dirt::Hole, Dirt::DuplicateVertex].map(|dirt| ample.count(dirt)),
        [0; 3]
    );
    ample.blob.verify().unwrap();
    ample.assert_navigates(8);
}

/// Announces a mesh that no disk holds.
struct Colossus;

impl Source for Colossus {
    fn name(&self) -> String {
        "colossus".to_owned()
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> tinpack::Result<()> {
        let mut schema = Schema::default();
        schema.announced = Some((1 << 56, 1 << 57));
        sink.begin(&schema)?;
        panic!("the build should have been refused before any vertex");
    }
}

#[test]
fn a_mesh_that_the_disk_cannot_hold_is_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let error = builder().build([Colossus], folder.path().join("out.tin")).unwrap_err().to_string();
    assert!(error.contains("temporary space") && error.contains("--temp-dir"), "{error}");
    assert_eq!(names_in(folder.path()), [""; 0]);
}
