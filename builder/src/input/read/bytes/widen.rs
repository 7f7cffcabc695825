//! Widens an `f32` to the `f64` nearest its shortest decimal form, so that `0.1f32` becomes `0.1`.
//!
//! The method rests on an observation in Giulietti's "The Schubfach way to render doubles". Take
//! the coarsest decimal step that is no wider than the gap between floats. At most one multiple of
//! ten steps rounds to the float, and if one does it is the shortest form; otherwise the nearest
//! multiple of one step is. Down to steps of 10^-12, every product below is exact in an `f64`.

const TENS: [f64; 13] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];
/// Adding and then subtracting this rounds to a whole number, ties to even, without a call.
const ROUNDER: f64 = (3u64 << 51) as f64;

#[inline]
pub fn widen(value: f32) -> f64 {
    let bits = value.to_bits();
    let exact = f64::from(value);
    // The gap to the next float is 2^-shift.
    let shift = 150 - (bits >> 23 & 0xff) as i32;
    // Below a power of two the gap is narrower, which the method does not allow for.
    if !(1..40).contains(&shift) || bits << 9 == 0 {
        return by_printing(value);
    }
    let places = (shift as usize * 1233) >> 12; // floor(shift * log10(2))
    let coarse = TENS[places];
    let half_gap = f64::from_bits(((1022 - shift) as u64) << 52);
    let round = |scaled: f64| scaled + ROUNDER - ROUNDER;
    let fits = (round(exact * coarse) - exact * coarse).abs() < half_gap * coarse;
    let scale = TENS[places + usize::from(!fits)];
    round(exact * scale) / scale
}

fn by_printing(value: f32) -> f64 {
    let small_whole = value.abs() <= 16_777_216.0 && value as i32 as f32 == value;
    if small_whole || !value.is_finite() {
        return value.into();
    }
    fast_float2::parse(ryu::Buffer::new().format_finite(value)).unwrap_or(value.into())
}

#[cfg(test)]
mod tests {
    use super::widen;

    #[test]
    fn agrees_with_printing_and_parsing() {
        let spread = (0..=u32::MAX).step_by(4099);
        let near_powers =
            (1..512u32).flat_map(|power| (0..64).map(move |n| (power << 23) + n - 32));
        for value in spread.chain(near_powers).map(f32::from_bits).filter(|v| v.is_finite()) {
            let printed: f64 = ryu::Buffer::new().format(value).parse().unwrap();
            assert_eq!(widen(value).to_bits(), printed.to_bits(), "{value:e}");
        }
    }
}
