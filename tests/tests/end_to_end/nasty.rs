//! Every layout and index against the oracles, on collinear points, needles, extreme coordinates,
//! one triangle and none.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use tinpack::{Blob, Builder, Direction, Error, Index, Layout, Profile, Source};
use tinpack_core::implicit::Workspace;
use tinpack_testkit::maps::PlainMap;
use tinpack_testkit::nasty::{self, Placing};
use tinpack_testkit::navigation::Built;
use tinpack_testkit::planar::{random_three_connected, random_triangulation};
use tinpack_testkit::{Packed, Plain, oracle, seeds};

use crate::support::builder;

/// A mesh in steps, its place, and points to ask about.
struct Case {
    seed: u64,
    rng: Rng,
    mesh: Plain,
    placing: Placing,
    probes: Vec<[f64; 2]>,
}

fn cases(count: u64, make: fn(&mut Rng) -> Plain) -> impl Iterator<Item = Case> {
    seeds(count).map(move |seed| {
        let mut rng = Rng::with_seed(seed);
        let (mesh, placing) = (make(&mut rng), Placing::random(&mut rng));
        println!("seed {seed}: {} triangles, {placing:?}", mesh.triangles.len());
        Case { seed, probes: nasty::probes(&mesh, 60, &mut rng), rng, mesh, placing }
    })
}

/// The height in a triangle, from areas that are exact.
fn height(mesh: &Plain, face: usize, point: [f64; 2]) -> f64 {
    let halves = |at: [f64; 2]| [0, 1].map(|axis| (2.0 * (at[axis] - point[axis])) as i128);
    let [a, b, c] = mesh.corners(face).map(halves);
    let areas = [[b, c], [c, a], [a, b]].map(|[from, to]| from[0] * to[1] - from[1] * to[0]);
    let part = |at: usize| areas[at] as f64 * mesh.heights[mesh.triangles[face][at] as usize];
    (0..3).map(part).sum::<f64>() / areas.iter().sum::<i128>() as f64
}

/// Checks each answer against brute force, and returns the source's triangles that were found.
fn assert_locates(packed: &Packed, case: &Case) -> Vec<Option<usize>> {
    let (mesh, mut cursor) = (packed.blob.mesh().unwrap(), packed.blob.cursor(2).unwrap());
    let placed: Vec<_> = case.probes.iter().map(|&probe| case.placing.place(probe)).collect();
    let found: Vec<_> =
        placed.iter().map(|&[x, y]| cursor.locate(mesh.point(x, y)).unwrap()).collect();
    // A batch sweeps only the pieces that have many points.
    assert!(tinpack::locate_batch(&mesh, &placed.repeat(20), 1).unwrap() == found.repeat(20));
    let check = |(found, &probe): (&Option<tinpack::Location>, &[f64; 2])| {
        let holding = oracle::holding(&case.mesh, probe);
        let face = found.map(|it| packed.source_faces[it.face_id().0 as usize] as usize);
        assert!(face.map_or(holding.is_empty(), |it| holding.contains(&it)), "{probe:?}: {face:?}");
        if let Some((location, z)) = found.zip(mesh.column("z").unwrap()) {
            let off = mesh.interpolate(&location, &z).unwrap() - height(&case.mesh, face?, probe);
            assert!(off.abs() < 1e-6, "{probe:?}: off by {off}");
        }
        face
    };
    found.iter().zip(&case.probes).map(check).collect()
}

fn assert_finds_boxes(packed: &Packed, case: &Case) {
    let (mesh, mut cursor) = (packed.blob.mesh().unwrap(), packed.blob.cursor(2).unwrap());
    for &[a, b] in &case.probes.as_chunks().0[..4] {
        let [min, max] = [f64::min, f64::max].map(|pick| [0, 1].map(|at| pick(a[at], b[at])));
        let [from, to] = [min, max].map(|at| case.placing.place(at)).map(|[x, y]| mesh.point(x, y));
        let mut found = BTreeSet::new();
        let keep = |_, id: tinpack::FaceId| {
            found.insert(packed.source_faces[id.0 as usize] as usize);
            ControlFlow::Continue(())
        };
        cursor.faces_in_box(from, to, keep).unwrap();
        let touches = |&face: &usize| oracle::touches_box(case.mesh.corners(face), min, max);
        assert_eq!(
            found,
            (0..case.mesh.triangles.len()).filter(touches).collect(),
            "{min:?} {max:?}"
        );
    }
}

#[test]
fn pieces_answer_as_brute_force_does_under_every_profile_and_index() {
    let mut hits = 0;
    for mut case in cases(90, nasty::any) {
        let (placed, rng) = (case.placing.mesh(&case.mesh), &mut case.rng);
        let profile = [Profile::Fast, Profile::Balanced, Profile::Small][case.seed as usize % 3];
        let base = match rng.u8(..3) {
            0 => builder().piece_size(rng.usize(1..20)).miniature(rng.usize(20..200), None),
            _ => builder(),
        };
        let base = base.profile(profile);
        let default = Packed::build(&base, [placed.source()]);
        default.blob.verify().unwrap();
        default.assert_navigates(2);
        if case.placing.is_exact() {
            default.assert_holds(&placed);
        }
        assert_eq!(default.report.grid.largest_displacement, 0.0);
        assert_finds_boxes(&default, &case);
        let expected = assert_locates(&default, &case);
        let inside = case.probes.iter().zip(&expected).filter(|(_, face)| face.is_some());
        let sample: Vec<_> = inside.map(|(&probe, _)| case.placing.place(probe)).collect();
        hits += sample.len();
        let indexed = match case.rng.u8(..4) {
            0 => base.index(Index::Comparisons),
            1 if !sample.is_empty() => base.query_sample(sample),
            2 if !sample.is_empty() => base.index(Index::Comparisons).query_sample(sample),
            _ => base.index(Index::Grid),
        };
        let indexed = Packed::build(&indexed, [placed.source()]);
        indexed.blob.verify().unwrap();
        assert_eq!(assert_locates(&indexed, &case), expected);
    }
    assert!(hits > 1000, "{hits}");
}

/// The verified array, unless the order has too few bits for it.
fn implicit(builder: Builder, source: impl Source) -> Option<Blob> {
    match builder.layout(Layout::Implicit).build_to_vec([source]) {
        Ok((bytes, _)) => Some(Blob::from_bytes(bytes).unwrap()).inspect(|it| it.verify().unwrap()),
        Err(Error::Input { cause, .. }) if cause.contains("missing") => None,
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn an_implicit_mesh_answers_as_brute_force_does() {
    let (mut hits, work) = (0, &mut Workspace::new());
    for Case { mesh, placing, probes, .. } in cases(60, nasty::any) {
        let placed = placing.mesh(&mesh);
        let Some(blob) = implicit(builder(), placed.source()) else { continue };
        let array = blob.implicit().unwrap();
        for probe in probes {
            let ([x, y], holding) = (placing.place(probe), oracle::holding(&mesh, probe));
            let found = array.locate(array.point(x, y), work).unwrap();
            assert_eq!(found.is_some(), !holding.is_empty(), "{probe:?}");
            let Some(triangle) = found else { continue };
            let near =
                |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) < placing.step() / 4.0;
            let corners = triangle.vertices().map(|vertex| array.position(vertex).unwrap());
            let same = |&&face: &&usize| {
                placed.corners(face).iter().all(|&at| corners.iter().any(|&it| near(at, it)))
            };
            let face = *holding.iter().find(same).expect("the triangle holds the point");
            if let Some(z) = array.column("z").unwrap() {
                let off = array.interpolate(&triangle, &z).unwrap() - height(&mesh, face, probe);
                assert!(off.abs() < 1e-6, "{probe:?}: off by {off}");
            }
            hits += 1;
        }
    }
    assert!(hits > 200, "{hits}");
}

#[test]
fn surfaces_navigate_as_a_corner_table_does_wherever_their_points_are() {
    use Layout::*;
    for Case { seed, mesh, placing, mut rng, .. } in cases(32, nasty::embedded) {
        let placed = placing.mesh(&mesh);
        let layout = [Schnyder6n, Schnyder5n, Schnyder4n, Schnyder6nTarget][seed as usize % 4];
        if !mesh.triangles.is_empty() {
            let built = Built::new(&builder().layout(layout), placed.source());
            built.assert_conforms(&mut built.blob.schnyder().unwrap(), placed.source());
        }
        let mut sphere = match rng.bool() {
            true => random_triangulation(rng.usize(4..40), seed),
            false => random_three_connected(rng.usize(8..40), seed),
        };
        sphere.points.iter_mut().zip(placed.points.iter().cycle()).for_each(|(to, &at)| *to = at);
        let optimal = builder().layout(Optimal).piece_size(rng.usize(4..40));
        let built = Built::new(&optimal, sphere.source());
        built.assert_conforms(&mut built.blob.optimal_cursor(8).unwrap(), sphere.source());
    }
}

/// The triangles of a mesh as polygons, or two edges of each as lines.
fn map_of(mesh: &Plain, lines: bool) -> PlainMap {
    let paths = (0..mesh.triangles.len()).map(|face| mesh.corners(face).to_vec());
    if lines { PlainMap::of_lines(paths) } else { PlainMap::of_polygons(paths.map(|it| vec![it])) }
}

/// A mesh with so many gaps that the implicit layout can carry some as maps.
fn sparse(rng: &mut Rng) -> Plain {
    let chance = rng.choice([0.0, 0.3, 0.9]).unwrap();
    tinpack_testkit::generate::eroded(nasty::embedded(rng), chance, 1)
}

#[test]
fn polygons_hold_the_points_that_brute_force_says() {
    let (mut hits, work) = ([0; 2], &mut Workspace::new());
    for Case { mesh, placing, probes, mut rng, .. } in cases(48, sparse) {
        let plain = map_of(&placing.mesh(&mesh), false);
        let (blob, report) = plain.pack(&builder().piece_size(rng.usize(1..50)));
        blob.verify().unwrap();
        assert_eq!(report.grid.largest_displacement, 0.0);
        let (map, other) = (blob.map().unwrap(), implicit(builder(), &plain));
        for probe in probes {
            let ([x, y], holding) = (placing.place(probe), oracle::holding(&mesh, probe));
            let found = map.locate_all(map.point(x, y)).map(|it| it.unwrap().0 as usize);
            assert_eq!(Vec::from_iter(found), holding, "{probe:?}");
            hits[0] += holding.len();
            let Some(array) = other.as_ref().map(|blob| blob.implicit().unwrap()) else { continue };
            assert_eq!(
                array.contains(array.point(x, y), work),
                Ok(!holding.is_empty()),
                "{probe:?}"
            );
            hits[1] += holding.len();
        }
    }
    assert!(hits[0] > 500 && hits[1] > 20, "{hits:?}");
}

#[test]
fn rays_hit_what_brute_force_says() {
    let (mut hits, work) = ([0; 2], &mut Workspace::new());
    for Case { mesh, placing, probes, mut rng, .. } in cases(48, sparse) {
        if mesh.triangles.is_empty() {
            continue;
        }
        let (in_steps, plain) = (map_of(&mesh, true), map_of(&placing.mesh(&mesh), true));
        let (blob, _) = plain.pack(&builder().piece_size(rng.usize(1..50)));
        blob.verify().unwrap();
        let (map, other) = (blob.map().unwrap(), implicit(builder(), &plain));
        for (&probe, direction) in probes.iter().zip([Direction::Up, Direction::Down].repeat(30)) {
            let [x, y] = placing.place(probe);
            let expected = in_steps.shoot(probe, direction).map(|hit| hit - probe[1]);
            let mut found = vec![map.shoot(map.point(x, y), direction).unwrap().map(|it| it.y())];
            found.extend(other.iter().map(|blob| blob.implicit().unwrap()).map(|array| {
                array.shoot(array.point(x, y), direction, work).unwrap().map(|it| it.y())
            }));
            for (found, hits) in found.into_iter().zip(&mut hits) {
                let steps = found.map(|hit| (hit - y) / placing.step());
                let near = steps.zip(expected).is_some_and(|(a, b)| (a - b).abs() < 0.2);
                assert!(
                    near || steps.or(expected).is_none(),
                    "{probe:?}: {steps:?} for {expected:?}"
                );
                *hits += usize::from(near);
            }
        }
    }
    assert!(hits[0] > 500 && hits[1] > 200, "{hits:?}");
}

#[test]
fn an_implicit_array_of_many_points_and_no_triangle_is_refused() {
    let mut mesh = tinpack_testkit::generate::terrain(300, 1000, 1);
    mesh.triangles.clear();
    assert!(implicit(builder(), mesh.source()).is_none());
}
