//! The history as steps from the best point, in units of each variable's scale.

use polymads_engine::{Findings, Output, Problem, Record, Variable};
use polymads_numerics::nalgebra::DMatrix;

/// Beyond these the regressions would take longer than anyone waits for a summary.
const MOST_VARIABLES: usize = 100;
const MOST_OUTPUTS: usize = 200;
/// Of a long history the regressions use only so many rows: the first, and those around the best.
const MOST_ROWS: usize = 5_000;
/// A variable's scale is this quantile of its steps.
const SCALE_QUANTILE: f64 = 0.95;

pub(crate) struct Steps<'a> {
    pub problem: &'a Problem,
    pub best: Record<'a>,
    /// Every row with the best point's labels, failures included.
    pub branch: Vec<Record<'a>>,
    /// The variables that are not fixed and have moved, with the scale of each or of its logarithm.
    pub free: Vec<usize>,
    pub scales: Vec<f64>,
    /// The variables that follow those, by the hard equalities.
    pub dependents: Vec<usize>,
    /// The outputs that are looked at. The objective is the first.
    pub outputs: Vec<usize>,
    /// A column for each row that worked, in the history's order.
    pub steps: DMatrix<f64>,
    pub changes: DMatrix<f64>,
    /// For each output its usual change over long steps, and the least that rounding shows.
    pub ranges: Vec<f64>,
    pub resolutions: Vec<f64>,
    /// Each output's standard error at the best point, or 0.
    pub errors: Vec<f64>,
    pub is_noisy: bool,
}

impl<'a> Steps<'a> {
    pub(crate) fn new(findings: &'a Findings) -> Option<Self> {
        // A reliable design is held back by its deviations, and not by its nominal limits.
        (!findings.problem().demands_reliability()).then_some(())?;
        // With several goals there is no one objective for a limit to hold back.
        let (problem, best) = (
            findings.problem(),
            findings.best().filter(|_| !findings.problem().has_several_goals())?,
        );
        let is_wanted = |&k: &usize| {
            let Output { limit, fit, .. } = problem.outputs()[k];
            let is_constant = problem.outputs()[k].is_kept();
            k != problem.objective() && !is_constant && (limit.is_some() || fit.is_none())
        };
        let others = (0..problem.outputs().len()).filter(is_wanted);
        let mut outputs: Vec<usize> = [problem.objective()].into_iter().chain(others).collect();
        let variables = problem.variables();
        let free = variables.iter().filter(|it| !it.is_fixed()).count();
        outputs.retain(|&k| best.outputs[k].is_finite());
        if free > MOST_VARIABLES || outputs.len() > MOST_OUTPUTS {
            return None;
        }
        let is_used = |it: &Record| {
            (it.row < MOST_ROWS / 2 || it.row.abs_diff(best.row) < MOST_ROWS / 4)
                && it.complete
                && !it.failed()
                && outputs.iter().all(|&k| it.outputs[k].abs() < 1e100)
        };
        let branch: Vec<Record> =
            findings.records().filter(|it| problem.is_same_branch(it.x, best.x)).collect();
        let rows: Vec<Record> = branch.iter().copied().filter(is_used).collect();
        let step = |row: &Record, v: usize| offset(&variables[v], row.x[v], best.x[v]);
        let scale =
            |v: usize| Some((v, quantile(rows.iter().map(|row| step(row, v)), SCALE_QUANTILE)?));
        let dependents =
            Vec::from_iter(problem.dependents_at(best.x)?.iter().map(|it| it.variable));
        let independent = (0..variables.len()).filter(|it| !dependents.contains(it));
        let (free, scales): (Vec<usize>, Vec<f64>) = independent.filter_map(scale).unzip();
        let change =
            |k: usize, row: usize| rows[row].outputs[outputs[k]] - best.outputs[outputs[k]];
        let changes = DMatrix::from_fn(outputs.len(), rows.len(), change);
        let of_changes = |share| {
            changes
                .row_iter()
                .map(|it| quantile(it.iter().copied(), share).unwrap_or(0.0))
                .collect()
        };
        let error =
            |&k: &usize| findings.estimate().map_or(0.0, |it| it.standard_errors[k].max(0.0));
        (!free.is_empty()).then(|| Self {
            steps: DMatrix::from_fn(free.len(), rows.len(), |i, row| {
                step(&rows[row], free[i]) / scales[i]
            }),
            ranges: of_changes(0.9),
            resolutions: of_changes(0.0),
            errors: outputs.iter().map(error).collect(),
            is_noisy: findings.estimate().is_some(),
            changes: changes.clone(),
            problem,
            best,
            branch,
            free,
            scales,
            dependents,
            outputs: outputs.clone(),
        })
    }

    pub(crate) fn output(&self, k: usize) -> &'a Output {
        &self.problem.outputs()[self.outputs[k]]
    }

    pub(crate) fn value(&self, k: usize) -> f64 {
        self.best.outputs[self.outputs[k]]
    }

    pub(crate) fn variable(&self, i: usize) -> &'a Variable {
        &self.problem.variables()[self.free[i]]
    }

    /// What turns the objective into a minimization.
    pub(crate) fn sign(&self) -> f64 {
        self.output(0).goal.map_or(1.0, |goal| goal.sign())
    }

    /// The step for each unit of a variable.
    pub(crate) fn per_unit(&self, i: usize) -> f64 {
        let stretch = if self.variable(i).log_scale { self.best.x[self.free[i]] } else { 1.0 };
        (self.scales[i] * stretch).recip()
    }

    /// A row's step along a variable.
    pub(crate) fn step(&self, row: &Record, i: usize) -> f64 {
        offset(self.variable(i), row.x[self.free[i]], self.best.x[self.free[i]]) / self.scales[i]
    }

    /// The step that takes a variable to `value`.
    pub(crate) fn step_to(&self, i: usize, value: f64) -> f64 {
        let here = self.best.x[self.free[i]];
        (if self.variable(i).log_scale { (value.max(0.0) / here).ln() } else { value - here })
            / self.scales[i]
    }

    /// How far a `step` moves a variable.
    pub(crate) fn distance(&self, i: usize, step: f64) -> f64 {
        let change = step * self.scales[i];
        (if self.variable(i).log_scale {
            self.best.x[self.free[i]] * change.exp_m1()
        } else {
            change
        })
        .abs()
    }
}

/// How far a `value`, or its logarithm, is from the `best`.
fn offset(variable: &Variable, value: f64, best: f64) -> f64 {
    let difference = variable.difference(value, best);
    if variable.log_scale { (difference / best).ln_1p() } else { difference }
}

/// Among the sizes of those values that are not zero.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut sizes: Vec<f64> = values.map(f64::abs).filter(|size| size.is_normal()).collect();
    let place = ((share * sizes.len() as f64) as usize).min(sizes.len().checked_sub(1)?);
    Some(*sizes.select_nth_unstable_by(place, f64::total_cmp).1)
}
