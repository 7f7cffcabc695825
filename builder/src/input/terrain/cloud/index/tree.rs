//! A packed tree of boxes over items that are already in spatial order.

use serde::{Deserialize, Serialize};
use tinpack_core::raw::{Xy, area};

use crate::Result;
use crate::input::terrain::cloud::predicates::{offset, squared};
use crate::support::geometry::{Bounds, bounds_of};

const FAN_OUT: usize = 4;

/// Where some points are.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Extent {
    pub bounds: Bounds,
    /// Whether the diagonal rises, if all the points are on one. A box alone would never part a
    /// slanting line of points from a circle that touches the line.
    rises: Option<bool>,
}

impl Extent {
    pub fn of_points(points: impl Iterator<Item = Xy> + Clone) -> Self {
        let bounds = bounds_of(points.clone());
        let fits = |rises: &bool| {
            let ends = Self { bounds, rises: Some(*rises) }.line();
            ends.is_some_and(|[a, b]| points.clone().all(|point| area(a, b, point) == 0))
        };
        Self { bounds, rises: [true, false].into_iter().find(fits) }
    }

    pub fn of_parts(parts: &[Self]) -> Self {
        let parts = parts.iter().filter(|part| !part.is_empty());
        if parts.clone().all(|part| part.rises.is_some()) {
            return Self::of_points(parts.filter_map(Self::line).flatten());
        }
        Self { bounds: bounds_of(parts.flat_map(|part| part.bounds)), rises: None }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.bounds[0][0] > self.bounds[1][0]
    }

    /// The segment that has all the points, if there is one.
    #[inline]
    pub fn line(&self) -> Option<[Xy; 2]> {
        let [[left, low], [right, high]] = self.bounds;
        self.rises.map(|rises| if rises { self.bounds } else { [[left, high], [right, low]] })
    }

    /// Whether it reaches strictly left of the line from `a` to `b`.
    #[inline]
    pub fn reaches_left(&self, [a, b]: [Xy; 2]) -> bool {
        if let Some(ends) = self.line() {
            return ends.iter().any(|&end| area(a, b, end) > 0);
        }
        let x = self.bounds[usize::from(b[1] < a[1])][0];
        area(a, b, [x, self.bounds[usize::from(b[0] > a[0])][1]]) > 0
    }

    /// The square of the distance from its box to `point`.
    #[inline]
    pub fn distance(&self, point: Xy) -> f64 {
        let [low, high] = self.bounds;
        let nearest = [point[0].max(low[0]).min(high[0]), point[1].max(low[1]).min(high[1])];
        squared(offset(point, nearest))
    }

    #[inline]
    fn shifted(mut self, by: i64) -> Self {
        self.bounds[0][0] += by;
        self.bounds[1][0] += by;
        self
    }
}

/// A search that narrows as it finds.
pub trait Probe {
    /// The point from which to work outwards.
    fn focus(&self) -> Xy;

    /// False only if there is nothing more to find in `extent`.
    fn wants(&self, extent: &Extent) -> bool;
}

pub struct Tree {
    /// From the items up to a level of one node's children.
    levels: Vec<Vec<Extent>>,
}

impl Tree {
    pub fn new(items: Vec<Extent>) -> Self {
        let mut levels = vec![items];
        while let Some(level) = levels.last().filter(|level| level.len() > FAN_OUT) {
            levels.push(level.chunks(FAN_OUT).map(Extent::of_parts).collect());
        }
        Self { levels }
    }

    /// The numbers and the extents of a node's children that are not empty.
    #[inline]
    fn children(&self, level: usize, node: usize) -> impl Iterator<Item = (usize, &Extent)> {
        let children = self.levels[level][FAN_OUT * node..].iter().take(FAN_OUT);
        (FAN_OUT * node..).zip(children).filter(|(_, child)| !child.is_empty())
    }

    /// Calls `visit` with the items that `probe` wants once they are moved along x by `shift`, the
    /// nearer ones first.
    pub fn search<P: Probe>(
        &self,
        probe: &mut P,
        shift: i64,
        visit: &mut impl FnMut(&mut P, usize) -> Result<()>,
    ) -> Result<()> {
        self.search_under((self.levels.len() - 1, 0), probe, shift, visit)
    }

    fn search_under<P: Probe>(
        &self,
        (level, node): (usize, usize),
        probe: &mut P,
        shift: i64,
        visit: &mut impl FnMut(&mut P, usize) -> Result<()>,
    ) -> Result<()> {
        let ([x, y], mut order, mut count) = (probe.focus(), [(0, 0); FAN_OUT], 0);
        for (child, extent) in self.children(level, node) {
            order[count] = (extent.distance([x - shift, y]).to_bits(), child);
            count += 1;
        }
        order[..count].sort_unstable();
        for &(_, child) in &order[..count] {
            match level {
                _ if !probe.wants(&self.levels[level][child].shifted(shift)) => {}
                0 => visit(probe, child)?,
                _ => self.search_under((level - 1, child), probe, shift, visit)?,
            }
        }
        Ok(())
    }

    /// The first item that is `accepted`, among those whose extents are `wanted` at every level.
    pub fn find(
        &self,
        wanted: impl Fn(&Extent) -> bool,
        mut accepted: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        self.find_under((self.levels.len() - 1, 0), &wanted, &mut accepted)
    }

    fn find_under(
        &self,
        (level, node): (usize, usize),
        wanted: &impl Fn(&Extent) -> bool,
        accepted: &mut impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let mut children = self.children(level, node).filter(|(_, extent)| wanted(extent));
        children.find_map(|(child, _)| match level {
            0 => accepted(child).then_some(child),
            _ => self.find_under((level - 1, child), wanted, accepted),
        })
    }
}
