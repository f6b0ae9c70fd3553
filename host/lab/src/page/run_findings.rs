//! The sections of a run's report on what its answer rests on, and on what else was found.

use std::collections::BTreeSet;

use maud::{Markup, html};
use polymads_engine::Findings;
use polymads_sensitivity::{Figure, Room, Sensitivities};

use super::table;
use crate::history::History;
use crate::number::{counted, grouped, shown, significant};

/// More rows or columns than anyone reads.
const MOST_SHOWN: usize = 20;
const MOST_LABELS: usize = 6;

pub(super) fn sensitivities(findings: &Findings) -> Markup {
    let (found, problem) = (Sensitivities::of(findings), findings.problem());
    let has_slopes = |name: &&str| found.slopes.iter().any(|it| it.output == *name);
    let outputs: Vec<&str> =
        problem.outputs().iter().map(|it| &*it.name).filter(has_slopes).take(MOST_SHOWN).collect();
    let slope = |output: &str, variable: &str| {
        found
            .slopes
            .iter()
            .find(|it| it.output == output && it.variable == variable)
            .map(|it| it.figure)
    };
    html! {
        @if found != Sensitivities::default() {
            h2 { "What the answer rests on" }
            p { "From the evaluations near the best point, with standard errors. A cell is empty where they do not support a figure." }
        }
        @if !found.binding.is_empty() {
            h3 { "Limits that bind" }
            (table(&["limit", "gain if relaxed by 1%", "gain for each unit"], html! { @for it in &found.binding { tr {
                th { (it.name) " " (it.key) " " (significant(it.limit, 7)) } td { (figure(it.gain)) } td { (figure(it.multiplier)) }
            } } }))
        }
        @if !outputs.is_empty() {
            h3 { "Slopes" }
            (table(&[&["for each unit of"], &*outputs].concat(), html! { @for variable in problem.variables().iter().filter(|it| !it.is_fixed()) { tr {
                th { (variable.name) } @for output in &outputs { td { (figure(slope(output, &variable.name))) } }
            } } }))
        }
        @if !found.ranges.is_empty() {
            h3 { "Room to move" }
            p { "How far each variable can move alone, before a limit breaks or 1% of the objective is lost." }
            (table(&["variable", "down", "up"], html! { @for it in &found.ranges { tr {
                th { (it.variable) } td { (room(it.down.as_ref())) } td { (room(it.up.as_ref())) }
            } } }))
        }
        @if !found.unimportant.is_empty() { p { "No effect was seen from " (found.unimportant.join(", ")) "." } }
    }
}

pub(super) fn optima(findings: &Findings) -> Markup {
    let (optima, problem) = (findings.optima(), findings.problem());
    let mut head = vec!["evaluation", &problem.outputs()[problem.objective()].name];
    head.extend(problem.variables().iter().take(MOST_SHOWN).map(|it| &*it.name).chain(["located"]));
    html! { @if optima.len() > 1 && !problem.has_several_goals() {
        h2 { "Local optima" }
        (table(&head, html! { @for it in &optima { tr {
            th { (grouped(it.record.row as u64 + 1)) } td { (significant(it.record.objective, 7)) }
            @for (variable, &value) in problem.variables().iter().zip(it.record.x).take(MOST_SHOWN) { td { (shown(variable, value, 4)) } }
            td { @if it.converged { "closely" } @else { "roughly" } }
        } } }))
    } }
}

pub(super) fn failures(history: &History) -> Markup {
    let failed = history.findings.failures();
    let span = |index: usize, has_failed: bool| {
        let values = || {
            history
                .findings
                .records()
                .filter(move |it| it.failed() == has_failed)
                .map(|it| it.x[index])
        };
        let variable = &history.problem.variables()[index];
        if variable.choices.is_some() {
            let labels: BTreeSet<&str> =
                values().filter_map(|value| variable.label(value)).collect();
            return match labels.len() {
                ..=MOST_LABELS => Vec::from_iter(labels).join(", "),
                count => counted(count as u64, "choice"),
            };
        }
        let ends = values().reduce(f64::min).zip(values().reduce(f64::max));
        ends.map(|(low, high)| format!("{} to {}", significant(low, 4), significant(high, 4)))
            .unwrap_or_default()
    };
    let free = history.problem.variables().iter().enumerate().filter(|(_, it)| !it.is_fixed());
    html! { @if failed > 0 {
        h2 { "Where the simulator failed" }
        p { "The ranges of " (counted(failed, "failure")) ", beside those of the other points. The charts below mark each." }
        (table(&["variable", "failed", "worked"], html! { @for (index, variable) in free { tr {
            th { (variable.name) } td { (span(index, true)) } td { (span(index, false)) }
        } } }))
    } }
}

fn figure(figure: Option<Figure>) -> String {
    let words = |Figure { value, error, .. }| {
        // The error is below the last digit shown.
        if error < 5e-4 * f64::abs(value) {
            return significant(value, 3);
        }
        format!(
            "{} ± {}",
            significant(if f64::abs(value) > error { value } else { 0.0 }, 3),
            significant(error, 1)
        )
    };
    figure.map(words).unwrap_or_default()
}

fn room(room: Option<&Room>) -> String {
    let words = |it: &Room| format!("{} ({})", significant(it.distance.value, 2), it.cause());
    room.map(words).unwrap_or_default()
}
