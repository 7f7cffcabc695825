//! The optional indexes of a mesh: a grid over the split tree, and a tree of comparisons.

pub mod cells;
pub mod decisions;
