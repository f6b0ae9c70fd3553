//! The report of a single run.

use maud::{Markup, html};
use polymads_engine::{Limit, Output, Record, Variable};
use polymads_run::RunState;

use super::{Page, facts, reloading_document, run_findings, run_front, swatch, table};
use crate::history::{Evaluation, History};
use crate::number::{counted, grouped, shown, significant};

pub fn run_page(title: &str, history: &History, state: RunState, reloads: bool) -> Page {
    let violated = history.evaluations.iter().any(Evaluation::is_violated);
    let draw = |charts: [Option<crate::picture::Chart>; 2]| -> Vec<_> {
        charts.into_iter().flatten().map(|chart| (chart.title.clone(), chart.svg())).collect()
    };
    let progress =
        draw([Some(history.progress_chart()), violated.then(|| history.violation_chart())]);
    let diagnostics =
        draw([history.gains().next().map(|_| history.gain_chart()), Some(history.frame_chart())]);
    let (findings, front) = (history.findings, run_front::picture(history));
    let answer = findings.best();
    let free =
        history.problem.variables().iter().enumerate().filter(|(_, variable)| !variable.is_fixed());
    let body = html! {
        p { @if let RunState::Ended(_) = state { "The run has ended. " } (state) }
        (overview(history, answer.as_ref(), findings.standard_error(), front.as_ref().map(|it| it.0)))
        @if let Some((_, (_, svg))) = &front { h2 { "Trade-offs" } (svg) }
        @if let Some(answer) = &answer { h2 { @if front.is_some() { "Balanced point" } @else { "Best point" } } (best_point(history, answer)) }
        h2 { "History" }
        div.charts { @for (_, svg) in &progress { (svg) } }
        (run_findings::sensitivities(findings))
        (run_findings::optima(findings))
        (run_findings::failures(history))
        h2 { "Variables" }
        div.charts.small { @for (index, _) in free { (history.variable_chart(index).svg()) } }
        h2 { "Steps" }
        p {
            "The part of the strategy that proposed each point. An improvement beats every earlier point, by violation "
            "first. The gain is that of the objective since the first feasible point."
            @if front.is_some() { " Here and under History, the objective is the first goal." }
        }
        (steps(history))
        div.charts { @for (_, svg) in &diagnostics { (svg) } }
    };
    Page {
        html: reloading_document(title, reloads, body),
        pictures: [Vec::from_iter(front.map(|it| it.1)), progress, diagnostics].concat(),
    }
}

fn overview(
    history: &History,
    best: Option<&Record>,
    error: Option<f64>,
    front: Option<usize>,
) -> Markup {
    let or_none = |text: Option<String>| text.unwrap_or_else(|| "none".into());
    let objective =
        best.map(|best| best.outputs[history.problem.objective()]).map(|value| match error {
            Some(error) => format!("{} ± {}", significant(value, 5), significant(error, 2)),
            None => significant(value, 7),
        });
    html! {
        (facts(&[
            match front { Some(size) => ("Designs on the front", grouped(size as u64)), None => ("Best objective", or_none(objective)) },
            (if front.is_some() { "The one below is evaluation" } else { "Found at evaluation" }, or_none(best.map(|best| grouped(best.row as u64 + 1)))),
            ("Evaluations", grouped(history.findings.evaluations())),
            ("Failed evaluations", grouped(history.findings.failures())),
        ]))
        @match best {
            None => p.notice { "No evaluation has succeeded." },
            Some(best) if !best.feasible() => p.notice { "No point is feasible. The best one is the least infeasible." },
            Some(_) => {},
        }
        @if error.is_some() { p { "The outputs are noisy. Those of the answer are estimates of their means." } }
    }
}

fn steps(history: &History) -> Markup {
    let total: f64 = history.gains().map(|(_, gain)| gain).sum();
    let row = |style: usize, step: &str| {
        let own = || history.evaluations.iter().filter(|evaluation| evaluation.step == step);
        let counts = [
            own().count(),
            own().filter(|e| e.record.failed()).count(),
            own().filter(|e| e.improved).count(),
        ];
        let gain = history
            .gains()
            .filter(|(evaluation, _)| evaluation.step == step)
            .fold(0.0, |sum, (_, gain)| sum + gain);
        html! { tr {
            th { (swatch(style)) (step) }
            @for count in counts { td { (grouped(count as u64)) } }
            td { @if total.is_normal() { (format!("{:.1}%", 100.0 * gain / total)) } }
        } }
    };
    let rows =
        html! { @for (style, step) in history.steps.iter().enumerate() { (row(style, step)) } };
    table(&["step", "evaluations", "failed", "improvements", "share of the gain"], rows)
}

fn best_point(history: &History, best: &Record) -> Markup {
    let (problem, number) = (history.problem, |value| significant(value, 7));
    let variables = html! { @for ((variable, &value), &start) in problem.variables().iter().zip(best.x).zip(&problem.starts()[0]) {
        tr { th { (variable.name) } td { (shown(variable, value, 7)) } td { (shown(variable, start, 7)) } td { (bounds(variable)) } }
    } };
    let first = history.findings.records().find(|it| it.complete && it.x == problem.starts()[0]);
    let at_start =
        |index: usize| first.map(|it| it.outputs[index]).filter(|it| !it.is_nan()).map(number);
    let outputs = html! { @for (index, (output, &value)) in problem.outputs().iter().zip(best.outputs).enumerate() {
        @let margin = output.margin(value);
        tr {
            th { (output.name) } td { (number(value)) } td { (at_start(index).unwrap_or_default()) } td { (demand(output)) }
            td.bad[margin.is_some_and(|margin| margin < 0.0)] { @if let Some(margin) = margin { (significant(margin, 3)) } }
        }
    } };
    html! { div.beside {
        (table(&["variable", "value", "start", "bounds"], variables))
        (table(&["output", "value", "start", "demand", "margin"], outputs))
    } }
}

fn bounds(variable: &Variable) -> String {
    match &variable.choices {
        _ if variable.is_fixed() => "fixed".into(),
        Some(choices) => counted(choices.len() as u64, "choice"),
        None => range(variable.lower, variable.upper),
    }
}

fn demand(output: &Output) -> String {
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
