//! Packs triangle meshes and polygon maps into blobs that are queried in place, and opens them on
//! a host.
//!
//! A [`Builder`] streams [`Source`]s, such as a [`read::InputFile`] or [`Arrays`], into a blob, in
//! bounded memory. A [`Blob`] maps one, and its [`Locator`] says what it has at any point.
//! [`locator`] has a first example. Navigation, and queries with no allocation, are those of
//! `tinpack-core`, whose types for the default layout this crate re-exports.
//!
//! What this documentation does not show is no part of the API, and may change in any release.
//!
//! | Feature | Adds |
//! |---|---|
//! | `terrain` | LAS, LAZ, XYZ and raster input |
//! | `kml` | KML and KMZ input |
//! | `landxml` | LandXML input |
//! | `netcdf` | netCDF input |
//! | `crs` | Projection, and the EPSG registry |
//! | `draw` | Pictures |
//! | `http` | Blobs at a URL |
//! | `cli` | The `tinpack` command |
//!
//! All are on by default.

mod api;
mod error;
mod input;
mod layouts;
mod model;
mod output;
mod support;

#[doc(inline)]
pub use api::locator::{self, Distance, Locator};
pub use api::{Blob, Export, Exported, Raster, Reprojection};
pub use error::{Dirt, Error, Finding, Place, Result};
pub use input::arrays::{Arrays, Iterators};
#[doc(inline)]
pub use input::read;
pub use layouts::pieces::batch::{interpolate_batch, locate_batch, locate_batch_ids};
pub use model::blob::BlobCursor;
pub use model::layout::Layout;
pub use model::options::{Builder, Index, Profile, Progress};
pub use model::report::{Report, Rounding};
pub use model::source::{Feature, Schema, Sink, Source};
pub use model::summary::{ColumnSummary, Summary};
pub use model::survey::Duplicates;
#[cfg(feature = "draw")]
pub use output::draw::{Drawn, Picture};
pub use output::emit::Placement;
#[doc(hidden)]
pub use support::atomic_file::abandon_outputs;
#[doc(hidden)]
pub use support::spreadsheet::is_formula;
pub use tinpack_core;
pub use tinpack_core::navigation::Navigate;
pub use tinpack_core::{
    Border, Column, Cursor, Direction, Error as QueryError, Face, FaceId, FeatureId, Hit, Kind,
    Location, Map, Mesh, Nearest, Point, SegmentId, Sizes, Spoke, Vertex, VertexId, Work,
};
