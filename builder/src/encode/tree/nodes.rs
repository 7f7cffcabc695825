//! Writing a split tree's nodes, children first.
//!
//! Nodes are held back and written several levels at a time, so that a walk through a large tree
//! touches few pages.

use tinpack_core::raw::{Xy, node, width};

use super::{Cost, Labels};
use crate::Result;
use crate::encode::BitWriter;

/// The levels that are written together.
const BLOCK_LEVELS: u32 = 7;

/// A node's question.
#[derive(Clone, Copy)]
pub enum Cut {
    /// Is the point below `at` on `axis`?
    Axis { axis: usize, at: i64 },
    /// Does it sort before this vertex? If it is the vertex, `label` holds it.
    Vertex { at: Xy, label: u64 },
    /// Is it left of this edge, or on it?
    Edge([Xy; 2]),
}

/// A finished subtree.
pub enum Node {
    /// It is written, and its root is at this offset.
    Written(u64),
    /// A leaf that waits for its block.
    Leaf(Vec<u64>),
    /// A node that waits for its block.
    Inner(Cut, Box<[Node; 2]>),
}

/// Takes the tree's bytes.
pub type Emit<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Writes one tree.
pub struct NodeWriter<'a> {
    emit: Emit<'a>,
    /// What the tree tells apart.
    pub labels: &'a mut dyn Labels,
    /// The widths of a coordinate and of a label.
    widths: (u32, u32),
    /// The offset of the next byte.
    end: u64,
    cost: Cost,
}

impl<'a> NodeWriter<'a> {
    /// A writer whose first byte has the offset `start`.
    pub fn new(
        emit: Emit<'a>,
        labels: &'a mut dyn Labels,
        coordinate_bits: u32,
        start: u64,
    ) -> Self {
        let widths = (coordinate_bits, width(labels.count().saturating_sub(1)));
        Self { emit, labels, widths, end: start, cost: Cost::default() }
    }

    fn charge(&mut self, labels: &[u64], depth: u32) -> Result<()> {
        let cost = self.labels.cost(labels)?;
        self.cost.comparisons = self.cost.comparisons.max(cost.comparisons.saturating_add(depth));
        self.cost.pieces = self.cost.pieces.max(cost.pieces);
        Ok(())
    }

    /// A leaf below `depth` nodes.
    pub fn leaf(&mut self, labels: Vec<u64>, depth: u32) -> Result<Node> {
        self.charge(&labels, depth)?;
        Ok(Node::Leaf(labels))
    }

    /// A node below `depth` others, with its low and its high child.
    pub fn inner(&mut self, cut: Cut, children: [Node; 2], depth: u32) -> Result<Node> {
        if let Cut::Vertex { label, .. } = cut {
            self.charge(&[label], depth + 1)?;
        }
        let node = Node::Inner(cut, Box::new(children));
        if depth.is_multiple_of(BLOCK_LEVELS) {
            self.flush(node).map(Node::Written)
        } else {
            Ok(node)
        }
    }

    /// Writes what is left, and returns the root's offset and the worst cost of a point.
    pub fn finish(mut self, root: Node) -> Result<(u64, Cost)> {
        Ok((self.flush(root)?, self.cost))
    }

    fn flush(&mut self, node: Node) -> Result<u64> {
        let mut block = Vec::new();
        let root = self.put(node, &mut block);
        self.end += block.len() as u64;
        (self.emit)(&block).map(|()| root)
    }

    fn put(&self, subtree: Node, block: &mut Vec<u8>) -> u64 {
        let (coordinate_bits, label_bits) = self.widths;
        let mut bits = BitWriter::default();
        match subtree {
            Node::Written(offset) => return offset,
            Node::Leaf(labels) => {
                let count = labels.len() as u64;
                bits.put(node::LEAF | width(count) << 2, 8);
                bits.put(count, width(count));
                labels.into_iter().for_each(|label| bits.put(label, label_bits));
            }
            Node::Inner(cut, children) => {
                let offsets = children.map(|child| self.put(child, block));
                let back = offsets.map(|child| self.end + block.len() as u64 - child);
                let (kind, coordinates) = match &cut {
                    Cut::Axis { .. } => (node::AXIS, &[][..]),
                    Cut::Vertex { at, .. } => (node::VERTEX, &at[..]),
                    Cut::Edge(ends) => (node::EDGE, ends.as_flattened()),
                };
                let back_bits = width(back[0] | back[1]);
                bits.put(kind | back_bits << 2, 8);
                back.into_iter().for_each(|distance| bits.put(distance, back_bits));
                coordinates.iter().for_each(|&steps| bits.put(steps as u64, coordinate_bits));
                match cut {
                    Cut::Axis { axis, at } => {
                        bits.put((at as u64) << 1 | axis as u64, coordinate_bits + 1)
                    }
                    Cut::Vertex { label, .. } => bits.put(label, label_bits),
                    Cut::Edge(_) => {}
                }
            }
        }
        let offset = self.end + block.len() as u64;
        bits.finish(block);
        offset
    }
}
