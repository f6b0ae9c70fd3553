//! Weighs the objective against the constraints.

use std::cmp::Ordering;

use polymads_models::{Penalty, Retries, Vector};
use polymads_sdk::{Constraint, ConstraintKind, History};

use crate::models::Models;
use crate::profiles::OutputProfiles;

/// An exact penalty function, on the values that mean something. It outlasts a region.
pub(crate) struct Merit {
    pub profiles: OutputProfiles,
    pub penalty: Penalty,
    /// How far inside each noisy constraint a design must lie, to be shown feasible.
    pub clearances: Vec<f64>,
    /// Whether the failures are scattered.
    pub retries: Retries,
}

impl Merit {
    pub(crate) fn new(profiles: OutputProfiles) -> Self {
        Self {
            clearances: vec![0.0; profiles.constraints.len()],
            penalty: Penalty::new(&profiles.constraints),
            profiles,
            retries: Retries::default(),
        }
    }

    /// The fall in merit that the models predict over `step`.
    pub(crate) fn predicted_gain(&self, models: &dyn Models, step: &Vector) -> f64 {
        let [now, then] = [&Vector::zeros(step.len()), step].map(|step| models.predict(step));
        self.penalty_of(&now.constraints) - self.penalty_of(&then.constraints) - then.change
    }

    fn penalty_of(&self, constraints: &[f64]) -> f64 {
        self.penalty
            .of(&Vec::from_iter(constraints.iter().zip(&self.clearances).map(|(at, by)| at + by)))
    }

    /// How much better `row` is than `centre`.
    pub(crate) fn gain(&self, history: &History, centre: usize, row: usize) -> f64 {
        let reading = self.profiles.around(history, centre);
        if reading.has_gaps(row) {
            return f64::NEG_INFINITY;
        }
        // No gain in the objective makes up for violating these.
        let is_strict = |&(index, constraint): &(usize, &Constraint)| {
            constraint.kind == ConstraintKind::Hard || !reading.is_modelled(index)
        };
        let refusals = |row| {
            let strict = self.profiles.constraints.iter().enumerate().filter(is_strict);
            strict.filter(|&(index, _)| reading.violates(row, index)).count()
        };
        let penalty = |row| self.penalty_of(history.constraints(row));
        match refusals(row).cmp(&refusals(centre)) {
            Ordering::Less => f64::INFINITY,
            Ordering::Greater => f64::NEG_INFINITY,
            Ordering::Equal => {
                (history.objectives[centre] - history.objectives[row])
                    + (penalty(centre) - penalty(row))
            }
        }
    }
}
