//! A run of rows in three flat arrays, which keep their capacity from one use to the next.

use std::iter;

/// A batch stops growing at this size, however wide its rows.
const MAX_BYTES: usize = 64 << 20;

/// Rows of a [`PointFile`](super::PointFile). Read into the same batch again to avoid allocating.
#[derive(Clone, Debug, Default)]
pub struct PointBatch {
    points: Vec<[f64; 2]>,
    text: Vec<u8>,
    /// Field `n`, counted across rows, is `text[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
    width: usize,
}

impl PointBatch {
    /// The finite x and y of each row, in the file's order.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The text of a row, unquoted and trimmed: one field for each name in the header.
    ///
    /// # Panics
    ///
    /// If `row` is not an index of [`points`](Self::points).
    pub fn fields(&self, row: usize) -> impl ExactSizeIterator<Item = &[u8]> {
        let bounds = &self.bounds[row * self.width..=(row + 1) * self.width];
        bounds.windows(2).map(|ends| &self.text[ends[0] as usize..ends[1] as usize])
    }

    pub(super) fn reset(&mut self, width: usize) {
        self.points.clear();
        self.text.clear();
        self.bounds.clear();
        self.bounds.push(0);
        self.width = width;
    }

    pub(super) fn has_room(&self, max_rows: usize) -> bool {
        let bytes = size_of_val(&*self.points) + self.text.len() + size_of_val(&*self.bounds);
        self.points.len() < max_rows && bytes < MAX_BYTES
    }

    /// Adds a row, padded with empty fields or cut to the batch's width.
    pub(super) fn push<'a>(&mut self, point: [f64; 2], fields: impl Iterator<Item = &'a [u8]>) {
        self.points.push(point);
        for field in fields.chain(iter::repeat(&[][..])).take(self.width) {
            self.text.extend_from_slice(field);
            self.bounds.push(self.text.len() as u32);
        }
    }
}
