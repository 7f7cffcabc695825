//! Builds tinpack blobs.

mod error;
pub mod read;
mod source;

pub use error::{Error, Place, Result};
pub use source::{Schema, Sink, Source};
