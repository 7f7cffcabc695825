//! Stands in for the KML reader when the `kml` feature is off.

use crate::input::read::Format;
use crate::input::read::bytes::input::Input;
use crate::{Result, Sink};

pub fn read(input: Input, _: Option<&str>, _: &mut dyn Sink) -> Result<()> {
    Err(Format::Kml.left_out(&input, "kml"))
}
