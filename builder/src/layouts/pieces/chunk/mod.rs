//! A chunk: a run of triangles that lie together and fit in memory, on its way to becoming zones.
//!
//! A chunk is worked on alone. Whatever depends on other chunks is left as *open* edges, which the
//! link stage joins or finds to be boundary.
//!
//! Half-edge `3 * t + i` runs from corner `i` of triangle `t` to the next corner.

mod cut;
mod disk;
mod load;
mod topology;
mod zones;

pub use load::{Chunk, Loaded, Seams};
pub use topology::{GridGeometry, Mesh};
pub use zones::{CutChunk, FanEnd, Zone};

/// No half-edge, vertex or piece.
pub const NONE: u32 = u32::MAX;

/// The next half-edge of the same triangle.
#[inline(always)]
pub fn next(edge: u32) -> u32 {
    edge + 1 - 3 * u32::from(edge % 3 == 2)
}

/// The previous half-edge of the same triangle.
#[inline(always)]
pub fn previous(edge: u32) -> u32 {
    edge + 3 * u32::from(edge.is_multiple_of(3)) - 1
}

/// The half-edges of a triangle.
#[inline(always)]
pub fn edges_of(face: u32) -> [u32; 3] {
    [3 * face, 3 * face + 1, 3 * face + 2]
}

/// Adds to a flood's queue without a branch, which could not be predicted.
#[inline(always)]
fn push_if(wanted: bool, queue: &mut Vec<u32>, face: u32) {
    queue.push(face);
    queue.truncate(queue.len() - usize::from(!wanted));
}
