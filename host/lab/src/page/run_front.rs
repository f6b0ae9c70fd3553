//! The section of a run's report on its front.

use maud::Markup;
use polymads_engine::{Engine, Goal};

use crate::fronts::undominated;
use crate::history::History;
use crate::number::{grouped, shown, significant};
use crate::picture::{Design, front_picture};

/// More designs than can be told apart with a pointer. A larger front is thinned out evenly.
const MOST_DESIGNS: usize = 500;

/// A point of the front: its evaluation's number, its variables and its outputs.
type Member = (u64, Vec<f64>, Vec<f64>);

/// The number of designs on the front, and its titled picture. `balanced` is an evaluation's number.
pub(super) fn picture(
    history: &History,
    engine: Option<&Engine>,
    balanced: Option<u64>,
) -> Option<(usize, (String, Markup))> {
    let problem = history.problem;
    let (goals, front) = (problem.objectives(), members(history, engine));
    let (count, stride) = (front.len(), front.len().div_ceil(MOST_DESIGNS));
    let design = |(number, x, outputs): &Member| {
        let objectives = goals.iter().map(|&goal| {
            format!("{} = {}", problem.outputs()[goal].name, significant(outputs[goal], 5))
        });
        let free = problem.variables().iter().zip(x).filter(|(variable, _)| !variable.is_fixed());
        let variables = free
            .map(|(variable, &value)| format!("{} = {}", variable.name, shown(variable, value, 5)));
        Design {
            objectives: goals.iter().map(|&goal| outputs[goal]).collect(),
            lines: [format!("Evaluation {}", grouped(*number))]
                .into_iter()
                .chain(objectives)
                .chain(variables)
                .collect(),
            is_balanced: Some(*number) == balanced,
        }
    };
    let is_shown = |(place, member): &(usize, &Member)| {
        place % stride == 0 || place + 1 == count || Some(member.0) == balanced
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
        let feasible = history.evaluations.iter().filter(|it| it.feasible());
        let others = feasible.map(|it| (it.outputs[goals[0]], it.outputs[goals[1]]));
        (
            count,
            front_picture(&goals.iter().map(name).collect::<Vec<_>>(), &designs, others.collect()),
        )
    })
}

/// The engine's front, which under noise is one of means, or else the journal's.
fn members(history: &History, engine: Option<&Engine>) -> Vec<Member> {
    let problem = history.problem;
    if let Some(engine) = engine {
        return engine
            .front()
            .into_iter()
            .map(|it| (it.row as u64 + 1, it.x, it.outputs))
            .collect();
    }
    let minimized = |outputs: &[f64]| -> Vec<f64> {
        let sign = |goal: usize| problem.outputs()[goal].goal.map_or(1.0, Goal::sign);
        problem.objectives().iter().map(|&goal| sign(goal) * outputs[goal]).collect()
    };
    let feasible =
        history.evaluations.iter().filter(|it| problem.has_several_goals() && it.feasible());
    let front = undominated(feasible.map(|it| (it, minimized(&it.outputs))), |it| &it.1);
    front.into_iter().map(|(it, _)| (it.number, it.entry.x.into(), it.outputs.clone())).collect()
}
