//! A Schnyder wood of a 3-connected map, found in linear time by *shelling*: removing vertices from
//! the boundary, or *rim*, in Kant's canonical order.
//!
//! The wood is given without its colours. Each edge *favours* one of its two ends and two faces:
//! the one that it does not lead out of, in the wood or in its dual. Away from the root, a vertex
//! or a face of degree `d` is favoured by `d - 3` edges.

use crate::layouts::manifold::half_edges::{HalfEdges, Linked};

/// What the edge of a half-edge favours. Of an edge's two half-edges, one says `Nothing`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Favours {
    Nothing,
    Origin,
    Face,
}

#[derive(Clone, Copy, Default)]
struct VertexState {
    /// While it is on the rim, the half-edge that leaves it with the rest of the map on its left.
    rim: Option<u32>,
    /// How many of its faces would be split, or left dangling, if it were removed alone.
    blocked_by: u32,
    /// Whether a neighbour has been removed, which gives it its third outgoing edge.
    seen: bool,
}

#[derive(Clone, Copy, Default)]
struct FaceState {
    rim_vertices: u32,
    rim_edges: u32,
    gone: bool,
}

impl FaceState {
    fn blocks(self) -> bool {
        !self.gone && (self.rim_vertices > 2 || self.rim_vertices == 2 && self.rim_edges == 0)
    }

    /// Whether it meets the rim in one path, with vertices inside that are on no other face.
    fn has_chain(self) -> bool {
        !self.gone && self.rim_edges >= 2 && self.rim_vertices == self.rim_edges + 1
    }
}

enum Candidate {
    Vertex(usize),
    /// The face of this half-edge.
    Chain(usize),
}

struct CanonicalShelling<'a> {
    map: &'a Linked,
    face_of: &'a [u32],
    vertices: Vec<VertexState>,
    faces: Vec<FaceState>,
    favours: Vec<Favours>,
    /// What may be ready for removal. Each is checked again when it is popped.
    candidates: Vec<Candidate>,
}

impl CanonicalShelling<'_> {
    fn face(&self, half: usize) -> FaceState {
        self.faces[self.face_of[half] as usize]
    }

    fn on_rim(&self, half: usize) -> bool {
        self.face(self.map.twin(half)).gone
    }

    /// Changes the face of a half-edge. Whether a face blocks changes at most four times.
    fn update(&mut self, half: usize, change: impl FnOnce(&mut FaceState)) {
        let face = &mut self.faces[self.face_of[half] as usize];
        let blocked = face.blocks();
        change(face);
        if face.has_chain() {
            self.candidates.push(Candidate::Chain(half));
        }
        if face.blocks() != blocked {
            for vertex in self.map.around_face(half).map(|half| self.map.origin(half)) {
                let count = &mut self.vertices[vertex].blocked_by;
                *count = if blocked { *count - 1 } else { *count + 1 };
                if *count == 0 {
                    self.candidates.push(Candidate::Vertex(vertex));
                }
            }
        }
    }

    /// Puts the far side of a half-edge, whose face has gone, on the rim.
    fn expose(&mut self, half: usize) {
        let map = self.map;
        let rim = self.map.twin(half);
        if self.vertices[map.origin(rim)].rim.replace(rim as u32).is_none() {
            map.around_vertex(rim)
                .for_each(|half| self.update(half, |face| face.rim_vertices += 1));
        }
        self.update(rim, |face| face.rim_edges += 1);
    }

    /// Marks a vertex as seen, and says whether that is new.
    fn see(&mut self, vertex: usize) -> bool {
        self.candidates.push(Candidate::Vertex(vertex));
        !std::mem::replace(&mut self.vertices[vertex].seen, true)
    }

    /// Decides what the two rim edges favour that lead into and out of the vertices being removed.
    fn orient_ends(&mut self, into: usize, out: usize) {
        let map = self.map;
        for (rim, from_end) in [(into, into), (out, map.twin(out))] {
            if self.see(map.origin(from_end)) {
                self.favours[map.twin(rim)] = Favours::Face;
            } else {
                self.favours[from_end] = Favours::Origin;
            }
        }
    }

    /// Takes away the face of the half-edges from `into` to `out`, and puts its others on the rim.
    fn absorb(&mut self, into: usize, out: usize) {
        self.update(into, |face| face.gone = true);
        let below = self.map.around_face(out).skip(1).take_while(|&half| half != into);
        below.for_each(|half| self.expose(half));
    }

    fn remove_vertex(&mut self, out: usize) {
        let map = self.map;
        self.vertices[map.origin(out)].seen = false;
        let mut spoke = out;
        while !self.face(spoke).gone {
            if spoke != out {
                self.favours[spoke] = Favours::Origin;
                self.see(map.destination(spoke));
            }
            self.absorb(map.previous(spoke), spoke);
            spoke = map.turn(spoke);
        }
        self.orient_ends(map.twin(spoke), out);
    }

    /// Removes the vertices between the rim half-edges `into` and `out` of one face.
    fn remove_chain(&mut self, into: usize, out: usize) {
        let mut half = into;
        while half != out {
            if half != into {
                self.favours[half] = Favours::Face;
            }
            half = self.map.next(half);
            self.vertices[self.map.origin(half)].seen = false;
        }
        self.orient_ends(into, out);
    }
}

/// The wood whose outer face is that of `root`. Its three roots are the ends of `root` and the
/// vertex before them. Returns `None` if the shelling gets stuck, which never happens in a
/// 3-connected map.
pub(super) fn schnyder_wood(
    map: &Linked,
    face_of: &[u32],
    [vertices, faces]: [usize; 2],
    root: usize,
) -> Option<Vec<Favours>> {
    let mut shelling = CanonicalShelling {
        map,
        face_of,
        vertices: vec![VertexState::default(); vertices],
        faces: vec![FaceState::default(); faces],
        favours: vec![Favours::Nothing; map.len()],
        candidates: Vec::new(),
    };
    // The base edge stays to the end.
    let base = map.turn(root);
    shelling.favours[map.twin(base)] = Favours::Face;
    shelling.update(root, |face| face.gone = true);
    map.around_face(root).for_each(|half| shelling.expose(half));
    shelling.see(map.destination(root));
    while let Some(candidate) = shelling.candidates.pop() {
        match candidate {
            Candidate::Vertex(vertex)
                if vertex != map.origin(base) && vertex != map.destination(base) =>
            {
                if let VertexState { rim: Some(out), blocked_by: 0, seen: true } =
                    shelling.vertices[vertex]
                {
                    shelling.remove_vertex(out as usize);
                }
            }
            Candidate::Chain(half)
                if shelling.face(half).has_chain() && face_of[half] != face_of[base] =>
            {
                let starts =
                    |&half: &usize| shelling.on_rim(half) && !shelling.on_rim(map.previous(half));
                let into = map.around_face(half).find(starts)?;
                let out = map.around_face(into).take_while(|&half| shelling.on_rim(half)).last()?;
                shelling.remove_chain(into, out);
                shelling.absorb(into, out);
            }
            _ => {}
        }
    }
    shelling.remove_chain(map.next(base), map.previous(base));
    (shelling.faces.iter().filter(|face| !face.gone).count() == 1).then_some(shelling.favours)
}
