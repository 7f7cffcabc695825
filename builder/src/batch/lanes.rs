//! Testing a piece's triangles against many points at once.
//!
//! The code is plain arithmetic on arrays, compiled once for each kind of vector unit and picked at
//! run time. Rounding may differ between them, which the caller's margin allows for.

use tinpack_core::raw::INDEX_BITS;

/// The points, or triangles, that are worked on together.
pub const LANES: usize = 16;
/// The low bits of a score, which hold the triangle's number.
const NUMBER: u32 = (1 << INDEX_BITS) - 1;

/// The first, the second and the third corners of up to [`LANES`] triangles.
pub type Corners = [[[u32; 2]; LANES]; 3];
/// x and y of [`LANES`] points.
pub type Points = [[f32; LANES]; 2];
/// For each edge of [`LANES`] triangles, `a`, `b` and `c` such that `a x + b y + c` is how far
/// (x, y) is to its left, in the maximum norm.
type Lines = [[f32; LANES]; 9];

/// The triangle that a point is deepest in, and how deep: negative if the point is in none.
#[derive(Clone, Copy)]
pub struct Score(f32);

impl Score {
    /// The depth, good to one part in 2^13.
    pub fn depth(self) -> f32 {
        self.0
    }

    /// The triangle's number.
    pub fn face(self) -> u32 {
        self.0.to_bits() & NUMBER
    }
}

/// One piece's work.
#[derive(Default)]
pub struct Lanes {
    /// The triangles, counter-clockwise.
    pub corners: Vec<Corners>,
    /// How many of them there are.
    pub faces: usize,
    /// The points.
    pub points: Vec<Points>,
    /// The result for each point.
    pub scores: Vec<[Score; LANES]>,
    lines: Vec<Lines>,
}

#[inline(always)]
fn lines_of(corners: &Corners) -> Lines {
    let mut lines = [[0.0; LANES]; 9];
    for edge in 0..3 {
        for lane in 0..LANES {
            let ([x, y], to) = (corners[edge][lane], corners[(edge + 1) % 3][lane]);
            // The differences are taken exactly, so even a tiny edge keeps its direction.
            let (a, b) = (y.wrapping_sub(to[1]) as i32 as f32, to[0].wrapping_sub(x) as i32 as f32);
            let length = a.abs() + b.abs();
            let scale = 1.0 / if length > 1.0 { length } else { 1.0 };
            let (a, b) = (a * scale, b * scale);
            (lines[3 * edge][lane], lines[3 * edge + 1][lane]) = (a, b);
            lines[3 * edge + 2][lane] = -(a * x as i32 as f32 + b * y as i32 as f32);
        }
    }
    lines
}

impl Lanes {
    #[inline(always)]
    fn score_with<const FUSED: bool>(&mut self) {
        self.lines.resize(self.corners.len(), [[0.0; LANES]; 9]);
        for (lines, corners) in self.lines.iter_mut().zip(&self.corners) {
            *lines = lines_of(corners);
        }
        self.scores.resize(self.points.len(), [Score(0.0); LANES]);
        for (scores, &[xs, ys]) in self.scores.iter_mut().zip(&self.points) {
            let mut best = [f32::MIN; LANES];
            for (lines, first) in self.lines.iter().zip((0..self.faces).step_by(LANES)) {
                #[expect(clippy::needless_range_loop, reason = "`at` picks a column of `lines`")]
                for at in 0..LANES.min(self.faces - first) {
                    for lane in 0..LANES {
                        let left = |edge: usize| {
                            let (a, b, c) = (
                                lines[3 * edge][at],
                                lines[3 * edge + 1][at],
                                lines[3 * edge + 2][at],
                            );
                            if FUSED {
                                a.mul_add(xs[lane], b.mul_add(ys[lane], c))
                            } else {
                                a * xs[lane] + (b * ys[lane] + c)
                            }
                        };
                        let least = |a: f32, b: f32| if a < b { a } else { b };
                        let depth = least(least(left(0), left(1)), left(2));
                        let score = f32::from_bits(depth.to_bits() & !NUMBER | (first + at) as u32);
                        best[lane] = if best[lane] > score { best[lane] } else { score };
                    }
                }
            }
            for lane in 0..LANES {
                scores[lane] = Score(best[lane]);
            }
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f")]
    fn score_avx512(&mut self) {
        self.score_with::<true>();
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    fn score_avx2(&mut self) {
        self.score_with::<true>();
    }

    /// Fills in the scores. `widest` is the most bits that a vector may have, for tests.
    fn score_within(&mut self, widest: u32) {
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code)]
        if widest >= 512 && is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor has just reported the feature.
            return unsafe { self.score_avx512() };
        } else if widest >= 256
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
        {
            // SAFETY: the processor has just reported both features.
            return unsafe { self.score_avx2() };
        }
        let _ = widest;
        self.score_with::<{ cfg!(target_arch = "aarch64") }>();
    }

    /// Fills in the scores.
    pub fn score(&mut self) {
        self.score_within(u32::MAX);
    }
}

/// The most that rounding moves a depth, when no coordinate is above `size`.
pub fn rounding(size: f32) -> f32 {
    8.0 * f32::EPSILON * size
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::scramble;

    #[test]
    fn every_vector_width_is_within_the_rounding_of_the_exact_depth() {
        const SIZE: u64 = 1 << 30;
        for (seed, widest) in (0..600).zip([0, 256, 512].into_iter().cycle()) {
            let random = |draw: usize| (scramble(seed << 16 | draw as u64) % SIZE) as u32;
            let corners: Corners = std::array::from_fn(|row| {
                std::array::from_fn(|lane| [0, 200].map(|axis| random(axis + row * LANES + lane)))
            });
            let points: Points = std::array::from_fn(|row| {
                std::array::from_fn(|lane| random(100 + row * LANES + lane) as f32)
            });
            let mut lanes = Lanes {
                corners: vec![corners],
                faces: 11,
                points: vec![points],
                ..Lanes::default()
            };
            lanes.score_within(widest);
            for (lane, score) in lanes.scores[0].iter().enumerate() {
                let left = |face: usize, edge: usize| {
                    let [x, y, to_x, to_y] = [0, 1, 2, 3]
                        .map(|at| f64::from(corners[(edge + at / 2) % 3][face][at % 2]));
                    let cross = (to_x - x) * (f64::from(points[1][lane]) - y)
                        - (to_y - y) * (f64::from(points[0][lane]) - x);
                    cross / ((to_x - x).abs() + (to_y - y).abs())
                };
                let depth = |face: usize| left(face, 0).min(left(face, 1)).min(left(face, 2));
                for exact in
                    [(0..11).map(depth).fold(f64::MIN, f64::max), depth(score.face() as usize)]
                {
                    let allowed = f64::from(rounding(SIZE as f32)) + exact.abs() / 8192.0;
                    assert!((f64::from(score.depth()) - exact).abs() <= allowed, "{widest} bits");
                }
            }
        }
    }
}
