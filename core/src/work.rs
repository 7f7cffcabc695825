//! What a query costs, in a mesh or a map.

/// The work of locating a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Work {
    /// Nodes passed in the split trees, each one comparison with a coordinate or an edge.
    pub comparisons: u32,
    /// Pieces searched.
    pub pieces: u32,
}
