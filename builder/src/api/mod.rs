//! The entry points of the library, which choose among the layouts.

mod blob;
mod build;
mod codecs;
mod export;
mod least_error;
pub mod locator;
mod map_budget;
mod raster;
mod reprojection;

pub use blob::Blob;
pub use export::{Export, Exported};
pub use raster::Raster;
pub use reprojection::Reprojection;
