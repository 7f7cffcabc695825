//! Columns that lack values, and tiles that disagree about them, in every layout.

use std::collections::BTreeMap;

use tinpack::read::InputFile;
use tinpack::{Arrays, Blob, Builder, Dirt, Index, Layout, Profile, QueryError, Report};
use tinpack_testkit::planar::random_triangulation;
use tinpack_testkit::{Plain, Streamed, generate, oracle, seeds};

use crate::support::{builder, locate, plain, value};

const NETCDF_FILL: f64 = 9.969_209_968_386_869e36;

/// `values`, with about a fifth of them replaced by `mark`.
fn dried(values: &[f64], mark: f64, seed: u64) -> Vec<f64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    values.iter().map(|&value| if rng.u8(..5) == 0 { mark } else { value }).collect()
}

fn built(builder: &Builder, source: impl tinpack::Source) -> (Blob, Report) {
    let (bytes, report) = builder.build_to_vec([source]).unwrap();
    let blob = Blob::from_bytes(bytes).unwrap();
    blob.verify().unwrap();
    (blob, report)
}

fn warnings(report: &Report) -> Vec<&str> {
    report.findings.iter().filter_map(|finding| finding.text.as_deref()).collect()
}

/// `None` outside, and `Some(None)` where a corner with some weight is NaN.
fn right_height(mesh: &Plain, point: [f64; 2]) -> Option<Option<f64>> {
    let face = *oracle::holding(mesh, point).first()?;
    let corners = mesh.triangles[face].map(|vertex| mesh.heights[vertex as usize]);
    let shares = oracle::weights(mesh.corners(face), point)?.into_iter().zip(corners);
    let sum: f64 = shares.filter(|&(weight, _)| weight != 0.0).map(|(weight, z)| weight * z).sum();
    Some(Some(sum).filter(|sum| !sum.is_nan()))
}

#[track_caller]
fn assert_close(found: Option<Option<f64>>, right: Option<Option<f64>>, point: [f64; 2]) {
    let close = match (found, right) {
        (Some(Some(found)), Some(Some(right))) => (found - right).abs() < 1e-5,
        _ => found == right,
    };
    assert!(close, "{found:?} for {right:?} at {point:?}");
}

/// Asks for z in every way that the blob allows.
fn assert_heights(blob: &Blob, points: &[[f64; 2]], right: &[Option<Option<f64>>]) {
    let mut locator = blob.locator().unwrap();
    let batch = locator.locate_batch(points).unwrap();
    let plain_values = locator.interpolate(&[0], points).unwrap();
    for (at, (&point, &right)) in points.iter().zip(right).enumerate() {
        assert_close(batch.get(at).map(|found| found.value(0)), right, point);
        assert_close(locator.locate(point).unwrap().map(|found| found.value(0)), right, point);
        assert_eq!(plain_values[at].is_nan(), right.flatten().is_none(), "{point:?}");
        let Ok(mesh) = blob.mesh() else { continue };
        let z = mesh.column("z").unwrap().unwrap();
        let fixed = locate(blob, point).map(|found| match mesh.interpolate_fixed(&found, &z, 6) {
            Err(QueryError::NoValue) => None,
            other => Some(other.unwrap() as f64 / 1e6),
        });
        assert_close(fixed, right, point);
    }
}

#[test]
fn a_point_has_a_value_just_if_its_weighted_corners_do() {
    for seed in seeds(1) {
        let mut mesh = generate::eroded(generate::terrain(500, 10_000, seed), 0.05, seed);
        let marked = [NETCDF_FILL, -99999.0].map(|mark| dried(&mesh.heights, mark, seed));
        mesh.heights = dried(&mesh.heights, f64::NAN, seed);
        let mut points = generate::points_in_box(&mesh, 2000, seed);
        points.extend(&mesh.points);
        let corners = (0..mesh.triangles.len()).map(|face| mesh.corners(face));
        points.extend(corners.map(|[a, b, _]| [0, 1].map(|axis| (a[axis] + b[axis]) / 2.0)));
        let right = Vec::from_iter(points.iter().map(|&point| right_height(&mesh, point)));
        assert!(right.contains(&None) && right.contains(&Some(None)));
        for builder in [
            builder(),
            builder().profile(Profile::Fast),
            builder().profile(Profile::Small),
            builder().index(Index::Grid),
            builder().index(Index::Comparisons),
            builder().layout(Layout::Implicit),
        ] {
            let (blob, _) = built(&builder, mesh.source());
            assert_heights(&blob, &points, &right);
            for heights in &marked {
                let source = Arrays::new(&mesh.points, &mesh.triangles).vertex_column("z", heights);
                let (same, _) = built(&builder.clone().nodata(-99999.0), source);
                assert!(same.bytes() == blob.bytes());
            }
        }
    }
}

/// Each vertex's values by its place, and all the faces' values. Text makes NaN equal to itself.
fn contents(mesh: &Streamed) -> (BTreeMap<String, String>, Vec<String>) {
    let vertices = mesh.vertices.iter().map(|(_, at, all)| (format!("{at:?}"), format!("{all:?}")));
    let mut faces = Vec::from_iter(mesh.faces.iter().map(|(.., all)| format!("{all:?}")));
    faces.sort();
    (vertices.collect(), faces)
}

#[test]
fn missing_values_survive_export_from_every_layout() {
    let (flat, ball) = (generate::terrain(300, 1000, 2), random_triangulation(60, 2));
    let some = |count: usize, seed: u64| {
        dried(&Vec::from_iter((0..count).map(|at| at as f64 / 8.0)), f64::NAN, seed)
    };
    let (heights, speeds) = (some(flat.points.len(), 1), some(flat.points.len(), 2));
    let (zones, nothing) = (some(flat.triangles.len(), 3), vec![f64::NAN; flat.points.len()]);
    let (on_ball, on_its_faces) = (some(60, 4), some(116, 5));
    let flat = || {
        let source = Arrays::new(&flat.points, &flat.triangles).vertex_column("z", &heights);
        source.vertex_column("u", &nothing)
    };
    let ball = || ball.source().vertex_column("z", &on_ball).face_column("zone", &on_its_faces);
    let folder = tempfile::tempdir().unwrap();
    let check = |layout: &str, (blob, _): (Blob, Report), source: Streamed| {
        assert!(blob.summary().unwrap().columns.iter().all(|column| column.has_missing));
        let path = folder.path().join("a.ply");
        blob.export(&path).unwrap();
        assert_eq!(contents(&Streamed::new(InputFile::new(&path))), contents(&source), "{layout}");
        let heights = |mesh: &Streamed| {
            let all = mesh.vertices.iter().map(|(_, at, all)| format!("{at:?} {}", all[0]));
            std::collections::BTreeSet::from_iter(all)
        };
        for name in ["a.off", "a.obj"] {
            let path = folder.path().join(name);
            blob.export(&path).unwrap();
            assert_eq!(heights(&Streamed::new(InputFile::new(&path))), heights(&source), "{name}");
            built(&builder().layout(layout.parse().unwrap()), InputFile::new(path));
        }
    };
    let with = |layout: &str| builder().layout(layout.parse().unwrap());
    let zoned = || flat().vertex_column("speed", &speeds).face_column("zone", &zones);
    check("pieces", built(&with("pieces"), zoned()), Streamed::new(zoned()));
    check("implicit", built(&with("implicit"), flat()), Streamed::new(flat()));
    for layout in ["pieces", "optimal", "schnyder-6n", "schnyder-4n"] {
        check(layout, built(&with(layout), ball()), Streamed::new(ball()));
    }
}

#[test]
fn geojson_has_null_for_a_missing_value() {
    let mesh = plain(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], &[1.0, f64::NAN, 3.0], &[[0, 1, 2]]);
    let (blob, _) = built(&builder(), mesh.source().face_column("zone", &[f64::NAN]));
    let folder = tempfile::tempdir().unwrap();
    blob.export(folder.path().join("a.geojson")).unwrap();
    let text = std::fs::read_to_string(folder.path().join("a.geojson")).unwrap();
    assert!(text.contains(r#""zone":null"#) && text.matches("null").count() == 2, "{text}");
    assert!(!text.contains("nan"), "{text}");
}

#[test]
fn a_mark_or_an_outlier_never_passes_in_silence() {
    let sound = generate::terrain(200, 1000, 3);
    let cases = [
        (-99999.0, "--nodata z=-99999"),
        (1e20, "--nodata z=1e20"),
        (-3.7e15, "--column-precision z="),
        (4.2e30, "--nodata z=4.2e30"),
    ];
    for (odd, remedy) in cases {
        let mut mesh = sound.clone();
        mesh.heights[17] = odd;
        for layout in [Layout::Pieces, Layout::Implicit, "schnyder-6n".parse().unwrap()] {
            let builder = builder().layout(layout);
            let (_, report) = built(&builder, mesh.source());
            assert!(warnings(&report).iter().any(|it| it.contains(remedy)), "{layout}: {odd}");
            let refused = builder.clone().strict(true).build_to_vec([mesh.source()]).unwrap_err();
            assert!(refused.to_string().contains(remedy), "{refused}");
            let (_, report) = built(&builder.column_nodata("z", odd), mesh.source());
            assert!(!warnings(&report).iter().any(|it| it.contains("--nodata")));
            assert_eq!(report.columns[0].1.largest_displacement, 0.0);
        }
    }
}

/// Two squares that share the side at x = 1, and have these heights along it.
fn tiles(seams: [[f64; 2]; 2]) -> [Plain; 2] {
    [0, 1].map(|tile| {
        let ([low, high], far) = (seams[tile], 2.0 * tile as f64);
        let faces = if tile == 0 { [[0, 1, 2], [2, 1, 3]] } else { [[1, 0, 2], [1, 2, 3]] };
        plain(&[[1.0, 0.0], [1.0, 1.0], [far, 0.0], [far, 1.0]], &[low, high, low, high], &faces)
    })
}

#[test]
fn tiles_are_welded_only_where_they_agree() {
    let nan = f64::NAN;
    let cases = [
        ([[1.0, 2.0], [1.0, 2.0]], 0),
        ([[nan, 0.0], [NETCDF_FILL, -0.0]], 0),
        ([[1.0, 2.0], [1.0, 8.0]], 1),
        ([[1.0, 2.0], [nan, 8.0]], 2),
    ];
    for (seams, conflicts) in cases {
        let tiles = tiles(seams);
        let sources = || tiles.iter().map(Plain::source);
        let (bytes, report) = builder().build_to_vec(sources()).unwrap();
        let found = report.findings.iter().filter(|it| it.dirt == Dirt::ConflictingVertex);
        assert_eq!(found.map(|finding| finding.count).sum::<u64>(), conflicts, "{seams:?}");
        assert_eq!(report.vertices, 6 + conflicts);
        let blob = Blob::from_bytes(bytes).unwrap();
        for (x, seam) in [0.5, 1.5].into_iter().zip(seams) {
            assert_eq!(value(&blob, "z", [x, 1.0]), Some(seam[1]), "{seams:?}");
        }
        let strict = builder().strict(true).build_to_vec(sources());
        assert_eq!(strict.is_err(), conflicts > 0, "{seams:?}");
        // An array of points cannot hold two at one place.
        let implicit = builder().layout(Layout::Implicit).build_to_vec(sources());
        let refused = implicit.is_err_and(|error| error.to_string().contains("duplicate"));
        assert_eq!(refused, conflicts > 0, "{seams:?}");
    }
}
