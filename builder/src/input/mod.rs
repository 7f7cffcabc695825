//! Where meshes and maps come from: arrays, files and terrain, and the checks on what they send.

pub mod arrays;
pub mod checks;
mod project;
mod query_sample;
pub mod read;
#[cfg(feature = "terrain")]
pub mod terrain;
pub mod values;
pub mod weld;
