//! Packs triangle meshes into blobs that are queried in place, and opens them on a host.
//!
//! A [`Builder`] streams [`Source`]s, such as a [`read::MeshFile`] or [`Arrays`], into a blob, in
//! bounded memory. A [`Blob`] maps one. The queries themselves are those of `tinpack-core`, whose
//! types this crate re-exports.

mod arrays;
mod batch;
mod blob;
mod chunk;
mod emit;
mod encode;
mod error;
mod export;
mod geometry;
mod options;
mod output;
mod pipeline;
mod polygon;
pub mod read;
mod report;
mod source;
mod spill;
mod verify;

pub use arrays::{Arrays, Iterators};
pub use batch::{locate_batch, locate_batch_ids};
pub use blob::{Blob, BlobCursor};
pub use emit::Placement;
pub use error::{Error, Place, Result};
pub use options::{Builder, Profile, Progress};
pub use report::{Dirt, Finding, Report, Rounding};
pub use source::{Schema, Sink, Source};
pub use tinpack_core::{
    Column, Cursor, Error as QueryError, Face, FaceId, Kind, Location, Mesh, Nearest, Point, Sizes,
    Spoke, Vertex, VertexId, Work,
};

/// Compiles the README's example with the tests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
