//! Having plain loops compiled for the vectors that the processor has.

use tinpack_core::raw::Vectors;

/// A float of this size holds whole numbers, in the low bits of its own.
const WHOLE: f64 = (1u64 << 52) as f64;

/// A number below 2^52 as a float. Unlike `as`, this has a vector instruction before AVX-512.
#[inline(always)]
pub fn float(whole: u64) -> f64 {
    f64::from_bits(whole | WHOLE.to_bits()) - WHOLE
}

/// A float from 0 to below 2^52, rounded down, likewise.
#[inline(always)]
pub fn floor(value: f64) -> u64 {
    let nearest = value + WHOLE;
    nearest.to_bits().wrapping_sub(WHOLE.to_bits() + u64::from(nearest - WHOLE > value))
}

/// Whether [`widened`] uses AVX2.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn has_avx2(widest: Vectors) -> bool {
    widest >= Vectors::Avx2
        && is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// Runs `job`, which must be `#[inline(always)]`, with AVX2 if `widest` allows it. The results are
/// the same either way.
#[inline(always)]
pub fn widened<T>(_widest: Vectors, job: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2(_widest) {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn with_avx2<T>(job: impl FnOnce() -> T) -> T {
            job()
        }
        #[allow(unsafe_code)]
        // SAFETY: the processor has just reported the features.
        return unsafe { with_avx2(job) };
    }
    job()
}
