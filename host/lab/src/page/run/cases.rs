//! The section on cases: each output against them, with the deciding ones marked.

use maud::{Markup, html};
use polymads_engine::{ByCase, Limit, Output, Record};

use super::{Pictures, answer};
use crate::history::History;
use crate::number::{counted, significant};
use crate::page::table;
use crate::picture::{Axis, Chart, Mark, Series};

/// So many outputs are shown, and so many cases besides the deciding ones.
const MOST_OUTPUTS: usize = 12;
const MOST_CASES: usize = 30;

pub(super) fn section(
    history: &History,
    best: &Record,
    by_case: &ByCase,
    pictures: &mut Pictures,
) -> Markup {
    let (problem, cases) = (history.problem, &history.problem.extras().cases);
    let is_judged = |&it: &usize| problem.outputs()[it].is_judged();
    let differs =
        |&it: &usize| by_case.outputs.iter().any(|case| case[it] != by_case.outputs[0][it]);
    let mut outputs = Vec::from_iter(
        (0..problem.outputs().len())
            .filter(|&it| problem.outputs()[it].fit.is_none())
            .filter(differs),
    );
    // The goals first, and then the limits that are nearest.
    let room = |&it: &usize| {
        problem.outputs()[it]
            .margin(best.outputs[it])
            .map_or(f64::MIN, |margin| margin / best.outputs[it].abs())
    };
    if outputs.len() > MOST_OUTPUTS {
        outputs.sort_by(|a, b| is_judged(b).cmp(&is_judged(a)).then(room(a).total_cmp(&room(b))));
        outputs.truncate(MOST_OUTPUTS);
    }
    let deciding = |output: usize| by_case.deciding[output].filter(|_| is_judged(&output));
    let is_shown =
        |&case: &usize| case < MOST_CASES || outputs.iter().any(|&it| deciding(it) == Some(case));
    let shown = Vec::from_iter((0..cases.len()).filter(is_shown));
    let titles = Vec::from_iter(outputs.iter().map(|&it| history.output_title(it)));
    let head = Vec::from_iter(["case"].into_iter().chain(titles.iter().map(String::as_str)));
    html! { @if !outputs.is_empty() {
        h2 { "Under each case" }
        p { "The outputs of the best point. A marked case sets its output's goal or limit."
            @if outputs.iter().any(|&it| !problem.outputs()[it].cases.is_empty()) { " One in brackets does not count for it." }
        }
        div.charts.small { @for &output in outputs.iter().filter(|it| is_judged(it)) { (pictures.keep(&chart(history, by_case, output))) } }
        (table(&head, html! {
            @for &case in &shown { tr { th { (cases[case].name) } @for &output in &outputs {
                @let value = significant(by_case.outputs[case][output], 4);
                td.marked[deciding(output) == Some(case)] { @if problem.counts(output, case) { (value) } @else { "(" (value) ")" } }
            } } }
            tr.demand { th { "demand" } @for &output in &outputs { td { (answer::demand(&problem.outputs()[output])) } } }
        }))
        @if shown.len() < cases.len() { p { "The table leaves out " (counted((cases.len() - shown.len()) as u64, "case")) " that decide nothing." } }
    } }
}

fn chart(history: &History, by_case: &ByCase, output: usize) -> Chart {
    let (problem, cases) = (history.problem, &history.problem.extras().cases);
    // The first case is at the top.
    let dot = |case: usize| (by_case.outputs[case][output], (cases.len() - 1 - case) as f64);
    let dots = |counts: bool| {
        Vec::from_iter((0..cases.len()).filter(|&it| problem.counts(output, it) == counts).map(dot))
    };
    let mut series = vec![
        limit_lines(&problem.outputs()[output], [-0.5, cases.len() as f64 - 0.5]),
        Series::new("does not count", Mark::Dots(7.0), 0, dots(false)).muted(),
        Series::new("", Mark::Dots(7.0), 0, dots(true)),
    ];
    let deciding = |case: usize| {
        Series::new(format!("set by {}", cases[case].name), Mark::Dots(11.0), 1, vec![dot(case)])
    };
    series.extend(by_case.deciding[output].map(deciding));
    series.retain(|it| !it.points.is_empty());
    let y = Axis::labelled(cases.iter().rev().map(|it| it.name.clone()).collect());
    let title = format!("{} under each case", problem.outputs()[output].name);
    Chart::new(title, Axis::linear(history.output_title(output)), y, series).small()
}

/// An upright line between these heights at each end of an output's limit.
pub(super) fn limit_lines(output: &Output, heights: [f64; 2]) -> Series {
    let ends = match output.limit {
        Some(Limit::Range { min, max, .. }) => vec![min, max],
        Some(Limit::Equals { value, .. } | Limit::Keeps { value, .. }) => vec![value],
        None => Vec::new(),
    };
    let lines =
        ends.into_iter().filter(|it| it.is_finite()).flat_map(|end| heights.map(|it| (end, it)));
    Series::new("limit", Mark::Segments, 6, lines.collect())
}
