//! Terrain from rasters, from the files to what the blob answers.
#![cfg(feature = "terrain")]

mod globe;
mod least_error;
mod neighbours;
mod sheet;
mod sizes;
mod streaming;
