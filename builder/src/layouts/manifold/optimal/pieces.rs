//! What each piece's record says: its shape, its holes, and where each of its ports leads.
//!
//! A *hole* is a leaf of a piece's tree where another piece hangs. A *port* is a point where the
//! walk or the closure passes from one piece to another. The closure is run once over the whole
//! walk, with the ports numbered as the decoder numbers them.

use tinpack_core::optimal::Class;
use tinpack_core::optimal::raw::{Move, Node, pops};

use super::tree::SpanningTree;
use crate::layouts::manifold::half_edges::HalfEdges;

/// A piece and one of its ports.
pub(super) type Port = (u32, u32);

#[derive(Default)]
pub(super) struct PieceRecord {
    /// The node of [`SpanningTree::cells`] that its subtree hangs from.
    pub anchor: usize,
    /// Its vertices and its faces, by their numbers in the input.
    pub owned: [Vec<u32>; 2],
    /// Its tree in preorder: `true` for a node and `false` for a leaf.
    pub shape: Vec<bool>,
    /// For each hole, the leaves since the one before.
    pub holes: Vec<u32>,
    leaves: u32,
    /// The number of its steps in the walk, plus one for the cut that ends each run of them.
    pub steps: usize,
    /// Where each port leads. One that is never used leads to itself.
    pub ports: Vec<Port>,
}

impl PieceRecord {
    fn leaf(&mut self, is_hole: bool) {
        self.shape.push(false);
        self.leaves += 1;
        if is_hole {
            self.holes.push(std::mem::take(&mut self.leaves) - 1);
        }
    }

    /// Its *sides*, which are runs of ports that lead to consecutive ports of one piece, in falling
    /// order. Each is given as its length and where its first port leads.
    pub fn sides(&self) -> impl Iterator<Item = (usize, Port)> + Clone {
        let sides = self.ports.chunk_by(|a, b| a.0 == b.0 && a.1 == b.1 + 1);
        sides.map(|side| (side.len(), side[0]))
    }
}

/// The record of each piece, and the id in the blob of each node of the tree's cells. `labels`
/// gives the piece of each step.
pub(super) fn describe(
    tree: &SpanningTree,
    labels: &[u32],
    face_of: &[u32],
    vertices: usize,
) -> (Vec<PieceRecord>, Vec<Node>) {
    let mut pieces = Vec::new();
    pieces.resize_with(
        labels.iter().max().map_or(0, |&last| last as usize + 1),
        PieceRecord::default,
    );
    fill_shapes(tree, labels, face_of, vertices, &mut pieces);
    link_ports(tree, labels, &mut pieces);
    let faces = pieces.iter().map(|piece| piece.owned[1].len()).sum::<usize>();
    let mut names = vec![Node(0); vertices + faces];
    for (kind, before, first) in [(0, 0, 1), (1, vertices, 0)] {
        for (&node, id) in pieces.iter().flat_map(|piece| &piece.owned[kind]).zip(first..) {
            names[before + node as usize] = Node::new(id, kind == 1);
        }
    }
    (pieces, names)
}

/// Fills in the shapes, the holes, and what each piece owns.
fn fill_shapes(
    tree: &SpanningTree,
    labels: &[u32],
    face_of: &[u32],
    vertices: usize,
    pieces: &mut [PieceRecord],
) {
    let binary = tree.class == Class::ThreeConnected;
    // For each node on the way down: its piece, and the rank of its next triangle.
    let mut path: Vec<(usize, usize)> = Vec::new();
    for (at, (&(kind, half), &label)) in tree.steps.iter().zip(labels).enumerate() {
        let half = half as usize;
        let label = label as usize;
        let after_hole = at > 0 && labels[at - 1] as usize != label;
        let parent = path.last_mut();
        match (kind, parent) {
            (Move::Down, parent) => {
                let is_root = pieces[label].owned.iter().all(Vec::is_empty);
                if let Some(&mut (parent, _)) = parent.filter(|_| is_root && binary) {
                    pieces[parent].leaf(true);
                }
                let piece = &mut pieces[label];
                let node = tree.cells.destination(half);
                if is_root {
                    piece.anchor = tree.cells.origin(half);
                }
                if !(is_root && binary) {
                    piece.shape.push(true);
                }
                path.push((label, piece.owned[1].len()));
                match node.checked_sub(vertices) {
                    Some(face) => piece.owned[1].push(face as u32),
                    None => piece.owned[0].push(node as u32),
                }
                if !binary {
                    piece.owned[1].extend(&[0; 2][usize::from(label == 0)..]);
                }
            }
            (Move::Stem, _) if binary => pieces[label].leaf(false),
            (Move::Stem, Some((_, face))) => {
                pieces[label].leaf(after_hole);
                pieces[label].owned[1][*face] = face_of[half];
                *face += 1;
            }
            _ => {
                if !binary {
                    pieces[label].leaf(after_hole);
                }
                path.pop();
            }
        }
    }
}

/// Fills in the ports.
fn link_ports(tree: &SpanningTree, labels: &[u32], pieces: &mut [PieceRecord]) {
    fn add(pieces: &mut [PieceRecord], label: u32, to: Option<Port>) -> Port {
        let ports = &mut pieces[label as usize].ports;
        let port = (label, ports.len() as u32);
        ports.push(to.unwrap_or(port));
        port
    }
    fn link(pieces: &mut [PieceRecord], from: Port, to: Port) {
        pieces[from.0 as usize].ports[from.1 as usize] = to;
    }
    // The first step is a run of its own, which only puts vertex 0 at the bottom of the stack.
    let [_, _, floor, start] = [(); 4].map(|()| add(pieces, 0, None));
    pieces[0].steps = 2;
    let mut stack = vec![floor];
    let mut way_out = start;
    let mut at = 1;
    for run in labels[1..].chunk_by(|a, b| a == b) {
        let label = run[0];
        let mut height = 0;
        let way_in = add(pieces, label, Some(way_out));
        link(pieces, way_out, way_in);
        for &(kind, _) in &tree.steps[at..][..run.len()] {
            if kind != Move::Stem {
                height += 1;
                continue;
            }
            for _ in 0..pops(tree.class) {
                if height > 0 {
                    height -= 1;
                } else if let Some(push) = stack.pop() {
                    let pop = add(pieces, label, Some(push));
                    link(pieces, push, pop);
                }
            }
        }
        add(pieces, label, stack.last().copied());
        stack.extend((0..height).map(|_| add(pieces, label, None)));
        way_out = add(pieces, label, None);
        pieces[label as usize].steps += run.len() + 1;
        at += run.len();
    }
    // The last stem is the edge of the first step, so the walk goes on from it to the second.
    let second = (0, start.1 + 1);
    link(pieces, way_out, second);
    link(pieces, second, way_out);
}
