//! What a strategy is shown, copied into dictionaries, so that nothing in Python views the engine's
//! memory. The keys are the fields of the classes in `polymads/strategies.py`, and a
//! tuple has its class's fields in their order.

use polymads_sdk::{
    Centres, Claims, ConstraintKind, Context, DescentSummary, History, Iteration, Locality,
    Objectives, Poll, Predictions, Setup, Shortlist, Sizes, State, Survey, TrainingSet, notes,
};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

use crate::convert::{buffer, dictionary};

type View<'py> = PyResult<Bound<'py, PyDict>>;

pub fn setup<'py>(py: Python<'py>, setup: &Setup) -> View<'py> {
    let space = setup.space;
    let kinds = space.constraints.iter().map(|constraint| match constraint.kind {
        ConstraintKind::Relaxable => "relaxable",
        ConstraintKind::Hard => "hard",
        ConstraintKind::Equality => "equality",
    });
    let tolerances: Vec<_> =
        space.constraints.iter().map(|constraint| constraint.tolerance).collect();
    Ok(dictionary!(py,
        "lower" => buffer(py, &space.lower)?,
        "upper" => buffer(py, &space.upper)?,
        "start" => buffer(py, &space.start)?,
        "granularity" => buffer(py, &space.granularity)?,
        "initial_step" => buffer(py, &space.initial_step)?,
        "initial_frame" => buffer(py, &space.initial_frame(|variable| space.natural_step(variable)))?,
        "constraint_kinds" => kinds.collect::<Vec<_>>(),
        "tolerances" => buffer(py, &tolerances)?,
        "seed" => setup.seed,
        "workers" => setup.workers,
        "restart" => setup.restart,
        "least_ratio" => setup.least_ratio,
    ))
}

pub fn sizes<'py>(py: Python<'py>, sizes: &Sizes) -> View<'py> {
    Ok(dictionary!(py,
        "frame" => buffer(py, sizes.frame())?,
        "mesh" => buffer(py, sizes.mesh())?,
        "index" => sizes.index,
        "decrease" => sizes.decrease,
    ))
}

pub fn poll<'py>(py: Python<'py>, poll: &Poll) -> View<'py> {
    Ok(dictionary!(py,
        "sizes" => sizes(py, poll.sizes)?,
        "ratio" => poll.ratio,
        "last_success" => buffer(py, &poll.last_success)?,
        "finest_index" => poll.finest_index,
    ))
}

pub fn iteration<'py>(py: Python<'py>, last: &Iteration) -> View<'py> {
    Ok(dictionary!(py,
        "outcome" => last.outcome as u32,
        "step" => buffer(py, &last.step)?,
        "polled" => last.polled,
    ))
}

/// The history's rows from `first_new` on.
pub fn rows<'py>(py: Python<'py>, history: &History, first_new: usize) -> View<'py> {
    let new = |column: &[f64], width: usize| buffer(py, &column[first_new * width..]);
    Ok(dictionary!(py,
        "points" => new(&history.points, history.dimension)?,
        "objectives" => new(&history.objectives, 1)?,
        "constraints" => new(&history.constraint_values, history.constraint_count)?,
        "violations" => new(&history.violations, 1)?,
        "first" => history.first,
    ))
}

pub fn state<'py>(py: Python<'py>, state: &Context<State>) -> View<'py> {
    let published = PyDict::new(py);
    for note in state.notes {
        published.set_item(note.topic.as_str(), buffer(py, &note.values)?)?;
    }
    Ok(dictionary!(py,
        "sizes" => sizes(py, state.sizes)?,
        "unit" => buffer(py, &state.unit)?,
        "centre" => state.centre,
        "secondary" => state.secondary.get(),
        "last_success" => buffer(py, &state.last_success)?,
        "iteration" => state.iteration,
        "previous" => state.previous as u32,
        "outcome" => state.outcome as u32,
        "round" => state.round,
        "answers" => state.answers.iter().map(|row| row.get()).collect::<Vec<_>>(),
        "idle_workers" => state.idle_workers,
        "shape" => notes::shape(state).map(|axes| buffer(py, axes)).transpose()?,
        "at_minimum" => notes::at_minimum(state),
        "notes" => published,
        "pending" => pending(py, state)?,
        "arrivals" => arrivals(state),
    ))
}

pub fn claims<'py>(py: Python<'py>, claims: &Claims) -> View<'py> {
    let steps =
        claims.steps.iter().map(|s| (s.ready, s.begun, s.finished, s.in_batch, s.confidence));
    let credits = claims.credits.iter().map(|c| (c.step, c.row, c.improved, c.previous_best.get()));
    Ok(dictionary!(py,
        "steps" => steps.collect::<Vec<_>>(),
        "credits" => credits.collect::<Vec<_>>(),
        "succeeded" => claims.succeeded,
        "may_update" => claims.may_update,
    ))
}

pub fn survey<'py>(py: Python<'py>, survey: &Context<Survey>) -> View<'py> {
    let descent = |d: &DescentSummary| {
        (d.number, d.centre.get(), d.first_row, d.points, d.frame, d.converged)
    };
    Ok(dictionary!(py,
        "occasion" => survey.occasion as u32,
        "best" => survey.best.get(),
        "descents" => survey.descents.iter().map(descent).collect::<Vec<_>>(),
        "current" => descent(&survey.current),
        "sizes" => sizes(py, survey.sizes)?,
        "unit" => buffer(py, &survey.unit)?,
        "least_frame" => buffer(py, &survey.least_frame)?,
        "least_frame_is_given" => survey.least_frame_is_given,
        "has_budget" => survey.has_budget,
        "may_restart" => survey.may_restart,
        "repeats" => survey.repeats,
        "idle_workers" => survey.idle_workers,
        "pending" => pending(py, survey)?,
        "arrivals" => arrivals(survey),
    ))
}

pub fn locality<'py>(py: Python<'py>, locality: &Context<Locality>, active: &[bool]) -> View<'py> {
    let choices = PyDict::new(py);
    for choice in locality.choices().filter(|choice| active[choice.variable]) {
        let rows: Vec<_> = (0..choice.count).map(|label| choice.properties(label)).collect();
        choices.set_item(choice.variable, rows)?;
    }
    Ok(dictionary!(py, "row" => locality.row, "choices" => choices))
}

pub fn shortlist<'py>(py: Python<'py>, shortlist: &Context<Shortlist>) -> View<'py> {
    let objectives = shortlist.objectives().unwrap_or(Objectives::single(&shortlist.history));
    Ok(dictionary!(py,
        "front" => shortlist.front.as_slice(),
        "objectives" => shortlist.front.iter().map(|&row| objectives.of(row)).collect::<Vec<_>>(),
        "eligible" => shortlist.eligible.as_slice(),
    ))
}

pub fn training_set<'py>(py: Python<'py>, data: &TrainingSet) -> View<'py> {
    Ok(dictionary!(py,
        "inputs" => buffer(py, &data.inputs)?,
        "values" => buffer(py, &data.values)?,
        "errors" => buffer(py, &data.errors)?,
        "pending" => buffer(py, &data.pending)?,
        "labels" => data.labels,
        "known" => data.known,
        "features" => data.features,
        "outputs" => data.outputs,
    ))
}

pub fn predictions<'py>(py: Python<'py>, predictions: &Predictions) -> View<'py> {
    Ok(dictionary!(py,
        "means" => buffer(py, &predictions.means)?,
        "deviations" => buffer(py, &predictions.deviations)?,
        "log_feasibility" => buffer(py, &predictions.log_feasibility)?,
        "front" => buffer(py, &predictions.front)?,
        "ideal" => buffer(py, &predictions.ideal)?,
        "extent" => buffer(py, &predictions.extent)?,
    ))
}

fn pending<'py, T>(py: Python<'py>, context: &Context<T>) -> PyResult<Bound<'py, PyByteArray>> {
    buffer(py, &context.pending().flat_map(|out| out.point).copied().collect::<Vec<_>>())
}

fn arrivals<T>(context: &Context<T>) -> Vec<(u64, Option<usize>)> {
    context.arrivals().map(|arrival| (arrival.number, arrival.row)).collect()
}

pub fn centres(centres: &Centres) -> (Option<usize>, Option<usize>) {
    (centres.primary.get(), centres.secondary.get())
}
