//! The search tree, which lives in the pairs' bits. It cuts the plane into convex cells, and each
//! cell's leaf has everything that meets the cell.
//!
//! ```text
//! leaves | pairs | slot * leaves | the leaves' overflows | zeros | the description, backwards
//! slot t:  cut of node t | from | to | leaves on its low side | first pair of leaf t | ...
//!          ... first id | overflow | reach
//! ```
//!
//! Nodes are numbered in preorder, and leaves from the low side to the high one.

use core::cmp::Ordering;

use super::records::Records;
use crate::geometry::predicates::{Probe, Xy};
use crate::geometry::rim::Rim;
use crate::wire::bits::width;
use crate::wire::storage::Window;
use crate::{Error, Part, Result};

/// Up to this many records are one leaf with no tree.
pub const FEW: u32 = 256;
/// The most cuts above a leaf.
pub const MAX_DEPTH: usize = 48;
/// The width of a leaf's reach.
pub const REACH_BITS: u32 = 6;
/// The reach of a leaf that may lie anywhere.
pub const ANYWHERE: u32 = 62;

pub(super) const DAMAGED: Error = Error::Corrupt(Part::Index);

/// A line that splits a cell. Points on it belong to the low side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cut {
    /// The axis, and the value along it.
    Across(usize, i64),
    /// The line through two points, the first of which sorts before the second. Its left is high.
    Along(Xy, Xy),
}

impl Cut {
    /// `Greater` on the high side and `Equal` on the line.
    #[inline]
    pub fn side(&self, probe: &Probe) -> Ordering {
        match self {
            Self::Across(axis, at) => compare(probe, *axis, *at),
            Self::Along(a, b) => probe.side(a, b).cmp(&0),
        }
    }
}

/// How a point compares with a value along an axis.
#[inline(always)]
pub(super) fn compare(probe: &Probe, axis: usize, at: i64) -> Ordering {
    (probe.point.cell[axis & 1], probe.point.rest[axis & 1]).cmp(&(at, 0))
}

/// The centroid of a triangle. The leaf whose cell holds it is the triangle's *home*.
#[inline]
pub fn centroid([a, b, c]: &[Xy; 3]) -> Probe {
    let third = |axis: usize| {
        let sum = b[axis].wrapping_sub(a[axis]).wrapping_add(c[axis].wrapping_sub(a[axis]));
        (a[axis].wrapping_add(sum.div_euclid(3)), sum.rem_euclid(3) as u32)
    };
    Probe { point: crate::Point::new([third(0), third(1)]), per_step: 3 }
}

/// The widths of a slot's fields.
#[derive(Clone, Copy)]
pub struct Widths {
    /// The width of a pair's number, and of the counts of pairs and leaves at the start of the
    /// tree.
    pub pair: u32,
    /// The width of a point of a cut: its record's place, doubled and with its end added for a
    /// segment.
    pub point: u32,
    /// The width of a count of leaves in a slot.
    pub leaves: u32,
    /// The width of a triangle's or a region's id.
    pub id: u32,
}

impl Widths {
    /// For this many records and leaves.
    pub fn new(records: u32, segments: bool, leaves: u32) -> Self {
        let place = width(records.into());
        Self {
            pair: place.saturating_sub(1),
            point: place.wrapping_add(segments.into()),
            leaves: width(leaves.into()),
            id: if segments { 0 } else { place.wrapping_add(2) },
        }
    }

    fn node(&self) -> u32 {
        (self.point << 1).wrapping_add(self.leaves).wrapping_add(2)
    }

    /// The pairs that a slot takes.
    pub fn slot_bits(&self) -> u32 {
        self.node().wrapping_add(self.pair << 1).wrapping_add(self.id).wrapping_add(REACH_BITS)
    }

    /// The pair at which a slot starts.
    pub fn slot(&self, number: u32) -> u32 {
        self.slot_bits().wrapping_mul(number).wrapping_add(self.pair << 1)
    }
}

/// A node, or a leaf if it has only one under it.
#[derive(Clone, Copy, Default)]
pub struct Branch {
    /// Its number among the nodes.
    pub node: u32,
    /// The first leaf under it.
    pub first: u32,
    /// How many leaves are under it.
    pub leaves: u32,
}

/// Where a leaf is.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Its first record.
    pub start: u32,
    /// How many records it owns.
    pub own: u32,
    /// The pair at which its code goes on once its order is used up.
    pub overflow: u32,
    /// Its points are less than 2^reach steps outside the box of its own records' first points.
    pub reach: u32,
}

/// The tree of an array.
#[derive(Clone, Copy)]
pub struct Tree<S> {
    /// The array.
    pub records: Records<S>,
    /// The number of leaves.
    pub leaves: u32,
    /// The pairs that belong to leaves. The records after those carry nothing.
    pub pairs: u32,
    /// The widths of the fields.
    pub widths: Widths,
    /// The pair at which the first overflow starts.
    pub end: u32,
}

impl<S: Window> Tree<S> {
    /// `flags` pairs come before the overflow of an array that has no tree.
    pub(super) fn open(records: Records<S>, flags: u32) -> Result<Self> {
        let mut widths = Widths::new(records.count, records.segments, 1);
        if records.count <= FEW {
            return Ok(Self { records, leaves: 1, pairs: records.count / 2, widths, end: flags });
        }
        let [leaves, pairs] = [0, widths.pair].map(|first| records.swaps(first, widths.pair));
        widths = Widths::new(records.count, records.segments, leaves);
        let slots = u64::from(widths.slot_bits()) * u64::from(leaves);
        if leaves == 0 || pairs > records.count / 2 || slots > pairs.into() {
            return Err(DAMAGED);
        }
        Ok(Self { records, leaves, pairs, widths, end: widths.slot(leaves) })
    }

    /// The root.
    pub fn root(&self) -> Branch {
        Branch { node: 0, first: 0, leaves: self.leaves }
    }

    /// The index of the record at a place.
    #[inline]
    pub fn index(&self, place: u32) -> u32 {
        place ^ u32::from(place / 2 < self.pairs && self.records.swapped(place / 2))
    }

    /// Reads one of the two points of a node's cut, as its record's index, doubled, plus its end.
    fn end(&self, node: u32, second: bool) -> u32 {
        let skipped = if second { self.widths.point } else { 0 }.wrapping_add(2);
        let number =
            self.records.swaps(self.widths.slot(node).wrapping_add(skipped), self.widths.point);
        let ends = u32::from(self.records.segments);
        self.index(number >> ends) << 1 | number & ends
    }

    fn point(&self, end: u32) -> Xy {
        self.records.key(end >> 1)[(end & 1) as usize]
    }

    /// A node's cut.
    pub fn cut(&self, node: u32) -> Cut {
        let from = self.point(self.end(node, false));
        match self.records.swaps(self.widths.slot(node), 2) {
            axis @ (0 | 1) => Cut::Across(axis as usize, from[axis as usize]),
            _ => Cut::Along(from, self.point(self.end(node, true))),
        }
    }

    /// A node's low and high children.
    pub fn children(&self, Branch { node, first, leaves }: Branch) -> Result<[Branch; 2]> {
        let at = self.widths.slot(node).wrapping_add(2).wrapping_add(self.widths.point << 1);
        let low = self.records.swaps(at, self.widths.leaves);
        let high = leaves.checked_sub(low).filter(|&high| low > 0 && high > 0).ok_or(DAMAGED)?;
        Ok([
            Branch { node: node.wrapping_add(1), first, leaves: low },
            Branch { node: node.wrapping_add(low), first: first.wrapping_add(low), leaves: high },
        ])
    }

    /// Goes down to a leaf. `high` is given each node and its high child, and says which way.
    #[inline(always)]
    fn descend(&self, mut high: impl FnMut(u32, &Branch) -> bool) -> Result<u32> {
        let mut branch = self.root();
        for _ in 0..=MAX_DEPTH {
            if branch.leaves == 1 {
                return Ok(branch.first);
            }
            let children = self.children(branch)?;
            branch = children[usize::from(high(branch.node, &children[1]))];
        }
        Err(DAMAGED)
    }

    /// The leaf whose cell holds a point.
    pub(super) fn leaf_at(&self, probe: &Probe) -> Result<u32> {
        self.descend(|node, _| self.cut(node).side(probe).is_gt())
    }

    /// The first leaf from `from` on that the surroundings of a point may meet, and where to look
    /// for the next.
    pub(super) fn leaf_near(&self, rim: &Rim, from: u32) -> Result<(u32, Option<u32>)> {
        let mut next = None;
        let leaf = self.descend(|node, upper| {
            let cut = self.cut(node);
            let is_above = |corner: usize| cut.side(&rim.corner(corner)).is_gt();
            let above = (0..4).fold(0u8, |count, at| count.wrapping_add(is_above(at).into()));
            let high = from >= upper.first || above == 4;
            if !high && above > 0 {
                next = Some(upper.first);
            }
            high
        })?;
        Ok((leaf, next))
    }

    /// A leaf's cell.
    pub fn cell(&self, leaf: u32) -> Result<Cell> {
        let mut cell = Cell { bounds: [[i64::MIN; 2], [i64::MAX; 2]], slanted: Default::default() };
        self.descend(|node, upper| {
            let high = leaf >= upper.first;
            match self.cut(node) {
                Cut::Across(axis, at) => {
                    let [[min_x, min_y], [max_x, max_y]] = &mut cell.bounds;
                    let (min, max) = if axis == 0 { (min_x, max_x) } else { (min_y, max_y) };
                    if high { *min = at.max(*min) } else { *max = at.min(*max) }
                }
                Cut::Along(..) => {
                    _ = cell.slanted.push((high, [false, true].map(|it| self.end(node, it))))
                }
            }
            high
        })?;
        Ok(cell)
    }

    /// Whether a cell holds a point.
    pub fn holds(&self, Cell { bounds: [min, max], slanted }: &Cell, probe: &Probe) -> bool {
        let between = |axis: usize| {
            compare(probe, axis, min[axis]).is_gt() && compare(probe, axis, max[axis]).is_le()
        };
        let keeps_to = |&(high, ends): &(bool, [u32; 2])| {
            let [a, b] = ends.map(|end| self.point(end));
            (probe.side(&a, &b) > 0) == high
        };
        between(0) && between(1) && slanted.iter().all(keeps_to)
    }

    /// The first of the ids that a leaf gives out.
    pub fn first_id(&self, leaf: u32) -> u32 {
        let at = self.widths.slot(leaf).wrapping_add(self.widths.node());
        let bits = if self.records.count <= FEW { 0 } else { self.widths.id };
        self.records.swaps(at.wrapping_add(self.widths.pair), bits)
    }

    /// Where a leaf is.
    pub fn entry(&self, leaf: u32) -> Result<Entry> {
        let Self { records, widths, .. } = self;
        if records.count <= FEW {
            let own = self.pairs << 1;
            return Ok(Entry { start: 0, own, overflow: self.end, reach: ANYWHERE });
        }
        let at = |leaf: u32| widths.slot(leaf).wrapping_add(widths.node());
        let first_pair = |leaf| {
            if leaf < self.leaves { records.swaps(at(leaf), widths.pair) } else { self.pairs }
        };
        let (start, end) = (first_pair(leaf), first_pair(leaf.wrapping_add(1)));
        let rest = at(leaf).wrapping_add(widths.pair).wrapping_add(widths.id);
        Ok(Entry {
            start: start << 1,
            own: end.checked_sub(start).filter(|_| end <= self.pairs).ok_or(DAMAGED)? << 1,
            overflow: records.swaps(rest, widths.pair),
            reach: records.swaps(rest.wrapping_add(widths.pair), REACH_BITS),
        })
    }
}

/// A leaf's part of the plane.
pub struct Cell {
    /// The box that the cuts along the axes leave. It excludes its least sides and includes its
    /// greatest.
    pub bounds: [Xy; 2],
    /// For each other cut: whether the cell is on its high side, and its points.
    slanted: heapless::Vec<(bool, [u32; 2]), { MAX_DEPTH + 1 }>,
}
