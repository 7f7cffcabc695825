//! Files of heights with no mesh: LAS and LAZ, XYZ text and rasters.
//!
//! The files of one build are gathered into one [`Survey`], so that tiles join without a seam.

mod breaklines;
mod cloud;
mod las;
mod laz;
mod raster;
mod rasters;
mod xyz;

use self::cloud::Points;
use self::rasters::Rasters;
pub(crate) use self::rasters::prepare as prepare_rasters;
use super::Format;
use super::bytes::input::Input;
use super::input_file::Settings;
use crate::{Place, Result, Schema, Sink};

/// The samples that have been read and not yet sent.
#[derive(Default)]
pub(super) struct Survey {
    points: Points,
    rasters: Rasters,
}

impl Survey {
    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.rasters.is_empty()
    }

    /// Reads a file. If it is the `last`, sends the mesh of all of them.
    pub fn read(
        &mut self,
        (input, format): (Input, Format),
        settings: &Settings,
        last: bool,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let is_raster = raster::is_raster(format);
        if !self.is_empty() && is_raster != self.points.is_empty() {
            let cause = "rasters and points cannot make one terrain";
            return Err(input.error(Place::Whole, cause, "build each by itself"));
        }
        if is_raster {
            return self.rasters.read((input, format), settings, last, sink);
        }
        self.points.read((input, format), settings, last, sink)
    }
}

fn schema(crs: Option<String>) -> Schema {
    Schema {
        vertex_columns: vec!["z".into()],
        planar: true,
        sampled: true,
        crs,
        ..Schema::default()
    }
}
