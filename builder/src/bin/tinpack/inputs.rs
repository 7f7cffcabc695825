//! The options of `tinpack build` that say what to read, and how.

use std::path::PathBuf;

use tinpack::read::{Format, InputFile};

#[derive(clap::Args)]
#[group(skip)]
pub struct InputArgs {
    /// PLY, OBJ, OFF, STL, fort.14, .gr3, .ll, GeoJSON or .shp files, gzipped or not; - is
    /// standard input. Several make one blob
    #[arg(required = true, value_name = "INPUT")]
    pub paths: Vec<PathBuf>,
    /// Read the inputs as ply, obj, off, stl, adcirc, geojson or shapefile [default: told from
    /// their content]
    #[arg(long)]
    format: Option<Format>,
}

impl InputArgs {
    pub fn sources(&self) -> impl Iterator<Item = InputFile> {
        self.paths.iter().map(InputFile::new).map(|file| match self.format {
            Some(format) => file.format(format),
            None => file,
        })
    }
}
