//! Vectors of 64 bytes.

use core::arch::x86_64::*;

use zerocopy::transmute;

/// The vector whose byte `lane` is `$byte`.
macro_rules! bytes {
    (|$lane:ident| $byte:expr) => {
        const {
            let mut all = [0u8; 64];
            let mut $lane = 0;
            while $lane < 64 {
                all[$lane] = $byte as u8;
                $lane += 1;
            }
            let vector: __m512i = zerocopy::transmute!(all);
            vector
        }
    };
}
pub(super) use bytes;

/// 0, 1, 2, ...
pub(super) const LANES: __m512i = bytes!(|lane| lane);

#[inline]
#[target_feature(enable = "avx512bw")]
pub(super) fn splat(byte: u32) -> __m512i {
    _mm512_set1_epi8(byte as i8)
}

/// The 64 bytes from `at` on.
#[inline(always)]
pub(super) fn load(bytes: &[u8], at: usize) -> Option<__m512i> {
    Some(transmute!(*bytes.get(at..at.wrapping_add(64))?.first_chunk::<64>()?))
}

/// The inclusive prefix sums of the bytes, wrapping.
#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi")]
pub(super) fn prefix_sums(mut sums: __m512i) -> __m512i {
    sums = _mm512_add_epi8(sums, _mm512_slli_epi64::<8>(sums));
    sums = _mm512_add_epi8(sums, _mm512_slli_epi64::<16>(sums));
    sums = _mm512_add_epi8(sums, _mm512_slli_epi64::<32>(sums));
    // The upper half of each 16, 32 and 64 bytes now takes the last sum of the lower half.
    let carried = |sums: __m512i, upper: u64, last: __m512i| {
        _mm512_mask_add_epi8(sums, upper, sums, _mm512_permutexvar_epi8(last, sums))
    };
    sums = carried(sums, 0xff00_ff00_ff00_ff00, bytes!(|lane| lane & 48 | 7));
    sums = carried(sums, 0xffff_0000_ffff_0000, bytes!(|lane| lane & 32 | 15));
    carried(sums, 0xffff_ffff_0000_0000, splat(31))
}
