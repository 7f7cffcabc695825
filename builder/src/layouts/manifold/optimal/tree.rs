//! The walk round the spanning tree of a map, and the cutting of that tree into pieces.

use tinpack_core::optimal::Class;
use tinpack_core::optimal::raw::{Move, crown};

use super::shelling::Favours;
use super::{quadrangulation, triangulation};
use crate::layouts::manifold::half_edges::{HalfEdges, Linked};

/// A map that has been opened into its tree.
pub(super) struct SpanningTree {
    pub class: Class,
    /// The triangulation or the quadrangulation.
    pub cells: Linked,
    /// The steps of the walk round the tree, each with its half-edge. They include those of the
    /// *crown*: piece 0, at the root, whose steps are the same in every tree of the class.
    pub steps: Vec<(Move, u32)>,
}

impl SpanningTree {
    /// Opens a map at half-edge 0, in linear time, given a Schnyder wood with that root. It
    /// succeeds for every map of the class.
    pub fn open(
        class: Class,
        map: Linked,
        wood: &[Favours],
        face_of: &[u32],
        counts: [usize; 2],
    ) -> Option<Self> {
        let (stems, cells) = if class == Class::Triangulation {
            (triangulation::stems(&map, wood, 0), map)
        } else {
            let quads = quadrangulation::quadrangulate(&map, face_of, counts[0]);
            (quadrangulation::stems(&map, &quads, wood, 0)?, quads)
        };
        let last = cells.previous(0);
        let mut along = cells.twin(last);
        let mut steps = vec![(Move::Down, along as u32)];
        let mut walked = vec![false; cells.len()];
        while along != cells.twin(last) || steps.len() == 1 {
            let half = cells.next(along);
            let twin = cells.twin(half);
            along = if stems[half] || stems[twin] { twin } else { half };
            if stems[half] {
                steps.push((Move::Stem, half as u32));
            } else if !stems[twin] {
                walked[half] = true;
                steps.push((if walked[twin] { Move::Up } else { Move::Down }, half as u32));
            }
        }
        let nodes = if class == Class::Triangulation { counts[0] } else { counts[0] + counts[1] };
        let spans = steps.iter().filter(|step| step.0 == Move::Down).count() + 1 == nodes;
        spans.then_some(Self { class, cells, steps })
    }

    /// Cuts the tree into the fewest pieces of at most `most` nodes, and returns the piece of each
    /// step. Pieces are numbered in the order that the walk first enters them, starting with the
    /// crown's.
    ///
    /// In a triangulation's tree, a node's two stems part its children into three lists. It is cut
    /// as the 4-ary tree that is encoded, in which a node points to the first child of each list
    /// and to its own next sibling. So even the children of one node can be spread over many
    /// pieces.
    pub fn cut(&self, most: usize) -> Vec<u32> {
        let crown = crown(self.class);
        let hole = crown.iter().rposition(|&kind| kind == Move::Cut).unwrap_or(0);
        let inner = hole - 1..self.steps.len() - (crown.len() - hole - 1);
        let lists = self.class == Class::Triangulation;

        // From the leaves up, a node that is over the limit sheds its largest subtrees.
        let mut starts = vec![false; self.steps.len()];
        let mut subtrees = vec![(0, 0)];
        for at in inner.clone().rev() {
            match self.steps[at].0 {
                Move::Down => {
                    let first = subtrees.len() - if lists { 4 } else { 2 };
                    subtrees[first..].sort_unstable();
                    let mut size = 1;
                    for (nodes, root) in subtrees.drain(first..) {
                        if size + nodes <= most {
                            size += nodes;
                        } else {
                            starts[root] = true;
                        }
                    }
                    subtrees.push((size, at));
                }
                Move::Up if !lists => {}
                _ => subtrees.push((0, 0)),
            }
        }
        starts[inner.start] = true;

        let mut pieces = vec![0; self.steps.len()];
        let mut count = 0;
        let mut path = vec![0];
        for at in inner {
            let parent = path[path.len() - 1];
            pieces[at] = match self.steps[at].0 {
                Move::Down if starts[at] => {
                    count += 1;
                    count
                }
                Move::Down if lists => pieces[at - 1],
                _ => parent,
            };
            match self.steps[at].0 {
                Move::Down => path.push(pieces[at]),
                Move::Up => path.truncate(path.len() - 1),
                _ => {}
            }
        }
        pieces
    }
}
