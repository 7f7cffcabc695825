//! The rows that the stages pass on. Words are `u64`; floats are stored as their bits.
//!
//! ```text
//! vertex        x | y | source key | values
//! face          three vertex ids | source key | values
//! sorted face   highest rank | middle rank | lowest rank, with the winding | source key | values
//! seam          a foreign rank | 0, or 1 + the lower end of an edge between foreign ranks
//! ```

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

/// Where a vertex row has its source key.
pub const VERTEX_KEY: usize = 2;
/// The words of a vertex row before its values.
pub const VERTEX_FIXED: usize = 3;
/// Where a face row has its source key.
pub const FACE_KEY: usize = 3;
/// The words of a face row before its values.
pub const FACE_FIXED: usize = 4;

/// The first words of a sorted face.
#[inline]
pub fn sorted_face([a, b, c]: [u64; 3]) -> [u64; 3] {
    let other = select_unpredictable(b >= c, [b, c, a], [c, a, b]);
    let [high, p, q] = select_unpredictable((a >= b) & (a >= c), [a, b, c], other);
    [high, p.max(q), p.min(q) << 1 | u64::from(p < q)]
}

/// The ranks of a sorted face, wound as the source has them.
#[inline]
pub fn wound_corners(row: &[u64]) -> [u64; 3] {
    let middle = row[1];
    let low = row[2] >> 1;
    let (second, third) = select_unpredictable(row[2] & 1 == 0, (middle, low), (low, middle));
    [row[0], second, third]
}

/// The lower end of the edge that a seam row's second word stands for, if it stands for one.
pub fn seam_edge(word: u64) -> Option<u64> {
    word.checked_sub(1)
}

/// The triangles of one zone round a vertex, between two edges that are left to the Links section.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Fan {
    /// The vertex.
    pub rank: u64,
    /// Where the zone stores it, as a `Spot`. A chunk counts its zones from 0.
    pub vertex: u64,
    /// The keys of the outgoing edge, in the low half, and of the incoming edge.
    pub edges: u64,
    /// 1 + the rank at the far end of each of those edges, or 0 if it is never to be linked.
    pub ends: [u64; 2],
    /// The connected part of the chunk. A chunk counts these from 0 too.
    pub part: u64,
    /// Twice the signed area under the outgoing edge, which sums to twice a loop's area.
    pub cross: [u64; 2],
}

impl Fan {
    /// The words in the row.
    pub const WIDTH: usize = size_of::<Self>() / 8;

    /// The fan in a row.
    pub fn read(row: &[u64]) -> Self {
        *bytemuck::from_bytes(bytemuck::cast_slice(row))
    }

    /// Its row.
    pub fn row(&self) -> &[u64] {
        bytemuck::cast_slice(std::slice::from_ref(self))
    }
}
