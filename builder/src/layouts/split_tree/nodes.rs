//! Writing a split tree's nodes, children first.
//!
//! A subtree is held back until it would outgrow a page, and is then written as one block, so that
//! a walk through a large tree touches few pages.

use tinpack_core::raw::{Xy, node, width};

use super::{Cost, Labels, Leaves};
use crate::Result;
use crate::support::bits::BitWriter;

/// The size of a page.
const PAGE: u64 = 4096;
/// A tree over more labels than this pads its blocks to keep each within a page.
const PAGED_LABELS: u64 = 1024;

/// The test that a node makes of the query point.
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
    /// A leaf that is not written yet.
    Leaf(Vec<u64>),
    /// A node that is not written yet, and about how many unwritten bytes its subtree has.
    Inner(Cut, Box<[Node; 2]>, u64),
}

/// Takes the tree's bytes.
pub type Emit<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Writes one tree.
pub struct NodeWriter<'a, L: ?Sized = dyn Labels + 'a> {
    emit: Emit<'a>,
    /// What the tree tells apart.
    pub labels: &'a mut L,
    /// The widths of a coordinate and of a label.
    widths: (u32, u32),
    /// Where in the blob offsets count from, as far as that is known.
    in_blob: u64,
    /// The offset of the next byte.
    end: u64,
    cost: Cost,
}

impl<'a, L: Leaves + ?Sized> NodeWriter<'a, L> {
    /// A writer whose offsets count from `in_blob`, and whose first byte has the offset `start`.
    pub fn new(
        emit: Emit<'a>,
        labels: &'a mut L,
        coordinate_bits: u32,
        [in_blob, start]: [u64; 2],
    ) -> Self {
        let widths = (coordinate_bits, width(labels.count().saturating_sub(1)));
        Self { emit, labels, widths, in_blob, end: start, cost: Cost::default() }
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
        let coordinates = match cut {
            Cut::Axis { .. } => 1,
            Cut::Vertex { .. } => 3,
            Cut::Edge(_) => 4,
        };
        let own = u64::from(coordinates * self.widths.0 / 8 + 6);
        let [mut low, mut high] = children;
        if own + self.waiting(&low) + self.waiting(&high) > PAGE {
            for child in
                [&mut low, &mut high].into_iter().filter(|child| matches!(child, Node::Inner(..)))
            {
                *child = Node::Written(self.flush(child)?);
            }
        }
        let waiting = own + self.waiting(&low) + self.waiting(&high);
        Ok(Node::Inner(cut, Box::new([low, high]), waiting))
    }

    fn waiting(&self, node: &Node) -> u64 {
        match node {
            Node::Written(_) => 0,
            Node::Leaf(labels) => 2 + (labels.len() as u64 * u64::from(self.widths.1)).div_ceil(8),
            Node::Inner(.., waiting) => *waiting,
        }
    }

    /// Writes what is left, and returns the root's offset and the worst cost of a point.
    pub fn finish(mut self, root: Node) -> Result<(u64, Cost)> {
        Ok((self.flush(&root)?, self.cost))
    }

    fn flush(&mut self, node: &Node) -> Result<u64> {
        let mut block = Vec::new();
        let mut root = self.put(node, &mut block);
        let room = PAGE - (self.in_blob + self.end) % PAGE;
        if self.labels.count() > PAGED_LABELS && (room + 1..=PAGE).contains(&(block.len() as u64)) {
            block = vec![0; room as usize];
            root = self.put(node, &mut block);
        }
        self.end += block.len() as u64;
        (self.emit)(&block).map(|()| root)
    }

    fn put(&self, subtree: &Node, block: &mut Vec<u8>) -> u64 {
        let (coordinate_bits, label_bits) = self.widths;
        let mut bits = BitWriter::default();
        match subtree {
            Node::Written(offset) => return *offset,
            Node::Leaf(labels) => {
                let count = labels.len() as u64;
                bits.put(node::LEAF | width(count) << 2, 8);
                bits.put(count, width(count));
                labels.iter().for_each(|&label| bits.put(label, label_bits));
            }
            Node::Inner(cut, children, _) => {
                let offsets = children.each_ref().map(|child| self.put(child, block));
                let back = offsets.map(|child| self.end + block.len() as u64 - child);
                let (kind, coordinates) = match cut {
                    Cut::Axis { .. } => (node::AXIS, &[][..]),
                    Cut::Vertex { at, .. } => (node::VERTEX, &at[..]),
                    Cut::Edge(ends) => (node::EDGE, ends.as_flattened()),
                };
                let back_bits = width(back[0] | back[1]);
                bits.put(kind | back_bits << 2, 8);
                back.into_iter().for_each(|distance| bits.put(distance, back_bits));
                coordinates.iter().for_each(|&steps| bits.put(steps as u64, coordinate_bits));
                match *cut {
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
