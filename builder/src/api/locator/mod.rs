//! One way to query any blob that can locate: a mesh or a map, in the default or the implicit layout.
//!
//! [`Blob::locator`] makes a [`Locator`]. It answers for one point or for a batch, and a batch
//! gives what its points would give one at a time.
//!
//! ```
//! use tinpack::{Arrays, Blob, Builder};
//!
//! // A square field that rises towards the east.
//! let corners = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
//! let field = Arrays::new(&corners, &[[0u32, 1, 2], [0, 2, 3]])
//!     .vertex_column("z", &[10.0, 18.0, 18.0, 10.0]);
//! let (bytes, _report) = Builder::new().keep_ids(true).build_to_vec([field])?;
//! let blob = Blob::from_bytes(bytes)?;
//!
//! // One point.
//! let mut locator = blob.locator()?;
//! let z = locator.column("z")?;
//! let found = locator.locate([1.0, 3.0])?.expect("inside the field");
//! assert_eq!(found.source_id(), Some(1));
//! assert_eq!(found.value(z), Some(12.0));
//!
//! // A batch. Its last point is outside.
//! let points = [[1.0, 3.0], [3.0, 1.0], [5.0, 2.0]];
//! let answers = locator.locate_batch(&points)?;
//! let heights: Vec<_> = answers.iter().map(|found| found?.value(z)).collect();
//! assert_eq!(heights, [Some(12.0), Some(16.0), None]);
//!
//! // Only the heights, and those of the nearest place for points just outside.
//! let mut locator = locator.nearest(1.5);
//! assert_eq!(locator.interpolate(&[z], &points)?, [12.0, 16.0, 18.0]);
//! # Ok::<(), tinpack::Error>(())
//! ```
//!
//! A *face* is what a point lies in, or what a ray hits:
//!
//! | Blob | Its faces | Queries |
//! |---|---|---|
//! | Mesh | Triangles | `locate`, `interpolate`, `weights`, `transect`, `highest`, `first_contact` |
//! | Polygons | Features | `locate`, `locate_all`, `interpolate`, `border_distances`, `shoot` |
//! | Lines | Features | `locate` with `nearest`, `border_distances`, `shoot` |
//! | Implicit mesh | Triangles | `locate`, `interpolate`, `weights` |
//! | Implicit polygons | Regions, each within one or more features | `locate`, `locate_all` |
//! | Implicit lines | Segments | `shoot` |
//!
//! A query that a blob does not have is an error even for no points, so an empty batch tests for it.

// Each file here adds one kind of query to `Locator`. Each file in `backends` serves one layout.
mod answers;
mod attributes;
mod backends;
mod borders;
mod distance;
mod interpolate;
mod locate;
mod path;
mod shoot;
mod weights;

use std::fmt;

pub use self::answers::{Answers, Found};
pub use self::attributes::Fields;
pub(crate) use self::backends::FeatureTable;
use self::backends::{Backend, Search, Wanted};
pub use self::distance::Distance;
pub use self::path::{Ground, Milestone, PathSighting, Transect};
pub use self::shoot::RayHit;
pub use self::weights::Corners;
use crate::{Blob, Kind, Result};

/// Answers queries on a [`Blob`]. The [module](self) has an example.
///
/// It keeps what it last decoded, so a run of nearby points is cheap. It is cheap to make, too:
/// threads that share a blob each make their own.
pub struct Locator<'a> {
    blob: &'a Blob,
    backend: Box<dyn Backend + 'a>,
    kind: Kind,
    fields: Fields,
    search: Search,
    /// Asks for all of `fields`.
    everything: Wanted,
    /// The answer for the latest single point, whose buffers the next one reuses.
    latest: Answers,
}

impl Blob {
    /// The [`Locator`] that answers queries on this blob.
    ///
    /// For a map in the implicit layout, the first call reads the table of ids beside the file, if
    /// there is one. That table has the labels and the source ids.
    ///
    /// # Errors
    /// If the blob is a surface in space, or has a layout that only navigates.
    pub fn locator(&self) -> Result<Locator<'_>> {
        let summary = self.summary()?;
        let backend = backends::open(self, &summary)?;
        let fields = backend.fields(&summary);
        Ok(Locator {
            blob: self,
            backend,
            kind: summary.kind,
            everything: Wanted::all_of(&fields),
            fields,
            search: Search::default(),
            latest: Answers::default(),
        })
    }
}

impl Locator<'_> {
    /// Answers a point that is outside as for the closest triangle, polygon or line, if that is
    /// within `max_distance`. The implicit layout refuses such queries.
    #[must_use]
    pub fn nearest(mut self, max_distance: impl Into<Distance>) -> Self {
        self.search.nearest = Some(max_distance.into());
        self
    }

    /// The most threads that a batch uses. The default is 0, which is one for each core.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.search.threads = threads;
        self
    }

    /// Rounds values and distances to the last decimal place that is sure to be right, so that 0.3
    /// does not print as 0.29999999999997. This is off by default.
    #[must_use]
    pub fn rounded(mut self, on: bool) -> Self {
        self.search.rounded = on;
        self
    }

    /// Keeps only a few tens of megabytes of a large mesh or implicit blob in this process's
    /// resident memory during a batch, which takes somewhat longer. This is off by default.
    #[must_use]
    pub fn low_memory(mut self, on: bool) -> Self {
        self.search.low_memory = on;
        self
    }
}

impl fmt::Debug for Locator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Locator")
            .field("blob", self.blob)
            .field("search", &self.search)
            .finish_non_exhaustive()
    }
}
