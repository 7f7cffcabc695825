//! Keeps a cell's worst sample until all fit, by the greedy insertion of Garland and Heckbert's
//! "Fast polygonal approximation of terrains".
//!
//! Every sample that is no vertex is on the list of one triangle that holds it. An insertion changes
//! only the triangles round the new vertex, so only their lists are dealt again.

use std::collections::BinaryHeap;

use tinpack_core::raw::{Xy, area};

use super::heights::Heights;
use crate::Result;
use crate::input::terrain::cloud::delaunay::Patch;
use crate::input::terrain::cloud::delaunay::tin::{Tin, WALL, next};
use crate::input::terrain::cloud::index::Site;
use crate::input::terrain::cloud::predicates::{Circle, turn};
use crate::support::geometry::{Bounds, bounds_of};

pub const NONE: u32 = u32::MAX;

/// The samples in one triangle.
#[derive(Clone, Copy)]
pub struct List {
    pub first: u32,
    /// The one that is farthest off and how far, if that is too far.
    worst: u32,
    error: f32,
}

pub const EMPTY: List = List { first: NONE, worst: NONE, error: 0.0 };

/// A triangle in space.
#[derive(Clone, Copy)]
pub struct Facet {
    pub corners: [Xy; 3],
    z: f64,
    /// The rises to the second and the third corner, over twice the area.
    rises: [f64; 2],
}

impl Facet {
    #[inline]
    pub fn new(corners @ [a, b, c]: [Xy; 3], [z, second, third]: [f64; 3]) -> Self {
        let area = turn(a, b, c);
        Self { corners, z, rises: [(second - z) / area, (third - z) / area] }
    }

    #[inline]
    pub fn holds(&self, point: Xy) -> bool {
        let [a, b, c] = self.corners;
        area(a, b, point) >= 0 && area(c, a, point) >= 0 && area(b, c, point) >= 0
    }

    #[inline]
    pub fn error(&self, sample: &Site) -> f64 {
        let ([a, b, c], at) = (self.corners, sample.at);
        (self.z - sample.z + turn(a, at, c) * self.rises[0] + turn(a, b, at) * self.rises[1]).abs()
    }
}

pub struct Thinner<'a> {
    pub tin: Tin,
    /// Each vertex's height, and its sample if it is one of this cell's and still kept.
    pub z: Vec<f64>,
    pub sample_of: Vec<u32>,
    pub samples: &'a [Site],
    pub heights: &'a Heights<'a>,
    /// For each sample, the next on its list.
    pub next: Vec<u32>,
    pub lists: Vec<List>,
    /// The bits of an error above a triangle. An entry is stale once its list has another error.
    queue: BinaryHeap<u64>,
}

impl<'a> Thinner<'a> {
    /// Measures the `samples` that are not `kept` against the triangulation round their cell. Also
    /// returns the box of the circles of the triangles that hold them.
    pub fn new(
        mut patch: Patch<'_>,
        samples: &'a [Site],
        kept: &[bool],
        heights: &'a Heights<'a>,
    ) -> Result<(Self, Bounds)> {
        let (mut faces, mut near) = (vec![NONE; samples.len()], None);
        for (at, sample) in samples.iter().enumerate().filter(|&(at, _)| !kept[at]) {
            faces[at] = *near.insert(patch.locate(sample.at, near)?);
        }
        let Patch { mut tin, heights: z, .. } = patch;
        for edge in (0..3 * tin.faces()).filter(|_| !heights.lines.is_empty()) {
            let ends = [tin.start(edge), tin.start(next(edge))];
            if heights.lines.has_segment(ends) {
                tin.twin[edge as usize] = WALL;
            }
        }
        let mut sample_of =
            Vec::from_iter((0..samples.len() as u32).filter(|&at| kept[at as usize]));
        sample_of.resize(z.len(), NONE);
        let (lists, queue) = (vec![EMPTY; tin.faces() as usize], BinaryHeap::new());
        let mut thinner = Self { tin, z, sample_of, samples, heights, next: faces, lists, queue };
        let mut last = None::<(u32, Facet)>;
        for sample in (0..samples.len()).filter(|&at| !kept[at]) {
            let face = thinner.next[sample];
            let known = last.filter(|last| last.0 == face);
            let (_, facet) = last.insert(known.unwrap_or_else(|| (face, thinner.facet(face))));
            thinner.file(sample as u32, face, facet);
        }
        let used =
            (0..thinner.tin.faces()).filter(|&face| thinner.lists[face as usize].first != NONE);
        let reach =
            bounds_of(used.flat_map(|face| Circle::through(thinner.tin.corners(face)).bounds()));
        Ok((thinner, reach))
    }

    #[inline]
    fn facet(&self, face: u32) -> Facet {
        Facet::new(self.tin.corners(face), self.tin.vertices(face).map(|it| self.z[it as usize]))
    }

    #[inline]
    pub fn file(&mut self, sample: u32, face: u32, facet: &Facet) {
        let (list, error) =
            (&mut self.lists[face as usize], facet.error(&self.samples[sample as usize]));
        self.next[sample as usize] = std::mem::replace(&mut list.first, sample);
        if error > self.heights.tolerance && (list.worst == NONE || error as f32 > list.error) {
            (list.worst, list.error) = (sample, error as f32);
        }
    }

    /// A triangle's entry in the queue, if a sample in it is too far off.
    #[inline]
    fn entry(lists: &[List], face: u32) -> Option<u64> {
        let list = lists[face as usize];
        (list.worst != NONE).then(|| u64::from(list.error.to_bits()) << 32 | u64::from(face))
    }

    /// Inserts samples until none is too far off.
    pub fn refine(&mut self) {
        self.queue.extend((0..self.tin.faces()).filter_map(|face| Self::entry(&self.lists, face)));
        let (mut fan, mut firsts) = (Vec::new(), Vec::new());
        while let Some(entry) = self.queue.pop() {
            let face = entry as u32;
            if Self::entry(&self.lists, face) != Some(entry) {
                continue;
            }
            let worst = self.lists[face as usize].worst;
            let site = &self.samples[worst as usize];
            let spot = self.tin.walk(3 * face, site.at);
            self.tin.points.push(site.at);
            self.z.push(self.heights.of(site));
            self.sample_of.push(worst);
            self.tin.insert(self.z.len() as u32 - 1, spot);
            self.lists.resize(self.tin.faces() as usize, EMPTY);
            // The numbers of the triangles that it replaced have all passed to triangles round it.
            fan.clear();
            fan.extend(self.tin.fan.iter().map(|&face| (face, self.facet(face))));
            let take = |&(face, _): &(u32, Facet)| {
                std::mem::replace(&mut self.lists[face as usize], EMPTY).first
            };
            firsts.extend(fan.iter().map(take));
            firsts.drain(..).for_each(|first| self.deal(first, worst, &fan));
            self.queue.extend(fan.iter().filter_map(|&(face, _)| Self::entry(&self.lists, face)));
            if 2 * self.queue.len() > 3 * self.lists.len() {
                self.queue.retain(|&entry| Self::entry(&self.lists, entry as u32) == Some(entry));
            }
        }
    }

    /// Files the samples of a list, except one, among triangles that cover them.
    pub fn deal(&mut self, mut sample: u32, except: u32, faces: &[(u32, Facet)]) {
        let mut last = 0;
        while sample != NONE {
            let (following, at) = (self.next[sample as usize], self.samples[sample as usize].at);
            if sample != except {
                let mut order = (last..faces.len()).chain(0..last);
                last = order.find(|&face| faces[face].1.holds(at)).expect("they cover it");
                self.file(sample, faces[last].0, &faces[last].1);
            }
            sample = following;
        }
    }

    /// For each sample, whether it is kept.
    pub fn into_marks(self) -> Vec<bool> {
        let mut kept = vec![false; self.samples.len()];
        self.sample_of.iter().filter(|&&it| it != NONE).for_each(|&it| kept[it as usize] = true);
        kept
    }
}
