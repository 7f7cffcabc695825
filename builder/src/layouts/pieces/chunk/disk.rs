//! Making a disk of a piece, and finding the moves that *peel* it: that remove its triangles one at
//! a time, each through an edge of the boundary called the *gate*.
//!
//! The disk is that of section 8.3.1 of "Compact representation of triangulations" (Castelli
//! Aleardi, Devillers, Schaeffer): cut the piece along every edge that a spanning tree of its
//! triangles does not cross, then zip up the cuts that lead nowhere. A piece with a hole or a
//! handle keeps a cut, and so lies against itself.

use std::collections::VecDeque;
use std::hint::select_unpredictable;

use tinpack_core::raw::{MAX_PIECE_MOVES, moves};

use super::{Mesh, NONE, edges_of, next, previous, push_if};

/// Marks and lists that serve one piece after another. A mark is the number of the piece that set
/// it, so none needs clearing.
pub struct Peeler {
    in_tree: Vec<bool>,
    reached: Vec<bool>,
    /// The piece in which each vertex was last on the loop.
    met: Vec<u32>,
    queue: Vec<u32>,
    rim: VecDeque<u32>,
}

/// A peeled piece.
pub struct Peeled {
    /// The moves.
    pub moves: Vec<u8>,
    /// The gate of each triangle.
    pub gates: Vec<u32>,
    /// The interior vertices, as they are met.
    pub interior: Vec<u32>,
}

impl Peeler {
    /// For the pieces of `mesh`, which has `vertices`.
    pub fn new(mesh: &Mesh, vertices: usize) -> Self {
        let in_tree = vec![false; mesh.starts.len()];
        let reached = vec![false; mesh.faces() as usize];
        Self {
            in_tree,
            reached,
            met: vec![NONE; vertices],
            queue: Vec::new(),
            rim: VecDeque::new(),
        }
    }

    /// The half-edges round the disk of the piece that holds `seed`, counter-clockwise.
    pub fn boundary(&mut self, mesh: &Mesh, piece_of: &[u32], seed: u32) -> Vec<u32> {
        // A breadth-first tree keeps the cuts that remain short.
        self.queue.clear();
        self.queue.push(seed);
        self.reached[seed as usize] = true;
        let mut done = 0;
        let mut start = NONE;
        while let Some(&face) = self.queue.get(done) {
            done += 1;
            for edge in edges_of(face) {
                let twin = mesh.twin(edge);
                let inside = piece_of.get(twin as usize / 3) == Some(&piece_of[seed as usize]);
                let twin = select_unpredictable(inside, twin, edge);
                let new = !std::mem::replace(&mut self.reached[twin as usize / 3], true);
                self.in_tree[edge as usize] |= new;
                self.in_tree[twin as usize] |= new;
                push_if(new, &mut self.queue, twin / 3);
                start = select_unpredictable(self.in_tree[edge as usize], start, edge);
            }
        }
        let mut boundary = Vec::new();
        let mut edge = start;
        let mut zipped = [start; 2];
        loop {
            match boundary.pop_if(|last| *last == mesh.twin(edge)) {
                Some(last) => zipped = [last, edge],
                None => boundary.push(edge),
            }
            edge = next(edge);
            while self.in_tree[edge as usize] {
                edge = next(mesh.twin(edge));
            }
            if edge == start {
                break;
            }
        }
        // The walk began anywhere, so its two ends may zip too. A sphere keeps one edge open.
        let pairs =
            boundary.iter().zip(boundary.iter().rev()).take(boundary.len().saturating_sub(2) / 2);
        let ends = pairs.take_while(|&(&first, &last)| mesh.twin(first) == last).count();
        if boundary.is_empty() {
            zipped.to_vec()
        } else {
            boundary[ends..boundary.len() - ends].to_vec()
        }
    }

    /// Peels piece number `piece` from the gate that ends `boundary`. `None` if it takes more moves
    /// than a piece may have.
    pub fn peel(&mut self, mesh: &Mesh, piece: u32, boundary: &[u32]) -> Option<Peeled> {
        boundary.iter().for_each(|&edge| self.met[mesh.start(edge) as usize] = piece);
        // The loop's other edges, from the one after the gate to the one before it.
        let rim = &mut self.rim;
        rim.clear();
        rim.extend(boundary);
        let mut gate = rim.pop_back()?;
        let room = self.queue.len();
        let mut peeled = Peeled {
            moves: Vec::with_capacity(2 * room),
            gates: Vec::with_capacity(room),
            interior: Vec::new(),
        };
        while peeled.moves.len() < MAX_PIECE_MOVES {
            let ahead = next(gate);
            let back = previous(gate);
            let apex = mesh.start(back);
            let (action, following) = if rim.back() == Some(&back) {
                rim.pop_back();
                (moves::BACK, mesh.twin(ahead))
            } else if rim.front() == Some(&ahead) {
                rim.pop_front();
                (moves::AHEAD, mesh.twin(back))
            } else if std::mem::replace(&mut self.met[apex as usize], piece) != piece {
                peeled.interior.push(apex);
                rim.push_front(mesh.twin(ahead));
                (moves::NEW, mesh.twin(back))
            } else {
                rim.push_front(gate);
                (moves::TURN, rim.pop_back()?)
            };
            peeled.moves.push(action as u8);
            peeled.gates.extend((action != moves::TURN).then_some(gate));
            if action == moves::BACK && rim.front() == Some(&ahead) {
                return Some(peeled);
            }
            gate = following;
        }
        None
    }
}

#[cfg(test)]
mod tests;
