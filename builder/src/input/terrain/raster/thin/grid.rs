//! The cells of a raster as samples, each at its column and row.

pub type Xy = [f64; 2];

/// Less than any distance along a row from a cell to an edge that misses it.
const HAIR: f64 = 1e-6;

/// Twice the area of a counter-clockwise triangle.
#[inline]
pub fn turn(a: Xy, b: Xy, c: Xy) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

#[inline]
pub fn squared_distance(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}

/// Whether the first point is strictly within the circle of a counter-clockwise triangle.
#[inline]
pub fn in_circle([point, a, b, c]: [Xy; 4]) -> bool {
    let term = |a, b, c| squared_distance(a, point) * turn(point, b, c);
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0.0
}

/// A cell in a triangle.
#[derive(Clone, Copy)]
pub struct Sample {
    pub id: u32,
    pub at: Xy,
    pub z: f64,
    /// The weights of the second and the third corner, each times twice the area.
    pub weights: [f64; 2],
}

/// Up to 4,096 columns and rows, within which the predicates above are exact.
pub struct Grid {
    pub columns: usize,
    /// Row by row. NaN is no data.
    pub heights: Vec<f64>,
}

impl Grid {
    #[inline]
    pub fn get(&self, id: u32) -> (Xy, f64) {
        let columns = self.columns as u32;
        ([f64::from(id % columns), f64::from(id / columns)], self.heights[id as usize])
    }

    /// The cell that is nearest to a point.
    #[inline]
    pub fn near(&self, [x, y]: Xy) -> Option<u32> {
        let (column, row) = ((x + 0.5) as usize, (y + 0.5) as usize);
        let id = row * self.columns + column;
        (column < self.columns && id < self.heights.len()).then_some(id as u32)
    }

    /// Whether `each` holds for the cells in a counter-clockwise triangle and on its edges.
    #[inline(always)]
    pub fn all(&self, [a, b, c]: [Xy; 3], mut each: impl FnMut(Sample) -> bool) -> bool {
        let order = |p: Xy, q: Xy| if p[1] <= q[1] { (p, q) } else { (q, p) };
        let (top, middle) = order(a, b);
        let (middle, bottom) = order(middle, c);
        let (top, middle) = order(top, middle);
        let slope = |p: Xy, q: Xy| (q[0] - p[0]) / (q[1] - p[1]).max(1.0);
        let (long, upper, lower) = (slope(top, bottom), slope(top, middle), slope(middle, bottom));
        let steps = [c[1] - a[1], a[1] - b[1]];
        for row in top[1] as i32..bottom[1] as i32 + 1 {
            let y = f64::from(row);
            let one = top[0] + (y - top[1]) * long;
            let other = middle[0] + (y - middle[1]) * if y < middle[1] { upper } else { lower };
            let (left, right) = if one < other { (one, other) } else { (other, one) };
            let (left, right) = ((left + (1.0 - HAIR)) as i32, (right + (1.0 + HAIR)) as i32);
            let first = row as usize * self.columns + left as usize;
            let mut at = [f64::from(left), y];
            let mut weights = [turn(a, at, c), turn(a, b, at)];
            for (id, &z) in (first as u32..).zip(&self.heights[first..][..(right - left) as usize])
            {
                if !each(Sample { id, at, z, weights }) {
                    return false;
                }
                at[0] += 1.0;
                weights = [weights[0] + steps[0], weights[1] + steps[1]];
            }
        }
        true
    }
}
