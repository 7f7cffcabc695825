//! Testing a piece's triangles against many points at once.
//!
//! The code is plain arithmetic on arrays, compiled once for each kind of vector unit and picked at
//! run time. Rounding may differ between them, which the caller's margin allows for.

use tinpack_core::raw::INDEX_BITS;

/// The points, or triangles, that are worked on together.
pub const LANES: usize = 16;
/// The low bits of a score, which hold the triangle's number.
const NUMBER: u32 = (1 << INDEX_BITS) - 1;

/// The first, the second and the third corners of up to [`LANES`] triangles, each as x with y in
/// the high half.
pub type Corners = [[u64; LANES]; 3];
/// x and y of [`LANES`] points.
pub type Points = [[f32; LANES]; 2];
/// For each edge of [`LANES`] triangles, `a`, `b` and `c` such that `a x + b y + c` is how far
/// (x, y) is to its left, in the maximum norm. Then the triangles' least and greatest y.
type Lines = [[f32; LANES]; 11];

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
    /// For each [`Points`], a range of y that takes them in, with their error.
    pub bands: Vec<[f32; 2]>,
    /// The result for each point.
    pub scores: Vec<[Score; LANES]>,
    lines: Vec<Lines>,
}

#[inline(always)]
fn lines_of(corners: &Corners, lines: &mut Lines) {
    let (mut xs, mut ys) = ([[0; LANES]; 3], [[0; LANES]; 3]);
    for corner in 0..3 {
        for lane in 0..LANES {
            (xs[corner][lane], ys[corner][lane]) =
                (corners[corner][lane] as i32, (corners[corner][lane] >> 32) as i32);
        }
    }
    // Without this the compiler splits each word where it is used, one at a time.
    let (xs, ys) = (*std::hint::black_box(&xs), *std::hint::black_box(&ys));
    for edge in 0..3 {
        for lane in 0..LANES {
            let (x, y, to) = (xs[edge][lane], ys[edge][lane], (edge + 1) % 3);
            // The differences are taken exactly, so even a tiny edge keeps its direction.
            let (a, b) = (y.wrapping_sub(ys[to][lane]) as f32, xs[to][lane].wrapping_sub(x) as f32);
            let length = a.abs() + b.abs();
            let scale = 1.0 / if length > 1.0 { length } else { 1.0 };
            let (a, b) = (a * scale, b * scale);
            (lines[3 * edge][lane], lines[3 * edge + 1][lane]) = (a, b);
            lines[3 * edge + 2][lane] = -(a * x as f32 + b * y as f32);
        }
    }
    for lane in 0..LANES {
        let [a, b, c] = [ys[0][lane], ys[1][lane], ys[2][lane]];
        (lines[9][lane], lines[10][lane]) = (a.min(b).min(c) as f32, a.max(b).max(c) as f32);
    }
}

/// Keeps for each point the better of its score so far and its score in triangle `at` of `lines`,
/// whose number is `face`.
#[inline(always)]
fn improve<const FUSED: bool>(
    best: &mut [f32; LANES],
    [xs, ys]: &Points,
    lines: &Lines,
    at: usize,
    face: u32,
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
        let score =
            f32::from_bits(least(least(left(0), left(1)), left(2)).to_bits() & !NUMBER | face);
        best[lane] = if best[lane] > score { best[lane] } else { score };
    }
}

impl Lanes {
    #[inline(always)]
    fn score_with<const FUSED: bool>(&mut self) {
        self.lines.resize(self.corners.len(), [[0.0; LANES]; 11]);
        for (lines, corners) in self.lines.iter_mut().zip(&self.corners) {
            lines_of(corners, lines);
        }
        self.scores.resize(self.points.len(), [Score(0.0); LANES]);
        for ((scores, &points), &[bottom, top]) in
            self.scores.iter_mut().zip(&self.points).zip(&self.bands)
        {
            let mut best = [f32::MIN; LANES];
            for (group, first) in self.lines.chunks(4).zip((0..self.faces).step_by(4 * LANES)) {
                // The points come row by row, so most triangles lie above or below all of them.
                let mut level = 0u64;
                for (at, lines) in group.iter().enumerate() {
                    let meets = |lane: usize| {
                        u32::from((lines[9][lane] <= top) & (lines[10][lane] >= bottom)) << lane
                    };
                    level |= u64::from((0..LANES).fold(0, |all, lane| all | meets(lane)))
                        << (at * LANES);
                }
                level &= u64::MAX >> (4 * LANES).saturating_sub(self.faces - first);
                while level != 0 {
                    let face = level.trailing_zeros() as usize;
                    level &= level - 1;
                    improve::<FUSED>(
                        &mut best,
                        &points,
                        &group[face / LANES],
                        face % LANES,
                        (first + face) as u32,
                    );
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

/// Starts fetching `place` into the cache, where the processor can be told to.
#[inline]
pub fn prefetch<T>(place: &T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    #[allow(unsafe_code)]
    // SAFETY: the `cfg` above requires SSE, and a prefetch touches nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(place).cast());
    }
    let _ = place;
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
            let corner =
                |draw: usize| u64::from(random(draw)) | u64::from(random(200 + draw)) << 32;
            let corners: Corners =
                std::array::from_fn(|row| std::array::from_fn(|lane| corner(row * LANES + lane)));
            let points: Points = std::array::from_fn(|row| {
                std::array::from_fn(|lane| random(100 + row * LANES + lane) as f32)
            });
            let mut lanes = Lanes {
                corners: vec![corners],
                faces: 11,
                points: vec![points],
                bands: vec![[0.0, SIZE as f32]],
                ..Lanes::default()
            };
            lanes.score_within(widest);
            for (lane, score) in lanes.scores[0].iter().enumerate() {
                let left = |face: usize, edge: usize| {
                    let [x, y, to_x, to_y] = [0, 1, 2, 3].map(|at| {
                        f64::from((corners[(edge + at / 2) % 3][face] >> (at % 2 * 32)) as u32)
                    });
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
