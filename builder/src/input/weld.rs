//! Which of the vertices at one place become one.

use std::collections::VecDeque;

/// A vertex is compared with at most this many earlier ones.
const REMEMBERED: usize = 16;

/// What becomes of a vertex.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    /// It is the first at its place.
    First,
    /// It is welded to the vertex that was kept under this number.
    Welded(u64),
    /// Its own input has one there already, and means them to be apart.
    Duplicate,
    /// It would be welded, but for its values.
    Conflicting,
}

/// Takes vertices sorted by their place, and then by their input.
#[derive(Default)]
pub struct Welder {
    place: Option<[u64; 3]>,
    /// The input and the number of each vertex that was kept there, the latest first.
    kept: VecDeque<(usize, u64)>,
    /// Their values, likewise.
    values: VecDeque<u64>,
}

impl Welder {
    /// Takes the next vertex, which will have `number` if it is kept. Its place and its values come
    /// as bits. `welds` says for each input whether its own equal points are one vertex.
    #[inline]
    pub fn next(
        &mut self,
        (place, values): ([u64; 3], &[u64]),
        (input, number): (usize, u64),
        welds: &[bool],
    ) -> Fate {
        let mut fate = Fate::First;
        if self.place.replace(place) != Some(place) {
            self.kept.clear();
            self.values.clear();
        }
        for (at, &(earlier, kept)) in self.kept.iter().enumerate() {
            if earlier == input && !welds[input] {
                fate = Fate::Duplicate;
                break;
            } else if self.values.range(at * values.len()..).zip(values).all(|(a, b)| a == b) {
                return Fate::Welded(kept);
            }
            fate = Fate::Conflicting;
        }
        self.kept.push_front((input, number));
        values.iter().rev().for_each(|&value| self.values.push_front(value));
        self.kept.truncate(REMEMBERED);
        self.values.truncate(REMEMBERED * values.len());
        fate
    }
}
