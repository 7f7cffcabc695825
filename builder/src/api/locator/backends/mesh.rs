//! A mesh in the default layout: a cursor takes a few points, and the batch sweep takes many.

use tinpack_core::raw::tables;
use tinpack_core::{Result as QueryResult, Storage};

use super::paths::{MeshPaths, Paths};
use super::ruler::{DECIMALS, Reach, Ruler};
use super::{Backend, NO_SOURCE_VERTICES, Numbering, RESIDENT_BYTES, Search, Wanted};
use super::{refuse, remote, rounding};
use crate::layouts::pieces::batch::{self, Request};
use crate::locator::{Answers, Corners, RayHit};
use crate::{
    Blob, Column, Cursor, Direction, Distance, FaceId, Location, Mesh, QueryError, Result,
};

/// Up to this many points are located one by one, with no threads to start.
const FEW_POINTS: usize = 64;
/// With a point for every so many bytes of a blob, most of its pages will be wanted.
const BYTES_A_POINT: u64 = 1 << 16;
/// The pieces that are kept decoded while looking up vertices.
const NAVIGATION_PIECES: usize = 256;

const ONLY_FOR_MAPS: &str = "--all and --margin are for maps, and this is a mesh; leave them out";

pub struct MeshBackend<'a, S> {
    blob: &'a Blob,
    storage: S,
    mesh: Mesh<S>,
    ruler: Ruler<'a>,
    columns: Vec<Column>,
    cursor: Cursor<S, Vec<u32>>,
    /// A cursor that can navigate, which is made when vertices are first wanted.
    navigator: Option<Cursor<S, Vec<u32>>>,
}

/// One call's settings, and where its answers go.
struct Job<'a> {
    search: &'a Search,
    /// How far a miss looks for the nearest triangle.
    reach: Option<Reach>,
    wanted: &'a Wanted,
    answers: &'a mut Answers,
}

fn cursor<S: Storage>(mesh: Mesh<S>, cached_pieces: usize) -> QueryResult<Cursor<S, Vec<u32>>> {
    Cursor::new(mesh, vec![0; mesh.workspace_words(cached_pieces)])
}

impl<'a, S: Storage> MeshBackend<'a, S> {
    pub fn open(blob: &'a Blob, storage: S) -> Result<Self> {
        let mesh = blob.check(Mesh::open(storage))?;
        let columns = blob.check(mesh.columns().collect())?;
        let cursor = blob.check(cursor(mesh, 0))?;
        let ruler = Ruler::new(blob, mesh.is_lonlat(), blob.check(mesh.bounds())?);
        Ok(Self { blob, storage, mesh, ruler, columns, cursor, navigator: None })
    }

    fn find(&mut self, points: &[[f64; 2]], job: &mut Job<'_>) -> QueryResult<()> {
        let storage = self.storage;
        let Some(bytes) = storage.mapped().filter(|_| points.len() > FEW_POINTS) else {
            job.answers.fill_outside(points.len(), job.wanted);
            return self.one_by_one(points, job);
        };
        let mapped = Mesh::open(bytes)?;
        let districts = storage.size().div_ceil(RESIDENT_BYTES) as usize;
        if job.search.low_memory && districts > 1 {
            job.answers.fill_outside(points.len(), job.wanted);
            self.sweep_districts(&mapped, points, districts, job)
        } else {
            self.sweep(&mapped, points, job)
        }
    }

    fn one_by_one(&mut self, points: &[[f64; 2]], job: &mut Job<'_>) -> QueryResult<()> {
        points.iter().enumerate().try_for_each(|(entry, &point)| self.one(entry, point, job))
    }

    fn one(&mut self, entry: usize, [x, y]: [f64; 2], job: &mut Job<'_>) -> QueryResult<()> {
        let point = self.mesh.point(x, y);
        let location = match job.reach {
            Some(Reach::Plane { most, .. }) => {
                self.cursor.nearest(point, most)?.map(|near| near.location)
            }
            Some(Reach::Globe(most)) => {
                self.cursor.nearest_on_ground(point, most, DECIMALS)?.map(|near| near.location)
            }
            None => self.cursor.locate(point)?,
        };
        location.map_or(Ok(()), |location| self.record(entry, &location, job))
    }

    /// Takes the points of a blob on a server so that each zone is fetched once.
    fn find_remote(&mut self, points: &[[f64; 2]], job: &mut Job<'_>) -> Result<()> {
        job.answers.fill_outside(points.len(), job.wanted);
        let order = remote::hilbert_order(points, self.blob.check(self.mesh.bounds())?);
        remote::for_each_rehearsed(self.blob, &order, |entry| self.one(entry, points[entry], job))
    }

    /// Scattered points would map in all of a large blob, so this takes them in the order of a
    /// Hilbert curve, one district at a time, and lets the pages go in between.
    fn sweep_districts(
        &mut self,
        mapped: &Mesh<&[u8]>,
        points: &[[f64; 2]],
        districts: usize,
        job: &mut Job<'_>,
    ) -> QueryResult<()> {
        let entries = remote::hilbert_order(points, mapped.bounds()?);
        let mut found = Answers::default();
        for district in entries.chunks((points.len() / districts).max(FEW_POINTS)) {
            let points: Vec<[f64; 2]> = district.iter().map(|&entry| points[entry]).collect();
            self.sweep(mapped, &points, &mut Job { answers: &mut found, ..*job })?;
            for (index, &entry) in district.iter().enumerate() {
                job.answers.copy_entry(entry, &mut found, index);
            }
            self.blob.release_pages();
        }
        Ok(())
    }

    /// Answers `points` in one sweep.
    fn sweep(
        &mut self,
        mapped: &Mesh<&[u8]>,
        points: &[[f64; 2]],
        job: &mut Job<'_>,
    ) -> QueryResult<()> {
        let search = job.search;
        // The faces tell the misses, which are to get their nearest triangles.
        let faces = job.wanted.faces || search.nearest.is_some();
        let wanted = &Wanted { faces, ..job.wanted.clone() };
        let job = &mut Job { wanted, answers: job.answers, ..*job };
        job.answers.fill_outside(points.len(), wanted);
        let request = Request {
            threads: search.threads,
            columns: &Vec::from_iter(wanted.columns.iter().map(|&column| self.columns[column])),
            rounding: search.rounded.then_some(rounding::interpolated),
            corners: wanted.corners,
        };
        let mut leftovers = batch::sweep(mapped, points, &request, job.answers.outputs())?;
        if wanted.corners.is_some() {
            // In the order of the triangles, each piece is decoded once for its vertices.
            leftovers.sort_unstable_by_key(|(_, at)| at.face_id());
        }
        leftovers.iter().try_for_each(|(entry, at)| self.record(*entry, at, job))?;
        if search.nearest.is_some() {
            for (entry, &point) in points.iter().enumerate() {
                if job.answers.faces[entry].is_none() {
                    self.one(entry, point, job)?;
                }
            }
        }
        Ok(())
    }

    /// Works out what is wanted at a location.
    #[inline]
    fn record(&mut self, entry: usize, location: &Location, job: &mut Job<'_>) -> QueryResult<()> {
        let Job { search, wanted, answers, .. } = job;
        if wanted.faces {
            answers.faces[entry] = Some(location.face_id());
        }
        if wanted.source_ids {
            answers.source_ids[entry] = self.mesh.source_face(location.face())?;
        }
        for (value, &column) in answers.values_mut(entry).iter_mut().zip(&wanted.columns) {
            let (exact, range) = tables(&self.mesh).interpolate(location, &self.columns[column])?;
            *value = match search.rounded {
                true => rounding::interpolated(exact, range, location.weights_fixed()),
                false => exact,
            };
        }
        if let Some(numbering) = wanted.corners {
            answers.corners[entry] = Some(self.corners(location, numbering)?);
        }
        Ok(())
    }

    fn corners(&mut self, location: &Location, numbering: Numbering) -> QueryResult<Corners> {
        let navigator = match &mut self.navigator {
            Some(navigator) => navigator,
            none => none.insert(cursor(self.mesh, NAVIGATION_PIECES)?),
        };
        let [a, b, c] = navigator.vertices(location.face())?.map(|vertex| match numbering {
            Numbering::Blob => self.mesh.vertex_id(vertex).map(|id| id.0),
            Numbering::Source => self.mesh.source_vertex(vertex)?.ok_or(QueryError::WrongKind),
        });
        Ok(Corners { vertices: [a?, b?, c?], weights: location.weights() })
    }

    fn lacks_source_vertices(&self) -> Result<bool> {
        let column = self.storage.check_reads(tables(&self.mesh).source_vertex_column());
        Ok(self.blob.check(column)?.is_none() && self.mesh.vertex_count() > 0)
    }
}

impl<S: Storage + Send> Backend for MeshBackend<'_, S> {
    fn locate(
        &mut self,
        points: &[[f64; 2]],
        search: &Search,
        wanted: &Wanted,
        answers: &mut Answers,
    ) -> Result<()> {
        if wanted.overlaps {
            return refuse(ONLY_FOR_MAPS);
        }
        if wanted.corners == Some(Numbering::Source) && self.lacks_source_vertices()? {
            return refuse(NO_SOURCE_VERTICES);
        }
        let reach = search.nearest.map(|it| self.ruler.reach(it, points)).transpose()?;
        let job = &mut Job { search, reach, wanted, answers };
        if self.storage.mapped().is_none() {
            return self.find_remote(points, job);
        }
        // The system call would cost a single point more than its query does.
        if points.len() > 1 {
            self.blob.read_ahead(points.len() as u64 > self.storage.size() / BYTES_A_POINT);
        }
        self.blob.check(self.find(points, job))
    }

    fn border_distances(
        &mut self,
        _: &[[f64; 2]],
        _: Distance,
        _: &Search,
    ) -> Result<Vec<Option<f64>>> {
        refuse(ONLY_FOR_MAPS)
    }

    fn shoot(&mut self, _: &[[f64; 2]], _: Direction, _: &Search) -> Result<Vec<Option<RayHit>>> {
        self.blob.check(Err(QueryError::WrongKind))
    }

    fn paths(&mut self) -> Result<Box<dyn Paths + '_>> {
        Ok(Box::new(MeshPaths { cursor: &mut self.cursor, columns: &self.columns }))
    }

    fn source_id(&self, face: FaceId) -> QueryResult<Option<u64>> {
        self.mesh.source_face(self.mesh.face(face)?)
    }
}
