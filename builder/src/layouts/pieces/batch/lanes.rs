//! Testing a piece's triangles against many points at once.
//!
//! The code is plain arithmetic on arrays, compiled once for each kind of vector unit and picked at
//! run time. Rounding may differ between them, which the caller's margin allows for.

use std::ops::RangeInclusive;

use tinpack_core::raw::{INDEX_BITS, Vectors};

/// The points, or triangles, that are worked on together.
pub const LANES: usize = 16;
/// The low bits of a score, which hold the triangle's number.
const NUMBER: u32 = (1 << INDEX_BITS) - 1;

/// The x and then the y of the first, the second and the third corners of [`LANES`] triangles.
pub type Corners = [[[i32; LANES]; 3]; 2];
/// The x and the y of some points, [`LANES`] at a time.
pub type Groups<'a> = [&'a [[u32; LANES]]; 2];
/// One group's x and y in the triangles' coordinates.
type Points = [[f32; LANES]; 2];
/// For each edge of [`LANES`] triangles, `a`, `b` and `c` such that `a x + b y + c` is how far
/// (x, y) is to its left, in the maximum norm, plus the margin. Then the bits of the
/// triangles' numbers, their least and greatest x, and their least and greatest y.
type Lines = [[f32; LANES]; 14];

/// The triangle that a point is deepest in, and how deep. It is a float's bits, which order as the
/// float does unless it is negative, and whole numbers are quicker to compare. The depth includes
/// the margin, and is good to one part in 2^13. A point that is outside every triangle by more than
/// the margin has a negative score, which says nothing else.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Score(i32);

impl Score {
    /// The score of this depth. Minus zero is the least of all.
    pub fn at(depth: f32) -> Self {
        Self(depth.to_bits() as i32)
    }

    /// Whether it is in `range`, by one comparison.
    pub fn within(self, range: &RangeInclusive<Self>) -> bool {
        self.0.wrapping_sub(range.start().0) as u32 <= range.end().0.abs_diff(range.start().0)
    }

    /// The triangle's number.
    pub fn face(self) -> u32 {
        self.0 as u32 & NUMBER
    }
}

/// Where the points are among the triangles: at `at * unit + corner`, give or take `margin`.
#[derive(Clone, Copy)]
pub struct Placing {
    pub unit: [f64; 2],
    pub corner: [f64; 2],
    pub margin: f32,
}

/// One piece's work.
#[derive(Default)]
pub struct Lanes {
    /// The triangles, counter-clockwise.
    pub corners: Vec<Corners>,
    /// How many of them there are.
    pub faces: usize,
    /// The result for each point.
    pub scores: Vec<[Score; LANES]>,
    lines: Vec<Lines>,
}

#[inline(always)]
fn lines_of(corners: &Corners, first: u32, margin: f32, lines: &mut Lines) {
    let [xs, ys] = *corners;
    for edge in 0..3 {
        for lane in 0..LANES {
            let x = xs[edge][lane];
            let y = ys[edge][lane];
            let to = (edge + 1) % 3;
            // The differences are taken exactly, so even a tiny edge keeps its direction.
            let (a, b) = (y.wrapping_sub(ys[to][lane]) as f32, xs[to][lane].wrapping_sub(x) as f32);
            let length = a.abs() + b.abs();
            let scale = 1.0 / if length > 1.0 { length } else { 1.0 };
            let (a, b) = (a * scale, b * scale);
            (lines[3 * edge][lane], lines[3 * edge + 1][lane]) = (a, b);
            lines[3 * edge + 2][lane] = margin - (a * x as f32 + b * y as f32);
        }
    }
    for lane in 0..LANES {
        lines[9][lane] = f32::from_bits(first + lane as u32);
        let [a, b, c] = [xs[0][lane], xs[1][lane], xs[2][lane]];
        (lines[10][lane], lines[11][lane]) = (a.min(b).min(c) as f32, a.max(b).max(c) as f32);
        let [a, b, c] = [ys[0][lane], ys[1][lane], ys[2][lane]];
        (lines[12][lane], lines[13][lane]) = (a.min(b).min(c) as f32, a.max(b).max(c) as f32);
    }
}

/// Keeps for each point the better of its score so far and its score in triangle `at` of `lines`.
#[inline(always)]
fn improve<const FUSED: bool>(
    best: &mut [i32; LANES],
    [xs, ys]: &Points,
    lines: &Lines,
    at: usize,
) {
    for lane in 0..LANES {
        let left = |edge: usize| {
            let (a, b, c) = (lines[3 * edge][at], lines[3 * edge + 1][at], lines[3 * edge + 2][at]);
            if FUSED {
                a.mul_add(xs[lane], b.mul_add(ys[lane], c))
            } else {
                a * xs[lane] + (b * ys[lane] + c)
            }
        };
        let least = |a: f32, b: f32| if a < b { a } else { b };
        let depth = least(least(left(0), left(1)), left(2));
        best[lane] = best[lane].max((depth.to_bits() & !NUMBER | lines[9][at].to_bits()) as i32);
    }
}

/// Puts a group's x or y in the triangles' coordinates. Returns their span, widened by the margin.
#[inline(always)]
fn place(
    group: &[u32; LANES],
    [unit, corner]: [f64; 2],
    margin: f32,
    placed: &mut [f32; LANES],
) -> [f32; 2] {
    let local = |at: u32| (f64::from(at) * unit + corner) as f32;
    let (mut least, mut most) = (u32::MAX, 0);
    for lane in 0..LANES {
        placed[lane] = local(group[lane]);
        (least, most) = (least.min(group[lane]), most.max(group[lane]));
    }
    [local(least) - margin, local(most) + margin]
}

impl Lanes {
    #[inline(always)]
    fn score_with<const FUSED: bool>(
        &mut self,
        groups: Groups<'_>,
        Placing { unit, corner, margin }: Placing,
    ) {
        self.lines.resize(self.corners.len(), [[0.0; LANES]; 14]);
        for (at, (lines, corners)) in self.lines.iter_mut().zip(&self.corners).enumerate() {
            lines_of(corners, (at * LANES) as u32, margin, lines);
        }
        self.scores.resize(groups[0].len(), [Score(0); LANES]);
        for ((scores, xs), ys) in self.scores.iter_mut().zip(groups[0]).zip(groups[1]) {
            let mut points = [[0.0; LANES]; 2];
            let [left, right] = place(xs, [unit[0], corner[0]], margin, &mut points[0]);
            let [bottom, top] = place(ys, [unit[1], corner[1]], margin, &mut points[1]);
            let mut best = [f32::MIN.to_bits() as i32; LANES];
            for (group, first) in self.lines.chunks(4).zip((0..self.faces).step_by(4 * LANES)) {
                // The points come row by row, so most triangles are clear of all of them.
                let mut level = 0u64;
                for (at, lines) in group.iter().enumerate() {
                    let meets = |lane: usize| {
                        let across = (lines[10][lane] <= right) & (lines[11][lane] >= left);
                        let up = (lines[12][lane] <= top) & (lines[13][lane] >= bottom);
                        u32::from(across & up) << lane
                    };
                    level |= u64::from((0..LANES).fold(0, |all, lane| all | meets(lane)))
                        << (at * LANES);
                }
                level &= u64::MAX >> (4 * LANES).saturating_sub(self.faces - first);
                while level != 0 {
                    let face = level.trailing_zeros() as usize;
                    level &= level - 1;
                    improve::<FUSED>(&mut best, &points, &group[face / LANES], face % LANES);
                }
            }
            for lane in 0..LANES {
                scores[lane] = Score(best[lane]);
            }
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f")]
    fn score_avx512(&mut self, groups: Groups<'_>, placing: Placing) {
        self.score_with::<true>(groups, placing);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    fn score_avx2(&mut self, groups: Groups<'_>, placing: Placing) {
        self.score_with::<true>(groups, placing);
    }

    /// Fills in the scores, with vectors up to the `widest`.
    pub fn score(&mut self, widest: Vectors, groups: Groups<'_>, placing: Placing) {
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code)]
        if widest >= Vectors::Avx512 && is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor has just reported the feature.
            return unsafe { self.score_avx512(groups, placing) };
        } else if widest >= Vectors::Avx2
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
        {
            // SAFETY: the processor has just reported both features.
            return unsafe { self.score_avx2(groups, placing) };
        }
        let _ = widest;
        self.score_with::<{ cfg!(target_arch = "aarch64") }>(groups, placing);
    }
}

/// The most that rounding moves a depth, when no coordinate is above `size`.
pub fn rounding(size: f32) -> f32 {
    8.0 * f32::EPSILON * size
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::geometry::scramble;

    #[test]
    fn every_vector_width_is_within_the_rounding_of_the_exact_depth() {
        const SIZE: u64 = 1 << 30;
        const MARGIN: f32 = 1e6;
        for (seed, widest) in (0..600).zip(Vectors::available().iter().copied().cycle()) {
            let random = |draw: usize| (scramble(seed << 16 | draw as u64) % SIZE) as u32;
            let row = |first: usize| std::array::from_fn(|lane| random(first + lane) as i32);
            let corners: Corners = [[0, 16, 32], [200, 216, 232]].map(|rows| rows.map(row));
            let [xs, ys] = [100, 120].map(|first| std::array::from_fn(|lane| random(first + lane)));
            let mut lanes = Lanes { corners: vec![corners], faces: 11, ..Lanes::default() };
            let placing = Placing { unit: [1.0; 2], corner: [0.0; 2], margin: MARGIN };
            lanes.score(widest, [&[xs], &[ys]], placing);
            for (lane, score) in lanes.scores[0].iter().enumerate() {
                let left = |face: usize, edge: usize| {
                    let [x, y, to_x, to_y] = [0, 1, 2, 3]
                        .map(|at| f64::from(corners[at % 2][(edge + at / 2) % 3][face]));
                    let cross = (to_x - x) * (f64::from(ys[lane]) - y)
                        - (to_y - y) * (f64::from(xs[lane]) - x);
                    cross / ((to_x - x).abs() + (to_y - y).abs())
                };
                let depth = |face: usize| {
                    left(face, 0).min(left(face, 1)).min(left(face, 2)) + f64::from(MARGIN)
                };
                let deepest = (0..11).map(depth).fold(f64::MIN, f64::max);
                let found = f32::from_bits(score.0 as u32);
                let allowed = f64::from(rounding(SIZE as f32)) + deepest.max(0.0) / 8192.0;
                if found < 0.0 {
                    assert!(deepest <= allowed, "{widest:?}");
                } else {
                    for exact in [deepest, depth(score.face() as usize)] {
                        assert!((f64::from(found) - exact).abs() <= allowed, "{widest:?}");
                    }
                }
            }
        }
    }
}
