//! The digits of a variable that reach the simulator.

/// How a value is rounded on its way to the simulator, as by a format in a template.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precision {
    /// To this many digits after the point.
    Decimals(u8),
    /// To this many significant digits, at least one.
    Significant(u8),
}

impl Precision {
    /// The number that the simulator reads when `value` is printed so.
    pub fn round(self, value: f64) -> f64 {
        let text = match self {
            Self::Decimals(digits) => format!("{value:.*}", usize::from(digits)),
            Self::Significant(digits) => format!("{value:.*e}", usize::from(digits.max(1) - 1)),
        };
        // Adding zero turns -0 into 0.
        text.parse().unwrap_or(value) + 0.0
    }

    /// The least such number that is not below `bound`.
    pub(super) fn at_least(self, bound: f64) -> f64 {
        let rounded = self.round(bound);
        if rounded >= bound {
            return rounded;
        }
        let last_digit = match self {
            Self::Decimals(digits) => -f64::from(digits),
            Self::Significant(digits) => bound.abs().log10().floor() - f64::from(digits.max(1) - 1),
        };
        self.round(rounded + 10_f64.powf(last_digit))
    }
}

#[cfg(test)]
mod tests {
    use super::Precision::{Decimals, Significant};

    #[test]
    fn bounds_move_inwards_onto_the_digits() {
        assert_eq!(Significant(3).round(0.123456), 0.123);
        assert_eq!(Significant(3).at_least(0.12301), 0.124);
        assert_eq!(Significant(2).at_least(-9.99), -9.9);
        assert_eq!(Decimals(1).at_least(f64::MIN_POSITIVE), 0.1);
        assert_eq!(Decimals(1).at_least(f64::NEG_INFINITY), f64::NEG_INFINITY);
    }
}
