//! Thins heights to a triangulation that stays within a vertical error at every sample, by the
//! greedy insertion of Garland and Heckbert's "Fast polygonal approximation of terrains".
//!
//! Every sample that is not yet a vertex is on the list of one triangle that holds it. An
//! insertion changes only the triangles round the new vertex, so only their lists are dealt again.

use std::collections::BinaryHeap;

use spade::handles::{FixedVertexHandle, VertexHandle};
use spade::{PositionInTriangulation, Triangulation};

use super::{Budget, Site, Tin, VERTEX_BYTES, turn};
use crate::support::scale::Spread;
use crate::{Result, Sink};

/// A vertex, the lists of its two triangles, and their places in the queue.
const KEPT_BYTES: u64 = VERTEX_BYTES + 100;
const NONE: u32 = u32::MAX;

/// Samples numbered from 0.
pub struct Heights<F> {
    pub count: u32,
    /// A sample's position and height. A height of NaN is no sample.
    pub at: F,
    /// The memory that they take, with four bytes each for the lists.
    pub bytes: u64,
}

/// The samples in one triangle.
#[derive(Clone, Copy)]
struct List {
    first: u32,
    /// The one that is farthest from the triangle's plane, and how far.
    worst: u32,
    error: f64,
    /// A vertex of the triangle, from which to look for it.
    corner: u32,
}

const EMPTY: List = List { first: NONE, worst: NONE, error: 0.0, corner: 0 };

/// A triangle's plane, with two edges from its first corner.
struct Plane {
    face: usize,
    corner: u32,
    corners: [[f64; 2]; 3],
    z: f64,
    rises: [f64; 2],
    area: f64,
}

impl Plane {
    #[inline]
    fn error(&self, point: [f64; 2], z: f64) -> f64 {
        let [a, b, c] = self.corners;
        let rise = turn(a, point, c) * self.rises[0] + turn(a, b, point) * self.rises[1];
        (self.z - z + rise / self.area).abs()
    }
}

struct Thinner<'a, F> {
    heights: &'a Heights<F>,
    tolerance: f64,
    next: Vec<u32>,
    lists: Vec<List>,
    /// The bits of an error, a face and its worst sample. An entry is stale once its list differs.
    queue: BinaryHeap<(u64, u32, u32)>,
}

impl<F: Fn(u32) -> ([f64; 2], f64)> Thinner<'_, F> {
    fn plane(&self, face: usize, corners: [VertexHandle<'_, Site>; 3]) -> Plane {
        let [(a, z), (b, zb), (c, zc)] = corners.map(|at| (self.heights.at)(at.data().sample));
        let (corner, rises) = (corners[0].index() as u32, [zb - z, zc - z]);
        Plane { face, corner, corners: [a, b, c], z, rises, area: turn(a, b, c) }
    }

    #[inline]
    fn file(&mut self, sample: u32, plane: &Plane, error: f64) {
        let list = &mut self.lists[plane.face];
        self.next[sample as usize] = std::mem::replace(&mut list.first, sample);
        if error > list.error {
            (list.worst, list.error, list.corner) = (sample, error, plane.corner);
        }
    }

    fn enqueue(&mut self, face: usize) {
        let list = self.lists[face];
        if list.error > self.tolerance {
            self.queue.push((list.error.to_bits(), face as u32, list.worst));
        }
    }

    /// Puts every sample on a list for the first time.
    fn deal_all(&mut self, tin: &Tin, sink: &mut dyn Sink) -> Result<()> {
        let mut hint = FixedVertexHandle::from_index(0);
        for sample in 0..self.heights.count {
            if sample % (1 << 16) == 0 {
                sink.progress("thinning", 0, None)?;
            }
            let (point, z) = (self.heights.at)(sample);
            let face = match (!z.is_nan()).then(|| tin.locate_with_hint(point.into(), hint)) {
                Some(PositionInTriangulation::OnFace(face)) => Some(tin.face(face)),
                Some(PositionInTriangulation::OnEdge(edge)) => {
                    let edge = tin.directed_edge(edge);
                    edge.face().as_inner().or(edge.rev().face().as_inner())
                }
                _ => None,
            };
            if let Some(face) = face {
                let plane = self.plane(face.index(), face.vertices());
                self.file(sample, &plane, plane.error(point, z));
                hint = face.vertices()[0].fix();
            }
        }
        (0..self.lists.len()).for_each(|face| self.enqueue(face));
        Ok(())
    }

    /// Deals out the lists of the triangles that a new vertex replaced, whose numbers have all
    /// passed to triangles round it.
    fn deal_round(&mut self, vertex: VertexHandle<'_, Site>) {
        let plane = |edge: spade::handles::DirectedEdgeHandle<'_, Site, (), (), ()>| {
            let corners = [vertex, edge.to(), edge.opposite_vertex()?];
            Some(self.plane(edge.face().index(), corners))
        };
        let fan: Vec<Plane> = vertex.out_edges().filter_map(plane).collect();
        let take = |plane: &Plane| std::mem::replace(&mut self.lists[plane.face], EMPTY).first;
        let firsts: Vec<u32> = fan.iter().map(take).collect();
        let mut last = 0;
        for mut sample in firsts {
            while sample != NONE {
                let (following, (point, z)) =
                    (self.next[sample as usize], (self.heights.at)(sample));
                let holds = |&at: &usize| {
                    let [a, b, c] = fan[at].corners;
                    turn(a, b, point) >= 0.0 && turn(a, c, point) <= 0.0
                };
                if sample != vertex.data().sample {
                    last = (last..fan.len()).chain(0..last).find(holds).expect("the fan covers it");
                    self.file(sample, &fan[last], fan[last].error(point, z));
                }
                sample = following;
            }
        }
        fan.iter().for_each(|plane| self.enqueue(plane.face));
    }
}

/// Triangulates the `seeds`, which include the corners of the hull, and adds the worst sample
/// until none is more than `max_error` off.
pub fn run<F: Fn(u32) -> ([f64; 2], f64)>(
    heights: &Heights<F>,
    seeds: Vec<u32>,
    max_error: f64,
    budget: &Budget,
    sink: &mut dyn Sink,
) -> Result<Tin> {
    let claim = |vertices: usize| {
        let (what, remedy) = ("vertices beside the samples", "allow a larger --max-error");
        budget.claim(heights.bytes, vertices as u64, KEPT_BYTES, what, remedy)
    };
    claim(seeds.len())?;
    let site = |sample: u32| Site { at: (heights.at)(sample).0, sample };
    let mut tin = Tin::bulk_load(seeds.into_iter().map(site).collect())
        .map_err(|error| budget.unusable(error))?;
    if tin.num_inner_faces() == 0 {
        return Ok(tin);
    }
    let mut thinner = Thinner {
        heights,
        tolerance: tolerance(heights, max_error),
        next: vec![NONE; heights.count as usize],
        lists: vec![EMPTY; tin.num_all_faces()],
        queue: BinaryHeap::new(),
    };
    thinner.deal_all(&tin, sink)?;
    while let Some(entry) = thinner.queue.pop() {
        let is_fresh = |lists: &[List], &(error, face, sample): &(u64, u32, u32)| {
            let list = lists[face as usize];
            (list.error.to_bits(), list.worst) == (error, sample)
        };
        if !is_fresh(&thinner.lists, &entry) {
            continue;
        }
        let kept = tin.num_vertices();
        claim(kept + 1)?;
        if kept < 256 || kept % 256 == 0 {
            sink.progress("thinning", kept as u64, None)?;
        }
        let (_, face, sample) = entry;
        let hint = FixedVertexHandle::from_index(thinner.lists[face as usize].corner as usize);
        let vertex =
            tin.insert_with_hint(site(sample), hint).map_err(|error| budget.unusable(error))?;
        thinner.lists.resize(tin.num_all_faces(), EMPTY);
        thinner.deal_round(tin.vertex(vertex));
        if 2 * thinner.queue.len() > 3 * thinner.lists.len() {
            thinner.queue.retain(|entry| is_fresh(&thinner.lists, entry));
        }
    }
    Ok(tin)
}

/// A little less than `max_error`, which leaves room for the blob's own grids, but no less than
/// the noise in the arithmetic.
fn tolerance<F: Fn(u32) -> ([f64; 2], f64)>(heights: &Heights<F>, max_error: f64) -> f64 {
    let mut spread = Spread::default();
    let all = (0..heights.count).map(|sample| (heights.at)(sample).1);
    all.filter(|z| !z.is_nan()).for_each(|z| spread.add(z));
    let rounding = (spread.max - spread.min) / f64::from(1 << 30);
    (0.9999 * max_error - rounding).max(8.0 * f64::EPSILON * spread.max.max(-spread.min))
}
