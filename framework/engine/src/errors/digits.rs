//! The rounding that an output's printed digits show.

/// A number with more significant digits than this has not been rounded to any effect.
const MOST_DIGITS: i32 = 12;
/// Rounding is believed once so many values have shown it, one of them with so many digits. Fewer
/// digits are those of a count, or of a yes or no.
const EVIDENCE: u32 = 3;
const LEAST_DIGITS: i32 = 3;

/// The finest print among an output's values, whether it has fixed digits or fixed decimals.
#[derive(Clone)]
pub(super) struct Digits {
    significant: i32,
    /// The power of ten of the last digit.
    last_place: i32,
    /// Whether all are numbers of single precision.
    is_single: bool,
    evidence: u32,
}

impl Default for Digits {
    fn default() -> Self {
        Self { significant: 0, last_place: i32::MAX, is_single: true, evidence: 0 }
    }
}

/// Whether a point has so many digits that an exact output there would have many too.
pub(super) fn has_many(x: &[f64]) -> bool {
    x.iter().any(|&value| value.is_normal() && significant(value) > MOST_DIGITS)
}

fn first_place(value: f64) -> i32 {
    value.abs().log10().floor() as i32
}

/// How many digits it takes to print a value, or one more than the most that are counted.
fn significant(value: f64) -> i32 {
    let mantissa = value.abs() / 10.0_f64.powi(first_place(value));
    let suffice = |&count: &i32| {
        let whole = mantissa * 10.0_f64.powi(count - 1);
        (whole - whole.round()).abs() <= 8.0 * f64::EPSILON * whole
    };
    (1..=MOST_DIGITS).find(suffice).unwrap_or(MOST_DIGITS + 1)
}

impl Digits {
    /// Takes a value, which `is_telling` if its point [has many digits](has_many). Returns whether
    /// the output may still be rounded.
    pub(super) fn read(&mut self, value: f64, is_telling: bool) -> bool {
        if value.is_normal() {
            let count = significant(value);
            self.significant = self.significant.max(count);
            self.last_place = self.last_place.min(first_place(value) - count + 1);
            self.is_single &= f64::from(value as f32) == value;
            self.evidence = self.evidence.saturating_add(is_telling.into());
        }
        self.significant <= MOST_DIGITS || self.is_single
    }

    /// That of an error which is uniform over the last digit.
    pub(super) fn deviation(&self, value: f64) -> f64 {
        let grain = match self.significant {
            _ if self.evidence < EVIDENCE => 0.0,
            LEAST_DIGITS..=MOST_DIGITS => {
                let floating = first_place(value).saturating_sub(self.significant - 1);
                10.0_f64.powi(floating.max(self.last_place))
            }
            many if many > MOST_DIGITS && self.is_single => f64::from(f32::EPSILON) * value.abs(),
            _ => 0.0,
        };
        grain / 12.0_f64.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The last digit at 0.5, 50 and 5,000, of an output that is printed thus.
    fn grains(print: impl Fn(f64) -> String, is_telling: bool) -> [String; 3] {
        let mut digits = Digits::default();
        for power in -2..=8 {
            digits.read(print(std::f64::consts::PI.powi(power)).parse().unwrap(), is_telling);
        }
        [0.5, 50.0, 5e3].map(|value| format!("{:.0e}", digits.deviation(value) * 12.0_f64.sqrt()))
    }

    #[test]
    fn it_tells_fixed_digits_from_fixed_decimals_and_single_precision() {
        assert_eq!(grains(|it| format!("{it:.4e}"), true), ["1e-5", "1e-3", "1e-1"]);
        assert_eq!(grains(|it| format!("{it:.2}"), true), ["1e-2"; 3]);
        assert_eq!(grains(|it| f64::from(it as f32).to_string(), true), ["6e-8", "6e-6", "6e-4"]);
    }

    #[test]
    fn full_digits_counts_and_round_values_at_round_points_are_exact() {
        assert_eq!(grains(|it| it.to_string(), true), ["0e0"; 3]);
        assert_eq!(grains(|it| format!("{:.0}", it.ln()), true), ["0e0"; 3]);
        assert_eq!(grains(|it| format!("{it:.2}"), false), ["0e0"; 3]);
        assert!(has_many(&[1.0, 1.0 / 3.0]) && !has_many(&[0.0, 2.5e-7, 1234.5]));
    }
}
