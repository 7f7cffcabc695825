//! Thinning keeps every sample within the error, with few vertices.

use std::collections::BTreeSet;

use tinpack::Builder;
use tinpack::read::InputFile;
use tinpack_testkit::{Plain, generate};

use crate::support::*;

#[test]
fn every_sample_is_within_the_error_on_the_same_ground() {
    for (name, points) in shapes(3) {
        let tiles = Tiles::new(&points, 3);
        let positions = Vec::from_iter(points.iter().map(|&[x, y, _]| [x, y]));
        let ground = area(&triangles(&generate::delaunay(&positions)));
        for error in [0.0, 0.15, 1.5] {
            let (blob, _) = tiles.pack(&in_cells_of(60), |file| file.max_error(error));
            let worst = largest_error(&blob, &points);
            assert!(worst <= error + 1e-9, "{name}: {worst} for {error}");
            assert_eq!(area(&triangles(&Plain::unpack(&blob))), ground, "{name}");
        }
    }
}

#[test]
fn the_borders_of_cells_cost_few_vertices() {
    let positions = generate::uniform_points(12_000, 1 << 20, 4);
    let tiles = Tiles::new(&with_heights(positions, 2e5), 1);
    let kept = |cell| tiles.pack(&in_cells_of(cell), |file| file.max_error(0.4)).1.vertices;
    let (in_one, in_many) = (kept(1 << 17), kept(3000));
    assert!(in_one < 6000 && 100 * in_many <= 105 * in_one, "{in_many} and {in_one}");
}

#[test]
fn heights_are_rounded_within_the_error() {
    let lift = |[x, y]: [f64; 2]| [x, y, 40.0 * (x / 150.0).sin() * (y / 190.0).cos()];
    let points = Vec::from_iter(generate::uniform_points(2000, 999, 5).into_iter().map(lift));
    let (blob, report) = Tiles::new(&points, 2).pack(&in_cells_of(200), |file| file.max_error(1.0));
    assert!(report.columns[0].1.step >= 0.1, "{:?}", report.columns);
    assert!(largest_error(&blob, &points) <= 1.0 + 1e-9);
}

#[test]
fn points_with_no_height_stay_without_one() {
    let mut points = with_heights(generate::uniform_points(1500, 1 << 16, 6), 65e3);
    let is_void = |&[x, y, _]: &Point| (x - 3e4).hypot(y - 3e4) < 9e3;
    points
        .iter_mut()
        .filter(|point| is_void(point))
        .for_each(|point| point[2] = [-9999.0, f64::NAN][point[0] as usize % 2]);
    let builder = in_cells_of(80).nodata(-9999.0);
    let (blob, report) = Tiles::new(&points, 2).pack(&builder, |file| file.max_error(1.0));
    let (void, known): (Vec<Point>, Vec<Point>) = points.into_iter().partition(is_void);
    assert!(report.vertices < 500 && largest_error(&blob, &known) <= 1.0 + 1e-9);
    assert!(void.iter().all(|&[x, y, _]| height(&blob, [x, y]).is_some_and(f64::is_nan)));
}

/// The counts are those of plain greedy insertion over the whole file.
#[test]
fn real_lidar_keeps_no_more_than_greedy_insertion_does() {
    let Some(path) = tinpack_testkit::corpus("terrain/pdal_extra_bytes.laz") else { return };
    let mut reader = las::Reader::from_path(&path).unwrap();
    let mut seen = BTreeSet::new();
    let mut ground = Vec::new();
    for point in reader.read_points(697_721).unwrap().points().map(Result::unwrap) {
        if u8::from(point.classification) == 2 && seen.insert(whole([point.x, point.y])) {
            ground.push([point.x, point.y, point.z].map(|at| (100.0 * at).round() / 100.0));
        }
    }
    for (error, greedy) in [(0.05, 109_495), (0.25, 774)] {
        let file = InputFile::new(&path).classes([2]).max_error(error);
        let (bytes, report) = Builder::new().build_to_vec([file]).unwrap();
        assert!(report.vertices <= greedy, "{} at {error}", report.vertices);
        let worst = largest_error(&tinpack::Blob::from_bytes(bytes).unwrap(), &ground);
        assert!(worst <= error + 1e-7, "{worst} for {error}");
    }
}

#[test]
fn the_least_error_that_fits_a_size_is_found() {
    let points = with_heights(generate::uniform_points(700, 1 << 16, 7), 65e3);
    let builder = in_cells_of(150).max_error_auto(true).max_size(3000);
    let (blob, report) = Tiles::new(&points, 3).pack(&builder, |file| file);
    assert!((2700..=3000).contains(&report.sizes.bytes), "{}", report.sizes.bytes);
    assert!(largest_error(&blob, &points) <= report.least_error.unwrap() + 1e-9);
}
