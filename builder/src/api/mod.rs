//! The entry points of the library, which choose among the layouts.

mod blob;
mod build;
mod codecs;
pub mod locator;

pub use blob::Blob;
