//! The section on tolerances: the yield, and each output's spread against its limits.

use maud::{Markup, html};
use polymads_engine::{Record, Reliability};

use super::{Pictures, cases};
use crate::history::History;
use crate::number::{counted, percent};
use crate::page::table;
use crate::picture::{Axis, Chart, Mark, Series};

const DRAWS: usize = 4_000;
const BINS: usize = 32;
/// So many outputs have a row, and so many a chart: those with the most failures.
const MOST_ROWS: usize = 30;
const MOST_CHARTS: usize = 12;

pub(super) fn section(
    history: &History,
    best: &Record,
    reliability: Option<&Reliability>,
    pictures: &mut Pictures,
) -> Markup {
    let Some(Reliability {
        estimate,
        interval: [least, most],
        demanded,
        cause,
        limits,
        draws,
        is_met,
        ..
    }) = reliability
    else {
        return html! {};
    };
    let built = Reliability::built_outputs(history.findings, DRAWS).unwrap_or_default();
    let places = limits
        .iter()
        .filter_map(|it| history.problem.outputs().iter().position(|own| own.name == it.output));
    let charts = places.filter_map(|output| {
        chart(history, output, best.outputs[output], built.iter().map(|it| it[output]))
    });
    let asked = |demanded: &Option<f64>| demanded.map(percent).unwrap_or_default();
    html! {
        h2 { "As it is built" }
        p {
            "All limits hold for " (percent(*estimate)) " of the built designs: " (percent(*least)) " to " (percent(*most)) " with 95% confidence. "
            @match draws {
                Some([draws, failed]) => { "That was measured on the simulator, from " (counted(*draws as u64, "draw")) ", of which it failed on " (failed) ". The charts come from models." },
                None => { "That comes from models of the simulations; " code { "polymads verify" } " measures it." },
            }
            @if history.problem.case_count() > 1 { " Each design counts with the case that is nearest to a limit." }
        }
        div.charts.small { @for chart in charts.take(MOST_CHARTS) { (pictures.keep(&chart)) } }
        (table(&["limits of", "hold for", "demanded", "share of the failures", "mostly by"], html! {
            tr { th { "all outputs" } td.bad[!is_met] { (percent(*estimate)) } td { (asked(demanded)) } td {} td { (cause.as_deref().unwrap_or_default()) } }
            @for it in limits.iter().take(MOST_ROWS) { tr {
                th { (it.output) } td.bad[it.demanded.is_some_and(|least| it.estimate < least)] { (percent(it.estimate)) } td { (asked(&it.demanded)) }
                td { (format!("{:.0}%", 100.0 * it.share)) } td { (it.cause.as_deref().unwrap_or_default()) }
            } }
        }))
    }
}

/// `None` unless the `values` scatter.
fn chart(
    history: &History,
    output: usize,
    nominal: f64,
    values: impl Iterator<Item = f64> + Clone,
) -> Option<Chart> {
    let values = values.filter(|it| it.is_finite());
    let [low, high] = [f64::min, f64::max].map(|outer| values.clone().fold(f64::NAN, outer));
    let (width, mut shares) =
        (Some((high - low) / BINS as f64).filter(|it| it.is_normal())?, [0.0; BINS]);
    values.for_each(|value| {
        shares[(((value - low) / width) as usize).min(BINS - 1)] += 100.0 / DRAWS as f64
    });
    let top = 1.1 * shares.into_iter().fold(0.0, f64::max);
    let bins = shares.into_iter().enumerate().map(|(bin, share)| (low + bin as f64 * width, share));
    let outline = [(low, 0.0)].into_iter().chain(bins).chain([(high, 0.0)]);
    let series = vec![
        Series::new("built", Mark::Area, 0, outline.collect()).faded(0.55),
        Series::new("as drawn", Mark::Segments, 0, vec![(nominal, 0.0), (nominal, top)]),
        cases::limit_lines(&history.problem.outputs()[output], [0.0, top]),
    ];
    let title = format!("{} as it is built", history.problem.outputs()[output].name);
    let y = Axis::linear("% of the designs").between(0.0, top);
    Some(Chart::new(title, Axis::linear(history.output_title(output)), y, series).small())
}
