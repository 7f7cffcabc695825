//! Writing a zone's listing: each triangle's box and the keys of its corners.

use tinpack_core::raw::{Frame, Xy, key, minus, unkey};

use super::zone::Piece;
use crate::support::geometry::bounds_of;

/// Appends the part for piece `number`, whose frame has its corner at `origin`.
pub fn write(
    out: &mut Vec<u8>,
    pieces: &[Piece],
    number: usize,
    (frame, origin): (Frame, Xy),
    points: &[Xy],
) {
    let piece = &pieces[number];
    for triangle in &piece.triangles {
        let bounds = bounds_of(triangle.map(|vertex| points[vertex as usize]));
        out.extend(bounds.map(|corner| frame.top_bits(minus(corner, origin))).as_flattened());
    }
    let interior =
        (piece.owned_boundary..piece.owned.len()).map(|index| key(number as u32, index as u32));
    let stored = |(owner, index): (u32, u32)| pieces[owner as usize].owned[index as usize];
    let mut keys: Vec<(u32, u16)> =
        piece.keys.iter().copied().chain(interior).map(|key| (stored(unkey(key)), key)).collect();
    keys.sort_unstable();
    for &vertex in piece.triangles.as_flattened() {
        let (_, key) = keys[keys.partition_point(|&(other, _)| other < vertex)];
        out.extend(key.to_le_bytes());
    }
}
