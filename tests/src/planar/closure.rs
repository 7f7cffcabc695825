//! The two closures. A stem that follows enough edges closes a face with them, for as long as any
//! does. The stems that are left are then joined to new outer vertices.

use std::collections::HashMap;

use super::PlanarMap;
use super::trees::Step;

/// A stem that found no face, and the nodes that the edges before it leave.
struct Loose {
    node: u32,
    before: Vec<u32>,
}

/// Closes faces of `degree` corners. Returns them, the stems that are left, and the number of nodes.
fn close_partly(walk: &[Step], degree: usize) -> (Vec<Vec<u32>>, Vec<Loose>, u32) {
    let (mut faces, mut edges, mut loose) = (Vec::new(), Vec::new(), Vec::<Loose>::new());
    let mut meet = |node: u32, edges: &mut Vec<u32>| {
        let Some(start) = edges.len().checked_sub(degree - 1) else {
            return Some(Loose { node, before: std::mem::take(edges) });
        };
        faces.push([&edges[start..], &[node]].concat());
        edges.truncate(start + 1);
        None
    };
    let mut nodes = 0;
    for &step in walk {
        match step {
            Step::Edge(node) => edges.push(node),
            Step::Stem(node) => loose.extend(meet(node, &mut edges)),
        }
        let (Step::Edge(node) | Step::Stem(node)) = step;
        nodes = nodes.max(node + 1);
    }
    // The walk is a cycle, so its last edges come before its first stems.
    let mut rest = loose.into_iter();
    let first = rest.by_ref().find_map(|stem| {
        edges.extend(stem.before);
        meet(stem.node, &mut edges)
    });
    (faces, first.into_iter().chain(rest).collect(), nodes)
}

/// Two nodes are left with both their stems. The stems between them go to one new vertex on each
/// side, and `root` says which of the two nodes is on the root face.
pub fn triangulation(walk: &[Step], root: bool) -> PlanarMap {
    let (mut faces, mut loose, nodes) = close_partly(walk, 3);
    let ends: Vec<_> = (0..loose.len()).filter(|&at| loose[at].before.is_empty()).collect();
    assert_eq!(ends.len(), 2);
    loose.rotate_left(ends[usize::from(root)]);
    let ([mut outer, mut other], root_face) = ([nodes, nodes + 1], faces.len());
    for stem in loose {
        if let [before] = stem.before[..] {
            faces.push(vec![outer, before, stem.node]);
        } else {
            faces.push(vec![outer, stem.node, other]);
            (outer, other) = (other, outer);
        }
    }
    faces.swap(0, root_face);
    PlanarMap::new(faces)
}

/// The stems that are left go to a hexagon. A diagonal from its corner `root` then makes the
/// quadrangulation of a map, which is 3-connected unless that diagonal closes a separating 4-cycle.
pub fn three_connected(walk: &[Step], root: usize) -> Option<PlanarMap> {
    let (mut quads, loose, nodes) = close_partly(walk, 4);
    let hexagon = |at: usize| nodes + (at % 6) as u32;
    // The outer corners are met against the direction of the walk's faces.
    let mut at = 0;
    for stem in loose {
        let passed = 2 - stem.before.len();
        let outer = (0..=passed).rev().map(|step| hexagon(at + step));
        quads.push(outer.chain(stem.before).chain([stem.node]).collect());
        at += passed;
    }
    assert_eq!(at, 6);
    let [start, end] = [root, root + 3].map(hexagon);
    let neighbours = |node| {
        let around = quads.iter().filter_map(move |quad| {
            quad.iter().position(|&corner| corner == node).map(|at| quad[(at + 1) % 4])
        });
        around.filter(|&other| other < nodes).collect::<Vec<_>>()
    };
    // A path of three edges between the diagonal's ends, other than round the hexagon. Where one of
    // its two middle nodes is on the hexagon, the other is not.
    let with_rim =
        |node, at: usize| [neighbours(node), vec![hexagon(at + 1), hexagon(at + 5)]].concat();
    let (near, far) = (with_rim(start, root), with_rim(end, root + 3));
    let mut edges = quads.iter().flat_map(|quad| (0..4).map(|at| (quad[at], quad[(at + 1) % 4])));
    if edges.any(|(a, b)| a.min(b) < nodes && near.contains(&a) && far.contains(&b)) {
        return None;
    }
    for first in [root, root + 3] {
        quads.push((first..first + 4).map(hexagon).collect());
    }
    Some(primal(&quads, start, end))
}

/// The map whose vertices have the colour of `vertex`, rooted at its corner in `face`.
fn primal(quads: &[Vec<u32>], vertex: u32, face: u32) -> PlanarMap {
    // For each edge, the quadrangle on its left, from that edge on.
    let turns =
        quads.iter().flat_map(|quad| (0..4).map(|at| [0, 1, 2, 3].map(|n| quad[(at + n) % 4])));
    let mut left: HashMap<_, _> = turns.map(|[a, b, c, d]| ((a, b), (c, d))).collect();
    let mut ids = vec![None; quads.len() + 2];
    let (mut faces, mut vertices, mut corners) = (Vec::new(), 0, vec![(vertex, face)]);
    while let Some((mut vertex, face)) = corners.pop() {
        let mut ring = Vec::new();
        while let Some((next, beyond)) = left.remove(&(vertex, face)) {
            ring.push(*ids[vertex as usize].get_or_insert_with(|| {
                vertices += 1;
                vertices - 1
            }));
            corners.push((next, beyond));
            vertex = next;
        }
        ring.reverse();
        faces.extend(Some(ring).filter(|ring| !ring.is_empty()));
    }
    faces[0].rotate_right(1);
    PlanarMap::new(faces)
}
