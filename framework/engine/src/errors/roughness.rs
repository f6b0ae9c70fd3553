//! The error that a table of differences shows (Moré and Wild 2011).

/// The estimates of three successive orders agree if they lie within this factor.
const AGREEMENT: f64 = 4.0;
/// An error below this share of the value is that of double precision.
const ROUNDING: f64 = 1e-13;
/// A measurement replaces those within so many of their deviations, or within its own size.
const NEAR: f64 = 100.0;
const LEAST_POINTS: usize = 5;
const MOST_MEASUREMENTS: usize = 16;

/// An output's measured errors, each with the value at which it was measured.
#[derive(Clone, Default)]
pub(super) struct Roughness(Vec<(f64, f64)>);

impl Roughness {
    /// Takes an output's values at evenly spaced points on a line.
    pub(super) fn measure(&mut self, values: &[f64]) {
        let Some(mut deviation) = deviation(values) else { return };
        let value = values[values.len() / 2];
        let before = self.at(value);
        // A short line gives a rough figure, so one that agrees with the last is averaged with it.
        if (before / AGREEMENT..before * AGREEMENT).contains(&deviation) {
            deviation = deviation.hypot(before) / std::f64::consts::SQRT_2;
        }
        self.0.retain(|&(at, old)| (at - value).abs() > value.abs().max(NEAR * old));
        self.0.drain(..self.0.len().saturating_sub(MOST_MEASUREMENTS - 1));
        self.0.push((value, deviation));
    }

    /// By the nearest measurement. Most errors are in proportion to the value, so the level falls
    /// with it, unless the output was near zero already.
    pub(super) fn at(&self, value: f64) -> f64 {
        let gap = |at: f64| (at - value).abs();
        let nearest = self.0.iter().min_by(|a, b| gap(a.0).total_cmp(&gap(b.0)));
        nearest.map_or(0.0, |&(at, deviation)| match at.abs() > NEAR * deviation {
            true => deviation * (value / at).abs().min(1.0),
            false => deviation,
        })
    }
}

/// The estimate of the first order at which the differences change sign and have stopped falling,
/// or else zero. `None` if the line is too short to show anything.
fn deviation(values: &[f64]) -> Option<f64> {
    let ties = values.windows(2).filter(|pair| pair[0] == pair[1]).count();
    if values.len() < LEAST_POINTS
        || 2 * ties >= values.len()
        || !values.iter().all(|value| value.is_finite())
    {
        return None;
    }
    let (mut differences, mut orders) = (values.to_vec(), Vec::new());
    // The variance of a difference of order k is the error's times (2k)! / k!².
    let mut gain = 1.0;
    for order in 1..values.len() {
        differences = differences.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gain *= 2.0 * (2 * order - 1) as f64 / order as f64;
        let size = differences.iter().fold(0.0, |size: f64, it| size.hypot(*it));
        let turns =
            differences.iter().any(|&it| it < 0.0) && differences.iter().any(|&it| it > 0.0);
        orders.push((size / (gain * differences.len() as f64).sqrt(), turns));
    }
    let is_level = |three: &&[(f64, bool)]| {
        three[0].1 && three.iter().all(|a| three.iter().all(|b| a.0 <= AGREEMENT * b.0))
    };
    let found = orders.windows(3).find(is_level).map(|three| three[0].0);
    Some(found.filter(|&it| it > ROUNDING * values[0].abs()).unwrap_or(0.0))
}

#[cfg(test)]
mod tests {
    use polymads_numerics::{Random, median};

    use super::*;

    fn line(mut error: impl FnMut() -> f64) -> Vec<f64> {
        (0..7).map(|step| (1.0 + 0.01 * f64::from(step)).exp() + error()).collect()
    }

    #[test]
    fn it_finds_the_error_beneath_a_slope_and_none_in_a_smooth_output() {
        let mut random = Random::new(1);
        let mut found =
            Vec::from_iter((0..200).filter_map(|_| deviation(&line(|| 1e-4 * random.normal()))));
        let near = found.iter().filter(|it| (2.5e-5..4e-4).contains(*it)).count();
        assert!(near >= 160 && (0.7e-4..1.3e-4).contains(&median(&mut found).unwrap()), "{near}");
        assert_eq!(deviation(&line(|| 0.0)), Some(0.0));
        assert_eq!(deviation(&[1.0, 1.0, 1.0, 1.1, 1.1, 1.1, 1.1]), None);
    }

    #[test]
    fn the_level_falls_with_the_value_until_that_is_near_zero() {
        let roughness = Roughness(vec![(1e4, 1.0)]);
        assert_eq!([1e6, 1e4, 100.0].map(|it| roughness.at(it)), [1.0, 1.0, 0.01]);
        assert_eq!(Roughness(vec![(10.0, 1.0)]).at(0.0), 1.0);
    }
}
