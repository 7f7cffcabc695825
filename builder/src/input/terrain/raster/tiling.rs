//! Cuts mosaics into tiles, which depend on the rasters alone and never on the memory.
//!
//! Neighbours share a column or a row of cells. Those belong to the tile that starts with them.

use super::Spool;
use super::frame::Rect;
use super::mosaic::Mosaic;

/// How one axis of a mosaic is cut, in the squares between cells.
#[derive(Clone, Copy)]
struct Cuts {
    squares: i64,
    /// The squares that are shared out evenly. A belt's odd last one is a tile by itself.
    even: i64,
    count: i64,
}

impl Cuts {
    fn of(mosaic: &Mosaic, axis: usize, side: i64, lonlat: bool) -> Self {
        let belt = mosaic.belt.as_ref().filter(|_| axis == 0);
        let squares = mosaic.size[axis] - i64::from(belt.is_none());
        let even = squares - i64::from(belt.is_some_and(|belt| !belt.is_even));
        // An edge goes the short way round the globe, so none may span half of it.
        let under_half = (170.0 / mosaic.frame.axes[0][axis].abs()).clamp(1.0, side as f64) as i64;
        let side = if lonlat { under_half } else { side };
        Self { squares, even, count: ((even + side - 1) / side).max(1) }
    }

    fn start(self, tile: i64) -> i64 {
        match tile > self.count {
            true => self.squares,
            false => (i128::from(tile) * i128::from(self.even) / i128::from(self.count)) as i64,
        }
    }

    /// The tile that has a square.
    fn tile(self, square: i64) -> i64 {
        let square = square.min(self.squares - 1).max(0);
        let scaled = i128::from(square + 1) * i128::from(self.count) - 1;
        (scaled / i128::from(self.even.max(1))).min(self.count.into()) as i64
    }
}

/// A tile, by its mosaic, its row and its column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Number(u32, u32, u32);

/// The tiles that may have data.
pub struct Tiling {
    cuts: Vec<[Cuts; 2]>,
    numbers: Vec<Number>,
}

impl Tiling {
    /// Tiles of at most `side` squares each way.
    pub fn new(mosaics: &[Mosaic], spools: &[Spool], side: i64, lonlat: bool) -> Self {
        let cuts = |mosaic| [0, 1].map(|axis| Cuts::of(mosaic, axis, side, lonlat));
        let (cuts, mut numbers) = (Vec::from_iter(mosaics.iter().map(cuts)), Vec::new());
        for (nth, (mosaic, [across, down])) in (0..).zip(mosaics.iter().zip(&cuts)) {
            let whole = Rect::new([0; 2], [across.squares + 1, down.squares + 1]);
            for member in &mosaic.members {
                let filled = spools[member.spool].filled();
                let filled = filled.filter_map(|it| it.moved(member.at).meet(member.cells));
                let placed =
                    filled.flat_map(|it| mosaic.shifts(it, whole).map(move |by| it.moved(by)));
                let tiles = placed.map(|Rect { low, end }| Rect {
                    low: [across.tile(low[0] - 1), down.tile(low[1] - 1)],
                    end: [across.tile(end[0] - 1) + 1, down.tile(end[1] - 1) + 1],
                });
                let mut tiles = Vec::from_iter(tiles);
                tiles.sort_unstable_by_key(|tiles| (tiles.low, tiles.end));
                tiles.dedup();
                let tiles = tiles.into_iter().flat_map(Rect::cells);
                numbers.extend(tiles.map(|[column, row]| Number(nth, row as u32, column as u32)));
            }
        }
        numbers.sort_unstable();
        numbers.dedup();
        Self { cuts, numbers }
    }

    pub fn len(&self) -> u64 {
        self.numbers.len() as u64
    }

    /// The number of a tile's mosaic, and its cells.
    pub fn get(&self, nth: u64) -> (usize, Rect) {
        let Number(mosaic, row, column) = self.numbers[nth as usize];
        let (cuts, tile) = (self.cuts[mosaic as usize], [column, row].map(i64::from));
        let low = [0, 1].map(|axis| cuts[axis].start(tile[axis]));
        let end = [0, 1].map(|axis| cuts[axis].start(tile[axis] + 1) + 1);
        (mosaic as usize, Rect { low, end })
    }
}
