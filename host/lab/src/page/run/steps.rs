//! The last section of a run's report: how the optimizer worked, with its words explained.

use maud::{Markup, html};
use polymads_engine::Origin;

use super::Pictures;
use crate::history::History;
use crate::number::grouped;
use crate::page::{swatch, table};

/// The steps that are the engine's own. The others are plugins, which describe themselves.
const OWN_STEPS: [(&str, &str); 9] = [
    ("start", "A starting point that was given"),
    (Origin::WARM_START, "A result from before this run"),
    ("recheck", "A known design, simulated again to check it or for the cases that it lacked"),
    ("rescue", "A point tried because no start could be evaluated"),
    ("restart", "The first point of a new local search"),
    ("poll", "Points around the best one so far, one frame size away"),
    ("spare", "An exploring point for a worker that would have been idle"),
    (Origin::DESIGN, "A point of a design that fills the variables' ranges evenly"),
    (Origin::TOLD, "A result that was entered without being asked for"),
];

/// `describe` says what the plugin of a name does.
pub(super) fn section(
    history: &History,
    describe: &dyn Fn(&str) -> Option<String>,
    pictures: &mut Pictures,
) -> Markup {
    let meaning = |step: &str| {
        let own = OWN_STEPS.iter().find(|(name, _)| *name == step).map(|it| it.1.to_owned());
        own.or_else(|| describe(step)).unwrap_or_else(|| "A plugin's points".into())
    };
    let gains = history.gains().next().map(|_| history.gain_chart());
    let sizes = || history.evaluations.iter().map(|it| it.frame).filter(|it| !it.is_nan());
    let frames = sizes().zip(sizes().skip(1)).any(|(a, b)| a != b).then(|| history.frame_chart());
    html! {
        h2 { "How the optimizer worked" }
        p {
            "Each point was proposed by one step of the method. An improvement beats every earlier point: by breaking "
            "the limits less, or else by its objective. The gain is that of the objective since the first feasible point."
            @if history.problem.has_several_goals() { " Here and under History, the objective is the first goal." }
        }
        (steps(history))
        dl.words { @for step in &history.steps { dt { (step) } dd { (meaning(step)) } }
            @if frames.is_some() {
                dt { "mesh" } dd { "The grid on which trial points lie" }
                dt { "frame" } dd { "How far the poll reaches. It grows after a success and shrinks after a failure, so a small one means a closely located optimum" }
            }
        }
        div.charts { @for chart in gains.iter().chain(&frames) { (pictures.keep(chart)) } }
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
    table(&["step", "points", "failed", "improved", "share of the gain"], rows)
}
