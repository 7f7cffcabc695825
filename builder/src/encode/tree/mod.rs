//! Building split trees, over the zones of a blob or the pieces of a crowded zone.
//!
//! Every cut keeps one promise: if a point of the cell is in the mesh, some item listed for the
//! cell holds it. An item that a cut crosses goes to both sides.

mod boxes;
mod list;
mod nodes;
mod trapezoids;

use serde::{Deserialize, Serialize};

pub use boxes::{Zones, over_zones};
pub use trapezoids::{over_triangles, triangle_items};

use crate::Result;

/// The most work that a point costs.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Cost {
    /// Split-tree nodes.
    pub comparisons: u32,
    /// Pieces searched.
    pub pieces: u32,
}

/// Gives the cost of a leaf with these labels.
pub type LeafCost<'a> = &'a mut dyn FnMut(&[u64]) -> Result<Cost>;
