//! A process for each output that matters, over the rows that matter.

use std::collections::HashMap;

use polymads_sdk::{ConstraintKind, Context, Objectives, Survey};

use super::Layout;
use super::kernel::{Kernel, Sites};
use super::process::Process;
use crate::race::has_worked;

/// A fit has at most so many rows, since its cost is their cube. It chooses among the latest so many.
const MOST_SITES: usize = 110;
const RECENT_ROWS: usize = 1200;
/// Of two rows, one is left out if they are closer than this share of their distance to the centre.
const CROWDING: f64 = 0.05;
/// Models are fitted again when their rows have grown by this share.
const GROWTH: f64 = 0.12;
/// The steps that improve a new kernel, and one from an earlier fit.
const FIRST_STEPS: usize = 12;
const LATER_STEPS: usize = 4;
/// At most so many constraints get a model: those that are violated most often.
const MOST_CONSTRAINTS: usize = 12;
/// One gets none if its nearest value is this share of its range away from the limit.
const SLACK: f64 = 0.3;
/// The logistic function of this multiple stands for the normal distribution. Its tails are heavier,
/// as those of a model's errors are.
const LOGISTIC: f64 = 1.7;
const MOST_PENDING: usize = 64;

/// What a process models.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Output {
    Objective(usize),
    Constraint(usize),
    /// 1 where the evaluation failed, and -1 where it worked.
    Failure,
}

/// Which rows a fit is to have.
pub(crate) struct Focus<'a> {
    /// A row that has worked.
    pub centre: usize,
    /// Rows that come first.
    pub landmarks: &'a [usize],
    /// Whether the others are the nearest to the centre. If not, they are the latest.
    pub is_local: bool,
    /// Rows closer than this share of the box count as one.
    pub resolution: f64,
}

#[derive(Default)]
pub(crate) struct Models {
    objectives: Vec<Process>,
    /// Each with whether it is an equality.
    constraints: Vec<(Output, Process, bool)>,
    /// The kernels of earlier fits.
    kernels: HashMap<Output, Kernel>,
    /// Features are measured from the first of these, in units of the second.
    origin: Vec<f64>,
    unit: f64,
    /// The rows of the fit.
    pub rows: Vec<usize>,
    /// The length of the history at the fit, and at the last update.
    fitted_at: usize,
    seen: usize,
}

impl Models {
    /// Whether so many rows have come that a new fit is due.
    pub(crate) fn are_stale(&self, survey: &Survey) -> bool {
        (survey.history.len() - self.fitted_at) as f64 > GROWTH * self.rows.len() as f64
    }

    pub(crate) fn fit(&mut self, survey: &Context<Survey>, layout: &Layout, focus: &Focus) {
        let history = &survey.history;
        self.rows = choose_rows(survey, layout, focus);
        (self.fitted_at, self.seen) = (history.len(), history.len());
        self.centre_features(survey, layout);

        let numbers = self.origin.len();
        let features: Vec<_> =
            self.rows.iter().map(|&row| self.features(layout, history.point(row))).collect();
        let goals = objectives(survey).count();
        let outputs = (0..goals).map(Output::Objective).chain(self.pressing(survey, focus.centre));
        let outputs: Vec<Output> = outputs.collect();
        (self.objectives, self.constraints) = Default::default();
        for output in outputs {
            let (mut sites, mut values) = (Sites { numbers, ..Sites::default() }, Vec::new());
            for (&row, features) in self.rows.iter().zip(&features) {
                if let Some(value) = output.at(survey, row, focus.centre) {
                    sites.push(features);
                    values.push(value);
                }
            }
            let known = self.kernels.remove(&output);
            let steps = if known.is_some() { LATER_STEPS } else { FIRST_STEPS };
            let kernel = known.unwrap_or_else(|| Kernel::new(numbers, layout.choices.len()));
            let process = Process::fit(
                kernel,
                sites,
                &values,
                !matches!(output, Output::Objective(_)),
                steps,
            );
            self.kernels.insert(output, process.kernel.clone());
            match output {
                Output::Objective(_) => self.objectives.push(process),
                Output::Constraint(it) => {
                    let is_equality = survey.space.constraints[it].kind == ConstraintKind::Equality;
                    self.constraints.push((output, process, is_equality));
                }
                Output::Failure => self.constraints.push((output, process, false)),
            }
        }
    }

    /// Takes in the rows since the last call, and the points that are pending now.
    pub(crate) fn update(&mut self, survey: &Context<Survey>, layout: &Layout) {
        let (history, centre) = (&survey.history, self.rows[0]);
        let rows = std::mem::replace(&mut self.seen, history.len())..history.len();
        let new: Vec<_> =
            rows.map(|row| (row, self.features(layout, history.point(row)))).collect();
        let pending = survey.pending().skip(survey.pending().len().saturating_sub(MOST_PENDING));
        let pending: Vec<_> = pending.map(|out| self.features(layout, out.point)).collect();
        let objectives = (0..).map(Output::Objective).zip(&mut self.objectives);
        for (output, process) in
            objectives.chain(self.constraints.iter_mut().map(|it| (it.0, &mut it.1)))
        {
            process.forget_pending();
            for (row, features) in &new {
                if let Some(value) = output.at(survey, *row, centre) {
                    process.push(features, Some(value));
                }
            }
            pending.iter().for_each(|features| process.push(features, None));
        }
    }

    /// What the other methods take for a point.
    pub(crate) fn features(&self, layout: &Layout, point: &[f64]) -> Vec<f64> {
        let mut features = layout.features(point);
        features
            .iter_mut()
            .zip(&self.origin)
            .for_each(|(value, origin)| *value = (*value - origin) / self.unit);
        features
    }

    /// The mean and the deviation of an objective, on the scale that [`warp`](Self::warp) gives.
    pub(crate) fn forecast(&self, goal: usize, features: &[f64]) -> (f64, f64) {
        self.objectives[goal].forecast(features)
    }

    pub(crate) fn warp(&self, goal: usize, objective: f64) -> f64 {
        self.objectives[goal].warp.apply(objective)
    }

    /// Each objective, so many standard deviations below its mean.
    pub(crate) fn hope(&self, features: &[f64], deviations: f64) -> Vec<f64> {
        let hope = |process: &Process| {
            let (mean, deviation) = if deviations == 0.0 {
                (process.mean(features), 0.0)
            } else {
                process.forecast(features)
            };
            process.warp.undo(mean - deviations * deviation)
        };
        self.objectives.iter().map(hope).collect()
    }

    /// Adds to a `score` the logarithm of the chance that the point is feasible and works. It gives
    /// up once the sum is below `bar`.
    pub(crate) fn discount(&self, features: &[f64], mut score: f64, bar: f64) -> f64 {
        for (_, process, is_equality) in &self.constraints {
            if score < bar {
                break;
            }
            let (mean, deviation) = process.forecast(features);
            let excess = if *is_equality { mean.abs() - deviation } else { mean };
            score -= softplus(LOGISTIC * excess / deviation);
        }
        score
    }

    /// The constraints that get a model.
    fn pressing(&self, survey: &Context<Survey>, centre: usize) -> Vec<Output> {
        let all =
            (0..survey.space.constraints.len()).map(Output::Constraint).chain([Output::Failure]);
        let rate = |output: Output| {
            let values = || self.rows.iter().filter_map(move |&row| output.at(survey, row, centre));
            let (least, most) =
                values().fold((f64::MAX, f64::MIN), |(a, b), it| (a.min(it), b.max(it)));
            let is_equality = matches!(output, Output::Constraint(it) if survey.space.constraints[it].kind == ConstraintKind::Equality);
            let violations = values().filter(|&value| value > 0.0 || is_equality).count();
            (most > least && (is_equality || most > -SLACK * (most - least)))
                .then_some((violations, output))
        };
        let mut rated: Vec<_> = all.filter_map(rate).collect();
        rated.sort_by_key(|&(violations, _)| std::cmp::Reverse(violations));
        rated.into_iter().take(MOST_CONSTRAINTS).map(|(_, output)| output).collect()
    }

    /// Measures the features such that the rows reach from about -1 to 1.
    fn centre_features(&mut self, survey: &Survey, layout: &Layout) {
        let all: Vec<_> =
            self.rows.iter().map(|&row| layout.features(survey.history.point(row))).collect();
        let (count, numbers) = (all.len() as f64, all[0].len() - layout.choices.len());
        self.origin = (0..numbers)
            .map(|it| all.iter().map(|features| features[it]).sum::<f64>() / count)
            .collect();
        let squares =
            all.iter().map(|it| polymads_numerics::squared_distance(&it[..numbers], &self.origin));
        let unit = (3.0 * squares.sum::<f64>() / (count * numbers as f64)).sqrt();
        self.unit = if unit.is_normal() { unit } else { 0.5 };
    }
}

impl Output {
    /// Its value at a row, unless that has none. `good` is a row that has worked.
    fn at(self, survey: &Context<Survey>, row: usize, good: usize) -> Option<f64> {
        let history = &survey.history;
        let has_worked = has_worked(history, row, good);
        match self {
            Self::Failure => Some(if has_worked { -1.0 } else { 1.0 }),
            _ if !has_worked => None,
            Self::Objective(goal) => Some(objectives(survey).of(row)[goal].clamp(-1e150, 1e150)),
            Self::Constraint(it) => {
                let constraint = survey.space.constraints[it];
                let is_equality = constraint.kind == ConstraintKind::Equality;
                Some(
                    history.constraints(row)[it]
                        - if is_equality { 0.0 } else { constraint.tolerance },
                )
            }
        }
    }
}

fn objectives<'a>(survey: &Context<'a, Survey<'a>>) -> Objectives<'a> {
    survey.objectives().unwrap_or(Objectives::single(&survey.history))
}

/// The centre, and then the others in the order of the focus, without those that crowd each other.
fn choose_rows(survey: &Survey, layout: &Layout, focus: &Focus) -> Vec<usize> {
    let (history, centre) = (&survey.history, survey.history.point(focus.centre));
    let distance = |row: usize| layout.distance(history.point(row), centre);
    let recent = (history.len().saturating_sub(RECENT_ROWS)..history.len()).rev();
    let mut others: Vec<_> =
        focus.landmarks.iter().copied().chain(recent).map(|row| (distance(row), row)).collect();
    if focus.is_local {
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let mut rows = vec![focus.centre];
    for (distance, row) in others {
        let (point, room) = (history.point(row), focus.resolution.max(CROWDING * distance));
        let crowds = |&other: &usize| {
            let (is_same, other) = (other == row, history.point(other));
            is_same
                || (focus.resolution > 0.0
                    && layout.share_choices(point, other)
                    && layout.distance(point, other) < room)
        };
        if rows.len() == MOST_SITES {
            break;
        } else if !rows.iter().rev().any(crowds) {
            rows.push(row);
        }
    }
    rows
}

/// The logarithm of the improvement on `best` that a forecast lets one expect.
pub(crate) fn log_improvement((mean, deviation): (f64, f64), best: f64) -> f64 {
    let lead = LOGISTIC * (best - mean) / deviation;
    deviation.ln() + if lead < -30.0 { lead } else { softplus(lead).ln() }
}

/// ln(1 + eˣ).
fn softplus(value: f64) -> f64 {
    value.max(0.0) + (-value.abs()).exp().ln_1p()
}
