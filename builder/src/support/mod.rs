//! Tools that know nothing of sources or layouts.

pub mod atomic_file;
pub mod bits;
pub mod container;
#[cfg_attr(not(all(feature = "crs", feature = "terrain")), allow(dead_code, unused_imports))]
pub mod crs;
pub mod geometry;
#[cfg_attr(not(feature = "http"), path = "http/absent.rs")]
pub mod http;
pub mod lattice;
pub mod lonlat_hints;
mod outliers;
pub mod pages;
pub mod polygon;
pub mod rim;
pub mod sample;
pub mod scale;
pub mod spill;
pub mod spreadsheet;
pub mod threads;
pub mod url;
