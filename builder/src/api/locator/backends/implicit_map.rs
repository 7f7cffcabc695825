//! A map in the implicit layout. Its faces are regions or segments, and the table beside the file
//! says which features those belong to.

use std::sync::Arc;

use tinpack_core::implicit::{Hit, Implicit, Workspace};
use tinpack_core::{Part, Result as QueryResult, Storage};

use super::feature_table::{Feature, FeatureTable};
use super::workers::for_each_implicit;
use super::{Backend, NO_IMPLICIT_DISTANCES, Search, Wanted, refuse};
use crate::locator::{Answers, Fields, RayHit};
use crate::{Blob, Direction, Distance, FaceId, Kind, QueryError, Result, Summary};

/// The error for a query that finds a face which the blob does not have.
const DAMAGED: QueryError = QueryError::Corrupt(Part::Geometry);

pub struct ImplicitMap<'a, S> {
    blob: &'a Blob,
    bytes: u64,
    array: Implicit<S>,
    table: Option<&'a FeatureTable>,
}

impl<'a, S: Storage> ImplicitMap<'a, S> {
    pub fn open(blob: &'a Blob, storage: S) -> Result<Self> {
        let array = blob.check(Implicit::open(storage))?;
        Ok(Self { blob, bytes: storage.size(), array, table: FeatureTable::of(blob)? })
    }

    /// The features of a face, if there is such a face. With no table, it is one unknown feature.
    fn features(&self, face: FaceId) -> Option<&'a [Feature]> {
        const UNKNOWN: &[Feature] = &[Feature { source_id: None, label: None }];
        self.table.map_or(Some(UNKNOWN), |table| table.features(face))
    }

    fn first_feature(&self, face: FaceId) -> QueryResult<&'a Feature> {
        self.features(face).and_then(<[Feature]>::first).ok_or(QueryError::OutOfRange)
    }

    /// Adds the answer for the next point.
    fn record(
        &self,
        face: Option<FaceId>,
        wanted: &Wanted,
        answers: &mut Answers,
    ) -> QueryResult<()> {
        let features = face.map_or(Some(&[][..]), |face| self.features(face)).ok_or(DAMAGED)?;
        let mut push = |feature: Option<&Feature>| {
            answers.faces.push(face);
            if wanted.source_ids {
                answers.source_ids.push(feature.and_then(|feature| feature.source_id));
            }
            if wanted.labels {
                answers.labels.push(feature.and_then(|feature| feature.label.clone()));
            }
        };
        if wanted.overlaps {
            features.iter().map(Some).for_each(push);
            answers.ends.push(answers.faces.len());
        } else {
            push(features.first());
        }
        Ok(())
    }

    fn ray_hit(&self, hit: Hit) -> QueryResult<RayHit> {
        let face = FaceId(hit.segment.0);
        self.features(face).ok_or(DAMAGED)?;
        Ok(RayHit { segment: hit.segment, face, y: hit.y() })
    }
}

impl<S: Storage + Send + Sync> Backend for ImplicitMap<'_, S> {
    fn fields(&self, summary: &Summary) -> Fields {
        Fields {
            source_id: self.table.is_some_and(|table| table.has_source_ids),
            label: self.table.is_some_and(|table| table.has_labels),
            columns: Vec::new(),
            ..Fields::of(summary)
        }
    }

    fn locate(
        &mut self,
        points: &[[f64; 2]],
        search: &Search,
        wanted: &Wanted,
        answers: &mut Answers,
    ) -> Result<()> {
        if search.nearest.is_some() {
            return refuse(NO_IMPLICIT_DISTANCES);
        }
        if self.array.kind() == Kind::Lines {
            return refuse("lines hold no points; use `tinpack shoot`");
        }
        let find = |workspace: &mut Workspace, [x, y]: [f64; 2]| {
            self.array.region(self.array.point(x, y), workspace)
        };
        let record = |_, face| self.record(face, wanted, answers);
        self.blob.check(for_each_implicit(self.blob, self.bytes, points, search, find, record))
    }

    fn border_distances(
        &mut self,
        _: &[[f64; 2]],
        _: Distance,
        _: &Search,
    ) -> Result<Vec<Option<f64>>> {
        refuse(NO_IMPLICIT_DISTANCES)
    }

    fn shoot(
        &mut self,
        points: &[[f64; 2]],
        direction: Direction,
        search: &Search,
    ) -> Result<Vec<Option<RayHit>>> {
        if self.array.kind() != Kind::Lines {
            return self.blob.check(Err(QueryError::WrongKind));
        }
        let mut hits = Vec::with_capacity(points.len());
        let find = |workspace: &mut Workspace, [x, y]: [f64; 2]| {
            let hit = self.array.shoot(self.array.point(x, y), direction, workspace)?;
            hit.map(|hit| self.ray_hit(hit)).transpose()
        };
        let record = |_, hit| {
            hits.push(hit);
            Ok(())
        };
        self.blob.check(for_each_implicit(self.blob, self.bytes, points, search, find, record))?;
        Ok(hits)
    }

    fn source_id(&self, face: FaceId) -> QueryResult<Option<u64>> {
        Ok(self.first_feature(face)?.source_id)
    }

    fn label(&mut self, face: FaceId) -> QueryResult<Option<Arc<str>>> {
        Ok(self.first_feature(face)?.label.clone())
    }
}
