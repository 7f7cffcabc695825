//! What a split tree is built over: the boxes or the triangles of labels.

use bytemuck::{Pod, Zeroable};
use tinpack_core::raw::Xy;

use crate::Result;
use crate::support::spill::List;

/// A triangle, or a box as two of the corners, with the zone or piece that it stands for.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Item {
    /// The zone or piece.
    pub label: u64,
    /// For a triangle, bit `i` says that the edge from corner `i` is on the boundary of its label.
    /// For a box, bit 0 says that the label is thin.
    pub marks: u64,
    /// The corners, counter-clockwise for a triangle.
    pub corners: [Xy; 3],
}

/// The items of a cell, in the order of their labels.
pub type Items<'s> = List<'s, Item>;

/// The labels of `items`, each once.
pub fn labels_of(items: &Items<'_>) -> Result<Vec<u64>> {
    let mut labels = Vec::new();
    items.for_each(|item| {
        labels.extend(Some(item.label).filter(|label| labels.last() != Some(label)));
        Ok(())
    })?;
    Ok(labels)
}
