//! The digits of a variable that reach the simulator.

/// No more digits than these can change a number.
const MOST_DIGITS: usize = 400;

/// How a value is rounded on its way to the simulator, as by the formats in a template.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Precision {
    /// The most significant digits.
    pub digits: Option<usize>,
    /// The most digits after the point.
    pub decimals: Option<usize>,
}

impl Precision {
    /// The nearest number that reaches the simulator unchanged.
    pub fn round(self, mut value: f64) -> f64 {
        if let Some(decimals) = self.decimals {
            value = format!("{value:.*}", decimals.min(MOST_DIGITS)).parse().unwrap_or(value);
        }
        if let Some(digits) = self.digits {
            value =
                format!("{value:.*e}", digits.clamp(1, MOST_DIGITS) - 1).parse().unwrap_or(value);
        }
        // Adding zero turns -0 into 0.
        value + 0.0
    }

    /// The least such number that is not below `bound`.
    pub(super) fn at_least(self, bound: f64) -> f64 {
        let rounded = self.round(bound);
        if rounded >= bound {
            return rounded;
        }
        self.round(rounded + self.step(bound))
    }

    /// One in the last place of a `value`.
    pub(crate) fn step(self, value: f64) -> f64 {
        let by_digits =
            self.digits.map(|digits| value.abs().log10().floor() + 1.0 - digits.max(1) as f64);
        let by_decimals = self.decimals.map(|decimals| -(decimals as f64));
        10_f64.powf(by_digits.into_iter().chain(by_decimals).fold(f64::NEG_INFINITY, f64::max))
    }

    /// The coarsest that leaves all of these values as they are.
    pub(crate) fn of_sheet(values: impl Iterator<Item = f64> + Clone) -> Self {
        let least = |of: fn(usize) -> Self| {
            let keeps = |&count: &usize| values.clone().all(|it| of(count).round(it) == it);
            (0..=f64::DIGITS as usize).find(keeps)
        };
        Self {
            digits: least(|count| Self { digits: Some(count), decimals: None }),
            decimals: least(|count| Self { digits: None, decimals: Some(count) }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Precision;

    #[test]
    fn bounds_move_inwards_onto_the_digits() {
        let of = |digits, decimals| Precision { digits, decimals };
        assert_eq!(of(Some(3), None).round(0.123456), 0.123);
        assert_eq!(of(Some(3), None).at_least(0.12301), 0.124);
        assert_eq!(of(Some(2), None).at_least(-9.99), -9.9);
        assert_eq!(of(None, Some(1)).at_least(f64::MIN_POSITIVE), 0.1);
        assert_eq!(of(None, Some(1)).at_least(f64::NEG_INFINITY), f64::NEG_INFINITY);
        assert_eq!([0.012, 123.4].map(|x| of(Some(2), Some(1)).at_least(x)), [0.1, 130.0]);
    }
}
