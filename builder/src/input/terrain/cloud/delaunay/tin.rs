//! A triangulation in memory, into which points are inserted by Lawson's flips.
//!
//! Half-edge `3 * t + i` runs from corner `i` of triangle `t` to the next, counter-clockwise.

use tinpack_core::raw::{Xy, area};

use crate::input::terrain::cloud::predicates::in_circle;
use crate::support::geometry::{bounds_of, scramble};

/// The twin of a half-edge that is never crossed or flipped.
pub const WALL: u32 = u32::MAX - 1;
/// The twin of a half-edge whose far side has not been looked at. It is a wall until then.
pub const UNKNOWN: u32 = u32::MAX;

#[inline(always)]
pub fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

#[inline(always)]
pub fn previous(edge: u32) -> u32 {
    if edge.is_multiple_of(3) { edge + 2 } else { edge - 1 }
}

/// Where a walk ends.
#[derive(Clone, Copy)]
pub enum Spot {
    /// Inside the triangle of this half-edge.
    Inside(u32),
    /// On this half-edge.
    On(u32),
    /// Beyond this wall.
    Beyond(u32),
}

#[derive(Default)]
pub struct Tin {
    pub points: Vec<Xy>,
    /// For each half-edge, the vertex that it leaves, and the half-edge that runs against it.
    pub from: Vec<u32>,
    pub twin: Vec<u32>,
    /// The triangles round the vertex that was inserted last, which is their first corner.
    pub fan: Vec<u32>,
    pending: Vec<u32>,
    /// A walk that always tried the same side first could go round for ever among constraints.
    coin: u32,
}

impl Tin {
    /// The Delaunay triangulation of distinct points in spatial order, and of three more far
    /// round them, which come last.
    pub fn enclosing(mut points: Vec<Xy>) -> Self {
        let count = points.len() as u32;
        let [low, high] = if count == 0 { [[0; 2]; 2] } else { bounds_of(points.iter().copied()) };
        let size = (high[0] - low[0]).max(high[1] - low[1]) + 1;
        let far = (size << 12).min(1 << 50).max(3 * size);
        points.extend(
            [[-far, -far], [2 * far, -far], [-far, 2 * far]].map(|[x, y]| [low[0] + x, low[1] + y]),
        );
        let mut tin = Self { points, ..Self::default() };
        tin.from.reserve_exact(6 * count as usize + 3);
        tin.twin.reserve_exact(6 * count as usize + 3);
        tin.push([count, count + 1, count + 2], WALL);
        // Random rounds that grow eightfold keep the flips few, and the order within each keeps
        // the walks short (Amenta, Choi and Rote, "Incremental constructions con BRIO").
        let round = |vertex: u32| (scramble(vertex.into()).trailing_zeros() / 3).min(5) as u8;
        let rounds: Vec<u8> = (0..count).map(round).collect();
        let mut edge = 0;
        for now in (0..=5).rev() {
            for (vertex, _) in (0..).zip(&rounds).filter(|(_, round)| **round == now) {
                let spot = tin.walk(edge, tin.points[vertex as usize]);
                tin.insert(vertex, spot);
                edge = 3 * tin.fan[0];
            }
        }
        tin
    }

    pub fn faces(&self) -> u32 {
        (self.from.len() / 3) as u32
    }

    /// Where a half-edge starts.
    #[inline(always)]
    pub fn start(&self, edge: u32) -> Xy {
        self.points[self.from[edge as usize] as usize]
    }

    #[inline(always)]
    pub fn vertices(&self, face: u32) -> [u32; 3] {
        self.from.as_chunks().0[face as usize]
    }

    #[inline(always)]
    pub fn corners(&self, face: u32) -> [Xy; 3] {
        let [a, b, c] = self.vertices(face);
        [self.points[a as usize], self.points[b as usize], self.points[c as usize]]
    }

    /// Adds a triangle whose half-edges all have this `twin`.
    #[inline(always)]
    pub fn push(&mut self, vertices: [u32; 3], twin: u32) -> u32 {
        self.from.extend(vertices);
        self.twin.extend([twin; 3]);
        self.faces() - 1
    }

    #[inline(always)]
    pub fn set(&mut self, face: u32, vertices: [u32; 3]) {
        self.from.as_chunks_mut().0[face as usize] = vertices;
    }

    #[inline(always)]
    pub fn link(&mut self, edge: u32, twin: u32) {
        self.twin[edge as usize] = twin;
        if let Some(back) = self.twin.get_mut(twin as usize) {
            *back = edge;
        }
    }

    /// Walks from the triangle of `edge` to a point that is no vertex.
    #[inline]
    pub fn walk(&mut self, mut edge: u32, point: Xy) -> Spot {
        let (mut a, mut b) = (self.start(edge), self.start(next(edge)));
        let mut behind = area(a, b, point);
        let mut exit = (behind < 0).then_some((edge, a, b));
        loop {
            if let Some((exit, from, to)) = exit {
                (edge, a, b) = (self.twin[exit as usize], to, from);
                if edge >= WALL {
                    return Spot::Beyond(exit);
                }
                behind = 1;
            }
            let c = self.start(previous(edge));
            let (right, left) = (area(b, c, point), area(c, a, point));
            self.coin = self.coin.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            exit = Some(match (right < 0, left < 0) {
                (false, false) if behind == 0 => return Spot::On(edge),
                (false, false) if right == 0 => return Spot::On(next(edge)),
                (false, false) if left == 0 => return Spot::On(previous(edge)),
                (false, false) => return Spot::Inside(edge),
                (true, also) if !also || self.coin >> 31 == 0 => (next(edge), b, c),
                _ => (previous(edge), c, a),
            });
        }
    }

    /// Joins a vertex to the triangulation at the spot where it is, and fills [`fan`](Self::fan).
    #[inline]
    pub fn insert(&mut self, vertex: u32, spot: Spot) {
        let round = |edge| [next(edge), previous(edge)];
        match spot {
            Spot::Inside(edge) => self.split(vertex, [edge, next(edge), previous(edge)], true),
            Spot::On(edge) => match (round(edge), self.twin[edge as usize]) {
                (near, WALL..) => self.split(vertex, near, false),
                ([a, b], twin) => self.split(vertex, [a, b, next(twin), previous(twin)], true),
            },
            Spot::Beyond(_) => unreachable!("a vertex is inserted inside the triangulation"),
        }
        self.fan.clear();
        while let Some(face) = self.pending.pop() {
            while let Some(other) = self.flip(face) {
                self.pending.push(other);
            }
            self.fan.push(face);
        }
    }

    /// Replaces the one or two triangles inside a `rim` by a fan from `vertex`.
    #[inline(always)]
    fn split<const N: usize>(&mut self, vertex: u32, rim: [u32; N], closed: bool) {
        let mut sides = [[0; 3]; N];
        for (side, edge) in sides.iter_mut().zip(rim) {
            let (edge, after) = (edge as usize, next(edge) as usize);
            *side = [self.from[edge], self.from[after], self.twin[edge]];
        }
        let mut faces = [0; N];
        for (at, [from, to, twin]) in sides.into_iter().enumerate() {
            let reused = at == 0 || (N == 4 && at == 2);
            faces[at] = if reused { rim[at] / 3 } else { self.push([0; 3], WALL) };
            self.set(faces[at], [vertex, from, to]);
            self.link(3 * faces[at] + 1, twin);
        }
        for at in 1..N {
            self.link(3 * faces[at], 3 * faces[at - 1] + 2);
        }
        self.link(3 * faces[0], if closed { 3 * faces[N - 1] + 2 } else { WALL });
        self.pending.extend(faces);
    }

    /// Flips the edge across from a triangle's first corner if it is not Delaunay. Returns the
    /// other triangle, which then has that first corner too.
    #[inline(always)]
    fn flip(&mut self, face: u32) -> Option<u32> {
        let twin = Some(self.twin[3 * face as usize + 1]).filter(|&twin| twin < WALL)?;
        let (after, before) = (next(twin) as usize, previous(twin) as usize);
        let far = self.from[before];
        if !in_circle(self.corners(face), self.points[far as usize]) {
            return None;
        }
        let ([vertex, a, b], other) = (self.vertices(face), twin / 3);
        let outer = [self.twin[after], self.twin[before], self.twin[3 * face as usize + 2]];
        self.set(face, [vertex, a, far]);
        self.set(other, [vertex, far, b]);
        self.link(3 * face + 1, outer[0]);
        self.link(3 * other + 1, outer[1]);
        self.link(3 * other + 2, outer[2]);
        self.link(3 * face + 2, 3 * other);
        Some(other)
    }
}
