//! What a reader of rasters hands over.

use super::{Budget, Frame, Raster};
use crate::{Result, Schema, Sink};

/// One raster file, apart from its heights.
pub struct Sheet {
    pub frame: Frame,
    /// The columns and the rows.
    pub size: [u64; 2],
    /// The column of heights and the CRS.
    pub schema: Schema,
}

/// Receives a raster. Call [`begin`](Self::begin) once, and then give blocks in any order.
pub trait Cells {
    fn begin(&mut self, sheet: Sheet) -> Result<()>;

    /// Adds rows of `width` heights, the first of which is at the column and row `first`.
    ///
    /// Heights are final, with any scale, offset and mask applied, and NaN is no data. Blocks lie
    /// within the sheet and do not overlap. A cell that is in no block has no data.
    fn block(&mut self, first: [u64; 2], width: usize, heights: &[f64]) -> Result<()>;

    /// Where progress and notes go. The mesh and its schema are not the reader's to send.
    fn sink(&mut self) -> &mut dyn Sink;
}

/// Adds a raster to those that were read before.
pub struct Gather<'a> {
    pub rasters: &'a mut Vec<Raster>,
    pub budget: &'a Budget,
    pub sink: &'a mut dyn Sink,
}

impl Cells for Gather<'_> {
    fn begin(&mut self, sheet: Sheet) -> Result<()> {
        let raster = Raster::new(sheet.frame, sheet.size, self.rasters, self.budget)?;
        if self.rasters.first().is_some_and(|first| first.place_of(&raster).is_none()) {
            let cause = "its cells are not on the grid of the first raster";
            let remedy = "resample them to one grid (gdalwarp), or build each by itself";
            return Err(self.budget.error(cause, remedy));
        }
        self.rasters.push(raster);
        self.sink.begin(&sheet.schema)
    }

    fn block(&mut self, [left, top]: [u64; 2], width: usize, heights: &[f64]) -> Result<()> {
        let raster = self.rasters.last_mut().expect("a sheet has begun");
        for (row, heights) in (top as usize..).zip(heights.chunks(width)) {
            raster.heights[row * raster.size[0] + left as usize..][..width]
                .copy_from_slice(heights);
        }
        Ok(())
    }

    fn sink(&mut self) -> &mut dyn Sink {
        self.sink
    }
}
