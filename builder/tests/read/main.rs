//! The readers, through their public interface.

mod archives;
mod corpus;
mod errors;
mod formats;
mod limits;
mod meshes;
mod model_files;
mod models;
mod points;
mod remarks;
mod samples;
mod support;
mod surveys;
mod terrain;
mod text;
