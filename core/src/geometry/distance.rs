//! Distances from a query point to things on the grid, in floating point. They are squared, and in
//! steps.

use super::predicates::{Probe, Xy, minus};

/// Measures distances from one query point.
pub struct DistanceFrom {
    /// The point's cell.
    pub cell: Xy,
    fraction: [f64; 2],
    /// The lengths of a step along x and y, in the shorter of the two.
    pub stretch: [f64; 2],
}

impl DistanceFrom {
    pub fn new(Probe { point, per_step }: &Probe) -> Self {
        Self {
            cell: point.cell,
            fraction: point.rest.map(|it| f64::from(it) / f64::from(*per_step)),
            stretch: [1.0; 2],
        }
    }

    fn offset(&self, vertex: Xy) -> [f64; 2] {
        let [x, y] = minus(vertex, self.cell);
        self.stretched([x as f64 - self.fraction[0], y as f64 - self.fraction[1]])
    }

    fn stretched(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x * self.stretch[0], y * self.stretch[1]]
    }

    pub fn to_box(&self, [min, max]: [Xy; 2]) -> f64 {
        let (low, high) = (self.offset(min), self.offset(max));
        let [x, y] = [low[0].max(-high[0]).max(0.0), low[1].max(-high[1]).max(0.0)];
        x * x + y * y
    }

    /// The distance to the closest point of a segment, and how far along it that is, from 0 to 1.
    pub fn to_segment(&self, from: Xy, to: Xy) -> (f64, f64) {
        let [x, y] = self.offset(from);
        let [dx, dy] = self.stretched(minus(to, from).map(|steps| steps as f64));
        let along = (-(x * dx + y * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
        let (x, y) = (x + along * dx, y + along * dy);
        (x * x + y * y, along)
    }
}
