//! The triangles or quadrangles that the stems close, and how they meet.
//!
//! A cell is named by its stem. Its corner 0 is the node that the stem leaves, and each further
//! corner is the next node down the stack, so the corners are numbered clockwise.

use super::directory::Node;
use super::format::{Class, Move, crown, pops};
use super::walk::{Place, Walk};
use crate::Result;
use crate::wire::storage::Window;

/// A corner of a cell, and the cell's edge that leaves it counter-clockwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Corner {
    /// The cell.
    pub stem: Place,
    /// Which corner.
    pub index: u16,
}

impl Corner {
    /// The corner that is `by` further counter-clockwise round the cell.
    pub(super) fn turned(self, by: u16, class: Class) -> Self {
        let index = self.index.checked_sub(by);
        let round = || self.index.wrapping_add(pops(class)).wrapping_add(2).wrapping_sub(by);
        Self { index: index.unwrap_or_else(round), ..self }
    }
}

impl<S: Window> Walk<'_, S> {
    /// The step that put a corner's node on the stack, or for corner 0 the stem.
    fn source(&mut self, corner: Corner) -> Result<Place> {
        (0..corner.index & 3).try_fold(corner.stem, |at, _| self.under(at))
    }

    /// The inverse of `source`: the corner of the cell that pops a step.
    fn corner_of(&mut self, at: Place) -> Result<Corner> {
        if self.step(at)?.0.is(Move::Stem) {
            return Ok(Corner { stem: at, index: 0 });
        }
        let stem = self.closer(at)?;
        let first = self.tables.class == Class::Triangulation || self.under(stem)? == at;
        Ok(Corner { stem, index: if first { 1 } else { 2 } })
    }

    /// The node at a corner, by its one canonical name.
    pub(super) fn node_at(&mut self, corner: Corner) -> Result<Node> {
        let source = self.source(corner)?;
        self.node(source)
    }

    /// The same edge in the cell on its other side, where it runs the other way.
    pub(super) fn twin(&mut self, edge: Corner) -> Result<Corner> {
        let mut back = edge.stem;
        if let Some(index) = edge.index.checked_sub(1) {
            // The edge is the step just before the one at its far end.
            let end = self.source(Corner { index, ..edge })?;
            back = self.before(end)?;
            let (step, _) = self.step(back)?;
            if step.is(Move::Stem) {
                return Ok(Corner { stem: back, index: 0 });
            }
            back.step = step.twin;
        }
        let end = self.after(back)?;
        self.corner_of(end).map(|end| Corner { index: end.index.wrapping_add(1), ..end })
    }

    /// A corner at a node of the tree.
    pub(super) fn corner_at(&mut self, node: Node) -> Result<Corner> {
        let class = self.tables.class;
        if node == Node(0) {
            let stem = Place { piece: 0, step: crown(class).len() as u16 };
            return Ok(Corner { stem, index: pops(class).wrapping_add(1) });
        }
        let down = self.home(node)?;
        let first = self.after(down)?;
        self.corner_of(first)
    }

    /// Whether an edge of a triangulation joins two vertices. Each edge is the way up from one of
    /// its ends or one of that end's two stems.
    pub(super) fn adjacent(&mut self, a: Node, b: Node) -> Result<bool> {
        for (from, to) in [(a, b), (b, a)].into_iter().filter(|&(from, _)| from != Node(0)) {
            let down = self.home(from)?;
            if self.node(down)? == to {
                return Ok(true);
            }
            // The two vertices of the crown have one stem each.
            let (first, stems) = match from.id() {
                id @ ..=2 => (id.wrapping_sub(1), 1),
                id => (id.wrapping_sub(2) << 1, 2),
            };
            for face in first..first.wrapping_add(stems) {
                let stem = self.home(Node::new(face, true))?;
                if self.node_at(Corner { stem, index: 2 })? == to {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether two nodes are opposite corners of a quadrangle. One of the two is then at the stem
    /// or was popped by it, and the walk leaves a node of a binary tree only three times.
    pub(super) fn opposite(&mut self, a: Node, b: Node) -> Result<bool> {
        for (from, to) in [(a, b), (b, a)].into_iter().filter(|&(from, _)| from != Node(0)) {
            let mut arrival = self.home(from)?;
            for _ in 0..3 {
                arrival = self.after(arrival)?;
                let (step, head) = self.step(arrival)?;
                // The nodes of the crown are left fewer times.
                if step.node(head) != from {
                    break;
                }
                let corner = self.corner_of(arrival)?;
                if self.node_at(corner.turned(2, Class::ThreeConnected))? == to {
                    return Ok(true);
                }
                if !step.is(Move::Stem) {
                    arrival.step = step.twin;
                }
                if step.is(Move::Up) {
                    break;
                }
            }
        }
        Ok(false)
    }
}
