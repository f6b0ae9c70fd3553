//! One number by which steps are compared: the objective, and a price on each violation.

use crate::State;
use crate::formulas::Formulas;

/// A price is this many times its multiplier. Above one the minima are the problem's (Han 1977).
const MARKUP: f64 = 2.0;
/// A price sinks by at most this factor in a step, against cycles, unless it is this far too high.
const SINKING: f64 = 0.5;
const OUTDATED: f64 = 100.0;
/// A violation without a multiplier costs this share of what the same step gains in the objective.
const LEAST_PRICE: f64 = 0.1;

#[derive(Default)]
pub(crate) struct Merit {
    /// Empty until there are models.
    prices: Vec<f64>,
}

impl Merit {
    /// `slopes` are the objective's and then each constraint's.
    pub(crate) fn reprice(&mut self, multipliers: &[f64], slopes: &[f64]) {
        self.prices.resize(multipliers.len(), 0.0);
        for ((price, multiplier), slope) in
            self.prices.iter_mut().zip(multipliers).zip(&slopes[1..])
        {
            let least = Some(LEAST_PRICE * slopes[0] / slope).filter(|least| least.is_finite());
            let due = least.unwrap_or(0.0).max(MARKUP * multiplier);
            *price = (SINKING * *price).min(OUTDATED * due).max(due);
        }
    }

    /// The merit of the objective followed by the constraints.
    pub(crate) fn of(&self, formulas: &Formulas, results: &[f64]) -> f64 {
        let limits = formulas.limits.iter().zip(&self.prices).zip(&results[1..]);
        results[0]
            + limits
                .map(|((limit, price), &value)| price * limit.constraint.excess(value))
                .sum::<f64>()
    }

    /// How much better `row` is than `centre`. Nothing makes up for a hard constraint.
    pub(crate) fn gain(
        &self,
        state: &State,
        formulas: &Formulas,
        centre: usize,
        row: usize,
    ) -> f64 {
        let history = &state.history;
        let merit = |row| {
            self.of(formulas, &[&[history.objectives[row]], history.constraints(row)].concat())
        };
        let is_unpriced = self.prices.len() < formulas.limits.len();
        match (state.is_usable(centre), state.is_usable(row)) {
            (true, false) => f64::NEG_INFINITY,
            (false, true) => f64::INFINITY,
            _ if is_unpriced && !history.feasible(row) => f64::NEG_INFINITY,
            _ => merit(centre) - merit(row),
        }
    }
}
