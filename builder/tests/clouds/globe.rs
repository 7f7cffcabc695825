//! Clouds whose x is a longitude.

use tinpack::read::InputFile;
use tinpack_testkit::generate;

use crate::support::*;

fn wrapped([x, y, z]: Point) -> Point {
    [((x * 1000.0).round() + 180e3).rem_euclid(360e3) / 1000.0 - 180.0, y, z]
        .map(|at| (at * 1000.0).round() / 1000.0)
}

#[test]
fn a_cloud_across_the_seam_is_that_cloud_anywhere_else() {
    let positions = generate::uniform_points(900, 8000, 1);
    let points = with_heights(positions.iter().map(|at| at.map(|it| it / 1000.0)), 8.0);
    let moved = Vec::from_iter(points.iter().map(|&[x, y, z]| wrapped([x + 176.0, y, z])));
    let builder = in_cells_of(50).lonlat(true);
    for error in [None, Some(0.5)] {
        let set = |file: InputFile| error.into_iter().fold(file, InputFile::max_error);
        let [(here, _), (there, _)] =
            [&points, &moved].map(|it| Tiles::new(it, 3).pack(&builder, set));
        assert!(largest_error(&there, &moved) <= error.unwrap_or(0.0) + 1e-9);
        assert_eq!(height(&there, [0.0, 4.0]), None);
        for [x, y] in (0..100).map(|at| [3.5 + f64::from(at) / 100.0, 1.0 + f64::from(at) / 20.0]) {
            let off = height(&here, [x, y]).unwrap() - height(&there, [x + 176.0, y]).unwrap();
            assert!(off.abs() <= 2.0 * error.unwrap_or(0.0) + 1e-6);
        }
    }
}

#[test]
fn a_cloud_round_the_globe_closes() {
    let scattered = generate::uniform_points(2000, 360_000, 2).into_iter();
    let scattered = scattered.map(|[x, y]| [x / 1000.0, (y / 3.0).round() / 1000.0 - 60.0]);
    let grid = (0..37 * 13).map(|at| [10 * (at % 37), 10 * (at / 37) - 60].map(f64::from));
    for positions in [Vec::from_iter(scattered), grid.collect()] {
        let lift = |[x, y]: [f64; 2]| wrapped([x, y, 9.0 * x.to_radians().sin() + y / 10.0]);
        let points = Vec::from_iter(positions.into_iter().map(lift));
        for error in [None, Some(0.5)] {
            let set = |file: InputFile| error.into_iter().fold(file, InputFile::max_error);
            let (blob, _) = Tiles::new(&points, 2).pack(&in_cells_of(70).lonlat(true), set);
            assert!(largest_error(&blob, &points) <= error.unwrap_or(0.0) + 1e-9);
            for x in (-720..=720).map(|at| f64::from(at) / 4.0) {
                let off = height(&blob, [x, 33.0]).unwrap() - lift([x, 33.0])[2];
                assert!(off.abs() < 0.2 + 1.5 * error.unwrap_or(0.0), "{off} at {x}");
            }
        }
    }
}
