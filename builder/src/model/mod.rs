//! The types that inputs, layouts and outputs share.

pub mod arrangement;
pub mod blob;
pub mod codec;
mod counted;
pub mod crew;
pub mod layout;
pub mod options;
pub mod provenance;
pub mod raster;
pub mod remarks;
pub mod remote;
pub mod report;
pub mod rings;
pub mod source;
pub mod summary;
pub mod survey;
pub mod target;
pub mod verify;
pub mod window;
