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

/// The probability that a standard normal number is above this one.
pub fn normal_tail(z: f64) -> f64 {
    libm::erfc(z / std::f64::consts::SQRT_2) / 2.0
}

/// The number with this [tail](normal_tail), by bisection.
pub fn normal_quantile(tail: f64) -> f64 {
    let halve = |[low, high]: [f64; 2], _| match low.midpoint(high) {
        middle if normal_tail(middle) > tail => [middle, high],
        middle => [low, middle],
    };
    (0..60).fold([-40.0, 40.0], halve)[0]
}
