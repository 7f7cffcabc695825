//! The cells of a map: a grid of quadtrees. That is a table of squares, each split into quarters
//! until few pieces meet it.
//!
//! A cell's list has a cover, and then its pieces by rising offset:
//!
//! ```text
//! cover  gap_bits:6  (offset or gap)  west:3  east:3  north:3  odd:1  more:1  ...
//! ```

use super::MapTables;
use super::format::{EIGHTHS, cell};
use crate::geometry::predicates::Xy;
use crate::wire::bits::{Bits, mask_wide};
use crate::wire::storage::Window;
use crate::{Error, Part, Result};

const DAMAGED: Error = Error::Corrupt(Part::Index);

/// The bits of a listed piece after its offset.
pub const MARK_BITS: u32 = 3 * EIGHTHS + 2;

/// A square of the grid, and what is stored for it.
#[derive(Clone, Copy)]
pub struct QuadCell {
    /// Its least corner.
    pub corner: Xy,
    /// It has 2^this steps a side.
    pub shift: u32,
    /// One of [`cell`], and a number.
    pub entry: u64,
}

impl QuadCell {
    /// Its least and its greatest corner.
    #[inline(always)]
    pub fn bounds(&self) -> [Xy; 2] {
        [self.corner, self.corner.map(|at| at.wrapping_add(1i64.wrapping_shl(self.shift)))]
    }
}

/// A piece in a cell's list.
#[derive(Clone, Copy)]
pub struct Listed {
    /// Where it is.
    pub offset: u64,
    /// From the lowest bit: the piece's least x, greatest x and greatest y, in eighths of the cell
    /// and three bits each. Then one bit that is set if exactly one of its ends is above the cell.
    pub marks: u32,
}

/// The pieces that meet a cell.
pub struct List<S> {
    bits: Bits<S>,
    /// With the pieces, this gives the cover at any point of the cell.
    pub cover: u32,
    offset: u64,
    next_bits: u32,
    gap_bits: u32,
    more: bool,
}

impl<S: Window> Iterator for List<S> {
    type Item = Listed;

    #[inline(always)]
    fn next(&mut self) -> Option<Listed> {
        // A damaged list is stopped before its bit position can wrap round.
        if !self.more || self.bits.at >> 31 != 0 {
            return None;
        }
        let word = self.bits.take_wide(self.next_bits.wrapping_add(MARK_BITS));
        let marks = word.wrapping_shr(self.next_bits) as u32;
        self.offset = self.offset.wrapping_add(word & mask_wide(self.next_bits));
        (self.next_bits, self.more) = (self.gap_bits, marks >> (MARK_BITS - 1) != 0);
        Some(Listed { offset: self.offset, marks })
    }
}

/// What a walk over the cells is looking for.
pub trait Search<S> {
    /// Whether a closed box may hold something of interest. A box that is refused once must stay
    /// refused.
    fn wants(&self, bounds: [Xy; 2]) -> bool;

    /// Looks at the piece at `offset`, which it may have seen before.
    fn piece(&mut self, tables: &MapTables<S>, offset: u64);
}

impl<S: Window> MapTables<S> {
    #[inline(always)]
    fn entry(&self, number: u64) -> u64 {
        super::field_of(self.cells, number, self.widths.entry)
    }

    /// The cell of a point within the grid, going down while `deeper` says so.
    #[inline(always)]
    pub fn cell(&self, [x, y]: Xy, mut deeper: impl FnMut(&QuadCell) -> bool) -> Result<QuadCell> {
        let mut shift = u32::from(self.widths.top_shift);
        let (column, row) = ((x as u64).wrapping_shr(shift), (y as u64).wrapping_shr(shift));
        let mut entry = self.entry(row.wrapping_mul(self.columns.into()).wrapping_add(column));
        loop {
            let low_bits = mask_wide(shift) as i64;
            let cell = QuadCell { corner: [x & !low_bits, y & !low_bits], shift, entry };
            if entry & 3 != cell::SPLIT || !deeper(&cell) {
                return Ok(cell);
            }
            shift = shift.checked_sub(1).filter(|&shift| shift >= EIGHTHS).ok_or(DAMAGED)?;
            let quarter = (x.wrapping_shr(shift) & 1 | (y.wrapping_shr(shift) & 1) << 1) as u64;
            entry = self.entry((entry & !3 | quarter).wrapping_add(self.top_cells.into()));
        }
    }

    /// The list of a cell that has one.
    #[inline(always)]
    pub fn list(&self, cell: &QuadCell) -> List<S> {
        let mut bits = Bits::new(self.lists.tail(cell.entry >> 2), 0);
        let cover_bits = self.widths.cover;
        let head = bits.take_wide(u32::from(cover_bits) + 6);
        let cover = head & mask_wide(cover_bits.into());
        let gap_bits = head.wrapping_shr(cover_bits.into());
        let next_bits = self.widths.offset.into();
        List {
            bits,
            cover: cover as u32,
            offset: 0,
            next_bits,
            gap_bits: gap_bits as u32,
            more: true,
        }
    }

    /// Calls `search` with the pieces of each cell that it wants, within a box.
    pub fn walk(&self, [min, max]: [Xy; 2], search: &mut dyn Search<S>) -> Result<()> {
        let top = u32::from(self.widths.top_shift);
        let first = min.map(|at| at.max(0).wrapping_shr(top));
        let last =
            [max[0].min(self.extent[0]), max[1].min(self.extent[1])].map(|at| at.wrapping_shr(top));
        // A sound blob has more bits than cells and listed pieces.
        let mut step_limit = self.container.header().bytes.get().saturating_mul(8);
        let mut spend = || step_limit.checked_sub(1).map(|less| step_limit = less).ok_or(DAMAGED);
        for row in first[1]..last[1].saturating_add(1) {
            spend()?;
            for column in first[0]..last[0].saturating_add(1) {
                let mut next = Some([column.wrapping_shl(top), row.wrapping_shl(top)]);
                while let Some(at) = next {
                    spend()?;
                    let cell = self.cell(at, |cell| search.wants(cell.bounds()))?;
                    if matches!(cell.entry & 3, cell::LISTED | cell::CROWDED)
                        && search.wants(cell.bounds())
                    {
                        for listed in self.list(&cell) {
                            spend()?;
                            search.piece(self, listed.offset);
                        }
                    }
                    next = after(&cell, top);
                }
            }
        }
        Ok(())
    }
}

/// The corner of the cell that follows in Z order, within one cell of the top table.
fn after(cell: &QuadCell, top: u32) -> Option<Xy> {
    let mut corner = cell.corner;
    for bit in (cell.shift..top).map(|shift| 1i64.wrapping_shl(shift)) {
        for at in &mut corner {
            *at ^= bit;
            if *at & bit != 0 {
                return Some(corner);
            }
        }
    }
    None
}
