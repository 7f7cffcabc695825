//! Rounding away the digits that interpolation does not get right.

/// An interpolated value, rounded unless it is a stored one. `range` is how far apart the values at
/// the corners are.
pub fn interpolated(value: f64, range: f64, weights: [u64; 3]) -> f64 {
    let at_a_vertex = weights.iter().filter(|&&weight| weight > 0).count() == 1;
    if at_a_vertex || range == 0.0 { value } else { denoised(value, range) }
}

/// `value` rounded to the last decimal place that interpolating over `range` gets right.
pub fn denoised(value: f64, range: f64) -> f64 {
    // Twice the error that weights good to 2^-39, and a few float roundings, can add up to.
    let noise = range / (1u64 << 37) as f64 + value.abs() * 4.0 * f64::EPSILON;
    let place = noise.log10().ceil() as i32;
    if (-22..=0).contains(&place) {
        // These powers of ten are exact, so the quotient is the float nearest to the decimal.
        let power = 10u128.pow(place.unsigned_abs()) as f64;
        return (value * power).round() / power;
    }
    format!("{}e{place}", (value / 10f64.powi(place)).round()).parse().unwrap_or(value)
}
