//! Where the cells of a raster lie, and what its numbers stand for.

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
#[derive(Clone, Copy)]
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
    pub(super) fn cell_at(&self, [x, y]: [f64; 2]) -> Option<[i64; 2]> {
        let ([[a, b, _], [c, d, _]], [x0, y0]) = (self.axes, self.placer()([0.0; 2]));
        let cell = [d * (x - x0) - b * (y - y0), a * (y - y0) - c * (x - x0)]
            .map(|scaled| scaled / self.determinant());
        let fits = cell.iter().all(|at| (at - at.round()).abs() < 0.01 && at.abs() < 1e9);
        fits.then(|| cell.map(|at| at.round() as i64))
    }
}
