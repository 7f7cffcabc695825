//! The minimal Schnyder wood of a triangulation, by shelling it from a root triangle.
//!
//! A *pivot* takes its neighbours one by one, counter-clockwise. Each of them sends its red edge
//! to the pivot, and sweeps away its triangles up to the first vertex that has been seen before,
//! which gets its blue edge. The new vertices on the way send their black edges to it. It is then
//! the pivot of whatever lies behind its blue edge, before the old pivot goes on. Every triangle is
//! swept once, so this takes linear time, and it leaves no clockwise cycle: Brehm's minimal wood.
//!
//! Where there is a handle, a sweep meets vertices that are waiting elsewhere. Up to four of them
//! are then taken a second time, and send six more edges in all. Nothing else changes, so handles
//! need not be looked for.

use super::closed::Closed;
use crate::layouts::manifold::half_edges::HalfEdges;
use crate::layouts::manifold::surface::NONE;

/// A direction for each edge, and a place for it in the row of the vertex that it leaves.
pub struct Wood {
    /// For each vertex, the half-edges of its red, blue and black edge. A root has only blue.
    pub rows: Vec<[u32; 3]>,
    /// The half-edges of the other edges.
    pub extras: Vec<u32>,
    /// The three roots of each connected part.
    pub roots: Vec<u32>,
}

pub const RED: usize = 0;
pub const BLUE: usize = 1;
pub const BLACK: usize = 2;

struct PivotShelling<'a> {
    mesh: &'a Closed,
    swept: Vec<bool>,
    /// For each half-edge, whether its edge is directed that way.
    out: Vec<bool>,
    rows: Vec<[u32; 3]>,
}

impl PivotShelling<'_> {
    fn direct(&mut self, half: u32) {
        self.out[half as usize] |= !self.out[self.mesh.twin(half) as usize];
    }

    fn is_swept(&self, half: u32) -> bool {
        self.swept[half as usize / 3]
    }

    /// Sweeps clockwise round a vertex from its red edge, and returns its blue one.
    fn sweep(&mut self, red: u32) -> u32 {
        let mut half = red;
        loop {
            half = self.mesh.turn_back(half);
            self.swept[half as usize / 3] = true;
            let row = &mut self.rows[self.mesh.destination(half) as usize];
            if *row != [NONE; 3] {
                return half;
            }
            row[BLACK] = self.mesh.twin(half);
            self.direct(self.mesh.twin(half));
        }
    }

    /// Shells the part that has the triangle of `root`, whose edges are directed round it.
    fn shell(&mut self, root: u32) {
        let mesh = self.mesh;
        self.swept[root as usize / 3] = true;
        for half in root..root + 3 {
            self.rows[mesh.origin(half) as usize][BLUE] = half;
            self.direct(half);
        }
        // Each is a half-edge from a pivot to its next neighbour.
        let mut gates = vec![mesh.turn(root)];
        while let Some(gate) = gates.pop() {
            if self.is_swept(gate) {
                continue;
            }
            let blue = self.sweep(mesh.twin(gate));
            self.direct(mesh.twin(gate));
            self.direct(blue);
            let mut behind = blue;
            while !self.is_swept(mesh.turn_back(behind)) {
                behind = mesh.turn_back(behind);
            }
            gates.extend([mesh.turn(gate), behind]);
        }
    }
}

impl Wood {
    pub fn new(mesh: &Closed) -> Self {
        let halves = mesh.half_edges();
        let mut roots = Vec::new();
        let mut shelling = PivotShelling {
            mesh,
            swept: vec![false; halves as usize / 3],
            out: vec![false; halves as usize],
            rows: vec![[NONE; 3]; mesh.vertices as usize],
        };
        for root in (0..halves).step_by(3) {
            if !shelling.is_swept(root) {
                roots.extend((root..root + 3).map(|half| mesh.origin(half)));
                shelling.shell(root);
            }
        }
        // Red and blue are the edges on either side of black, however many a vertex has.
        let PivotShelling { out, mut rows, .. } = shelling;
        for row in rows.iter_mut().filter(|row| row[BLACK] != NONE) {
            let nearest = |step: fn(&Closed, u32) -> u32| {
                let ring = std::iter::successors(Some(row[BLACK]), |&half| Some(step(mesh, half)));
                ring.skip(1).find(|&half| out[half as usize]).expect("the black edge is out")
            };
            *row = [nearest(Closed::turn_back), nearest(Closed::turn), row[BLACK]];
        }
        let placed = |half: u32| rows[mesh.origin(half) as usize].contains(&half);
        let extras = (0..halves).filter(|&half| out[half as usize] && !placed(half)).collect();
        Self { rows, extras, roots }
    }
}
