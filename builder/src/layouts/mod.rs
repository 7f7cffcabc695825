//! One folder for each way to lay a blob out. Each builds, describes, verifies and unpacks its own.
//!
//! `implicit` starts from what `pieces` or `map` has cleaned, and those two share `split_tree`.

pub mod implicit;
pub mod manifold;
pub mod map;
pub mod pieces;
mod split_tree;
