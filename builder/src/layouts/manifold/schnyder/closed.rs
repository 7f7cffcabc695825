//! A surface with a cap on each hole: one more vertex, joined to all of the hole's rim.
//!
//! Triangle `t` has the half-edges `3t`, `3t + 1` and `3t + 2`. The surface's own vertices and
//! triangles keep their numbers, and the caps' follow them.

use crate::layouts::manifold::half_edges::HalfEdges;
use crate::layouts::manifold::surface::Topology;

/// A closed triangulation.
pub struct Closed {
    origins: Vec<u32>,
    twins: Vec<u32>,
    /// The vertices, caps included.
    pub vertices: u32,
    /// The first cap.
    pub first_cap: u32,
}

impl Closed {
    pub fn new(surface: &Topology) -> Self {
        let halves = 0..surface.half_edge_count();
        let first_cap = surface.vertex_count();
        let mut closed = Self {
            origins: halves.clone().map(|half| surface.origin(half)).collect(),
            twins: halves.map(|half| surface.twin(half)).collect(),
            vertices: first_cap,
            first_cap,
        };
        for rim in surface.boundaries() {
            let first = closed.half_edges();
            let len = rim.len() as u32;
            for (&half, at) in rim.iter().zip(0..) {
                let [before, own, after] = [len - 1, 0, 1].map(|by| first + (at + by) % len * 3);
                let corners = [surface.destination(half), surface.origin(half), closed.vertices];
                closed.origins.extend(corners);
                closed.twins.extend([half, before + 2, after + 1]);
                closed.twins[half as usize] = own;
            }
            closed.vertices += 1;
        }
        closed
    }

    pub fn half_edges(&self) -> u32 {
        self.origins.len() as u32
    }
}

impl HalfEdges for Closed {
    type Id = u32;

    fn next(&self, half: u32) -> u32 {
        if half % 3 == 2 { half - 2 } else { half + 1 }
    }

    fn previous(&self, half: u32) -> u32 {
        self.next(self.next(half))
    }

    fn twin(&self, half: u32) -> u32 {
        self.twins[half as usize]
    }

    fn origin(&self, half: u32) -> u32 {
        self.origins[half as usize]
    }
}
