//! Meshes made from points and rasters, against brute force.

use std::collections::{BTreeMap, BTreeSet};

use tinpack::Place::{Byte, Line, Whole};
use tinpack::read::{Format, InputFile};
use tinpack::{Error, Result};
use tinpack_testkit::{generate, oracle};

use crate::support::{Mesh, assert_rejected, gzip, read, resaved, saved, stream};
use crate::surveys::{NODATA, cell, geotiff, lidar};

type Point = [f64; 3];

fn read_with(bytes: impl AsRef<[u8]>, set: impl Fn(InputFile) -> InputFile) -> Result<Mesh> {
    saved("input", bytes, |path| stream(set(InputFile::new(path))))
}

fn xyz(points: &[Point]) -> String {
    points.iter().map(|[x, y, z]| format!("{x} {y} {z}\n")).collect()
}

/// Points on a small lattice, so that many are in line, on one circle, or repeated.
fn hills(count: usize, side: u64) -> Vec<Point> {
    let height = |[x, y]: [f64; 2]| (900.0 * (x / 9.0).sin() * (y / 7.0).cos()).round() / 100.0;
    generate::uniform_points(count, side, 1)
        .into_iter()
        .map(|at| [at[0], at[1], height(at)])
        .collect()
}

fn triangles(mesh: &Mesh) -> Vec<[Point; 3]> {
    let at: BTreeMap<u64, Point> =
        mesh.vertices.iter().map(|(id, values)| (*id, values[..].try_into().unwrap())).collect();
    mesh.faces.iter().map(|(_, ids)| [0, 1, 2].map(|corner| at[&ids[corner]])).collect()
}

fn plan(triangle: [Point; 3]) -> [[f64; 2]; 3] {
    triangle.map(|[x, y, _]| [x, y])
}

/// The area of triangles that must all wind counter-clockwise.
fn area(triangles: &[[Point; 3]]) -> f64 {
    let turns = triangles.iter().map(|&triangle| oracle::turn(plan(triangle)));
    turns.inspect(|&turn| assert!(turn > 0.0)).sum::<f64>() / 2.0
}

fn height(triangles: &[[Point; 3]], at: [f64; 2]) -> Option<f64> {
    triangles.iter().find_map(|&triangle| {
        let weights = oracle::weights(plan(triangle), at)?;
        Some((0..3).map(|corner| weights[corner] * triangle[corner][2]).sum())
    })
}

/// The mesh is a real thinning of `full`: the same ground, and within `error` at all its vertices.
#[track_caller]
fn assert_thins(thin: &Mesh, full: &Mesh, error: f64) {
    let (kept, all) = (triangles(thin), triangles(full));
    assert_eq!(area(&kept), area(&all));
    let off = |&[x, y, z]: &Point| (height(&kept, [x, y]).unwrap() - z).abs();
    let worst = all.as_flattened().iter().map(off).fold(0.0, f64::max);
    assert!(worst <= error + 1e-12 && worst >= 0.8 * error, "{worst} for {error}");
    assert!(error == 0.0 || 3 * kept.len() < 2 * all.len(), "{} of {}", kept.len(), all.len());
}

#[test]
fn points_make_a_delaunay_mesh_and_repeats_are_reported() {
    let points = hills(400, 40);
    let mesh = read("input", xyz(&points)).unwrap();
    let mut seen = BTreeSet::new();
    let (first, again): (Vec<u64>, Vec<u64>) =
        (0..400).partition(|&id| seen.insert([0, 1].map(|axis| points[id as usize][axis] as i64)));
    assert!(again.len() > 10);
    assert_eq!(BTreeSet::from_iter(&mesh.repeated), BTreeSet::from_iter(&again));
    assert_eq!(mesh.vertices.len(), first.len());
    assert!(mesh.vertices.iter().all(|(id, values)| *values == points[*id as usize]));
    let all = triangles(&mesh);
    let peer = generate::delaunay(&Vec::from_iter(seen.iter().map(|at| at.map(|at| at as f64))));
    let peer_area = (0..peer.triangles.len()).map(|face| oracle::turn(peer.corners(face)).abs());
    assert_eq!((all.len(), 2.0 * area(&all)), (peer.triangles.len(), peer_area.sum()));
    let coord = |[x, y, _]: Point| robust::Coord { x, y };
    for [a, b, c] in all.iter().map(|triangle| triangle.map(coord)) {
        assert!(points.iter().all(|&point| robust::incircle(a, b, c, coord(point)) <= 0.0));
    }
    assert_eq!(read("input", xyz(&points)).unwrap(), mesh);
}

#[test]
fn decimals_in_line_make_no_sliver() {
    let line: String = (1..60).map(|n| format!("{n}e-1 {}e-1 0\n", 3 * n)).collect();
    assert_rejected(read("a.xyz", &line), Whole, "59 distinct points make no triangle");
    assert_eq!(read("a.xyz", line + "5 0 0").unwrap().faces.len(), 58);
}

#[test]
fn thinned_points_stay_within_the_error() {
    let text = xyz(&hills(900, 40));
    let full = read("input", &text).unwrap();
    for error in [0.0, 0.3, 2.0] {
        assert_thins(&read_with(&text, |file| file.max_error(error)).unwrap(), &full, error);
    }
    let slope: Vec<Point> =
        (0..400).map(|n| [n % 20, n / 20, n].map(|at| at as f64 / 10.0)).collect();
    assert_eq!(read_with(xyz(&slope), |file| file.max_error(0.0)).unwrap().faces.len(), 2);
}

#[test]
fn tables_are_read_however_they_are_laid_out() {
    let clean = "0 0 1.5\n1500.5 0 2\n0 4 3\n";
    let expected = read("input", clean).unwrap();
    let others = [
        "Survey\nid;Northing;Easting;Elevation (m);code\n7;0;0;1,5;a\n8;0;1.500,5;2;b\n9;4;0;3;c",
        "lat,lon,sounding\ndegrees_north,degrees_east,m\n0,0,1.5\n0,\"1,500.5\",2\n4,0,3",
        "//X Y Z R G B\n0 0 0.15D1 9 9 9\n1500.5 0 2 9 9 9\n0 4 3 9 9 9",
    ];
    for (how, bytes) in resaved(clean).into_iter().chain(others.map(|text| (text, text.into()))) {
        assert_eq!(read("input", bytes).unwrap(), expected, "{how}");
    }
    let named = "a,b,c,d\n9,1.5,0,0\n9,2,0,1500.5\n9,3,4,0";
    for (text, axes) in [(named, ["D", "c", "b"]), (&named[8..], ["4", "3", "2"])] {
        let mesh = saved("a.csv", text, |path| stream(InputFile::new(path).axes(axes)));
        assert_eq!(mesh.unwrap(), expected);
    }
    assert!(read("input", "0,0\n1,0\n0,1").unwrap().schema.vertex_columns.is_empty());
    let unclear = "x,y,a,b\n0,0,1,1\n1,0,1,1\n0,1,1,1";
    assert_rejected(read("input", unclear), Line(1), "which of \"a\", \"b\" is the height");
    assert_rejected(read("input", format!("{clean}1 1 inf")), Line(4), "not finite");
    assert_rejected(read("a.csv", "x;y\n52.123.456;1"), Line(2), "not a number");
}

fn survey(count: usize) -> Vec<Point> {
    let decimal = |[x, y, z]: Point| [(5e8 + x) / 1e3, y / 1e3, z];
    hills(count, 1 << 20).into_iter().map(decimal).collect()
}

#[test]
fn lidar_keeps_its_decimals_and_filters_by_class() {
    let points = survey(101);
    for (format, compressed) in [(0, false), (1, true), (6, false), (6, true)] {
        let bytes = lidar(format, compressed, &points);
        let mesh = read("input", gzip(&bytes)).unwrap();
        assert_eq!(mesh.vertices.len(), 100);
        assert!(mesh.vertices.iter().all(|(id, values)| *values == points[*id as usize]));
        let ground = read_with(&bytes, |file| file.classes([2])).unwrap();
        assert!(ground.vertices.len() == 50 && ground.vertices.iter().all(|(id, _)| id % 2 == 1));
        assert_rejected(read_with(&bytes, |file| file.classes([9])), Whole, "{1, 2}");
    }
}

#[test]
fn a_raster_keeps_its_gaps_whether_thinned_or_not() {
    let bytes = geotiff(0, [31, 26]);
    let full = read("input", &bytes).unwrap();
    assert_eq!(full.schema.crs.as_deref(), Some("EPSG:32755"));
    let has = |x: u32, y: u32| cell(x, y) > NODATA;
    let cells = (0..26).flat_map(|y| (0..31).map(move |x| (x, y)));
    let vertex = |(x, y): (u32, u32)| {
        let z = cell(x, y).to_string().parse().unwrap();
        (u64::from(31 * y + x), vec![101.0 + 2.0 * f64::from(x), 49.75 - 0.5 * f64::from(y), z])
    };
    assert_eq!(
        full.vertices,
        Vec::from_iter(cells.clone().filter(|&(x, y)| has(x, y)).map(vertex))
    );
    let halves =
        |(x, y): (u32, u32)| (0..4).filter(|n| has(x + n % 2, y + n / 2)).count().max(2) - 2;
    let expected: usize = cells.filter(|&(x, y)| x < 30 && y < 25).map(halves).sum();
    assert_eq!(2.0 * area(&triangles(&full)), expected as f64);
    for error in [0.0, 0.25, 1.0] {
        let thin = read_with(&bytes, |file| file.max_error(error)).unwrap();
        assert_thins(&thin, &full, error);
        assert_eq!(height(&triangles(&thin), [125.0, 42.75]), None);
    }
}

/// The file is a big-endian BigTIFF of 35 by 20 integers, 100 * row + column, in deflated tiles of
/// 16. It has a matrix that swaps the axes, cells that are points, a scale, an offset and one gap.
#[test]
fn a_raster_may_be_tiled_turned_and_scaled() {
    let mesh = read("input", include_bytes!("tiled.tif")).unwrap();
    let vertex = |id: u32| {
        let (x, y) = (f64::from(id % 35), f64::from(id / 35));
        (u64::from(id), vec![10.0 + 2.0 * y, 50.0 + 3.0 * x, (100.0 * y + x - 50.0) / 10.0])
    };
    assert_eq!(
        mesh.vertices,
        Vec::from_iter((0..700).filter(|&id| id != 17 * 35 + 33).map(vertex))
    );
    assert_eq!(area(&triangles(&mesh)), 6.0 * (34.0 * 19.0 - 2.0));
    assert_eq!(mesh.schema.crs.unwrap(), "EPSG:4326");
}

fn together(files: &[Vec<u8>]) -> Result<Mesh> {
    let folder = tempfile::tempdir().unwrap();
    let save = |(at, bytes): (usize, &Vec<u8>)| {
        let path = folder.path().join(at.to_string());
        std::fs::write(&path, bytes).unwrap();
        InputFile::new(path)
    };
    let files = InputFile::together(files.iter().enumerate().map(save));
    files.into_iter().try_fold(Mesh::default(), |_, file| stream(file))
}

#[test]
fn tiles_join_without_a_seam() {
    let tiles = [geotiff(14, [17, 26]), geotiff(0, [14, 26])];
    assert_eq!(together(&tiles).unwrap(), read("input", geotiff(0, [31, 26])).unwrap());
    let points = survey(60);
    let halves = [xyz(&points[..30]), xyz(&points[30..]) + &xyz(&points[..1])].map(Vec::from);
    let joined = together(&halves).unwrap();
    assert_eq!(joined, Mesh { repeated: vec![30], ..read("input", xyz(&points)).unwrap() });
    let mixed = [tiles[0].clone(), halves[0].clone()];
    assert_rejected(together(&mixed), Whole, "rasters and points");
}

#[test]
fn limits_and_options_are_enforced() {
    let (points, raster) = (survey(5000), geotiff(0, [400, 300]));
    let small = |file: InputFile| file.memory(1 << 20);
    assert_eq!(read_with(xyz(&points), small).unwrap(), read("input", xyz(&points)).unwrap());
    let thinned = |error: f64| read_with(xyz(&points), |file| small(file).max_error(error));
    assert!(thinned(0.0).is_ok());
    let refused = [
        thinned(-1.0),
        read_with(&raster, |file| file.classes([2])),
        read_with(crate::samples::OFF, |file| file.max_error(1.0)),
    ];
    assert!(refused.iter().all(|result| matches!(result, Err(Error::Options(_)))));
}

#[test]
fn damage_gives_a_mesh_or_an_input_error() {
    let points = survey(6);
    let mut lying = lidar(6, true, &points);
    lying[247 + 4] = 1;
    let start = u32::from_le_bytes(lying[96..100].try_into().unwrap());
    assert_rejected(read("input", lying), Byte(start.into()), "the chunks hold 6");
    let files = [lidar(0, false, &points), lidar(1, true, &points), lidar(6, true, &points)];
    for whole in files.into_iter().chain([geotiff(5, [3, 3])]) {
        // The first bytes of a LAS header are only names.
        let (format, first) =
            if whole.starts_with(b"LASF") { (Format::Las, 94) } else { (Format::GeoTiff, 0) };
        for at in first..whole.len() {
            let mut bytes = whole.clone();
            bytes[at] ^= 0xf1;
            let changed = read_with(bytes, |file| file.memory(1 << 24));
            assert!(matches!(changed, Ok(_) | Err(Error::Input { .. })), "byte {at}: {changed:?}");
            if at % 7 == 0 && at + 8 < whole.len() {
                let cut = read_with(&whole[..at], |file| file.format(format));
                assert!(matches!(cut, Err(Error::Input { .. })), "cut to {at}: {cut:?}");
            }
        }
    }
}

#[test]
fn an_offset_that_no_file_can_have_is_blamed_on_the_file() {
    let mut bytes = include_bytes!("tiled.tif").to_vec();
    bytes[8] = 0xff;
    assert_rejected(read("input", bytes), Whole, "the TIFF is damaged");
}
