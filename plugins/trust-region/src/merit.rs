//! Weighs the objective against the constraints.

use std::cmp::Ordering;

use polymads_sdk::{Constraint, ConstraintKind, History};

use crate::model::Quadratic;
use crate::profiles::OutputProfiles;

/// A constraint without a multiplier weighs this much, where it varies as much as the objective.
/// At no weight, a step could violate it freely.
const LEAST_WEIGHT: f64 = 0.1;
/// A weight falls by at most this factor in a step, so that the search does not go in circles.
const MEMORY: f64 = 0.5;
/// But it stays within this multiple of what is wanted, so that one wild multiplier is forgotten.
const MOST_SURPLUS: f64 = 100.0;
/// A weight is this multiple of its multiplier, which is only an estimate.
const SAFETY: f64 = 2.0;
/// A flat objective counts as having this slope, so that violations still weigh something.
const LEAST_SLOPE: f64 = 1e-100;

/// An exact penalty function: the objective, plus each constraint's excess times its weight.
///
/// The weights follow the multipliers, so the constraints' units do not matter.
pub(crate) struct Merit {
    pub profiles: OutputProfiles,
    weights: Vec<f64>,
}

impl Merit {
    pub(crate) fn new(constraints: &[Constraint]) -> Self {
        Self { profiles: OutputProfiles::new(constraints), weights: vec![0.0; constraints.len()] }
    }

    /// Sets each weight above its multiplier, as exactness needs (Han 1977, Powell 1978).
    pub(crate) fn reweigh(&mut self, models: &[Quadratic], multipliers: &[f64]) {
        debug_assert_eq!(multipliers.len(), self.weights.len());
        let slope = models[0].variation().max(LEAST_SLOPE);
        for ((weight, model), multiplier) in
            self.weights.iter_mut().zip(&models[1..]).zip(multipliers)
        {
            let variation = model.variation();
            let least = if variation > 0.0 { LEAST_WEIGHT * slope / variation } else { 0.0 };
            let wanted = (SAFETY * multiplier.abs()).max(least);
            *weight = (MEMORY * *weight).min(MOST_SURPLUS * wanted).max(wanted);
        }
    }

    pub(crate) fn penalty(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        let terms = self.profiles.constraints.iter().zip(&self.weights).zip(values);
        terms.map(|((constraint, weight), value)| weight * constraint.excess(value)).sum()
    }

    /// How much better `row` is than `centre`.
    pub(crate) fn gain(&self, history: &History, centre: usize, row: usize) -> f64 {
        let reading = self.profiles.around(history, centre);
        if reading.has_gaps(row) {
            return f64::NEG_INFINITY;
        }
        let penalty = |row| self.penalty(history.constraints(row).iter().copied());
        // No gain in the objective makes up for violating these.
        let is_strict = |&index: &usize| {
            self.profiles.constraints[index].kind == ConstraintKind::Hard
                || !reading.is_modelled(index)
        };
        let refusals = |row| {
            let strict = (0..self.profiles.constraints.len()).filter(is_strict);
            strict.filter(|&index| reading.violates(row, index)).count()
        };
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
