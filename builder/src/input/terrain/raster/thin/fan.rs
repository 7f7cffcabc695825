//! Finds a height for a vertex that is joined to every corner of a polygon.
//!
//! Each sample under the fan confines that height to an interval. Most places that are tried leave
//! no height, and the same few samples show it, so those are remembered and asked first.

use super::{Allowance, Grid, Sample, Vertex, Xy, squared_distance, turn};

/// A triangle's longest edge is at most this many times its height. No sample would hold a thinner
/// one to the ground.
const MAX_ASPECT: f64 = 12.0;

/// Whether a triangle is counter-clockwise, and stout enough to be made.
#[inline]
pub fn is_stout(a: Xy, b: Xy, c: Xy) -> bool {
    let longest = squared_distance(a, b).max(squared_distance(b, c)).max(squared_distance(c, a));
    MAX_ASPECT * turn(a, b, c) >= longest
}

/// The share of a sample that counts in one triangle: half if it is on an edge.
#[inline]
fn share(sample: &Sample, area: f64) -> f64 {
    let [b, c] = sample.weights;
    if (b == 0.0) | (c == 0.0) | (b + c == area) { 0.5 } else { 1.0 }
}

/// The heights that are left, and the samples that set the least and the greatest.
struct Interval {
    ends: [f64; 2],
    set_by: [Option<(Xy, f64)>; 2],
}

impl Interval {
    /// Requires `weight` times the height to be within `room` of `wanted`.
    #[inline(always)]
    fn confine(&mut self, weight: f64, wanted: f64, room: f64, sample: (Xy, f64)) -> bool {
        if weight * self.ends[0] < wanted - room {
            (self.ends[0], self.set_by[0]) = ((wanted - room) / weight, Some(sample));
        }
        if weight * self.ends[1] > wanted + room {
            (self.ends[1], self.set_by[1]) = ((wanted + room) / weight, Some(sample));
        }
        self.ends[0] <= self.ends[1]
    }
}

/// A polygon, and what has been learnt of the samples in it.
#[derive(Default)]
pub struct Fan {
    /// The corners, counter-clockwise, with the first again at the end.
    ring: Vec<Vertex>,
    /// The place and the height of samples that have ruled a vertex out.
    witnesses: Vec<(Xy, f64)>,
    error: f64,
}

impl Fan {
    pub fn reset(&mut self, ring: impl Iterator<Item = Vertex>, limit: Allowance) {
        self.ring.clear();
        self.ring.extend(ring);
        self.ring.push(self.ring[0]);
        self.witnesses.clear();
        let least = self.ring.iter().fold(f64::MAX, |least, corner| least.min(corner.z.abs()));
        self.error = limit.with_noise(least);
    }

    pub fn remember(&mut self, sample: (Xy, f64)) {
        self.witnesses.push(sample);
    }

    /// Narrows the heights for a vertex `at` a place by the samples that are remembered.
    #[inline]
    fn ask_witnesses(&self, at: Xy, left: &mut Interval) -> Option<()> {
        for &(point, height) in self.witnesses.iter().rev() {
            let mut after = turn(at, self.ring[0].at, point);
            for side in self.ring.windows(2) {
                let (b, c) = (&side[0], &side[1]);
                let before = std::mem::replace(&mut after, turn(at, c.at, point));
                if (before >= 0.0) & (after <= 0.0) {
                    let area = turn(at, b.at, c.at);
                    let wanted = height * area + after * b.z - before * c.z;
                    let (weight, room) = (area + after - before, self.error * area);
                    left.confine(weight, wanted, room, (point, height)).then_some(())?;
                    break;
                }
            }
        }
        Some(())
    }

    /// The vertex at a sample whose height suits the samples best, and the sum of the squares of
    /// their errors, if any height keeps them all within the limit.
    pub fn fit(&mut self, grid: &Grid, sample: u32, limit: Allowance) -> Option<(Vertex, f64)> {
        let ((at, z), error) = (grid.get(sample), self.error);
        self.ring.windows(2).all(|side| is_stout(at, side[0].at, side[1].at)).then_some(())?;
        let mut left = Interval { ends: [z - error, z + error], set_by: [None; 2] };
        self.ask_witnesses(at, &mut left)?;
        limit.choose(left.ends, z)?;
        left.set_by = [None; 2];
        // The sums of least squares, in weights and in the rest that the sample's own height leaves.
        let [mut ww, mut wr, mut rr] = [0.0; 3];
        let fits = self.ring.windows(2).all(|side| {
            let (b, c) = (&side[0], &side[1]);
            let area = turn(at, b.at, c.at);
            let scale = 1.0 / (area * area);
            grid.all([at, b.at, c.at], |sample| {
                let [on_b, on_c] = sample.weights;
                let weight = area - on_b - on_c;
                let wanted = sample.z * area - on_b * b.z - on_c * c.z;
                let (rest, share) = (wanted - weight * z, scale * share(&sample, area));
                ww += share * weight * weight;
                wr += share * weight * rest;
                rr += share * rest * rest;
                weight <= 0.0 || left.confine(weight, wanted, error * area, (sample.at, sample.z))
            })
        });
        let height = match limit.step {
            0.0 => (left.ends[0]..=left.ends[1]).contains(&z).then_some(z),
            _ => limit.choose(left.ends, z + wr / ww),
        };
        let Some(height) = height.filter(|_| fits) else {
            self.witnesses.extend(left.set_by.into_iter().flatten());
            return None;
        };
        let rise = height - z;
        Some((
            Vertex { at, z: height, sample, pinned: false },
            rr - 2.0 * rise * wr + rise * rise * ww,
        ))
    }
}
