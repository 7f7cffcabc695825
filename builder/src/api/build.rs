//! Running a build.

use std::path::Path;

use super::map_budget::advise;
use super::{codecs, least_error};
use crate::{Builder, Report, Result, Source};

impl Builder {
    /// Packs `sources` as one mesh into the file `output`. Vertices of different sources that
    /// coincide are welded.
    ///
    /// The file appears whole or not at all. If the build is interrupted or killed, the same call
    /// resumes from the stages that had finished.
    pub fn build<S: Source>(
        &self,
        sources: impl IntoIterator<Item = S>,
        output: impl AsRef<Path>,
    ) -> Result<Report> {
        Ok(self.run(sources, Some(output.as_ref()))?.1)
    }

    /// As [`build`](Self::build), but returns the blob, which the memory budget does not count.
    pub fn build_to_vec<S: Source>(
        &self,
        sources: impl IntoIterator<Item = S>,
    ) -> Result<(Vec<u8>, Report)> {
        self.run(sources, None)
    }

    fn run<S: Source>(
        &self,
        sources: impl IntoIterator<Item = S>,
        output: Option<&Path>,
    ) -> Result<(Vec<u8>, Report)> {
        let mut sources = Vec::from_iter(sources);
        let (builder, noted) = self.suited(&mut sources)?;
        let (builder, sources) = builder.projected(sources)?;
        let (bytes, report) = builder.with_checked(sources, output, |sources, map| {
            if let Some(limit) = builder.recipe.max_size.filter(|_| builder.finds_error) {
                return least_error::build(&builder, sources, output, limit);
            }
            (codecs::to_build(builder.recipe.layout, map).build)(&builder, sources, output)
                .map_err(|error| advise(&builder, sources, error))
        })?;
        Ok((bytes, noted(report)))
    }
}
