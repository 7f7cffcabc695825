//! A Schnyder wood of a 3-connected map, by shelling it in Kant's canonical order, in linear time.
//!
//! The wood is given without its colours. Each edge *favours* one of its two ends and two faces: the
//! one that it does not lead out of, in the wood or in its dual. Away from the root, a vertex or a
//! face of degree `d` is favoured by `d - 3` edges.

use super::darts::Darts;

/// What the edge of a dart favours. Of an edge's two darts, one says `Nothing`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Favours {
    Nothing,
    Origin,
    Face,
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    /// While it is on the rim, the dart that leaves it with the rest of the map on its left.
    rim: Option<u32>,
    /// Its faces that would be torn or left dangling if it went alone.
    blocked_by: u32,
    /// Whether a neighbour has gone, which gives it its third way out.
    seen: bool,
}

#[derive(Clone, Copy, Default)]
struct Face {
    rim_vertices: u32,
    rim_edges: u32,
    gone: bool,
}

impl Face {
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
    /// The face of this dart.
    Chain(usize),
}

struct Shelling<'a> {
    map: &'a Darts,
    face_of: &'a [u32],
    vertices: Vec<Vertex>,
    faces: Vec<Face>,
    favours: Vec<Favours>,
    /// What may be ready to go. Each is checked when its turn comes.
    candidates: Vec<Candidate>,
}

impl Shelling<'_> {
    fn face(&self, dart: usize) -> Face {
        self.faces[self.face_of[dart] as usize]
    }

    fn on_rim(&self, dart: usize) -> bool {
        self.face(self.map.twin(dart)).gone
    }

    /// Changes the face of a dart. Whether a face blocks changes at most four times.
    fn update(&mut self, dart: usize, change: impl FnOnce(&mut Face)) {
        let face = &mut self.faces[self.face_of[dart] as usize];
        let blocked = face.blocks();
        change(face);
        if face.has_chain() {
            self.candidates.push(Candidate::Chain(dart));
        }
        if face.blocks() != blocked {
            for vertex in self.map.round_face(dart).map(|dart| self.map.origin(dart)) {
                let count = &mut self.vertices[vertex].blocked_by;
                *count = if blocked { *count - 1 } else { *count + 1 };
                if *count == 0 {
                    self.candidates.push(Candidate::Vertex(vertex));
                }
            }
        }
    }

    /// Puts the far side of a dart, whose face has gone, on the rim.
    fn expose(&mut self, dart: usize) {
        let map = self.map;
        let rim = self.map.twin(dart);
        if self.vertices[map.origin(rim)].rim.replace(rim as u32).is_none() {
            map.round_node(rim).for_each(|dart| self.update(dart, |face| face.rim_vertices += 1));
        }
        self.update(rim, |face| face.rim_edges += 1);
    }

    /// Marks a vertex as seen, and says whether that is new.
    fn see(&mut self, vertex: usize) -> bool {
        self.candidates.push(Candidate::Vertex(vertex));
        !std::mem::replace(&mut self.vertices[vertex].seen, true)
    }

    /// Settles the rim darts into and out of what is going.
    fn settle_ends(&mut self, into: usize, out: usize) {
        let map = self.map;
        for (rim, from_end) in [(into, into), (out, map.twin(out))] {
            if self.see(map.origin(from_end)) {
                self.favours[map.twin(rim)] = Favours::Face;
            } else {
                self.favours[from_end] = Favours::Origin;
            }
        }
    }

    /// Takes away the face of the darts from `into` to `out`, and puts its others on the rim.
    fn absorb(&mut self, into: usize, out: usize) {
        self.update(into, |face| face.gone = true);
        let below = self.map.round_face(out).skip(1).take_while(|&dart| dart != into);
        below.for_each(|dart| self.expose(dart));
    }

    fn remove_vertex(&mut self, out: usize) {
        let map = self.map;
        self.vertices[map.origin(out)].seen = false;
        let mut spoke = out;
        while !self.face(spoke).gone {
            if spoke != out {
                self.favours[spoke] = Favours::Origin;
                self.see(map.target(spoke));
            }
            self.absorb(map.prev(spoke), spoke);
            spoke = map.turn(spoke);
        }
        self.settle_ends(map.twin(spoke), out);
    }

    /// Removes the vertices between the rim darts `into` and `out` of one face.
    fn remove_chain(&mut self, into: usize, out: usize) {
        let mut dart = into;
        while dart != out {
            if dart != into {
                self.favours[dart] = Favours::Face;
            }
            dart = self.map.next(dart);
            self.vertices[self.map.origin(dart)].seen = false;
        }
        self.settle_ends(into, out);
    }
}

/// The wood whose outer face is that of `root`, hung from the root's two ends and the vertex before
/// them. There is none if the shelling sticks, which it does in no 3-connected map.
pub(super) fn schnyder_wood(
    map: &Darts,
    face_of: &[u32],
    [vertices, faces]: [usize; 2],
    root: usize,
) -> Option<Vec<Favours>> {
    let mut shelling = Shelling {
        map,
        face_of,
        vertices: vec![Vertex::default(); vertices],
        faces: vec![Face::default(); faces],
        favours: vec![Favours::Nothing; map.len()],
        candidates: Vec::new(),
    };
    // The base edge stays to the end.
    let base = map.turn(root);
    shelling.favours[map.twin(base)] = Favours::Face;
    shelling.update(root, |face| face.gone = true);
    map.round_face(root).for_each(|dart| shelling.expose(dart));
    shelling.see(map.target(root));
    while let Some(candidate) = shelling.candidates.pop() {
        match candidate {
            Candidate::Vertex(vertex)
                if vertex != map.origin(base) && vertex != map.target(base) =>
            {
                if let Vertex { rim: Some(out), blocked_by: 0, seen: true } =
                    shelling.vertices[vertex]
                {
                    shelling.remove_vertex(out as usize);
                }
            }
            Candidate::Chain(dart)
                if shelling.face(dart).has_chain() && face_of[dart] != face_of[base] =>
            {
                let starts =
                    |&dart: &usize| shelling.on_rim(dart) && !shelling.on_rim(map.prev(dart));
                let into = map.round_face(dart).find(starts)?;
                let out = map.round_face(into).take_while(|&dart| shelling.on_rim(dart)).last()?;
                shelling.remove_chain(into, out);
                shelling.absorb(into, out);
            }
            _ => {}
        }
    }
    shelling.remove_chain(map.next(base), map.prev(base));
    (shelling.faces.iter().filter(|face| !face.gone).count() == 1).then_some(shelling.favours)
}
