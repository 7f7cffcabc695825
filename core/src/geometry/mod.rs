//! The geometry that the layouts share: the integer grid, exact predicates, distances, and the
//! split tree that leads from a point to the parts of a blob that may hold it.

pub mod arithmetic;
pub mod distance;
pub mod grid;
pub mod ground;
pub mod length;
pub mod predicates;
pub mod rim;
pub mod sphere;
pub mod split_tree;
