//! Longitudes: queries modulo 360, faces across the seam, and poles.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use tinpack::read::InputFile;
use tinpack::{Arrays, Blob, Builder, Dirt, Index, Profile, locate_batch, locate_batch_ids};
use tinpack_testkit::{Packed, Plain, generate, oracle};

use crate::support::{builder, locate, plain, value};

const TURNS: [f64; 5] = [0.0, -360.0, 360.0, -720.0, 720.0];

fn lonlat() -> Builder {
    builder().lonlat(true)
}

/// A jittered band of `columns` cells of 10 degrees from `west`, in eighths of a degree and with x
/// from -180 to below 180. With 36 columns it closes round the world.
fn band(west: f64, columns: u32) -> Plain {
    let (mut mesh, mut rng) =
        (generate::grid(columns, 12, |x, y| (x + 2 * y) % 11 != 5), fastrand::Rng::with_seed(1));
    for at in &mut mesh.points {
        let [x, y] = at.map(|cell| 10.0 * cell + f64::from(rng.i32(-16..=16)) / 8.0);
        *at = [(west + x + 180.0).rem_euclid(360.0) - 180.0, y - 60.0];
    }
    let closed =
        |vertex: u32| if columns == 36 && vertex % 37 == 36 { vertex - 36 } else { vertex };
    mesh.triangles.iter_mut().for_each(|triangle| *triangle = triangle.map(closed));
    mesh
}

/// A source triangle with its edges the short way round, at each of some turns.
fn copies(mesh: &Plain, face: usize) -> [[[f64; 2]; 3]; 5] {
    let corners = mesh.corners(face);
    let near = corners.map(|[x, y]| [x + 360.0 * ((corners[0][0] - x) / 360.0).round(), y]);
    TURNS.map(|turn| near.map(|[x, y]| [x + turn, y]))
}

/// Each vertex, and points on a lattice of sixteenths of a degree, over two turns.
fn points(mesh: &Plain) -> Vec<[f64; 2]> {
    let lattice = generate::uniform_points(700, 16 * 720, 2);
    let spread = lattice.iter().map(|[x, y]| [x / 16.0 - 360.0, (y % 2240.0) / 16.0 - 70.0]);
    let near_the_seam = lattice
        .iter()
        .take(200)
        .map(|[x, y]| [(x % 400.0) / 16.0 + 168.0, (y % 2000.0) / 16.0 - 62.0]);
    spread.chain(near_the_seam).chain(mesh.points.iter().copied()).collect()
}

fn assert_locates(packed: &Packed, mesh: &Plain) {
    let (blob, points) = (packed.blob.mesh().unwrap(), points(mesh));
    let (z, worst) = (blob.column("z").unwrap().unwrap(), blob.worst_case().unwrap());
    let (mut cursor, mut answers) = (packed.blob.cursor(0).unwrap(), Vec::new());
    let all: Vec<_> = (0..mesh.triangles.len()).map(|face| copies(mesh, face)).collect();
    for &point @ [x, y] in &points {
        let weights =
            |face: usize| all[face].iter().find_map(|&corners| oracle::weights(corners, point));
        let found = cursor.locate(blob.point(x, y)).unwrap();
        let work = cursor.last_work();
        assert!(work.comparisons <= worst.comparisons && work.pieces <= worst.pieces);
        match found {
            None => assert!((0..all.len()).all(|face| weights(face).is_none()), "{point:?}"),
            Some(location) => {
                let face = packed.source_faces[location.face_id().0 as usize] as usize;
                let heights = mesh.triangles[face].map(|vertex| mesh.heights[vertex as usize]);
                let height: f64 =
                    weights(face).unwrap().iter().zip(heights).map(|(share, z)| share * z).sum();
                assert!(
                    (blob.interpolate(&location, &z).unwrap() - height).abs() < 1e-9,
                    "{point:?}"
                );
            }
        }
        for turn in TURNS {
            assert_eq!(locate(&packed.blob, [x + turn, y]), found, "{point:?}, {turn}");
            let [x, y] = [x + turn, y].map(|at| (at * 1e7) as i64);
            assert_eq!(cursor.locate(blob.point_fixed(x, y, 7)), Ok(found), "{point:?}, {turn}");
        }
        answers.push(found);
    }
    assert!(answers.iter().flatten().count() > 150);
    assert_eq!(locate_batch(&blob, &points, 1).unwrap(), answers);
    let ids: Vec<_> =
        answers.iter().map(|found| found.map(|location| location.face_id())).collect();
    assert_eq!(locate_batch_ids(&blob, &points, 1).unwrap(), ids);
    for x in [f64::NAN, f64::INFINITY, -1e300] {
        assert_eq!(locate(&packed.blob, [x, 0.0]), None);
    }
}

#[test]
fn a_mesh_round_the_world_or_over_the_seam_stays_whole_and_locates() {
    for mesh in [band(-177.0, 36), band(133.0, 9)] {
        let builders = [
            lonlat(),
            lonlat().profile(Profile::Small).index(Index::Comparisons),
            lonlat()
                .profile(Profile::Fast)
                .miniature(60, Some(2000))
                .index(Index::Grid)
                .query_sample([[-181.0, 3.0], [551.0, 29.0]]),
        ];
        for builder in builders {
            let packed = Packed::build(&builder, [mesh.source()]);
            packed.blob.verify().unwrap();
            packed.assert_navigates(4);
            let used: BTreeSet<_> = mesh.triangles.as_flattened().iter().collect();
            assert_eq!(packed.report.vertices, used.len() as u64);
            for dirt in
                [Dirt::Folded, Dirt::Overlap, Dirt::Rewound, Dirt::Island, Dirt::DuplicateVertex]
            {
                assert_eq!(packed.count(dirt), 0, "{dirt:?}");
            }
            assert!(packed.blob.summary().unwrap().lonlat && !packed.report.suggests_lonlat);
            assert_locates(&packed, &mesh);
        }
    }
}

#[test]
fn boxes_and_the_nearest_triangle_reach_across_the_seam() {
    for mesh in [band(-177.0, 36), band(133.0, 9), band(-176.0, 8)] {
        let packed = Packed::build(&lonlat().piece_size(12), [mesh.source()]);
        let (blob, mut cursor) = (packed.blob.mesh().unwrap(), packed.blob.cursor(0).unwrap());
        let all: Vec<_> =
            packed.source_faces.iter().map(|&face| copies(&mesh, face as usize)).collect();
        let sizes = [[0.0, 0.0], [25.0, 30.0], [200.0, 8.0], [359.5, 1.0], [360.0, 20.0]];
        let points = points(&mesh).into_iter().take(900).step_by(9);
        for (number, (min, size)) in points.zip(sizes.into_iter().cycle()).enumerate() {
            let max = [min[0] + size[0], min[1] + size[1]];
            // A box may also be given with its east side to the west of its west side.
            let east = if number % 2 == 0 && size[0] < 360.0 { max[0] - 360.0 } else { max[0] };
            let mut found = Vec::new();
            let keep = |_, id: tinpack::FaceId| {
                found.push(id.0 as usize);
                ControlFlow::Continue(())
            };
            cursor
                .faces_in_box(blob.point(min[0], min[1]), blob.point(east, max[1]), keep)
                .unwrap();
            let touches = |&face: &usize| {
                all[face].iter().any(|&corners| oracle::touches_box(corners, min, max))
            };
            assert_eq!(
                found,
                (0..all.len()).filter(touches).collect::<Vec<_>>(),
                "{min:?} to {max:?}"
            );

            let distance = |&corners: &[[f64; 2]; 3]| match oracle::weights(corners, min) {
                Some(_) => 0.0,
                None => oracle::distance_to_rim(corners, min),
            };
            let least = all.as_flattened().iter().map(distance).fold(f64::INFINITY, f64::min);
            let near = cursor.nearest(blob.point(min[0], min[1]), 400.0).unwrap().unwrap();
            assert!((near.distance_squared.sqrt() - least).abs() < 1e-9, "{min:?}");
        }
    }
}

fn quad(builder: &Builder, [west, east]: [f64; 2]) -> Packed {
    let points = [[west, -10.0], [east, -10.0], [east, 10.0], [west, 10.0]];
    Packed::build(builder, [Arrays::new(&points, &[[0u32, 1, 2, 3]])])
}

#[test]
fn a_box_from_170_to_minus_175_holds_what_lies_between() {
    for sides in [[170.0, -175.0], [170.0, 185.0], [-190.0, -175.0], [530.0, -175.0]] {
        let blob = quad(&lonlat().strict(true), sides).blob;
        let inside = [175.0, -178.0, 182.0, 0.0].map(|x| locate(&blob, [x, 0.0]).is_some());
        assert_eq!(inside, [true, true, true, false], "{sides:?}");
        let [[west, _], [east, _]] = blob.summary().unwrap().bounds;
        assert_eq!((west.rem_euclid(360.0), east - west), (170.0, 15.0));
    }
    let world = quad(&lonlat(), [-180.0, 180.0]).blob;
    assert!([-180.0, 0.0, 179.9, 180.0, 300.0].iter().all(|&x| locate(&world, [x, 3.0]).is_some()));
}

#[test]
fn a_vertex_is_hit_from_any_turn_whatever_the_step() {
    for (size, far) in [(100.0, 460.0), (0.3, 360.3), (1e-9, 360.000000001)] {
        let mesh = plain(
            &[[0.0, 0.0], [size, 0.0], [0.0, 1e-3f64.min(size)]],
            &[1.0, 2.0, 3.0],
            &[[0, 1, 2]],
        );
        let blob = Packed::build(&lonlat(), [mesh.source()]).blob;
        assert_eq!(value(&blob, "z", [far, 0.0]), Some(2.0), "{size}");
    }
    let hundreds = plain(&[[0.0, 0.0], [100.0, 0.0], [200.0, 0.0]], &[], &[[0, 1, 1]]);
    assert_eq!(Packed::build(&lonlat(), [hundreds.source()]).report.grid.step, 10.0);
}

#[test]
fn the_faces_at_a_pole_overlap_nothing() {
    let ring = |latitudes: [f64; 3], west: f64| {
        (0..3).map(move |at| [west + 120.0 * at as f64, latitudes[at]])
    };
    let points: Vec<_> = ring([80.0, 76.0, 82.0], -170.0)
        .chain(ring([50.0; 3], -110.0))
        .chain([[0.0, 90.0]])
        .collect();
    let collar = (0..3)
        .flat_map(|at| [[at, at + 3, (at + 1) % 3], [at + 3, (at + 1) % 3 + 3, (at + 1) % 3]]);
    for cap in [vec![[0, 1, 2]], vec![[0, 1, 6], [1, 2, 6], [2, 0, 6]]] {
        let mesh = plain(&points, &[], &collar.clone().chain(cap).collect::<Vec<_>>());
        let packed = Packed::build(&lonlat(), [mesh.source()]);
        packed.blob.verify().unwrap();
        packed.assert_navigates(1);
        assert_eq!(
            [Dirt::Folded, Dirt::Overlap, Dirt::Rewound].map(|dirt| packed.count(dirt)),
            [0; 3]
        );
        let source = |point| {
            locate(&packed.blob, point).map(|at| packed.source_faces[at.face_id().0 as usize])
        };
        assert!((-180..180).all(|x| source([x.into(), 70.0]).is_some_and(|face| face < 6)));
        assert!(source([-50.0, 79.0]).is_some_and(|face| face >= 6));
        assert!(source([130.0, 89.0]).is_some_and(|face| face >= 6));
    }
}

#[test]
fn an_export_repeats_the_vertices_of_the_seam_and_builds_again() {
    let (mesh, folder) = (band(-177.0, 36), tempfile::tempdir().unwrap());
    let (packed, path) =
        (Packed::build(&lonlat(), [mesh.source()]), folder.path().join("world.ply"));
    packed.blob.export(&path).unwrap();
    let flat = Packed::build(&builder(), [InputFile::new(&path)]);
    assert_eq!(flat.report.faces, packed.report.faces);
    assert!((10..=26).contains(&(flat.report.vertices - packed.report.vertices)));
    let spans = (0..mesh.triangles.len()).map(|face| flat.unpacked.corners(face));
    assert!(spans.into_iter().all(|[a, b, c]| (a[0] - b[0]).abs().max((a[0] - c[0]).abs()) < 15.0));
    let again =
        Blob::from_bytes(lonlat().build_to_vec([InputFile::new(&path)]).unwrap().0).unwrap();
    for point in points(&mesh) {
        let [before, after] =
            [&packed.blob, &again].map(|blob| value(blob, "z", point).map(|z| (z * 999.7).round()));
        assert_eq!(before, after, "{point:?}");
    }
}

#[test]
fn the_flag_is_suggested_for_degrees_that_need_it_and_refused_for_other_numbers() {
    let suggests = |mesh: &Plain| Packed::build(&builder(), [mesh.source()]).report.suggests_lonlat;
    assert!(suggests(&band(-177.0, 36)) && suggests(&band(133.0, 9)));
    assert!(!suggests(&band(-100.0, 20)) && !suggests(&generate::grid(200, 2, |_, _| true)));
    let quads = [[170.0, -175.0], [170.0, 190.0], [-180.0, 180.0], [170.0, 900.0]];
    assert_eq!(
        quads.map(|sides| quad(&builder(), sides).report.suggests_lonlat),
        [true, true, false, false]
    );
    let refusal = |builder: Builder, mesh: Plain| {
        builder.build_to_vec([mesh.source()]).unwrap_err().to_string()
    };
    assert!(refusal(lonlat(), generate::terrain(9, 5000, 1)).contains("no longitude and latitude"));
    assert!(refusal(lonlat().precision(0.7), band(0.0, 2)).contains("does not divide 360"));
}
