//! Clouds that are hard to triangulate, their files, and exact checks of their meshes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use fastrand::Rng;
use tempfile::TempDir;
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Report};
use tinpack_testkit::{Plain, generate, oracle};

pub type Point = [f64; 3];
pub type Xy = [i64; 2];

/// A builder whose cells have `points`.
pub fn in_cells_of(points: usize) -> Builder {
    Builder::new().threads(1).miniature(points, None)
}

/// Rolling ground with some roughness, in hundredths.
pub fn with_heights(positions: impl IntoIterator<Item = [f64; 2]>, side: f64) -> Vec<Point> {
    let lift = |[x, y]: [f64; 2]| {
        let rough = Rng::with_seed(x.to_bits() ^ y.to_bits().rotate_left(20)).f64();
        let z = 900.0 * (7.0 * x / side).sin() * (5.0 * y / side).cos() + 20.0 * rough;
        [x, y, z.round() / 100.0 + 0.0]
    };
    positions.into_iter().map(lift).collect()
}

/// Clouds of distinct whole-numbered points in random order, each with a name.
pub fn shapes(seed: u64) -> Vec<(&'static str, Vec<Point>)> {
    let uniform = |count, side| generate::uniform_points(count, side, seed);
    let grid = |side: u32| (0..side * side).map(move |at| [at % side, at / side].map(f64::from));
    let dry = |[x, y]: &[f64; 2]| (x - 5e4).hypot(y - 4e4) > 3.5e4;
    let cluster = |(at, [x, y]): (usize, [f64; 2])| match at % 4 {
        0 => [x * 2e4, y * 2e4],
        corner => [x + 3e5 * corner as f64, y + 1e5 * (corner * corner) as f64],
    };
    let line = |count: u32| (0..count).map(|at| [3 * at, 2 * at].map(f64::from));
    // 5525² is a sum of two squares in 180 ways.
    let circle = (-5525..=5525).map(f64::from).flat_map(|x| {
        let y = (5525.0 * 5525.0 - x * x).sqrt();
        [[x, y], [x, -y]].into_iter().filter(move |_| y.fract() == 0.0)
    });
    let scans = uniform(900, 9000).into_iter().map(|[x, y]| [x, (y / 1500.0).floor() * 1500.0]);
    let shapes: [(_, Vec<[f64; 2]>); 10] = [
        ("uniform", uniform(1200, 1 << 24)),
        ("crowded", uniform(1200, 45)),
        ("lake", uniform(1800, 100_000).into_iter().filter(dry).collect()),
        ("clusters", uniform(1200, 50).into_iter().enumerate().map(cluster).collect()),
        ("grid", grid(33).collect()),
        ("grid with a lake", grid(40).filter(|at| dry(&at.map(|it| it * 2500.0))).collect()),
        ("a line and a point", line(600).chain([[900.0, 0.0]]).collect()),
        ("a line through points", line(500).chain(uniform(200, 1200)).collect()),
        ("circle", circle.collect()),
        ("scan lines", scans.collect()),
    ];
    let finish = |(name, mut positions): (_, Vec<[f64; 2]>)| {
        let mut seen = BTreeSet::new();
        positions.retain(|&at| seen.insert(whole(at)));
        Rng::with_seed(seed).shuffle(&mut positions);
        let side = positions.as_flattened().iter().copied().fold(0.0, f64::max);
        (name, with_heights(positions, side))
    };
    shapes.into_iter().map(finish).collect()
}

/// A folder of tiles.
pub struct Tiles {
    pub folder: TempDir,
    pub paths: Vec<PathBuf>,
}

impl Tiles {
    /// Saves the points in their order, as `count` tables.
    pub fn new(points: &[Point], count: usize) -> Self {
        let mut tiles = Self { folder: tempfile::tempdir().unwrap(), paths: Vec::new() };
        for (number, tile) in points.chunks(points.len().div_ceil(count)).enumerate() {
            let rows: String = tile.iter().map(|[x, y, z]| format!("{x} {y} {z}\n")).collect();
            tiles.paths.push(tiles.save(&format!("{number:04}.xyz"), format!("x y z\n{rows}")));
        }
        tiles
    }

    pub fn save(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).map(|()| path).unwrap()
    }

    pub fn save_lines(&self, lines: &[Vec<Point>]) -> PathBuf {
        self.save(
            "lines.geojson",
            format!(r#"{{"type":"MultiLineString","coordinates":{lines:?}}}"#),
        )
    }

    pub fn files(&self, set: impl Fn(InputFile) -> InputFile) -> Vec<InputFile> {
        InputFile::together(self.paths.iter().map(InputFile::new).map(set))
    }

    pub fn pack(&self, builder: &Builder, set: impl Fn(InputFile) -> InputFile) -> (Blob, Report) {
        let (bytes, report) = builder.build_to_vec(self.files(set)).unwrap();
        let blob = Blob::from_bytes(bytes).unwrap();
        blob.verify().map(|_| (blob, report)).unwrap()
    }

    pub fn mesh(&self, builder: &Builder, set: impl Fn(InputFile) -> InputFile) -> Plain {
        Plain::unpack(&self.pack(builder, set).0)
    }
}

/// A position in thousandths.
pub fn whole(position: [f64; 2]) -> Xy {
    position.map(|at| (at * 1000.0).round() as i64)
}

/// The triangles by their positions, each from its least corner.
pub fn triangles(mesh: &Plain) -> BTreeSet<[Xy; 3]> {
    let from_least = |[a, b, c]: [Xy; 3]| [a, b, c].min([b, c, a]).min([c, a, b]);
    (0..mesh.triangles.len()).map(|face| from_least(mesh.corners(face).map(whole))).collect()
}

pub fn turn(corners: [Xy; 3]) -> f64 {
    oracle::turn(corners.map(|corner| corner.map(|at| at as f64)))
}

/// Twice the area of triangles that must all wind counter-clockwise.
pub fn area(triangles: &BTreeSet<[Xy; 3]>) -> u128 {
    let turns = triangles.iter().map(|&[a, b, c]| {
        let [p, q] = [b, c].map(|to| [0, 1].map(|axis| i128::from(to[axis] - a[axis])));
        p[0] * q[1] - p[1] * q[0]
    });
    turns.inspect(|&turn| assert!(turn > 0)).sum::<i128>() as u128
}

/// Each directed edge, with the corner across from it. None may come twice.
pub fn edges(triangles: &BTreeSet<[Xy; 3]>) -> BTreeMap<[Xy; 2], Xy> {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [([a, b], c), ([b, c], a), ([c, a], b)]);
    let edges = BTreeMap::from_iter(sides);
    assert_eq!(edges.len(), 3 * triangles.len());
    edges
}

/// Whether `point` is strictly inside the circle of a counter-clockwise triangle, exactly.
pub fn in_circle([a, b, c]: [Xy; 3], point: Xy) -> bool {
    let [a, b, c, d] = [a, b, c, point].map(|[x, y]| robust::Coord { x: x as f64, y: y as f64 });
    robust::incircle(a, b, c, d) > 0.0
}

pub fn height(blob: &Blob, [x, y]: [f64; 2]) -> Option<f64> {
    let (mesh, mut cursor) = (blob.mesh().unwrap(), blob.cursor(1).unwrap());
    let location = cursor.locate(mesh.point(x, y)).unwrap()?;
    Some(mesh.interpolate(&location, &mesh.column("z").unwrap().unwrap()).unwrap())
}

/// The farthest that a point is from the blob, which must hold them all.
#[track_caller]
pub fn largest_error(blob: &Blob, points: &[Point]) -> f64 {
    let off = |&[x, y, z]: &Point| match height(blob, [x, y]).filter(|it| !it.is_nan()) {
        Some(found) => (found - z).abs(),
        None => panic!("{x}, {y} has no height"),
    };
    points.iter().map(off).fold(0.0, f64::max)
}
