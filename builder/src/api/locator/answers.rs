//! The answers for a batch of points, kept as one array for each field.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::Corners;
use super::backends::Wanted;
use crate::layouts::pieces::batch::Outputs;
use crate::support::pages;
use crate::{FaceId, VertexId};

/// What a blob has at each point of a batch.
#[derive(Clone, Debug, Default)]
pub struct Answers {
    // Each array has an entry for each point, or is empty if its field was not wanted.
    pub(super) faces: Vec<Option<FaceId>>,
    pub(super) source_ids: Vec<Option<u64>>,
    pub(super) labels: Vec<Option<Arc<str>>>,
    pub(super) corners: Vec<Option<Corners>>,
    /// `columns` values for each entry, with NaN for none.
    pub(super) values: Vec<f64>,
    pub(super) columns: usize,
    /// If a point may have any number of entries: where each point's entries end.
    pub(super) ends: Vec<usize>,
}

impl Answers {
    /// The number of points.
    pub fn len(&self) -> usize {
        if self.ends.is_empty() { self.faces.len() } else { self.ends.len() }
    }

    /// Whether there were no points.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// What is at the point with this index, or `None` if it is outside.
    ///
    /// # Panics
    /// If the batch had no such point.
    pub fn get(&self, point: usize) -> Option<Found<'_>> {
        self.all(point).next()
    }

    /// Everything that was found at a point. Only [`locate_all`](super::Locator::locate_all) finds
    /// more than one.
    ///
    /// # Panics
    /// If the batch had no such point.
    pub fn all(&self, point: usize) -> impl Iterator<Item = Found<'_>> + Clone {
        let found = |entry: usize| Some(Found { answers: self, entry, face: self.faces[entry]? });
        self.entries(point).filter_map(found)
    }

    /// What [`get`](Self::get) gives for each point in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<Found<'_>>> {
        (0..self.len()).map(|point| self.get(point))
    }

    fn entries(&self, point: usize) -> Range<usize> {
        if self.ends.is_empty() {
            return point..point + 1;
        }
        point.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[point]
    }

    /// Drops the answers and keeps their buffers.
    pub(super) fn clear(&mut self) {
        self.faces.clear();
        self.source_ids.clear();
        self.labels.clear();
        self.corners.clear();
        self.values.clear();
        self.ends.clear();
    }

    /// Makes room for what is `wanted` of a mesh at so many `points`, all outside to begin with.
    pub(super) fn fill_outside(&mut self, points: usize, wanted: &Wanted) {
        let length = |wanted: bool| if wanted { points } else { 0 };
        pages::fill(&mut self.faces, None, length(wanted.faces));
        pages::fill(&mut self.source_ids, None, length(wanted.source_ids));
        pages::fill(&mut self.corners, None, length(wanted.corners.is_some()));
        self.columns = wanted.columns.len();
        pages::fill(&mut self.values, f64::NAN, points * self.columns);
    }

    /// The arrays, for a sweep to fill in.
    pub(super) fn outputs(&mut self) -> Outputs<'_> {
        let Self { faces, source_ids, values, corners, .. } = self;
        Outputs { faces, source_ids, values, corners, locations: &mut [] }
    }

    /// Copies entry `from` of a mesh's answers `other` to entry `to`.
    pub(super) fn copy_entry(&mut self, to: usize, other: &mut Self, from: usize) {
        fn copy<T: Copy>(to: Option<&mut T>, from: Option<&T>) {
            to.zip(from).into_iter().for_each(|(to, from)| *to = *from);
        }
        copy(self.faces.get_mut(to), other.faces.get(from));
        copy(self.source_ids.get_mut(to), other.source_ids.get(from));
        copy(self.corners.get_mut(to), other.corners.get(from));
        self.values_mut(to).copy_from_slice(other.values_mut(from));
    }

    pub(super) fn values_mut(&mut self, entry: usize) -> &mut [f64] {
        &mut self.values[entry * self.columns..][..self.columns]
    }
}

/// What a blob has at one point. [`Locator::fields`](super::Locator::fields) says which parts it has.
#[derive(Clone, Copy)]
pub struct Found<'a> {
    answers: &'a Answers,
    entry: usize,
    face: FaceId,
}

impl<'a> Found<'a> {
    /// The blob's id of the triangle, the feature or the region.
    pub fn face(&self) -> FaceId {
        self.face
    }

    /// The id that it had in the source, if the blob kept those.
    pub fn source_id(&self) -> Option<u64> {
        *self.answers.source_ids.get(self.entry)?
    }

    /// The feature's label, if the map has labels.
    pub fn label(&self) -> Option<&'a str> {
        self.answers.labels.get(self.entry)?.as_deref()
    }

    /// The value in the column with this [number](super::Locator::column), if there is one here.
    /// It is linear between the corners for a column on vertices.
    pub fn value(&self, column: usize) -> Option<f64> {
        self.values().nth(column)?
    }

    /// The [`value`](Self::value) in each column.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Option<f64>> + use<'a> {
        let columns = self.answers.columns;
        let values = &self.answers.values[self.entry * columns..][..columns];
        values.iter().map(|&value| (!value.is_nan()).then_some(value))
    }

    /// The triangle's vertices, if the layout finds them at no cost.
    /// [`Locator::weights`](super::Locator::weights) gives them for any mesh.
    pub fn vertices(&self) -> Option<[VertexId; 3]> {
        let corners = self.answers.corners.get(self.entry)?.as_ref()?;
        Some(corners.vertices.map(VertexId))
    }
}

impl fmt::Debug for Found<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Found")
            .field("face", &self.face)
            .field("source_id", &self.source_id())
            .field("label", &self.label())
            .field("values", &Vec::from_iter(self.values()))
            .finish_non_exhaustive()
    }
}
