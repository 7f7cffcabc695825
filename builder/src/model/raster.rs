//! The grid of square cells on which a blob is sampled.

use std::ops::Range;

use super::window::{self, Window};
use crate::{Error, Result, Summary};

/// The most cells in a raster. Its table of tiles, which stays in memory, then takes 64 MiB.
const MOST_CELLS: f64 = (1u64 << 38) as f64;
/// The most along a side, which is GDAL's limit.
const LONGEST_SIDE: f64 = (1u64 << 30) as f64;
/// A side that is this share of a cell over a whole number of them is so only by rounding.
const SLACK: f64 = 1e-6;

/// The side of a tile, in cells. A raster is sampled and written a tile at a time.
pub const TILE: usize = 256;

/// Rows of square cells, from the north west corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// The least x and the greatest y.
    pub corner: [f64; 2],
    pub cell: f64,
    /// The columns and the rows.
    pub size: [usize; 2],
}

/// The columns and the rows of a tile that lie within its frame.
pub type Tile = [Range<usize>; 2];

impl Frame {
    /// Cells that cover `window` from its north west corner. With no window they cover the blob, and
    /// their edges are at multiples of `cell`.
    pub fn new(about: &Summary, window: Option<Window>, cell: f64) -> Result<Self> {
        if !(cell.is_normal() && cell > 0.0) {
            let problem = "--cell must be a length above zero, in the units of x and y";
            return Err(Error::Options(problem.to_owned()));
        }
        let [min, max] = window.unwrap_or_else(|| {
            let [min, max] = about.bounds;
            let min = min.map(|at| (at / cell + SLACK).floor() * cell);
            let max = max.map(|at| (at / cell - SLACK).ceil() * cell);
            window::one_world([min, max], 1.0).filter(|_| about.lonlat).unwrap_or([min, max])
        });
        let [columns, rows] =
            [0, 1].map(|axis| ((max[axis] - min[axis]) / cell - SLACK).ceil().max(1.0));
        let tiled = |side: f64| (side / TILE as f64).ceil() * TILE as f64;
        let fits = tiled(columns) * tiled(rows) <= MOST_CELLS && columns.max(rows) <= LONGEST_SIDE;
        if !fits || !min.iter().chain(&max).all(|at| at.is_finite()) {
            return Err(Error::Options(format!(
                "cells of {cell:?} make {columns:?} columns and {rows:?} rows, and a raster has at \
                 most 2^38 cells; give a larger --cell, in the units of x and y, or a smaller --window"
            )));
        }
        Ok(Self { corner: [min[0], max[1]], cell, size: [columns as usize, rows as usize] })
    }

    /// The x of the middle of a column.
    #[inline]
    pub fn x(&self, column: usize) -> f64 {
        self.corner[0] + (column as f64 + 0.5) * self.cell
    }

    /// The y of the middle of a row.
    #[inline]
    pub fn y(&self, row: usize) -> f64 {
        self.corner[1] - (row as f64 + 0.5) * self.cell
    }

    pub fn tile_count(&self) -> usize {
        self.size.iter().map(|side| side.div_ceil(TILE)).product()
    }

    /// A tile by its number. They are counted row after row.
    pub fn tile(&self, number: usize) -> Tile {
        let across = self.size[0].div_ceil(TILE);
        let first = [number % across * TILE, number / across * TILE];
        [0, 1].map(|axis| first[axis]..self.size[axis].min(first[axis] + TILE))
    }
}
