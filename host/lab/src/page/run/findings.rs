//! The sections of a run's report on what its answer rests on, and on what else was found.

use std::collections::BTreeSet;

use maud::{Markup, html};
use polymads_engine::Source;
use polymads_explain::Failures;
use polymads_sensitivity::{Figure, Room, Sensitivities};

use crate::history::{History, titled};
use crate::number::{counted, grouped, shown, significant, with_error};
use crate::page::table;

/// More rows or columns than anyone reads.
const MOST_SHOWN: usize = 20;
const MOST_LABELS: usize = 6;

pub(super) fn sensitivities(history: &History) -> Markup {
    let (found, problem) = (Sensitivities::of(history.findings), history.problem);
    let has_slopes = |name: &&str| found.slopes.iter().any(|it| it.output == *name);
    // A fit's slopes show in its parameters' errors.
    let names = problem
        .outputs()
        .iter()
        .filter(|it| it.fit.is_none() && it.source != Source::Misfit)
        .map(|it| &*it.name);
    let outputs: Vec<&str> = names.filter(has_slopes).take(MOST_SHOWN).collect();
    let titles =
        Vec::from_iter(outputs.iter().map(|it| titled(it, history.captions.output_unit(it))));
    let head =
        Vec::from_iter(["for each unit of"].into_iter().chain(titles.iter().map(String::as_str)));
    let variable = |name: &str| titled(name, history.captions.variable_unit(name));
    let slope = |output: &str, variable: &str| {
        found
            .slopes
            .iter()
            .find(|it| it.output == output && it.variable == variable)
            .map(|it| it.figure)
    };
    html! {
        @if !(found.binding.is_empty() && outputs.is_empty() && found.ranges.is_empty() && found.unimportant.is_empty()) {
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
            @if !found.following.is_empty() { p { "To keep the equalities, each change is made up for by " (found.following.join(", ")) "." } }
            (table(&head, html! { @for it in problem.variables().iter().filter(|it| !it.is_fixed()) { tr {
                th { (variable(&it.name)) } @for output in &outputs { td { (figure(slope(output, &it.name))) } }
            } } }))
        }
        @if !found.ranges.is_empty() {
            h3 { "Room to move" }
            p { "How far each variable can move alone, before a limit breaks or 1% of the objective is lost." }
            (table(&["variable", "down", "up"], html! { @for it in &found.ranges { tr {
                th { (variable(&it.variable)) } td { (room(it.down.as_ref())) } td { (room(it.up.as_ref())) }
            } } }))
        }
        @if !found.unimportant.is_empty() { p { "No effect was seen from " (found.unimportant.join(", ")) "." } }
    }
}

pub(super) fn optima(history: &History) -> Markup {
    let (optima, problem) = (history.findings.optima(), history.problem);
    let mut titles = vec![history.output_title(problem.objective())];
    titles.extend(
        (0..problem.variables().len().min(MOST_SHOWN)).map(|it| history.variable_title(it)),
    );
    let head = Vec::from_iter(
        ["evaluation"].into_iter().chain(titles.iter().map(String::as_str)).chain(["located"]),
    );
    html! { @if optima.len() > 1 && !problem.has_several_goals() {
        h2 { "Local optima" }
        (table(&head, html! { @for it in &optima { tr {
            th { (grouped(it.record.row as u64 + 1)) } td { (significant(it.record.objective, 5)) }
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
        @let found = Failures::of(history.findings);
        @if !found.regions.is_empty() {
            div.prose { (table(&["where", "failed", "of"], html! { @for (place, counts) in found.rows(history.problem) { tr {
                td { (place) } @for count in counts { td { (grouped(count as u64)) } }
            } } })) }
        }
        p { "The ranges of " (counted(failed, "failure")) ", beside those of the other points. The charts under Variables mark each." }
        (table(&["variable", "failed", "worked"], html! { @for (index, _) in free { tr {
            th { (history.variable_title(index)) } td { (span(index, true)) } td { (span(index, false)) }
        } } }))
    } }
}

fn figure(figure: Option<Figure>) -> String {
    let words = |Figure { value, error, .. }| {
        // The error is below the last digit shown.
        if error < 5e-4 * f64::abs(value) || !error.is_normal() {
            return significant(value, 3);
        }
        with_error(value, error)
    };
    figure.map(words).unwrap_or_default()
}

fn room(room: Option<&Room>) -> String {
    let words = |it: &Room| format!("{} ({})", significant(it.distance.value, 2), it.cause());
    room.map(words).unwrap_or_default()
}
