//! The section of a run's report on its front.

use maud::{Markup, html};
use polymads_engine::{FrontPoint, Goal};

use super::Pictures;
use crate::history::{History, titled};
use crate::number::{grouped, shown, significant};
use crate::page::table;
use crate::picture::{Design, front_picture};

/// More designs than can be told apart with a pointer. A larger front is thinned out evenly.
const MOST_DESIGNS: usize = 500;

/// The table has about so many designs, and so many variables of each.
const MOST_ROWS: usize = 10;
const MOST_VARIABLES: usize = 8;

pub(super) fn section(history: &History, pictures: &mut Pictures) -> Markup {
    let (problem, front) = (history.problem, history.findings.front());
    let balanced = history.findings.best().map(|best| best.row);
    let Some(picture) = picture(history, &thinned(&front, MOST_DESIGNS, balanced), balanced) else {
        return html! {};
    };
    pictures.0.push(picture.clone());
    let free = (0..problem.variables().len()).filter(|&it| !problem.variables()[it].is_fixed());
    let (goals, free) = (problem.objectives(), Vec::from_iter(free.take(MOST_VARIABLES)));
    let titles = goals.iter().map(|&it| history.output_title(it));
    let titles = Vec::from_iter(titles.chain(free.iter().map(|&it| history.variable_title(it))));
    let head = Vec::from_iter(["evaluation"].into_iter().chain(titles.iter().map(String::as_str)));
    html! {
        h2 { "Trade-offs" }
        p {
            "No feasible design beats one on the front in every goal. The balanced one, which is marked, is nearest to the best in its "
            "weakest goal. The table has a selection, and " code { "front.csv" } " has them all."
        }
        div.front { (picture.1) }
        (table(&head, html! { @for it in thinned(&front, MOST_ROWS, balanced) { tr.marked[Some(it.row) == balanced] {
            th { (grouped(it.row as u64 + 1)) }
            @for &goal in goals { td { (significant(it.outputs[goal], 4)) } }
            @for &index in &free { td { (shown(&problem.variables()[index], it.x[index], 4)) } }
        } } }))
    }
}

/// About so many of a `front`, with its ends and the `balanced` row.
fn thinned(front: &[FrontPoint], most: usize, balanced: Option<usize>) -> Vec<&FrontPoint> {
    let is_shown = |(place, member): &(usize, &FrontPoint)| {
        place % front.len().div_ceil(most) == 0
            || place + 1 == front.len()
            || Some(member.row) == balanced
    };
    front.iter().enumerate().filter(is_shown).map(|it| it.1).collect()
}

/// With its title.
fn picture(
    history: &History,
    front: &[&FrontPoint],
    balanced: Option<usize>,
) -> Option<(String, Markup)> {
    let (problem, goals) = (history.problem, history.problem.objectives());
    let design = |FrontPoint { row, x, outputs, .. }: &FrontPoint| {
        let objectives = goals.iter().map(|&goal| {
            format!("{} = {}", history.output_title(goal), significant(outputs[goal], 5))
        });
        let free = problem.variables().iter().enumerate().filter(|(_, it)| !it.is_fixed());
        let variables = free.map(|(index, variable)| {
            format!("{} = {}", history.variable_title(index), shown(variable, x[index], 5))
        });
        Design {
            objectives: goals.iter().map(|&goal| outputs[goal]).collect(),
            lines: [format!("Evaluation {}", grouped(*row as u64 + 1))]
                .into_iter()
                .chain(objectives)
                .chain(variables)
                .collect(),
            is_balanced: Some(*row) == balanced,
        }
    };
    let designs = Vec::from_iter(front.iter().copied().map(design));
    (!designs.is_empty()).then(|| {
        let name = |&goal: &usize| {
            let output = &problem.outputs()[goal];
            let way = if output.goal == Some(Goal::Maximize) { "max" } else { "min" };
            match history.captions.output_unit(&output.name) {
                "" => titled(&output.name, way),
                unit => titled(&output.name, &format!("{unit}, {way}")),
            }
        };
        let feasible = history.findings.records().filter(|it| it.feasible());
        let others = feasible.map(|it| (it.outputs[goals[0]], it.outputs[goals[1]]));
        front_picture(&goals.iter().map(name).collect::<Vec<_>>(), &designs, others.collect())
    })
}
