//! `polymads explain`: which variables matter, by a folder's history alone.

use std::path::PathBuf;

use super::output::{columns, counted, rounded};
use super::{Ending, Failure, PluginOptions, print, status};
use crate::{Explained, Explanation, Index, Influence, Problem, figures};

/// An effect is drawn with these, from its least value to its greatest.
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// A first-order index below this has no effect worth drawing.
const LEAST_DRAWN: f64 = 0.005;

#[derive(clap::Args)]
pub struct Arguments {
    /// The --out folder of `polymads sample`, `run` or `ask`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The model to fit: a name, or a table with its options
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    plugins: PluginOptions,
}

pub fn execute(Arguments { folder, model, json, plugins }: Arguments) -> Result<Ending, Failure> {
    status::check_folder(&folder)?;
    let model = model.map(|text| text.parse().unwrap_or(toml::Value::String(text)));
    let explanation = crate::explain(folder, model.as_ref(), &plugins.load())?;
    match json {
        true => print(figures::explanation(&explanation))?,
        false => print(text(&explanation))?,
    }
    Ok(Ending::Done)
}

fn text(explanation: &Explanation) -> String {
    let (problem, mut paragraphs) = (explanation.problem(), Vec::new());
    if let Some(reason) = &explanation.unsupported {
        paragraphs.push(format!("There are no indices: {reason}."));
    } else {
        paragraphs.push(format!(
            "Each variable's share of an output's variance: alone (first), and with its interactions (total).\n\
             The intervals are for 95%. The model is `{}`, fitted to {} of {}.",
            explanation.model,
            explanation.rows(),
            counted(explanation.evaluations as u64, "evaluation")
        ));
        let outputs = explanation.outputs.iter();
        let shown = outputs.filter(|it| problem.outputs()[it.output].fit.is_none());
        paragraphs.extend(shown.map(|it| of_output(problem, it)));
        paragraphs.extend(open_ranges(explanation));
    }
    let failures = explanation.failures.rows(problem);
    if failures.iter().any(|(_, [failed, _])| *failed > 0) {
        let row = |(place, [failed, all]): (_, [usize; 2])| {
            vec![place, format!("{failed} of {all} failed")]
        };
        paragraphs
            .push(format!("Where the simulator fails\n{}", columns(failures.into_iter().map(row))));
    }
    paragraphs.join("\n\n")
}

fn of_output(problem: &Problem, explained: &Explained) -> String {
    let mut text = problem.outputs()[explained.output].name.clone();
    if let Some((error, share)) = explained.error.zip(explained.relative_error) {
        let (error, percent) = (rounded(error, 2), rounded(100.0 * share, 2));
        text +=
            &format!(": cross-validated error {error}, or {percent}% of its standard deviation");
    }
    if let Some(reason) = &explained.unsupported {
        return format!("{text}\n  No indices: {reason}.");
    }
    let index = |Index { value, interval: [least, most], .. }| {
        format!("{value:.2} ({least:.2} to {most:.2})")
    };
    let row = |it: &Influence| {
        let name = problem.variables()[it.variable].name.clone();
        vec![name, index(it.first), index(it.total), effect(problem, it)]
    };
    let head = ["", "first", "total", "mean, from its lower end to its upper"].map(String::from);
    let rows = [head.into()].into_iter().chain(explained.ranked().into_iter().map(row));
    format!("{text}\n{}", columns(rows))
}

fn effect(problem: &Problem, influence: &Influence) -> String {
    let by_mean = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
    let points = || influence.effect.iter().filter(|_| influence.first.value >= LEAST_DRAWN);
    let Some((least, most)) = points().min_by(by_mean).zip(points().max_by(by_mean)) else {
        return String::new();
    };
    // Three digits of their difference.
    let digits = 3 + (least.1.abs() / (most.1 - least.1)).log10().clamp(0.0, 12.0) as usize;
    let (variable, [low, high]) =
        (&problem.variables()[influence.variable], [least, most].map(|it| rounded(it.1, digits)));
    if variable.choices.is_some() {
        return format!(
            "{low} with {} to {high} with {}",
            variable.show(least.0),
            variable.show(most.0)
        );
    }
    let bar = |&(_, mean): &(f64, f64)| {
        BARS[(((mean - least.1) / (most.1 - least.1) * BARS.len() as f64) as usize)
            .min(BARS.len() - 1)]
    };
    format!("{}  between {low} and {high}", String::from_iter(points().map(bar)))
}

fn open_ranges(explanation: &Explanation) -> Option<String> {
    let row = |(index, [low, high]): (usize, [f64; 2])| {
        let variable = &explanation.problem().variables()[index];
        let is_open = [variable.lower, variable.upper].iter().any(|it| it.is_infinite())
            || (variable.log_scale && variable.lower <= 0.0);
        is_open.then(|| {
            vec![variable.name.clone(), format!("{} to {}", rounded(low, 4), rounded(high, 4))]
        })
    };
    let rows = Vec::from_iter(explanation.ranges().filter_map(row));
    (!rows.is_empty())
        .then(|| format!("Without bounds, these range as far as the history\n{}", columns(rows)))
}
