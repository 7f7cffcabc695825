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

/// The worst-case work of locating one point.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Cost {
    /// Split-tree nodes.
    pub comparisons: u32,
    /// Pieces searched.
    pub pieces: u32,
}

/// The *labels* that the leaves of a tree list: numbers from 0 that stand for parts of a blob.
pub trait Leaves {
    /// How many there are.
    fn count(&self) -> u64;

    /// The worst-case work that is left when a query reaches a leaf with these labels.
    fn cost(&mut self, labels: &[u64]) -> Result<Cost>;
}

/// Labels that stand for triangles: the zones of a blob, or the pieces of a zone.
pub trait Labels: Leaves {
    /// A label's bounding box, and whether it is *thin*: its triangles are so long and narrow that
    /// the box is mostly empty.
    fn bounding_box(&mut self, label: u64) -> Result<(Bounds, bool)>;

    /// A label's triangles.
    fn triangles(&mut self, label: u64) -> Result<Vec<[Xy; 3]>>;

    /// Two counts: how many of these labels a query may have to search, and the most that are
    /// acceptable in one leaf.
    fn candidates(&mut self, labels: &[u64]) -> (u32, u32);
}
