//! A map on the sphere as darts: an edge is two darts, each with its face on its left.

use std::collections::VecDeque;

pub(super) struct Darts {
    /// The next dart round the face.
    pub next: Vec<u32>,
    pub prev: Vec<u32>,
    pub twin: Vec<u32>,
    /// The node that each dart leaves.
    pub origin: Vec<u32>,
}

impl Darts {
    pub fn new(next: Vec<u32>, twin: Vec<u32>, origin: Vec<u32>) -> Self {
        let mut prev = vec![0; next.len()];
        next.iter().zip(0..).for_each(|(&next, dart)| prev[next as usize] = dart);
        Self { next, prev, twin, origin }
    }

    pub fn len(&self) -> usize {
        self.next.len()
    }

    pub fn next(&self, dart: usize) -> usize {
        self.next[dart] as usize
    }

    pub fn prev(&self, dart: usize) -> usize {
        self.prev[dart] as usize
    }

    pub fn twin(&self, dart: usize) -> usize {
        self.twin[dart] as usize
    }

    pub fn origin(&self, dart: usize) -> usize {
        self.origin[dart] as usize
    }

    pub fn target(&self, dart: usize) -> usize {
        self.origin(self.next(dart))
    }

    /// The next dart counter-clockwise that leaves the same node.
    pub fn turn(&self, dart: usize) -> usize {
        self.twin(self.prev(dart))
    }

    /// The darts of a face, from `first` on.
    pub fn round_face(&self, first: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(first), move |&dart| {
            Some(self.next(dart)).filter(|&d| d != first)
        })
    }

    /// The darts that leave a node, counter-clockwise from `first` on.
    pub fn round_node(&self, first: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(first), move |&dart| {
            Some(self.turn(dart)).filter(|&d| d != first)
        })
    }
}

/// The distance of each of `count` places from a source. `start` lists the ways on from the source
/// and `ways` those from a place, each with whether it costs 1 rather than 0.
///
/// The orientations of a plane map with given out-degrees differ by such a height on its faces, so
/// the greatest heights lead from any of them to the extreme one in linear time.
pub(super) fn heights<I: IntoIterator<Item = (usize, bool)>>(
    count: usize,
    start: impl IntoIterator<Item = (usize, bool)>,
    ways: impl Fn(usize) -> I,
) -> Vec<u32> {
    fn reach(heights: &mut [u32], queue: &mut VecDeque<[u32; 2]>, from: u32, way: (usize, bool)) {
        let to = way.0;
        let height = from + u32::from(way.1);
        if height < heights[to] {
            heights[to] = height;
            if way.1 {
                queue.push_back([to as u32, height]);
            } else {
                queue.push_front([to as u32, height]);
            }
        }
    }
    let mut heights = vec![u32::MAX; count];
    let mut queue = VecDeque::new();
    start.into_iter().for_each(|way| reach(&mut heights, &mut queue, 0, way));
    while let Some([from, height]) = queue.pop_front() {
        if height == heights[from as usize] {
            let ways = ways(from as usize).into_iter();
            ways.for_each(|way| reach(&mut heights, &mut queue, height, way));
        }
    }
    heights
}
