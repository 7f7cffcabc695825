//! Joining a chunk's triangles along their edges, and winding them alike.
//!
//! Afterwards two things hold. Twin half-edges run opposite ways. And a closed fan of triangles is
//! all that the whole mesh has at its vertex, so any vertex that others must find has an open edge.

use std::hint::select_unpredictable;

use tinpack_core::raw::{Xy, area};

use super::load::{Loaded, Seams};
use super::{NONE, edges_of, next, previous, push_if};
use crate::Dirt;
use crate::model::report::Tally;

/// The triangles of a chunk, joined.
pub struct Mesh {
    /// The vertex at the start of each half-edge.
    pub starts: Vec<u32>,
    /// The half-edge that runs the other way in the neighbour, or [`NONE`] if the edge is open.
    pub twins: Vec<u32>,
    /// The connected part that each triangle is in, or [`NONE`] if it names a vertex twice.
    pub parts: Vec<u32>,
    /// The least source key in each part.
    pub part_names: Vec<u64>,
    /// Some triangles that were neighbours had to be parted to wind the rest alike.
    pub twisted: bool,
}

/// A chunk's geometry on the grid.
pub struct GridGeometry {
    /// x and y.
    pub points: Vec<Xy>,
    /// z, if the mesh is a surface.
    pub heights: Option<Vec<i64>>,
}

impl GridGeometry {
    fn area(&self, triangle: [u32; 3]) -> i128 {
        let point = |corner: usize| self.points[triangle[corner] as usize];
        area(point(0), point(1), point(2))
    }

    /// Whether a triangle has no area in either side view.
    fn flat_from_the_sides(&self, triangle: [u32; 3]) -> bool {
        let Some(heights) = &self.heights else { return true };
        (0..2).all(|axis| {
            let [a, b, c] = triangle
                .map(|vertex| [self.points[vertex as usize][axis], heights[vertex as usize]]);
            area(a, b, c) == 0
        })
    }
}

fn repeats_a_vertex([a, b, c]: [u32; 3]) -> bool {
    a == b || b == c || c == a
}

/// Visits each half-edge that may have a twin, with its higher and its lower vertex.
#[inline(always)]
fn each_edge(loaded: &Loaded, mut visit: impl FnMut(u32, u32, u32)) {
    for (face, &[a, b, c]) in
        (0..).zip(&loaded.triangles).filter(|(_, triangle)| !repeats_a_vertex(**triangle))
    {
        visit(a.max(b), a.min(b), 3 * face);
        visit(b.max(c), b.min(c), 3 * face + 1);
        visit(c.max(a), c.min(a), 3 * face + 2);
    }
}

impl Mesh {
    /// Joins the triangles of `loaded`, and counts what is wrong with them.
    pub fn new(loaded: &Loaded, shaped: &GridGeometry, seams: &Seams, tally: &mut Tally) -> Self {
        let starts = loaded.triangles.as_flattened().to_vec();
        let twins = vec![NONE; starts.len()];
        let mut mesh =
            Self { starts, twins, parts: Vec::new(), part_names: Vec::new(), twisted: false };
        mesh.join(loaded, seams);
        mesh.wind(loaded, shaped, tally);
        mesh.open_shared_fans(seams);
        for face in 0..mesh.faces() {
            let triangle = mesh.triangle(face);
            let dirt = match shaped.area(triangle) {
                0 if shaped.flat_from_the_sides(triangle) => Dirt::ZeroArea,
                ..0 if shaped.heights.is_none() => Dirt::Folded,
                _ => continue,
            };
            tally.of(dirt).add(loaded.faces.row(face)[0]);
        }
        mesh
    }

    /// The number of triangles.
    pub fn faces(&self) -> u32 {
        (self.starts.len() / 3) as u32
    }

    /// A triangle's vertices.
    #[inline]
    pub fn triangle(&self, face: u32) -> [u32; 3] {
        self.starts.as_chunks().0[face as usize]
    }

    /// The vertex at the start of a half-edge.
    #[inline(always)]
    pub fn start(&self, edge: u32) -> u32 {
        self.starts[edge as usize]
    }

    /// A half-edge's twin, or [`NONE`].
    #[inline(always)]
    pub fn twin(&self, edge: u32) -> u32 {
        self.twins[edge as usize]
    }

    /// The triangles across a triangle's edges.
    #[inline]
    pub fn neighbours(&self, face: u32) -> impl Iterator<Item = u32> + use<> {
        self.twins.as_chunks::<3>().0[face as usize]
            .into_iter()
            .filter(|&twin| twin != NONE)
            .map(|twin| twin / 3)
    }

    fn open(&mut self, edge: u32) {
        let twin = std::mem::replace(&mut self.twins[edge as usize], NONE);
        self.twins[twin as usize] = NONE;
    }

    /// Pairs the half-edges of every edge that has exactly two, both known to be here.
    fn join(&mut self, loaded: &Loaded, seams: &Seams) {
        let mut ends = vec![0u32; loaded.ranks.len() + 1];
        each_edge(loaded, |high, _, _| ends[high as usize + 1] += 1);
        (1..ends.len()).for_each(|vertex| ends[vertex] += ends[vertex - 1]);
        // An edge between two foreign vertices may have more triangles in any earlier chunk.
        let foreign = ends[loaded.foreign as usize] as usize;
        let mut listed = vec![[0u32; 3]; ends[ends.len() - 1] as usize];
        each_edge(loaded, |high, low, edge| {
            listed[ends[high as usize] as usize] = [high, low, edge];
            ends[high as usize] += 1;
        });
        // Each half-edge is paired with the last one between its vertices, and parted again later
        // if that makes three, or if the edge is a seam.
        let mut latest = vec![[NONE; 2]; loaded.ranks.len()];
        let mut parted = Vec::new();
        for &[high, low, edge] in &listed[foreign..] {
            let [last_high, last] = std::mem::replace(&mut latest[low as usize], [high, edge]);
            let twin = select_unpredictable(last_high == high, last, edge);
            if self.twin(twin) != NONE {
                parted.extend([edge, twin, self.twin(twin)]);
            }
            if seams.vertices[high as usize] && seams.edges.binary_search(&[high, low]).is_ok() {
                parted.push(edge);
            }
            self.twins[edge as usize] = twin;
            self.twins[twin as usize] = select_unpredictable(twin == edge, NONE, edge);
        }
        parted.iter().for_each(|&edge| self.twins[edge as usize] = NONE);
    }

    /// Finds the connected parts and winds each consistently: counter-clockwise over most of its
    /// area in a height field, and as most of its triangles were in a surface.
    fn wind(&mut self, loaded: &Loaded, shaped: &GridGeometry, tally: &mut Tally) {
        let mut flips = vec![false; self.faces() as usize];
        let mut queue = Vec::new();
        self.parts = vec![NONE; flips.len()];
        for seed in 0..self.faces() {
            if self.parts[seed as usize] != NONE || repeats_a_vertex(self.triangle(seed)) {
                continue;
            }
            self.flood(seed, &mut flips, &mut queue);
            let signed =
                |face: &u32, value: i128| if flips[*face as usize] { -value } else { value };
            let by_area =
                || queue.iter().map(|face| signed(face, shaped.area(self.triangle(*face)))).sum();
            let by_area: i128 = if shaped.heights.is_none() { by_area() } else { 0 };
            if (by_area, queue.iter().map(|face| signed(face, 1)).sum()) < (0, 0i128) {
                queue.iter().for_each(|&face| flips[face as usize] ^= true);
            }
            self.part_names
                .push(queue.iter().map(|&face| loaded.faces.row(face)[0]).min().unwrap_or(0));
        }
        if !flips.contains(&true) {
            return;
        }
        // Swapping corners 1 and 2 swaps half-edges 0 and 2.
        let moved =
            |edge: u32| if flips[edge as usize / 3] { edge + 2 - 2 * (edge % 3) } else { edge };
        self.twins.iter_mut().filter(|twin| **twin != NONE).for_each(|twin| *twin = moved(*twin));
        for face in (0..flips.len()).filter(|&face| flips[face]) {
            self.starts.swap(3 * face + 1, 3 * face + 2);
            self.twins.swap(3 * face, 3 * face + 2);
            tally.of(Dirt::Rewound).add(loaded.faces.row(face as u32)[0]);
        }
    }

    /// Puts the part of `seed` in `queue`, with the flips that wind it as `seed` is wound.
    fn flood(&mut self, seed: u32, flips: &mut [bool], queue: &mut Vec<u32>) {
        let part = self.part_names.len() as u32;
        queue.clear();
        queue.push(seed);
        self.parts[seed as usize] = part;
        let mut done = 0;
        while let Some(&face) = queue.get(done) {
            done += 1;
            for edge in edges_of(face) {
                let twin = self.twin(edge);
                if twin == NONE {
                    continue;
                }
                let other = twin as usize / 3;
                let flip = flips[face as usize] ^ (self.start(edge) == self.start(twin));
                let new = std::mem::replace(&mut self.parts[other], part) == NONE;
                flips[other] |= new & flip;
                push_if(new, queue, other as u32);
                if flips[other] != flip {
                    self.twisted = true;
                    self.open(edge);
                }
            }
        }
    }

    /// Opens one edge of each closed fan whose vertex has other triangles, here or elsewhere.
    fn open_shared_fans(&mut self, seams: &Seams) {
        let mut degrees = vec![0u32; seams.vertices.len()];
        let mut leaving = vec![NONE; seams.vertices.len()];
        for (edge, &vertex) in (0..).zip(&self.starts) {
            degrees[vertex as usize] += 1;
            leaving[vertex as usize] = edge;
        }
        // Most vertices have one fan and nothing else, which one walk shows.
        let alone = |vertex: usize| {
            let first = leaving[vertex];
            let mut edge = leaving[vertex];
            let mut count = 0;
            while edge != NONE && (count == 0 || edge != first) {
                (edge, count) = (self.twin(previous(edge)), count + 1);
            }
            count == degrees[vertex] && !seams.vertices[vertex]
        };
        let alone: Vec<bool> = (0..degrees.len()).map(alone).collect();
        let mut seen = vec![false; self.starts.len()];
        for first in 0..self.starts.len() as u32 {
            if alone[self.start(first) as usize] {
                continue;
            }
            let mut edge = first;
            let mut count = 0;
            while edge != NONE && !std::mem::replace(&mut seen[edge as usize], true) {
                (edge, count) = (self.twin(previous(edge)), count + 1);
            }
            let vertex = self.start(first) as usize;
            if edge == first && count > 0 && (count < degrees[vertex] || seams.vertices[vertex]) {
                self.open(first);
            }
        }
    }

    /// The vertex at the end of a half-edge.
    #[inline(always)]
    pub fn end(&self, edge: u32) -> u32 {
        self.start(next(edge))
    }
}
