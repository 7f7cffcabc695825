//! What a reader of rasters hands over.

use super::Frame;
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
