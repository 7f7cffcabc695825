//! Opens a triangulation into its Poulalhon-Schaeffer tree, in which each node has two stems.

use super::heights::heights;
use super::shelling::Favours;
use crate::layouts::manifold::half_edges::{HalfEdges, Linked};

/// Which half-edges are stems, given any Schnyder wood whose outer face is that of `root`.
pub(super) fn stems(map: &Linked, wood: &[Favours], root: usize) -> Vec<bool> {
    let leads_out = minimal_orientation(map, wood, root);
    let mut stems = vec![false; map.len()];
    let mut in_tree = vec![false; map.len()];
    stems[map.previous(root)] = true;
    // Walks the tree backwards from the top vertex, finding it on the way: an edge is a stem if it
    // is first met where it leads out, and otherwise the way down to a child.
    let mut half = map.twin(root);
    while half != map.next(root) {
        let twin = map.twin(half);
        if !in_tree[twin] && !stems[twin] {
            stems[half] = leads_out[half];
            in_tree[half] = !leads_out[half];
        }
        half = map.turn(if in_tree[half] || in_tree[twin] { twin } else { half });
    }
    stems
}

/// The minimal 3-orientation: each inner vertex has three outgoing edges, and no cycle is
/// clockwise.
fn minimal_orientation(map: &Linked, wood: &[Favours], root: usize) -> Vec<bool> {
    let leads_out = |half| wood[map.twin(half)] == Favours::Origin;
    // Each half-edge stands for its face. No edge of the outer face leads out of an inner one.
    let outer = map.around_face(root).flat_map(|half| [(half, false), (map.twin(half), false)]);
    let heights = heights(map.len(), outer, |half| {
        [(map.next(half), false), (map.twin(half), leads_out(half))]
    });
    let turned = |half: usize| heights[half] != heights[map.twin(half)];
    (0..map.len()).map(|half| leads_out(half) != turned(half) || half == map.twin(root)).collect()
}
