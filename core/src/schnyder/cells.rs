//! Turns and targets, worked out from the cells that a variant keeps.
//!
//! Counter-clockwise round a vertex come its red edge, blue edges that end there, its black edge,
//! red ones, its blue edge, and black ones. The cells link these into a ring. All but the 6n table
//! leave the black out half off the ring, and find it again through the triangles on either side.
//! That needs only that no triangle has black edges to two different vertices.

use core::hint::select_unpredictable;

use super::Table;
use super::format::*;
use crate::Result;
use crate::navigation::ENDLESS;
use crate::wire::storage::Window;

/// A table's cells, with its variant known at compile time.
#[derive(Clone, Copy)]
pub(super) struct VariantCells<S, const VARIANT: u8> {
    bytes: S,
    pub(super) counts: Counts,
}

/// How many there are of each kind of record.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    pub(super) vertices: u32,
    pub(super) rows: u32,
    pub(super) extras: u32,
}

/// The three walks that find the targets of a row's edges.
pub(super) struct TargetSearch {
    row: u32,
    halves: [Half; 3],
}

impl TargetSearch {
    #[inline(always)]
    pub(super) fn new(row: u32) -> Self {
        let back = |place| Half::new(row, place);
        Self { row, halves: [back(RED_BACK), back(BLUE_BACK), back(BLACK_BACK)] }
    }
}

pub(super) const VARIANTS: [Variant; 4] =
    [Variant::Six, Variant::Five, Variant::Four, Variant::SixWithTarget];

/// Evaluates an expression with a name bound to the [`VariantCells`] of a table, and ends the
/// query.
macro_rules! with_cells {
    ($table:expr, |$cells:ident| $body:expr) => {{
        let result = match $table.variant {
            Variant::Six => with_cells!(0, $table, $cells, $body),
            Variant::Five => with_cells!(1, $table, $cells, $body),
            Variant::Four => with_cells!(2, $table, $cells, $body),
            Variant::SixWithTarget => with_cells!(3, $table, $cells, $body),
        };
        $table.cells.check_reads(result)
    }};
    ($variant:literal, $table:expr, $cells:ident, $body:expr) => {{
        let $cells = VariantCells::<S, $variant>::of($table);
        $body
    }};
}
pub(super) use with_cells;

impl<S: Window, const VARIANT: u8> VariantCells<S, VARIANT> {
    const VARIANT: Variant = VARIANTS[VARIANT as usize];
    const SIZES: [u32; 3] = cells_in(Self::VARIANT);
    const REORDERED: bool = is_reordered(Self::VARIANT);
    const TARGETS: bool = matches!(Self::VARIANT, Variant::SixWithTarget);
    /// Whether rings leave out the black out half.
    pub(super) const SKIPS: bool = !matches!(Self::VARIANT, Variant::Six);

    #[inline(always)]
    pub(super) fn of(table: &Table<S>) -> Self {
        Self { bytes: table.cells, counts: table.counts }
    }

    #[inline(always)]
    fn load(self, cell: u32) -> Cell {
        Cell(u32::from_le(self.bytes.load(cell.wrapping_mul(4))))
    }

    /// The cell at a place of a row. A reordered table has its targets at places 5 and 6.
    #[inline(always)]
    pub(super) fn in_row(self, row: u32, place: u32) -> Cell {
        let first = row.wrapping_mul(Self::SIZES[0]).wrapping_sub(Self::REORDERED.into());
        self.load(first.wrapping_add(place))
    }

    /// A cell of an extra edge: the turns of its two halves, its source, and any target.
    #[cold]
    fn in_extra(self, extra: u32, cell: u32) -> Cell {
        let first = self.counts.rows.wrapping_mul(Self::SIZES[0]).wrapping_add(cell);
        self.load(extra.wrapping_mul(Self::SIZES[1]).wrapping_add(first))
    }

    #[cold]
    fn in_spill(self, spill: u32, cell: u32) -> Cell {
        self.in_extra(self.counts.extras, spill.wrapping_mul(Self::SIZES[2]).wrapping_add(cell))
    }

    /// The link from `half` in its ring. If rings skip black out halves, it must not be one.
    #[inline(always)]
    pub(super) fn link(self, half: Half) -> Cell {
        let row = half.row();
        let place = half.place();
        if half.is_extra() {
            return self.in_extra(row, place & 1);
        } else if !Self::REORDERED {
            return self.in_row(row, place);
        }
        let red = place == RED_BACK;
        let shares = place == RED_BACK || place == BLUE_OUT;
        let cell = self.in_row(row, if red { BLUE_OUT } else { place });
        let mode = if shares { cell.tag() } else { tag::PLAIN };
        if mode == tag::SPILLED {
            return self.in_spill(cell.row(), (!red).into());
        }
        let implied = Half::new(row.wrapping_add(red.into()), if red { RED_BACK } else { RED_OUT });
        let stored = mode == if red { tag::LAST } else { tag::PLAIN };
        select_unpredictable(stored, cell, Cell::new(implied, false))
    }

    /// The row of an edge's source, given either half.
    #[inline(always)]
    pub(super) fn source(self, half: Half) -> u32 {
        if half.is_extra() { self.in_extra(half.row(), 2).row() } else { half.row() }
    }

    /// The next half-edge counter-clockwise round the start of `half`.
    #[inline(always)]
    pub(super) fn turn(self, half: Half) -> Half {
        if Self::SKIPS && half.place() == BLACK_OUT {
            return self.after_black(half.row());
        }
        let link = self.link(half);
        if !(Self::SKIPS && link.skips()) {
            link.half()
        } else if half.is_out() {
            Half::new(self.source(half), BLACK_OUT)
        } else {
            self.black_before(link.half())
        }
    }

    /// The turn of a black out half is in the link that skips it, which belongs to the triangle on
    /// its right.
    fn after_black(self, row: u32) -> Half {
        let red = self.in_row(row, RED_OUT);
        if red.skips() {
            return red.half();
        }
        let far = self.in_row(row, BLACK_BACK).half().twin();
        let arriving = match far.place() {
            BLACK_OUT => Half::new(far.row(), BLUE_OUT),
            _ => self.link(far).half(),
        };
        self.link(arriving.twin()).half()
    }

    /// The black out half that turns to `half`, by way of the triangle between them.
    fn black_before(self, half: Half) -> Half {
        let link = self.link(half.twin());
        if half.is_out() {
            Half::new(self.source(half), BLACK_OUT)
        } else if link.skips() {
            self.in_row(self.source(half), BLACK_BACK).half().twin()
        } else {
            self.link(link.half().twin()).half().twin()
        }
    }

    /// More steps than any walk round a vertex takes.
    #[inline(always)]
    pub(super) fn step_limit(self) -> core::ops::Range<u32> {
        0..self.counts.rows
    }

    /// The row of an edge's target, given its out half.
    #[inline(always)]
    pub(super) fn target(self, out: Half) -> Result<u32> {
        if Self::TARGETS {
            return Ok(self.stored_target(out));
        }
        // The first out half round the target names it.
        let mut half = out.twin();
        for _ in self.step_limit() {
            half = self.link(half).half();
            if half.is_out() {
                return Ok(self.source(half));
            }
        }
        Err(ENDLESS)
    }

    /// Takes a step in each walk. One that has arrived reads its own row, which is at hand.
    #[inline(always)]
    pub(super) fn advance(self, TargetSearch { row, halves }: &mut TargetSearch) {
        for half in halves.iter_mut().filter(|_| !Self::TARGETS) {
            let from = select_unpredictable(half.is_out(), Half::new(*row, BLUE_BACK), *half);
            *half = select_unpredictable(half.is_out(), *half, self.link(from).half());
        }
    }

    /// The targets of the red, the blue and the black edge.
    #[inline(always)]
    pub(super) fn finish(self, mut search: TargetSearch) -> Option<[u32; 3]> {
        for _ in self.step_limit() {
            let [red, blue, black] = search.halves;
            if Self::TARGETS {
                let stored = |back: Half| self.stored_target(back.twin());
                return Some([stored(red), stored(blue), stored(black)]);
            } else if Half(red.0 & blue.0 & black.0).is_out() {
                return Some([self.source(red), self.source(blue), self.source(black)]);
            }
            self.advance(&mut search);
        }
        None
    }

    #[inline(always)]
    fn stored_target(self, out: Half) -> u32 {
        let row = out.row();
        let [blue, black] = [5, 6];
        match out.place() {
            RED_OUT => match self.in_row(row, BLUE_OUT) {
                shared if shared.tag() == tag::PLAIN => {
                    self.in_row(row.wrapping_add(1), black).row()
                }
                shared if shared.tag() == tag::SPILLED => self.in_spill(shared.row(), 2).row(),
                shared => self.source(shared.half()),
            },
            BLUE_OUT => self.in_row(row, blue).row(),
            BLACK_OUT => match self.in_row(row, black) {
                cell if cell.tag() == tag::LENT => row.wrapping_sub(1),
                cell => cell.row(),
            },
            _ => self.in_extra(row, 3).row(),
        }
    }

    /// The vertex where `half` ends.
    #[inline(always)]
    pub(super) fn end(self, half: Half) -> Result<u32> {
        let row = if half.is_out() { self.target(half)? } else { self.source(half) };
        if row < self.counts.vertices { Ok(row) } else { Err(ENDLESS) }
    }

    /// Whether a row's [`tag::RIM`] or [`tag::ROOT`] is set.
    #[inline(always)]
    pub(super) fn is(self, row: u32, tag: u32) -> bool {
        self.in_row(row, BLUE_BACK).tag() & tag != 0
    }

    /// Whether the table has this half-edge. Those of caps count.
    #[inline(always)]
    pub(super) fn has(self, half: Half) -> bool {
        match half.place() {
            BLUE_BACK | BLUE_OUT => half.row() < self.counts.rows,
            EXTRA_BACK.. => half.row() < self.counts.extras,
            _ => half.row() < self.counts.rows && !self.is(half.row(), tag::ROOT),
        }
    }

    /// Whether an edge has a cap at either end, and so is no part of the surface.
    #[inline(always)]
    pub(super) fn is_capped(self, half: Half) -> bool {
        let ends_there = || match half.is_extra() {
            true => self.in_extra(half.row(), 0).tag() == tag::CAPPED,
            false => self.in_row(half.row(), RED_OUT).tag() == half.place() / 2 + 1,
        };
        self.counts.rows > self.counts.vertices
            && (self.source(half) >= self.counts.vertices || ends_there())
    }
}
