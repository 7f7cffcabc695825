//! What a layout provides to a locator, and the one place that picks among the layouts.
//!
//! A back end is generic over the core's `Storage`, and only [`open`] knows whether the bytes are a
//! slice or on a server.

mod feature_table;
mod implicit_map;
mod implicit_mesh;
mod map;
mod mesh;
pub mod paths;
mod remote;
pub mod rounding;
mod ruler;
mod workers;

use std::sync::Arc;

use tinpack_core::Result as QueryResult;

pub(crate) use self::feature_table::FeatureTable;
use self::implicit_map::ImplicitMap;
use self::implicit_mesh::ImplicitMesh;
use self::map::MapBackend;
use self::mesh::MeshBackend;
use self::paths::Paths;
use super::{Answers, Distance, Fields, RayHit};
pub(super) use crate::layouts::pieces::batch::Numbering;
use crate::{Blob, Direction, Error, FaceId, Kind, Layout, QueryError, Result, Summary};

/// With [`Search::low_memory`], about this much of a blob is mapped in before its pages are let go.
const RESIDENT_BYTES: u64 = 32 << 20;

/// The settings of a locator, which its methods of the same names describe.
#[derive(Clone, Copy, Debug, Default)]
pub struct Search {
    pub nearest: Option<Distance>,
    pub threads: usize,
    pub rounded: bool,
    pub low_memory: bool,
}

/// What is to be worked out at each point.
#[derive(Clone, PartialEq, Eq)]
pub struct Wanted {
    pub faces: bool,
    pub source_ids: bool,
    pub labels: bool,
    /// The numbers of the columns to interpolate.
    pub columns: Vec<usize>,
    pub corners: Option<Numbering>,
    /// Every feature that holds the point, and not only the first.
    pub overlaps: bool,
}

impl Wanted {
    pub const NOTHING: Self = Self::only_faces(false);
    pub const FACES: Self = Self::only_faces(true);

    const fn only_faces(faces: bool) -> Self {
        Self {
            faces,
            source_ids: false,
            labels: false,
            columns: Vec::new(),
            corners: None,
            overlaps: false,
        }
    }

    pub fn all_of(fields: &Fields) -> Self {
        Self {
            faces: true,
            source_ids: fields.source_id,
            labels: fields.label,
            columns: (0..fields.columns.len()).collect(),
            corners: fields.vertices.then_some(Numbering::Blob),
            overlaps: false,
        }
    }
}

/// The queries of one layout. Each refuses what it cannot do before it looks at any point.
pub trait Backend: Send {
    fn fields(&self, summary: &Summary) -> Fields {
        Fields::of(summary)
    }

    /// Fills the empty `answers` with what is `wanted` at `points`.
    fn locate(
        &mut self,
        points: &[[f64; 2]],
        search: &Search,
        wanted: &Wanted,
        answers: &mut Answers,
    ) -> Result<()>;

    fn border_distances(
        &mut self,
        points: &[[f64; 2]],
        max_distance: Distance,
        search: &Search,
    ) -> Result<Vec<Option<f64>>>;

    fn shoot(
        &mut self,
        points: &[[f64; 2]],
        direction: Direction,
        search: &Search,
    ) -> Result<Vec<Option<RayHit>>>;

    fn paths(&mut self) -> Result<Box<dyn Paths + '_>> {
        refuse("paths need a mesh in the default layout, and this is a map or the implicit layout")
    }

    fn source_id(&self, _face: FaceId) -> QueryResult<Option<u64>> {
        Ok(None)
    }

    fn label(&mut self, _face: FaceId) -> QueryResult<Option<Arc<str>>> {
        Ok(None)
    }
}

/// The back end for `blob`.
pub fn open<'a>(blob: &'a Blob, summary: &Summary) -> Result<Box<dyn Backend + 'a>> {
    let is_remote = blob.raw.as_remote().is_some();
    let storage = blob.raw.bytes();
    Ok(match (summary.layout, summary.kind) {
        (_, Kind::Surface) => return blob.check(Err(QueryError::NotAHeightField)),
        (_, Kind::HeightField) if is_remote => {
            Box::new(MeshBackend::open(blob, blob.raw.storage())?)
        }
        _ if is_remote => Box::new(MapBackend::open(blob, blob.raw.storage())?),
        (Layout::Pieces, Kind::HeightField) => Box::new(MeshBackend::open(blob, storage)?),
        (Layout::Pieces, _) => Box::new(MapBackend::open(blob, storage)?),
        (Layout::Implicit, Kind::HeightField) => Box::new(ImplicitMesh::open(blob, storage)?),
        (Layout::Implicit, _) => Box::new(ImplicitMap::open(blob, storage)?),
        _ => return blob.check(Err(QueryError::WrongKind)),
    })
}

fn refuse<T>(problem: &str) -> Result<T> {
    Err(Error::Options(problem.to_owned()))
}

const NO_IMPLICIT_DISTANCES: &str =
    "the implicit layout has no --nearest or --margin; build the default layout";

const NO_SOURCE_VERTICES: &str = "the blob did not keep the ids of its vertices; \
                                  build it in the default layout with --keep-vertex-ids";
