//! The code for a piece's shape: peel the disk one triangle at a time from its boundary.
//!
//! The vertices still on the rim of the unpeeled part form a loop, counter-clockwise. One of the
//! loop's edges is the *gate*. Each move but `Turn` removes the triangle behind the gate:
//!
//! ```text
//!   New              Back               Ahead              Turn
//!       n            p                        q
//!      / \           | \                    / |            the gate moves back
//!     a---c          a---c                a---c            from a-c to p-a
//!   gate: a-n        gate: p-c            gate: a-q
//! ```
//!
//! `Turn` stands in for splitting the loop: a triangulated disk always has some edge whose
//! triangle can go without a split. The loop therefore lives in one array and a move has no
//! operand, so decoding needs no stack and no branch.

/// A peeling move.
pub mod moves {
    /// The apex is the next interior vertex.
    pub const NEW: u32 = 0;
    /// The apex is the loop vertex before the gate.
    pub const BACK: u32 = 1;
    /// The apex is the loop vertex after the gate.
    pub const AHEAD: u32 = 2;
    /// No triangle: the gate moves back one edge.
    pub const TURN: u32 = 3;
}

use moves::{AHEAD, BACK, NEW, TURN};

/// In a table of opposite corners, this bit marks the number of a boundary edge instead.
pub const BOUNDARY: u32 = 1 << 15;

/// A piece's moves, sixteen to a word, the first in the lowest bits.
#[derive(Clone, Copy)]
pub struct Moves<'a> {
    /// The words.
    pub words: &'a [u32],
    /// How many moves they hold.
    pub count: u32,
}

impl Moves<'_> {
    /// Calls `each` with the moves in order until it returns a value.
    #[inline(always)]
    pub fn find_map<T>(self, mut each: impl FnMut(u32) -> Option<T>) -> Option<T> {
        let mut left = self.count;
        for &word in self.words {
            let mut word = word;
            for _ in 0..left.min(16) {
                if let Some(found) = each(word & 3) {
                    return Some(found);
                }
                word >>= 2;
            }
            left = left.saturating_sub(16);
        }
        None
    }
}

/// The loop, as a range of an array that ends with one entry for each vertex of the piece:
///
/// ```text
/// room to grow | boundary vertices | interior vertices
///                low            high next
/// ```
///
/// The gate runs from `high` to `low`. Entries are the caller's own tags for the vertices.
pub struct Loop<'a> {
    queue: &'a mut [u16],
    low: usize,
    high: usize,
    next: usize,
}

impl<'a> Loop<'a> {
    /// Starts on a `queue` whose last `vertices` entries are filled in.
    #[inline(always)]
    pub fn new(queue: &'a mut [u16], vertices: usize, boundary: usize) -> Self {
        let low = queue.len().wrapping_sub(vertices);
        let next = low.wrapping_add(boundary);
        Self { queue, low, high: next.wrapping_sub(1), next }
    }

    /// Makes a move, and returns the gate's ends and the apex, counter-clockwise. After a `Turn`
    /// they are no triangle. `None` means that the moves have run off the array.
    #[inline(always)]
    pub fn step(&mut self, action: u32) -> Option<[u16; 3]> {
        let (a, c) = (*self.queue.get(self.high)?, *self.queue.get(self.low)?);
        let before = self.low.wrapping_sub(1);
        if cfg!(target_pointer_width = "64") {
            // Hosts cannot predict the moves, so they compute every case and select.
            use core::hint::select_unpredictable as select;
            let (odd, upper) = (action & 1 != 0, action & 2 != 0);
            let even_apex = select(upper, self.low.wrapping_add(1), self.next);
            let odd_apex = self.high.wrapping_sub(usize::from(!upper));
            let apex = *self.queue.get(select(odd, odd_apex, even_apex))?;
            *self.queue.get_mut(before)? = apex;
            self.low = self.low.wrapping_add([usize::MAX, 0, 1, usize::MAX][action as usize & 3]);
            self.high = self.high.wrapping_sub(usize::from(odd));
            self.next = self.next.wrapping_add(usize::from(action == NEW));
            return Some([a, c, apex]);
        }
        let apex = match action {
            BACK => {
                self.high = self.high.wrapping_sub(1);
                return Some([a, c, *self.queue.get(self.high)?]);
            }
            AHEAD => {
                self.low = self.low.wrapping_add(1);
                return Some([a, c, *self.queue.get(self.low)?]);
            }
            NEW => {
                let apex = *self.queue.get(self.next)?;
                self.next = self.next.wrapping_add(1);
                apex
            }
            _ => {
                self.high = self.high.wrapping_sub(1);
                a
            }
        };
        *self.queue.get_mut(before)? = apex;
        self.low = before;
        Some([a, c, apex])
    }
}

/// Decodes a shape into a corner table, three words a triangle. A word holds the corner's vertex
/// in its low half, and in its high half the corner across the opposite edge, or [`BOUNDARY`] and
/// that edge's number. Boundary edge `i` runs from vertex `i` to the next.
///
/// `queue` and `outside` are scratch of equal length, one entry more than the vertices and the
/// `New` and `Turn` moves together. `None` means that the moves describe no such disk.
pub fn expand(
    moves: Moves<'_>,
    (vertices, boundary): (usize, usize),
    (queue, outside): (&mut [u16], &mut [u16]),
    corners: &mut [u32],
) -> Option<()> {
    // `outside[i]` is what lies across the loop edge that starts at `queue[i]`.
    let first = queue.len().checked_sub(vertices)?;
    let entries = queue.iter_mut().zip(outside.iter_mut()).skip(first);
    for ((vertex, edge), i) in entries.zip(0..u16::MAX) {
        (*vertex, *edge) = (i, i | BOUNDARY as u16);
    }
    let mut rim = Loop::new(queue, vertices, boundary);
    let mut corner = 0u16;
    let mut peel = |action: u32| -> Option<bool> {
        let (low, high) = (rim.low, rim.high);
        let gate = *outside.get(high)?;
        let triangle = rim.step(action)?;
        if action == TURN {
            *outside.get_mut(rim.low)? = gate;
            return Some(false);
        }
        let table = corners.get_mut(corner.into()..)?.first_chunk_mut::<3>()?;
        *table = triangle.map(u32::from);
        let [at_a, at_c, at_apex] = [corner, corner.wrapping_add(1), corner.wrapping_add(2)];
        corner = corner.wrapping_add(3);
        let last = usize::from(corner) == corners.len();
        let mut join = |inner: u16, outer: u16| {
            *corners.get_mut(usize::from(inner))? |= u32::from(outer) << 16;
            if let Some(word) = corners.get_mut(usize::from(outer)) {
                *word |= u32::from(inner) << 16;
            }
            Some(())
        };
        join(at_apex, gate)?;
        match action {
            NEW => *outside.get_mut(rim.low)? = at_a,
            BACK => join(at_c, *outside.get(rim.high)?)?,
            _ => join(at_a, *outside.get(low)?)?,
        }
        if last {
            let closed = action == BACK && rim.high == low.wrapping_add(1);
            join(at_a, *outside.get(low)?)?;
            return (closed && rim.next == rim.queue.len()).then_some(true);
        }
        *outside.get_mut(rim.high)? = if action == BACK { at_a } else { at_c };
        (rim.high > rim.low).then_some(false)
    };
    moves
        .find_map(|action| match peel(action) {
            Some(false) => None,
            end => Some(end),
        })?
        .map(drop)
}
