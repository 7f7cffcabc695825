//! Hands a raster to the reader of its format.

use super::geotiff;
use crate::Result;
use crate::input::read::Format;
use crate::input::read::bytes::input::Input;
use crate::input::terrain::Cells;

pub fn is_raster(format: Format) -> bool {
    format == Format::GeoTiff
}

/// Sends the cells of a raster, with buffers that suit a budget of `memory` bytes.
pub fn read((input, _): (Input, Format), memory: u64, cells: &mut dyn Cells) -> Result<()> {
    geotiff::read(input, memory, cells)
}
