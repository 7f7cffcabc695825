//! Opens a 3-connected map into its Fusy-Poulalhon-Schaeffer binary tree.
//!
//! The quadrangulation has a node for each vertex and each face, an edge for each corner, and a
//! quadrangle for each edge. Without its root edge it is a dissection of a hexagon. Each quadrangle
//! of that has one stem, which points at the node that the quadrangle favours, and every inner node
//! has three edges that are not stems into it. Of all such choices, the extreme one leaves a tree.

use std::collections::VecDeque;

use super::darts::{Darts, heights};
use super::shelling::Favours;

/// Dart `2d` leads from the origin of the map's dart `d` to its face, and `2d + 1` leads back. The
/// faces are numbered after the vertices.
pub(super) fn quadrangulate(map: &Darts, face_of: &[u32], vertices: usize) -> Darts {
    let darts = || 0..map.len();
    let next = darts().flat_map(|dart| [2 * map.prev(dart) + 1, 2 * map.next(map.twin(dart))]);
    let origin = darts().flat_map(|dart| [map.origin[dart], vertices as u32 + face_of[dart]]);
    Darts::new(
        next.map(|dart| dart as u32).collect(),
        (0..2 * map.len() as u32).map(|dart| dart ^ 1).collect(),
        origin.collect(),
    )
}

/// Which darts of the quadrangulation are stems, given a Schnyder wood of the map whose outer face
/// is that of `root`.
pub(super) fn stems(
    map: &Darts,
    quads: &Darts,
    wood: &[Favours],
    root: usize,
) -> Option<Vec<bool>> {
    let mut stems = vec![false; quads.len()];
    for (dart, favours) in wood.iter().enumerate() {
        match favours {
            Favours::Origin => stems[2 * dart + 1] = true,
            Favours::Face => stems[2 * map.next(dart)] = true,
            Favours::Nothing => {}
        }
    }
    let (diagonal, back) = (2 * root, 2 * root + 1);
    let outside: Vec<_> = quads.round_face(diagonal).chain(quads.round_face(back)).collect();
    outside.iter().for_each(|&dart| stems[dart] = false);
    // The wood's root vertex and root face are now favoured once too often, and the two other faces
    // of the hexagon once too seldom.
    let mut wanting = vec![quads.origin(quads.prev(diagonal)), quads.target(quads.next(back))];
    for start in [diagonal, back] {
        pass_on(quads, &mut stems, start, &mut wanting)?;
    }

    // Edge `e` has darts `2e` and `2e + 1`. Raising it moves the stems on it one dart back. The
    // hexagon is at height 1, and a stem on it is moved off by lowering the edge after it.
    let hexagon = outside.iter().map(|&dart| quads.twin(dart));
    let start = hexagon.flat_map(|dart| [(dart / 2, true), (quads.next(dart) / 2, !stems[dart])]);
    let heights = heights(map.len(), start, |edge| {
        [2 * edge, 2 * edge + 1].into_iter().flat_map(|dart| {
            let (prev, next) = (quads.prev(dart), quads.next(dart));
            [(prev / 2, stems[prev]), (next / 2, !stems[dart])]
        })
    });
    for (dart, stem) in stems.iter_mut().enumerate() {
        *stem ^= heights[dart / 2] != heights[quads.next(dart) / 2];
    }

    // The crown: one stem into the hexagon becomes the edge that the tree hangs from.
    let first = quads.twin(quads.next(back));
    stems[quads.prev(first)] = false;
    for dart in [first, back, quads.prev(diagonal)] {
        stems[dart] = true;
    }
    Some(stems)
}

/// Moves one favour from the origin of `start` to a node of `wanting`, along a shortest path of
/// quadrangles that each favour another corner instead.
fn pass_on(
    quads: &Darts,
    stems: &mut [bool],
    start: usize,
    wanting: &mut Vec<usize>,
) -> Option<()> {
    // For each node that is reached, the stem that is given up and the one that replaces it.
    let mut reached = vec![None; quads.len() / 4 + 2];
    let mut queue = VecDeque::from([start]);
    while let Some(out) = queue.pop_front() {
        let mut node = quads.origin(out);
        if let Some(found) = wanting.iter().position(|&wanted| wanted == node) {
            wanting.remove(found);
            while let Some([old, new]) =
                reached[node].map(|darts: [u32; 2]| darts.map(|d| d as usize))
            {
                (stems[old], stems[new], node) = (false, true, quads.target(old));
            }
            return Some(());
        }
        for old in quads.round_node(out).map(|dart| quads.twin(dart)).filter(|&dart| stems[dart]) {
            for new in quads.round_face(old) {
                let other = quads.target(new);
                if reached[other].is_none() && other != quads.origin(start) {
                    reached[other] = Some([old as u32, new as u32]);
                    queue.push_back(quads.twin(new));
                }
            }
        }
    }
    None
}
