//! What every reader shares: a file's bytes, the limits on its counts, and binary floats.

mod archive;
pub mod beside;
pub mod input;
pub mod limits;
mod unzip;
pub mod widen;
