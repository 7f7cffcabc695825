//! Queries a tinpack blob where it lies: in flash, behind a bus, or in a mapped file.
//!
//! The crate is `no_std` and never allocates. Opening is O(1), and no bytes, however damaged, make
//! it panic, read out of bounds or loop for ever. The `tinpack` crate builds the blobs.
//!
//! ```
//! use tinpack_core::{Cursor, Mesh, Result};
//!
//! /// The height in centimetres under a GPS fix in 1e-7 degrees, with no floating point.
//! fn height(blob: &[u8], longitude: i32, latitude: i32) -> Result<Option<i64>> {
//!     let mesh = Mesh::open(blob)?;
//!     let Some(z) = mesh.column("z")? else { return Ok(None) };
//!     let point = mesh.point_fixed(longitude.into(), latitude.into(), 7);
//!     let mut cursor = Cursor::new(mesh, [0; 320])?;
//!     match cursor.locate(point)? {
//!         Some(location) => mesh.interpolate_fixed(&location, &z, 2).map(Some),
//!         None => Ok(None),
//!     }
//! }
//!
//! // A pyramid that is 10 high over the square from (0, 0) to (4, 4).
//! # let blob = &include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/pyramid.tin"))[..];
//! assert_eq!(height(blob, 2_0000000, 1_5000000), Ok(Some(750)));
//! assert_eq!(height(blob, -1, 0), Ok(None));
//! ```
//!
//! [`Mesh`] answers what needs no memory: counts, ids and columns. A [`Cursor`] adds a workspace,
//! and with it point location and navigation. [`Map`] answers for polygons and lines. The other
//! layouts have a module each, and [`navigation`] is what their surfaces share.
//!
//! What this documentation does not show is no part of the API, and may change in any release.
//!
//! Features: `defmt` derives `Format` for the public data types, and `embedded-storage` adds the
//! `NorFlash` adapter.
#![no_std]
#![warn(clippy::panic, clippy::unwrap_used, clippy::expect_used)]

mod arithmetic;
mod bits;
mod container;
mod distance;
mod error;
mod grid;
pub mod implicit;
mod map;
mod mesh;
mod metadata;
pub mod navigation;
pub mod optimal;
mod predicates;
pub mod schnyder;
mod sizes;
mod split_tree;
mod storage;

pub use container::Kind;
pub use error::{Error, Part, Result};
pub use grid::Point;
pub use map::near::Border;
pub use map::shoot::{Direction, Hit};
pub use map::{FeatureId, Map, SegmentId};
pub use mesh::Mesh;
pub use mesh::columns::Column;
pub use mesh::cursor::{Cursor, Work};
pub use mesh::handle::{Face, FaceId, Vertex, VertexId};
pub use mesh::locate::Location;
pub use mesh::region::Nearest;
pub use mesh::ring::Spoke;
pub use sizes::Sizes;
#[cfg(feature = "embedded-storage")]
pub use storage::NorFlash;
pub use storage::{External, ExternalRef, ReadAt, Storage};

/// The smallest buffer that [`External`] works with, in bytes.
pub const MIN_READ_BUFFER: usize = 128;

/// The byte layout and the decoder's parts, which the `tinpack` crate writes and checks blobs
/// through. They are no part of the public API and change with any release.
#[doc(hidden)]
pub mod raw {
    pub use crate::arithmetic::count_while;
    pub use crate::bits::*;
    pub use crate::container::*;
    pub use crate::grid::*;
    pub use crate::mesh::catalog::*;
    pub use crate::mesh::cursor::{Reader, Slot, reader};
    pub use crate::mesh::format::*;
    pub use crate::mesh::handle::Spot;
    pub use crate::mesh::links::*;
    pub use crate::mesh::listing::{LISTED_BYTES, Listing};
    pub use crate::mesh::locate::{PieceOrder, ZoneOrder};
    pub use crate::mesh::peel::*;
    pub use crate::mesh::piece::*;
    pub use crate::mesh::region::Region;
    pub use crate::mesh::triangles::{Near, Triangles};
    pub use crate::mesh::vectors::{Vectors, narrowed};
    pub use crate::mesh::whole::Whole;
    pub use crate::mesh::zone::*;
    pub use crate::mesh::{Tables, tables};
    pub use crate::metadata::{TAG_COLUMN, TAG_CRS, TAG_LABEL};
    pub use crate::predicates::*;
    pub use crate::sizes::sizes;
    pub use crate::split_tree::*;
    pub use crate::storage::{Window, prefetch_line};

    /// The same for a map.
    pub mod map {
        pub use crate::map::cells::MARK_BITS;
        pub use crate::map::format::*;
        pub use crate::map::map_tables;
        pub use crate::map::piece::{STEP_WIDTH_BITS, step_bias};
    }
}
