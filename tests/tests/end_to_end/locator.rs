//! The locator against the layouts' own queries on the golden blobs, and against brute force.

use std::path::Path;

use tinpack::locator::Found;
use tinpack::{Blob, Builder, Direction, FaceId, Kind, Layout, Locator};
use tinpack_core::implicit::Workspace;
use tinpack_testkit::maps::{self, PlainMap};
use tinpack_testkit::{generate, oracle};

/// A face, its source id, its label and its values.
type Row = (u64, Option<u64>, Option<String>, Vec<Option<f64>>);

fn present(value: f64) -> Option<f64> {
    Some(value).filter(|value| !value.is_nan())
}

fn row(found: Found<'_>) -> Row {
    let values = found.values().collect();
    (found.face().0, found.source_id(), found.label().map(str::to_owned), values)
}

/// The answers for `points`, which every way of asking must agree on.
fn rows(locator: &mut Locator<'_>, points: &[[f64; 2]]) -> Vec<Option<Row>> {
    let rows = Vec::from_iter(locator.locate_batch(points).unwrap().iter().map(|it| it.map(row)));
    assert_eq!(rows.len(), points.len());
    let faces = locator.faces(points).unwrap();
    let columns = Vec::from_iter(0..locator.fields().columns.len());
    let values = locator.interpolate(&columns, points).unwrap();
    for (index, expected) in rows.iter().enumerate() {
        assert_eq!(&locator.locate(points[index]).unwrap().map(row), expected);
        assert_eq!(faces[index], expected.as_ref().map(|row| FaceId(row.0)));
        let values = &values[index * columns.len()..][..columns.len()];
        let Some((face, source_id, label, expected)) = expected else {
            assert!(values.iter().all(|value| value.is_nan()));
            continue;
        };
        assert_eq!(&Vec::from_iter(values.iter().copied().map(present)), expected);
        assert_eq!(locator.source_id(FaceId(*face)).unwrap(), *source_id);
        assert_eq!(locator.label(FaceId(*face)).unwrap().as_deref(), label.as_deref());
    }
    rows
}

/// What the layout's own API has at a point.
fn own_row(blob: &Blob, [x, y]: [f64; 2]) -> Option<Row> {
    if let Ok(mesh) = blob.mesh() {
        let at = blob.cursor(0).unwrap().locate(mesh.point(x, y)).unwrap()?;
        let values = mesh.columns().map(|column| mesh.interpolate(&at, &column.unwrap()).unwrap());
        return Some((
            at.face_id().0,
            mesh.source_face(at.face()).unwrap(),
            None,
            values.map(present).collect(),
        ));
    }
    if let Ok(map) = blob.map() {
        let feature = map.locate(map.point(x, y)).unwrap()?;
        let label = map.label(feature).unwrap().map(str::to_owned);
        let values = map.columns().map(|column| map.value(feature, &column.unwrap()).unwrap());
        return Some((feature.0, map.source_id(feature).unwrap(), label, values.collect()));
    }
    let array = blob.implicit().unwrap();
    let workspace = &mut Workspace::new();
    if array.kind() == Kind::Polygons {
        let region = array.region(array.point(x, y), workspace).unwrap()?;
        let table = blob.id_table().unwrap().unwrap();
        let text = |name: &str| {
            let column = table.names.iter().position(|known| known == name)?;
            Some(table.ids[region.0 as usize][0].1[column].clone())
        };
        let source_id = text("source_face").map(|id| id.parse().unwrap());
        return Some((region.0, source_id, text("label"), Vec::new()));
    }
    let triangle = array.locate(array.point(x, y), workspace).unwrap()?;
    let value = |at| array.interpolate(&triangle, &array.column_at(at).unwrap().unwrap()).unwrap();
    let values = (0..array.fields().columns).map(value).map(present).collect();
    Some((array.face_id(&triangle, workspace).unwrap().0, None, None, values))
}

/// The segment and the y that the layout's own API gives for a ray.
fn own_hit(blob: &Blob, [x, y]: [f64; 2], direction: Direction) -> Option<(u64, f64)> {
    if let Ok(map) = blob.map() {
        return map.shoot(map.point(x, y), direction).unwrap().map(|hit| (hit.segment.0, hit.y()));
    }
    let array = blob.implicit().unwrap();
    let hit = array.shoot(array.point(x, y), direction, &mut Workspace::new()).unwrap();
    hit.map(|hit| (hit.segment.0, hit.y()))
}

/// Points in and round a box.
fn points_round([min, max]: [[f64; 2]; 2], count: usize) -> Vec<[f64; 2]> {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut along = |axis: usize| min[axis] + (1.2 * rng.f64() - 0.1) * (max[axis] - min[axis]);
    (0..count).map(|_| [along(0), along(1)]).collect()
}

#[test]
fn golden_blobs_answer_as_their_layouts_do() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("golden");
    let commands = std::fs::read_to_string(folder.join("commands.txt")).unwrap();
    let builds = commands.lines().filter(|line| line.starts_with("tinpack build"));
    let mut answered = Vec::new();
    for name in builds.map(|line| line.split(' ').nth(4).unwrap()) {
        let blob = Blob::open(folder.join(name)).unwrap();
        let about = blob.summary().unwrap();
        if about.kind == Kind::Surface || !matches!(about.layout, Layout::Pieces | Layout::Implicit)
        {
            assert!(blob.locator().is_err(), "{name}");
            continue;
        }
        let mut locator = blob.locator().unwrap().threads(2);
        let points = points_round(about.bounds, 300);
        let hits = if about.kind == Kind::Lines {
            assert!(locator.locate_batch(&[]).is_err(), "{name}");
            let hits = locator.shoot(&points, Direction::Down).unwrap();
            let hits = Vec::from_iter(hits.iter().map(|hit| hit.map(|it| (it.segment.0, it.y))));
            let own = points.iter().map(|&point| own_hit(&blob, point, Direction::Down));
            assert_eq!(hits, Vec::from_iter(own), "{name}");
            hits.iter().flatten().count()
        } else {
            let rows = rows(&mut locator, &points);
            assert_eq!(rows, Vec::from_iter(points.iter().map(|&at| own_row(&blob, at))), "{name}");
            rows.iter().flatten().count()
        };
        if hits > 0 && !answered.contains(&(about.layout, about.kind)) {
            answered.push((about.layout, about.kind));
        }
    }
    assert_eq!(answered.len(), 6, "three kinds in two layouts: {answered:?}");
}

#[test]
fn meshes_agree_with_brute_force() {
    let plain = generate::terrain(1500, 100_000, 3);
    let points = points_round(plain.bounds(), 2500);
    let with_ids = Builder::new().keep_ids(true).keep_vertex_ids(true);
    for builder in [with_ids, Builder::new().layout(Layout::Implicit)] {
        let blob = Blob::from_bytes(builder.build_to_vec([plain.source()]).unwrap().0).unwrap();
        let mut locator = blob.locator().unwrap();
        let rows = rows(&mut locator, &points);
        let weights = locator.weights(&points).unwrap();
        let source_weights = locator.source_weights(&points).ok();
        assert_eq!(source_weights.is_some(), locator.fields().source_id);
        let position = |id: u64| match blob.mesh() {
            Ok(mesh) => blob.cursor(1).unwrap().position(mesh.vertex(tinpack::VertexId(id))?),
            Err(_) => blob.implicit().unwrap().position(tinpack::VertexId(id)),
        };
        for (index, &point) in points.iter().enumerate() {
            let holding = oracle::holding(&plain, point);
            assert_eq!(rows[index].is_some(), !holding.is_empty());
            assert_eq!(weights[index].is_some(), !holding.is_empty());
            let Some((_, source_id, _, values)) = &rows[index] else { continue };
            assert!((values[0].unwrap() - oracle::height(&plain, holding[0], point)).abs() < 1e-4);
            assert!(source_id.is_none_or(|id| holding.contains(&(id as usize))));

            let corners = weights[index].unwrap();
            let places = corners.vertices.map(|id| position(id).unwrap());
            let expected = oracle::weights(places, point).unwrap();
            assert!((0..3).all(|at| (corners.weights[at] - expected[at]).abs() < 1e-5));
            if let Some(all) = &source_weights {
                let ids = all[index].unwrap().vertices;
                assert_eq!(ids.map(|id| plain.points[id as usize]), places);
            }
        }
    }
}

#[test]
fn a_miss_takes_the_nearest_triangle_within_reach() {
    let plain = generate::terrain(200, 1000, 4);
    let bytes = Builder::new().keep_ids(true).build_to_vec([plain.source()]).unwrap().0;
    let blob = Blob::from_bytes(bytes).unwrap();
    let mut points = points_round(plain.bounds(), 600);
    points.retain(|&point| oracle::holding(&plain, point).is_empty());
    let rows = rows(&mut blob.locator().unwrap().nearest(50.0), &points);
    assert!(rows.iter().any(Option::is_some) && rows.iter().any(Option::is_none));
    for (row, point) in rows.into_iter().zip(points) {
        let distance = |face: usize| oracle::distance_to_rim(plain.corners(face), point);
        let least = (0..plain.triangles.len()).map(distance).fold(f64::INFINITY, f64::min);
        assert_eq!(row.is_some(), least <= 50.0);
        assert!(row.is_none_or(|row| distance(row.1.unwrap() as usize) < least + 1e-5));
    }
}

/// Three overlapping discs, with enough corners for the implicit layout.
fn discs() -> PlainMap {
    let disc = |[x, y]: [f64; 2]| {
        let corner = |at: u32| (f64::from(at % 300) / 300.0 * std::f64::consts::TAU).sin_cos();
        let ring = (0..=300).map(corner).map(|(sin, cos)| [x + 9e5 * cos, y + 9e5 * sin]);
        vec![ring.map(|point| point.map(f64::round)).collect()]
    };
    PlainMap::of_polygons([[0.0, 0.0], [1e6, 0.0], [5e5, 8e5]].map(disc))
}

#[test]
fn overlapping_polygons_agree_with_brute_force() {
    let map = discs();
    let points = map.uniform_points(4500, 5);
    let folder = tempfile::tempdir().unwrap();
    for layout in [Layout::Pieces, Layout::Implicit] {
        let path = folder.path().join(format!("{layout}.tin"));
        Builder::new().layout(layout).label("name").keep_ids(true).build([&map], &path).unwrap();
        let blob = Blob::open(&path).unwrap();
        let mut locator = blob.locator().unwrap().threads(2);
        let first = rows(&mut locator, &points);
        let all = locator.locate_all(&points).unwrap();
        assert_eq!(all.len(), points.len());
        for (index, &point) in points.iter().enumerate() {
            let holding = (0..3).filter(|&feature| map.holds(feature, point));
            let expected =
                holding.map(|feature| (Some(feature as u64), Some(format!("f{feature}"))));
            let found = all.all(index).map(row).map(|row| (row.1, row.2));
            assert_eq!(Vec::from_iter(found), Vec::from_iter(expected));
            assert_eq!(all.get(index).map(row), first[index]);
        }
    }
}

#[test]
fn borders_and_rays_agree_with_brute_force() {
    let map = discs();
    let (blob, _) = map.pack(&Builder::new());
    let mut locator = blob.locator().unwrap();
    let points = map.uniform_points(300, 6);
    let distances = locator.border_distances(&points, 1e5).unwrap();
    let hits = locator.shoot(&points, Direction::Up).unwrap();
    // Crossings are rounded to the grid, which a steep border turns into several steps of y.
    let close = |found: Option<f64>, expected: Option<f64>, within: f64| {
        found.is_some() == expected.is_some()
            && found.zip(expected).is_none_or(|(a, b)| (a - b).abs() < within)
    };
    for (index, &point) in points.iter().enumerate() {
        let least = map.segments().map(|segment| maps::distance(segment, point)).reduce(f64::min);
        assert!(close(distances[index], least.filter(|&least| least <= 1e5), 1.0));
        assert!(close(hits[index].map(|hit| hit.y), map.shoot(point, Direction::Up), 10.0));
    }
    assert!(locator.weights(&[]).is_err() && locator.interpolate(&[0], &[]).is_err());
}
