//! The best point's variables and outputs, beside those of the start.

use maud::{Markup, html};
use polymads_engine::{ByCase, Limit, Output, Record, Variable};

use crate::history::History;
use crate::number::{counted, down_to, shown, significant, with_error};
use crate::page::table;

/// A value is shown to the first share of its size, and to the second of its change if that is less. A
/// variable is shown to between the two, of its size or its change.
const FINEST: f64 = 1e-4;
const COARSEST: f64 = 1e-2;
/// A margin below this share of its output is none.
const BINDING: f64 = 1e-6;
/// The digits of a number that the user has given, or that lies on a grid.
pub(super) const GIVEN: usize = 10;

/// A fit has shown its parameters, and often has no other output than the misfit.
pub(super) fn section(history: &History, best: &Record, by_case: Option<&ByCase>) -> Markup {
    let problem = history.problem;
    html! { @if !problem.has_fits() || problem.outputs().iter().filter(|it| has_row(it)).count() > 1 {
        h2 { @if problem.has_several_goals() { "Balanced point" } @else { "Best point" } }
        div.beside { @if !problem.has_fits() { (variables(history, best)) } (outputs(history, best, by_case)) }
    } }
}

/// The points of a fit have their charts instead.
fn has_row(output: &Output) -> bool {
    output.fit.is_none() || output.limit.is_some()
}

/// `text`, with all the digits for a pointer and for programs.
pub(super) fn exactly(value: f64, text: &str) -> Markup {
    let digits = format!("{value:?}");
    html! { @if value.is_finite() { data value=(digits) title=(digits) { (text) } } }
}

/// The least of a value's size and its `change`, if there is any.
fn scale(value: f64, change: f64) -> f64 {
    if change > 0.0 { change.min(value.abs()) } else { value.abs() }
}

/// An output at the best point, with its standard error under noise.
pub(super) fn output_value(history: &History, best: &Record, index: usize) -> Markup {
    let (value, estimate) = (best.outputs[index], history.findings.estimate());
    let text = match estimate.map(|it| it.standard_errors[index]).filter(|error| error.is_normal())
    {
        Some(error) => with_error(value, error),
        None => {
            let change = history.start.map_or(0.0, |start| (value - start.outputs[index]).abs());
            down_to(value, scale(FINEST * value, COARSEST * change))
        }
    };
    exactly(value, &text)
}

/// A variable at the best point, as far as its `frame` locates it.
pub(super) fn variable_value(history: &History, best: &Record, index: usize, frame: f64) -> Markup {
    let (variable, value) = (&history.problem.variables()[index], best.x[index]);
    if let Some(label) = variable.label(value) {
        return html! { (label) };
    } else if variable.granularity > 0.0 || variable.values.is_some() || variable.is_fixed() {
        return exactly(value, &significant(value, GIVEN));
    }
    let changes = history.evaluations.iter().map(|it| (it.record.x[index] - value).abs());
    let scale = scale(value, changes.fold(0.0, f64::max));
    let frame = if variable.log_scale { frame * value } else { frame };
    exactly(value, &down_to(value, frame.max(FINEST * scale).min(COARSEST * scale)))
}

fn variables(history: &History, best: &Record) -> Markup {
    let (problem, frame) = (history.problem, history.findings.final_frame());
    // The rules may have moved it.
    let start = history.start.map_or(&problem.starts()[0][..], |it| it.x);
    let shown_count = problem.variables().len() - problem.fidelity_width();
    table(
        &["variable", "value", "start", "bounds"],
        html! {
            @for (index, variable) in problem.variables()[..shown_count].iter().enumerate() { tr {
                th { (history.variable_title(index)) } td { (variable_value(history, best, index, frame[index])) }
                td { (shown(variable, start[index], 7)) } td { (bounds(variable)) }
            } }
        },
    )
}

fn outputs(history: &History, best: &Record, by_case: Option<&ByCase>) -> Markup {
    let (problem, start) = (history.problem, history.start);
    let at_start = |index: usize| start.map(|it| it.outputs[index]).filter(|it| !it.is_nan());
    let outputs = problem.outputs().iter().enumerate();
    let head = ["output", "value", "start", "demand", "margin", "set by"];
    table(
        &head[..head.len() - usize::from(by_case.is_none())],
        html! {
            @for (index, output) in outputs.filter(|(_, it)| has_row(it)) {
                @let margin = output.margin(best.outputs[index]);
                tr {
                    th { (history.output_title(index)) } td { (output_value(history, best, index)) }
                    td { @if let Some(value) = at_start(index) { (significant(value, 5)) } } td { (demand(output)) }
                    td.bad[margin.is_some_and(|margin| margin < 0.0)] { @if let Some(margin) = margin {
                    @if (0.0..BINDING * best.outputs[index].abs()).contains(&margin) { "binds" } @else { (significant(margin, 2)) }
                } }
                    @if let Some(by_case) = by_case { td { @if let Some(case) = by_case.deciding[index] { (problem.extras().cases[case].name) } } }
                }
            }
        },
    )
}

pub(super) fn bounds(variable: &Variable) -> String {
    match &variable.choices {
        _ if variable.is_fixed() => "fixed".into(),
        Some(choices) => counted(choices.len() as u64, "choice"),
        None => range(variable.lower, variable.upper),
    }
}

pub(super) fn demand(output: &Output) -> String {
    let goal =
        output.goal.map(|goal| if goal.sign() > 0.0 { "minimize" } else { "maximize" }.to_owned());
    let limit = output.limit.map(|limit| match limit {
        Limit::Range { min, max, .. } => range(min, max),
        Limit::Keeps { value, .. } => format!("= {}", significant(value, 7)),
        Limit::Equals { value, tolerance } => {
            format!("{} ± {}", significant(value, 7), significant(tolerance, 7))
        }
    });
    goal.into_iter().chain(limit).collect::<Vec<_>>().join(", ")
}

fn range(low: f64, high: f64) -> String {
    match [low, high].map(|end| end.is_finite().then(|| significant(end, 7))) {
        [Some(low), Some(high)] => format!("{low} to {high}"),
        [Some(low), None] => format!("≥ {low}"),
        [None, Some(high)] => format!("≤ {high}"),
        [None, None] => String::new(),
    }
}
