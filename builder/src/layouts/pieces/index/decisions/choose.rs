//! Choosing the line that a node compares with.
//!
//! Each line that is tried gets a score: about how many bits it adds to the work that is left, so
//! -1 for one that halves it. Triangles count alike, which keeps the worst case low. Sampled queries
//! count by their share, which keeps the mean near their entropy.

use tinpack_core::raw::Xy;

use super::cell::{ConvexCell, Line};
use super::clipped::ClippedTriangles;
use crate::support::geometry::{bounds_of, edges, scramble};

/// The most triangles that a line is chosen from.
pub const SAMPLED_TRIANGLES: u64 = 1024;
/// The most queries that it is chosen from.
const SAMPLED_QUERIES: usize = 512;
/// Lines along the axes are tried among more triangles than this.
const AXES_ABOVE: u64 = 48;
/// Edges are tried among this many triangles, and among more if no axis gets a fair score.
const EDGES_UP_TO: u64 = 200;
const FAIR: f64 = -0.7;
/// The most edges that are tried.
const EDGES_TRIED: usize = 32;

/// A point of the query sample.
#[derive(Clone, Copy)]
pub struct Query {
    /// The point, in steps.
    pub at: [f64; 2],
    /// The counter-clockwise triangle that holds it, if any does.
    pub triangle: Option<[Xy; 3]>,
}

impl Query {
    /// Whether it is on the left of a line.
    pub fn is_left_of(&self, [from, to]: Line) -> bool {
        let [x, y] = [0, 1].map(|axis| self.at[axis] - from[axis] as f64);
        (to[0] - from[0]) as f64 * y > (to[1] - from[1]) as f64 * x
    }
}

/// The logarithm to base 2, within 0.01. Unlike the library's it is the same on every platform.
fn lg(value: f64) -> f64 {
    let bits = value.to_bits();
    let fraction = f64::from_bits(bits & ((1 << 52) - 1) | 1023 << 52) - 1.0;
    ((bits >> 52) as f64 - 1023.0) + fraction * (1.0 + 0.3466 * (1.0 - fraction))
}

/// The lines along each axis through the median of `points`, starting with the one across the
/// longer side of their box.
fn medians(mut points: Vec<Xy>) -> impl Iterator<Item = Line> {
    let [min, max] = bounds_of(points.iter().copied());
    let middle = points.len() / 2;
    let longer = usize::from(middle > 0 && max[1] - min[1] > max[0] - min[0]);
    [longer, 1 - longer].into_iter().filter(move |_| middle > 0).map(move |axis| {
        let at = *points.select_nth_unstable_by_key(middle, |at| (at[axis], at[1 - axis])).1;
        [at, [at[0] + axis as i64, at[1] + 1 - axis as i64]]
    })
}

/// Up to `most` of `lines`, each once.
fn some_of(lines: impl Iterator<Item = Line>, most: usize) -> impl Iterator<Item = Line> {
    let keyed = lines.map(|[a, b]| [a.min(b), a.max(b)]).map(|line| {
        (line.as_flattened().iter().fold(0, |hash, &steps| scramble(hash ^ steps as u64)), line)
    });
    let mut keyed: Vec<(u64, Line)> = keyed.collect();
    keyed.sort_unstable();
    keyed.dedup();
    keyed.into_iter().take(most).map(|(_, line)| line)
}

/// Scores a line by the edges that it leaves on either side, and mostly by the fuller one.
fn by_triangles(clipped: &ClippedTriangles, line: Line) -> f64 {
    let float_line = clipped.float_line(line);
    let mut left = [1, 1];
    let mut whole = 1;
    for classified in clipped.classified(&float_line) {
        (left, whole) = ([left[0] + classified.edges[0], left[1] + classified.edges[1]], whole + 3);
    }
    let [a, b] = left.map(|part| f64::from(part) / f64::from(whole)).map(|share| share * share);
    lg((a * a + b * b) / 2.0) / 4.0
}

/// Scores a line by what it leaves of the queries, whose triangles are `clipped`.
fn by_queries(queries: &[Query], clipped: &ClippedTriangles, line: Line) -> f64 {
    let count = queries.len() as f64;
    let left = queries.iter().filter(|query| query.is_left_of(line)).count() as f64;
    let gained = |part: f64| if part > 0.0 { part * lg(count / part) } else { 0.0 };
    // A triangle that is cut must be told apart twice, and each of its edges must be tested once.
    let float_line = clipped.float_line(line);
    let spent = clipped.classified(&float_line).map(|classified| {
        0.7 * f64::from(classified.sides == 3) - 0.5 * f64::from(classified.along)
    });
    (spent.sum::<f64>() - gained(left) - gained(count - left)) / count
}

/// A line that cuts `cell`, unless the cell is within each of `triangles`, which are a sample of
/// the `count` that meet it. `query_share` is from 0 to 1, and says how much `queries` weigh
/// against them.
pub fn line(
    cell: &ConvexCell,
    triangles: impl Iterator<Item = [Xy; 3]> + Clone,
    count: u64,
    (queries, query_share): (&[Query], f64),
) -> Option<Line> {
    let clipped = ClippedTriangles::new(cell, triangles.clone());
    let stride = queries.len().div_ceil(SAMPLED_QUERIES).max(1);
    let queries: Vec<Query> = queries.iter().step_by(stride).copied().collect();
    let asked = (!queries.is_empty())
        .then(|| ClippedTriangles::new(cell, queries.iter().filter_map(|query| query.triangle)));
    let mut best = (f64::INFINITY, None);
    let mut offer = |line: Line, handicap: f64| {
        let weighted = asked.as_ref().map_or(0.0, |asked| by_queries(&queries, asked, line));
        let score =
            query_share * weighted + (1.0 - query_share) * by_triangles(&clipped, line) + handicap;
        if score < best.0 && cell.is_cut_by(line) {
            best = (score, Some(line));
        }
        best.0
    };
    let mut least = f64::INFINITY;
    if count > AXES_ABOVE {
        // A sample scores both axes about alike, so the cut that leaves a longer, thinner cell is
        // penalised.
        let on_grid = |query: &Query| query.at.map(|steps| steps.clamp(0.0, 1e12) as i64);
        for points in [clipped.middles().collect(), queries.iter().map(on_grid).collect()] {
            for (line, handicap) in
                medians(points).zip([0.0, if count > SAMPLED_TRIANGLES { 0.1 } else { 0.0 }])
            {
                least = offer(line, handicap);
            }
        }
    }
    if count <= EDGES_UP_TO || least > FAIR {
        some_of(clipped.edges(), EDGES_TRIED).for_each(|line| _ = offer(line, 0.0));
    }
    if let Some(asked) = asked.as_ref().filter(|_| count > EDGES_UP_TO) {
        let mut edges: Vec<Line> = asked.edges().collect();
        edges.sort_unstable();
        let busy =
            edges.chunk_by(|a, b| a == b).filter(|same| 16 * same.len() > queries.len() + 16);
        busy.for_each(|same| _ = offer(same[0], 0.0));
    }
    best.1.or_else(|| triangles.flat_map(edges).find(|&edge| cell.is_cut_by(edge)))
}
