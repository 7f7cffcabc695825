//! TIFF and BigTIFF as containers of numbers. A strip or a tile is decoded a few rows at a time, so
//! a raster that is all one strip takes no more memory than a tiled one.

mod codec;
mod directory;
mod image;
mod plane;

pub use directory::{Directory, Tiff};
pub use image::Image;
pub use plane::Plane;

const DAMAGED: &str = "copy it again";
