//! The options of `tinpack build` that choose a mesh's index.

use std::path::PathBuf;

use tinpack::{Builder, Index};

use crate::help::{self, PACKING};

#[derive(clap::Args)]
#[group(skip)]
pub struct IndexArgs {
    /// A mesh's index: comparisons makes the fewest point-line comparisons, in a much larger blob;
    /// grid skips the top of the search
    #[arg(long, default_value = "default", value_parser = help::index(), help_heading = PACKING)]
    index: Index,
    /// Make a mesh's index quickest where the points of this CSV file fall
    #[arg(long, value_name = "POINTS", help_heading = PACKING)]
    query_sample: Option<PathBuf>,
}

impl IndexArgs {
    pub fn apply(&self, builder: Builder) -> tinpack::Result<Builder> {
        let builder = builder.index(self.index);
        match &self.query_sample {
            Some(path) => builder.query_sample_file(path),
            None => Ok(builder),
        }
    }
}
