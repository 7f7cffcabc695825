//! The readers of rasters. Each decodes a band's stored values, and `band` turns those into heights.

mod ascii;
mod band;
mod geotiff;
mod hgt;
mod mask;
mod metadata;
mod tiff;

use crate::Result;
use crate::input::read::Format;
use crate::input::read::bytes::input::Input;
use crate::input::read::input_file::Settings;
use crate::input::terrain::Cells;

pub fn is_raster(format: Format) -> bool {
    matches!(format, Format::GeoTiff | Format::Hgt | Format::EsriAscii)
}

/// Sends the cells of a raster, with buffers that suit the memory budget.
pub fn read(
    (mut input, format): (Input, Format),
    settings: &Settings,
    cells: &mut dyn Cells,
) -> Result<()> {
    input.memory = settings.memory;
    match format {
        Format::Hgt => hgt::read(input, settings.band, cells),
        Format::EsriAscii => ascii::read(input, settings.band, cells),
        _ => geotiff::read(input, settings.band, cells),
    }
}
