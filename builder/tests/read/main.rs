//! The readers, through their public interface.

mod corpus;
mod errors;
mod formats;
mod points;
mod samples;
mod support;
mod text;
