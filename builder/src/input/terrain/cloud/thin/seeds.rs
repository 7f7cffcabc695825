//! The points that thinning always keeps, so that it covers the same ground as all the points do.

use std::collections::HashSet;

use tinpack_core::raw::area;

use crate::Result;
use crate::input::terrain::cloud::delaunay::Patch;
use crate::input::terrain::cloud::index::{Index, Site};
use crate::input::terrain::cloud::predicates::Circle;

/// The squares of 10 degrees in a turn.
const SQUARES: i64 = 36;

/// A cell's corners of the hull, its vertices of breaklines, and its corners of triangles that are
/// left out or lack some heights. Those triangles have empty circles, so they are still there among
/// fewer points.
///
/// In a cloud that spans half the globe, no new triangle may be too wide. With a point in each
/// square of 10 degrees, and all the points of the hull and of large circles, none has a circle
/// that large.
pub fn of(samples: &Index<'_>, cell: usize) -> Result<Vec<Site>> {
    let (ground, mut patch) = (samples.ground, Patch::new(samples, cell)?);
    let wide = ground.plane.wide_turn();
    let (mut seeds, mut squares) = (Vec::new(), HashSet::new());
    for vertex in 0..patch.own {
        let site = patch.site(vertex);
        let mut is_seed = ground.lines.has_vertex(site.at)
            || wide.is_some_and(|turn| squares.insert(site.at.map(|at| at / (turn / SQUARES))));
        let along_hull = patch.star(vertex, |[a, b, c]| {
            let corners = [a.at, b.at, c.at];
            let is_large = |turn: i64| {
                let [low, high] = Circle::through(corners).bounds();
                high[0] - low[0] > turn / 4
            };
            let is_mixed = a.z.is_nan() != b.z.is_nan() || a.z.is_nan() != c.z.is_nan();
            is_seed |= is_mixed || ground.is_too_long(corners) || wide.is_some_and(is_large);
            Ok(())
        })?;
        is_seed |= along_hull.is_some_and(|[a, b]| wide.is_some() || area(a, site.at, b) != 0);
        seeds.extend(is_seed.then_some(site));
    }
    Ok(seeds)
}
