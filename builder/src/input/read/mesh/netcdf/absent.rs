//! Stands in for the netCDF reader when the `netcdf` feature is off.

use crate::input::read::Format;
use crate::input::read::bytes::input::Input;
use crate::input::read::input_file::Settings;
use crate::{Result, Sink};

pub fn read(input: Input, _: &Settings, _: &mut dyn Sink) -> Result<()> {
    Err(Format::NetCdf.left_out(&input, "netcdf"))
}

pub fn is_in_degrees(_: Input, _: &Settings) -> Result<bool> {
    Ok(false)
}
