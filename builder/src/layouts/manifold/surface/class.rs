//! The meshes and options that a layout takes, and what to say about the others.

use super::fault;
use super::topology::{Census, NONE, Topology};
use crate::layouts::manifold::half_edges::HalfEdges;
use crate::model::source::SourceKey;
use crate::{Builder, Error, Layout, Place, Profile, Result};

/// What a layout asks of a mesh, beyond being an oriented manifold.
pub struct Class {
    /// Faces stay polygons. Otherwise they are split into triangles.
    pub polygons: bool,
    /// The mesh must be one closed, 3-connected surface without handles.
    pub sphere: bool,
    /// The layout is cut into pieces, so the profile and the piece size apply to it.
    pub pieces: bool,
    /// The most bytes of memory that encoding takes for each corner of a triangle.
    pub bytes_a_corner: u64,
}

/// Why a mesh is outside a class.
#[derive(Debug)]
pub enum Violation {
    RepeatedCorner { face: u32, vertex: u32 },
    CrowdedEdge { ends: [u32; 2], faces: usize },
    OneSided { face: u32 },
    Pinched { vertex: u32 },
    Boundary { ends: [u32; 2] },
    Parts { face: u32, parts: usize },
    Handles(u32),
    TooFewVertices,
    Separable([u32; 2]),
}

impl Violation {
    /// The error, given the source keys of the vertices and of the faces.
    pub(super) fn explain(self, layout: Layout, inputs: &[String], keys: [&[u64]; 2]) -> Error {
        const ANY: &str = "repair the mesh, or use --layout pieces, which takes any";
        const MANIFOLD: &str = "use --layout schnyder-4n or pieces, which take this mesh";
        let id = |vertex: u32| SourceKey(keys[0][vertex as usize]).id();
        let at_vertex = |vertex: u32| Some((keys[0][vertex as usize], Place::Vertex as _));
        let at_face = |face: u32| Some((keys[1][face as usize], Place::Face as _));
        let (place, found, needed, remedy) = match self {
            Self::RepeatedCorner { face, vertex } => {
                let found = format!("the face has vertex {} twice", id(vertex));
                (at_face(face), found, "faces with distinct corners", ANY)
            }
            Self::CrowdedEdge { ends: [from, to], faces } => {
                let found = format!("{faces} faces share the edge to vertex {}", id(to));
                (at_vertex(from), found, "a manifold, with at most two on an edge", ANY)
            }
            Self::OneSided { face } => {
                let found = "the faces from here on cannot all be wound alike".to_owned();
                (at_face(face), found, "an orientable surface", ANY)
            }
            Self::Pinched { vertex } => {
                let found = "the vertex is pinched between separate fans of faces".to_owned();
                (at_vertex(vertex), found, "a manifold, with one fan at a vertex", ANY)
            }
            Self::Boundary { ends: [from, to] } => {
                let found = format!("the edge to vertex {} is on a boundary", id(to));
                (at_vertex(from), found, "a closed surface", MANIFOLD)
            }
            Self::Parts { face, parts } => {
                let found = format!("the second of {parts} separate parts starts here");
                (at_face(face), found, "one connected surface", MANIFOLD)
            }
            Self::Handles(genus) => {
                (None, format!("the surface has genus {genus}"), "genus 0, a sphere's", MANIFOLD)
            }
            Self::TooFewVertices => {
                (None, "the surface has 3 vertices".to_owned(), "at least 4", MANIFOLD)
            }
            Self::Separable([one, other]) => {
                let found = format!("removing it and vertex {} cuts the mesh apart", id(other));
                (at_vertex(one), found, "a 3-connected mesh", "use --layout pieces")
            }
        };
        let cause = format!("{found}, and the {layout} layout needs {needed}");
        fault(inputs, place.unwrap_or((keys[1][0], |_| Place::Whole)), cause, remedy)
    }
}

impl Class {
    /// Refuses the options that mean nothing to the layout.
    pub(super) fn check_options(&self, builder: &Builder) -> Result<()> {
        let recipe = &builder.recipe;
        let given = [
            (recipe.lonlat, "--lonlat"),
            (recipe.max_size.is_some(), "--max-size"),
            (recipe.piece_size.is_some() && !self.pieces, "--piece-size"),
            (recipe.profile != Profile::default() && !self.pieces, "--profile"),
        ];
        given.iter().find(|(given, _)| *given).map_or(Ok(()), |(_, option)| {
            Err(Error::Options(format!(
                "{option} does not apply to the {} layout; leave it out, or use --layout pieces",
                recipe.layout
            )))
        })
    }

    pub(super) fn check(&self, mesh: &Topology, census: &Census) -> Result<(), Violation> {
        if !self.sphere {
            return Ok(());
        }
        let (vertices, halves) = (mesh.vertex_count(), mesh.half_edge_count());
        if let Some(half) = (0..halves).find(|&half| mesh.twin(half) == NONE) {
            Err(Violation::Boundary { ends: [mesh.origin(half), mesh.destination(half)] })
        } else if let Some(&face) = census.parts.get(1) {
            Err(Violation::Parts { face, parts: census.parts.len() })
        } else if let genus @ 1.. = (2 + halves / 2 - vertices - mesh.face_count()) / 2 {
            Err(Violation::Handles(genus))
        } else if vertices < 4 {
            Err(Violation::TooFewVertices)
        } else if halves == 3 * mesh.face_count() {
            Ok(())
        } else {
            separating_pair(mesh).map_or(Ok(()), |pair| Err(Violation::Separable(pair)))
        }
    }
}

/// Two vertices of a sphere that two faces share without sharing an edge between them.
///
/// Those are the 4-cycles of vertices and faces that do not go round an edge. Chiba and Nishizeki
/// list a planar graph's 4-cycles in linear time, each from its node of the highest degree.
fn separating_pair(mesh: &Topology) -> Option<[u32; 2]> {
    let vertices = mesh.vertex_count();
    // A node is a vertex or a face, and a corner joins one of each.
    let corners = |node: u32| {
        let of_vertex = (node < vertices).then(|| mesh.around(node));
        let of_face = node.checked_sub(vertices).map(|face| mesh.sides(face));
        of_vertex.into_iter().flatten().chain(of_face.into_iter().flatten())
    };
    let beyond = |node: u32, corner: u32| {
        (if node < vertices { vertices + mesh.face(corner) } else { mesh.origin(corner) }) as usize
    };
    let joined = |from: u32, to: u32, back: u32| mesh.next(from) == to && mesh.twin(from) == back;
    let mut nodes: Vec<u32> = (0..vertices + mesh.face_count()).collect();
    nodes.sort_by_cached_key(|&node| std::cmp::Reverse(corners(node).count() as u32));
    let mut done = vec![false; nodes.len()];
    // For each node: the start of the latest search that reached it, and the corners along the
    // first two paths by which it did.
    let mut paths = vec![(NONE, [None::<[u32; 2]>; 2]); nodes.len()];
    for &start in &nodes {
        done[start as usize] = true;
        for first in corners(start).filter(|&first| !done[beyond(start, first)]) {
            let middle = beyond(start, first) as u32;
            for second in corners(middle).filter(|&second| !done[beyond(middle, second)]) {
                let (from, earlier) = &mut paths[beyond(middle, second)];
                if std::mem::replace(from, start) != start {
                    *earlier = [None; 2];
                }
                for &[third, fourth] in earlier.iter().flatten() {
                    // The two vertices in one face, and then in the other.
                    let [a, b, c, d] = match start < vertices {
                        true => [first, second, third, fourth],
                        false => [first, third, second, fourth],
                    };
                    if !(joined(a, b, d) || joined(b, a, c)) {
                        return Some([mesh.origin(a), mesh.origin(b)]);
                    }
                }
                earlier[usize::from(earlier[0].is_some())] = Some([first, second]);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::geometry::scramble;

    const VERTICES: u32 = 10;

    /// Whether the graph of `faces` falls apart without the vertices `gone`.
    fn separates(faces: &[Vec<u32>], gone: [u32; 2]) -> bool {
        let mut parts: Vec<u32> = (0..VERTICES).collect();
        for (face, at) in faces.iter().flat_map(|face| (0..face.len()).map(move |at| (face, at))) {
            let ends = [face[at], face[(at + 1) % face.len()]];
            if ends.iter().all(|end| !gone.contains(end)) {
                let [old, new] = ends.map(|end| parts[end as usize]);
                parts.iter_mut().filter(|part| **part == old).for_each(|part| *part = new);
            }
        }
        (0..VERTICES).filter(|&vertex| parts[vertex as usize] == vertex).count() > 3
    }

    #[test]
    fn a_separating_pair_is_found_exactly_when_there_is_one() {
        let mut outcomes = [0; 2];
        for seed in 0..200 {
            // A double pyramid, which then loses one edge after another.
            let pair = |at: u32| [vec![at, (at + 1) % 8, 8], vec![(at + 1) % 8, at, 9]];
            let mut faces: Vec<Vec<u32>> = (0..8).flat_map(pair).collect();
            for step in 0.. {
                let ends = faces.iter().scan(0, |end, face| {
                    *end += face.len() as u32;
                    Some(*end)
                });
                let starts = std::iter::once(0).chain(ends).collect();
                let Ok((mesh, _)) = Topology::new(VERTICES as usize, starts, faces.concat()) else {
                    break;
                };
                let mut pairs = (0..VERTICES).flat_map(|a| (0..a).map(move |b| [a, b]));
                let found = separating_pair(&mesh);
                assert_eq!(found.is_some(), pairs.any(|pair| separates(&faces, pair)), "{faces:?}");
                outcomes[usize::from(found.is_some())] += 1;
                if let Some(pair) = found {
                    assert!(separates(&faces, pair), "{pair:?} in {faces:?}");
                    break;
                }
                let half = (scramble(100 * seed + step) % u64::from(mesh.half_edge_count())) as u32;
                let sides = [half, mesh.twin(half)];
                let mesh = &mesh;
                let rest = |side: u32| {
                    let round = std::iter::successors(Some(side), |&half| Some(mesh.next(half)));
                    round.skip(1).take_while(move |&half| half != side)
                };
                let merged = sides.into_iter().flat_map(rest).map(|half| mesh.origin(half));
                let [one, other] = sides.map(|side| mesh.face(side) as usize);
                faces[one] = merged.collect();
                faces.swap_remove(other);
            }
        }
        assert!(outcomes.iter().all(|&count| count >= 200), "{outcomes:?}");
    }
}
