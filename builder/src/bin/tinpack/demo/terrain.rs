//! A made-up island, as an irregular mesh that is the same on every run.
//!
//! Its vertices are a grid's, each moved at random by less than a quarter of a cell. Every cell
//! then stays convex, and is split along its shorter diagonal. Triangles under the sea are left
//! out.

/// The width and the height of the sea that holds the island, in metres.
pub const SIZE: [f64; 2] = [12_000.0, 7_500.0];
const CELL: f64 = 25.0;

pub struct Terrain {
    pub points: Vec<[f64; 2]>,
    pub heights: Vec<f64>,
    pub triangles: Vec<[u32; 3]>,
}

/// A number from -1 to 1 that looks random and depends only on its arguments.
fn random(x: u32, y: u32, seed: u32) -> f64 {
    let mut bits = u64::from(x) << 40 | u64::from(y) << 16 | u64::from(seed);
    for _ in 0..3 {
        bits = (bits ^ bits >> 29).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
    (bits >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// Random values at whole x and y, blended smoothly between.
fn hills(x: f64, y: f64, seed: u32) -> f64 {
    let blend = |from: f64, to: f64, t: f64| from + (to - from) * t * t * (3.0 - 2.0 * t);
    let (column, row) = (x as u32, y as u32);
    let along = |row| blend(random(column, row, seed), random(column + 1, row, seed), x.fract());
    blend(along(row), along(row + 1), y.fract())
}

fn height([x, y]: [f64; 2]) -> f64 {
    let (across, up) = (2.0 * x / SIZE[0] - 1.0, 2.0 * y / SIZE[1] - 1.0);
    let octave = |octave: u32| {
        let fineness = f64::from(1 << octave);
        hills(x * fineness / 2200.0, y * fineness / 2200.0, octave + 2) / fineness
    };
    // The sea floor falls away at the rim, so that no coast is cut off straight.
    let (wide, tall) = (across * across, up * up);
    let rim = [wide, tall].map(|square| square * square).map(|fourth| fourth * fourth * fourth);
    600.0 * (0.72 - wide - tall - 0.5 * (rim[0] + rim[1])) + 260.0 * (0..6).map(octave).sum::<f64>()
}

fn to_decimetres(metres: f64) -> f64 {
    (metres * 10.0).round() / 10.0
}

pub fn island() -> Terrain {
    let [columns, rows] = SIZE.map(|metres| (metres / CELL) as u32);
    let cells =
        |columns: u32, rows: u32| (0..rows).flat_map(move |y| (0..columns).map(move |x| (x, y)));
    let place = |(x, y): (u32, u32)| {
        let moved = |at: u32, seed| (f64::from(at) + 0.5 + 0.24 * random(x, y, seed)) * CELL;
        [moved(x, 0), moved(y, 1)].map(to_decimetres)
    };
    let points: Vec<[f64; 2]> = cells(columns, rows).map(place).collect();
    let heights: Vec<f64> = points.iter().map(|&point| to_decimetres(height(point))).collect();
    let apart = |a: u32, b: u32| {
        let ([ax, ay], [bx, by]) = (points[a as usize], points[b as usize]);
        (ax - bx) * (ax - bx) + (ay - by) * (ay - by)
    };
    let split = |(x, y): (u32, u32)| {
        let a = y * columns + x;
        let [b, c, d] = [a + 1, a + columns + 1, a + columns];
        if apart(a, c) < apart(b, d) { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] }
    };
    let is_dry = |triangle: &[u32; 3]| triangle.iter().all(|&at| heights[at as usize] >= 0.0);
    let triangles = cells(columns - 1, rows - 1).flat_map(split).filter(is_dry).collect();
    Terrain { points, heights, triangles }
}
