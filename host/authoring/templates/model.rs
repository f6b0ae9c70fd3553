//! Inverse distance weighting (Shepard 1968), which is the less sure the farther the nearest row is.

use polymads_sdk::{Context, Model, Parameter, PolicyBlueprint, Result, Setup, TrainingSet};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    PolicyBlueprint::model(NAME, "A mean of the rows, weighted by nearness", Shepard::new)
        .option(Parameter::integer("power", 6, 1..=20, "How fast a weight falls with distance"))
);

#[derive(Default)]
struct Shepard {
    power: i32,
    /// How many features are numbers. The others are labels.
    numbers: usize,
    inputs: Vec<f64>,
    values: Vec<f64>,
    /// From each output's least value to its greatest.
    ranges: Vec<f64>,
}

impl Shepard {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { power: setup.integer("power")?, ..Self::default() })
    }
}

impl Model for Shepard {
    fn fit(&mut self, data: &Context<TrainingSet>) -> Result<()> {
        let range = |output| {
            let values = data.column(output);
            values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
        };
        self.ranges = (0..data.outputs).map(range).collect();
        self.numbers = data.features - data.labels;
        (self.inputs, self.values) = (data.inputs.to_vec(), data.values.to_vec());
        Ok(())
    }

    fn predict(&mut self, input: &[f64], means: &mut [f64], deviations: &mut [f64]) -> Result<()> {
        let rows = self.inputs.chunks(input.len());
        let distances: Vec<f64> = rows.map(|row| distance(row, input, self.numbers)).collect();
        let nearest = distances.iter().copied().fold(f64::INFINITY, f64::min);
        // Relative to the nearest row's, so that no weight is infinite.
        let weight = |&to: &f64| if to > nearest { (nearest / to).powi(self.power) } else { 1.0 };
        let weights: Vec<f64> = distances.iter().map(weight).collect();
        let total: f64 = weights.iter().sum();
        for (output, range) in self.ranges.iter().enumerate() {
            let values = self.values.iter().skip(output).step_by(self.ranges.len());
            means[output] = values.zip(&weights).map(|(y, weight)| y * weight / total).sum();
            deviations[output] = range * nearest.min(1.0) / 2.0;
        }
        Ok(())
    }
}

/// Labels have no order, so any two differ by 1.
fn distance(one: &[f64], other: &[f64], numbers: usize) -> f64 {
    let gaps = one.iter().zip(other).map(|(one, other)| (one - other).powi(2)).enumerate();
    gaps.map(|(feature, gap)| if feature < numbers { gap } else { gap.min(1.0) })
        .sum::<f64>()
        .sqrt()
}

#[test]
fn all_labels_are_equally_far_apart() {
    assert_eq!(distance(&[0.0, 1.0], &[0.75, 9.0], 1), 1.25);
}
