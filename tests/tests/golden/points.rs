//! Query points. They follow from the source alone, with no random numbers, so they never change.

use tinpack_testkit::maps::bounds;

pub type Xy = [f64; 2];

/// A point with four decimals, which every golden grid resolves.
pub fn typed(point: Xy) -> Xy {
    point.map(|at| (at * 1e4).round() / 1e4)
}

/// About `most` of the items, evenly.
pub fn some<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    items.iter().step_by(items.len().div_ceil(most).max(1))
}

/// Points spread evenly over the box of `corners` and a margin round it.
pub fn spread(corners: impl IntoIterator<Item = Xy>) -> impl Iterator<Item = Xy> {
    let [min, max] = bounds(corners);
    let [min, max] = if min[0].is_finite() { [min, max] } else { [[0.0; 2], [1.0; 2]] };
    (1..=150).map(move |nth| {
        let shares = [0.754_877_666, 0.569_840_291].map(|turn| (f64::from(nth) * turn).fract());
        typed([0, 1].map(|at| min[at] + (1.1 * shares[at] - 0.05) * (max[at] - min[at])))
    })
}

/// Moves longitudes by whole turns, so that a path or a face goes the short way from `first`.
pub fn unwrap_near(first: f64, points: &mut [Xy]) {
    for [x, _] in points {
        *x += 360.0 * ((first - *x) / 360.0).round();
    }
}

/// The places in the plane that a point stands for.
pub fn aliases([x, y]: Xy, lonlat: bool) -> impl Iterator<Item = Xy> {
    let turns: &[f64] = if lonlat { &[0.0, -360.0, 360.0] } else { &[0.0] };
    turns.iter().map(move |turn| [x + turn, y])
}
