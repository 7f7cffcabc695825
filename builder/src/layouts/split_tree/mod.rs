//! Building split trees, over the zones of a blob or the pieces of a crowded zone.
//!
//! Every cut keeps one promise: if a point of the cell is in the mesh, some item listed for the
//! cell holds it. An item that a cut crosses goes to both sides.

mod boxes;
mod items;
mod nodes;
mod trapezoids;

use serde::{Deserialize, Serialize};
use tinpack_core::raw::Xy;

pub use boxes::build;
pub use nodes::{Cut, Emit, Node, NodeWriter};

use crate::Result;
use crate::support::geometry::Bounds;

/// The most work that a point costs.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Cost {
    /// Split-tree nodes.
    pub comparisons: u32,
    /// Pieces searched.
    pub pieces: u32,
}

/// What the leaves of a tree list.
pub trait Leaves {
    /// How many there are.
    fn count(&self) -> u64;

    /// The most that a point costs after a leaf with these labels.
    fn cost(&mut self, labels: &[u64]) -> Result<Cost>;
}

/// Labels that stand for triangles: the zones of a blob, or the pieces of a zone.
pub trait Labels: Leaves {
    /// A label's box, and whether its triangles are so long and thin that the box says little.
    fn outline(&mut self, label: u64) -> Result<(Bounds, bool)>;

    /// A label's triangles.
    fn triangles(&mut self, label: u64) -> Result<Vec<[Xy; 3]>>;

    /// How many of these labels a query would have to consider, and how many it may well.
    fn crowd(&mut self, labels: &[u64]) -> (u32, u32);
}
