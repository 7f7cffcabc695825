//! Counting a mesh's holes and islands as its vertices stream by in spatial order.
//!
//! Only what is still open at the front of the stream is held. If even that outgrows a fixed
//! table, the count is marked as approximate; the blob does not depend on it.

use std::collections::HashMap;

use crate::model::report::Count;

/// The most entries in either table.
const MAX_ENTRIES: usize = 100_000;

/// A path of boundary edges, as seen from the edge at one of its ends.
#[derive(Clone, Copy)]
struct Path {
    other_end: u64,
    area: i128,
    least_rank: u64,
}

/// Boundary loops, grown from their edges.
pub struct Loops {
    /// In a surface every loop is a hole; in a height field, those that run clockwise.
    surface: bool,
    paths: HashMap<u64, Path>,
    /// The holes, named by rank.
    pub holes: Count,
}

impl Loops {
    /// No loops yet.
    pub fn new(surface: bool) -> Self {
        Self { surface, paths: HashMap::new(), holes: Count::default() }
    }

    /// Joins two boundary edges at the vertex `rank`. Each comes with the area that it adds here.
    pub fn join(&mut self, a: (u64, i128), b: (u64, i128), rank: u64) {
        let mut take = |edge: u64| {
            self.paths.remove(&edge).unwrap_or(Path { other_end: edge, area: 0, least_rank: rank })
        };
        let from_a = take(a.0);
        let from_b = take(b.0);
        let area = from_a.area + a.1 + b.1;
        let least_rank = from_a.least_rank.min(from_b.least_rank).min(rank);
        if from_a.other_end == b.0 {
            (self.surface || area < 0).then(|| self.holes.add(least_rank));
        } else if self.paths.len() >= MAX_ENTRIES {
            self.holes.approximate = true;
        } else {
            for (end, other_end) in
                [(from_a.other_end, from_b.other_end), (from_b.other_end, from_a.other_end)]
            {
                self.paths.insert(end, Path { other_end, area: area + from_b.area, least_rank });
            }
        }
    }

    /// The paths that are still open, each as the arguments of the join that would make it.
    pub fn open_paths(&self) -> Vec<(u64, u64, i128, u64)> {
        let once = self.paths.iter().filter(|&(&end, path)| end < path.other_end);
        let mut all =
            Vec::from_iter(once.map(|(&end, it)| (end, it.other_end, it.area, it.least_rank)));
        all.sort_unstable();
        all
    }
}

/// A union-find over the chunks' connected parts, which joins them across seams.
#[derive(Default)]
pub struct Components {
    /// An earlier part of the same component, for each part that has one.
    earlier: HashMap<u64, u64>,
    /// Some joins were not recorded.
    pub gave_up: bool,
}

impl Components {
    fn first(&mut self, part: u64) -> u64 {
        let first = std::iter::successors(Some(part), |part| self.earlier.get(part).copied())
            .last()
            .unwrap_or(part);
        self.earlier.entry(part).and_modify(|earlier| *earlier = first);
        first
    }

    /// Notes that two parts share an edge.
    #[inline]
    pub fn join(&mut self, a: u64, b: u64) {
        if a == b {
            return;
        }
        let (a, b) = (self.first(a), self.first(b));
        if a != b && self.earlier.len() < 4 * MAX_ENTRIES {
            self.earlier.insert(a.max(b), a.min(b));
        } else {
            self.gave_up |= a != b;
        }
    }

    /// Pairs of parts that would make the same components.
    pub fn joins(&self) -> Vec<(u64, u64)> {
        let mut all = Vec::from_iter(self.earlier.iter().map(|(&part, &earlier)| (part, earlier)));
        all.sort_unstable();
        all
    }

    /// Whether `part` is the first of its component.
    pub fn is_first(&self, part: u64) -> bool {
        !self.earlier.contains_key(&part)
    }
}
