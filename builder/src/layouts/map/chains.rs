//! Joining edges into chains: runs between junctions, with the same features on each side
//! throughout.

use tinpack_core::raw::Xy;

use crate::model::arrangement::{Cover, Edge};

/// A path along some edges. It may end where it starts.
#[derive(Clone, Debug)]
pub struct Chain {
    pub points: Vec<Xy>,
    /// What is on its left and on its right.
    pub sides: [Cover; 2],
}

/// The chains that make up `edges`, and the number of distinct vertices.
pub fn chains(edges: &[Edge]) -> (Vec<Chain>, u64) {
    // The ends of an edge are numbered `2 * edge` and `2 * edge + 1`. Each also names the direction
    // that leaves from it.
    let point = |end: u32| edges[end as usize / 2].ends[end as usize % 2];
    let sides = |end: u32| [end, end ^ 1].map(|at| edges[end as usize / 2].sides[at as usize % 2]);
    let mut ends: Vec<(Xy, u32)> =
        (0..2 * edges.len() as u32).map(|end| (point(end), end)).collect();
    ends.sort_unstable();
    let mut onward = vec![None; ends.len()];
    let mut vertices = 0;
    for meeting in ends.chunk_by(|a, b| a.0 == b.0) {
        vertices += 1;
        if let [(_, a), (_, b)] = *meeting
            && sides(a ^ 1) == sides(b)
        {
            (onward[a as usize], onward[b as usize]) = (Some(b), Some(a));
        }
    }
    let mut chains = Vec::new();
    let mut used = vec![false; edges.len()];
    let all = || ends.iter().map(|&(_, end)| end);
    // Chains that start at junctions come first. The edges that remain form closed loops.
    for start in all().filter(|&end| onward[end as usize].is_none()).chain(all()) {
        let mut points = Vec::new();
        let mut next = Some(start);
        while let Some(end) =
            next.filter(|&end| !std::mem::replace(&mut used[end as usize / 2], true))
        {
            points.push(point(end ^ 1));
            next = onward[end as usize ^ 1];
        }
        if !points.is_empty() {
            points.insert(0, point(start));
            chains.push(Chain { points, sides: sides(start) });
        }
    }
    (chains, vertices)
}
