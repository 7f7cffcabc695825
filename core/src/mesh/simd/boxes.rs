//! Which of a zone's bounding boxes hold a point or meet a box, as a bit mask.

use crate::mesh::format::zone::Zone;
use crate::wire::storage::Window;

/// Bit `i` is set if the box of piece `i` holds `point`, given in the zone's coarse steps.
#[inline]
pub(crate) fn holding<S: Window>(zone: &Zone<S>, point: [u8; 2]) -> u64 {
    meeting(zone, [point; 2])
}

/// As [`holding`], for the boxes that meet the box with these corners.
#[inline]
pub(crate) fn meeting<S: Window>(zone: &Zone<S>, corners: [[u8; 2]; 2]) -> u64 {
    match meeting_at_once::<256>(zone.boxes().mapped(), corners) {
        Some(all) => all & u64::MAX.wrapping_shr(zone.pieces().wrapping_neg()),
        None => meeting_scalar(zone, corners),
    }
}

/// Bit `i` is set if box `i` of the first 32 holds `point`.
#[cfg(target_pointer_width = "64")]
#[inline(always)]
pub(crate) fn holding_of_32(boxes: &[u8], point @ [x, y]: [u8; 2]) -> u32 {
    let one_by_one = || {
        boxes.as_chunks().0.iter().take(32).rev().fold(0, |found, &[x0, y0, x1, y1]| {
            found << 1 | u32::from((x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1))
        })
    };
    meeting_at_once::<128>(Some(boxes), [point; 2]).map_or_else(one_by_one, |all| all as u32)
}

/// Starts fetching the boundary vertices of the pieces that piece `number` may borrow from, so
/// that a large blob's cache misses overlap with that of the record which names them.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2", target_pointer_width = "64"))]
#[inline(always)]
pub(crate) fn prefetch_neighbours<S: Window>(
    tables: &crate::mesh::Tables<S>,
    zone: &Zone<S>,
    number: u32,
) {
    /// A blob of up to this size tends to stay in the processor's nearer caches.
    const CACHED_BYTES: u64 = 1 << 20;
    if tables.container.bytes.size() <= CACHED_BYTES {
        return;
    }
    let [x0, y0, x1, y1] = zone.piece_box(number);
    let meeting = meeting_at_once::<256>(zone.boxes().mapped(), [[x0, y0], [x1, y1]]);
    let mut earlier = meeting.unwrap_or(0) & !u64::MAX.wrapping_shl(number);
    while earlier != 0 {
        let record = zone.offset(earlier.trailing_zeros()) >> 3;
        crate::wire::storage::prefetch(zone.bytes, record as isize - 104, 192);
        earlier &= earlier.wrapping_sub(1);
    }
}

/// A bit mask of the boxes in the first `BYTES` bytes that meet the box with these corners. `BYTES`
/// is a multiple of 64. Returns `None` if that many bytes are not mapped, or without vectors.
#[inline(always)]
pub(crate) fn meeting_at_once<const BYTES: usize>(
    boxes: Option<&[u8]>,
    corners: [[u8; 2]; 2],
) -> Option<u64> {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[allow(unsafe_code)]
    // SAFETY: the `cfg` above requires SSE2.
    return Some(unsafe { meeting_sse2::<BYTES>(boxes?.first_chunk()?, corners) });
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    #[allow(unsafe_code)]
    // SAFETY: the `cfg` above requires NEON.
    return Some(unsafe { meeting_neon::<BYTES>(boxes?.first_chunk()?, corners) });
    #[allow(unreachable_code, reason = "it is reached without vectors")]
    {
        let _ = (boxes, corners);
        None
    }
}

/// The portable form of [`meeting`]. The boxes are sorted by their left sides, so the scan stops at
/// the first that starts beyond the other box.
#[inline(never)]
fn meeting_scalar<S: Window>(zone: &Zone<S>, [[left, bottom], [right, top]]: [[u8; 2]; 2]) -> u64 {
    let mut found = [0u32; 2];
    let boxes = zone.boxes();
    let mut test = |piece: usize, [x0, y0, x1, y1]: &[u8; 4]| {
        // Most boxes end short of the other, so that test comes first.
        if *x1 >= left {
            if *x0 > right {
                return None;
            } else if *y0 <= top && bottom <= *y1 {
                found[piece >> 5 & 1] |= 1u32.wrapping_shl(piece as u32);
            }
        }
        Some(())
    };
    let mut pieces = 0..zone.pieces() as usize;
    _ = match boxes.mapped() {
        Some(bytes) => {
            let all = bytes.as_chunks().0.get(pieces).unwrap_or_default();
            (0..all.len()).try_for_each(|piece| test(piece, all.get(piece)?))
        }
        None => pieces.try_for_each(|piece| test(piece, &zone.piece_box(piece as u32))),
    };
    u64::from(found[0]) | u64::from(found[1]) << 32
}

#[inline]
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[target_feature(enable = "sse2")]
fn meeting_sse2<const BYTES: usize>(
    boxes: &[u8; BYTES],
    [[x0, y0], [x1, y1]]: [[u8; 2]; 2],
) -> u64 {
    use core::arch::x86_64::*;
    // With one corner of each box complemented, all four tests read "not above".
    let far = _mm_set1_epi32(i32::from_le_bytes([0, 0, 255, 255]));
    let other = _mm_set1_epi32(i32::from_le_bytes([x1, y1, !x0, !y0]));
    let four = |bytes: &[u8; 16]| {
        let excess = _mm_subs_epu8(_mm_xor_si128(zerocopy::transmute!(*bytes), far), other);
        _mm_cmpeq_epi32(excess, _mm_setzero_si128())
    };
    let mut found = 0;
    for [a, b, c, d] in boxes.as_chunks().0.as_chunks().0.iter().rev() {
        let sixteen =
            _mm_packs_epi16(_mm_packs_epi32(four(a), four(b)), _mm_packs_epi32(four(c), four(d)));
        found = found << 16 | u64::from(_mm_movemask_epi8(sixteen) as u16);
    }
    found
}

#[inline]
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[target_feature(enable = "neon")]
fn meeting_neon<const BYTES: usize>(
    boxes: &[u8; BYTES],
    [[x0, y0], [x1, y1]]: [[u8; 2]; 2],
) -> u64 {
    use core::arch::aarch64::*;
    const BITS: uint8x16_t = zerocopy::transmute!([[1u8, 2, 4, 8, 16, 32, 64, 128]; 2]);
    let mut found = [vdupq_n_u8(0); 4];
    for (found, sixteen) in found.iter_mut().zip(boxes.as_chunks::<64>().0) {
        #[allow(unsafe_code)]
        // SAFETY: it reads the 64 bytes of `sixteen`, which need no alignment.
        let uint8x16x4_t(left, bottom, right, top) = unsafe { vld4q_u8(sixteen.as_ptr()) };
        let across = vandq_u8(vcleq_u8(left, vdupq_n_u8(x1)), vcgeq_u8(right, vdupq_n_u8(x0)));
        let up = vandq_u8(vcleq_u8(bottom, vdupq_n_u8(y1)), vcgeq_u8(top, vdupq_n_u8(y0)));
        *found = vandq_u8(vandq_u8(across, up), BITS);
    }
    let fours = vpaddq_u8(vpaddq_u8(found[0], found[1]), vpaddq_u8(found[2], found[3]));
    zerocopy::transmute!(vget_low_u8(vpaddq_u8(fours, fours)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_and_scalar_agree() {
        let mut state = 1u32;
        let mut bytes: [u8; 300] = core::array::from_fn(|_| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 24) as u8
        });
        bytes[18..].as_chunks_mut::<4>().0[..64].sort_unstable();
        let mut hits = 0;
        for pieces in 1..=64 {
            bytes[0] = pieces;
            let zone = Zone::new(&bytes[..], 0, [0; 2], 0);
            for point in (0..=255).map(|x: u8| [x, x.wrapping_mul(pieces | 1)]) {
                assert_eq!(holding(&zone, point), meeting_scalar(&zone, [point; 2]));
                hits += holding(&zone, point).count_ones();
            }
        }
        assert!(hits > 1000);
    }
}
