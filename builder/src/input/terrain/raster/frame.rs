//! Where the cells of a raster lie, and what its numbers stand for.

use serde::{Deserialize, Serialize};

/// Turns counts into `offset + count * scale`, worked out in decimal where the digits allow, so
/// that 3 times 0.1 is 0.3.
#[derive(Clone, Copy)]
pub struct Ruler {
    /// The scale and the offset, each times `power`.
    scale: f64,
    offset: f64,
    power: f64,
}

impl Ruler {
    pub fn new(scale: f64, offset: f64) -> Self {
        let powers = std::iter::successors(Some(1.0), |power| Some(power * 10.0)).take(19);
        let times = |power: f64| {
            let whole = |value: f64| {
                let scaled = (value * power).round();
                (scaled.abs() < 1e15 && scaled / power == value).then_some(scaled)
            };
            Some(Self { scale: whole(scale)?, offset: whole(offset)?, power })
        };
        powers.filter_map(times).next().unwrap_or(Self { scale, offset, power: 1.0 })
    }

    #[inline]
    pub fn at(self, count: f64) -> f64 {
        (self.offset + count * self.scale) / self.power
    }
}

/// Where a raster lies: for x and for y, the change a column, the change a row, and the value at
/// column 0 and row 0.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Frame {
    pub axes: [[f64; 3]; 2],
    /// The column and the row of the first cell's middle.
    pub first: [f64; 2],
}

impl Frame {
    pub fn determinant(&self) -> f64 {
        let [[a, b, _], [c, d, _]] = self.axes;
        a * d - b * c
    }

    /// Makes the function from a cell's column and row to its position.
    pub(super) fn placer(&self) -> impl Fn([f64; 2]) -> [f64; 2] + use<> {
        let Self { axes: [[a, b, x], [c, d, y]], first } = *self;
        let (across, up) = (Ruler::new(a, x), Ruler::new(d, y));
        move |[column, row]| {
            let (column, row) = (column + first[0], row + first[1]);
            [across.at(column) + b * row, up.at(row) + c * column]
        }
    }

    /// The column and row of the cell whose middle is at a position, if there is one.
    fn cell_at(&self, [x, y]: [f64; 2]) -> Option<[i64; 2]> {
        let ([[a, b, _], [c, d, _]], [x0, y0]) = (self.axes, self.placer()([0.0; 2]));
        let cell = [d * (x - x0) - b * (y - y0), a * (y - y0) - c * (x - x0)]
            .map(|scaled| scaled / self.determinant());
        let fits = cell.iter().all(|at| (at - at.round()).abs() < 0.01 && at.abs() < 1e9);
        fits.then(|| cell.map(|at| at.round() as i64))
    }

    /// The column and row of the first cell of another raster of `size`, if it is on this grid.
    pub(super) fn place_of(&self, other: &Self, [columns, rows]: [i64; 2]) -> Option<[i64; 2]> {
        let place = other.placer();
        let cell = |column: i64, row: i64| self.cell_at(place([column as f64, row as f64]));
        let [x, y] = cell(0, 0)?;
        (cell(columns, 0)? == [x + columns, y] && cell(0, rows)? == [x, y + rows]).then_some([x, y])
    }

    /// The change of x a column and of y a row, if rows run along x.
    pub(super) fn steps(&self) -> Option<[f64; 2]> {
        let [[a, b, _], [c, d, _]] = self.axes;
        (b == 0.0 && c == 0.0).then_some([a, d])
    }
}

/// The cells from a least column and row up to an end, which is not among them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rect {
    pub low: [i64; 2],
    pub end: [i64; 2],
}

impl Rect {
    pub fn new(low: [i64; 2], size: [i64; 2]) -> Self {
        Self { low, end: [low[0] + size[0], low[1] + size[1]] }
    }

    pub fn size(self) -> [i64; 2] {
        [0, 1].map(|axis| self.end[axis] - self.low[axis])
    }

    pub fn moved(self, by: [i64; 2]) -> Self {
        Self::new([self.low[0] + by[0], self.low[1] + by[1]], self.size())
    }

    pub fn grown(self, by: i64) -> Self {
        Self { low: self.low.map(|at| at - by), end: self.end.map(|at| at + by) }
    }

    #[inline]
    pub fn holds(self, [x, y]: [i64; 2]) -> bool {
        (self.low[0]..self.end[0]).contains(&x) && (self.low[1]..self.end[1]).contains(&y)
    }

    /// The cells that are in both, if there are any.
    pub fn meet(self, other: Self) -> Option<Self> {
        let low = [0, 1].map(|axis| self.low[axis].max(other.low[axis]));
        let end = [0, 1].map(|axis| self.end[axis].min(other.end[axis]));
        (low[0] < end[0] && low[1] < end[1]).then_some(Self { low, end })
    }

    /// Row by row.
    pub fn cells(self) -> impl Iterator<Item = [i64; 2]> {
        let Self { low, end } = self;
        (low[1]..end[1]).flat_map(move |y| (low[0]..end[0]).map(move |x| [x, y]))
    }

    /// The place of a cell among [`cells`](Self::cells).
    #[inline]
    pub fn index(self, [x, y]: [i64; 2]) -> usize {
        ((y - self.low[1]) * (self.end[0] - self.low[0]) + x - self.low[0]) as usize
    }
}
