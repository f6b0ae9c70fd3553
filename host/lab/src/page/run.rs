//! The report of a single run.

use maud::{Markup, html};
use polymads_engine::{Limit, Output, Variable};

use super::{Page, document, facts, swatch, table};
use crate::history::{Evaluation, History};
use crate::number::{grouped, significant};

pub fn run_page(title: &str, history: &History) -> Page {
    let violated = history.evaluations.iter().any(|evaluation| evaluation.violation > 0.0);
    let charts = [
        Some(history.progress_chart()),
        history.gains().next().map(|_| history.gain_chart()),
        violated.then(|| history.violation_chart()),
        Some(history.frame_chart()),
    ];
    let pictures: Vec<_> =
        charts.into_iter().flatten().map(|chart| (chart.title.clone(), chart.svg())).collect();
    let best = history.improvements().last();
    let free =
        history.problem.variables().iter().enumerate().filter(|(_, variable)| !variable.is_fixed());
    let body = html! {
        (overview(history, best))
        h2 { "History" }
        div.charts { @for (_, svg) in &pictures { (svg) } }
        h2 { "Steps" }
        p {
            "The part of the strategy that proposed each point. An improvement beats every earlier point, by violation "
            "first. The gain is that of the objective since the first feasible point."
        }
        (steps(history))
        @if let Some(best) = best { h2 { "Best point" } (best_point(history, best)) }
        h2 { "Variables" }
        div.charts.small { @for (index, _) in free { (history.variable_chart(index).svg()) } }
    };
    Page { html: document(title, body), pictures }
}

fn overview(history: &History, best: Option<&Evaluation>) -> Markup {
    let or_none = |text: Option<String>| text.unwrap_or_else(|| "none".into());
    html! {
        (facts(&[
            ("Best objective", or_none(best.map(|best| significant(best.objective, 7)))),
            ("Found at evaluation", or_none(best.map(|best| grouped(best.number)))),
            ("Evaluations", grouped(history.evaluations.len() as u64)),
            ("Failed evaluations", grouped(history.evaluations.iter().filter(|evaluation| evaluation.failed()).count() as u64)),
        ]))
        @match best {
            None => p.notice { "No evaluation has succeeded." },
            Some(best) if !best.feasible() => p.notice { "No point is feasible. The best one is the least infeasible." },
            Some(_) => {},
        }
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

fn best_point(history: &History, best: &Evaluation) -> Markup {
    let (problem, number) = (history.problem, |value| significant(value, 7));
    let variables = html! { @for ((variable, &value), &start) in problem.variables().iter().zip(best.entry.x).zip(&problem.starts()[0]) {
        tr { th { (variable.name) } td { (number(value)) } td { (number(start)) } td { (bounds(variable)) } }
    } };
    let outputs = html! { @for (output, &value) in problem.outputs().iter().zip(&best.outputs) {
        @let margin = output.margin(value);
        tr {
            th { (output.name) } td { (number(value)) } td { (demand(output)) }
            td.bad[margin.is_some_and(|margin| margin < 0.0)] { @if let Some(margin) = margin { (significant(margin, 3)) } }
        }
    } };
    html! { div.beside {
        (table(&["variable", "value", "start", "bounds"], variables))
        (table(&["output", "value", "demand", "margin"], outputs))
    } }
}

fn bounds(variable: &Variable) -> String {
    if variable.is_fixed() { "fixed".into() } else { range(variable.lower, variable.upper) }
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
