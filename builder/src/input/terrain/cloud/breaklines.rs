//! Lines with heights that the triangulation has among its edges. They are held in memory.

use std::collections::{BTreeMap, HashSet};

use tinpack_core::raw::{Xy, area};

use super::index::{Extent, Tree};
use super::plane::Plane;
use super::predicates::{cross, offset, squared, turn};
use super::rank::curve;
use crate::support::geometry::{Bounds, bounds_of, boxes_meet};
use crate::{Error, Place, Result};

/// Rounding a crossing to the grid bends its lines, which may then cross others. This many rounds
/// of that are tried.
const ROUNDS: usize = 32;
/// The memory that a vertex of a line takes, with its segment.
const VERTEX_BYTES: u64 = 400;

/// Breaklines as a file has them.
#[derive(Default)]
pub struct Drawn {
    /// What messages call the file.
    pub name: String,
    /// Each line's x, y and z. A ring ends where it starts.
    pub lines: Vec<Vec<[f64; 3]>>,
}

impl Drawn {
    /// Checks that breaklines of this many vertices fit in their quarter of `memory`.
    pub fn check_size(&self, vertices: usize, memory: u64) -> Result<()> {
        let needed = 4 * VERTEX_BYTES * vertices as u64;
        if needed <= memory {
            return Ok(());
        }
        let cause = format!("breaklines are held in memory, and these have {vertices} vertices");
        let remedy = format!("give --memory {}M, or simplify them", needed.div_ceil(1 << 20));
        Err(Error::input(&self.name, Place::Whole, cause, remedy))
    }
}

/// Segments that meet only at their ends.
pub struct Breaklines {
    /// Each with its lesser end first, in spatial order. Where the plane repeats, so do these.
    segments: Vec<[Xy; 2]>,
    tree: Tree,
    /// Each vertex in the plane's first turn, with its x, y and z, in order.
    vertices: Vec<(Xy, [f64; 3])>,
}

fn ordered([a, b]: [Xy; 2]) -> [Xy; 2] {
    [a.min(b), a.max(b)]
}

/// How far along a segment a point is, from 0 to 1.
fn share([a, b]: [Xy; 2], point: Xy) -> f64 {
    let (along, to) = (offset(a, b), offset(a, point));
    (along[0] * to[0] + along[1] * to[1]) / squared(along)
}

/// Whether a point that is neither end of a segment is in its box, and within a step of it.
fn is_beside(segment @ [a, b]: [Xy; 2], point: Xy) -> bool {
    let longer = (b[0] - a[0]).abs().max((b[1] - a[1]).abs());
    boxes_meet(&bounds_of(segment), &[point; 2])
        && !segment.contains(&point)
        && area(a, b, point).abs() <= longer.into()
}

impl Breaklines {
    fn of(mut segments: Vec<[Xy; 2]>, plane: &Plane) -> Self {
        let mask = (1 << plane.bits()) - 1;
        let place =
            |&[a, b]: &[Xy; 2]| curve([0, 1].map(|at| a[at].midpoint(b[at]) & mask), plane.bits());
        segments.sort_by_cached_key(|segment| (place(segment), *segment));
        segments.dedup();
        let extents = segments.iter().map(|ends| Extent::of_points(ends.iter().copied()));
        Self { tree: Tree::new(extents.collect()), segments, vertices: Vec::new() }
    }

    /// Puts lines on the plane, and gives them a vertex wherever they meet. The line that comes
    /// first has its height there.
    pub fn new(drawn: &Drawn, plane: &Plane, memory: u64) -> Result<Self> {
        let fault = |cause, remedy| Error::input(&drawn.name, Place::Whole, cause, remedy);
        let wrapped = |[x, y]: Xy| [plane.period().map_or(x, |turn| x.rem_euclid(turn)), y];
        let mut vertices = BTreeMap::new();
        let mut segments = Vec::new();
        for line in &drawn.lines {
            let mut last = None::<Xy>;
            for &vertex @ [x, y, _] in line {
                let mut at = plane.place([x, y]);
                vertices.entry(at).or_insert(vertex);
                let Some(from) = last.replace(at).filter(|&from| from != at) else { continue };
                if let Some(turn) = plane.period() {
                    at[0] = from[0] + (at[0] - from[0] + turn / 2).rem_euclid(turn) - turn / 2;
                }
                if plane.is_too_wide([from, at]) {
                    let cause = "a breakline crosses the widest gap between the points' longitudes";
                    return Err(fault(cause, "add vertices along it"));
                }
                let copy = |shift: i64| ordered([from, at].map(|[x, y]| [x + shift, y]));
                segments.extend(plane.shifts(from).map(copy));
            }
        }
        for _ in 0..ROUNDS {
            let lines = Self::of(segments.clone(), plane);
            let mut seen = HashSet::new();
            let (before, mut is_noded) = (std::mem::take(&mut segments), true);
            for segment in before.into_iter().filter(|segment| seen.insert(*segment)) {
                let mut stops = lines.stops_on(segment);
                is_noded &= stops.is_empty();
                let [low, high] = segment.map(|end| vertices[&wrapped(end)][2]);
                for &stop in &stops {
                    let z = low + (high - low) * share(segment, stop);
                    let z = format!("{z:.8e}").parse::<f64>().unwrap_or(z) + 0.0;
                    let [x, y] = plane.position(wrapped(stop));
                    vertices.entry(wrapped(stop)).or_insert([x, y, z]);
                }
                drawn.check_size(vertices.len(), memory)?;
                stops.push(segment[1]);
                let piece = |from: &mut Xy, to| Some(ordered([std::mem::replace(from, to), to]));
                segments.extend(stops.into_iter().scan(segment[0], piece));
            }
            if is_noded {
                return Ok(Self { vertices: vertices.into_iter().collect(), ..lines });
            }
        }
        Err(fault("breaklines cross too often at one place", "remove those that run together"))
    }

    /// The points at which other segments cross or touch the inside of one, in order along it.
    fn stops_on(&self, segment: [Xy; 2]) -> Vec<Xy> {
        let mut stops = Vec::new();
        self.find_along(segment, |other| {
            let on = |end: &Xy| area(segment[0], segment[1], *end) == 0 && is_beside(segment, *end);
            stops.extend(other.into_iter().filter(on));
            if cross(segment, other) {
                // Both segments work the point out in the same way.
                let ([a, b], [c, d]) = (segment.min(other), segment.max(other));
                let share = turn(c, d, a) / (turn(c, d, a) - turn(c, d, b));
                stops.push([0, 1].map(|at| a[at] + (share * offset(a, b)[at]).round() as i64));
            }
            false
        });
        stops.retain(|stop| !segment.contains(stop));
        stops.sort_by(|a, b| share(segment, *a).total_cmp(&share(segment, *b)).then(a.cmp(b)));
        stops.dedup();
        stops
    }

    /// The first segment that is `accepted`, of those that may meet a path.
    #[inline]
    fn find_along(
        &self,
        [a, b]: [Xy; 2],
        mut accepted: impl FnMut([Xy; 2]) -> bool,
    ) -> Option<[Xy; 2]> {
        let bounds = bounds_of([a, b]);
        let wanted = |extent: &Extent| {
            let [[left, low], [right, high]] = extent.bounds;
            let corners = [[left, low], [right, low], [right, high], [left, high]];
            let sides = || corners.iter().map(|&corner| area(a, b, corner).signum()).sum::<i128>();
            boxes_meet(&bounds, &extent.bounds) && sides().abs() < 4
        };
        self.tree.find(wanted, |at| accepted(self.segments[at])).map(|at| self.segments[at])
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.vertices.is_empty()
    }

    pub fn vertices(&self) -> impl Iterator<Item = &(Xy, [f64; 3])> {
        self.vertices.iter()
    }

    #[inline]
    pub fn has_vertex(&self, point: Xy) -> bool {
        self.vertices.binary_search_by_key(&point, |vertex| vertex.0).is_ok()
    }

    pub fn has_segment(&self, ends: [Xy; 2]) -> bool {
        self.find_along(ends, |segment| segment == ordered(ends)).is_some()
    }

    /// A segment that a path crosses.
    #[inline]
    pub fn crossed_by(&self, path: [Xy; 2]) -> Option<[Xy; 2]> {
        if self.is_empty() { None } else { self.find_along(path, |segment| cross(path, segment)) }
    }

    /// Whether a point that is no vertex is on a segment, as far as the grid can tell.
    pub fn pass_through(&self, point: Xy) -> bool {
        self.find_along([point; 2], |segment| is_beside(segment, point)).is_some()
    }

    /// False only if no segment meets a box.
    pub fn may_enter(&self, bounds: Bounds) -> bool {
        self.tree.find(|extent| boxes_meet(&bounds, &extent.bounds), |_| true).is_some()
    }
}
