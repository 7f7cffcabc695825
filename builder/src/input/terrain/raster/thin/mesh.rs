//! A triangulation that can be edited in place.
//!
//! Triangle `t` has the half-edges `3t` to `3t + 2`, counter-clockwise. An edge of the rim has no
//! twin.

use super::Vertex;
use super::grid::{Xy, in_circle, turn};

pub const NONE: u32 = u32::MAX;

#[inline]
pub fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

#[inline]
pub fn previous(edge: u32) -> u32 {
    if edge.is_multiple_of(3) { edge + 2 } else { edge - 1 }
}

/// An edge of a polygon that is about to be filled anew.
#[derive(Clone, Copy)]
pub struct Side {
    pub from: u32,
    /// The half-edge beyond it.
    pub twin: u32,
}

pub struct Mesh {
    pub vertices: Vec<Vertex>,
    /// The vertex at which each half-edge starts, or `NONE` in a triangle that is gone.
    starts: Vec<u32>,
    twins: Vec<u32>,
    /// A half-edge from each vertex, or `NONE` if the vertex is gone.
    leaving: Vec<u32>,
}

impl Mesh {
    /// Two triangles between the corners of a rectangle, which are counter-clockwise.
    pub fn rectangle(corners: [Vertex; 4]) -> Self {
        Self {
            vertices: corners.to_vec(),
            starts: vec![0, 1, 2, 0, 2, 3],
            twins: vec![NONE, NONE, 3, 2, NONE, NONE],
            leaving: vec![0, 1, 2, 5],
        }
    }

    #[inline]
    pub fn start(&self, edge: u32) -> u32 {
        self.starts[edge as usize]
    }

    #[inline]
    pub fn twin(&self, edge: u32) -> u32 {
        self.twins[edge as usize]
    }

    #[inline]
    pub fn leaving(&self, vertex: u32) -> u32 {
        self.leaving[vertex as usize]
    }

    /// The vertex at which a half-edge starts.
    #[inline]
    pub fn corner(&self, edge: u32) -> &Vertex {
        &self.vertices[self.start(edge) as usize]
    }

    #[inline]
    pub fn corners(&self, triangle: u32) -> [&Vertex; 3] {
        [self.corner(3 * triangle), self.corner(3 * triangle + 1), self.corner(3 * triangle + 2)]
    }

    #[inline]
    pub fn side(&self, edge: u32) -> Side {
        Side { from: self.start(edge), twin: self.twin(edge) }
    }

    /// How many triangles there have been.
    pub fn slots(&self) -> u32 {
        self.starts.len() as u32 / 3
    }

    pub fn has(&self, triangle: u32) -> bool {
        self.start(3 * triangle) != NONE
    }

    #[inline]
    fn join(&mut self, edge: u32, twin: u32) {
        self.twins[edge as usize] = twin;
        if twin != NONE {
            self.twins[twin as usize] = edge;
        }
    }

    /// Makes a slot, which may be the first new one, hold the triangle of these sides.
    #[inline]
    pub fn put(&mut self, slot: u32, sides: [Side; 3]) {
        if slot == self.slots() {
            self.starts.extend([NONE; 3]);
            self.twins.extend([NONE; 3]);
        }
        for (edge, side) in (3 * slot..).zip(sides) {
            self.starts[edge as usize] = side.from;
            self.leaving[side.from as usize] = edge;
            self.join(edge, side.twin);
        }
    }

    /// Fills `slots` with triangles from a vertex to each of `sides`, which go round it. A fan that
    /// is not `closed` ends at the start of its last side.
    pub fn put_fan(&mut self, centre: u32, sides: &[Side], slots: &[u32], closed: bool) {
        let mut spoke = NONE;
        for (at, &slot) in slots.iter().enumerate() {
            let to = sides.get(at + 1).unwrap_or(&sides[0]).from;
            let back = if closed && at + 1 == slots.len() { 3 * slots[0] } else { NONE };
            let (out, back) = (Side { from: centre, twin: spoke }, Side { from: to, twin: back });
            self.put(slot, [out, sides[at], back]);
            spoke = 3 * slot + 2;
        }
    }

    /// Empties a slot whose ground other triangles have taken.
    pub fn vacate(&mut self, slot: u32) {
        self.starts[3 * slot as usize..][..3].fill(NONE);
        self.twins[3 * slot as usize..][..3].fill(NONE);
    }

    /// Takes out a triangle, and leaves a hole.
    pub fn cut_out(&mut self, triangle: u32) {
        for edge in 3 * triangle..3 * triangle + 3 {
            let twin = self.twin(edge);
            if twin != NONE {
                self.twins[twin as usize] = NONE;
            }
        }
        self.vacate(triangle);
    }

    /// Notes that no triangle has this vertex any more.
    pub fn forget(&mut self, vertex: u32) {
        self.leaving[vertex as usize] = NONE;
    }

    /// The far corner across an inner edge, and then its own triangle's from the edge's start.
    #[inline]
    pub fn quad(&self, edge: u32) -> [&Vertex; 4] {
        let far = previous(self.twin(edge));
        [self.corner(far), self.corner(edge), self.corner(next(edge)), self.corner(previous(edge))]
    }

    /// Swaps an inner edge for the other diagonal. Both triangles then start at the corner that
    /// faced `edge`.
    pub fn flip(&mut self, edge: u32) -> [u32; 2] {
        let twin = self.twin(edge);
        let sides = [previous(edge), next(twin), previous(twin), next(edge)];
        let [a, b, c, d] = sides.map(|edge| self.side(edge));
        let slots = [edge / 3, twin / 3];
        self.put(slots[0], [a, b, Side { twin: NONE, ..c }]);
        self.put(slots[1], [Side { twin: 3 * slots[0] + 2, ..a }, c, d]);
        slots
    }

    /// Adds a vertex in a triangle or on its edge, and restores the Delaunay property round it.
    /// Afterwards `fan` lists the triangles that changed.
    pub fn insert(&mut self, triangle: u32, vertex: Vertex, fan: &mut Vec<u32>) {
        let (centre, new) = (self.vertices.len() as u32, self.slots());
        self.vertices.push(vertex);
        self.leaving.push(NONE);
        let on = (3 * triangle..3 * triangle + 3)
            .find(|&edge| turn(self.corner(edge).at, self.corner(next(edge)).at, vertex.at) == 0.0);
        let edge = on.unwrap_or(3 * triangle);
        let [a, b, c] = [next(edge), previous(edge), edge].map(|edge| self.side(edge));
        fan.clear();
        fan.extend([triangle, new]);
        if on.is_none() {
            fan.push(new + 1);
            self.put_fan(centre, &[a, b, c], fan, true);
        } else if c.twin == NONE {
            self.put_fan(centre, &[a, b, c], fan, false);
        } else {
            fan.extend([c.twin / 3, new + 1]);
            let sides = [a, b, self.side(next(c.twin)), self.side(previous(c.twin))];
            self.put_fan(centre, &sides, fan, true);
        }
        let mut checked = 0;
        while let Some(&slot) = fan.get(checked) {
            let outer = 3 * slot + 1;
            if self.twin(outer) != NONE && in_circle(self.quad(outer).map(|corner| corner.at)) {
                fan.push(self.flip(outer)[1]);
            } else {
                checked += 1;
            }
        }
    }

    /// The triangle that holds a point, by a walk in a convex Delaunay mesh.
    pub fn locate(&self, point: Xy, mut triangle: u32) -> u32 {
        let faces_away =
            |&edge: &u32| turn(self.corner(edge).at, self.corner(next(edge)).at, point) < 0.0;
        while let Some(edge) = (3 * triangle..3 * triangle + 3).find(faces_away) {
            triangle = self.twin(edge) / 3;
        }
        triangle
    }

    /// The vertices that are not forgotten.
    pub fn kept(&self) -> impl Iterator<Item = &Vertex> {
        self.vertices.iter().zip(&self.leaving).filter(|(_, edge)| **edge != NONE).map(|it| it.0)
    }

    /// The slots that hold a triangle.
    pub fn triangles(&self) -> impl Iterator<Item = u32> {
        (0..self.slots()).filter(|&triangle| self.has(triangle))
    }
}
