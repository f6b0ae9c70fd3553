//! Summaries over seeds.

/// The 97.5% quantile of Student's t for 1 to 10 degrees of freedom.
const STUDENT: [f64; 10] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

/// A margin below this comes from rounding the mean of equal values.
const ROUNDING: f64 = 1e-9;

/// A mean over seeds, with its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub mean: f64,
    /// Half the width of Student's interval. One seed gives none.
    margin: Option<f64>,
    /// The measure lies between 0 and this.
    most: f64,
}

impl Interval {
    /// Of a measure that lies between 0 and `most`.
    pub fn of(values: &[f64], most: f64) -> Self {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let margin = (values.len() > 1)
            .then(|| student(values.len() - 1) * (squares / (count - 1.0) / count).sqrt());
        Self { mean: mean.min(most), margin, most }
    }

    /// Student's interval without its impossible part, which holds the true mean just as often.
    pub fn bounds(self) -> Option<(f64, f64)> {
        self.margin
            .map(|margin| ((self.mean - margin).max(0.0), (self.mean + margin).min(self.most)))
    }

    /// `12.0 ± 1.5`, or `23.0 (10.3 to 24.0)` where the possible range cuts the interval short.
    pub fn text(self, decimals: usize) -> String {
        let (mean, fine) = (self.mean, decimals.max(1));
        match self.margin.filter(|&margin| margin > ROUNDING).zip(self.bounds()) {
            None => format!("{mean:.decimals$}"),
            Some((margin, _)) if margin <= mean.min(self.most - mean) => {
                format!("{mean:.decimals$} ± {margin:.fine$}")
            }
            Some((_, (low, high))) => format!("{mean:.decimals$} ({low:.fine$} to {high:.fine$})"),
        }
    }
}

fn student(freedom: usize) -> f64 {
    // Beyond the table, Fisher's expansion about the normal quantile is right to three decimals.
    let inverse = 1.0 / freedom as f64;
    let expansion = 1.959_964 + inverse * (2.372_27 + inverse * (2.822_5 + inverse * 2.555_8));
    STUDENT.get(freedom - 1).copied().unwrap_or(expansion)
}

/// The median, or NaN of nothing.
pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => f64::NAN,
        count => f64::midpoint(values[(count - 1) / 2], values[count / 2]),
    }
}

#[test]
fn intervals_follow_students_distribution() {
    for (freedom, quantile) in [(11, 2.200_99), (29, 2.045_23), (1000, 1.962_34)] {
        assert!((student(freedom) - quantile).abs() < 5e-4);
    }
    let (low, high) = Interval::of(&[2.0, 3.0, 4.0, 7.0], 10.0).bounds().unwrap();
    assert!((low - 0.563).abs() < 1e-3 && (high - 7.437).abs() < 1e-3);
    assert_eq!(Interval::of(&[4.0], 10.0).bounds(), None);
}

#[test]
fn an_interval_stays_within_what_is_possible() {
    assert_eq!(Interval::of(&[22.0, 24.0], 24.0).text(0), "23 (10.3 to 24.0)");
    assert_eq!(Interval::of(&[0.0, 2.0], 24.0).text(0), "1 (0.0 to 13.7)");
    assert_eq!(Interval::of(&[22.0, 24.0], 40.0).text(0), "23 ± 12.7");
    assert_eq!(Interval::of(&[24.0, 24.0], 24.0).text(0), "24");
}
