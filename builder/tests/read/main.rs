//! The readers, through their public interface.

mod corpus;
mod errors;
mod formats;
mod meshes;
mod points;
mod samples;
mod support;
mod terrain;
mod text;
