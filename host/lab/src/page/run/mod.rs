//! The report of a single run. It opens with what its kind of study is about.

mod answer;
mod cases;
mod charts;
mod findings;
mod fit;
mod front;
mod influences;
mod levels;
mod spreads;
mod steps;

use maud::{Markup, html};
use polymads_engine::{ByCase, Record, Reliability};
use polymads_explain::{ExplainError, Explanation};
use polymads_run::{Captions, Journal, Outcome, RunState};

use super::{Page, facts, reloading_document};
use crate::history::{Evaluation, History};
use crate::number::{grouped, percent, significant};
use crate::picture::Chart;

/// What the report of a single run is drawn from.
pub struct RunReport<'a> {
    /// The run's journal.
    pub journal: &'a Journal,
    /// What that gives.
    pub run: &'a Outcome,
    /// Its title and its units.
    pub captions: &'a Captions,
    /// The page's title if those have none.
    pub name: &'a str,
    /// The answer's yield, if that is known.
    pub reliability: Option<Reliability>,
    /// Which variables matter.
    pub explanation: Result<Explanation, ExplainError>,
    /// What the plugin of a name does, if that is known.
    pub describe: &'a dyn Fn(&str) -> Option<String>,
    /// Whether the page reloads itself, since it will be drawn again.
    pub reloads: bool,
}

/// Those that are also saved on their own, each with its title.
#[derive(Default)]
struct Pictures(Vec<(String, Markup)>);

impl Pictures {
    fn keep(&mut self, chart: &Chart) -> Markup {
        let svg = chart.svg();
        self.0.push((chart.title.clone(), svg.clone()));
        svg
    }
}

pub fn run_page(report: &RunReport) -> Page {
    let (findings, state) = (&report.run.findings, report.run.state);
    let (history, mut pictures) =
        (&History::new(report.journal, findings, report.captions), Pictures::default());
    let (problem, best, by_case) = (history.problem, findings.best(), ByCase::of(findings));
    let violated = history.evaluations.iter().any(Evaluation::is_violated);
    let progress = [Some(history.progress_chart()), violated.then(|| history.violation_chart())];
    let influences = influences::section(history, &report.explanation);
    let failures = findings::failures(history);
    let free = (0..problem.variables().len()).filter(|&it| !problem.variables()[it].is_fixed());
    let body = html! {
        p { @if let RunState::Ended(_) = state { "The run has ended. " } (state) }
        (overview(history, best.as_ref(), report.reliability.as_ref()))
        @if history.is_sample() { (influences) (failures) }
        (front::section(history, &mut pictures))
        @if let Some(best) = &best {
            @if problem.has_fits() { (fit::section(history, best, by_case.as_ref(), &mut pictures)) }
            (spreads::section(history, best, report.reliability.as_ref(), &mut pictures))
            @if let Some(by_case) = &by_case { (cases::section(history, best, by_case, &mut pictures)) }
            (levels::section(history, &mut pictures))
            (answer::section(history, best, by_case.as_ref()))
        }
        h2 { "History" }
        div.charts { @for chart in progress.iter().flatten() { (pictures.keep(chart)) } }
        (findings::sensitivities(history))
        @if !history.is_sample() { (influences) (findings::optima(history)) (failures) }
        h2 { "Variables" }
        div.charts.small { @for index in free { (history.variable_chart(index).svg()) } }
        (steps::section(history, report.describe, &mut pictures))
    };
    let title = report.captions.title.as_deref().unwrap_or(report.name);
    Page { html: reloading_document(title, report.reloads, body), pictures: pictures.0 }
}

fn overview(history: &History, best: Option<&Record>, reliability: Option<&Reliability>) -> Markup {
    let (findings, problem) = (history.findings, history.problem);
    let count = |count: Option<u64>| html! { (count.map_or("none".into(), grouped)) };
    let (front, number) = (findings.front().len() as u64, count(best.map(|it| it.row as u64 + 1)));
    let goal = &problem.outputs()[problem.objective()].name;
    let objective = html! { @match best {
        Some(best) => { (answer::output_value(history, best, problem.objective())) " " (history.captions.output_unit(goal)) small { (goal) } },
        None => "none",
    } };
    let [found, balanced] =
        ["Found at", "The balanced one is"].map(|it| format!("{it} {}", problem.row_noun()));
    let mut cards = match front {
        0 => vec![("Best objective", objective), (&found, number)],
        _ => vec![("Designs on the front", count(Some(front))), (&balanced, number)],
    };
    cards.extend(reliability.map(|it| ("Yield", html! { (percent(it.estimate)) })));
    cards.push(("Evaluations", count(Some(findings.evaluations()))));
    if problem.fidelity_width() > 0 {
        cards.push(("Cost with the lower levels", html! { (significant(findings.cost(), 4)) }));
    }
    cards.push(("Failed evaluations", count(Some(findings.failures()))));
    let keeps_limits = |best: &Record| {
        let margins =
            problem.outputs().iter().zip(best.outputs).filter_map(|(it, &value)| it.margin(value));
        margins.into_iter().all(|margin| margin >= 0.0)
    };
    html! {
        (facts(&cards))
        @match best {
            None => p.notice { "No evaluation has succeeded." },
            Some(best) if best.feasible() => {},
            Some(best) if problem.demands_reliability() && keeps_limits(best) => p.notice {
                "The best point keeps its limits as drawn, but has not been shown to have the demanded reliability."
            },
            Some(_) => p.notice { "No point is feasible. The best one is the least infeasible." },
        }
        @if findings.standard_error().is_some() { p { "The outputs are noisy. Those of the answer are estimates of their means, with standard errors." } }
    }
}
