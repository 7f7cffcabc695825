//! What a blob knows of its faces, wherever they are.

use std::sync::Arc;

use super::Locator;
use crate::{Error, FaceId, Result, Summary};

/// The parts that each [`Found`](super::Found) of a blob has, beside its face.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fields {
    /// The names of the columns, in the order of the values.
    pub columns: Vec<String>,
    /// Whether it has a source id.
    pub source_id: bool,
    /// Whether it has a label.
    pub label: bool,
    /// Whether it has the triangle's vertices.
    pub vertices: bool,
}

impl Fields {
    pub(super) fn of(summary: &Summary) -> Self {
        Self {
            columns: summary.columns.iter().map(|column| column.name.clone()).collect(),
            source_id: summary.source_ids,
            label: summary.label.is_some(),
            vertices: false,
        }
    }
}

impl Locator<'_> {
    /// The parts that this blob's answers have.
    pub fn fields(&self) -> &Fields {
        &self.fields
    }

    /// The number of the column called `name`. A file's height or depth is `z`.
    pub fn column(&self, name: &str) -> Result<usize> {
        let names = &self.fields.columns;
        names.iter().position(|known| known == name).ok_or_else(|| {
            Error::Options(format!("there is no column {name:?}; choose among {names:?}"))
        })
    }

    /// The id that a face had in the source, if the blob kept those. A region or a segment of the
    /// implicit layout has that of its first feature.
    pub fn source_id(&self, face: FaceId) -> Result<Option<u64>> {
        self.blob.check(self.backend.source_id(face))
    }

    /// A face's label, if the map has labels. A region or a segment of the implicit layout has that
    /// of its first feature.
    pub fn label(&mut self, face: FaceId) -> Result<Option<Arc<str>>> {
        self.blob.check(self.backend.label(face))
    }
}
