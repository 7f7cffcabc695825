//! The values of columns at many points.

use super::Locator;
use super::backends::Wanted;
use crate::{QueryError, Result};

impl Locator<'_> {
    /// Only the values at `points`: for each point in turn, one for each of `columns`, which are
    /// [numbers](Self::column). A point with no value has NaN.
    pub fn interpolate(&mut self, columns: &[usize], points: &[[f64; 2]]) -> Result<Vec<f64>> {
        if columns.iter().any(|&column| column >= self.fields.columns.len()) {
            return self.blob.check(Err(QueryError::OutOfRange));
        }
        Ok(self.find(points, &Wanted { columns: columns.to_vec(), ..Wanted::NOTHING })?.values)
    }
}
