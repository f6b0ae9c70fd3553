//! The report of a single run.

use maud::{Markup, html};
use polymads_engine::{Engine, Limit, Output, Variable};

use super::{Page, facts, reloading_document, run_findings, run_front, swatch, table};
use crate::history::History;
use crate::number::{counted, grouped, shown, significant};

/// How a run stands, beyond its journal.
#[derive(Default)]
pub struct Standing<'a> {
    /// An engine that has recalled the run.
    pub engine: Option<&'a Engine>,
    /// Whether a program is working on it.
    pub is_running: bool,
    /// Whether the page will be drawn again, and so should reload itself.
    pub reloads: bool,
}

/// The best design. Under noise it is the last estimate's, and with several goals the balanced one.
struct Answer<'a> {
    number: u64,
    x: &'a [f64],
    outputs: &'a [f64],
    is_feasible: bool,
}

impl<'a> Answer<'a> {
    fn of(history: &'a History, engine: Option<&'a Engine>) -> Option<Self> {
        match engine
            .filter(|it| it.estimate().is_some() || it.problem().has_several_goals())
            .and_then(Engine::best)
        {
            Some(it) => Some(Self {
                number: it.row as u64 + 1,
                x: it.x,
                outputs: it.outputs,
                is_feasible: it.feasible(),
            }),
            None => history.improvements().last().map(|it| Self {
                number: it.number,
                x: it.entry.x,
                outputs: &it.outputs,
                is_feasible: it.feasible(),
            }),
        }
    }
}

pub fn run_page(title: &str, history: &History, standing: &Standing) -> Page {
    let violated = history.evaluations.iter().any(|evaluation| evaluation.violation > 0.0);
    let draw = |charts: [Option<crate::picture::Chart>; 2]| -> Vec<_> {
        charts.into_iter().flatten().map(|chart| (chart.title.clone(), chart.svg())).collect()
    };
    let progress =
        draw([Some(history.progress_chart()), violated.then(|| history.violation_chart())]);
    let diagnostics =
        draw([history.gains().next().map(|_| history.gain_chart()), Some(history.frame_chart())]);
    let answer = Answer::of(history, standing.engine);
    let balanced = answer.as_ref().filter(|_| standing.engine.is_some()).map(|it| it.number);
    let front = run_front::picture(history, standing.engine, balanced);
    let is_balanced = front.is_some() && balanced.is_some();
    let free =
        history.problem.variables().iter().enumerate().filter(|(_, variable)| !variable.is_fixed());
    let body = html! {
        p { (state(history, standing)) }
        (overview(history, answer.as_ref(), standing.engine.and_then(Engine::standard_error), front.as_ref().map(|it| it.0)))
        @if let Some((_, (_, svg))) = &front { h2 { "Trade-offs" } (svg) }
        @if let Some(answer) = &answer { h2 { @if is_balanced { "Balanced point" } @else { "Best point" } } (best_point(history, answer)) }
        h2 { "History" }
        div.charts { @for (_, svg) in &progress { (svg) } }
        @if let Some(engine) = standing.engine { (run_findings::sensitivities(engine)) (run_findings::optima(engine)) }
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
        html: reloading_document(title, standing.reloads, body),
        pictures: [Vec::from_iter(front.map(|it| it.1)), progress, diagnostics].concat(),
    }
}

fn state(history: &History, standing: &Standing) -> String {
    match (standing.engine.and_then(Engine::stopped), history.journal.pending().len() as u64) {
        _ if standing.is_running => "The run is going on.".into(),
        (Some(reason), _) => format!("The run has ended. {reason}"),
        (None, 0) => "Nothing is working on this run.".into(),
        (None, pending) => format!("The run waits for {}.", counted(pending, "result")),
    }
}

fn overview(
    history: &History,
    best: Option<&Answer>,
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
            (if front.is_some() { "The one below is evaluation" } else { "Found at evaluation" }, or_none(best.map(|best| grouped(best.number)))),
            ("Evaluations", grouped(history.evaluations.len() as u64)),
            ("Failed evaluations", grouped(history.evaluations.iter().filter(|evaluation| evaluation.failed()).count() as u64)),
        ]))
        @match best {
            None => p.notice { "No evaluation has succeeded." },
            Some(best) if !best.is_feasible => p.notice { "No point is feasible. The best one is the least infeasible." },
            Some(_) => {},
        }
        @if error.is_some() { p { "The outputs are noisy. The objective and the limited outputs are estimates of their means." } }
    }
}

fn steps(history: &History) -> Markup {
    let total: f64 = history.gains().map(|(_, gain)| gain).sum();
    let row = |style: usize, step: &str| {
        let own = || history.evaluations.iter().filter(|evaluation| evaluation.entry.step == step);
        let counts = [
            own().count(),
            own().filter(|e| e.failed()).count(),
            own().filter(|e| e.improved).count(),
        ];
        let gain = history
            .gains()
            .filter(|(evaluation, _)| evaluation.entry.step == step)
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

fn best_point(history: &History, best: &Answer) -> Markup {
    let (problem, number) = (history.problem, |value| significant(value, 7));
    let variables = html! { @for ((variable, &value), &start) in problem.variables().iter().zip(best.x).zip(&problem.starts()[0]) {
        tr { th { (variable.name) } td { (shown(variable, value, 7)) } td { (shown(variable, start, 7)) } td { (bounds(variable)) } }
    } };
    let first =
        history.evaluations.iter().find(|it| it.complete && it.entry.x == problem.starts()[0]);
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
