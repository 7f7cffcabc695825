//! Navigation by half-edges, for every mesh that these layouts hold while they build.
//!
//! An edge is two half-edges that run opposite ways, each with its face on its left. The meshes
//! differ only in how they store a face: as a range of half-edges (`Topology`), as three in a row
//! (`Closed`), or as a linked list ([`Linked`]).

use std::iter::successors;

/// The four links of a half-edge, and the walks that follow from them.
pub trait HalfEdges {
    /// The number of a half-edge or of a vertex.
    type Id: Copy + PartialEq;

    /// What [`twin`](Self::twin) gives at the boundary, if the mesh can have one.
    const NO_TWIN: Option<Self::Id> = None;

    /// The next half-edge counter-clockwise round the same face.
    fn next(&self, half: Self::Id) -> Self::Id;

    /// The next half-edge clockwise round the same face.
    fn previous(&self, half: Self::Id) -> Self::Id;

    /// The half-edge that runs the other way.
    fn twin(&self, half: Self::Id) -> Self::Id;

    /// The vertex where it starts.
    fn origin(&self, half: Self::Id) -> Self::Id;

    /// The vertex where it ends.
    fn destination(&self, half: Self::Id) -> Self::Id {
        self.origin(self.next(half))
    }

    /// The next half-edge counter-clockwise round the origin of `half`.
    fn turn(&self, half: Self::Id) -> Self::Id {
        self.twin(self.previous(half))
    }

    /// The next half-edge clockwise round the origin of `half`, which must have a twin.
    fn turn_back(&self, half: Self::Id) -> Self::Id {
        self.next(self.twin(half))
    }

    /// The half-edges of a face, from `first` on.
    fn around_face(&self, first: Self::Id) -> impl Iterator<Item = Self::Id> {
        successors(Some(first), move |&half| Some(self.next(half)).filter(|&next| next != first))
    }

    /// The half-edges that leave a vertex, counter-clockwise from `first` until they come back to
    /// it or reach the boundary.
    fn around_vertex(&self, first: Self::Id) -> impl Iterator<Item = Self::Id> + Clone {
        successors(Some(first), move |&half| {
            Some(self.turn(half)).filter(|&next| Some(next) != Self::NO_TWIN && next != first)
        })
    }
}

/// A closed mesh with every link in an array, so a face's half-edges may have any numbers.
pub struct Linked {
    next: Vec<u32>,
    previous: Vec<u32>,
    twins: Vec<u32>,
    origins: Vec<u32>,
}

impl Linked {
    pub fn new(next: Vec<u32>, twins: Vec<u32>, origins: Vec<u32>) -> Self {
        let mut previous = vec![0; next.len()];
        next.iter().zip(0..).for_each(|(&next, half)| previous[next as usize] = half);
        Self { next, previous, twins, origins }
    }

    /// The number of half-edges.
    pub fn len(&self) -> usize {
        self.next.len()
    }
}

impl HalfEdges for Linked {
    type Id = usize;

    fn next(&self, half: usize) -> usize {
        self.next[half] as usize
    }

    fn previous(&self, half: usize) -> usize {
        self.previous[half] as usize
    }

    fn twin(&self, half: usize) -> usize {
        self.twins[half] as usize
    }

    fn origin(&self, half: usize) -> usize {
        self.origins[half] as usize
    }
}
