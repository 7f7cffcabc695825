//! Terrain from point clouds, in cells so small that a few thousand points meet every seam.

mod delaunay;
mod files;
mod globe;
mod rules;
mod streaming;
mod support;
mod thinning;
