//! Exact tests on points of the grid, and the circles that searches are pruned by.

use tinpack_core::raw::{Xy, area};

use crate::support::geometry::{Bounds, bounds_of};

/// Whole numbers below this are exact in a float.
const EXACT: f64 = (1u64 << 53) as f64;
/// More than the relative error of any short sum of products here.
const SLACK: f64 = 16.0 * f64::EPSILON;
/// Further than any point, in steps.
const FAR: f64 = (1u64 << 60) as f64;

/// The vector from `origin` to `point`, which is exact.
#[inline(always)]
pub fn offset(origin: Xy, point: Xy) -> [f64; 2] {
    [(point[0] - origin[0]) as f64, (point[1] - origin[1]) as f64]
}

#[inline(always)]
pub fn squared([x, y]: [f64; 2]) -> f64 {
    x * x + y * y
}

/// Twice the signed area of a triangle, correctly rounded.
#[inline(always)]
pub fn turn(a: Xy, b: Xy, c: Xy) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(area: i128) -> f64 {
        area as f64
    }
    let area = area(a, b, c);
    i64::try_from(area).map_or_else(|_| wide(area), |area| area as f64)
}

/// Whether two segments meet at one point that is an end of neither.
#[inline]
pub fn cross([a, b]: [Xy; 2], [c, d]: [Xy; 2]) -> bool {
    let parts = |from, to, p, q| area(from, to, p).signum() * area(from, to, q).signum() < 0;
    parts(a, b, c, d) && parts(c, d, a, b)
}

/// Whether `d` is in the circle through a counter-clockwise triangle. The four are distinct.
///
/// Of four points on one circle, the greatest by x and then y counts as just outside the circle of
/// the others. That is a symbolic perturbation, so any set of points has exactly one Delaunay
/// triangulation, and cells that are triangulated apart agree.
#[inline(always)]
pub fn in_circle([a, b, c]: [Xy; 3], d: Xy) -> bool {
    let [p, q, r] = [offset(d, a), offset(d, b), offset(d, c)];
    let term = |lifted: [f64; 2], u: [f64; 2], v: [f64; 2]| {
        let (lift, left, right) = (squared(lifted), u[0] * v[1], u[1] * v[0]);
        (lift * (left - right), lift * (left.abs() + right.abs()))
    };
    let terms = [term(p, q, r), term(q, r, p), term(r, p, q)];
    let estimate = terms[0].0 + terms[1].0 + terms[2].0;
    let size = terms[0].1 + terms[1].1 + terms[2].1;
    if estimate.abs() > SLACK * size {
        return estimate > 0.0;
    }
    near_circle([a, b, c], d, (size < EXACT).then_some(estimate))
}

#[inline(never)]
fn near_circle([a, b, c]: [Xy; 3], d: Xy, exact: Option<f64>) -> bool {
    let side = exact.unwrap_or_else(|| {
        let [a, b, c, d] =
            [a, b, c, d].map(|at| offset(d, at)).map(|[x, y]| robust::Coord { x, y });
        robust::incircle(a, b, c, d)
    });
    match a.max(b).max(c).max(d) {
        _ if side != 0.0 => side > 0.0,
        top if top == a => area(d, b, c) > 0,
        top if top == b => area(a, d, c) > 0,
        top if top == c => area(a, b, d) > 0,
        _ => false,
    }
}

/// A box round the circles of some counter-clockwise triangles. It is looser than that of each
/// [`Circle`], and much quicker.
#[inline]
pub fn round_circles(triangles: impl Iterator<Item = [Xy; 3]>) -> Bounds {
    // No point of a circle is further than its diameter from a corner.
    let mut squared_diameter = 0.0;
    let [min, max] = bounds_of(triangles.map(|[a, b, c]| {
        let sides = squared(offset(a, b)) * squared(offset(b, c)) * squared(offset(c, a));
        let own = sides / turn(a, b, c).powi(2);
        squared_diameter = if own > squared_diameter { own } else { squared_diameter };
        a
    }));
    let reach = (squared_diameter.sqrt() * (1.0 + SLACK) + 2.0).min(FAR) as i64;
    [min.map(|at| at - reach), max.map(|at| at + reach)]
}

/// The circle through a counter-clockwise triangle, with a bound on its rounding errors.
///
/// It holds the offsets `p` from its origin at which `weight * |p|² - pull · p` is not positive.
/// Unlike a centre and a radius, that stays sharp for the vast circle of a sliver.
#[derive(Clone, Copy)]
pub struct Circle {
    origin: Xy,
    weight: f64,
    pull: [f64; 2],
    centre: [f64; 2],
    /// More than the error in each part of `pull`.
    doubt: f64,
}

impl Circle {
    #[inline]
    pub fn through([a, b, c]: [Xy; 3]) -> Self {
        let (p, q, weight) = (offset(a, b), offset(a, c), turn(a, b, c));
        let (pp, qq) = (squared(p), squared(q));
        let pull = [q[1] * pp - p[1] * qq, p[0] * qq - q[0] * pp];
        let doubt = SLACK * ((q[0].abs() + q[1].abs()) * pp + (p[0].abs() + p[1].abs()) * qq);
        let half = 0.5 / weight;
        Self { origin: a, weight, pull, centre: [pull[0] * half, pull[1] * half], doubt }
    }

    /// A box that holds it.
    #[inline]
    pub fn bounds(&self) -> Bounds {
        let reach = squared(self.centre).sqrt() + 4.0 * self.doubt / self.weight + 2.0;
        let side = |axis: usize, by: f64| {
            self.origin[axis] + (self.centre[axis] + by).clamp(-FAR, FAR) as i64
        };
        [[side(0, -reach), side(1, -reach)], [side(0, reach), side(1, reach)]]
    }

    /// False only if it has no point of a box.
    #[inline]
    pub fn may_meet_box(&self, bounds: Bounds) -> bool {
        let [low, high] = [offset(self.origin, bounds[0]), offset(self.origin, bounds[1])];
        let nearest = |axis: usize| self.centre[axis].max(low[axis]).min(high[axis]);
        self.may_hold([nearest(0), nearest(1)], [low, high], 0.0)
    }

    /// False only if it has no point of a segment.
    pub fn may_meet_segment(&self, ends: [Xy; 2]) -> bool {
        let ([from, to], along) =
            (ends.map(|end| offset(self.origin, end)), offset(ends[0], ends[1]));
        let ahead = (self.centre[0] - from[0]) * along[0] + (self.centre[1] - from[1]) * along[1];
        let share = (ahead / squared(along).max(1.0)).clamp(0.0, 1.0);
        let nearest = [from[0] + share * along[0], from[1] + share * along[1]];
        self.may_hold(nearest, [from, to], self.weight * SLACK * SLACK * squared(self.centre))
    }

    /// Tests the point that is `nearest` to the centre, of a shape between two corners.
    #[inline]
    fn may_hold(&self, nearest: [f64; 2], [low, high]: [[f64; 2]; 2], more_doubt: f64) -> bool {
        let far = low[0].abs().max(high[0].abs()) + low[1].abs().max(high[1].abs());
        let power =
            self.weight * squared(nearest) - self.pull[0] * nearest[0] - self.pull[1] * nearest[1];
        power <= (2.0 * self.doubt + SLACK * self.weight * far) * far + more_doubt
    }
}
