//! The probability of improvement (Kushner 1964), with the logistic curve for the normal one.

use polymads_sdk::{Acquisition, Context, Parameter, PolicyBlueprint, Predictions, Result, Setup};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    PolicyBlueprint::acquisition(NAME, "The chance to beat the best by a margin", Chance::new)
        .option(Parameter::real("margin", 0.01, 0.0..=1.0, "The least gain, in extents"))
);

struct Chance {
    margin: f64,
}

impl Chance {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { margin: setup.real("margin")? })
    }
}

impl Acquisition for Chance {
    fn score(&mut self, predictions: &Context<Predictions>, scores: &mut [f64]) -> Result<()> {
        for (place, (means, deviations)) in predictions.candidates().enumerate() {
            // It has to beat each point of the front in some goal. A lead is in deviations.
            let lead_over = |point: &[f64]| {
                let bar = |goal: usize| point[goal] - self.margin * predictions.extent[goal];
                let leads =
                    (0..point.len()).map(|goal| (bar(goal) - means[goal]) / deviations[goal]);
                leads.fold(f64::MIN, f64::max)
            };
            let leads = predictions.front.chunks(predictions.goals).map(lead_over);
            let lead = leads.fold(f64::MAX, f64::min);
            scores[place] = log_chance(lead) + predictions.log_feasibility[place];
        }
        Ok(())
    }
}

/// As a logarithm, so that hopeless candidates can still be told apart.
fn log_chance(lead: f64) -> f64 {
    // With this slope the logistic curve is within 0.01 of the normal one.
    let steepened = 1.702 * lead;
    steepened.min(0.0) - (-steepened.abs()).exp().ln_1p()
}

#[test]
fn a_lead_of_one_deviation_has_the_normal_chance() {
    assert!((log_chance(1.0).exp() - 0.841).abs() < 0.01);
}
