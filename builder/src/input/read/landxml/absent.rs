//! Stands in for the LandXML reader when the `landxml` feature is off.

use super::Format;
use super::input::Input;
use crate::{Result, Sink};

pub(super) fn read(input: Input, _: Option<&str>, _: &mut dyn Sink) -> Result<()> {
    Err(Format::LandXml.left_out(&input, "landxml"))
}
