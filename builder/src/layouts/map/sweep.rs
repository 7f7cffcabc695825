//! A plane sweep that finds the segments that conflict, and the segment below each. Two conflict if
//! they meet anywhere but at an end of both.
//!
//! It is the Shamos-Hoey intersection test, except that it does not stop at a conflict: it sets one
//! of the two segments aside as a *suspect*, and goes on. Points are ordered by x and then y, so a
//! vertical segment needs no special case.

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Bound::{Excluded, Unbounded};

use tinpack_core::raw::{Xy, area};

/// A segment, with its lesser end first.
pub type Ends = [Xy; 2];

/// The order in which the sweep meets segments: by first end, and upwards around a shared one.
pub fn sweep_order(a: &Ends, b: &Ends) -> Ordering {
    a[0].cmp(&b[0]).then_with(|| 0.cmp(&area(a[0], a[1], b[1]))).then(a[1].cmp(&b[1]))
}

/// Whether `point` is on the segment and at neither end.
pub fn within(point: Xy, [from, to]: Ends) -> bool {
    from < point && point < to && area(from, to, point) == 0
}

/// Whether two segments pass through each other at a point that is an end of neither.
pub fn cross(a: Ends, b: Ends) -> bool {
    let parts = |[from, to]: Ends, other: Ends| {
        area(from, to, other[0]).signum() * area(from, to, other[1]).signum() < 0
    };
    parts(a, b) && parts(b, a)
}

fn conflict(a: Ends, b: Ends) -> bool {
    let heights = |[from, to]: Ends| (from[1].min(to[1]), from[1].max(to[1]));
    let touches = |a: Ends, b: Ends| within(a[0], b) || within(a[1], b);
    let near = heights(a).0 <= heights(b).1 && heights(b).0 <= heights(a).1;
    near && (cross(a, b) || touches(a, b) || touches(b, a))
}

/// A segment that the sweep line meets. Two are equal if the later one starts on the other.
#[derive(Clone, Copy)]
struct Active {
    ends: Ends,
    number: u32,
}

impl Ord for Active {
    fn cmp(&self, other: &Self) -> Ordering {
        tinpack_core::raw::upwards(&self.ends, &other.ends)
    }
}

impl PartialOrd for Active {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Active {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Active {}

/// What the sweep found.
pub struct Swept {
    /// The segments that were set aside. No two of the others conflict.
    pub suspects: Vec<u32>,
    /// If there are no suspects: for each segment, the earlier one just below its start.
    pub below: Vec<Option<u32>>,
}

struct SweepLine {
    active: BTreeSet<Active>,
    suspects: Vec<u32>,
    set_aside: Vec<bool>,
}

impl SweepLine {
    fn around(&self, segment: &Active) -> [Option<Active>; 2] {
        let above = self.active.range((Excluded(segment), Unbounded)).next();
        [self.active.range(..segment).next_back().copied(), above.copied()]
    }

    fn suspect(&mut self, segment: Active) {
        self.suspects.push(segment.number);
        self.set_aside[segment.number as usize] = true;
    }

    /// Removes a segment. If the two that become neighbours conflict, the upper one is set aside
    /// and removed in the same way.
    fn remove(&mut self, mut segment: Active) {
        loop {
            self.active.remove(&segment);
            match self.around(&segment) {
                [Some(low), Some(high)] if conflict(low.ends, high.ends) => segment = high,
                _ => return,
            }
            self.suspect(segment);
        }
    }
}

/// Sweeps distinct segments that are in [`sweep_order`].
pub fn sweep(segments: &[Ends]) -> Swept {
    let set_aside = vec![false; segments.len()];
    let mut line = SweepLine { active: BTreeSet::new(), suspects: Vec::new(), set_aside };
    let mut ending = BinaryHeap::new();
    let mut below = Vec::with_capacity(segments.len());
    for (number, next) in (0..).zip(segments.iter().map(Some).chain([None])) {
        while let Some(&Reverse((end, number))) = ending.peek()
            && next.is_none_or(|next| end <= next[0])
        {
            ending.pop();
            if !line.set_aside[number as usize] {
                line.remove(Active { ends: segments[number as usize], number });
            }
        }
        let Some(&ends) = next else { break };
        let segment = Active { ends, number };
        let neighbours = line.around(&segment);
        below.push(neighbours[0].map(|low| low.number));
        let conflicts = neighbours.iter().flatten().any(|other| conflict(other.ends, ends));
        if !conflicts && line.active.insert(segment) {
            ending.push(Reverse((ends[1], number)));
        } else {
            line.suspect(segment);
        }
    }
    Swept { suspects: line.suspects, below }
}
