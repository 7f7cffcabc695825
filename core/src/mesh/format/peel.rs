//! The code for a piece's shape: peel the disk one triangle at a time from its boundary.
//!
//! The vertices on the boundary of the unpeeled part form a loop, counter-clockwise. One of the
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

use super::INDEX_BITS;
use moves::{AHEAD, BACK, NEW, TURN};

/// In a table of opposite corners, this bit marks the number of a boundary edge instead.
pub const BOUNDARY: u32 = 1 << 15;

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
    ends: Ends,
    /// The entries at `high` and `low`.
    gate: [u32; 2],
}

/// Hosts cannot predict the moves, so they keep the positions in one word, where a move is one
/// addition and its apex one shift: `next - 1`, `high`, `low` and `high + 1`, 16 bits each.
#[cfg(target_pointer_width = "64")]
#[derive(Clone, Copy)]
struct Ends(u64);

#[cfg(target_pointer_width = "64")]
impl Ends {
    #[inline(always)]
    fn new(low: usize, high: usize) -> Self {
        Self(
            (high as u64)
                .wrapping_mul(1 | 1 << 16 | 1 << 48)
                .wrapping_add((low as u64) << 32 | 1 << 48),
        )
    }

    /// `low`, `high` and `next`.
    #[inline(always)]
    fn get(self) -> [usize; 3] {
        [
            usize::from((self.0 >> 32) as u16),
            usize::from((self.0 >> 16) as u16),
            usize::from(self.0 as u16) + 1,
        ]
    }

    #[inline(always)]
    fn step(&mut self, queue: &mut [u16], gate: &mut [u32; 2], action: u32) -> Option<u32> {
        const LOW: i64 = 1 << 32;
        const HIGH: i64 = 1 << 16 | 1 << 48;
        static CHANGE: [i64; 4] = [1 - LOW, -HIGH, LOW, -HIGH - LOW];
        self.0 = self.0.wrapping_add_signed(CHANGE[action as usize & 3]);
        let apex = u32::from(*queue.get(usize::from(self.0.wrapping_shr(action << 4) as u16))?);
        let [low, high, _] = self.get();
        *gate = [
            u32::from(*queue.get(high)?),
            core::hint::select_unpredictable(action == BACK, gate[1], apex),
        ];
        *queue.get_mut(low)? = gate[1] as u16;
        Some(apex)
    }
}

/// On a microcontroller a branch is cheap and every instruction counts, so `low`, `high` and `next`
/// are kept apart.
#[cfg(not(target_pointer_width = "64"))]
#[derive(Clone, Copy)]
struct Ends([usize; 3]);

#[cfg(not(target_pointer_width = "64"))]
impl Ends {
    #[inline(always)]
    fn new(low: usize, high: usize) -> Self {
        Self([low, high, high.wrapping_add(1)])
    }

    #[inline(always)]
    fn get(self) -> [usize; 3] {
        self.0
    }

    #[inline(always)]
    fn step(&mut self, queue: &mut [u16], [a, c]: &mut [u32; 2], action: u32) -> Option<u32> {
        let [low, high, next] = &mut self.0;
        if action == BACK {
            *high = high.wrapping_sub(1);
            *a = u32::from(*queue.get(*high)?);
            return Some(*a);
        } else if action == NEW {
            *c = u32::from(*queue.get(*next)?);
            *next = next.wrapping_add(1);
        } else if action == AHEAD {
            *low = low.wrapping_add(1);
            *c = u32::from(*queue.get(*low)?);
            return Some(*c);
        } else {
            *high = high.wrapping_sub(1);
            *c = core::mem::replace(a, u32::from(*queue.get(*high)?));
        }
        *low = low.wrapping_sub(1);
        *queue.get_mut(*low)? = *c as u16;
        Some(*c)
    }
}

impl<'a> Loop<'a> {
    /// Starts on a `queue` whose last `vertices` entries are filled in.
    #[inline(always)]
    pub fn new(queue: &'a mut [u16], vertices: usize, boundary: usize) -> Option<Self> {
        let low = queue.len().wrapping_sub(vertices);
        let high = low.wrapping_add(boundary).wrapping_sub(1);
        Some(Self {
            gate: [u32::from(*queue.get(high)?), u32::from(*queue.get(low)?)],
            queue,
            ends: Ends::new(low, high),
        })
    }

    /// Makes a move, and returns the gate's ends and the apex, counter-clockwise. After a `Turn`
    /// they are no triangle. `None` means that the moves have run off the array.
    #[inline(always)]
    pub fn step(&mut self, action: u32) -> Option<[u32; 3]> {
        let [a, c] = self.gate;
        Some([a, c, self.ends.step(self.queue, &mut self.gate, action)?])
    }

    /// Makes the moves in `ready`, which lie below a single 1 bit, and then those that `more` gives,
    /// up to the first triangle whose tags have no bit in common above their numbers. Returns
    /// whether it has put one in `found`.
    #[inline(never)]
    pub fn advance(
        &mut self,
        ready: &mut usize,
        mut more: impl FnMut() -> usize,
        found: &mut [u16; 3],
    ) -> Option<bool> {
        // Working on copies keeps them in registers.
        let mut peeling = Loop { queue: &mut *self.queue, ..*self };
        let mut left = *ready;
        let near = loop {
            if left <= 1 {
                left = more();
                if left <= 1 {
                    break false;
                }
            }
            let action = left as u32 & 3;
            left >>= 2;
            let [a, b, c] = peeling.step(action)?;
            if (a & b & c) >> INDEX_BITS == 0 && action != TURN {
                *found = [a as u16, b as u16, c as u16];
                break true;
            }
        };
        (self.ends, self.gate, *ready) = (peeling.ends, peeling.gate, left);
        Some(near)
    }

    /// Makes all the moves in `ready`, and puts their triangles in `out` from `filled` on. Returns
    /// where they end; the place after that is overwritten.
    #[inline(never)]
    pub fn record(
        &mut self,
        mut ready: usize,
        out: &mut [[u16; 3]],
        mut filled: usize,
    ) -> Option<usize> {
        let mut peeling = Loop { queue: &mut *self.queue, ..*self };
        while ready > 1 {
            let action = ready as u32 & 3;
            let [a, b, c] = peeling.step(action)?;
            *out.get_mut(filled)? = [a as u16, b as u16, c as u16];
            (ready, filled) = (ready >> 2, filled.wrapping_add(usize::from(action != TURN)));
        }
        (self.ends, self.gate) = (peeling.ends, peeling.gate);
        Some(filled)
    }

    /// The triangles still inside the loop, which follow from its length and its interior vertices
    /// by Euler's formula.
    #[inline(always)]
    pub fn faces_left(&self) -> usize {
        let [low, high, next] = self.ends.get();
        let interior = self.queue.len().wrapping_sub(next);
        high.wrapping_sub(low).wrapping_sub(1).wrapping_add(interior.wrapping_mul(2))
    }
}

/// Decodes a shape into a corner table, three words a triangle. A word holds the corner's vertex
/// in its low half, and in its high half the corner across the opposite edge, or [`BOUNDARY`] and
/// that edge's number. Boundary edge `i` runs from vertex `i` to the next.
///
/// `queue` and `outside` are scratch of equal length, with an entry for each vertex and for each
/// `New` and `Turn` move. `None` means that the moves describe no such disk.
pub fn expand(
    moves: impl Iterator<Item = u32>,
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
    let mut peeling = Loop::new(queue, vertices, boundary)?;
    let mut corner = 0u16;
    for action in moves {
        let [was_low, was_high, _] = peeling.ends.get();
        let gate = *outside.get(was_high)?;
        let ahead = *outside.get(was_low)?;
        let [a, c, apex] = peeling.step(action)?;
        let [low, high, _] = peeling.ends.get();
        if action == TURN {
            *outside.get_mut(low)? = gate;
            continue;
        }
        *corners.get_mut(corner.into()..)?.first_chunk_mut()? = [a, c, apex];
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
            NEW => *outside.get_mut(low)? = at_a,
            AHEAD => join(at_a, ahead)?,
            _ => join(at_c, *outside.get(high)?)?,
        }
        if last {
            return join(at_a, ahead)
                .filter(|()| action == BACK && high > low && peeling.faces_left() == 0);
        }
        *outside.get_mut(high).filter(|_| high > low)? = if action == BACK { at_a } else { at_c };
    }
    None
}
