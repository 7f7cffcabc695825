//! Maps.

use super::input::Input;
use crate::{Place, Result, Sink};

pub(super) fn recognise(_: &[u8]) -> Result<bool> {
    Ok(false)
}

pub(super) fn read(input: Input, _: &mut dyn Sink) -> Result<()> {
    Err(input.error(Place::Whole, "this release cannot read maps", "give a mesh"))
}
