//! Streaming readers for mesh files and for tables of query points.
//!
//! Bytes flow from `input` (file, pipe, gzip) through `lines` (encodings, line ends) and `tokens`
//! (words, numbers, comments) to one module for each format. No reader's memory grows with its
//! file, and none allocates from a count that the file gives.

mod adcirc;
mod format;
mod geojson;
mod input;
mod input_file;
mod limits;
mod lines;
mod number;
mod obj;
mod off;
mod ply;
mod points;
mod shapefile;
mod stl;
mod tokens;
mod widen;

pub use format::Format;
pub use input_file::InputFile;
pub use points::{PointBatch, PointFile};
