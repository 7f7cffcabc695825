//! Writing the blob's parts, through the definitions in `tinpack-core`. Nothing here knows where a
//! mesh came from.

pub mod bits;
pub mod catalog;
pub mod cells;
pub mod columns;
pub mod container;
pub mod decisions;
pub mod links;
mod listing;
mod scale;
pub mod tree;
pub mod zone;

pub use bits::BitWriter;
pub use scale::{MAX_MAGNITUDE, Quantiser, Spread, Step, is_sound};
