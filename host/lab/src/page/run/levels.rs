//! The section on levels of fidelity and other approximations: what they cost, and how well they agree.

use std::collections::HashMap;

use maud::{Markup, html};
use polymads_engine::Ranking;
use polymads_numerics::bits;

use super::Pictures;
use crate::history::History;
use crate::number::{grouped, significant};
use crate::page::{bar, table};
use crate::picture::{Axis, Chart, Mark, Series};

const MOST_CHARTS: usize = 12;

pub(super) fn section(history: &History, pictures: &mut Pictures) -> Markup {
    let (findings, problem) = (history.findings, history.problem);
    let (spending, agreements, pairs) =
        (findings.spending(), findings.agreements(), pairs(history));
    let outputs = problem.outputs().iter().enumerate();
    let judged = outputs.filter(|(index, it)| it.is_judged() && !problem.is_rule(*index));
    let charts = judged
        .filter(|_| !pairs.is_empty())
        .take(MOST_CHARTS)
        .map(|(output, _)| chart(history, &pairs, output));
    html! { @if !spending.is_empty() || !agreements.is_empty() {
        h2 { "Cost and agreement" }
        p {
            @if !spending.is_empty() { "Costs are counted in simulations at the last level, from which every result comes. " }
            "The agreement is the correlation of an approximation's changes with the true ones: 1 is a perfect guide, and 0 is none."
        }
        div.beside {
            @if !spending.is_empty() { (table(&["level", "simulations", "failed", "cost", "share"], html! { @for it in &spending { tr {
                th { (it.name) } td { (grouped(it.evaluations)) } td { (grouped(it.failures)) } td { (significant(it.cost, 4)) }
                td { (bar(&[it.cost / findings.cost()])) }
            } } })) }
            @if !agreements.is_empty() { (table(&["approximation", "agreement", "used"], html! { @for it in &agreements { tr {
                th { (it.name) } td { (it.correlation.map_or("not compared".into(), |it| format!("{it:.2}"))) }
                td.bad[it.is_dropped] { @if it.is_dropped { "dropped" } @else { "to the end" } }
            } } })) }
        }
        div.charts.small { @for chart in charts { (pictures.keep(&chart)) } }
    } }
}

/// A design's outputs at a lower level, and its true ones.
struct Pair<'a> {
    level: usize,
    outputs: Vec<f64>,
    truth: &'a [f64],
}

fn pairs<'a>(history: &History<'a>) -> Vec<Pair<'a>> {
    let (findings, problem) = (history.findings, history.problem);
    let Some(last) = problem.extras().fidelities.len().checked_sub(1) else { return Vec::new() };
    let worked = findings.records().filter(|it| it.complete && !it.failed());
    let (truths, ranking) = (
        HashMap::<_, _>::from_iter(worked.map(|it| (bits(it.x), it.outputs))),
        Ranking::new(problem),
    );
    let whole =
        findings.designs().map(|it| it.1).filter(|it| it.simulations.len() == problem.case_count());
    let pairs = whole.filter_map(|design| {
        let level = problem.lower_fidelity(design.x)?;
        let truth = truths.get(&bits(problem.at_fidelity(design.x, last)))?;
        let raw = Vec::from_iter(design.simulations.iter().flat_map(|it| it.outputs).copied());
        Some(Pair { level, outputs: ranking.outputs_from(problem, design.x, &raw), truth })
    });
    pairs.collect()
}

fn chart(history: &History, pairs: &[Pair], output: usize) -> Chart {
    let problem = history.problem;
    let truths = || pairs.iter().map(|it| it.truth[output]);
    let ends =
        [f64::min, f64::max].map(|outer| truths().fold(f64::NAN, outer)).map(|end| (end, end));
    let of_level = |level: usize| {
        let own = pairs
            .iter()
            .filter(|it| it.level == level)
            .map(|it| (it.truth[output], it.outputs[output]));
        Series::new(problem.fidelity_name(level), Mark::Dots(6.0), level, own.collect())
    };
    let levels =
        (0..problem.extras().fidelities.len()).map(of_level).filter(|it| !it.points.is_empty());
    Chart::new(
        format!("{} at each level", problem.outputs()[output].name),
        Axis::linear(format!("true {}", history.output_title(output))),
        Axis::linear("at the lower level"),
        [Series::new("equal", Mark::Line, 0, ends.into()).muted()]
            .into_iter()
            .chain(levels)
            .collect(),
    )
    .small()
}
