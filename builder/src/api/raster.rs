//! A column sampled at the middles of square cells, a tile at a time on every core.

use std::path::Path;

use rayon::prelude::*;

use super::export::Export;
use crate::model::raster::{Frame, Tile};
use crate::output::export::geotiff::{GeoTiff, Precision, crs_tags};
use crate::{Blob, Error, Kind, Locator, Result, Summary};

/// The tiles that each thread fills before they are handed on, and the blob's pages are let go.
const TILES_A_ROUND: usize = 16;
/// Cells are single precision if that moves none by more than this share of the column's step.
const SINGLE_ERROR: f64 = 0.1;

/// A column's values on a grid, from [`Blob::raster`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Raster {
    /// The north west corner of the first cell: the least x and the greatest y.
    pub corner: [f64; 2],
    /// The side of a cell.
    pub cell: f64,
    /// The number of columns.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
    /// The value at the middle of each cell, or NaN, row after row from the north.
    pub values: Vec<f64>,
}

impl Blob {
    /// The raster that [`export_with`](Self::export_with) would write, in memory. [`Export`] has an
    /// example.
    pub fn raster(&self, what: &Export) -> Result<Raster> {
        let sampler = Sampler::new(self, what)?;
        let Frame { corner, cell, size: [width, height] } = sampler.frame;
        let mut values = Vec::new();
        let room = width.checked_mul(height).filter(|&all| values.try_reserve_exact(all).is_ok());
        let cells = room.filter(|&cells| cells <= i32::MAX as usize).ok_or_else(|| {
            Error::Options(format!(
                "{width} by {height} cells are too many for memory; give a larger cell or a \
                 smaller window, or export a GeoTIFF"
            ))
        })?;
        values.resize(cells, f64::NAN);
        sampler.for_each_tile(
            |_, cells| cells,
            |[columns, rows], cells| {
                for (row, cells) in rows.zip(cells.chunks(columns.len())) {
                    values[row * width..][columns.clone()].copy_from_slice(cells);
                }
                Ok(true)
            },
        )?;
        Ok(Raster { corner, cell, width, height, values })
    }
}

/// A request for a raster, once it has been checked against the blob.
pub(super) struct Sampler<'a> {
    blob: &'a Blob,
    about: Summary,
    frame: Frame,
    column: usize,
    threads: usize,
}

impl<'a> Sampler<'a> {
    pub fn new(blob: &'a Blob, what: &Export) -> Result<Self> {
        let refuse = |problem: &str| Error::Options(problem.to_owned());
        let cell = what.cell.ok_or_else(|| {
            refuse("a raster needs the side of its cells; give --cell, in the units of x and y")
        })?;
        let about = blob.summary()?;
        if matches!(about.kind, Kind::Polygons | Kind::Lines) && what.column.is_none() {
            return Err(refuse("a map has no heights; give --column, or end the name in .geojson"));
        }
        let column = blob.locator()?.column(what.column.as_deref().unwrap_or("z"))?;
        let frame = Frame::new(&about, what.checked_window(&about)?, cell)?;
        Ok(Self { blob, about, frame, column, threads: what.threads })
    }

    fn sample(&self, locator: &mut Locator<'_>, [columns, rows]: &Tile) -> Result<Vec<f64>> {
        let frame = &self.frame;
        let row = |row| columns.clone().map(move |column| [frame.x(column), frame.y(row)]);
        locator.interpolate(&[self.column], &Vec::from_iter(rows.clone().flat_map(row)))
    }

    /// Samples the tiles and `prepare`s them side by side, and hands them to `take` in order until
    /// it returns false. Tells whether it took them all.
    fn for_each_tile<T: Send>(
        &self,
        prepare: impl Fn(&Tile, Vec<f64>) -> T + Sync,
        mut take: impl FnMut(Tile, T) -> Result<bool>,
    ) -> Result<bool> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool = pool.map_err(|error| {
            Error::Options(format!("cannot start threads ({error}); give fewer with --threads"))
        })?;
        let count = self.frame.tile_count();
        let round = TILES_A_ROUND * pool.current_num_threads();
        for first in (0..count).step_by(round) {
            let fill = |number| {
                let tile = self.frame.tile(number);
                let values = self.sample(&mut self.blob.locator()?.threads(1), &tile)?;
                Ok((prepare(&tile, values), tile))
            };
            let numbers = (first..count.min(first + round)).into_par_iter().with_max_len(1);
            for (prepared, tile) in
                pool.install(|| numbers.map(fill).collect::<Result<Vec<_>>>())?
            {
                if !take(tile, prepared)? {
                    return Ok(false);
                }
            }
            self.blob.release_pages();
        }
        Ok(true)
    }

    /// Writes a GeoTIFF, and returns how many of its cells have a value.
    pub fn write(&self, path: &Path) -> Result<u64> {
        let step = self.about.columns[self.column].step;
        let mut precision = Precision::Single(SINGLE_ERROR * step);
        loop {
            let mut file = GeoTiff::create(&self.blob.raw, path, precision)?;
            let mut filled = 0;
            let is_whole = self.for_each_tile(
                |tile, values| {
                    let count = values.iter().filter(|value| !value.is_nan()).count();
                    (precision.pack(tile, &values), count as u64)
                },
                |_, (packed, count)| {
                    filled += count;
                    file.add(packed)
                },
            )?;
            if is_whole {
                let crs = crs_tags(self.about.crs.as_deref(), self.about.lonlat);
                return file.finish(&self.frame, crs).map(|()| filled);
            }
            precision = Precision::Double;
        }
    }
}
