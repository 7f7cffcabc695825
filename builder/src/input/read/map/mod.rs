//! The readers of files of polygons and lines, one module for each format.

mod cursor;
pub mod flatgeobuf;
pub mod geojson;
pub mod geopackage;
#[cfg_attr(not(feature = "kml"), path = "kml/absent.rs")]
pub mod kml;
mod passed;
mod shape;
pub mod shapefile;
