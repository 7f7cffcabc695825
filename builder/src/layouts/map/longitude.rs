//! Unwrapping longitudes, so that paths across the antimeridian can be treated as plane ones.
//!
//! An edge goes the short way round the globe, so a path may run on past the seam. An edge of
//! exactly 360 degrees is left as it is, because a map that is cut at the seam spans the world with
//! such edges.
//!
//! A *turn* is 360 degrees. Each ring is shifted to start within one turn of the map's least x, and
//! a query is tried at every turn that the map reaches. A ring round a pole is closed along a
//! meridian. A hole that lies across the meridian where its shell begins and ends is cut in two.

use super::gather::{Gathered, PartPath};
use crate::support::lonlat_hints::Leaps;
use crate::{Kind, Result};

const TURN: f64 = 360.0;

/// A point, and the whole turns to add to its x. They are kept apart so that x keeps its digits.
pub type Turned = ([f64; 2], i32);

fn x_of(&([x, _], turns): &Turned) -> f64 {
    x + TURN * f64::from(turns)
}

/// The turns to add to `to` so that the edge from `from` goes the short way.
fn jump(from: [f64; 2], to: [f64; 2]) -> i32 {
    let run = from[0] - to[0];
    if run.abs() <= TURN / 2.0 || run.abs() == TURN { 0 } else { (run / TURN).round() as i32 }
}

/// The westmost point and the eastmost.
fn extremes(points: &[Turned]) -> [Turned; 2] {
    let further = |[west, east]: [Turned; 2], point: &Turned| {
        let pick = |is_further: bool, known: Turned| if is_further { *point } else { known };
        [pick(x_of(point) < x_of(&west), west), pick(x_of(point) > x_of(&east), east)]
    };
    points.iter().fold([points[0]; 2], further)
}

fn span(points: &[Turned]) -> [f64; 2] {
    extremes(points).map(|point| x_of(&point))
}

fn shifted(mut points: Vec<Turned>, by: i32) -> Vec<Turned> {
    points.iter_mut().for_each(|(_, turns)| *turns += by);
    points
}

fn unwrap(points: impl IntoIterator<Item = [f64; 2]>, west: f64) -> Vec<Turned> {
    let mut path: Vec<Turned> = Vec::new();
    for point in points {
        let turns = path.last().map_or(0, |&(last, turns)| turns.saturating_add(jump(last, point)));
        path.push((point, turns));
    }
    let by = -((span(&path)[0] - west) / TURN).floor() as i32;
    shifted(path, by)
}

/// The edge into each point of a ring.
fn ring_edges<T: Copy>(ring: &[T]) -> impl Iterator<Item = [T; 2]> {
    (0..ring.len()).map(|at| [ring[(at + ring.len() - 1) % ring.len()], ring[at]])
}

/// How many times a ring goes eastwards round the poles.
fn windings(ring: &[[f64; 2]]) -> i32 {
    ring_edges(ring).map(|[from, to]| jump(from, to)).sum()
}

/// The latitude of a ring round a pole, averaged over longitude.
fn mean_latitude(ring: &[[f64; 2]]) -> f64 {
    let run = |from: [f64; 2], to: [f64; 2]| to[0] - from[0] + TURN * f64::from(jump(from, to));
    let area: f64 = ring_edges(ring).map(|[from, to]| run(from, to) * (from[1] + to[1])).sum();
    area / (2.0 * TURN * f64::from(windings(ring)))
}

/// Closes a ring that goes round the `pole` at that latitude: along a meridian to the pole, along
/// the pole, and back. The meridian starts at the point nearest the pole, so it crosses no edge.
fn capped(points: &[[f64; 2]], pole: f64, west: f64) -> Vec<Turned> {
    let count = points.len();
    let seam = ring_edges(points).position(|[from, to]| jump(from, to) != 0).unwrap_or(0);
    let away = |at: &usize| (pole - points[at % count][1]).abs();
    let start = (seam..seam + count).min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(0);
    let mut ring = unwrap(points.iter().copied().cycle().skip(start).take(count + 1), west);
    ring.extend([ring[count], ring[0]].map(|([x, _], turns)| ([x, pole], turns)));
    ring
}

/// The parts of a ring to the west and to the east of a point's meridian. Either may run to and fro
/// along the meridian, which encloses nothing.
fn cut(ring: &[Turned], meridian: Turned) -> [Vec<Turned>; 2] {
    let past = |&([x, _], turns): &Turned| x - meridian.0[0] + TURN * f64::from(turns - meridian.1);
    let on_it = |y: f64| ([meridian.0[0], y], meridian.1);
    let mut parts = [Vec::new(), Vec::new()];
    for [from, to] in ring_edges(ring) {
        let ([before, after], [low, high]) = ([past(&from), past(&to)], [from.0[1], to.0[1]]);
        if before * after < 0.0 {
            let y = low + (high - low) * before / (before - after);
            parts.iter_mut().for_each(|part| part.push(on_it(y)));
        }
        match after {
            0.0 => parts.iter_mut().for_each(|part| part.push(on_it(high))),
            _ => parts[usize::from(after > 0.0)].push(to),
        }
    }
    parts
}

/// Unwraps the rings of one polygon, and closes those that go round a pole.
fn rings_of(map: &Gathered, paths: &[PartPath], west: f64) -> Result<Vec<Vec<Turned>>> {
    let polar = Vec::from_iter(paths.iter().map(|it| &it.points).filter(|it| windings(it) != 0));
    // One such ring holds the nearer pole. Two hold the band between them, so both are closed on
    // the side of the second, which is the hole.
    let side = match polar[..] {
        [shell, hole] => mean_latitude(hole) - mean_latitude(shell),
        [shell] => mean_latitude(shell),
        _ => 0.0,
    };
    let ring = |PartPath { points, .. }: &PartPath| match windings(points) {
        0 => unwrap(points.iter().copied(), west),
        _ => capped(points, 90f64.copysign(side), west),
    };
    let rings = Vec::from_iter(paths.iter().map(ring));
    let too_wide = |[least, greatest]: [f64; 2]| greatest - least > 2.0 * TURN;
    if polar.len() > 2 || rings.iter().any(|ring| too_wide(span(ring))) {
        let cause = "a polygon goes round the world more than once";
        return Err(map.fault(paths[0].part, cause, "cut it at the antimeridian"));
    }
    Ok(rings)
}

/// Unwraps every path, and pairs it with its part. A line is cut into its segments, as it may
/// circle the world many times.
pub fn lay_out(map: &Gathered) -> Result<Vec<(Vec<Turned>, u32)>> {
    let mut west = f64::INFINITY;
    for path in &map.paths {
        for &[x, y] in &path.points {
            if x.abs() > 2.0 * TURN || y.abs() > 90.001 {
                let cause = format!("({x}, {y}) is no longitude and latitude");
                return Err(map.fault(
                    path.part,
                    cause,
                    "check their order, or leave --lonlat out",
                ));
            }
            west = west.min(x);
        }
    }
    let mut laid = Vec::new();
    for paths in map.paths.chunk_by(|a, b| a.part == b.part) {
        if map.kind == Kind::Lines {
            let segments = paths[0].points.windows(2);
            laid.extend(segments.map(|ends| (unwrap(ends.iter().copied(), west), paths[0].part)));
            continue;
        }
        let rings = rings_of(map, paths, west)?;
        let spans = Vec::from_iter(rings.iter().map(|ring| span(ring)));
        let crossing = Vec::from_iter(spans.iter().filter(|span| span[1] > west + TURN));
        let whole = spans.iter().position(|[least, greatest]| greatest - least > TURN - 1e-9);
        let meridian = whole.map(|shell| extremes(&rings[shell])[1]);
        for (nth, (ring, path)) in rings.into_iter().zip(paths).enumerate() {
            let [least, greatest] = spans[nth];
            let within = |turns: f64, shell: &[f64; 2]| {
                shell[0] <= least + turns * TURN && greatest + turns * TURN <= shell[1]
            };
            match whole.zip(meridian) {
                // A hole follows its shell across the seam.
                _ if crossing.iter().any(|shell| within(1.0, shell)) => {
                    laid.push((shifted(ring, 1), path.part));
                }
                Some((shell, meridian)) if !within(0.0, &spans[shell]) => {
                    let by = ((x_of(&meridian) - least) / TURN).ceil() as i32 - 1;
                    let [before, beyond] = cut(&shifted(ring, by), meridian);
                    let parts = [before, shifted(beyond, -1)].into_iter();
                    laid.extend(parts.filter(|it| it.len() > 2).map(|it| (it, path.part)));
                }
                _ => laid.push((ring, path.part)),
            }
        }
    }
    Ok(laid)
}

fn leaps(map: &Gathered) -> Leaps {
    let mut leaps = Leaps::default();
    map.paths.iter().for_each(|path| leaps.add_path(&path.points, map.kind == Kind::Polygons));
    leaps
}

/// Says so if an edge that will go across the seam looks as if it is meant the long way.
pub fn note_long_edges(map: &mut Gathered) {
    if leaps(map).span {
        let note = "with --lonlat an edge of over 180 degrees goes the other way round, across the \
                    seam; if one is meant the long way, add a point in its middle";
        map.tally.remarks.about_all(false, map.inputs.len(), note);
    }
}

/// Whether a map that is built as a plane one looks as if it needs `--lonlat`.
pub fn suspected(map: &Gathered) -> bool {
    let [mut min, mut max] = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];
    for [x, y] in map.paths.iter().flat_map(|path| &path.points) {
        (min, max) = ([x.min(min[0]), y.min(min[1])], [x.max(max[0]), y.max(max[1])]);
    }
    leaps(map).suggest([min, max], map.crs.name.as_deref())
}
