//! The piece code against Table 1 of "Compact representation of triangulations", which counts the
//! rooted triangulations of a polygon that have no double edge.

use std::collections::VecDeque;

use tinpack_core::raw::{BOUNDARY, moves};

use super::Peeler;
use crate::layouts::pieces::chunk::{Mesh, NONE, previous};
use crate::layouts::pieces::encode::catalog::Shape;

/// Decodes `shape` and encodes it again.
fn recode(shape: &Shape) -> Option<Vec<u8>> {
    let corners = shape.corners()?;
    // The half-edge that leaves a corner faces the corner before it.
    let facing = |edge: u32| corners[previous(edge) as usize] >> 16;
    let all = || 0..corners.len() as u32;
    let twins = all()
        .map(|edge| if facing(edge) & BOUNDARY == 0 { super::next(facing(edge)) } else { NONE });
    let starts = corners.iter().map(|word| word & 0xffff).collect();
    let mesh = Mesh {
        starts,
        twins: twins.collect(),
        parts: Vec::new(),
        part_names: Vec::new(),
        twisted: false,
    };
    let mut boundary: Vec<u32> = all().filter(|&edge| mesh.twin(edge) == NONE).collect();
    boundary.sort_by_key(|&edge| facing(edge));
    Some(Peeler::new(&mesh, corners.len()).peel(&mesh, 0, &boundary)?.moves)
}

/// A loop vertex with the edge that leaves it. Sets of vertices are bit masks.
#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    /// The apexes that its triangle may still have. Turning past an edge says that the apex is on
    /// the loop and is neither neighbour.
    apexes: u16,
}

/// A code being written. The gate is the last edge of the loop.
#[derive(Clone)]
struct Partial {
    shape: Shape,
    rim: VecDeque<Edge>,
    joined: [u16; 12],
    vertices: usize,
    left: usize,
}

impl Partial {
    /// The code after one more move, if some triangulation's code goes on like that.
    fn then(&self, action: u32) -> Option<Self> {
        let mut next = self.clone();
        next.shape.moves.push(action as u8);
        let mut gate = next.rim.pop_back()?;
        let a = gate.from;
        let c = next.rim[0].from;
        let before = next.rim.back()?.from;
        let after = next.rim.get(1)?.from;
        let open = |from: usize| Edge { from, apexes: u16::MAX };
        let allows = |edge: Edge, apex: usize| (edge.apexes >> apex & 1 == 1).then_some(());
        let (apex, new_edge) = match action {
            moves::TURN => {
                gate.apexes &=
                    next.rim.iter().skip(2).rev().skip(1).fold(0, |set, edge| set | 1 << edge.from);
                next.rim.push_front(gate);
                let laps = next
                    .shape
                    .moves
                    .iter()
                    .rev()
                    .take_while(|&&found| u32::from(found) == action)
                    .count();
                return (gate.apexes != 0 && laps < next.rim.len()).then_some(next);
            }
            moves::NEW => {
                next.rim.push_front(open(self.vertices));
                next.rim.push_back(open(a));
                next.vertices += 1;
                next.joined[a] |= 1 << self.vertices;
                (self.vertices, [self.vertices, c])
            }
            moves::BACK => {
                allows(next.rim.pop_back()?, c)?;
                next.rim.push_back(open(before));
                (before, [before, c])
            }
            _ => {
                allows(next.rim.pop_front().filter(|_| before != after)?, a)?;
                next.rim.push_back(open(a));
                (after, [a, after])
            }
        };
        allows(gate, apex)?;
        next.left -= 1;
        let [u, v] = new_edge;
        let doubled = (next.joined.get(u)? >> v | next.joined.get(v)? >> u) & 1 == 1;
        next.joined[u] |= 1 << v;
        // The last triangle closes the loop. Before it, the loop must leave room for the rest.
        let fits = if next.left == 0 {
            next.rim.len() == 2 && allows(next.rim[0], a).is_some()
        } else {
            !doubled && (3..=next.left + 2).contains(&next.rim.len())
        };
        fits.then_some(next)
    }

    /// How many whole codes start so. Each must be what the encoder writes for its triangulation.
    fn codes(&self) -> u64 {
        if self.left == 0 {
            assert_eq!(recode(&self.shape).as_ref(), Some(&self.shape.moves));
            return 1;
        }
        (0..4).filter_map(|action| self.then(action)).map(|next| next.codes()).sum()
    }
}

#[test]
fn the_codes_are_as_many_as_the_triangulations() {
    let codes = |left: usize| -> u64 {
        let start = |boundary: usize| Partial {
            shape: Shape { boundary, moves: Vec::new() },
            rim: (0..boundary).map(|from| Edge { from, apexes: u16::MAX }).collect(),
            joined: std::array::from_fn(|from| {
                if from < boundary { 1 << ((from + 1) % boundary) } else { 0 }
            }),
            vertices: boundary,
            left,
        };
        (3..=left + 2).rev().step_by(2).map(|boundary| start(boundary).codes()).sum()
    };
    let counts: Vec<u64> = (1..=10).map(codes).collect();
    assert_eq!(counts, [1, 2, 6, 19, 66, 236, 877, 3321, 12840, 50302]);
}
