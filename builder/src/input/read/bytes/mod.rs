//! What every reader shares: a file's bytes, the limits on its counts, and binary floats.

mod archive;
pub mod beside;
#[cfg_attr(not(feature = "terrain"), allow(dead_code))]
pub mod guard;
pub mod input;
pub mod limits;
mod unzip;
pub mod widen;
