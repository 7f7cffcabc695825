//! Writing the parts of a mesh in pieces, through the definitions in `tinpack-core`.

pub mod catalog;
pub mod columns;
pub mod links;
mod listing;
pub mod zone;
