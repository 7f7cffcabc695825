//! Noding: splitting segments until they meet only at their ends.
//!
//! Segments that meet at a grid point are split there, and nothing moves. A crossing between grid
//! points is moved onto the grid by *snap rounding*. A *pixel* is the unit square round a grid
//! point, and the pixel that holds such a crossing is a *hot pixel*. Every segment that passes
//! through a hot pixel is rerouted through its centre.
//!
//! Rerouting could carry a segment across a vertex nearby. So when a rerouted segment passes
//! through the pixel of a vertex, that pixel becomes hot as well. Segments that meet no hot pixel
//! stay as they are, none moves by more than half a pixel's diagonal, and no new crossing arises.

use std::collections::HashSet;

use geo_index::rtree::sort::HilbertSort;
use geo_index::rtree::{RTree, RTreeBuilder, RTreeIndex};
use tinpack_core::raw::{Xy, area, minus};

use super::sweep::{Ends, Swept, cross, sweep, sweep_order, within};
use crate::support::geometry::bounds_of;

/// A segment of a polygon or of a line.
#[derive(Clone, Copy, PartialEq)]
pub struct Segment {
    pub ends: Ends,
    pub part: u32,
}

impl Segment {
    /// The segment between two points, unless they are one.
    pub fn new(a: Xy, b: Xy, part: u32) -> Option<Self> {
        (a != b).then(|| Self { ends: [a.min(b), a.max(b)], part })
    }
}

/// Segments in sweep order, and their distinct pairs of ends. Neighbouring polygons each have a
/// copy of the border between them.
pub struct Segments {
    all: Vec<Segment>,
    pub distinct: Vec<Ends>,
}

impl Segments {
    pub fn new(mut all: Vec<Segment>) -> Self {
        all.sort_unstable_by(|a, b| sweep_order(&a.ends, &b.ends).then(a.part.cmp(&b.part)));
        let mut distinct: Vec<Ends> = all.iter().map(|segment| segment.ends).collect();
        distinct.dedup();
        Self { all, distinct }
    }

    /// For each of `distinct`, the segments with those ends.
    pub fn groups(&self) -> impl Iterator<Item = &[Segment]> {
        self.all.chunk_by(|a, b| a.ends == b.ends)
    }

    /// Splits the segments at `nodes`, each of which is an index into `distinct` and a point to
    /// pass through. Returns `None` if that makes more than `most` segments.
    fn split(self, mut nodes: Vec<(u32, Xy)>, most: usize) -> Option<Self> {
        nodes.sort_unstable_by_key(|&(number, node)| {
            let [from, to] = self.distinct[number as usize];
            let along = minus(to, from);
            let offset = minus(node, from);
            (number, (0..2).map(|at| i128::from(along[at]) * i128::from(offset[at])).sum::<i128>())
        });
        nodes.dedup();
        let mut all = Vec::with_capacity(self.all.len() + nodes.len());
        let mut rest = &nodes[..];
        for (number, group) in (0..).zip(self.groups()) {
            let count = rest.iter().take_while(|node| node.0 == number).count();
            let [mut from, last] = group[0].ends;
            for to in rest[..count].iter().map(|node| node.1).chain([last]) {
                all.extend(group.iter().filter_map(|whole| Segment::new(from, to, whole.part)));
                from = to;
                if all.len() > most {
                    return None;
                }
            }
            rest = &rest[count..];
        }
        drop(self);
        Some(Self::new(all))
    }
}

/// The outcome of noding.
pub struct Noded {
    pub segments: Segments,
    /// For each distinct segment, the earlier one just below its start.
    pub below: Vec<Option<u32>>,
    /// For each crossing, one of the polygons or lines that cross there.
    pub crossings: Vec<u32>,
    /// The farthest that snap rounding moved a segment, in grid steps.
    pub displacement: f64,
}

/// An R-tree of the segments' bounding boxes.
struct SegmentIndex(RTree<f64>);

impl SegmentIndex {
    fn new(segments: &[Ends]) -> Self {
        let mut tree = RTreeBuilder::new(segments.len() as u32);
        for &ends in segments {
            let [[x0, y0], [x1, y1]] = bounds_of(ends).map(|corner| corner.map(|at| at as f64));
            tree.add(x0, y0, x1, y1);
        }
        Self(tree.finish::<HilbertSort>())
    }

    fn meeting(&self, ends: Ends) -> Vec<u32> {
        let [[x0, y0], [x1, y1]] = bounds_of(ends).map(|corner| corner.map(|at| at as f64));
        self.0.search(x0, y0, x1, y1)
    }
}

/// The grid point nearest to where two segments cross, and whether they cross exactly there.
fn crossing([from, to]: Ends, [a, b]: Ends) -> (Xy, bool) {
    let (before, after) = (area(a, b, from).abs(), area(a, b, to).abs());
    let share = |axis: usize| i128::from(to[axis] - from[axis]) * before;
    let whole = before + after;
    let nearest = |axis: usize| from[axis] + (2 * share(axis) + whole).div_euclid(2 * whole) as i64;
    ([0, 1].map(nearest), (0..2).all(|axis| share(axis) % whole == 0))
}

/// Whether a segment meets the pixel round `centre`. A pixel includes its left and lower sides, but
/// not the other two.
fn meets_pixel(ends: Ends, centre: Xy) -> bool {
    let [min, max] = bounds_of(ends);
    let [from, to] = ends.map(|end| minus(end, centre).map(|at| 2 * at));
    let turns = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(|corner| area(from, to, corner).signum());
    (0..2).all(|axis| (min[axis]..=max[axis]).contains(&centre[axis]))
        && (turns[0] == 0 || turns.contains(&1) && turns.contains(&-1))
}

/// Reroutes segments through the centres of the `hot` pixels, and of those that become hot on the
/// way. Also returns the farthest that a segment moved.
fn snap_round(segments: Segments, mut hot: Vec<Xy>, most: usize) -> Option<(Segments, f64)> {
    let all = &segments.distinct;
    let boxes = SegmentIndex::new(&segments.distinct);
    let mut known_hot = HashSet::<Xy>::from_iter(hot.iter().copied());
    let mut bent = vec![false; all.len()];
    let mut nodes = Vec::new();
    let mut farthest = 0f64;
    while let Some(centre) = hot.pop() {
        for number in boxes.meeting([centre; 2]) {
            let ends @ [from, to] = all[number as usize];
            if ends.contains(&centre) || !meets_pixel(ends, centre) {
                continue;
            }
            nodes.push((number, centre));
            let [run, rise] = minus(to, from).map(|at| at as f64);
            farthest = farthest.max(area(from, to, centre).abs() as f64 / run.hypot(rise));
            if !std::mem::replace(&mut bent[number as usize], true) {
                let near = boxes.meeting(ends).into_iter().flat_map(|other| all[other as usize]);
                let passed =
                    near.filter(|vertex| !ends.contains(vertex) && meets_pixel(ends, *vertex));
                hot.extend(passed.filter(|&vertex| known_hot.insert(vertex)));
            }
        }
        if nodes.len() > most {
            return None;
        }
    }
    Some((segments.split(nodes, most)?, farthest))
}

/// Nodes `segments`, unless that makes more than `most` of them.
pub fn node(mut segments: Segments, most: usize) -> Option<Noded> {
    let Swept { suspects, below } = sweep(&segments.distinct);
    if suspects.is_empty() {
        return Some(Noded { segments, below, crossings: Vec::new(), displacement: 0.0 });
    }
    let all = &segments.distinct;
    let boxes = SegmentIndex::new(&segments.distinct);
    let parts: Vec<u32> = segments.groups().map(|group| group[0].part).collect();
    let mut nodes = Vec::new();
    let mut crossings = Vec::new();
    let mut hot = Vec::new();
    let mut done = vec![false; all.len()];
    for one in suspects {
        done[one as usize] = true;
        for other in boxes.meeting(all[one as usize]).into_iter().filter(|&it| !done[it as usize]) {
            let (a, b) = (all[one as usize], all[other as usize]);
            nodes.extend(b.into_iter().filter(|&end| within(end, a)).map(|end| (one, end)));
            nodes.extend(a.into_iter().filter(|&end| within(end, b)).map(|end| (other, end)));
            if cross(a, b) {
                let (at, exact) = crossing(a, b);
                crossings.push((at, parts[one as usize].max(parts[other as usize])));
                if exact { nodes.extend([(one, at), (other, at)]) } else { hot.push(at) }
            }
        }
        if nodes.len() + 2 * hot.len() > most {
            return None;
        }
    }
    drop(boxes);
    segments = segments.split(nodes, most)?;
    let mut displacement = 0.0;
    if !hot.is_empty() {
        hot.sort_unstable();
        hot.dedup();
        (segments, displacement) = snap_round(segments, hot, most)?;
    }
    let Swept { suspects, below } = sweep(&segments.distinct);
    assert!(suspects.is_empty(), "snap rounding leaves no crossing");
    crossings.sort_unstable();
    crossings.dedup_by_key(|(at, _)| *at);
    let crossings = crossings.into_iter().map(|(_, part)| part).collect();
    Some(Noded { segments, below, crossings, displacement })
}
