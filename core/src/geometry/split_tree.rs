//! The decision tree that narrows a point down to a few labels: zones at the top of a blob, and
//! pieces inside a crowded zone.
//!
//! It cuts along the axes while boxes can be told apart, and then at mesh vertices and along mesh
//! edges, as Preparata's trapezoid method does. Nodes start on a byte, and children lie before
//! their parent.
//!
//! ```text
//! every node   kind:2  w:6
//! leaf         count:w  label * count
//! the others   low:w  high:w          distances back, in bytes
//!   axis       axis:1  cut            low if the point is below the cut
//!   vertex     x  y  label            low if it sorts before (x, y); the label if it is (x, y)
//!   edge       x0  y0  x1  y1         low if it is left of the edge or on it
//! ```

use core::hint::select_unpredictable;

use super::predicates::{Probe, Xy, area};
use crate::wire::bits::{Bits, mask, mask_wide};
use crate::wire::storage::Window;
use crate::{Error, Part, Result};

/// The kinds of node.
pub mod node {
    /// A list of labels.
    pub const LEAF: u32 = 0;
    /// A cut along an axis.
    pub const AXIS: u32 = 1;
    /// A cut at a vertex, by x and then y.
    pub const VERTEX: u32 = 2;
    /// A cut along an edge.
    pub const EDGE: u32 = 3;
}

/// No tree is deeper.
pub const MAX_DEPTH: u32 = 1024;

/// A tree in a blob.
#[derive(Clone, Copy)]
pub struct SplitTree<S> {
    /// The bytes that `root` counts from.
    pub bytes: S,
    /// The root's offset.
    pub root: u64,
    /// The width of a coordinate.
    pub coordinate_bits: u8,
    /// The width of a label.
    pub label_bits: u8,
}

/// The labels at the end of a walk.
#[derive(Clone, Copy)]
pub struct Leaf<S> {
    bits: Bits<S>,
    left: u32,
    label_bits: u8,
}

impl<S> Leaf<S> {
    /// The one label at `bits`.
    #[inline(always)]
    pub(crate) fn single(bits: Bits<S>, label_bits: u8) -> Self {
        Self { bits, left: 1, label_bits }
    }
}

impl<S: Window> Leaf<S> {
    /// Whether two walks of one tree ended at the same node.
    #[inline(always)]
    pub(crate) fn is(&self, other: &Self) -> bool {
        self.bits.size() == other.bits.size()
    }
}

impl<S: Window> Iterator for Leaf<S> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        self.left = self.left.checked_sub(1)?;
        Some(self.bits.take_wide(self.label_bits.into()))
    }
}

impl<S: Window> SplitTree<S> {
    /// Walks to the leaf for a point within the grid, and adds its comparisons to `steps`.
    #[cfg_attr(target_pointer_width = "64", inline(always))]
    #[cfg_attr(not(target_pointer_width = "64"), inline(never))]
    pub fn descend(&self, probe: &Probe, steps: &mut u32) -> Result<Leaf<S>> {
        let cell = &probe.point.cell;
        let rest = &probe.point.rest;
        let width = u32::from(self.coordinate_bits);
        let label_bits = self.label_bits;
        let mut at = self.root;
        for depth in 0..MAX_DEPTH {
            let bytes = self.bytes.tail(at);
            let head = if cfg!(target_pointer_width = "64") {
                // Written this way, the bounds check is a predictable branch and does not delay the
                // load.
                let word =
                    self.bytes.mapped().and_then(|all| all.get(at as usize..)?.first_chunk());
                word.map_or_else(|| u64::from_le(bytes.load(0)), |word| u64::from_le_bytes(*word))
            } else {
                u32::from_le(bytes.load(0)).into()
            };
            let kind = head as u32 & 3;
            let w = head as u32 >> 2 & 63;
            if cfg!(target_pointer_width = "64") && kind == node::AXIS && 2 * w + width < 56 {
                // The usual node lies within one word, and is followed without a branch.
                let (low, high) = (head >> 8, head >> 8 >> w);
                let cut = high >> w & mask_wide(width + 1);
                let above =
                    select_unpredictable(cut & 1 == 0, cell[0], cell[1]) >= (cut >> 1) as i64;
                at = at.wrapping_sub(select_unpredictable(above, high, low) & mask_wide(w));
                continue;
            }
            if !cfg!(target_pointer_width = "64") && kind == node::AXIS && w <= 12 && width < 32 {
                // On a microcontroller, one word has the distances and another the cut.
                let cut = Bits::new(bytes, 8 + 2 * w).peek_wide() as u32 & u32::MAX >> (31 - width);
                let above = cell[cut as usize & 1] >= (cut >> 1).into();
                at = at.wrapping_sub(
                    ((head as u32 >> if above { 8 + w } else { 8 }) & mask(w)).into(),
                );
                continue;
            }
            let mut bits = Bits::new(bytes, 8);
            if kind == node::LEAF {
                let left = bits.take_wide(w);
                if w > u32::from(label_bits) + 1 {
                    break;
                }
                *steps = steps.wrapping_add(depth);
                return Ok(Leaf { bits, left: left as u32, label_bits });
            }
            bits.skip(2 * w);
            // An axis has one field with a bit to spare, a vertex two and an edge four.
            let mut fields = [[0; 2]; 2];
            for field in fields.as_flattened_mut().iter_mut().take((1 << kind) >> 1) {
                *field = bits.take_wide(width + u32::from(kind == node::AXIS)) as i64;
            }
            let [x, y] = fields[0];
            let high = match kind {
                node::AXIS => cell[x as usize & 1] >= x >> 1,
                node::VERTEX if (cell[0] == x) & (rest[0] == 0) => {
                    if (cell[1] == y) & (rest[1] == 0) {
                        *steps = steps.wrapping_add(depth + 1);
                        return Ok(Leaf { bits, left: 1, label_bits });
                    }
                    cell[1] >= y
                }
                node::VERTEX => cell[0] >= x,
                _ => probe.side(&fields[0], &fields[1]) < 0,
            };
            bits.at = select_unpredictable(high, 8 + w, 8);
            match bits.take_wide(w) {
                back @ 1.. if back <= at => at = at.wrapping_sub(back),
                _ => break,
            }
        }
        Err(Error::Corrupt(Part::Index))
    }

    /// Where the node at `at` may send the points of a closed box of grid cells. Returns the
    /// offsets of the low and the high child, each if a point can reach it, and the labels with
    /// which a walk may end at this node.
    pub fn branches(&self, at: u64, [min, max]: [Xy; 2]) -> Result<([Option<u64>; 2], Leaf<S>)> {
        const DAMAGED: Error = Error::Corrupt(Part::Index);
        let width = u32::from(self.coordinate_bits);
        let label_bits = self.label_bits;
        let mut bits = Bits::new(self.bytes.tail(at), 0);
        let kind = bits.take(2);
        let w = bits.take(6);
        let low = bits.take_wide(w);
        if kind == node::LEAF {
            let leaf = ([None; 2], Leaf { bits, left: low as u32, label_bits });
            return if w > u32::from(label_bits) + 1 { Err(DAMAGED) } else { Ok(leaf) };
        }
        let high = bits.take_wide(w);
        let mut take = || bits.take_wide(width + u32::from(kind == node::AXIS)) as i64;
        let (reached, ends) = match kind {
            node::AXIS => {
                let field = take();
                let axis = field as usize & 1;
                let cut = field >> 1;
                ([min[axis] < cut, max[axis] >= cut], false)
            }
            node::VERTEX => {
                let [x, y] = [take(), take()];
                let reached = [min[0] <= x, max[0] >= x];
                (reached, reached == [true; 2] && (min[1]..=max[1]).contains(&y))
            }
            _ => {
                let (from, to) = ([take(), take()], [take(), take()]);
                let [right, top] = max.map(|steps| steps.wrapping_add(1));
                let corners = [min, [right, min[1]], [right, top], [min[0], top]];
                let left = corners.map(|corner| area(from, to, corner) >= 0);
                ([left.contains(&true), left.contains(&false)], false)
            }
        };
        let child = |back: u64, reached: bool| match at.checked_sub(back) {
            Some(child) if child < at => Ok(reached.then_some(child)),
            _ => Err(DAMAGED),
        };
        let children = [child(low, reached[0])?, child(high, reached[1])?];
        Ok((children, Leaf { bits, left: ends.into(), label_bits }))
    }
}
