//! What every reader shares: a file's bytes, the limits on its counts, and binary floats.

mod archive;
pub mod beside;
pub mod binary;
pub mod guard;
pub mod input;
pub mod limits;
pub mod random;
mod unzip;
pub mod widen;
pub mod xz;
