//! Reading a sample of queries from a table of points.

use std::path::Path;
use std::sync::Arc;

use super::read::{PointBatch, PointFile};
use crate::model::options::index::{QuerySample, SAMPLE_POINTS, offer};
use crate::support::sample::Sample;
use crate::{Builder, Result};

impl Builder {
    /// As [`query_sample`](Self::query_sample), with the points of a CSV file or another table,
    /// which is read now.
    pub fn query_sample_file(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let mut file = PointFile::open(&path)?;
        let mut batch = PointBatch::default();
        let mut sample = Sample::with_room(SAMPLE_POINTS);
        while file.read(&mut batch, 1 << 12)? {
            offer(&mut sample, batch.points().iter().copied());
        }
        let path = Some(path.as_ref().to_owned());
        self.recipe.sample = Some(Arc::new(QuerySample { path, points: sample.kept }));
        Ok(self)
    }
}
