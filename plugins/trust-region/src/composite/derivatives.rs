//! The first and second derivatives of each operation.

use std::f64::consts::LN_10;

use polymads_formula::{Binary, Unary};

/// The first and second derivatives at `a`, where the result is `value`.
pub(super) fn of_unary(operation: Unary, a: f64, value: f64) -> (f64, f64) {
    // For a derivative u^(-1/2) with u = ±a² ± 1; `sign` is that of a² in u.
    let inverse_root = |u: f64, sign: f64| (u.powf(-0.5), -sign * a * u.powf(-1.5));
    match operation {
        Unary::Negate => (-1.0, 0.0),
        Unary::Abs => (a.signum(), 0.0),
        Unary::Square => (2.0 * a, 2.0),
        Unary::Sqrt => (0.5 / value, -0.25 / (value * a)),
        Unary::Exp => (value, value),
        Unary::Ln => (a.recip(), -(a * a).recip()),
        Unary::Log10 => ((LN_10 * a).recip(), -(LN_10 * a * a).recip()),
        Unary::Sin => (a.cos(), -value),
        Unary::Cos => (-a.sin(), -value),
        Unary::Tan => (1.0 + value * value, 2.0 * value * (1.0 + value * value)),
        Unary::Asin => inverse_root(1.0 - a * a, -1.0),
        Unary::Acos => {
            let (first, second) = inverse_root(1.0 - a * a, -1.0);
            (-first, -second)
        }
        Unary::Atan | Unary::ArctanLoss => {
            ((1.0 + a * a).recip(), -2.0 * a / (1.0 + a * a).powi(2))
        }
        Unary::Sinh => (a.cosh(), value),
        Unary::Cosh => (a.sinh(), value),
        Unary::Tanh => (1.0 - value * value, -2.0 * value * (1.0 - value * value)),
        Unary::Asinh => inverse_root(a * a + 1.0, 1.0),
        Unary::Acosh => inverse_root(a * a - 1.0, 1.0),
        Unary::Atanh => ((1.0 - a * a).recip(), 2.0 * a / (1.0 - a * a).powi(2)),
        Unary::SoftL1Loss => ((1.0 + a).powf(-0.5), -0.5 * (1.0 + a).powf(-1.5)),
        Unary::HuberLoss if a <= 1.0 => (1.0, 0.0),
        Unary::HuberLoss => (a.powf(-0.5), -0.5 * a.powf(-1.5)),
        Unary::CauchyLoss => ((1.0 + a).recip(), -(1.0 + a).powi(-2)),
        // Rounding, signs and logic are flat between their jumps.
        _ => (0.0, 0.0),
    }
}

/// The derivatives by `a` and by `b`, and the second ones by `a`, by both and by `b`.
pub(super) fn of_binary(operation: Binary, a: f64, b: f64, value: f64) -> ([f64; 2], [f64; 3]) {
    const STRAIGHT: [f64; 3] = [0.0; 3];
    match operation {
        Binary::Add => ([1.0, 1.0], STRAIGHT),
        Binary::Subtract => ([1.0, -1.0], STRAIGHT),
        Binary::Multiply => ([b, a], [0.0, 1.0, 0.0]),
        Binary::Divide => ([b.recip(), -value / b], [0.0, -(b * b).recip(), 2.0 * value / (b * b)]),
        Binary::Power => {
            let (lower, log) = (a.powf(b - 1.0), a.ln());
            let second =
                [b * (b - 1.0) * a.powf(b - 2.0), lower * (1.0 + b * log), value * log * log];
            ([b * lower, value * log], second)
        }
        Binary::Min | Binary::Max => ([f64::from(value == a), f64::from(value != a)], STRAIGHT),
        Binary::Atan2 => {
            let (p, q) = (a / (a * a + b * b), b / (a * a + b * b));
            ([q, -p], [-2.0 * p * q, p * p - q * q, 2.0 * p * q])
        }
        Binary::Hypot => {
            let (p, q) = (a / value, b / value);
            ([p, q], [q * q / value, -p * q / value, p * p / value])
        }
        Binary::When => ([0.0, f64::from(a != 0.0)], STRAIGHT),
        _ => ([0.0; 2], STRAIGHT),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEP: f64 = 1e-6;

    fn assert_slope(claimed: f64, function: impl Fn(f64) -> f64, name: impl std::fmt::Debug) {
        let measured = (function(STEP) - function(-STEP)) / (2.0 * STEP);
        assert!((claimed - measured).abs() < 1e-5, "{name:?}: {claimed} for {measured}");
    }

    #[test]
    fn every_derivative_matches_its_difference_quotient() {
        for &operation in Unary::ALL {
            let slopes = |a| of_unary(operation, a, operation.apply(a));
            for a in [-0.3, 0.6, 2.2].into_iter().filter(|&a| operation.apply(a).is_finite()) {
                assert_slope(slopes(a).0, |h| operation.apply(a + h), operation);
                assert_slope(slopes(a).1, |h| slopes(a + h).0, operation);
            }
        }
        for &operation in Binary::ALL {
            let slopes = |a, b| of_binary(operation, a, b, operation.apply(a, b));
            for (a, b) in [(0.7, 1.9), (1.3, -0.4)] {
                let (first, second) = slopes(a, b);
                assert_slope(first[0], |h| operation.apply(a + h, b), operation);
                assert_slope(first[1], |h| operation.apply(a, b + h), operation);
                assert_slope(second[0], |h| slopes(a + h, b).0[0], operation);
                assert_slope(second[1], |h| slopes(a, b + h).0[0], operation);
                assert_slope(second[2], |h| slopes(a, b + h).0[1], operation);
            }
        }
    }
}
