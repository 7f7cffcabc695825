//! A mesh in the implicit layout.

use tinpack_core::implicit::{Column, Implicit, Triangle, Workspace};
use tinpack_core::{Result as QueryResult, Storage};

use super::workers::for_each_implicit;
use super::{Backend, NO_IMPLICIT_DISTANCES, NO_SOURCE_VERTICES, Numbering, Search, Wanted};
use super::{refuse, rounding};
use crate::locator::{Answers, Corners, Fields, RayHit};
use crate::{Blob, Direction, Distance, FaceId, QueryError, Result, Summary};

pub struct ImplicitMesh<'a, S> {
    blob: &'a Blob,
    bytes: u64,
    array: Implicit<S>,
    columns: Vec<Column>,
}

impl<'a, S: Storage> ImplicitMesh<'a, S> {
    pub fn open(blob: &'a Blob, storage: S) -> Result<Self> {
        let array = blob.check(Implicit::open(storage))?;
        let columns = (0..array.fields().columns).filter_map(|at| array.column_at(at).transpose());
        Ok(Self { blob, bytes: storage.size(), array, columns: blob.check(columns.collect())? })
    }

    /// The triangle at a point. Its id costs a few times as much, so it comes only if it is wanted.
    fn triangle(
        &self,
        [x, y]: [f64; 2],
        wanted: &Wanted,
        workspace: &mut Workspace,
    ) -> QueryResult<Option<(Triangle, Option<FaceId>)>> {
        let Some(triangle) = self.array.locate(self.array.point(x, y), workspace)? else {
            return Ok(None);
        };
        let face = wanted.faces.then(|| self.array.face_id(&triangle, workspace)).transpose()?;
        Ok(Some((triangle, face)))
    }

    fn value(&self, triangle: &Triangle, column: &Column, search: &Search) -> QueryResult<f64> {
        let exact = self.array.interpolate(triangle, column)?;
        if !search.rounded {
            return Ok(exact);
        }
        let [a, b, c] = triangle.vertices().map(|vertex| self.array.vertex_value(vertex, column));
        let range = a?.max(b?).max(c?) - a?.min(b?).min(c?);
        Ok(rounding::interpolated(exact, range, triangle.weights_fixed()))
    }
}

impl<S: Storage + Send + Sync> Backend for ImplicitMesh<'_, S> {
    fn fields(&self, summary: &Summary) -> Fields {
        Fields { vertices: true, ..Fields::of(summary) }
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
        if wanted.overlaps {
            return refuse("--all is for maps, and this is a mesh; leave it out");
        }
        if wanted.corners == Some(Numbering::Source) {
            return refuse(NO_SOURCE_VERTICES);
        }
        answers.fill_outside(points.len(), wanted);
        let find = |workspace: &mut Workspace, point| self.triangle(point, wanted, workspace);
        let record = |entry: usize, found: Option<(Triangle, Option<FaceId>)>| {
            let Some((triangle, face)) = found else { return Ok(()) };
            if wanted.faces {
                answers.faces[entry] = face;
            }
            for (value, &column) in answers.values_mut(entry).iter_mut().zip(&wanted.columns) {
                *value = self.value(&triangle, &self.columns[column], search)?;
            }
            if wanted.corners.is_some() {
                let vertices = triangle.vertices().map(|vertex| vertex.0);
                answers.corners[entry] = Some(Corners { vertices, weights: triangle.weights() });
            }
            Ok(())
        };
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

    fn shoot(&mut self, _: &[[f64; 2]], _: Direction, _: &Search) -> Result<Vec<Option<RayHit>>> {
        self.blob.check(Err(QueryError::WrongKind))
    }
}
