//! The acquisition rules. Each scores a candidate by the logarithm of a gain times its chance of being
//! feasible (Gardner and others 2014), with any number of goals.

use polymads_numerics::{Rays, softplus};
use polymads_sdk::{Acquisition, Context, Parameter, PolicyBlueprint, Predictions, Result, Setup};

/// A candidate that would gain nothing scores this, less so many times the share of the extent by
/// which it falls short. So the scores still lead towards a gain.
const NO_GAIN: f64 = -25.0;
const SHORTFALL: f64 = 100.0;

/// The rule `expected-improvement`.
pub fn expected_improvement() -> PolicyBlueprint {
    let summary =
        "The gain that a candidate is expected to bring: in the objective, or in hypervolume";
    PolicyBlueprint::acquisition("expected-improvement", summary, |_| {
        Ok(ExpectedImprovement::default())
    })
    .citation("Jones, Schonlau and Welch 1998; Emmerich, Giannakoglou and Naujoks 2006")
}

/// The rule `confidence-bound`.
pub fn confidence_bound() -> PolicyBlueprint {
    let summary =
        "How far a candidate's lower confidence bound leads the best point, or all of a front";
    let create = |setup: &Setup| Ok(ConfidenceBound { deviations: setup.real("deviations")? });
    PolicyBlueprint::acquisition("confidence-bound", summary, create)
        .citation("Cox and John 1992")
        .option(deviations(2.0))
}

/// The rule `hypervolume-gain`.
pub fn hypervolume_gain() -> PolicyBlueprint {
    let summary = "The hypervolume that a candidate's lower confidence bound adds to the front";
    let create = |setup: &Setup| {
        Ok(HypervolumeGain { deviations: setup.real("deviations")?, front: Front::default() })
    };
    PolicyBlueprint::acquisition("hypervolume-gain", summary, create)
        .citation("After Ponweiser, Wagner, Biermann and Vincze 2008")
        .option(deviations(1.0))
}

polymads_sdk::register!(expected_improvement(), confidence_bound(), hypervolume_gain());

fn deviations(default: f64) -> Parameter {
    Parameter::real("deviations", default, 0.0..=10.0, "How far the bound lies below the mean")
}

#[derive(Default)]
struct ExpectedImprovement {
    front: Front,
}

impl Acquisition for ExpectedImprovement {
    fn score(&mut self, predictions: &Context<Predictions>, scores: &mut [f64]) -> Result<()> {
        if predictions.goals == 1 {
            let best = best(predictions);
            return fill(predictions, scores, |means, deviations| {
                log_expected_improvement(best - means[0], deviations[0])
            });
        }
        // The two-point Gauss-Hermite rule, with the goals' errors moving together.
        let rays = self.front.rays(predictions);
        fill(predictions, scores, |means, deviations| {
            let [below, above] = [1.0, -1.0].map(|node| rays.gain(&bound(means, deviations, node)));
            log_gain(below.midpoint(above.max(0.0)))
        })
    }
}

struct ConfidenceBound {
    deviations: f64,
}

impl Acquisition for ConfidenceBound {
    fn score(&mut self, predictions: &Context<Predictions>, scores: &mut [f64]) -> Result<()> {
        fill(predictions, scores, |means, deviations| {
            log_gain(least_lead(predictions, &bound(means, deviations, self.deviations)))
        })
    }
}

struct HypervolumeGain {
    deviations: f64,
    front: Front,
}

impl Acquisition for HypervolumeGain {
    fn score(&mut self, predictions: &Context<Predictions>, scores: &mut [f64]) -> Result<()> {
        let rays = (predictions.goals > 1).then(|| self.front.rays(predictions));
        fill(predictions, scores, |means, deviations| {
            let bound = bound(means, deviations, self.deviations);
            log_gain(rays.map_or_else(|| least_lead(predictions, &bound), |rays| rays.gain(&bound)))
        })
    }
}

/// The rays of the last front, which is the same for all the candidates of a step.
#[derive(Default)]
struct Front {
    numbers: Vec<f64>,
    rays: Option<Rays>,
}

impl Front {
    fn rays(&mut self, predictions: &Predictions) -> &Rays {
        let Predictions { goals, front, ideal, extent, .. } = *predictions;
        let numbers = [&*ideal, &extent, &front].concat();
        self.rays.take_if(|rays| rays.goals() != goals);
        let is_known = self.rays.is_some() && numbers == self.numbers;
        let rays = self.rays.get_or_insert_with(|| Rays::new(goals));
        if !is_known {
            rays.span_extent(&ideal, &extent);
            front.chunks(goals).for_each(|point| _ = rays.add(point, 0));
            self.numbers = numbers;
        }
        rays
    }
}

fn fill(
    predictions: &Predictions,
    scores: &mut [f64],
    log_gain: impl Fn(&[f64], &[f64]) -> f64,
) -> Result<()> {
    let candidates = predictions.candidates().zip(predictions.log_feasibility);
    for (score, ((means, deviations), log_feasibility)) in scores.iter_mut().zip(candidates) {
        *score = log_gain(means, deviations) + log_feasibility;
    }
    Ok(())
}

fn best(predictions: &Predictions) -> f64 {
    predictions.front.iter().copied().fold(f64::INFINITY, f64::min)
}

fn bound(means: &[f64], deviations: &[f64], count: f64) -> Vec<f64> {
    means.iter().zip(deviations).map(|(mean, deviation)| mean - count * deviation).collect()
}

/// By how much of the extent `values` lead every point of the front in some goal: the additive
/// ε-indicator (Zitzler and others 2003).
fn least_lead(predictions: &Predictions, values: &[f64]) -> f64 {
    let lead = |point: &[f64]| {
        let leads = point.iter().zip(values).zip(predictions.extent);
        leads.map(|((known, value), extent)| (known - value) / extent).fold(f64::MIN, f64::max)
    };
    predictions.front.chunks(predictions.goals).map(lead).fold(f64::MAX, f64::min)
}

fn log_gain(gain: f64) -> f64 {
    if gain > 0.0 { gain.ln().max(NO_GAIN) } else { NO_GAIN + SHORTFALL * gain }
}

/// For errors with a logistic distribution, whose tails are heavier than the normal one's, as those
/// of a model's errors are. The logarithm stays informative where the improvement underflows (Ament
/// and others 2023).
fn log_expected_improvement(lead: f64, deviation: f64) -> f64 {
    let scale = deviation / polymads_numerics::LOGISTIC_SLOPE;
    let lead = lead / scale;
    scale.ln() + if lead < -30.0 { lead } else { softplus(lead).ln() }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scores of candidates with these means, one deviation each, and chances of feasibility.
    fn scores(
        rule: &mut dyn Acquisition,
        front: &[f64],
        candidates: &[(&[f64], f64, f64)],
    ) -> Vec<f64> {
        let goals = candidates[0].0.len();
        let means: Vec<f64> = candidates.iter().flat_map(|it| it.0.to_vec()).collect();
        let deviations: Vec<f64> = candidates.iter().flat_map(|it| vec![it.1; goals]).collect();
        let log_feasibility: Vec<f64> = candidates.iter().map(|it| it.2.ln()).collect();
        let (ideal, extent) = (vec![0.0; goals], vec![1.0; goals]);
        let predictions = Predictions {
            goals,
            means: (&means).into(),
            deviations: (&deviations).into(),
            log_feasibility: (&log_feasibility).into(),
            front: front.into(),
            ideal: (&ideal).into(),
            extent: (&extent).into(),
        };
        let mut scores = vec![f64::NAN; candidates.len()];
        rule.score(&Context::alone(&predictions), &mut scores).unwrap();
        scores
    }

    fn rules() -> [Box<dyn Acquisition>; 3] {
        [
            Box::new(ExpectedImprovement::default()),
            Box::new(ConfidenceBound { deviations: 2.0 }),
            Box::new(HypervolumeGain { deviations: 1.0, front: Front::default() }),
        ]
    }

    #[test]
    fn the_expected_improvement_is_near_that_of_a_normal_distribution() {
        // φ(z) + zΦ(z).
        for (lead, exact) in [(0.0, 0.398_942), (1.0, 1.083_315), (-1.0, 0.083_315), (9.0, 9.0)] {
            assert!((log_expected_improvement(lead, 1.0).exp() - exact).abs() < 0.02, "{lead}");
        }
        assert!(log_expected_improvement(-1e4, 1.0) < log_expected_improvement(-1e3, 1.0));
    }

    #[test]
    fn each_rule_prefers_a_lower_mean_a_wider_deviation_and_a_likelier_feasibility() {
        for (front, mean) in [(&[0.5][..], &[0.45][..]), (&[0.0, 1.0, 1.0, 0.0], &[0.5, 0.5])] {
            let [lower, hopeless, worse] =
                [-0.1, 2.0, 3.0].map(|by| Vec::from_iter(mean.iter().map(|it| it + by)));
            for mut rule in rules() {
                let others = [(&lower[..], 0.1, 0.5), (mean, 0.2, 0.5), (mean, 0.1, 0.9)];
                let usual = scores(&mut *rule, front, &[(mean, 0.1, 0.5)])[0];
                assert!(scores(&mut *rule, front, &others).iter().all(|&score| score > usual));
                let far = scores(&mut *rule, front, &[(&hopeless, 0.1, 0.5), (&worse, 0.1, 0.5)]);
                assert!(usual > far[0] && far[0] > far[1]);
            }
        }
    }

    #[test]
    fn each_rule_turns_from_a_gap_once_that_is_filled() {
        let (ends, gaps) =
            ([0.0, 1.0, 1.0, 0.0], [(&[0.3, 0.5][..], 0.01, 1.0), (&[0.9, 0.1], 0.01, 1.0)]);
        for mut rule in rules() {
            let before = scores(&mut *rule, &ends, &gaps);
            let after = scores(&mut *rule, &[&ends[..], gaps[0].0].concat(), &gaps);
            assert!(before[0] > before[1] && after[0] < after[1]);
        }
    }
}
