//! The features that the regions or segments of an implicit map stand for.

use std::sync::Arc;

use crate::{Blob, FaceId, Result};

/// What is known of one feature.
pub struct Feature {
    pub source_id: Option<u64>,
    pub label: Option<Arc<str>>,
}

/// The table of ids beside an implicit map, in the form that queries read.
pub struct FeatureTable {
    pub(super) has_source_ids: bool,
    pub(super) has_labels: bool,
    /// For each face, its features in order. It has at least one.
    faces: Vec<Vec<Feature>>,
}

impl FeatureTable {
    /// The table of `blob`, if it has one. The file is read once, for all of the blob's locators.
    pub(super) fn of(blob: &Blob) -> Result<Option<&Self>> {
        if let Some(table) = blob.feature_table.get() {
            return Ok(table.as_ref());
        }
        let table = Self::read(blob)?;
        Ok(blob.feature_table.get_or_init(|| table).as_ref())
    }

    fn read(blob: &Blob) -> Result<Option<Self>> {
        let Some(table) = blob.id_table()? else { return Ok(None) };
        let column = |name: &str| table.names.iter().position(|known| known == name);
        let source_column = column("source_face");
        let label_column = column("label");
        let feature = |(_, texts): (u32, Vec<String>)| Feature {
            source_id: source_column.and_then(|at| texts[at].parse().ok()),
            label: label_column.map(|at| texts[at].as_str().into()),
        };
        Ok(Some(Self {
            has_source_ids: source_column.is_some(),
            has_labels: label_column.is_some(),
            faces: table
                .ids
                .into_iter()
                .map(|rows| rows.into_iter().map(feature).collect())
                .collect(),
        }))
    }

    /// The features of a face, if there is such a face.
    pub(super) fn features(&self, face: FaceId) -> Option<&[Feature]> {
        Some(self.faces.get(usize::try_from(face.0).ok()?)?)
    }
}
