//! Opens a triangulation into its Poulalhon-Schaeffer tree, in which each node has two stems.

use super::darts::{Darts, heights};
use super::shelling::Favours;

/// Which darts are stems, given any Schnyder wood whose outer face is that of `root`.
pub(super) fn stems(map: &Darts, wood: &[Favours], root: usize) -> Vec<bool> {
    let leads_out = minimal_orientation(map, wood, root);
    let mut stems = vec![false; map.len()];
    let mut in_tree = vec![false; map.len()];
    stems[map.prev(root)] = true;
    // Walks the tree backwards from the top vertex, finding it on the way: an edge is a stem if it
    // is first met where it leads out, and otherwise the way down to a child.
    let mut dart = map.twin(root);
    while dart != map.next(root) {
        let twin = map.twin(dart);
        if !in_tree[twin] && !stems[twin] {
            stems[dart] = leads_out[dart];
            in_tree[dart] = !leads_out[dart];
        }
        dart = map.turn(if in_tree[dart] || in_tree[twin] { twin } else { dart });
    }
    stems
}

/// The orientation with three ways out of each inner vertex that has no clockwise cycle.
fn minimal_orientation(map: &Darts, wood: &[Favours], root: usize) -> Vec<bool> {
    let leads_out = |dart| wood[map.twin(dart)] == Favours::Origin;
    // Each dart stands for its face. No edge of the outer face leads out of an inner one.
    let outer = map.round_face(root).flat_map(|dart| [(dart, false), (map.twin(dart), false)]);
    let heights = heights(map.len(), outer, |dart| {
        [(map.next(dart), false), (map.twin(dart), leads_out(dart))]
    });
    let turned = |dart: usize| heights[dart] != heights[map.twin(dart)];
    (0..map.len()).map(|dart| leads_out(dart) != turned(dart) || dart == map.twin(root)).collect()
}
