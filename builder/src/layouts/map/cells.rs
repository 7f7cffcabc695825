//! Writing the Cells and Lists sections: a quadtree whose squares are split until few pieces meet
//! each.
//!
//! A square is split only while it has more vertices than pieces, which keeps the lists of each
//! level linear in the size of the map. A square that is left with many pieces is *crowded*, and
//! the ray tree answers for it.

use tinpack_core::raw::map::{EIGHTHS, MARK_BITS, Widths, cell};
use tinpack_core::raw::{Xy, area, width};

use super::borders::Piece;
use crate::model::arrangement::Cover;
use crate::support::bits::BitWriter;
use crate::support::geometry::{Bounds, bounds_of, boxes_meet};

/// A square with this many pieces or fewer is not split.
const FEW: usize = 6;
/// A square with up to [`CROWD`] pieces is split only if it has over this many vertices for each.
const VERTICES_A_PIECE: usize = 6;
/// A square that is left with more pieces than this is crowded.
const CROWD: usize = 16;
/// The top table has at most one cell for every so many pieces.
const PIECES_A_TOP_CELL: u64 = 4;

/// The two sections, and the worst case of locating a point in them.
#[derive(Default)]
pub struct CellSections {
    pub cells: Vec<u8>,
    pub lists: Vec<u8>,
    pub crowded: Vec<Bounds>,
    /// The most splits above a cell.
    pub depth: u32,
    /// The most pieces in a cell that is not crowded.
    pub longest: u32,
}

/// A closed square, and the pieces that meet it.
struct Square<'a> {
    corner: Xy,
    shift: u32,
    pieces: Vec<&'a Piece<'a>>,
    cover: Cover,
}

fn segment_meets(ends: [Xy; 2], square @ &[[x0, y0], [x1, y1]]: &Bounds) -> bool {
    let turns =
        || [[x0, y0], [x1, y0], [x1, y1], [x0, y1]].map(|it| area(ends[0], ends[1], it).signum());
    boxes_meet(&bounds_of(ends), square) && turns().iter().sum::<i128>().abs() < 4
}

impl<'a> Square<'a> {
    fn bounds(&self) -> Bounds {
        [self.corner, self.corner.map(|at| at + (1 << self.shift))]
    }

    /// The exclusive or that turns the square's stored cover into the cover at a point. It comes
    /// from the pieces that a ray going up from the point crosses, as it does in the reader.
    ///
    /// Ties are broken as if the point lay slightly higher, and by even less to the right.
    fn cover_change(&self, point @ [x, _]: Xy) -> Cover {
        let top = self.bounds()[1][1];
        let crosses = |piece: &&&Piece<'_>| {
            let above = |&[from, to]: &[Xy; 2]| {
                (from[0] <= x) != (to[0] <= x) && area(from.min(to), from.max(to), point) < 0
            };
            let spans = (piece.bounds[0][0]..piece.bounds[1][0]).contains(&x);
            let crossings = if spans { piece.segments().filter(above).count() } else { 0 };
            let ends = piece.ends().into_iter().filter(|end| end[1] > top && end[0] <= x);
            (crossings + ends.count()) % 2 == 1
        };
        self.pieces.iter().filter(crosses).fold(0, |sum, it| sum ^ it.sides[0] ^ it.sides[1])
    }

    fn quarter(&self, which: i64) -> Self {
        let shift = self.shift - 1;
        let corner =
            [self.corner[0] + ((which & 1) << shift), self.corner[1] + (which >> 1 << shift)];
        let mut quarter = Self { corner, shift, pieces: Vec::new(), cover: 0 };
        let bounds = quarter.bounds();
        let meets = |piece: &&Piece<'_>| {
            boxes_meet(&piece.bounds, &bounds)
                && piece.segments().any(|it| segment_meets(it, &bounds))
        };
        quarter.pieces = self.pieces.iter().copied().filter(meets).collect();
        quarter.cover = self.cover ^ self.cover_change(corner) ^ quarter.cover_change(corner);
        quarter
    }

    fn worth_splitting(&self) -> bool {
        let count = self.pieces.len();
        let bounds = self.bounds();
        let points = self.pieces.iter().flat_map(|piece| piece.points);
        let needed = if count > CROWD { count } else { VERTICES_A_PIECE * count };
        let mut inside = points.filter(|&&point| boxes_meet(&[point; 2], &bounds));
        count > FEW && self.shift > EIGHTHS && inside.nth(needed).is_some()
    }

    fn write_list(&self, widths: &Widths, out: &mut Vec<u8>) {
        let gaps = || self.pieces.windows(2).map(|pair| pair[1].offset - pair[0].offset);
        let gap_bits = width(gaps().max().unwrap_or(0));
        let mut bits = BitWriter::default();
        bits.put(self.cover, widths.cover.into());
        bits.put(gap_bits, 6);
        let first = (self.pieces[0].offset, widths.offset.into());
        let places = [first].into_iter().chain(gaps().map(|gap| (gap, gap_bits)));
        for (number, (piece, (place, place_bits))) in self.pieces.iter().zip(places).enumerate() {
            let eighth = |corner: usize, axis: usize| {
                let along = piece.bounds[corner][axis] - self.corner[axis];
                (along >> (self.shift - EIGHTHS)).clamp(0, 7) as u32
            };
            let [start, end] = piece.ends().map(|end| end[1] > self.bounds()[1][1]);
            let flags = u32::from(start != end) | u32::from(number + 1 < self.pieces.len()) << 1;
            let marks = [flags, eighth(1, 1), eighth(1, 0), eighth(0, 0)];
            bits.put(place, place_bits);
            bits.put(marks.into_iter().fold(0, |high, low| high << EIGHTHS | low), MARK_BITS);
        }
        bits.finish(out);
    }
}

struct CellWriter<'a> {
    widths: &'a Widths,
    extent: Xy,
    columns: i64,
    top_cells: usize,
    entries: Vec<u64>,
    out: CellSections,
}

impl CellWriter<'_> {
    /// Fills the part of the top table that a square covers.
    fn fill(&mut self, square: &Square<'_>) {
        let top = u32::from(self.widths.top_shift);
        if square.corner[0] > self.extent[0] || square.corner[1] > self.extent[1] {
        } else if square.shift > top {
            (0..4).for_each(|which| self.fill(&square.quarter(which)));
        } else {
            let [column, row] = square.corner.map(|at| at >> top);
            self.entries[(row * self.columns + column) as usize] = self.entry(square);
        }
    }

    fn entry(&mut self, square: &Square<'_>) -> u64 {
        self.out.depth = self.out.depth.max(u32::from(self.widths.top_shift) - square.shift);
        if square.pieces.is_empty() {
            return u64::from(square.cover) << 2 | cell::SOLID;
        } else if square.worth_splitting() {
            let first = self.entries.len();
            self.entries.extend([0; 4]);
            for which in 0..4 {
                self.entries[first + which] = self.entry(&square.quarter(which as i64));
            }
            return (first - self.top_cells) as u64 | cell::SPLIT;
        }
        let offset = self.out.lists.len() as u64;
        square.write_list(self.widths, &mut self.out.lists);
        if square.pieces.len() > CROWD {
            self.out.crowded.push(square.bounds());
            return offset << 2 | cell::CROWDED;
        }
        self.out.longest = self.out.longest.max(square.pieces.len() as u32);
        offset << 2 | cell::LISTED
    }
}

/// Writes the cells of a grid that reaches to `extent`, and sets the widths that they decide.
pub fn write(pieces: &[Piece<'_>], extent: Xy, widths: &mut Widths) -> CellSections {
    let whole = width((extent[0] | extent[1]) as u64).max(EIGHTHS);
    let sides = |shift: u32| extent.map(|at| (at >> shift) + 1);
    let fits = |&shift: &u32| {
        let [columns, rows] = sides(shift);
        (columns | rows) >> 16 == 0
            && (columns * rows) as u64 * PIECES_A_TOP_CELL <= pieces.len() as u64
    };
    let top = (EIGHTHS..whole).find(fits).unwrap_or(whole);
    widths.top_shift = top as u8;
    let [columns, rows] = sides(top);
    let top_cells = (columns * rows) as usize;
    let entries = vec![0; top_cells];
    let out = CellSections::default();
    let mut writer = CellWriter { widths, extent, columns, top_cells, entries, out };
    writer.fill(&Square {
        corner: [0; 2],
        shift: whole,
        pieces: pieces.iter().collect(),
        cover: 0,
    });
    let CellWriter { entries, mut out, .. } = writer;
    let entry_bits = width(entries.iter().fold(3, |all, it| all | it));
    let mut bits = BitWriter::default();
    widths.entry = entry_bits as u8;
    entries.into_iter().for_each(|entry| bits.put(entry, entry_bits));
    bits.finish(&mut out.cells);
    out
}
