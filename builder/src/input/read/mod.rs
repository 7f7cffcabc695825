//! Streaming readers for files of meshes, terrain and maps.
//!
//! A file passes through `bytes` (file, pipe, gzip) and, unless it is binary, through `text`
//! (encodings, lines, words, numbers) to the reader of its format. The readers are grouped by what
//! a file holds: a `mesh`, a `map`, `samples` of height with no mesh, or query `points`.
//!
//! Only a map reader's memory grows with its file.

mod bytes;
mod choose;
mod degrees;
mod format;
mod input_file;
mod list;
mod map;
mod mesh;
mod points;
#[cfg_attr(not(feature = "terrain"), path = "samples/absent.rs")]
mod samples;
mod text;
mod unread;

pub(crate) use bytes::limits::Fault;
#[cfg(feature = "terrain")]
pub(super) use bytes::widen::widen;
pub use format::Format;
pub use input_file::InputFile;
pub use list::Listing;
#[doc(hidden)]
pub use points::{PointBatch, PointFile};
pub(crate) use samples::prepare_rasters;
