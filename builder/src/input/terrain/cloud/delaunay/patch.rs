//! The part of the whole cloud's triangulation that lies round one cell.
//!
//! The cell's points are triangulated by themselves. A triangle is *sure* if the box of its circle
//! holds no point of another cell, and it crosses no breakline. Any other is dropped, and the gaps
//! are filled as they are reached, by gift wrapping: the whole cloud is searched for the corner
//! beyond an edge. So every triangle here is exact, however far away its corners are.

use std::collections::HashMap;

use tinpack_core::raw::Xy;

use super::tin::{Spot, Tin, UNKNOWN, WALL, next, previous};
use crate::Result;
use crate::input::terrain::cloud::index::{Index, Search, Site};
use crate::input::terrain::cloud::predicates::{Circle, round_circles};
use crate::support::geometry::edges;

/// Triangles are tested for being sure this many at a time, and then in eighths.
const GROUP: usize = 64;
/// A walk round the cell's vertices starts afresh once it has met this many from other cells.
const MOST_FOREIGN: usize = 1 << 15;
const NONE: u32 = u32::MAX;

pub struct Patch<'a> {
    /// Its first vertices are the cell's, and its first triangles are the sure ones.
    pub tin: Tin,
    /// Each vertex's height.
    pub heights: Vec<f64>,
    search: Search<'a>,
    /// The cell's first rank, and the number of its points.
    first: u64,
    pub own: u32,
    sure: u32,
    /// For each vertex, a half-edge that leaves it.
    out: Vec<u32>,
    /// The other vertices, by position, and their ranks.
    foreign: HashMap<Xy, u32>,
    ranks: Vec<u64>,
    /// The half-edges whose twins are unknown, by their ends.
    open: HashMap<[u32; 2], u32>,
}

/// Marks the sure ones of some triangles of a cell.
fn mark_sure(
    (search, cell): (&mut Search<'_>, usize),
    tin: &Tin,
    group: &[u32],
    sure: &mut [bool],
) -> Result<()> {
    let (lines, corners) = (&search.index.ground.lines, tin.corners(group[0]));
    let bounds = match group {
        [_] => Circle::through(corners).bounds(),
        _ => round_circles(group.iter().map(|&face| tin.corners(face))),
    };
    let unbroken = match group {
        [_] => edges(corners).iter().all(|&edge| lines.crossed_by(edge).is_none()),
        _ => !lines.may_enter(bounds),
    };
    if unbroken && search.all_foreign((cell, corners[0]), bounds, |_| false)? {
        group.iter().for_each(|&face| sure[face as usize] = true);
    } else if group.len() > 1 {
        for part in group.chunks(group.len().div_ceil(8)) {
            mark_sure((search, cell), tin, part, sure)?;
        }
    }
    Ok(())
}

/// Drops the other triangles, and leaves the edges that they had unknown.
fn keep_only(tin: &mut Tin, sure: &[bool]) {
    let number = |count: &mut u32, &sure: &bool| {
        *count += u32::from(sure);
        Some(if sure { *count - 1 } else { NONE })
    };
    let numbers: Vec<u32> = sure.iter().scan(0, number).collect();
    let mut end = 0;
    for (face, _) in sure.iter().enumerate().filter(|(_, sure)| **sure) {
        for edge in 3 * face..3 * face + 3 {
            let twin = tin.twin[edge];
            tin.from[end] = tin.from[edge];
            tin.twin[end] = match numbers[twin as usize / 3] {
                NONE => UNKNOWN,
                face => 3 * face + twin % 3,
            };
            end += 1;
        }
    }
    tin.from.truncate(end);
    tin.twin.truncate(end);
}

impl<'a> Patch<'a> {
    pub fn new(index: &'a Index<'a>, cell: usize) -> Result<Self> {
        let (points, heights): (Vec<Xy>, Vec<f64>) =
            index.sites(cell)?.into_iter().map(|site| (site.at, site.z)).unzip();
        let (own, mut search) = (points.len() as u32, Search::new(index));
        let mut tin = Tin::enclosing(points);
        let mut sure = vec![false; tin.faces() as usize];
        let mut inner =
            (0..tin.faces()).filter(|&face| tin.vertices(face).iter().all(|&it| it < own));
        let mut group = Vec::new();
        loop {
            group.clear();
            group.extend(inner.by_ref().take(GROUP));
            if group.is_empty() {
                break;
            }
            mark_sure((&mut search, cell), &tin, &group, &mut sure)?;
        }
        keep_only(&mut tin, &sure);
        let (first, sure) = (index.first_rank(cell), tin.faces());
        let (out, foreign, ranks, open) = Default::default();
        let mut patch = Self { tin, heights, search, first, own, sure, out, foreign, ranks, open };
        patch.forget();
        Ok(patch)
    }

    /// Goes back to the sure triangles.
    fn forget(&mut self) {
        let (own, end, tin) = (self.own as usize, 3 * self.sure, &mut self.tin);
        tin.points.truncate(own);
        tin.from.truncate(end as usize);
        tin.twin.truncate(end as usize);
        self.heights.truncate(own);
        self.foreign.clear();
        self.ranks.clear();
        self.open.clear();
        self.out.clear();
        self.out.resize(own, NONE);
        for (edge, (&from, twin)) in (0..).zip(tin.from.iter().zip(&mut tin.twin)) {
            self.out[from as usize] = edge;
            if *twin >= end {
                *twin = UNKNOWN;
                self.open.insert([from, tin.from[next(edge) as usize]], edge);
            }
        }
    }

    #[inline]
    pub fn site(&self, vertex: u32) -> Site {
        let rank = match vertex.checked_sub(self.own) {
            None => self.first + u64::from(vertex),
            Some(foreign) => self.ranks[foreign as usize],
        };
        Site { at: self.tin.points[vertex as usize], z: self.heights[vertex as usize], rank }
    }

    /// The vertex that the half-edge leaves.
    #[inline]
    fn start(&self, edge: u32) -> Site {
        self.site(self.tin.from[edge as usize])
    }

    fn vertex(&mut self, site: Site) -> u32 {
        let own = site.rank.wrapping_sub(self.first);
        if own < self.own.into() && self.tin.points[own as usize] == site.at {
            return own as u32;
        }
        *self.foreign.entry(site.at).or_insert_with(|| {
            self.tin.points.push(site.at);
            self.heights.push(site.z);
            self.ranks.push(site.rank);
            self.out.push(NONE);
            self.out.len() as u32 - 1
        })
    }

    /// Adds a triangle that is not there yet, and returns the half-edge from its first corner.
    fn add(&mut self, corners: [Site; 3]) -> u32 {
        let vertices = corners.map(|site| self.vertex(site));
        let first = 3 * self.tin.push(vertices, UNKNOWN);
        for (edge, [from, to]) in (first..).zip(edges(vertices)) {
            self.out[from as usize] = edge;
            match self.open.remove(&[to, from]) {
                Some(twin) => self.tin.link(edge, twin),
                None => drop(self.open.insert([from, to], edge)),
            }
        }
        first
    }

    /// The twin of a half-edge, unless the outside is there.
    #[inline]
    fn across(&mut self, edge: u32) -> Result<Option<u32>> {
        if self.tin.twin[edge as usize] == UNKNOWN {
            self.wrap(edge)?;
        }
        Ok(Some(self.tin.twin[edge as usize]).filter(|&twin| twin < WALL))
    }

    #[inline(never)]
    fn wrap(&mut self, edge: u32) -> Result<()> {
        let (from, to) = (self.start(next(edge)), self.start(edge));
        match self.search.apex([from.at, to.at])? {
            Some(apex) => drop(self.add([from, to, apex])),
            None => {
                self.open.remove(&[edge, next(edge)].map(|edge| self.tin.from[edge as usize]));
                self.tin.twin[edge as usize] = WALL;
            }
        }
        Ok(())
    }

    /// A half-edge that leaves a vertex, unless the cloud has no triangle.
    #[inline]
    fn edge_from(&mut self, vertex: u32) -> Result<Option<u32>> {
        if self.out[vertex as usize] == NONE {
            let site = self.site(vertex);
            let Some(other) = self.search.nearest(site.at)? else { return Ok(None) };
            for [from, to] in [[site, other], [other, site]] {
                if let Some(apex) = self.search.apex([from.at, to.at])? {
                    self.add([from, to, apex]);
                    break;
                }
            }
        }
        Ok(Some(self.out[vertex as usize]).filter(|&edge| edge != NONE))
    }

    /// The corners of a half-edge's triangle, from its start.
    #[inline]
    fn triangle(&self, edge: u32) -> [Site; 3] {
        [self.start(edge), self.start(next(edge)), self.start(previous(edge))]
    }

    /// Forgets all but the triangle that had a half-edge, and returns the half-edge's new number.
    #[cold]
    fn keep_one(&mut self, edge: u32, corners: [Site; 3]) -> u32 {
        self.forget();
        if edge < 3 * self.sure { edge } else { self.add(corners) }
    }

    /// Whether sure triangles go all round one of the cell's vertices. If so, `ring` has its
    /// neighbours counter-clockwise, with the first again at the end.
    #[inline]
    pub fn sure_ring(&self, vertex: u32, ring: &mut Vec<u32>) -> bool {
        let start = self.out[vertex as usize];
        let mut edge = start;
        ring.clear();
        while edge < 3 * self.sure {
            ring.push(self.tin.from[next(edge) as usize]);
            edge = self.tin.twin[previous(edge) as usize];
            if edge == start {
                ring.push(ring[0]);
                return true;
            }
        }
        false
    }

    /// Passes `each` the triangles round one of the cell's vertices, which is their first corner.
    /// If it is on the hull, returns its two neighbours along that.
    #[inline]
    pub fn star(
        &mut self,
        vertex: u32,
        mut each: impl FnMut(&[Site; 3]) -> Result<()>,
    ) -> Result<Option<[Xy; 2]>> {
        let Some(start) = self.edge_from(vertex)? else { return Ok(None) };
        let (first, mut forgot) = (self.triangle(start), false);
        let mut ends = [[0; 2]; 2];
        each(&first)?;
        for (side, end) in ends.iter_mut().enumerate() {
            let (mut edge, mut corners) = (start, first);
            if forgot {
                edge = self.keep_one(edge, corners);
            }
            while side == 1 || corners[2].at != first[1].at {
                if self.ranks.len() > MOST_FOREIGN {
                    (edge, forgot) = (self.keep_one(edge, corners), true);
                }
                let further = match side {
                    0 => self.across(previous(edge))?,
                    _ => self.across(edge)?.map(next),
                };
                let Some(further) = further else { break };
                (edge, corners) = (further, self.triangle(further));
                each(&corners)?;
            }
            *end = corners[2 - side].at;
            if side == 0 && *end == first[1].at {
                return Ok(None);
            }
        }
        Ok(Some(ends))
    }

    /// The triangle that holds a point which is inside the hull and is no vertex. The walk starts
    /// at the triangle `near`, if one is known.
    #[inline]
    pub fn locate(&mut self, point: Xy, near: Option<u32>) -> Result<u32> {
        let mut edge = near.map(|face| 3 * face);
        if edge.is_none()
            && let Some(site) = self.search.nearest(point)?
        {
            let vertex = self.vertex(site);
            edge = self.edge_from(vertex)?;
        }
        loop {
            match self.tin.walk(edge.expect("the point is inside the hull"), point) {
                Spot::Inside(edge) | Spot::On(edge) => return Ok(edge / 3),
                Spot::Beyond(wall) => edge = self.across(wall)?,
            }
        }
    }
}
