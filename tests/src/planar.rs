//! Planar maps from trees: the closures of Poulalhon and Schaeffer and of Fusy, Poulalhon and
//! Schaeffer, which give every map of a size, or a uniform random one.
//!
//! They work on the whole tree at once and share no code with the optimal layout, whose oracle they
//! are.

mod closure;
mod trees;

use std::collections::HashMap;

use tinpack::Arrays;

/// A map on the sphere. Its root is the edge from the first corner of its first face to the second.
#[derive(Clone, Debug)]
pub struct PlanarMap {
    /// A position for each vertex. It tells the vertices apart, and is no drawing.
    pub points: Vec<[f64; 2]>,
    /// The corners of each face.
    pub faces: Vec<Vec<u32>>,
}

impl PlanarMap {
    /// The map of some faces over vertices counted from 0.
    pub fn new(faces: Vec<Vec<u32>>) -> Self {
        let vertices = faces.iter().flatten().max().map_or(0, |last| last + 1);
        let points = (0..vertices).map(|id| [f64::from(id % 1024), f64::from(id / 1024)]).collect();
        Self { points, faces }
    }

    /// The vertex that has a position.
    pub fn vertex_at([x, y]: [f64; 2]) -> usize {
        x as usize + 1024 * y as usize
    }

    /// The map as an input.
    pub fn source(&self) -> Arrays<'_, Vec<u32>, u32> {
        Arrays::new(&self.points, &self.faces)
    }

    /// The number of edges.
    pub fn edges(&self) -> usize {
        self.points.len() + self.faces.len() - 2
    }

    /// The faces, with faces and vertices numbered as a search from the root meets them. Two rooted
    /// maps are the same if these are equal.
    pub fn canonical(&self) -> Vec<Vec<u32>> {
        let mut places = HashMap::new();
        for (face, corners) in self.faces.iter().enumerate() {
            for (at, &from) in corners.iter().enumerate() {
                places.insert((from, corners[(at + 1) % corners.len()]), (face, at));
            }
        }
        let (mut names, mut met) = (HashMap::new(), vec![false; self.faces.len()]);
        let (mut queue, mut faces) = (std::collections::VecDeque::from([(0, 0)]), Vec::new());
        while let Some((face, at)) = queue.pop_front() {
            if std::mem::replace(&mut met[face], true) {
                continue;
            }
            let mut corners = self.faces[face].clone();
            corners.rotate_left(at);
            let edges = corners.iter().zip(corners.iter().cycle().skip(1));
            queue.extend(edges.map(|(&from, &to)| places[&(to, from)]));
            for corner in &mut corners {
                let fresh = names.len() as u32;
                *corner = *names.entry(*corner).or_insert(fresh);
            }
            faces.push(corners);
        }
        faces
    }
}

/// A uniform random rooted triangulation of the sphere, of four vertices or more.
pub fn random_triangulation(vertices: usize, seed: u64) -> PlanarMap {
    let mut rng = fastrand::Rng::with_seed(seed);
    let tree = trees::random_with_two_stems(vertices - 2, &mut rng);
    closure::triangulation(&tree, rng.bool())
}

/// A uniform random rooted 3-connected planar map, of six edges, or of eight or more.
pub fn random_three_connected(edges: usize, seed: u64) -> PlanarMap {
    assert!(edges == 6 || edges >= 8, "no 3-connected map has {edges} edges");
    let mut rng = fastrand::Rng::with_seed(seed);
    loop {
        let tree = trees::random_binary(edges - 4, &mut rng);
        if let Some(map) = closure::three_connected(&tree, rng.usize(..6)) {
            return map;
        }
    }
}

/// The closures of all trees that give triangulations of `vertices` vertices, with their repeats.
pub fn all_triangulations(vertices: usize) -> impl Iterator<Item = PlanarMap> {
    let trees = trees::all_with_two_stems(vertices - 2);
    trees.flat_map(|tree| [false, true].map(|root| closure::triangulation(&tree, root)))
}

/// The closures of all trees that give 3-connected maps of `edges` edges, with their repeats.
pub fn all_three_connected(edges: usize) -> impl Iterator<Item = PlanarMap> {
    let trees = trees::all_binary(edges - 4);
    trees.flat_map(|tree| (0..6).filter_map(move |root| closure::three_connected(&tree, root)))
}
