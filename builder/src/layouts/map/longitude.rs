//! Unwrapping longitudes, so that paths across the antimeridian can be treated as plane ones.
//!
//! An edge goes the short way round the globe, so a path may run on past the seam. An edge of
//! exactly 360 degrees is left as it is, because a map that is cut at the seam spans the world with
//! such edges.
//!
//! A *turn* is 360 degrees. Each ring is shifted to start within one turn of the map's least x, and
//! a query is tried at every turn that the map reaches.

use super::gather::Gathered;
use crate::{Kind, Result};

const TURN: f64 = 360.0;
/// How many points of a polar ring are tried as the start of its meridian to the pole.
const MERIDIANS: usize = 1 << 12;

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

fn span(points: &[Turned]) -> [f64; 2] {
    let xs = || points.iter().map(x_of);
    [xs().fold(f64::INFINITY, f64::min), xs().fold(f64::NEG_INFINITY, f64::max)]
}

fn shift(points: &mut [Turned], by: i32) {
    points.iter_mut().for_each(|(_, turns)| *turns += by);
}

fn unwrap(points: impl IntoIterator<Item = [f64; 2]>, west: f64) -> Vec<Turned> {
    let mut path: Vec<Turned> = Vec::new();
    for point in points {
        let turns = path.last().map_or(0, |&(last, turns)| turns.saturating_add(jump(last, point)));
        path.push((point, turns));
    }
    let by = -((span(&path)[0] - west) / TURN).floor() as i32;
    shift(&mut path, by);
    path
}

/// The [`jump`] of the edge into each point of a ring. If their sum is not zero, the ring goes
/// round a pole.
fn jumps(ring: &[[f64; 2]]) -> impl Iterator<Item = i32> {
    (0..ring.len()).map(|at| jump(ring[(at + ring.len() - 1) % ring.len()], ring[at]))
}

/// Closes a ring that goes round a pole: along a meridian to the nearer pole, along the pole, and
/// back. `holes` are the ranges of x that the meridian must avoid. Returns `None` if no point that
/// is tried has such a meridian.
fn capped(points: &[[f64; 2]], holes: &[[f64; 2]], west: f64) -> Option<Vec<Turned>> {
    let count = points.len();
    let seam = jumps(points).position(|jump| jump != 0)?;
    let clear = |at: &usize| {
        let cuts = |&[least, greatest]: &[f64; 2]| {
            let into = (points[at % count][0] - least).rem_euclid(TURN);
            0.0 < into && into < greatest - least
        };
        !holes.iter().any(cuts)
    };
    let start = (seam..seam + count).take(MERIDIANS).find(clear)?;
    let mut ring = unwrap(points.iter().copied().cycle().skip(start).take(count + 1), west);
    let mean_latitude =
        |(from, to): (&Turned, &Turned)| (x_of(to) - x_of(from)) * (from.0[1] + to.0[1]);
    let lean: f64 = ring.iter().zip(&ring[1..]).map(mean_latitude).sum();
    let pole = 90f64.copysign(lean * (x_of(&ring[count]) - x_of(&ring[0])));
    ring.extend([ring[count], ring[0]].map(|([x, _], turns)| ([x, pole], turns)));
    Some(ring)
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
        let part = paths[0].part;
        if map.kind == Kind::Lines {
            let segments = paths[0].points.windows(2);
            laid.extend(segments.map(|ends| (unwrap(ends.iter().copied(), west), part)));
            continue;
        }
        let is_polar = |ring: &[[f64; 2]]| jumps(ring).sum::<i32>() != 0;
        let mut rings: Vec<_> =
            paths.iter().map(|it| unwrap(it.points.iter().copied(), west)).collect();
        let (polar, plain): (Vec<usize>, Vec<usize>) =
            (0..paths.len()).partition(|&at| is_polar(&paths[at].points));
        if let [shell] = polar[..] {
            let holes: Vec<[f64; 2]> = plain.iter().map(|&at| span(&rings[at])).collect();
            let cause =
                "a polygon round a pole has holes between it and the pole all the way round";
            rings[shell] = capped(&paths[shell].points, &holes, west)
                .ok_or_else(|| map.fault(part, cause, "cut it at the antimeridian"))?;
        }
        let spans: Vec<[f64; 2]> = rings.iter().map(|ring| span(ring)).collect();
        if polar.len() > 1 || spans.iter().any(|[least, greatest]| greatest - least > 2.0 * TURN) {
            let cause = "a polygon goes round the world more than once";
            return Err(map.fault(part, cause, "cut it at the antimeridian"));
        }
        let crossing: Vec<_> = spans.iter().filter(|span| span[1] > west + TURN).collect();
        for (mut ring, [least, greatest]) in rings.into_iter().zip(&spans) {
            // A hole follows its shell across the seam.
            let follows =
                |shell: &&[f64; 2]| shell[0] <= least + TURN && greatest + TURN <= shell[1];
            shift(&mut ring, crossing.iter().any(follows).into());
            laid.push((ring, part));
        }
    }
    Ok(laid)
}

/// Whether x and y are in the range of degrees, and x passes 180 or jumps at the seam.
pub fn suspected(map: &Gathered) -> bool {
    let points = || map.paths.iter().flat_map(|path| &path.points);
    let leaps = |ends: &[[f64; 2]]| {
        (300.0..TURN).contains(&(ends[0][0] - ends[1][0]).abs()) && ends[0][1].abs() < 89.0
    };
    points().all(|&[x, y]| (-TURN / 2.0 - 0.001..=TURN).contains(&x) && y.abs() <= 90.001)
        && (points().any(|&[x, _]| x > TURN / 2.0 + 0.001)
            || map.paths.iter().any(|path| path.points.windows(2).any(leaps)))
}
