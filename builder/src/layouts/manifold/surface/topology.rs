//! The half-edges of a mesh that is an oriented manifold, perhaps with a boundary.
//!
//! A half-edge has the number of the corner where it starts, so those of a face are consecutive.
//! No two edges join the same two vertices, and no face has a vertex twice.

use std::ops::Range;

use super::class::Violation;
use crate::layouts::manifold::half_edges::HalfEdges;

/// No half-edge, vertex or face.
pub const NONE: u32 = u32::MAX;

/// The connectivity of a surface.
pub struct Topology {
    starts: Vec<u32>,
    origins: Vec<u32>,
    faces: Vec<u32>,
    twins: Vec<u32>,
    leaving: Vec<u32>,
}

/// What joining the faces found.
#[derive(Default)]
pub struct Census {
    /// The faces that were turned over.
    pub rewound: Vec<u32>,
    /// The first face of each connected part.
    pub parts: Vec<u32>,
    /// A vertex of each loop of boundary edges, but for the longest loop of each part.
    pub holes: Vec<u32>,
}

impl Topology {
    /// Joins the faces whose corners are `origins[starts[face]..starts[face + 1]]`, and winds each
    /// connected part as most of its faces were. Every vertex must be at some corner.
    pub fn new(
        vertices: usize,
        starts: Vec<u32>,
        origins: Vec<u32>,
    ) -> Result<(Self, Census), Violation> {
        let sizes = starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize);
        let faces = sizes.zip(0..).flat_map(|(size, face)| std::iter::repeat_n(face, size));
        let mut topology = Self {
            faces: faces.collect(),
            twins: vec![NONE; origins.len()],
            leaving: vec![NONE; vertices],
            starts,
            origins,
        };
        topology.pair()?;
        let (mut census, parts) = topology.wind()?;
        if !census.rewound.is_empty() {
            topology.pair()?;
        }
        topology.find_fans()?;
        let mut loops = topology.boundaries();
        let part = |rim: &Vec<u32>| parts[topology.face(rim[0]) as usize];
        loops.sort_by_key(|rim| (part(rim), std::cmp::Reverse(rim.len())));
        for rims in loops.chunk_by(|a, b| part(a) == part(b)) {
            census.holes.extend(rims[1..].iter().map(|rim| topology.origin(rim[0])));
        }
        Ok((topology, census))
    }

    pub fn vertex_count(&self) -> u32 {
        self.leaving.len() as u32
    }

    pub fn face_count(&self) -> u32 {
        self.starts.len() as u32 - 1
    }

    pub fn half_edge_count(&self) -> u32 {
        self.origins.len() as u32
    }

    /// The half-edges of a face, counter-clockwise.
    pub fn sides(&self, face: u32) -> Range<u32> {
        self.starts[face as usize]..self.starts[face as usize + 1]
    }

    /// The face on the left of a half-edge.
    pub fn face(&self, half: u32) -> u32 {
        self.faces[half as usize]
    }

    /// A half-edge that starts at `vertex`: the one without a twin, if there is one.
    pub fn leaving(&self, vertex: u32) -> u32 {
        self.leaving[vertex as usize]
    }

    /// The half-edges that start at `vertex`, counter-clockwise from [`leaving`](Self::leaving).
    pub fn around(&self, vertex: u32) -> impl Iterator<Item = u32> + Clone {
        self.around_vertex(self.leaving(vertex))
    }

    /// The loops of half-edges without a twin, each in its own direction.
    pub fn boundaries(&self) -> Vec<Vec<u32>> {
        let mut seen = vec![false; self.leaving.len()];
        let mut loops = Vec::new();
        for &first in self.leaving.iter().filter(|&&half| self.twin(half) == NONE) {
            let mut half = first;
            let mut rim = Vec::new();
            while !std::mem::replace(&mut seen[self.origin(half) as usize], true) {
                rim.push(half);
                half = self.leaving(self.destination(half));
            }
            loops.extend((!rim.is_empty()).then_some(rim));
        }
        loops
    }

    /// Pairs the half-edges that join the same two vertices, whichever way they run.
    fn pair(&mut self) -> Result<(), Violation> {
        let mut last_face = vec![NONE; self.leaving.len()];
        for (&vertex, &face) in self.origins.iter().zip(&self.faces) {
            if std::mem::replace(&mut last_face[vertex as usize], face) == face {
                return Err(Violation::RepeatedCorner { face, vertex });
            }
        }
        let edge = |half: u32| {
            let (from, to) = (self.origin(half), self.destination(half));
            [from.min(to), from.max(to), half]
        };
        let mut edges: Vec<[u32; 3]> = (0..self.half_edge_count()).map(edge).collect();
        edges.sort_unstable_by_key(|&[low, high, _]| u64::from(low) << 32 | u64::from(high));
        for sharing in edges.chunk_by(|a, b| a[..2] == b[..2]) {
            let [low, high, one] = sharing[0];
            let other = sharing.get(1).map(|edge| edge[2]);
            if sharing.len() > 2 {
                return Err(Violation::CrowdedEdge { ends: [low, high], faces: sharing.len() });
            }
            self.twins[one as usize] = other.unwrap_or(NONE);
            other.inspect(|&other| self.twins[other as usize] = one);
        }
        Ok(())
    }

    /// Turns over the faces that are wound against their part. It also returns each face's part.
    fn wind(&mut self) -> Result<(Census, Vec<u32>), Violation> {
        let count = self.face_count() as usize;
        let mut census = Census::default();
        let mut parts = vec![NONE; count];
        let mut turned = vec![false; count];
        for seed in 0..self.face_count() {
            if parts[seed as usize] != NONE {
                continue;
            }
            parts[seed as usize] = seed;
            let mut part = vec![seed];
            let mut done = 0;
            while let Some(&face) = part.get(done) {
                for half in self.sides(face).filter(|&half| self.twin(half) != NONE) {
                    let twin = self.twin(half);
                    let other = self.face(self.twin(half));
                    let wanted = turned[face as usize] ^ (self.origin(twin) == self.origin(half));
                    if parts[other as usize] == NONE {
                        (parts[other as usize], turned[other as usize]) = (seed, wanted);
                        part.push(other);
                    } else if turned[other as usize] != wanted {
                        return Err(Violation::OneSided { face });
                    }
                }
                done += 1;
            }
            let most = 2 * part.iter().filter(|&&face| turned[face as usize]).count() > part.len();
            census.rewound.extend(part.iter().filter(|&&face| turned[face as usize] != most));
            census.parts.push(seed);
        }
        for &face in &census.rewound {
            let sides = self.sides(face);
            self.origins[sides.start as usize + 1..sides.end as usize].reverse();
        }
        Ok((census, parts))
    }

    /// Finds where the fan of faces round each vertex starts, and checks that the vertex has no
    /// other fan.
    fn find_fans(&mut self) -> Result<(), Violation> {
        let mut corners = vec![0; self.leaving.len()];
        for half in 0..self.half_edge_count() {
            let vertex = self.origin(half) as usize;
            corners[vertex] += 1;
            if self.leaving[vertex] == NONE || self.twin(half) == NONE {
                self.leaving[vertex] = half;
            }
        }
        let pinched = |&vertex: &u32| self.around(vertex).count() != corners[vertex as usize];
        let found = (0..self.vertex_count()).find(pinched);
        found.map_or(Ok(()), |vertex| Err(Violation::Pinched { vertex }))
    }
}

impl HalfEdges for Topology {
    type Id = u32;

    const NO_TWIN: Option<u32> = Some(NONE);

    fn next(&self, half: u32) -> u32 {
        let sides = self.sides(self.face(half));
        if half + 1 == sides.end { sides.start } else { half + 1 }
    }

    fn previous(&self, half: u32) -> u32 {
        let sides = self.sides(self.face(half));
        (if half == sides.start { sides.end } else { half }) - 1
    }

    fn twin(&self, half: u32) -> u32 {
        self.twins[half as usize]
    }

    fn origin(&self, half: u32) -> u32 {
        self.origins[half as usize]
    }
}
