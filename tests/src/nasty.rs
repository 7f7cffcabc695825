//! Meshes that are hard on geometry, and places for them at the ends of the range of numbers.
//!
//! A mesh is made in whole steps, where the oracles are exact. A [`Placing`] turns steps into the
//! decimals that the builder sees, which changes no answer.

use fastrand::Rng;

use crate::{Plain, generate};

/// The most steps across a grid.
const WIDEST: u64 = 1 << 40;

/// A step of 10^`exponent`, counted from `origin`.
#[derive(Clone, Copy, Debug)]
pub struct Placing {
    origin: [i64; 2],
    exponent: i32,
}

impl Placing {
    /// One that is ordinary, tiny, huge or far from zero.
    pub fn random(rng: &mut Rng) -> Self {
        let origins = [0, -7, -(WIDEST as i64) / 2, 90_000_000_000_001, -90_000_000_000_001];
        let origin = [(); 2].map(|()| rng.choice(origins).unwrap());
        Self { origin, exponent: rng.choice([0, 0, -3, -9, 6, -30, 30, -100, 85]).unwrap() }
    }

    /// The size of a step.
    pub fn step(&self) -> f64 {
        format!("1e{}", self.exponent).parse().unwrap()
    }

    /// Whether positions come back to the last bit. Beyond 10^±22 a power of ten is no float.
    pub fn is_exact(&self) -> bool {
        self.exponent.abs() < 22
    }

    /// Where a point lies that is given in whole or half steps. It has at most 15 digits.
    pub fn place(&self, point: [f64; 2]) -> [f64; 2] {
        let tenths = |axis: usize| 10 * self.origin[axis] + 5 * (2.0 * point[axis]) as i64;
        [0, 1].map(|axis| format!("{}e{}", tenths(axis), self.exponent - 1).parse().unwrap())
    }

    /// The mesh in its place.
    pub fn mesh(&self, mesh: &Plain) -> Plain {
        Plain { points: mesh.points.iter().map(|&at| self.place(at)).collect(), ..mesh.clone() }
    }
}

/// A mesh whose triangles have an area, are wound alike and do not overlap. There may be none.
pub fn embedded(rng: &mut Rng) -> Plain {
    let (count, seed) = (rng.choice([3, 4, 9, 60, 330]).unwrap(), rng.u64(..));
    let lattice = |side: u64| generate::uniform_points(count, side, seed).into_iter();
    let points: Vec<[f64; 2]> = match rng.u8(..7) {
        // Many are in line or on a circle.
        0 => lattice(count.isqrt() as u64 + 1).collect(),
        1 => lattice(9).map(|at| at.map(|it| it * (WIDEST / 8) as f64)).collect(),
        // Needles along the diagonal of the widest grid, and along an axis.
        2 => lattice(WIDEST - 2).map(|[x, y]| [x, x + y % 3.0]).collect(),
        3 => lattice(WIDEST).map(|[x, y]| [x % 2.0, y]).collect(),
        // A speck in a corner of the widest grid.
        4 => lattice(20).chain([[WIDEST as f64; 2], [0.0, WIDEST as f64]]).collect(),
        // A fan over a row.
        5 => (0..count).map(|at| [at as f64, 0.0]).chain([[1e6, 1.0]]).collect(),
        _ => lattice(1 << rng.u32(2..=40)).collect(),
    };
    let mut mesh = generate::delaunay(&points);
    mesh.heights = mesh.points.iter().map(|_| f64::from(rng.i8(..))).collect();
    mesh
}

/// Any mesh: also with holes, mixed winding, overlaps and triangles that have no area. Those
/// last have no heights, which could make them surfaces.
pub fn any(rng: &mut Rng) -> Plain {
    let (mut mesh, seed) = (embedded(rng), rng.u64(..));
    let vertices = mesh.points.len() as u32;
    match rng.u8(..7) {
        0 => return generate::shuffled(&generate::eroded(mesh, 0.3, seed), 0.3, seed),
        1 => mesh.triangles.truncate(rng.usize(..2)),
        2 | 3 => {
            mesh.triangles.extend(generate::tangle(vertices, 5, 1, seed).triangles);
            mesh.heights.clear();
        }
        4 => {
            mesh.points.iter_mut().for_each(|point| point[1] = point[0]);
            mesh.heights.clear();
        }
        _ => {}
    }
    mesh
}

/// Points on vertices and edges, half a step off them, inside and outside, all in half steps.
pub fn probes(mesh: &Plain, count: usize, rng: &mut Rng) -> Vec<[f64; 2]> {
    let mut probe = |_| {
        let any = [(); 3].map(|()| mesh.points[rng.usize(..mesh.points.len())]);
        let face = rng.usize(..=mesh.triangles.len());
        let [a, b, c] = if face < mesh.triangles.len() { mesh.corners(face) } else { any };
        let (kind, nudged) = (rng.u8(..4), rng.bool());
        [0, 1].map(|axis| {
            let at = match kind {
                0 => a[axis],
                1 => (b[axis] + c[axis]) / 2.0,
                2 => ((a[axis] + b[axis] + c[axis]) / 1.5).round() / 2.0,
                _ => any[axis][axis],
            };
            at + if nudged { f64::from(rng.i8(-1..=1)) / 2.0 } else { 0.0 }
        })
    };
    (0..count).map(&mut probe).collect()
}
