//! Ordering a batch so that it reads each part of a blob once.

use crate::{Blob, Result};

/// The most points that are rehearsed together.
const REHEARSED: usize = 1 << 16;

/// The indices of `points` along a Hilbert curve over `bounds`.
pub fn hilbert_order(points: &[[f64; 2]], [min, max]: [[f64; 2]; 2]) -> Vec<usize> {
    let scale = f64::from(u32::MAX) / (max[0] - min[0]).max(max[1] - min[1]);
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by_cached_key(|&index| {
        let [x, y] = [0, 1].map(|axis| ((points[index][axis] - min[axis]) * scale) as u32);
        fast_hilbert::xy2h(x, y, 32)
    });
    order
}

/// Calls `query` for each of the indices in `order`, a cache-full at a time, after fetching what
/// those calls read. That is found by earlier calls, whose effects the last one must overwrite.
pub fn for_each_rehearsed(
    blob: &Blob,
    mut order: &[usize],
    mut query: impl FnMut(usize) -> tinpack_core::Result<()>,
) -> Result<()> {
    while !order.is_empty() {
        let ready = blob.raw.rehearse(order.len().min(REHEARSED), |nth| _ = query(order[nth]))?;
        let (group, rest) = order.split_at(ready);
        group.iter().try_for_each(|&index| blob.check(query(index)))?;
        order = rest;
    }
    Ok(())
}
