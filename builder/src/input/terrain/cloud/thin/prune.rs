//! Drops vertices that later ones have made needless, as many of greedy insertion's early ones are.

use tinpack_core::raw::{Xy, area};

use super::greedy::{EMPTY, Facet, NONE, Thinner};
use crate::Result;
use crate::input::terrain::cloud::delaunay::tin::{WALL, next, previous};
use crate::input::terrain::cloud::index::{Index, Search, Site};
use crate::input::terrain::cloud::predicates::in_circle;
use crate::support::geometry::bounds_of;

/// A vertex with more neighbours than this stays.
const MOST_NEIGHBOURS: usize = 16;
/// So does one with more samples of other cells than this near it.
const MOST_FOREIGN: usize = 1 << 18;

/// The hole that a vertex would leave, and the Delaunay triangles that would fill it.
#[derive(Default)]
struct Hole {
    /// The half-edges round it, counter-clockwise.
    rim: Vec<u32>,
    /// Each triangle's corners, as places in the rim. All but the last cut off their second.
    ears: Vec<[usize; 3]>,
    /// Each with the number that it would take.
    facets: Vec<(u32, Facet)>,
    left: Vec<(usize, Xy)>,
}

impl Hole {
    /// Opens it round the start of `first`, unless that is on a wall or has too many neighbours.
    fn open(&mut self, thinner: &Thinner<'_>, first: u32) -> Option<()> {
        let (tin, mut edge) = (&thinner.tin, first);
        self.rim.clear();
        while self.rim.is_empty() || edge != first {
            self.rim.push(next(edge));
            edge = tin.twin[previous(edge) as usize];
            (edge < WALL && self.rim.len() <= MOST_NEIGHBOURS).then_some(())?;
        }
        self.ears.clear();
        self.facets.clear();
        self.left.clear();
        self.left.extend(self.rim.iter().map(|&edge| tin.start(edge)).enumerate());
        while let count @ 3.. = self.left.len() {
            let ear = |at: usize| [at, (at + 1) % count, (at + 2) % count].map(|at| self.left[at]);
            let is_delaunay = |&at: &usize| {
                let corners @ [a, b, c] = ear(at).map(|(_, point)| point);
                let mut others = (3..count).map(|by| self.left[(at + by) % count].1);
                area(a, b, c) > 0 && !others.any(|other| in_circle(corners, other))
            };
            let at = (0..count).find(is_delaunay)?;
            let (places, corners) = (ear(at).map(|it| it.0), ear(at).map(|it| it.1));
            let z = places.map(|place| thinner.z[tin.from[self.rim[place] as usize] as usize]);
            self.facets.push((self.rim[self.ears.len()] / 3, Facet::new(corners, z)));
            self.ears.push(places);
            self.left.remove((at + 1) % count);
        }
        Some(())
    }

    /// Whether a sample is outside the hole, or close enough to its new triangles.
    #[inline]
    fn suits(&self, sample: &Site, tolerance: f64) -> bool {
        let facet = self.facets.iter().find(|(_, facet)| facet.holds(sample.at));
        facet.is_none_or(|(_, facet)| facet.error(sample) <= tolerance)
    }
}

impl Thinner<'_> {
    /// Drops each vertex that is no seed, if all the samples near it still fit. `all` has the whole
    /// cloud, of which this is one cell.
    pub fn prune(&mut self, (all, cell): (&Index<'_>, usize), seeds: &[bool]) -> Result<()> {
        let mut out = vec![NONE; self.z.len()];
        (0..).zip(&self.tin.from).for_each(|(edge, &from)| out[from as usize] = edge);
        let (mut search, mut hole, tolerance) =
            (Search::new(all), Hole::default(), self.heights.tolerance);
        for vertex in 0..self.z.len() {
            let (sample, edge) = (self.sample_of[vertex], out[vertex]);
            if sample == NONE
                || seeds[sample as usize]
                || edge == NONE
                || hole.open(self, edge).is_none()
            {
                continue;
            }
            let listed = |&edge: &u32| {
                let first = Some(self.lists[edge as usize / 3].first).filter(|&it| it != NONE);
                std::iter::successors(first, |&it| {
                    Some(self.next[it as usize]).filter(|&it| it != NONE)
                })
            };
            let mut own = std::iter::once(sample).chain(hole.rim.iter().flat_map(listed));
            if !own.all(|sample| hole.suits(&self.samples[sample as usize], tolerance)) {
                continue;
            }
            let bounds = bounds_of(hole.rim.iter().map(|&edge| self.tin.start(edge)));
            let mut seen = 0;
            let suits = |foreign: &Site| {
                seen += 1;
                seen <= MOST_FOREIGN && hole.suits(foreign, tolerance)
            };
            if search.all_foreign((cell, self.tin.points[vertex]), bounds, suits)? {
                self.fill(&hole, vertex, &mut out);
            }
        }
        Ok(())
    }

    /// Replaces a vertex by its hole's triangles. Two numbers of triangles go out of use.
    fn fill(&mut self, hole: &Hole, vertex: usize, out: &mut [u32]) {
        let side = |&edge: &u32| (self.tin.from[edge as usize], self.tin.twin[edge as usize]);
        let (corners, mut twins): (Vec<u32>, Vec<u32>) = hole.rim.iter().map(side).unzip();
        for (at, (&ear @ [a, b, c], &(face, _))) in hole.ears.iter().zip(&hole.facets).enumerate() {
            self.tin.set(face, ear.map(|place| corners[place]));
            (3 * face..).zip(ear).for_each(|(edge, place)| out[corners[place] as usize] = edge);
            self.tin.link(3 * face, twins[a]);
            self.tin.link(3 * face + 1, twins[b]);
            twins[a] = 3 * face + 2;
            if at + 1 == hole.ears.len() {
                self.tin.link(3 * face + 2, twins[c]);
            }
        }
        let take = |&edge: &u32| std::mem::replace(&mut self.lists[edge as usize / 3], EMPTY).first;
        let mut firsts: Vec<u32> = hole.rim.iter().map(take).collect();
        let sample = std::mem::replace(&mut self.sample_of[vertex], NONE);
        self.next[sample as usize] = NONE;
        firsts.push(sample);
        firsts.into_iter().for_each(|first| self.deal(first, NONE, &hole.facets));
    }
}
