//! One instance of the strategy's model, and the rows that it has been given.

use polymads_numerics::median;
use polymads_sdk::{Context, Objectives, Result, Survey, TrainingSet, Warp};

use crate::rank::has_worked;

/// Larger values count as this, so that their squares are finite.
const LARGEST: f64 = 1e150;

/// What an instance predicts.
#[derive(Clone, PartialEq)]
pub(super) enum Target {
    /// 1 where the evaluation failed, and 0 where it worked.
    Failure,
    /// A goal, or after those a constraint.
    Result(usize),
    Raw(Vec<usize>),
}

pub(super) struct Instance {
    pub target: Target,
    /// What stands for zero in a constraint that is clipped there, and so holds with room to spare.
    zero: f64,
    inputs: Vec<f64>,
    values: Vec<f64>,
    errors: Vec<f64>,
    fitted_rows: usize,
    pub scales: Vec<Scale>,
}

/// The scale of an output's predictions.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub warp: Warp,
    /// The least value that it was fitted to.
    least: f64,
}

impl Scale {
    pub(super) const OWN: Self = Self { warp: Warp::NONE, least: 0.0 };

    /// It goes on straight below the least value, where an exponential would promise without limit.
    pub(super) fn undo(self, warped: f64) -> f64 {
        let depth = self.warp.apply(self.least) - warped;
        bounded(if depth > 0.0 && self.warp != Warp::NONE {
            self.least - depth / self.warp.slope(self.least)
        } else {
            self.warp.undo(warped)
        })
    }
}

impl Instance {
    /// For a fit to these `rows`, of which the first has worked.
    pub(super) fn new(survey: &Context<Survey>, target: Target, rows: &[usize]) -> Self {
        let mut zero = 0.0;
        if matches!(target, Target::Result(result) if result >= objectives(survey).count()) {
            let mut values = target.column(survey, rows);
            if values.iter().all(|&value| value >= 0.0)
                && values.iter().filter(|&&it| it == 0.0).count() > 1
            {
                values.retain(|&value| value > 0.0);
                zero = -median(&mut values).unwrap_or(0.0);
            }
        }
        let (inputs, values, errors, scales) = Default::default();
        Self { target, zero, inputs, values, errors, fitted_rows: 0, scales }
    }

    /// Adds a row, unless it lacks a value. The row `good` has worked.
    pub(super) fn add(
        &mut self,
        survey: &Context<Survey>,
        row: usize,
        good: usize,
        features: &[f64],
    ) {
        if let Some(values) = self.target.at(survey, row, good) {
            self.inputs.extend(features);
            self.errors.extend(self.target.errors(survey, row));
            self.values.extend(values.iter().map(|&it| if it == 0.0 { self.zero } else { it }));
        }
    }

    pub(super) fn fit(
        &mut self,
        survey: &Context<Survey>,
        (features, labels): (usize, usize),
        pending: &[f64],
    ) -> Result<()> {
        let rows = self.inputs.len() / features;
        let data = TrainingSet {
            features,
            labels,
            outputs: self.values.len() / rows,
            known: std::mem::replace(&mut self.fitted_rows, rows),
            inputs: (&self.inputs).into(),
            values: (&self.values).into(),
            errors: (&self.errors).into(),
            pending: pending.into(),
        };
        let scale =
            |(output, warp)| Scale { warp, least: data.column(output).fold(f64::MAX, f64::min) };
        self.scales =
            survey.fit(self.target.instance(), &data)?.into_iter().enumerate().map(scale).collect();
        Ok(())
    }

    /// The means and the deviations, on the outputs' scales.
    pub(super) fn predict(
        &self,
        survey: &Context<Survey>,
        inputs: &[f64],
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        survey.predict(self.target.instance(), inputs)
    }
}

impl Target {
    /// The standard deviation of the error of each of its values in a row.
    fn errors(&self, survey: &Context<Survey>, row: usize) -> Vec<f64> {
        match self {
            Self::Failure => vec![0.0],
            Self::Result(result) => vec![survey.errors(row).of(*result)],
            Self::Raw(columns) => {
                let errors = survey.raw_errors(row);
                columns.iter().map(|&column| errors.of(column)).collect()
            }
        }
    }

    /// The same in every fit, so that the model can go on from what it has learnt.
    fn instance(&self) -> usize {
        match self {
            Self::Result(result) => 2 * result,
            Self::Failure => 1,
            Self::Raw(columns) if columns.len() == 1 => 5 + 2 * columns[0],
            Self::Raw(_) => 3,
        }
    }

    /// Its values at a row, unless that lacks one. The row `good` has worked.
    pub(super) fn at(&self, survey: &Context<Survey>, row: usize, good: usize) -> Option<Vec<f64>> {
        let (has_worked, goals) = (has_worked(&survey.history, row, good), objectives(survey));
        let values = match *self {
            Self::Failure => vec![f64::from(!has_worked)],
            _ if !has_worked => return None,
            Self::Result(goal) if goal < goals.count() => vec![goals.of(row)[goal]],
            Self::Result(result) => vec![survey.history.constraints(row)[result - goals.count()]],
            Self::Raw(ref columns) => {
                let raw = survey.raw_outputs(row);
                columns.iter().map(|&column| raw[column]).collect()
            }
        };
        values.into_iter().map(|it| (!it.is_nan()).then(|| it.clamp(-LARGEST, LARGEST))).collect()
    }

    /// Its values at those of the `rows` that have them. The first has worked.
    pub(super) fn column(&self, survey: &Context<Survey>, rows: &[usize]) -> Vec<f64> {
        rows.iter().filter_map(|&row| self.at(survey, row, rows[0])).flatten().collect()
    }
}

pub(super) fn objectives<'a>(survey: &Context<'a, Survey<'a>>) -> Objectives<'a> {
    survey.objectives().unwrap_or(Objectives::single(&survey.history))
}

/// A `deviation` that is at least the rounding of its `value`, and that anything may be divided by.
pub(super) fn positive(deviation: f64, value: f64) -> f64 {
    deviation.max(f64::EPSILON * value.abs()).clamp(1.0 / LARGEST, LARGEST)
}

/// A value within the range that the models work in.
pub(super) fn bounded(value: f64) -> f64 {
    value.clamp(-LARGEST, LARGEST)
}
