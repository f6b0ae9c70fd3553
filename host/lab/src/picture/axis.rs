//! An axis: its range, its ticks and where a value falls on it.

use crate::number::significant;

/// Values are held to this size, so that the span between two of them is finite.
const LARGEST: f64 = 1e300;
/// As many labels, and letters of each, as a small chart has room for.
const MOST_LABELS: f64 = 12.0;
const LONGEST_LABEL: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Linear,
    /// Linear, with whole numbers as ticks.
    Count,
    Log,
}

#[derive(Clone)]
pub struct Axis {
    pub label: String,
    scale: Scale,
    /// The ends, as logarithms on a log scale. None fits the data.
    range: Option<(f64, f64)>,
    step: Option<f64>,
    /// The texts of the values 0, 1 and so on, in place of numbers.
    labels: Vec<String>,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            scale: Scale::Linear,
            range: None,
            step: None,
            labels: Vec::new(),
        }
    }

    pub fn count(label: impl Into<String>) -> Self {
        Self { scale: Scale::Count, ..Self::linear(label) }
    }

    pub fn labelled(labels: Vec<String>) -> Self {
        let count = labels.len() as f64;
        Self { labels, ..Self::linear("") }
            .between(-0.5, count - 0.5)
            .ticks_every((count / MOST_LABELS).ceil())
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { scale: Scale::Log, ..Self::linear(label) }
    }

    /// Logarithmic if no value is negative and they span over two decades.
    pub fn suiting(label: impl Into<String>, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values.filter(|&value| value != 0.0)).unwrap_or((0.0, 0.0));
        if low > 0.0 && high > 100.0 * low { Self::log(label) } else { Self::linear(label) }
    }

    /// Logarithmic if all values are positive, and a linear axis would crowd half of them into its first tenth.
    pub fn spreading(label: impl Into<String>, values: impl Iterator<Item = f64> + Clone) -> Self {
        let (low, high) = extent(values.clone()).unwrap_or((0.0, 0.0));
        let is_crowded = 2 * values.clone().filter(|&it| it < 0.1 * high).count() > values.count();
        if low > 0.0 && high > 100.0 * low && is_crowded {
            Self::log(label)
        } else {
            Self::linear(label)
        }
    }

    pub fn between(self, low: f64, high: f64) -> Self {
        let range = extent([low, high].into_iter().map(|value| self.transform(value)));
        Self { range: range.map(|(low, high)| self.apart(low, high)), ..self }
    }

    pub fn ticks_every(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Gives an axis without a range one that holds `values`, with a little room at both ends.
    pub fn fitted(self, values: impl Iterator<Item = f64>) -> Self {
        let range = self.range.unwrap_or_else(|| {
            let (low, high) =
                extent(values.map(|value| self.transform(value))).unwrap_or((0.0, 1.0));
            let (low, high) = self.apart(low, high);
            (low - 0.04 * (high - low), high + 0.04 * (high - low))
        });
        Self { range: Some(range), ..self }
    }

    /// Where `value` falls, from 0 to 1 within the range. Zero lies infinitely far down a log scale.
    pub(super) fn place(&self, value: f64) -> f64 {
        let (low, high) = self.range.unwrap_or((0.0, 1.0));
        (self.transform(value) - low) / (high - low)
    }

    /// About `wanted` round values, each with its place and text.
    pub(super) fn ticks(&self, wanted: f64) -> Vec<(f64, String)> {
        let (low, high) = self.range.unwrap_or((0.0, 1.0));
        let values: Vec<f64> = match self.scale {
            Scale::Linear => {
                multiples(low, high, self.step.unwrap_or(round_step((high - low) / wanted)))
            }
            Scale::Count => multiples(low, high, round_step((high - low) / wanted).max(1.0)),
            Scale::Log if high - low < 1.0 => {
                let (low, high) = (10f64.powf(low), 10f64.powf(high));
                multiples(low, high, round_step((high - low) / wanted))
            }
            Scale::Log if high - low < wanted / 2.0 => {
                let decades = multiples(low.floor(), high, 1.0).into_iter();
                decades
                    .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powf(power)))
                    .collect()
            }
            Scale::Log => multiples(low, high, round_step((high - low) / wanted).max(1.0))
                .into_iter()
                .map(|power| 10f64.powf(power))
                .collect(),
        };
        let text = |value: f64| match self.labels.get(value as usize) {
            Some(label) => label.chars().take(LONGEST_LABEL).collect(),
            None => significant(value, 12),
        };
        let ticks = values.into_iter().map(|value| (self.place(value), text(value)));
        ticks.filter(|(place, _)| (-1e-6..=1.0 + 1e-6).contains(place)).collect()
    }

    /// Widens a range whose ticks could not be told apart.
    fn apart(&self, low: f64, high: f64) -> (f64, f64) {
        let size = low.abs().max(high.abs());
        let room = if self.scale == Scale::Log || size < 1.0 / LARGEST { 1.0 } else { 0.1 * size };
        if high - low > 1e-8 * room { (low, high) } else { (low - room, high + room) }
    }

    fn transform(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Log => value.clamp(0.0, f64::INFINITY).log10(),
            _ if value.is_finite() => value.clamp(-LARGEST, LARGEST),
            _ => value,
        }
    }
}

/// The least and the largest finite value.
fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .filter(|value| value.is_finite())
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The nearest of 1, 2 and 5 times a power of ten.
fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|digit| rough / power < 1.5 * digit).unwrap_or(10.0) * power
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    let (first, last) = ((low / step - 1e-6).ceil() as i64, (high / step + 1e-6).floor() as i64);
    (first..=last).take(50).map(|index| index as f64 * step).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(axis: Axis) -> Vec<String> {
        axis.ticks(5.0).into_iter().map(|(_, text)| text).collect()
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(texts(Axis::linear("").between(-0.1, 0.35)), ["-0.1", "0", "0.1", "0.2", "0.3"]);
        assert_eq!(texts(Axis::count("").between(0.0, 2.0)), ["0", "1", "2"]);
        assert_eq!(texts(Axis::log("").between(1.0, 30.0)), ["1", "2", "5", "10", "20"]);
        assert_eq!(texts(Axis::log("").between(1e-8, 1.0)), ["1e-8", "1e-6", "1e-4", "0.01", "1"]);
    }

    #[test]
    fn any_data_gets_distinct_ticks() {
        let cases: [&[f64]; 7] = [
            &[],
            &[0.0],
            &[7.0, 7.0],
            &[1.0, 1.0 + 1e-15],
            &[f64::MIN, f64::MAX],
            &[f64::NAN, 1e-320],
            &[1e-300, 1e300],
        ];
        for values in cases {
            for axis in [Axis::linear(""), Axis::log("")] {
                let ticks = texts(axis.fitted(values.iter().copied()));
                assert!(
                    ticks.len() >= 2 && ticks.windows(2).all(|pair| pair[0] != pair[1]),
                    "{values:?}: {ticks:?}"
                );
            }
        }
    }
}
