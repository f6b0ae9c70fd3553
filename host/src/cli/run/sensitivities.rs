//! What the answer rests on, as tables for the summary.

use polymads_blackbox::format_number;

use crate::cli::output::{columns, rounded};
use crate::{Binding, Figure, Findings, Range, Room, Sensitivities};

/// What fits a screen. `--json` has them all.
const MOST_ROWS: usize = 12;

pub fn paragraphs(findings: &Findings) -> Vec<String> {
    let (found, problem) = (Sensitivities::of(findings), findings.problem());
    let objective = &problem.outputs()[problem.objective()].name;
    let variable = |range: &Range| {
        let is_its = |it: &&crate::Slope| it.output == *objective && it.variable == range.variable;
        let slope = found.slopes.iter().find(is_its).map(|it| figure(it.figure));
        vec![range.variable.clone(), slope.unwrap_or_default(), room(&range.down), room(&range.up)]
    };
    let mut paragraphs = Vec::from_iter(table(
        "Limits that bind, and the gain in the objective if one is relaxed",
        ["limit", "by 1%", "for each unit"].map(String::from).into(),
        found.binding.iter().map(binding).collect(),
    ));
    paragraphs.extend(table(
        "How far each variable can move alone, before a limit breaks or 1% is lost",
        vec!["variable".into(), format!("slope of {objective}"), "down".into(), "up".into()],
        found.ranges.iter().map(variable).collect(),
    ));
    if !found.unimportant.is_empty() {
        paragraphs.push(format!("No effect was seen from {}.", found.unimportant.join(", ")));
    }
    paragraphs
}

fn table(title: &str, header: Vec<String>, mut rows: Vec<Vec<String>>) -> Option<String> {
    let more = match rows.drain(MOST_ROWS.min(rows.len())..).count() {
        0 => String::new(),
        count => format!("\n  --json has {count} more"),
    };
    (!rows.is_empty())
        .then(|| format!("{title}\n{}{more}", columns([header].into_iter().chain(rows))))
}

fn binding(it: &Binding) -> Vec<String> {
    let known = |it: Option<Figure>| it.map(figure).unwrap_or_default();
    vec![
        format!("{} {} {}", it.name, it.key, format_number(it.limit)),
        known(it.gain),
        known(it.multiplier),
    ]
}

fn room(room: &Option<Room>) -> String {
    let words = |it: &Room| format!("{} ({})", rounded(it.distance.value, 2), it.cause());
    room.as_ref().map(words).unwrap_or_default()
}

fn figure(figure: Figure) -> String {
    match figure.value.abs() > figure.error {
        // The error is below the last digit shown.
        true if figure.error < 5e-4 * figure.value.abs() => rounded(figure.value, 3),
        true => format!("{} +/- {}", rounded(figure.value, 3), rounded(figure.error, 1)),
        false => format!("0 +/- {}", rounded(figure.error, 1)),
    }
}
