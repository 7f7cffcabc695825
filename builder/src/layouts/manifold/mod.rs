//! The layouts that only navigate. They take an oriented manifold, and are built in memory.

mod half_edges;
pub mod optimal;
pub mod schnyder;
mod surface;
