//! Packs triangle meshes and polygon maps into blobs that are queried in place, and opens them on
//! a host.
//!
//! A [`Builder`] streams [`Source`]s, such as a [`read::InputFile`] or [`Arrays`], into a blob, in
//! bounded memory. A [`Blob`] maps one. The queries themselves are those of `tinpack-core`, whose
//! types for the default layout this crate re-exports. [`Builder`] has a first example.
//!
//! What this documentation does not show is no part of the API, and may change in any release.
//!
//! | Feature | Adds |
//! |---|---|
//! | `terrain` | LAS, LAZ, GeoTIFF and XYZ input |
//! | `landxml` | LandXML input |
//! | `draw` | Pictures |
//! | `cli` | The `tinpack` command |
//!
//! All are on by default.

mod arrays;
mod batch;
mod blob;
mod chunk;
#[cfg(feature = "draw")]
mod draw;
mod emit;
mod encode;
mod error;
mod export;
mod geometry;
mod implicit;
mod intake;
mod layout;
mod map;
mod optimal;
mod options;
mod output;
mod pieces;
mod pipeline;
mod polygon;
pub mod read;
mod report;
mod schnyder;
mod source;
mod spill;
mod spreadsheet;
mod summary;
mod surface;
mod target;
mod terrain;
mod verify;

pub use arrays::{Arrays, Iterators};
pub use batch::{locate_batch, locate_batch_ids};
pub use blob::{Blob, BlobCursor};
#[cfg(feature = "draw")]
pub use draw::{Drawn, Picture};
pub use emit::Placement;
pub use error::{Error, Place, Result};
pub use layout::Layout;
pub use options::{Builder, Index, Profile, Progress};
#[doc(hidden)]
pub use output::abandon_outputs;
pub use report::{Dirt, Finding, Report, Rounding};
pub use source::{Feature, Schema, Sink, Source};
#[doc(hidden)]
pub use spreadsheet::is_formula;
pub use summary::{ColumnSummary, Summary};
pub use tinpack_core;
pub use tinpack_core::navigation::Navigate;
pub use tinpack_core::{
    Border, Column, Cursor, Direction, Error as QueryError, Face, FaceId, FeatureId, Hit, Kind,
    Location, Map, Mesh, Nearest, Point, SegmentId, Sizes, Spoke, Vertex, VertexId, Work,
};
