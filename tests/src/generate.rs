//! Seeded meshes, from the regular to the hostile.

use std::f64::consts::TAU;

use fastrand::Rng;
use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::Plain;

/// `count` uniform integer points in `[0, side)` squared.
pub fn uniform_points(count: usize, side: u64, seed: u64) -> Vec<[f64; 2]> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| [rng.u64(..side) as f64, rng.u64(..side) as f64]).collect()
}

/// The Delaunay mesh of `points`, less any repeats.
pub fn delaunay(points: &[[f64; 2]]) -> Plain {
    let mesh = DelaunayTriangulation::<Point2<f64>>::bulk_load(
        points.iter().map(|&point| point.into()).collect(),
    )
    .unwrap();
    let triangles = mesh
        .inner_faces()
        .map(|face| face.vertices().map(|vertex| vertex.index() as u32))
        .collect();
    Plain {
        points: mesh.vertices().map(|vertex| vertex.position().into()).collect(),
        heights: Vec::new(),
        triangles,
    }
}

/// The Delaunay mesh of uniform integer points, with heights in hundredths.
pub fn terrain(count: usize, side: u64, seed: u64) -> Plain {
    let mut mesh = delaunay(&uniform_points(count, side, seed));
    let height = |&[x, y]: &[f64; 2]| {
        (5000.0 * (7.0 * x / side as f64).sin() * (5.0 * y / side as f64).cos()).round() / 100.0
    };
    mesh.heights = mesh.points.iter().map(height).collect();
    mesh
}

/// A grid of unit squares, each as two triangles, without those that `keep` refuses.
pub fn grid(columns: u32, rows: u32, keep: impl Fn(u32, u32) -> bool) -> Plain {
    let cells =
        |columns: u32, rows: u32| (0..rows).flat_map(move |y| (0..columns).map(move |x| (x, y)));
    let square = |(x, y): (u32, u32)| {
        let [a, b, c, d] =
            [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)].map(|(x, y)| y * (columns + 1) + x);
        [[a, b, c], [a, c, d]]
    };
    Plain {
        points: cells(columns + 1, rows + 1).map(|(x, y)| [x.into(), y.into()]).collect(),
        heights: cells(columns + 1, rows + 1)
            .map(|(x, y)| f64::from((x * 7 + y * 13) % 29) / 4.0)
            .collect(),
        triangles: cells(columns, rows).filter(|&(x, y)| keep(x, y)).flat_map(square).collect(),
    }
}

/// A disk of `count` triangles that all share the centre.
pub fn fan(count: u32) -> Plain {
    let rim = |at: u32| (f64::from(at) / f64::from(count) * TAU).sin_cos();
    let points =
        (0..count).map(rim).map(|(sin, cos)| [cos, sin].map(|unit| (unit * 5e6).round() + 5e6));
    let triangles = (0..count).map(|at| [count, at, (at + 1) % count]).collect();
    Plain { points: points.chain([[5e6; 2]]).collect(), heights: Vec::new(), triangles }
}

/// A stack of `count` slivers, each running diagonally across the whole mesh.
pub fn slivers(count: u32) -> Plain {
    let rail = |at: u32| [[f64::from(at) * 10.0, 0.0], [f64::from(at) * 10.0 + 5e6, 5e6]];
    let pair = |at: u32| [[2 * at, 2 * at + 2, 2 * at + 1], [2 * at + 2, 2 * at + 3, 2 * at + 1]];
    Plain {
        points: (0..=count / 2).flat_map(rail).collect(),
        heights: Vec::new(),
        triangles: (0..count / 2).flat_map(pair).collect(),
    }
}

/// A closed ring of `around` by `across` quads in space. With `twist`, the two ends are joined the
/// wrong way round, which makes a Klein bottle.
pub fn torus(around: u32, across: u32, twist: bool) -> Plain {
    let mut mesh = Plain::default();
    for (i, j) in (0..around).flat_map(|i| (0..across).map(move |j| (i, j))) {
        let (u, v) =
            (f64::from(i) / f64::from(around) * TAU, f64::from(j) / f64::from(across) * TAU);
        let [x, y, z] = [(3.0 + v.cos()) * u.cos(), (3.0 + v.cos()) * u.sin(), v.sin()]
            .map(|at| (at * 1e5).round() / 1e5);
        let vertex = |i: u32, j: u32| {
            (i % around) * across + if twist && i == around { 2 * across - j } else { j } % across
        };
        mesh.points.push([x, y]);
        mesh.heights.push(z);
        mesh.triangles.push([vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1)]);
        mesh.triangles.push([vertex(i, j), vertex(i + 1, j + 1), vertex(i, j + 1)]);
    }
    mesh
}

/// Drops each triangle with the given chance, which makes holes, islands and pinched vertices.
pub fn eroded(mut mesh: Plain, chance: f64, seed: u64) -> Plain {
    let mut rng = Rng::with_seed(seed);
    mesh.triangles.retain(|_| rng.f64() >= chance);
    mesh
}

/// The same mesh with its vertices and triangles in random order, and a share of the triangles
/// wound the other way.
pub fn shuffled(mesh: &Plain, rewound: f64, seed: u64) -> Plain {
    let (mut rng, mut order) = (Rng::with_seed(seed), (0..mesh.points.len()).collect::<Vec<_>>());
    rng.shuffle(&mut order);
    let mut numbers = vec![0; order.len()];
    (0..).zip(&order).for_each(|(new, &old)| numbers[old] = new);
    let renumber = |&[a, b, c]: &[u32; 3]| {
        if rng.f64() < rewound { [a, c, b] } else { [b, c, a] }
            .map(|vertex| numbers[vertex as usize])
    };
    let mut triangles: Vec<[u32; 3]> = mesh.triangles.iter().map(renumber).collect();
    rng.shuffle(&mut triangles);
    let heights = order.iter().filter_map(|&old| mesh.heights.get(old).copied()).collect();
    Plain { points: order.iter().map(|&old| mesh.points[old]).collect(), heights, triangles }
}

/// Triangles over random vertices: overlapping, non-manifold, flat, repeated and degenerate.
pub fn tangle(vertices: u32, triangles: usize, side: u64, seed: u64) -> Plain {
    let mut rng = Rng::with_seed(!seed);
    let triangles = (0..triangles).map(|_| [(); 3].map(|()| rng.u32(..vertices))).collect();
    Plain { points: uniform_points(vertices as usize, side, seed), heights: Vec::new(), triangles }
}

/// `count` points, uniform in the box of `mesh`.
pub fn points_in_box(mesh: &Plain, count: usize, seed: u64) -> Vec<[f64; 2]> {
    let (mut rng, [min, max]) = (Rng::with_seed(seed), mesh.bounds());
    (0..count).map(|_| [0, 1].map(|axis| min[axis] + rng.f64() * (max[axis] - min[axis]))).collect()
}

/// `count` points, each uniform in a triangle that is picked at random.
pub fn points_in_triangles(mesh: &Plain, count: usize, seed: u64) -> Vec<[f64; 2]> {
    let mut rng = Rng::with_seed(seed);
    let mut point = || {
        let ([a, b, c], u, v) =
            (mesh.corners(rng.usize(..mesh.triangles.len())), rng.f64(), rng.f64());
        let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
        [0, 1].map(|axis| a[axis] + u * (b[axis] - a[axis]) + v * (c[axis] - a[axis]))
    };
    (0..count).map(|_| point()).collect()
}
