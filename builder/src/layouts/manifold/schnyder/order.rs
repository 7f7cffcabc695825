//! The DFUDS (depth-first unary degree sequence) order of the red tree: depth first, but with all
//! of a vertex's children together.

use super::closed::Closed;
use super::wood::{BLUE, RED, Wood};
use crate::layouts::manifold::half_edges::HalfEdges;

/// The vertex behind each row. Caps keep their rows, after all the others.
pub fn dfuds(mesh: &Closed, wood: &Wood) -> Vec<u32> {
    let mut order = wood.roots.clone();
    let mut stack = Vec::new();
    let children = |parent: u32| {
        let ring = mesh.around_vertex(wood.rows[parent as usize][BLUE]);
        let red = |&half: &u32| wood.rows[mesh.destination(half) as usize][RED] == mesh.twin(half);
        ring.filter(red).map(|half| mesh.destination(half))
    };
    // Round a handle the red edges can close a cycle, which no root reaches. Starting from every
    // vertex in turn lists those too, each when its parent's turn comes.
    let mut opened = vec![false; mesh.vertices as usize];
    for start in wood.roots.iter().copied().chain(0..mesh.vertices) {
        stack.push(start);
        while let Some(parent) = stack.pop() {
            if !std::mem::replace(&mut opened[parent as usize], true) {
                let first = order.len();
                order.extend(children(parent));
                stack.extend(order[first..].iter().rev());
            }
        }
    }
    order.retain(|&vertex| vertex < mesh.first_cap);
    order.extend(mesh.first_cap..mesh.vertices);
    order
}
