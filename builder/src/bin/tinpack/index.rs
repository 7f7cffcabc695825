//! The options of `tinpack build` that choose a mesh's index.

use std::path::PathBuf;

use tinpack::{Builder, Index};

#[derive(clap::Args)]
#[group(skip)]
pub struct IndexArgs {
    /// A mesh's index: default; comparisons, for the fewest, in a much larger blob; or grid, which
    /// skips the top of the search
    #[arg(long, default_value = "default")]
    index: Index,
    /// Make a mesh's index quickest where the points of this CSV file fall
    #[arg(long, value_name = "POINTS")]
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
