//! A made-up terrain: hills on an uneven grid, in degrees and metres.

const SIDE: u64 = 56;

/// Longitude, latitude and height.
pub fn vertices() -> impl Iterator<Item = [f64; 3]> {
    (0..SIDE * SIDE).map(|number| {
        let jitter = |prime: u64| number * number % prime % 30;
        let (x, y) = (number % SIDE * 100 + jitter(1009), number / SIDE * 100 + jitter(2003));
        let height = 120.0 + 200.0 * (x as f64 / 900.0).sin() * (y as f64 / 700.0).cos();
        let (west, north) = (350_000 - x, 5_450_000 + y);
        [west as f64 / -1e5, north as f64 / 1e5, (height * 100.0).round() / 100.0]
    })
}

/// Two triangles for each cell of the grid.
pub fn triangles() -> impl Iterator<Item = [u64; 3]> {
    let cells = (0..SIDE * (SIDE - 1)).filter(|corner| corner % SIDE != SIDE - 1);
    cells.flat_map(|a| [[a, a + 1, a + SIDE + 1], [a, a + SIDE + 1, a + SIDE]])
}
