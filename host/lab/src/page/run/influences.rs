//! The section on which variables matter over their whole ranges.

use maud::{Markup, html};
use polymads_explain::{ExplainError, Explained, Explanation, Index, Influence};

use crate::history::History;
use crate::number::{counted, grouped, significant};
use crate::page::{bar, table};
use crate::picture::{Axis, Chart, Mark, Series};

/// So many outputs are shown, each with so many variables, and with the effects of the first so many.
const MOST_OUTPUTS: usize = 8;
const MOST_VARIABLES: usize = 12;
const MOST_EFFECTS: usize = 3;
/// A first-order index below this has no effect worth drawing.
const LEAST_DRAWN: f64 = 0.01;

pub(super) fn section(
    history: &History,
    explanation: &Result<Explanation, ExplainError>,
) -> Markup {
    let lacking = |reason: &dyn ToString| html! { p { "There are no figures: " (with_code(&reason.to_string())) "." } };
    html! {
        h2 { "Which variables matter" }
        @match explanation {
            Err(error) => (lacking(error)),
            Ok(Explanation { unsupported: Some(reason), .. }) => (lacking(reason)),
            Ok(found) => {
                p {
                    "Each variable's share of an output's variance while all vary over their whole ranges: alone, and in total with its "
                    "interactions. These are Sobol indices, with 95% intervals, from a model (" (found.model) ") of "
                    (grouped(found.rows() as u64)) " of the " (counted(found.evaluations as u64, "evaluation")) " that worked."
                }
                @let outputs = found.outputs.iter().filter(|it| history.problem.outputs()[it.output].fit.is_none());
                @for explained in outputs.clone().take(MOST_OUTPUTS) { (of_output(history, explained)) }
                @if outputs.count() > MOST_OUTPUTS { p { code { "polymads explain" } " has the other outputs." } }
            },
        }
    }
}

/// A message, in which commands and names stand between backticks.
fn with_code(text: &str) -> Markup {
    html! { @for (place, part) in text.split('`').enumerate() { @if place % 2 == 1 { code { (part) } } @else { (part) } } }
}

fn of_output(history: &History, explained: &Explained) -> Markup {
    let (ranked, name) = (explained.ranked(), &history.problem.outputs()[explained.output].name);
    let index = |Index { value, interval: [least, most], .. }| {
        html! { (format!("{:.0}%", 100.0 * value)) small { (format!("{:.0} to {:.0}", 100.0 * least, 100.0 * most)) } }
    };
    let drawn =
        Vec::from_iter(ranked.iter().filter(|it| it.first.value >= LEAST_DRAWN).take(MOST_EFFECTS));
    let means = drawn.iter().flat_map(|it| &it.effect).map(|it| it.1);
    let y = Axis::linear(format!("mean {}", history.output_title(explained.output))).fitted(means);
    html! {
        h3 { (name) }
        p {
            @if let Some((error, share)) = explained.error.zip(explained.relative_error) {
                "Cross-validated error: " (significant(error, 2)) " " (history.captions.output_unit(name))
                " (" (significant(100.0 * share, 2)) "% of its standard deviation). "
            }
            @if let Some(reason) = &explained.unsupported { "There are no figures: " (reason) "." }
        }
        @if !ranked.is_empty() {
            (table(&["variable", "alone", "total", ""], html! { @for it in ranked.iter().take(MOST_VARIABLES) { tr.index {
                th { (history.problem.variables()[it.variable].name) } td { (index(it.first)) } td { (index(it.total)) }
                td { (bar(&[it.total.value, it.first.value])) }
            } } }))
            @if ranked.len() > MOST_VARIABLES { p { "The table leaves out " (counted((ranked.len() - MOST_VARIABLES) as u64, "lesser variable")) "." } }
            div.charts.small { @for influence in drawn { (effect_chart(history, influence, y.clone()).svg()) } }
        }
    }
}

fn effect_chart(history: &History, influence: &Influence, y: Axis) -> Chart {
    let (variable, points) =
        (&history.problem.variables()[influence.variable], influence.effect.clone());
    let (x, mark) = match &variable.choices {
        Some(choices) => {
            (Axis::labelled(choices.iter().map(|it| it.name.clone()).collect()), Mark::Dots(9.0))
        }
        None if variable.log_scale => {
            (Axis::log(history.variable_title(influence.variable)), Mark::Line)
        }
        None => (Axis::linear(history.variable_title(influence.variable)), Mark::Line),
    };
    Chart::new(format!("Effect of {}", variable.name), x, y, vec![Series::new("", mark, 0, points)])
        .small()
}
