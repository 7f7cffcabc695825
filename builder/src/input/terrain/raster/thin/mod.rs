//! Thins a tile in memory to a mesh that is within a vertical error of every cell.
//!
//! [`line`] fixes the tile's sides, [`refine`] adds vertices until the error holds, and [`prune`]
//! then looks for a mesh with fewer. A vertex is always at a cell, but its height may be any
//! multiple of a step that the error allows.

mod fan;
mod greedy;
mod grid;
mod mesh;
mod prune;

pub use self::greedy::refine;
use self::grid::Sample;
pub use self::grid::{Grid, Xy, squared_distance, turn};
pub use self::mesh::{Mesh, NONE};
pub use self::prune::prune;
use serde::{Deserialize, Serialize};

/// The rounding in the arithmetic, against the heights that go into it.
const NOISE: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub at: Xy,
    pub z: f64,
    pub sample: u32,
    /// It keeps its place and its height.
    pub pinned: bool,
}

/// How far a mesh may be from its samples, and the heights that its vertices may have.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Allowance {
    pub error: f64,
    /// Heights are multiples of this, which is at most twice the error or else divides every
    /// sample. At zero they are those of the samples.
    pub step: f64,
}

impl Allowance {
    /// The multiple of the step that is nearest to `z`.
    #[inline]
    pub fn round(self, z: f64) -> f64 {
        if self.step == 0.0 { z } else { (z / self.step).round() * self.step }
    }

    /// The error, with room for the noise in sums of heights as large as `size`.
    #[inline]
    fn with_noise(self, size: f64) -> f64 {
        self.error + NOISE * size
    }

    /// The height within `low..=high` that is allowed and nearest to `best`.
    #[inline]
    fn choose(self, [low, high]: [f64; 2], best: f64) -> Option<f64> {
        let near = self.round(best.max(low).min(high));
        let z = if near < low {
            self.round(near + self.step)
        } else if near > high {
            self.round(near - self.step)
        } else {
            near
        };
        (low <= z && z <= high).then_some(z)
    }

    #[inline]
    pub fn vertex(self, grid: &Grid, sample: u32) -> Vertex {
        let (at, z) = grid.get(sample);
        Vertex { at, z: self.round(z), sample, pinned: false }
    }
}

/// A triangle in space. Its measures are all times twice its area, which saves dividing.
struct Plane {
    corners: [Xy; 3],
    z: f64,
    rises: [f64; 2],
    area: f64,
    /// The most that a sample may be off.
    limit: f64,
}

impl Plane {
    #[inline]
    fn new([a, b, c]: [&Vertex; 3], limit: Allowance) -> Self {
        let area = turn(a.at, b.at, c.at);
        let limit =
            area * limit.with_noise(2.0 * (a.z.abs() + b.z.abs() + c.z.abs() + limit.error));
        Self { corners: [a.at, b.at, c.at], z: a.z, rises: [b.z - a.z, c.z - a.z], area, limit }
    }

    /// How far the plane is above a sample.
    #[inline]
    fn off(&self, sample: &Sample) -> f64 {
        let [b, c] = sample.weights;
        (self.z - sample.z) * self.area + b * self.rises[0] + c * self.rises[1]
    }
}

/// The places to keep of a line of heights, so that all are within the limit. Both ends are kept.
///
/// It allows less noise than a triangle does, so neither tile beside a line finds fault with it.
pub fn line(heights: &[f64], limit: Allowance) -> Vec<usize> {
    let (mut kept, mut from) = (vec![0], 0);
    while from + 1 < heights.len() {
        let (start, mut reach) = (limit.round(heights[from]), from + 1);
        // The slopes that pass close enough to every height so far.
        let (mut least, mut most) = (f64::MIN, f64::MAX);
        for (at, &z) in heights.iter().enumerate().skip(from + 1) {
            let run = (at - from) as f64;
            if (least..=most).contains(&((limit.round(z) - start) / run)) {
                reach = at;
            }
            let room = limit.with_noise((start.abs() + z.abs()) / 4.0);
            least = least.max((z - start - room) / run);
            most = most.min((z - start + room) / run);
            if least > most {
                break;
            }
        }
        kept.push(reach);
        from = reach;
    }
    kept
}
