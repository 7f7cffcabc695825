//! The questions that a cell asks of the whole cloud. The answers are exact.

use std::cell::Cell;

use tinpack_core::raw::{Xy, area, minus};

use super::tree::{Extent, Probe};
use super::{Finder, Search, Site};
use crate::Result;
use crate::input::terrain::cloud::breaklines::Breaklines;
use crate::input::terrain::cloud::predicates::{Circle, cross, in_circle};
use crate::support::geometry::{Bounds, boxes_meet};

/// How many breaklines that hid a point are remembered.
const SHADOWS: usize = 4;
/// A search for an apex starts this many edge lengths wide, and widens by as much each time.
const WIDENING: i64 = 8;
const EVERYWHERE: Bounds = [[i64::MIN; 2], [i64::MAX; 2]];

/// Tells which points are hidden behind breaklines.
struct Sight<'a> {
    lines: &'a Breaklines,
    /// An eye, and a segment that hid something from it.
    shadows: Vec<(Xy, [Xy; 2])>,
}

impl<'a> Sight<'a> {
    fn new(search: &Search<'a>) -> Self {
        Self { lines: &search.index.ground.lines, shadows: Vec::new() }
    }

    fn sees(&mut self, eye: Xy, point: Xy) -> bool {
        let Some(segment) = self.lines.crossed_by([eye, point]) else { return true };
        if !self.shadows.contains(&(eye, segment)) {
            self.shadows.truncate(SHADOWS - 1);
            self.shadows.insert(0, (eye, segment));
        }
        false
    }

    #[inline]
    fn hides(&self, extent: &Extent) -> bool {
        let [[left, low], [right, high]] = extent.bounds;
        let corners = [[left, low], [right, low], [right, high], [left, high]];
        let covers = |&(eye, segment): &_| corners.iter().all(|&at| cross([eye, at], segment));
        self.shadows.iter().any(covers)
    }
}

/// Looks for the point left of an edge whose circle with the edge holds no other there.
struct Apex<'a> {
    edge: [Xy; 2],
    best: Option<(Xy, Circle)>,
    found: Option<Site>,
    /// Any point that beats the first `best` will do.
    hasty: bool,
    sight: Sight<'a>,
    /// Where it looks, and whether it has passed over something for being beyond that.
    window: Bounds,
    cut_short: Cell<bool>,
}

impl<'a> Apex<'a> {
    /// With a `best`, it only asks whether some point beats that.
    fn new(search: &Search<'a>, edge: [Xy; 2], best: Option<(Xy, Circle)>) -> Self {
        let (sight, cut_short) = (Sight::new(search), Cell::new(false));
        Self {
            edge,
            best,
            found: None,
            hasty: best.is_some(),
            sight,
            window: EVERYWHERE,
            cut_short,
        }
    }

    /// Whether the last search has seen all that could beat its best.
    fn is_settled(&self) -> bool {
        let [low, high] = self.window;
        let within =
            |[x, y]: Xy| (low[0]..=high[0]).contains(&x) && (low[1]..=high[1]).contains(&y);
        !self.cut_short.take()
            || self.best.is_some_and(|(_, circle)| circle.bounds().into_iter().all(within))
    }
}

impl Probe for Apex<'_> {
    #[inline]
    fn focus(&self) -> Xy {
        let [a, b] = self.edge;
        [a[0].midpoint(b[0]), a[1].midpoint(b[1])]
    }

    #[inline]
    fn wants(&self, extent: &Extent) -> bool {
        if !boxes_meet(&self.window, &extent.bounds) {
            self.cut_short.set(true);
            return false;
        }
        let in_reach = self.best.as_ref().is_none_or(|(_, circle)| {
            circle.may_meet_box(extent.bounds)
                && extent.line().is_none_or(|ends| circle.may_meet_segment(ends))
        });
        let done = self.hasty && self.found.is_some();
        in_reach && !done && extent.reaches_left(self.edge) && !self.sight.hides(extent)
    }
}

impl Finder for Apex<'_> {
    #[inline]
    fn offer(&mut self, site: Site) {
        let ([a, b], c) = (self.edge, site.at);
        let beats = |&(best, _): &(Xy, Circle)| best != c && in_circle([a, b, best], c);
        if area(a, b, c) > 0
            && self.best.as_ref().is_none_or(beats)
            && self.sight.sees(a, c)
            && self.sight.sees(b, c)
        {
            (self.best, self.found) = (Some((c, Circle::through([a, b, c]))), Some(site));
        }
    }
}

/// Looks for the nearest other point in sight.
struct Nearest<'a> {
    from: Xy,
    /// With the square of its distance.
    found: Option<(i128, Site)>,
    /// A little more than that square.
    reach: f64,
    sight: Sight<'a>,
}

impl Probe for Nearest<'_> {
    fn focus(&self) -> Xy {
        self.from
    }

    fn wants(&self, extent: &Extent) -> bool {
        extent.distance(self.from) <= self.reach && !self.sight.hides(extent)
    }
}

impl Finder for Nearest<'_> {
    fn offer(&mut self, site: Site) {
        let [x, y] = [0, 1].map(|axis| i128::from(site.at[axis] - self.from[axis]));
        let distance = x * x + y * y;
        if distance > 0
            && self.found.is_none_or(|(least, _)| distance < least)
            && self.sight.sees(self.from, site.at)
        {
            (self.found, self.reach) = (Some((distance, site)), distance as f64 * (1.0 + 1e-14));
        }
    }
}

/// Goes through the points in a box until one is refused.
struct Within<F> {
    bounds: Bounds,
    focus: Xy,
    accepts: F,
    refused: bool,
}

impl<F> Probe for Within<F> {
    fn focus(&self) -> Xy {
        self.focus
    }

    #[inline]
    fn wants(&self, extent: &Extent) -> bool {
        !self.refused && boxes_meet(&self.bounds, &extent.bounds)
    }
}

impl<F: FnMut(&Site) -> bool> Finder for Within<F> {
    #[inline]
    fn offer(&mut self, site: Site) {
        self.refused |= boxes_meet(&self.bounds, &[site.at; 2]) && !(self.accepts)(&site);
    }
}

impl Search<'_> {
    /// The third corner of the triangle on the left of an edge of the triangulation, unless the
    /// outside is there.
    pub fn apex(&mut self, edge: [Xy; 2]) -> Result<Option<Site>> {
        // The trees are searched depth first. Without a window, a poor first find would lead along
        // the whole side of a subtree, which grows with the cloud.
        let mut apex = Apex::new(self, edge, None);
        let ([x, y], [across, up]) = (apex.focus(), minus(edge[1], edge[0]));
        let mut reach = across.abs().max(up.abs());
        loop {
            reach *= WIDENING;
            apex.window = [[x - reach, y - reach], [x + reach, y + reach]];
            self.run(&mut apex, None)?;
            if apex.is_settled() {
                return Ok(apex.found);
            }
        }
    }

    /// Whether a counter-clockwise triangle that crosses no breakline is one of the triangulation.
    pub fn has_triangle(&mut self, [a, b, c]: [Xy; 3]) -> Result<bool> {
        // The left sides of two edges cover the circle.
        for corners @ [from, to, third] in [[a, b, c], [b, c, a]] {
            let mut apex = Apex::new(self, [from, to], Some((third, Circle::through(corners))));
            self.run(&mut apex, None)?;
            if apex.found.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The nearest other point that no breakline hides. From a point of the cloud, an edge of the
    /// triangulation leads there.
    pub fn nearest(&mut self, from: Xy) -> Result<Option<Site>> {
        let mut nearest =
            Nearest { from, found: None, reach: f64::INFINITY, sight: Sight::new(self) };
        self.run(&mut nearest, None).map(|()| nearest.found.map(|(_, site)| site))
    }

    /// Whether every point in a box is accepted, other than those of the cell `own`. The search
    /// starts at `focus`, which is in that cell.
    pub fn all_foreign(
        &mut self,
        (own, focus): (usize, Xy),
        bounds: Bounds,
        accepts: impl FnMut(&Site) -> bool,
    ) -> Result<bool> {
        let mut within = Within { bounds, focus, accepts, refused: false };
        self.run(&mut within, Some(own)).map(|()| !within.refused)
    }
}
