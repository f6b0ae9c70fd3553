//! Small pieces of statistics.

/// The logistic function of this multiple of z is within 0.01 of the normal distribution function
/// (Haley 1952).
pub const LOGISTIC_SLOPE: f64 = 1.7;

/// ln(1 + eˣ), without overflow.
#[inline]
pub fn softplus(value: f64) -> f64 {
    value.max(0.0) + (-value.abs()).exp().ln_1p()
}

/// The upper median, which it finds by reordering the values.
pub fn median(values: &mut [f64]) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
