//! The section of a run's report on its front.

use maud::Markup;
use polymads_engine::{FrontPoint, Goal};

use crate::history::History;
use crate::number::{grouped, shown, significant};
use crate::picture::{Design, front_picture};

/// More designs than can be told apart with a pointer. A larger front is thinned out evenly.
const MOST_DESIGNS: usize = 500;

/// The number of designs on the front, and its titled picture.
pub(super) fn picture(history: &History) -> Option<(usize, (String, Markup))> {
    let (problem, balanced) = (history.problem, history.findings.best().map(|best| best.row));
    let (goals, front) = (problem.objectives(), history.findings.front());
    let (count, stride) = (front.len(), front.len().div_ceil(MOST_DESIGNS));
    let design = |FrontPoint { row, x, outputs, .. }: &FrontPoint| {
        let objectives = goals.iter().map(|&goal| {
            format!("{} = {}", problem.outputs()[goal].name, significant(outputs[goal], 5))
        });
        let free = problem.variables().iter().zip(x).filter(|(variable, _)| !variable.is_fixed());
        let variables = free
            .map(|(variable, &value)| format!("{} = {}", variable.name, shown(variable, value, 5)));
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
    let is_shown = |(place, member): &(usize, &FrontPoint)| {
        place % stride == 0 || place + 1 == count || Some(member.row) == balanced
    };
    let designs: Vec<_> =
        front.iter().enumerate().filter(is_shown).map(|(_, it)| design(it)).collect();
    (!designs.is_empty()).then(|| {
        let name = |&goal: &usize| {
            let output = &problem.outputs()[goal];
            format!(
                "{} {}",
                output.name,
                if output.goal == Some(Goal::Maximize) { "(max)" } else { "(min)" }
            )
        };
        let feasible = history.findings.records().filter(|it| it.feasible());
        let others = feasible.map(|it| (it.outputs[goals[0]], it.outputs[goals[1]]));
        (
            count,
            front_picture(&goals.iter().map(name).collect::<Vec<_>>(), &designs, others.collect()),
        )
    })
}
