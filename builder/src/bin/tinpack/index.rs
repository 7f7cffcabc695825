//! The options of `tinpack build` that choose a mesh's index.

use tinpack::Builder;

#[derive(clap::Args)]
#[group(skip)]
pub struct IndexArgs {}

impl IndexArgs {
    pub fn apply(&self, builder: Builder) -> tinpack::Result<Builder> {
        Ok(builder)
    }
}
