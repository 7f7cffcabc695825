//! The readers of files of polygons and lines, one module for each format.

pub mod geojson;
pub mod shapefile;
