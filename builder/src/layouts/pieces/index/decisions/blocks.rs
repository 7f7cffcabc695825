//! Writing a decision tree as blocks, children first. Each block has its own small tables of points
//! and triangles, so that a node takes a few short numbers.

use std::collections::HashMap;
use std::hash::Hash;

use tinpack_core::raw::{BlockHead, INDEX_BITS, Spot, Xy, minus, width};
use zerocopy::IntoBytes;

use super::{Line, Triangle};
use crate::Result;
use crate::layouts::split_tree::Emit;
use crate::support::bits::BitWriter;
use crate::support::geometry::bounds_of;

/// The most nodes in a block.
const BLOCK_NODES: usize = 700;

/// A subtree that is in the blob.
#[derive(Clone, Copy, Default)]
pub struct Written {
    /// The offset of its top block.
    pub root: u64,
    /// The most nodes on a path.
    pub depth: u32,
    /// The leaves that leave their points to the split tree.
    pub undecided: u64,
}

/// A finished subtree.
pub enum Subtree {
    /// A leaf without a triangle.
    Outside,
    /// A leaf that leaves its points to the split tree.
    Undecided,
    /// A leaf within a triangle.
    Triangle(Triangle),
    /// It is written.
    Written(Written),
    /// A line with its left and its right child, and how many nodes of its subtree are not written
    /// yet.
    Node(Line, Box<[Subtree; 2]>, usize),
}

impl Subtree {
    /// The node over two children.
    pub fn node(line: Line, children: [Self; 2]) -> Self {
        let waiting = 1 + children[0].waiting() + children[1].waiting();
        Self::Node(line, Box::new(children), waiting)
    }

    fn waiting(&self) -> usize {
        if let Self::Node(.., waiting) = self { *waiting } else { 0 }
    }
}

/// Values in the order that they first came, each once.
struct Numbered<T> {
    values: Vec<T>,
    numbers: HashMap<T, u32>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { values: Vec::new(), numbers: HashMap::new() }
    }
}

impl<T: Copy + Eq + Hash> Numbered<T> {
    fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }
}

/// One of a block's pieces, and a number within it.
type Place = [u32; 2];
/// A child: which table it is in, and its number there. Table 0 has the outside and the undecided
/// leaf, 1 the links to other blocks, 2 the triangles and 3 the nodes.
type Child = (usize, u32);

/// The tables of one block. Equal subtrees become one.
#[derive(Default)]
struct BlockDraft {
    nodes: Numbered<(Line, [Child; 2])>,
    points: Numbered<(Xy, Place)>,
    triangles: Numbered<([u32; 3], Place)>,
    pieces: Numbered<u64>,
    links: Numbered<u64>,
    undecided: u64,
}

impl BlockDraft {
    fn place(&mut self, spot: Spot) -> Place {
        [self.pieces.number(spot.0 >> INDEX_BITS), spot.index()]
    }

    /// Takes in a subtree, and returns its child and its depth.
    fn add(&mut self, subtree: &Subtree) -> (Child, u32) {
        match subtree {
            Subtree::Outside => ((0, 0), 0),
            Subtree::Undecided => {
                self.undecided += 1;
                ((0, 1), 0)
            }
            Subtree::Written(written) => {
                self.undecided += written.undecided;
                ((1, self.links.number(written.root)), written.depth)
            }
            Subtree::Triangle(triangle) => {
                let face = Spot(triangle.spot);
                let corners = [0, 1, 2].map(|corner| {
                    let place = self.place(Spot::new(face.zone(), triangle.keys[corner]));
                    self.points.number((triangle.corners[corner], place))
                });
                let place = self.place(face);
                ((2, self.triangles.number((corners, place))), 0)
            }
            Subtree::Node(line, children, _) => {
                let [(left, one), (right, other)] =
                    children.each_ref().map(|child| self.add(child));
                ((3, self.nodes.number((*line, [left, right]))), 1 + one.max(other))
            }
        }
    }

    /// The numbers of the two points of each node. A line shares them with triangles where it can.
    fn lines(&mut self) -> Vec<[u32; 2]> {
        let corners: HashMap<Xy, u32> =
            self.points.values.iter().map(|point| point.0).zip(0..).collect();
        let mut number =
            |at: Xy| corners.get(&at).copied().unwrap_or_else(|| self.points.number((at, [0; 2])));
        self.nodes.values.iter().map(|(line, _)| line.map(&mut number)).collect()
    }

    fn bytes(mut self) -> Vec<u8> {
        let lines = self.lines();
        let points = &self.points.values;
        let [min, max] = if points.is_empty() {
            [[0; 2]; 2]
        } else {
            bounds_of(points.iter().map(|point| point.0))
        };
        let places = points
            .iter()
            .map(|point| point.1)
            .chain(self.triangles.values.iter().map(|face| face.1));
        let widest = |values: &[u64]| width(values.iter().copied().max().unwrap_or(0)) as u8;
        let count = |count: usize| (count as u16).into();
        let head = BlockHead {
            origin: min.map(|steps| (steps as u64).into()),
            nodes: count(lines.len()),
            points: count(points.len()),
            triangles: count(self.triangles.values.len()),
            pieces: count(self.pieces.values.len()),
            links: count(self.links.values.len()),
            coordinate_bits: minus(max, min).map(|steps| width(steps as u64) as u8),
            index_bits: width(places.map(|[_, index]| index).max().unwrap_or(0).into()) as u8,
            piece_bits: widest(&self.pieces.values),
            link_bits: widest(&self.links.values),
        };
        let [point_bits, child_bits, piece_bits] = head.number_bits();
        let [links, triangles, nodes, _] = head.children();
        let put_place = |bits: &mut BitWriter, [piece, index]: Place| {
            bits.put(piece, piece_bits);
            bits.put(index, head.index_bits.into());
        };
        let mut bits = BitWriter::default();
        for (line, (_, children)) in lines.iter().zip(&self.nodes.values) {
            line.iter().for_each(|&point| bits.put(point, point_bits));
            for &(table, number) in children {
                bits.put([0, links, triangles, nodes][table] + number, child_bits);
            }
        }
        for &(at, place) in points {
            (0..2).for_each(|axis| {
                bits.put((at[axis] - min[axis]) as u64, head.coordinate_bits[axis].into())
            });
            put_place(&mut bits, place);
        }
        for &(corners, place) in &self.triangles.values {
            corners.iter().for_each(|&point| bits.put(point, point_bits));
            put_place(&mut bits, place);
        }
        self.pieces.values.iter().for_each(|&piece| bits.put(piece, head.piece_bits.into()));
        self.links.values.iter().for_each(|&link| bits.put(link, head.link_bits.into()));
        let mut bytes = head.as_bytes().to_vec();
        bits.finish(&mut bytes);
        bytes
    }
}

/// Writes one tree.
pub struct BlockWriter<'a> {
    /// The offset of the next byte.
    end: u64,
    emit: Emit<'a>,
}

impl<'a> BlockWriter<'a> {
    /// A writer whose first byte has the offset `start`.
    pub fn new(start: u64, emit: Emit<'a>) -> Self {
        Self { end: start, emit }
    }

    fn write(&mut self, subtree: &Subtree) -> Result<Written> {
        let mut draft = BlockDraft::default();
        let (_, depth) = draft.add(subtree);
        let written = Written { root: self.end, depth, undecided: draft.undecided };
        let bytes = draft.bytes();
        self.end += bytes.len() as u64;
        (self.emit)(&bytes).map(|()| written)
    }

    /// Writes the lower parts of a subtree, until what is left fits a block.
    pub fn trim(&mut self, subtree: Subtree) -> Result<Subtree> {
        match subtree {
            Subtree::Node(line, children, waiting) if waiting > BLOCK_NODES => {
                let [left, right] = *children;
                let mut children = [self.trim(left)?, self.trim(right)?];
                if children[0].waiting() + children[1].waiting() >= BLOCK_NODES {
                    for child in
                        children.iter_mut().filter(|child| child.waiting() > BLOCK_NODES / 8)
                    {
                        *child = Subtree::Written(self.write(child)?);
                    }
                }
                Ok(Subtree::node(line, children))
            }
            small => Ok(small),
        }
    }

    /// Writes the top of the tree, which has been trimmed.
    pub fn finish(mut self, top: Subtree) -> Result<Written> {
        self.write(&top)
    }
}
