//! Stands in for the LandXML reader when the `landxml` feature is off.

use crate::input::read::Format;
use crate::input::read::bytes::input::Input;
use crate::{Result, Sink};

pub fn read(input: Input, _: Option<&str>, _: &mut dyn Sink) -> Result<()> {
    Err(Format::LandXml.left_out(&input, "landxml"))
}
