//! A map of polygons or of lines in the default layout.

use std::collections::HashMap;
use std::sync::Arc;

use tinpack_core::{Part, Result as QueryResult, Storage};

use super::ruler::{DECIMALS, PER_METRE, Reach, Ruler};
use super::workers::Workers;
use super::{Backend, Search, Wanted, remote, rounding};
use crate::layouts::map::MAX_LABEL;
use crate::locator::{Answers, RayHit};
use crate::{Blob, Direction, Distance, Error, FaceId, FeatureId, Hit, Kind, Map, Place, Point};
use crate::{QueryError, Result};

/// A thread takes at least this many points at a time.
const SHARE: usize = 4096;
/// The most labels that are kept once they have been read.
const CACHED_LABELS: usize = 1 << 16;

pub struct MapBackend<'a, S> {
    blob: &'a Blob,
    map: Map<S>,
    ruler: Ruler<'a>,
    /// Labels that have been read. The points in one feature share its text.
    labels: HashMap<FaceId, Arc<str>>,
    label_buffer: Vec<u8>,
}

impl<'a, S: Storage + Sync> MapBackend<'a, S> {
    pub fn open(blob: &'a Blob, storage: S) -> Result<Self> {
        let map = blob.check(Map::open(storage))?;
        let ruler = Ruler::new(blob, map.is_lonlat(), blob.check(map.bounds())?);
        Ok(Self { blob, map, ruler, labels: HashMap::new(), label_buffer: Vec::new() })
    }

    /// The `answer` for each point.
    fn each<T: Send>(
        &self,
        points: &[[f64; 2]],
        search: &Search,
        answer: impl Fn(Point) -> QueryResult<T> + Sync,
    ) -> Result<Vec<T>> {
        if self.blob.raw.as_remote().is_some() {
            let mut found = Vec::from_iter(points.iter().map(|_| None));
            let order = remote::hilbert_order(points, self.blob.check(self.map.bounds())?);
            remote::for_each_rehearsed(self.blob, &order, |index| {
                let [x, y] = points[index];
                answer(self.map.point(x, y)).map(|it| found[index] = Some(it))
            })?;
            return Ok(found.into_iter().flatten().collect());
        }
        // The system call would cost a single point more than its query does.
        if points.len() > 1 {
            self.blob.read_ahead(points.len() > SHARE);
        }
        let workers = Workers::new(search, points.len(), SHARE);
        self.blob.check(workers.map(points, || (), |(), [x, y]| answer(self.map.point(x, y))))
    }

    /// The nearest border's feature, and the distance to it.
    fn border(&self, point: Point, reach: Reach) -> QueryResult<Option<(FeatureId, f64)>> {
        Ok(match reach {
            Reach::Plane { most, scale } => {
                let border = self.map.nearest_border(point, most)?;
                border.map(|it| (it.feature, it.distance_squared.sqrt() * scale))
            }
            Reach::Globe(most) => {
                let border = self.map.nearest_border_on_ground(point, most, DECIMALS)?;
                border.map(|it| (it.feature, it.distance as f64 / PER_METRE))
            }
        })
    }

    fn nearest(&self, point: Point, reach: Option<Reach>) -> QueryResult<Option<FeatureId>> {
        let Some(reach) = reach else { return Ok(None) };
        Ok(self.border(point, reach)?.map(|(feature, _)| feature))
    }

    fn first_feature(&self, point: Point, reach: Option<Reach>) -> QueryResult<Option<FaceId>> {
        let holding = if self.map.kind() == Kind::Lines { None } else { self.map.locate(point)? };
        let feature = if holding.is_some() { holding } else { self.nearest(point, reach)? };
        Ok(feature.map(face_of))
    }

    fn all_features(&self, point: Point, reach: Option<Reach>) -> QueryResult<Vec<FeatureId>> {
        let mut features = match self.map.kind() {
            Kind::Lines => Vec::new(),
            _ => self.map.locate_all(point).collect::<QueryResult<_>>()?,
        };
        if features.is_empty() {
            features.extend(self.nearest(point, reach)?);
        }
        Ok(features)
    }
}

impl<S: Storage + Send + Sync> MapBackend<'_, S> {
    /// Adds what is wanted of the faces that have been found.
    fn describe(&mut self, wanted: &Wanted, answers: &mut Answers) -> QueryResult<()> {
        let columns = match wanted.columns[..] {
            [] => Vec::new(),
            _ => self.map.columns().collect::<QueryResult<_>>()?,
        };
        answers.columns = wanted.columns.len();
        for &face in &answers.faces {
            for &number in &wanted.columns {
                let column = columns.get(number).ok_or(QueryError::OutOfRange)?;
                let value =
                    face.map_or(Ok(None), |face| self.map.value(FeatureId(face.0), column))?;
                answers.values.push(value.unwrap_or(f64::NAN));
            }
            if wanted.source_ids {
                answers.source_ids.push(face.map_or(Ok(None), |face| self.source_id(face))?);
            }
            if wanted.labels {
                answers.labels.push(face.map_or(Ok(None), |face| self.label(face))?);
            }
        }
        Ok(())
    }
}

fn face_of(FeatureId(id): FeatureId) -> FaceId {
    FaceId(id)
}

impl<S: Storage + Send + Sync> Backend for MapBackend<'_, S> {
    fn locate(
        &mut self,
        points: &[[f64; 2]],
        search: &Search,
        wanted: &Wanted,
        answers: &mut Answers,
    ) -> Result<()> {
        if self.map.kind() == Kind::Lines && search.nearest.is_none() {
            let cause = "it has lines, which hold no points";
            let remedy = "give --nearest to find the closest one, or use `tinpack shoot`";
            return Err(Error::input(&self.blob.raw.name, Place::Whole, cause, remedy));
        }
        let reach = search.nearest.map(|it| self.ruler.reach(it, points)).transpose()?;
        if wanted.overlaps {
            for features in self.each(points, search, |point| self.all_features(point, reach))? {
                answers.faces.extend(features.into_iter().map(|feature| Some(face_of(feature))));
                answers.ends.push(answers.faces.len());
            }
        } else {
            answers.faces = self.each(points, search, |point| self.first_feature(point, reach))?;
        }
        self.blob.check(self.describe(wanted, answers))
    }

    fn border_distances(
        &mut self,
        points: &[[f64; 2]],
        max_distance: Distance,
        search: &Search,
    ) -> Result<Vec<Option<f64>>> {
        let reach = self.ruler.reach(max_distance, points)?;
        let shown = |distance: f64| match search.rounded {
            true if matches!(max_distance, Distance::Metres(_)) => {
                (distance * PER_METRE).round() / PER_METRE
            }
            true => rounding::denoised(distance, distance + self.map.step()),
            false => distance,
        };
        self.each(points, search, |point| Ok(self.border(point, reach)?.map(|(_, it)| shown(it))))
    }

    fn shoot(
        &mut self,
        points: &[[f64; 2]],
        direction: Direction,
        search: &Search,
    ) -> Result<Vec<Option<RayHit>>> {
        let answer =
            |hit: Hit| RayHit { segment: hit.segment, face: face_of(hit.feature), y: hit.y() };
        self.each(points, search, |point| Ok(self.map.shoot(point, direction)?.map(answer)))
    }

    fn source_id(&self, face: FaceId) -> QueryResult<Option<u64>> {
        self.map.source_id(FeatureId(face.0))
    }

    fn label(&mut self, face: FaceId) -> QueryResult<Option<Arc<str>>> {
        if let Some(label) = self.labels.get(&face) {
            return Ok(Some(label.clone()));
        }
        self.label_buffer.resize(MAX_LABEL, 0);
        let label = match self.map.read_label(FeatureId(face.0), &mut self.label_buffer) {
            // No sound blob has a longer label.
            Err(QueryError::Workspace) => return Err(QueryError::Corrupt(Part::Metadata)),
            read => read?.map(Arc::<str>::from),
        };
        if self.labels.len() == CACHED_LABELS {
            self.labels.clear();
        }
        self.labels.extend(label.clone().map(|label| (face, label)));
        Ok(label)
    }
}
