//! The kinds of step, each as the points to evaluate.

use crate::Vector;
use crate::merit::Merit;
use crate::steps::{Steps, Trial};
use crate::subproblem::{Aim, Solution};

/// A gain below this share of the objective is a rounding error.
const LEAST_GAIN: f64 = 1e-13;
/// So is a step of less than this, in first frames.
const LEAST_STEP: f64 = 1e-11;
/// A step gives up at most this share of its gain to stay inside the constraints.
const CAUTION: f64 = 0.3;
/// A restoration aims as far inside as this share of each violation.
const OVERSHOOT: f64 = 0.1;
/// The radii that are tried before the models are taken to see no step.
const NEARER: [f64; 2] = [0.3, 0.05];
/// Idle workers try these radii if the step is on the region's edge, and else this share of it.
const ON_THE_EDGE: f64 = 0.9;
const OTHER_RADII: [f64; 3] = [0.5, 2.5, 0.2];
const SHORTER: f64 = 0.5;
/// They also probe this far around the step's end, as a share of its length.
const AROUND: f64 = 0.3;

/// Why a point is evaluated.
#[derive(Clone)]
pub(crate) enum Purpose {
    /// To lower the merit.
    Descent(Forecast),
    /// To learn the gradients.
    Probe,
    /// To turn a nearly feasible centre into a feasible one.
    Restoration,
}

/// What the models expect of a descent.
#[derive(Clone)]
pub(crate) struct Forecast {
    /// In radii.
    pub length: f64,
    pub gain: f64,
    pub constraints: Vec<f64>,
}

pub(crate) type Batch = Vec<(Purpose, Trial)>;

impl Steps<'_> {
    /// A probe of this length from `base` along each direction that has room for one.
    pub(crate) fn probes(
        &self,
        merit: &Merit,
        base: &Vector,
        directions: &[(f64, Vector)],
        length: f64,
    ) -> Batch {
        let probes = directions
            .iter()
            .filter_map(|(_, direction)| self.probe(merit, base, direction, length));
        probes.map(|trial| (Purpose::Probe, trial)).collect()
    }

    /// The best step that keeps inside each constraint by the error to be expected of its model,
    /// since only a feasible point can become the incumbent. `errors` are those at the radius.
    pub(crate) fn cautious(
        &self,
        merit: &Merit,
        bold: Solution,
        errors: &[f64],
    ) -> (Vector, Vec<f64>) {
        let (gain, square) = (self.predicted_gain(merit, &bold.step), bold.step.norm_squared());
        let costs =
            errors.iter().zip(&bold.multipliers).map(|(error, multiplier)| error * multiplier);
        let cost = square * costs.sum::<f64>();
        if gain > 0.0 && cost > LEAST_GAIN.sqrt() * gain {
            let share = square * (CAUTION * gain / cost).min(1.0);
            let margins: Vec<f64> = errors.iter().map(|error| share * error).collect();
            (self.solve(Aim::Descend, 1.0, &margins).step, margins)
        } else {
            (bold.step, vec![0.0; errors.len()])
        }
    }

    /// A step as a descent, unless it promises nothing.
    pub(crate) fn descent(&self, merit: &Merit, step: &Vector) -> Option<(Purpose, Trial)> {
        let trial = self.trial(step)?;
        let (length, gain) = (trial.step.norm(), self.predicted_gain(merit, &trial.step));
        let objective = self.state.history.objectives[self.region.centre];
        let is_worthwhile =
            gain > LEAST_GAIN * objective.abs() && length * self.region.radius > LEAST_STEP;
        let constraints = self.predict(&trial.step).split_off(1);
        is_worthwhile.then_some((Purpose::Descent(Forecast { length, gain, constraints }), trial))
    }

    /// A descent within less than the radius. The subproblem is not convex, so it can miss over the
    /// whole region a gain that lies near the centre.
    pub(crate) fn shorter_descent(&self, merit: &Merit) -> Option<(Purpose, Trial)> {
        let margins = vec![0.0; self.formulas.limits.len()];
        NEARER.iter().find_map(|&radius| {
            self.descent(merit, &self.solve(Aim::Descend, radius, &margins).step)
        })
    }

    /// The step back to feasibility, if it is shorter than `longest`.
    pub(crate) fn restoration(&self, longest: f64) -> Option<(Purpose, Trial)> {
        let values =
            self.formulas.limits.iter().zip(self.state.history.constraints(self.region.centre));
        let margins: Vec<f64> =
            values.map(|(limit, &value)| OVERSHOOT * limit.constraint.excess(value)).collect();
        let trial = self.trial(&self.solve(Aim::Restore, 1.0, &margins).step)?;
        (f64::MIN_POSITIVE..longest)
            .contains(&trial.step.norm())
            .then_some((Purpose::Restoration, trial))
    }

    /// The leading step, with company for idle workers: two probes where it ends, which the next
    /// step will need, for each descent at another radius.
    pub(crate) fn accompany(
        &self,
        merit: &Merit,
        lead: (Purpose, Trial),
        unknown: &[(f64, Vector)],
        margins: &[f64],
    ) -> Batch {
        let (end, length) = (lead.1.step.clone(), lead.1.step.norm());
        let radii = if length > ON_THE_EDGE { &OTHER_RADII[..] } else { &[SHORTER * length] };
        let mut descents = radii.iter().filter_map(|&radius| {
            self.descent(merit, &self.solve(Aim::Descend, radius, margins).step)
        });
        let mut probes = unknown
            .chunks(1)
            .flat_map(|direction| self.probes(merit, &end, direction, AROUND * length));
        let company = (1..self.state.idle_workers).map_while(|place| match place % 3 {
            2 => descents.next().or_else(|| probes.next()),
            _ => probes.next().or_else(|| descents.next()),
        });
        [lead].into_iter().chain(company).collect()
    }
}
