//! A grid of heights with gaps, and its mesh.
//!
//! Vertices are the middles of the cells. Four neighbours make two triangles, three make one, and
//! the rest is a hole. A thinned mesh covers exactly the same ground.

mod cells;
mod frame;

pub use self::cells::{Cells, Gather, Sheet};
pub use self::frame::{Frame, Ruler};
use super::thin::{self, Heights};
use super::{Budget, send_faces, triangles};
use crate::{Result, Sink};
use spade::Triangulation;

/// A height, and its link in a triangle's list.
const CELL_BYTES: u64 = 12;

pub struct Raster {
    pub frame: Frame,
    /// The columns and the rows.
    pub size: [usize; 2],
    /// Row by row. NaN is no data.
    pub heights: Vec<f64>,
}

impl Raster {
    /// A raster with no data yet, if it fits beside the `others`.
    pub fn new(frame: Frame, size: [u64; 2], others: &[Self], budget: &Budget) -> Result<Self> {
        let taken = others.iter().map(|other| 8 * other.heights.len() as u64).sum();
        let cells = size[0].saturating_mul(size[1]);
        budget.claim(taken, cells, CELL_BYTES, "cells", "crop or resample the raster")?;
        let size = size.map(|count| count as usize);
        Ok(Self { frame, size, heights: vec![f64::NAN; cells as usize] })
    }

    /// The column and row in `self` of the first cell of `other`, if they are on one grid.
    pub fn place_of(&self, other: &Self) -> Option<[i64; 2]> {
        let (place, [columns, rows]) = (other.frame.placer(), other.size.map(|n| n as i64));
        let cell = |column: i64, row: i64| self.frame.cell_at(place([column as f64, row as f64]));
        let [x, y] = cell(0, 0)?;
        (cell(columns, 0)? == [x + columns, y] && cell(0, rows)? == [x, y + rows]).then_some([x, y])
    }

    /// Joins tiles that are on one grid. Where they overlap, the first with data counts.
    pub fn mosaic(mut tiles: Vec<Self>, budget: &Budget) -> Result<Self> {
        if tiles.len() == 1 {
            return Ok(tiles.remove(0));
        }
        let placed = || tiles.iter().filter_map(|tile| Some((tiles[0].place_of(tile)?, tile)));
        let low = [0, 1].map(|axis| placed().fold(0, |low, (at, _)| at[axis].min(low)));
        let size = [0, 1].map(|axis| {
            let ends = placed().map(|(at, tile)| at[axis] + tile.size[axis] as i64 - low[axis]);
            ends.max().unwrap_or(0) as u64
        });
        let mut frame = tiles[0].frame;
        frame.first = [0, 1].map(|axis| frame.first[axis] + low[axis] as f64);
        let mut whole = Self::new(frame, size, &tiles, budget)?;
        for (at, tile) in placed() {
            let [left, top] = [0, 1].map(|axis| (at[axis] - low[axis]) as usize);
            for (row, heights) in (top..).zip(tile.heights.chunks(tile.size[0])) {
                let cells = whole.heights[row * whole.size[0] + left..].iter_mut().zip(heights);
                cells.filter(|(cell, _)| cell.is_nan()).for_each(|(cell, z)| *cell = *z);
            }
        }
        Ok(whole)
    }

    /// Sends the mesh. A vertex's id is its cell's place, row by row from 0.
    pub fn send(&self, max_error: Option<f64>, budget: &Budget, sink: &mut dyn Sink) -> Result<()> {
        let place = self.frame.placer();
        let vertex = |sink: &mut dyn Sink, cell: usize| {
            let (at, z) = self.sample(cell);
            sink.vertex(cell as u64, place(at), &[z])
        };
        let mirrored = self.frame.determinant() < 0.0;
        let face = |[a, b, c]: [usize; 3]| {
            if mirrored { [a, c, b] } else { [a, b, c] }.map(|cell| cell as u64)
        };
        let mut cells = (0..self.heights.len()).filter(|&cell| self.has(cell));
        let any = if let Some(max_error) = max_error {
            let count = self.heights.len() as u32;
            let at = |cell: u32| self.sample(cell as usize);
            let heights = Heights { count, at, bytes: u64::from(count) * CELL_BYTES };
            let seeds = cells.filter(|&cell| self.shapes_outline(cell)).map(|cell| cell as u32);
            let tin = thin::run(&heights, seeds.collect(), max_error, budget, sink)?;
            tin.vertices().try_for_each(|kept| vertex(sink, kept.data().sample as usize))?;
            let all = triangles(&tin).map(|sites| sites.map(|site| site.sample as usize));
            send_faces(sink, all.filter(|&corners| self.covers(corners)).map(face))?
        } else {
            cells.try_for_each(|cell| vertex(sink, cell))?;
            let [columns, rows] = self.size;
            let squares = (0..(rows - 1) * columns).filter(|cell| cell % columns != columns - 1);
            send_faces(sink, squares.flat_map(|cell| self.halves(cell)).map(face))?
        };
        let remedy = "check the raster's size and its nodata value";
        any.then_some(()).ok_or_else(|| budget.error("no three cells with data adjoin", remedy))
    }

    #[inline]
    fn has(&self, cell: usize) -> bool {
        !self.heights[cell].is_nan()
    }

    #[inline]
    fn sample(&self, cell: usize) -> ([f64; 2], f64) {
        ([(cell % self.size[0]) as f64, (cell / self.size[0]) as f64], self.heights[cell])
    }

    /// The triangles in the square that starts at `a`.
    fn halves(&self, a: usize) -> impl Iterator<Item = [usize; 3]> {
        let [b, c, d] = [a + 1, a + 1 + self.size[0], a + self.size[0]];
        let halves = if self.has(a) && self.has(c) {
            [[a, b, c], [a, c, d]]
        } else {
            [[a, b, d], [b, c, d]]
        };
        halves.into_iter().filter(|half| half.iter().all(|&cell| self.has(cell)))
    }

    /// Whether a cell is a corner of the raster or touches a gap. With all of these as vertices,
    /// each edge of a gap is a Delaunay edge, so no triangle is partly in one.
    fn shapes_outline(&self, cell: usize) -> bool {
        let ([columns, rows], x, y) = (self.size, cell % self.size[0], cell / self.size[0]);
        let round = |at: usize, count: usize| at.saturating_sub(1)..(at + 2).min(count);
        ((x == 0 || x == columns - 1) && (y == 0 || y == rows - 1))
            || round(y, rows).any(|y| round(x, columns).any(|x| !self.has(y * columns + x)))
    }

    /// Whether the middle of a triangle is on ground with data.
    fn covers(&self, corners: [usize; 3]) -> bool {
        let [x, y] = [0, 1].map(|axis| corners.map(|cell| self.sample(cell).0[axis]).iter().sum());
        let thrice = |cell: usize| self.sample(cell).0.map(|at| 3.0 * at);
        let holds = |half: [usize; 3]| {
            let edges = crate::support::geometry::edges(half.map(thrice));
            edges.iter().all(|&[from, to]| super::turn(from, to, [x, y]) >= 0.0)
        };
        self.halves(y as usize / 3 * self.size[0] + x as usize / 3).any(holds)
    }
}
