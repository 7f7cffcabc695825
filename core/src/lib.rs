//! Queries a tinpack blob where it lies: in flash, behind a bus, or in a mapped file.
//!
//! The crate is `no_std` and never allocates. Opening is O(1), and no bytes, however damaged, make
//! it panic, read out of bounds or loop for ever. The `tinpack` crate builds the blobs.
//!
//! ```
//! use tinpack_core::{Cursor, Mesh, Result};
//!
//! /// The scratch memory for decoding one piece of the mesh, in 32-bit words. A blob needs
//! /// `mesh.workspace_words(0)`, which `tinpack info` prints in bytes. With less, `Cursor::new`
//! /// returns `Error::Workspace`.
//! const WORKSPACE_WORDS: usize = 320;
//!
//! /// The height in centimetres under a GPS fix in 1e-7 degrees, with no floating point.
//! fn height(blob: &[u8], longitude: i32, latitude: i32) -> Result<Option<i64>> {
//!     let mesh = Mesh::open(blob)?;
//!     let Some(z) = mesh.column("z")? else { return Ok(None) };
//!     let point = mesh.point_fixed(longitude.into(), latitude.into(), 7);
//!     let mut cursor = Cursor::new(mesh, [0; WORKSPACE_WORDS])?;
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
//! and with it point location, paths and navigation. [`Map`] answers for polygons and lines. The
//! other layouts have a module each, and [`navigation`] is what their surfaces share.
//!
//! [`Trimmed`] leaves out the code that a firmware's blob does not need.
//!
//! What this documentation does not show is no part of the API, and may change in any release.
//!
//! Features: `defmt` derives `Format` for the public data types, and `embedded-storage` adds the
//! `NorFlash` adapter.
#![no_std]
#![warn(clippy::panic, clippy::unwrap_used, clippy::expect_used)]

mod error;
mod geometry;
pub mod implicit;
mod map;
mod mesh;
pub mod navigation;
pub mod optimal;
pub mod schnyder;
mod wire;
mod work;

pub use error::{Error, Part, Result};
pub use geometry::grid::Point;
pub use map::columns::MapColumn;
pub use map::margin::FixedBorder;
pub use map::near::Border;
pub use map::shoot::{Direction, Hit};
pub use map::{FeatureId, Map, SegmentId};
pub use mesh::Mesh;
pub use mesh::columns::Column;
pub use mesh::decode::cursor::Cursor;
pub use mesh::decode::location::Location;
pub use mesh::decoders::{self, Trimmed};
pub use mesh::format::handle::{Face, FaceId, Vertex, VertexId};
pub use mesh::locate::ground::FixedNearest;
pub use mesh::locate::region::Nearest;
pub use mesh::navigate::ring::Spoke;
pub use mesh::path::{Along, Gap, Sighting, Station, Stretch};
pub use wire::container::Kind;
pub use wire::sizes::Sizes;
#[cfg(feature = "embedded-storage")]
pub use wire::storage::NorFlash;
pub use wire::storage::{External, ExternalRef, ReadAt, Storage};
pub use work::Work;

/// The smallest buffer that [`External`] works with, in bytes.
pub const MIN_READ_BUFFER: usize = 128;

/// The byte layout and the decoder's parts, which the `tinpack` crate writes and checks blobs
/// through. They are no part of the public API and change with any release.
#[doc(hidden)]
pub mod raw {
    pub use crate::geometry::arithmetic::count_while;
    pub use crate::geometry::grid::*;
    pub use crate::geometry::predicates::*;
    pub use crate::geometry::rim::MAX_BEND;
    pub use crate::geometry::sphere;
    pub use crate::geometry::split_tree::*;
    pub use crate::mesh::decode::cursor::{Reader, Slot, reader};
    pub use crate::mesh::decode::piece::*;
    pub use crate::mesh::decode::triangles::{Near, Triangles};
    pub use crate::mesh::format::caps::*;
    pub use crate::mesh::format::catalog::*;
    pub use crate::mesh::format::cells::{Cells, CellsHeader, cell};
    pub use crate::mesh::format::decisions::{Block, BlockHead, Child};
    pub use crate::mesh::format::handle::Spot;
    pub use crate::mesh::format::links::*;
    pub use crate::mesh::format::listing::{LISTED_BYTES, Listing};
    pub use crate::mesh::format::peel::*;
    pub use crate::mesh::format::zone::*;
    pub use crate::mesh::format::{
        BOX_FANOUT_BITS, BlockHeader, COARSE_BITS, ColumnEntry, GridBox, INDEX_BITS,
        MAX_PHRASE_BITS, MAX_PHRASE_MOVES, MAX_PIECE_FACES, MAX_PIECE_MOVES, MAX_PIECE_VERTICES,
        MAX_PIECES, MeshHeader, PIECE_BITS, Parameters, PieceLimits, VALUE_WIDTH_BITS, ZoneEntry,
        ZoneHeader, flag, key, unkey,
    };
    pub use crate::mesh::locate::order::{PieceOrder, ZoneOrder};
    pub use crate::mesh::locate::region::{Rectangle, Region};
    pub use crate::mesh::vectors::Vectors;
    pub use crate::mesh::whole::Whole;
    pub use crate::mesh::{Tables, narrowed, tables, without_cells};
    pub use crate::wire::bits::*;
    pub use crate::wire::container::*;
    pub use crate::wire::metadata::{find as find_text, *};
    pub use crate::wire::sizes::sizes;
    pub use crate::wire::storage::{Window, prefetch_line};

    /// The same for a map.
    pub mod map {
        pub use crate::map::cells::MARK_BITS;
        pub use crate::map::format::*;
        pub use crate::map::map_tables;
        pub use crate::map::piece::{STEP_WIDTH_BITS, step_bias};
    }
}
