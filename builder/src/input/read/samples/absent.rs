//! Stands in for the readers of heights when the `terrain` feature is off.

use super::Format;
use super::bytes::input::Input;
use super::input_file::Settings;
use crate::model::crew::Crew;
use crate::{Result, Sink, Source};

pub(crate) fn prepare_rasters<C: Crew>(
    _: &C,
    _: &mut [&mut dyn Source],
) -> Result<Option<fn()>, C::Halt> {
    Ok(None)
}

#[derive(Default)]
pub(super) struct Survey {}

impl Survey {
    pub fn is_empty(&self) -> bool {
        true
    }

    pub fn read(
        &mut self,
        (input, format): (Input, Format),
        _: &Settings,
        _: bool,
        _: &mut dyn Sink,
    ) -> Result<()> {
        Err(format.left_out(&input, "terrain"))
    }
}
