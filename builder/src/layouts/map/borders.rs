//! Cutting chains into pieces, and writing the Borders and Directory sections.

use std::ops::Range;

use tinpack_core::Kind;
use tinpack_core::raw::map::{DIRECTORY_STRIDE, STEP_WIDTH_BITS, Widths, step_bias};
use tinpack_core::raw::{Xy, minus, width, zigzag};

use super::chains::Chain;
use crate::model::arrangement::Cover;
use crate::support::bits::BitWriter;
use crate::support::geometry::{Bounds, bounds_of};

/// Roughly the bits that a piece costs besides its coordinate deltas: its header, and its entries
/// in the cells' lists.
const PIECE_BITS: u32 = 190;

/// A run of segments that is decoded as one.
pub struct Piece<'a> {
    pub points: &'a [Xy],
    pub sides: [Cover; 2],
    pub bounds: Bounds,
    /// Its first byte in Borders.
    pub offset: u64,
}

impl<'a> Piece<'a> {
    pub fn new(points: &'a [Xy], sides: [Cover; 2], offset: u64) -> Self {
        Self { points, sides, bounds: bounds_of(points.iter().copied()), offset }
    }

    pub fn segments(&self) -> impl Iterator<Item = [Xy; 2]> + 'a {
        self.points.windows(2).map(|ends| [ends[0], ends[1]])
    }

    pub fn ends(&self) -> [Xy; 2] {
        [self.points[0], self.points[self.points.len() - 1]]
    }
}

fn step_widths(ends: &[Xy]) -> [u32; 2] {
    minus(ends[1], ends[0]).map(|step| width(zigzag(step)))
}

fn widest(a: [u32; 2], b: [u32; 2]) -> [u32; 2] {
    [a[0].max(b[0]), a[1].max(b[1])]
}

/// Cuts a chain into the runs of at most `most` segments that take the fewest bits, by dynamic
/// programming.
fn cut(points: &[Xy], most: usize) -> Vec<Range<usize>> {
    let widths: Vec<[u32; 2]> = points.windows(2).map(step_widths).collect();
    // `best[n]` is the least cost of the first `n` segments, and where their last run starts.
    let mut best = vec![(0u64, 0); points.len()];
    for end in 1..points.len() {
        let mut both = [0; 2];
        let mut least = (u64::MAX, 0);
        for start in (end.saturating_sub(most)..end).rev() {
            both = widest(both, widths[start]);
            let cost =
                best[start].0 + u64::from(PIECE_BITS + (both[0] + both[1]) * (end - start) as u32);
            least = least.min((cost, start));
        }
        best[end] = least;
    }
    let ends = std::iter::successors(Some(widths.len()), |&end| Some(best[end].1));
    let mut runs: Vec<_> =
        ends.take_while(|&end| end > 0).map(|end| best[end].1..end + 1).collect();
    runs.reverse();
    runs
}

/// Sorts the chains along a Hilbert curve. Lines are first sorted by feature.
pub fn order(chains: &mut [Chain], kind: Kind, coordinate_bits: u32) {
    let coarse = |at: i64| (at >> coordinate_bits.saturating_sub(32)) as u32;
    chains.sort_by_cached_key(|chain| {
        let [x, y] = chain.points[chain.points.len() / 2].map(coarse);
        (if kind == Kind::Lines { chain.sides[0] } else { 0 }, fast_hilbert::xy2h(x, y, 32))
    });
}

/// The Borders section, and the pieces in it.
pub struct Borders<'a> {
    pub pieces: Vec<Piece<'a>>,
    pub bytes: Vec<u8>,
    /// The bits that positions and steps take.
    pub coordinate_bits: u64,
}

pub fn write<'a>(chains: &'a [Chain], most: usize, widths: &Widths) -> Borders<'a> {
    let mut borders = Borders { pieces: Vec::new(), bytes: Vec::new(), coordinate_bits: 0 };
    for Chain { points, sides } in chains {
        for points in cut(points, most).into_iter().map(|run| &points[run]) {
            let step_bits = points.windows(2).map(step_widths).fold([0; 2], widest);
            let mut bits = BitWriter::default();
            bits.put(points.len() as u64 - 2, widths.count.into());
            step_bits.iter().for_each(|&width| bits.put(width, STEP_WIDTH_BITS));
            sides.iter().for_each(|&cover| bits.put(cover, widths.cover.into()));
            let head = bits.len();
            (0..2).for_each(|axis| bits.put(points[0][axis] as u64, widths.position[axis].into()));
            for ends in points.windows(2) {
                for (step, width) in minus(ends[1], ends[0]).into_iter().zip(step_bits) {
                    bits.put((step + step_bias(width)) as u64, width);
                }
            }
            borders.coordinate_bits += bits.len() - head;
            borders.pieces.push(Piece::new(points, *sides, borders.bytes.len() as u64));
            bits.finish(&mut borders.bytes);
        }
    }
    borders
}

pub fn directory(pieces: &[Piece<'_>], widths: &Widths) -> Vec<u8> {
    let mut bits = BitWriter::default();
    let mut first = 0;
    let mut bytes = Vec::new();
    for some in pieces.chunks(DIRECTORY_STRIDE) {
        for field in [some[0].offset, first] {
            bits.put(field, widths.offset.max(widths.segment).into());
        }
        first += some.iter().map(|piece| piece.points.len() as u64 - 1).sum::<u64>();
    }
    bits.finish(&mut bytes);
    bytes
}
