//! Points that are off the equalities: results whose values are rounded, and designs as they are built.

use polymads_numerics::nalgebra::{DMatrix, DVector};

use super::{Rules, half_digit};
use crate::problem::{Limit, Precision, Problem};

/// Rounding explains a miss of up to this share of an equality's terms.
const COARSEST: f64 = 0.011;
/// A built design takes so many chord steps at most, which it needs only for curved equalities.
const MOST_STEPS: usize = 20;

impl Rules {
    /// The output of the first equality that a result at `x` misses by more than rounding, and its value.
    pub(crate) fn missed_equality(&self, problem: &Problem, x: &[f64]) -> Option<(usize, f64)> {
        let all = Vec::from_iter(
            self.all.iter().filter(|it| it.is_equality() && it.output.is_some()).cloned(),
        );
        if all.is_empty() {
            return None;
        }
        let (equalities, variables) =
            (Self { all, function: None, ..self.clone() }, problem.variables());
        equalities.broken(problem, x, |_| 0.0)?;
        let is_real =
            |index: usize| variables[index].is_ordered() && !variables[index].is_discrete();
        let in_equalities = equalities.slopes(problem, x, &equalities.values(problem, x));
        let values = in_equalities.iter().flat_map(|slopes| slopes.iter().map(|it| it.0));
        let sheet = Precision::of_sheet(values.filter(|&it| is_real(it)).map(|it| x[it]));
        let as_sent =
            |i: usize| half_digit(&variables[i], x[i]) + Limit::DEFAULT_TOLERANCE * x[i].abs();
        let as_typed = |i: usize| as_sent(i) + sheet.step(x[i]) / 2.0 * f64::from(is_real(i));
        let broken = equalities
            .broken(problem, x, as_typed)
            .or_else(|| equalities.broken(problem, x, |i| as_sent(i) + COARSEST * x[i].abs()));
        broken.and_then(|(rule, value)| Some((rule.output?, value)))
    }
}

/// Takes a design that has deviated back onto the equalities. Each variable gives way in proportion
/// to its size, so fractions are scaled to their sum again, and what is absent stays so.
pub(crate) struct Balance {
    equalities: Rules,
    /// From the equalities' misses to the variables' changes.
    gains: DMatrix<f64>,
}

impl Balance {
    /// `None` if the problem has no hard equalities.
    pub(crate) fn new(problem: &Problem, design: &[f64]) -> Option<Self> {
        let all = Vec::from_iter(problem.rules().all.iter().filter(|it| it.is_equality()).cloned());
        let equalities =
            Some(Rules { all, ..problem.rules().clone() }).filter(|it| !it.is_empty())?;
        let (active, mut slopes) =
            (problem.active(design), DMatrix::zeros(design.len(), equalities.all.len()));
        let all = equalities.slopes(problem, design, &equalities.values(problem, design));
        for (place, own) in all.iter().enumerate() {
            own.iter().for_each(|&(index, slope)| slopes[(index, place)] = slope);
        }
        let share = |i: usize, _| {
            let variable = &problem.variables()[i];
            let gives_way = active[i] && (variable.deviation.is_some() || !variable.is_discrete());
            (design[i].abs() * f64::from(gives_way)).sqrt()
        };
        let shares = DMatrix::from_diagonal(&DVector::from_fn(design.len(), share));
        let weighted = slopes.transpose() * &shares;
        let least = super::EXACT * weighted.amax();
        Some(Self { equalities, gains: shares * weighted.pseudo_inverse(least).ok()? })
    }

    pub(crate) fn apply(&self, problem: &Problem, point: &mut [f64]) {
        for _ in 0..MOST_STEPS {
            let misses =
                self.equalities.values(problem, point).into_iter().zip(&self.equalities.all);
            let changes = &self.gains
                * DVector::from_vec(misses.map(|(value, rule)| value - rule.max).collect());
            if point.iter().zip(&changes).all(|(value, change)| {
                change.is_nan() || change.abs() <= super::EXACT * value.abs()
            }) {
                return;
            }
            point.iter_mut().zip(&changes).for_each(|(value, change)| *value -= change);
        }
    }
}
