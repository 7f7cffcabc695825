//! Arithmetic that hosts have instructions for and microcontrollers do not. On those, the
//! compiler's own routines are large and slow for the small numbers that queries mostly have.

/// Whether this is an Arm core with Thumb-2, which has one instruction each to count leading zeros,
/// to saturate and to divide. Those are the Arm cores that have atomic instructions.
pub const THUMB_2: bool = cfg!(all(target_arch = "arm", target_has_atomic = "8"));

/// How many bits a byte needs.
#[inline(always)]
pub fn byte_width(byte: u8) -> u32 {
    if THUMB_2 || cfg!(target_pointer_width = "64") {
        (2 * u32::from(byte) + 1).ilog2()
    } else {
        width_by_table(byte)
    }
}

#[inline(always)]
fn width_by_table(byte: u8) -> u32 {
    static WIDTHS: [u8; 16] = [0, 1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4];
    if byte < 16 {
        WIDTHS[usize::from(byte)].into()
    } else {
        u32::from(WIDTHS[usize::from(byte >> 4)]) + 4
    }
}

/// A binary search for the first of `0..count` that fails the test, like `slice::partition_point`.
pub fn count_while(count: u64, mut passes: impl FnMut(u64) -> bool) -> u64 {
    let (mut low, mut high) = (0u64, count);
    while low < high {
        let middle = low.midpoint(high);
        if passes(middle) {
            low = middle.wrapping_add(1);
        } else {
            high = middle;
        }
    }
    low
}

/// `value / 10`.
#[inline(always)]
pub fn tenth(value: u32) -> u32 {
    if THUMB_2 || cfg!(target_pointer_width = "64") { value / 10 } else { tenth_by_shifts(value) }
}

/// Multiplies by the repeating binary fraction of 0.8, which leaves the quotient at most one short.
#[inline(always)]
fn tenth_by_shifts(value: u32) -> u32 {
    let more = |sum: u32, shift: u32| sum.wrapping_add(sum >> shift);
    let estimate = more(more(more((value >> 1) + (value >> 2), 4), 8), 16) >> 3;
    estimate + u32::from(value.wrapping_sub(estimate.wrapping_mul(10)) > 9)
}

/// `a * b`.
#[cfg(target_pointer_width = "64")]
#[inline(always)]
pub fn product(a: i64, b: i64) -> i128 {
    i128::from(a).wrapping_mul(b.into())
}

/// `a * b`, quickest when `a` fits 32 bits.
#[cfg(not(target_pointer_width = "64"))]
#[inline(never)]
pub fn product(a: i64, b: i64) -> i128 {
    product_by_halves(a, b)
}

/// The quotient and the remainder. A divisor of zero gives an arbitrary result, but no panic.
#[inline]
pub fn divide(dividend: u64, divisor: u64) -> (u64, u64) {
    if cfg!(target_pointer_width = "64") {
        (dividend / divisor.max(1), dividend % divisor.max(1))
    } else if THUMB_2 {
        divide_by_estimate(dividend, divisor)
    } else {
        divide_by_bits(dividend, divisor)
    }
}

#[cfg(any(test, not(target_pointer_width = "64")))]
#[inline(always)]
fn product_by_halves(a: i64, b: i64) -> i128 {
    let times = |half: i32| {
        let (high, low) = (i64::from(half) * (b >> 32), i64::from(half) * i64::from(b as u32));
        i128::from(high.wrapping_add(low >> 32)) << 32 | i128::from(low as u32)
    };
    let (low, high) = (a as i32, (a.wrapping_sub((a as i32).into()) >> 32) as i32);
    if high == 0 { times(low) } else { times(low).wrapping_add(times(high) << 32) }
}

/// Long division on a 32-bit divider. Each round divides the leading bits, rounded so as to fall
/// short, and gains 15 bits of the quotient or ends within a few subtractions of it.
#[inline(never)]
fn divide_by_estimate(mut rest: u64, divisor: u64) -> (u64, u64) {
    let mut quotient = 0u64;
    let dropped = 48u32.saturating_sub(divisor.leading_zeros());
    let leading = (divisor.wrapping_shr(dropped) as u32).wrapping_add((dropped > 0).into());
    while rest >= divisor && leading > 0 {
        let shift = 32u32.saturating_sub(rest.leading_zeros()).max(dropped);
        let part = u64::from((rest.wrapping_shr(shift) as u32 / leading).max(1))
            .wrapping_shl(shift.wrapping_sub(dropped));
        (quotient, rest) =
            (quotient.wrapping_add(part), rest.wrapping_sub(part.wrapping_mul(divisor)));
    }
    (quotient, rest)
}

/// Long division, in as many rounds as the quotient has bits. Each round shifts the remainder up
/// and puts a bit of the quotient in the room that leaves, so two numbers are all the state.
#[inline(never)]
fn divide_by_bits(dividend: u64, divisor: u64) -> (u64, u64) {
    let excess = divisor.leading_zeros().saturating_sub(dividend.leading_zeros()) & 63;
    let aligned = divisor << excess;
    let (top, mut rest) = dividend.checked_sub(aligned).map_or((0, dividend), |less| (1, less));
    let half = aligned >> 1;
    for _ in 0..excess {
        rest = match rest.checked_sub(half) {
            Some(less) => less << 1 | 1,
            None => rest << 1,
        };
    }
    let remainder = rest >> excess;
    (rest ^ remainder << excess | top << excess, remainder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_routines_for_microcontrollers_agree_with_the_instructions() {
        for value in (0..5000).flat_map(|n| [n, u32::MAX - n, n * 858_993]) {
            assert_eq!(tenth_by_shifts(value), value / 10);
            assert_eq!(width_by_table(value as u8), 8 - (value as u8).leading_zeros());
        }
        let sizes = || {
            (0..63).flat_map(|bits| [(1i64 << bits) - 1, 1 << bits, 0x5a5a_a5a5_c3c3_3c3c >> bits])
        };
        for (a, b) in sizes().flat_map(|a| sizes().map(move |b| (a, b))) {
            for (a, b) in [(a, b), (-a, b), (a, -b), (-a, -b)] {
                assert_eq!(product_by_halves(a, b), i128::from(a) * i128::from(b));
            }
            for (a, b) in [(a as u64, b as u64 + 1), (!(a as u64), b as u64 + 1)] {
                assert_eq!([divide_by_bits(a, b), divide_by_estimate(a, b)], [(a / b, a % b); 2]);
            }
        }
    }
}
