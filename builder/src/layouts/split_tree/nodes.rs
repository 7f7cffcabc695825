//! Writing a split tree's nodes, children first.
//!
//! A subtree is held back until it would outgrow a page, and is then written as one block, so that
//! a walk through a large tree touches few pages. There a node shares a block only with the child
//! that has more tiers of blocks below it, which keeps the top of the tree together.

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
    /// A node that is not written yet.
    Inner {
        cut: Cut,
        children: Box<[Node; 2]>,
        /// About how many unwritten bytes its subtree has.
        waiting: u64,
        /// The most written blocks on a walk down from it.
        tier: u32,
    },
}

impl Node {
    /// The tier of a node that is not written yet.
    fn tier(&self) -> Option<u32> {
        if let Self::Inner { tier, .. } = *self { Some(tier) } else { None }
    }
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
        let mut children = Box::new(children);
        let mut tier = children.iter().filter_map(Node::tier).max().unwrap_or(0);
        if self.is_paged() {
            self.flush_below(tier, &mut children)?;
        }
        if own + self.waiting(&children[0]) + self.waiting(&children[1]) > PAGE {
            tier += 1;
            self.flush_below(tier, &mut children)?;
        }
        let waiting = own + self.waiting(&children[0]) + self.waiting(&children[1]);
        Ok(Node::Inner { cut, children, waiting, tier })
    }

    fn is_paged(&self) -> bool {
        self.labels.count() > PAGED_LABELS
    }

    /// Writes those of `children` that are in a tier below this one.
    fn flush_below(&mut self, tier: u32, children: &mut [Node; 2]) -> Result<()> {
        for child in children.iter_mut().filter(|it| it.tier().is_some_and(|own| own < tier)) {
            *child = Node::Written(self.flush(child)?);
        }
        Ok(())
    }

    fn waiting(&self, node: &Node) -> u64 {
        match node {
            Node::Written(_) => 0,
            Node::Leaf(labels) => 2 + (labels.len() as u64 * u64::from(self.widths.1)).div_ceil(8),
            Node::Inner { waiting, .. } => *waiting,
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
        if self.is_paged() && (room + 1..=PAGE).contains(&(block.len() as u64)) {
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
            Node::Inner { cut, children, .. } => {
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

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use tinpack_core::raw::SplitTree;

    use super::*;

    const LABELS: u64 = 40_000;

    struct Strips;

    impl Leaves for Strips {
        fn count(&self) -> u64 {
            LABELS
        }

        fn cost(&mut self, _: &[u64]) -> Result<Cost> {
            Ok(Cost::default())
        }
    }

    /// A lopsided tree, in which each label is the x of its points.
    fn subtree(writer: &mut NodeWriter<'_, Strips>, Range { start, end }: Range<u64>) -> Node {
        if end - start == 1 {
            return writer.leaf(vec![start], 0).unwrap();
        }
        let at = start + (2 * (end - start)).div_ceil(5);
        let children = [subtree(writer, start..at), subtree(writer, at..end)];
        writer.inner(Cut::Axis { axis: 0, at: at as i64 }, children, 0).unwrap()
    }

    #[test]
    fn a_walk_through_a_tree_of_a_hundred_pages_touches_two() {
        let mut bytes = Vec::new();
        let mut emit = |block: &[u8]| {
            bytes.extend_from_slice(block);
            Ok(())
        };
        let mut strips = Strips;
        let mut writer = NodeWriter::new(&mut emit, &mut strips, 16, [0; 2]);
        let root = subtree(&mut writer, 0..LABELS);
        let (root, _) = writer.finish(root).unwrap();
        assert!(bytes.len() as u64 > 80 * PAGE);
        bytes.extend([0; 16]);
        let tree = SplitTree { bytes: &bytes[..], root, coordinate_bits: 16, label_bits: 16 };
        for label in 0..LABELS {
            let mut pages = vec![root / PAGE];
            let mut step = tree.branches(root, [[label as i64, 0]; 2]).unwrap();
            while let Some(child) = step.0[0].or(step.0[1]) {
                pages.push(child / PAGE);
                step = tree.branches(child, [[label as i64, 0]; 2]).unwrap();
            }
            pages.dedup();
            assert!(pages.len() <= 2, "{pages:?}");
            assert_eq!(Vec::from_iter(step.1), [label]);
        }
    }
}
