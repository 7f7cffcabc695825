//! Streaming readers for files of meshes, terrain and maps.
//!
//! Bytes flow from `input` (file, pipe, gzip) through `lines` (encodings, line ends) and `tokens`
//! (words, numbers, comments) to one module for each format. No mesh reader's memory grows with
//! its file. Heights with no mesh (`samples`) are held in memory, within a budget.

mod adcirc;
mod format;
mod geojson;
mod gmsh;
mod input;
mod input_file;
mod json;
#[cfg_attr(not(feature = "landxml"), path = "landxml/absent.rs")]
mod landxml;
mod limits;
mod lines;
mod number;
mod obj;
mod off;
mod ply;
mod points;
#[cfg_attr(not(feature = "terrain"), path = "samples/absent.rs")]
mod samples;
mod shapefile;
mod sms;
mod stl;
mod tinshift;
mod tokens;
mod unzip;
mod utf8;
mod widen;

pub use format::Format;
pub use input_file::InputFile;
#[doc(hidden)]
pub use points::{PointBatch, PointFile};
