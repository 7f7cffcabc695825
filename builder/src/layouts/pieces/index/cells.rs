//! Working out the grid that skips the top of the split tree. It follows from the finished tree and
//! the pieces' boxes alone, so `verify` works it out again.

use tinpack_core::Result;
use tinpack_core::raw::{CellsHeader, SplitTree, Tables, cell, width};
use zerocopy::FromZeros;

use crate::support::bits::BitWriter;
use crate::support::geometry::{Bounds, boxes_meet};

/// The most cells for each zone.
const CELLS_A_ZONE: u64 = 512;
/// The most nodes that are gone through to find a cell's zones.
const VISITS: usize = 32;
/// The cells in one part of the grid. They fill whole bytes.
const PART: u64 = 1 << 12;

/// The grid of a mesh whose split tree is finished.
pub struct CellGrid<'a> {
    tables: Tables<&'a [u8]>,
    tree: SplitTree<&'a [u8]>,
    /// The section's header, as far as it is about the grid.
    pub header: CellsHeader,
}

impl<'a> CellGrid<'a> {
    /// The finest grid that is in proportion to the mesh.
    pub fn new(tables: &Tables<&'a [u8]>) -> Self {
        let mesh = tables.header();
        let tree = tables.split_tree();
        let most =
            (CELLS_A_ZONE * tables.zone_count).min(mesh.faces.get()).clamp(1, u32::MAX.into());
        let size = |shift: u8| mesh.extent.map(|steps| (steps.get() >> shift) + 1);
        let fits = |&shift: &u8| size(shift)[0].saturating_mul(size(shift)[1]) <= most;
        let shift = (0..63).find(fits).unwrap_or(63);
        let header = CellsHeader {
            size: size(shift).map(|count| (count as u32).into()),
            shift,
            // The root is the last node.
            value_bits: width(tree.root.max(tables.zone_count)).min(48) as u8,
            ..CellsHeader::new_zeroed()
        };
        Self { tables: *tables, tree, header }
    }

    /// Whether the box of some piece of `zone` meets `square`.
    fn has_pieces_in(&self, zone: u64, square: &Bounds) -> Result<bool> {
        if !boxes_meet(&self.tables.entry(zone).bounds.corners(), square) {
            return Ok(false);
        }
        let zone = self.tables.zone(zone)?;
        Ok((0..zone.pieces()).any(|piece| boxes_meet(&zone.piece_bounds(piece), square)))
    }

    /// The kind and the value of the cell over `square`.
    fn cell(&self, square: Bounds) -> Result<(u32, u64)> {
        let mut deepest = self.tree.root;
        let mut only = None;
        let mut open = vec![self.tree.root];
        let mut visits = 0;
        while let Some(node) = open.pop() {
            let (children, zones) = self.tree.branches(node, square)?;
            match children {
                [Some(child), None] | [None, Some(child)] if visits == 0 => deepest = child,
                _ => visits += 1,
            }
            open.extend(children.into_iter().flatten());
            for zone in zones {
                if only != Some(zone)
                    && self.has_pieces_in(zone, &square)?
                    && only.replace(zone).is_some()
                {
                    return Ok((cell::NODE, deepest));
                }
            }
            if visits > VISITS {
                return Ok((cell::NODE, deepest));
            }
        }
        Ok(only.map_or((cell::EMPTY, 0), |zone| (cell::ZONE, zone)))
    }

    /// The grid's bytes, a part at a time.
    pub fn parts(&self) -> impl Iterator<Item = Result<Vec<u8>>> {
        let CellsHeader { size, shift, value_bits, .. } = self.header;
        let [columns, rows] = size.map(|count| u64::from(count.get()));
        (0..(columns * rows).div_ceil(PART)).map(move |part| {
            let mut bits = BitWriter::default();
            let mut bytes = Vec::new();
            for number in part * PART..(columns * rows).min((part + 1) * PART) {
                let min = [number % columns, number / columns].map(|at| (at << shift) as i64);
                let (kind, value) = self.cell([min, min.map(|at| at + (1 << shift) - 1)])?;
                bits.put(kind, cell::KIND_BITS);
                bits.put(value, value_bits.into());
            }
            bits.finish(&mut bytes);
            Ok(bytes)
        })
    }
}
