//! What the lower levels have given and cost, and how well each approximation has agreed with the truth.

use std::collections::HashMap;

use polymads_numerics::bits;

use super::Findings;
use crate::ledger::Origin;
use crate::pending::PendingPoint;

/// How well the surrogate, a level or an earlier study has agreed with the truth.
#[derive(Debug, Clone, PartialEq)]
pub struct Agreement {
    /// The level's name, the study's path, or `surrogate`.
    pub name: String,
    /// The correlation of its changes with the true ones, from -1 to 1, once they have been compared.
    pub correlation: Option<f64>,
    /// Whether it was found to mislead or to fail, and is no longer used.
    pub is_dropped: bool,
}

/// What has been spent on a level.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Spending {
    /// The level's name.
    pub name: String,
    /// Its simulations that count against the budget.
    pub evaluations: u64,
    /// How many of its points are failures.
    pub failures: u64,
    /// The cost, in true simulations.
    pub cost: f64,
}

/// The points of the lower levels, each with the latest result of every case that it has had.
#[derive(Clone, Default)]
pub(crate) struct LowerRows {
    pub rows: Vec<PendingPoint>,
    places: HashMap<Vec<u64>, usize>,
}

impl LowerRows {
    pub(super) fn enter(&mut self, point: &PendingPoint) {
        let place = *self.places.entry(bits(&point.x)).or_insert(self.rows.len());
        let Some(row) = self.rows.get_mut(place) else { return self.rows.push(point.clone()) };
        let cases = point.raw.chunks(point.raw.len() / point.stages.len()).zip(point.simulated());
        for (case, (outputs, _)) in cases.enumerate().filter(|(_, (_, is_told))| *is_told) {
            row.fill(case, Some(outputs));
        }
    }

    pub(crate) fn at(&self, x: &[f64]) -> Option<&PendingPoint> {
        self.places.get(&bits(x)).map(|&place| &self.rows[place])
    }
}

impl Findings {
    /// What counts against the budget: the true simulations, and the others by their cost.
    pub fn cost(&self) -> f64 {
        self.evaluations as f64 + self.lower_cost
    }

    /// A number that grows with every result that counts, at whatever level.
    pub fn count(&self) -> u64 {
        self.evaluations
            + self.aside(Origin::LowFidelity).map(|it| it.simulations.len() as u64).sum::<u64>()
    }

    /// Counts a simulation of this cost against the budget.
    #[inline]
    pub(crate) fn charge(&mut self, cost: f64) {
        if cost < 1.0 { self.lower_cost += cost } else { self.evaluations += 1 }
    }

    /// For each of the problem's levels, if it has any.
    pub fn spending(&self) -> Vec<Spending> {
        let problem = &self.problem;
        let of_level = |level: usize| {
            let (mut evaluations, mut failures) = (0, 0);
            let designs = self.aside(Origin::LowFidelity);
            for design in designs.filter(|it| problem.lower_fidelity(it.x) == Some(level)) {
                evaluations += design.simulations.iter().filter(|it| it.counted).count() as u64;
                failures += u64::from(design.fails(problem));
            }
            if level + 1 == problem.extras().fidelities.len() {
                (evaluations, failures) = (self.evaluations, self.failures());
            }
            let cost = evaluations as f64 * problem.fidelity_cost(level);
            Spending { name: problem.fidelity_name(level).into(), evaluations, failures, cost }
        };
        (0..problem.extras().fidelities.len()).map(of_level).collect()
    }

    /// For the surrogate, each level below the truth, and each earlier study.
    pub fn agreements(&self) -> Vec<Agreement> {
        self.agreements.borrow().clone()
    }
}
