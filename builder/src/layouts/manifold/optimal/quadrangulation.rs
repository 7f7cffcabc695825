//! Opens a 3-connected map into its Fusy-Poulalhon-Schaeffer binary tree.
//!
//! The quadrangulation has a node for each vertex and each face, an edge for each corner, and a
//! quadrangle for each edge. Without its root edge it is a dissection of a hexagon. Each quadrangle
//! of that has one stem, which points at the node that the quadrangle favours, and every inner node
//! has three edges that are not stems into it. Of all such choices, the extreme one leaves a tree.

use std::collections::VecDeque;

use super::heights::heights;
use super::shelling::Favours;
use crate::layouts::manifold::half_edges::{HalfEdges, Linked};

/// Half-edge `2d` leads from the origin of the map's half-edge `d` to its face, and `2d + 1` leads
/// back. The faces are numbered after the vertices.
pub(super) fn quadrangulate(map: &Linked, face_of: &[u32], vertices: usize) -> Linked {
    let halves = || 0..map.len();
    let next = halves().flat_map(|half| [2 * map.previous(half) + 1, 2 * map.next(map.twin(half))]);
    let origin =
        halves().flat_map(|half| [map.origin(half) as u32, vertices as u32 + face_of[half]]);
    Linked::new(
        next.map(|half| half as u32).collect(),
        (0..2 * map.len() as u32).map(|half| half ^ 1).collect(),
        origin.collect(),
    )
}

/// Which half-edges of the quadrangulation are stems, given a Schnyder wood of the map whose outer
/// face is that of `root`.
pub(super) fn stems(
    map: &Linked,
    quads: &Linked,
    wood: &[Favours],
    root: usize,
) -> Option<Vec<bool>> {
    let mut stems = vec![false; quads.len()];
    for (half, favours) in wood.iter().enumerate() {
        match favours {
            Favours::Origin => stems[2 * half + 1] = true,
            Favours::Face => stems[2 * map.next(half)] = true,
            Favours::Nothing => {}
        }
    }
    let (diagonal, back) = (2 * root, 2 * root + 1);
    let outside: Vec<_> = quads.around_face(diagonal).chain(quads.around_face(back)).collect();
    outside.iter().for_each(|&half| stems[half] = false);
    // At this point the wood's root vertex and root face are each favoured once too often, and the
    // hexagon's two other faces once too seldom.
    let mut wanting =
        vec![quads.origin(quads.previous(diagonal)), quads.destination(quads.next(back))];
    for start in [diagonal, back] {
        pass_on(quads, &mut stems, start, &mut wanting)?;
    }

    // Edge `e` has half-edges `2e` and `2e + 1`. Raising it moves the stems on it one half-edge
    // back. The hexagon is at height 1, and a stem on it is moved off by lowering the edge after
    // it.
    let hexagon = outside.iter().map(|&half| quads.twin(half));
    let start = hexagon.flat_map(|half| [(half / 2, true), (quads.next(half) / 2, !stems[half])]);
    let heights = heights(map.len(), start, |edge| {
        [2 * edge, 2 * edge + 1].into_iter().flat_map(|half| {
            let (previous, next) = (quads.previous(half), quads.next(half));
            [(previous / 2, stems[previous]), (next / 2, !stems[half])]
        })
    });
    for (half, stem) in stems.iter_mut().enumerate() {
        *stem ^= heights[half / 2] != heights[quads.next(half) / 2];
    }

    // The crown: one stem into the hexagon becomes the edge that the tree hangs from.
    let first = quads.twin(quads.next(back));
    stems[quads.previous(first)] = false;
    for half in [first, back, quads.previous(diagonal)] {
        stems[half] = true;
    }
    Some(stems)
}

/// Moves one favour from the origin of `start` to a node of `wanting`, along a shortest path of
/// quadrangles that each favour another corner instead.
fn pass_on(
    quads: &Linked,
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
                reached[node].map(|halves: [u32; 2]| halves.map(|d| d as usize))
            {
                (stems[old], stems[new], node) = (false, true, quads.destination(old));
            }
            return Some(());
        }
        for old in quads.around_vertex(out).map(|half| quads.twin(half)).filter(|&half| stems[half])
        {
            for new in quads.around_face(old) {
                let other = quads.destination(new);
                if reached[other].is_none() && other != quads.origin(start) {
                    reached[other] = Some([old as u32, new as u32]);
                    queue.push_back(quads.twin(new));
                }
            }
        }
    }
    None
}
