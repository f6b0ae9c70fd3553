//! The `[problem]` table's variables, outputs and starting points.

mod deviations;
mod extras;
mod fidelities;
mod fits;
mod lists;
mod outputs;
mod points;
mod starts;
mod variables;
mod vectors;

use std::path::Path;

use polymads_engine::{Problem, ProblemError, split_element};
use polymads_problems::TestProblem;

use crate::document::{Mistake, Section};
use outputs::item_of;
use starts::Start;
use variables::Layout;

pub(super) use extras::cases;
pub(super) use fits::Measured;
pub(super) use outputs::{Item, counting_output};
pub(super) use variables::stated_count;

/// The keys besides those of a command.
pub(super) const KEYS: &[&str] = &[
    "title",
    "builtin",
    "dimension",
    "x0",
    "lower",
    "upper",
    "granularity",
    "scale",
    "fixed",
    "initial_step",
    "variables",
    "outputs",
    "deviation",
    "constants",
    "reliability",
    "fidelities",
    "cases",
    "loss",
    "loss_scale",
    "noise",
    "constraint_tolerance",
];

/// Reads the problem. A built-in function supplies whatever the table leaves out.
pub(crate) fn read(
    section: &Section,
    folder: &Path,
    builtin: Option<&TestProblem>,
) -> Result<Problem, Mistake> {
    read_with_items(section, folder, builtin).map(|(problem, _)| problem)
}

/// As [`read`], with the items of the list `outputs`.
pub(super) fn read_with_items(
    section: &Section,
    folder: &Path,
    builtin: Option<&TestProblem>,
) -> Result<(Problem, Vec<Item>), Mistake> {
    let file = starts::file(section, folder)?;
    let known = builtin.map(TestProblem::dimension).or(stated_count(section)?);
    let count = known.or_else(|| file.as_ref().map(points::PointFile::width));
    let layout = Layout::new(section, count)?;
    let mut variables = layout.variables(folder, builtin)?;
    let mut starts = starts::read(&layout, &variables, file.as_ref(), builtin)?;
    layout.fix(&mut variables, &starts[0].x)?;
    variables.extend(deviations::constants(section)?);
    let (of_levels, levels) = fidelities::read(section, &variables)?;
    variables.extend(of_levels);
    let constants = variables[layout.count..].iter().map(|it| it.lower);
    starts.iter_mut().for_each(|start| start.x.extend(constants.clone()));
    let cases = extras::cases(section, folder)?;
    let items = outputs::read(section, (folder, &cases), &variables, builtin)?;
    let outputs = items.iter().flat_map(Item::outputs).collect();
    let points = starts.iter_mut().map(|start| std::mem::take(&mut start.x)).collect();
    let mut extras = extras::read(section, cases)?;
    extras.fidelities = levels;
    let problem = Problem::with_extras(variables, outputs, points, extras);
    match problem.and_then(|problem| problem.first_point().map(|_| problem)) {
        Ok(problem) => Ok((problem, items)),
        Err(error) => Err(blame(&error, &layout, &starts, &items)),
    }
}

/// Finds the key behind an error of the engine's.
fn blame(error: &ProblemError, layout: &Layout, starts: &[Start], items: &[Item]) -> Mistake {
    let [outputs, levels] = ["outputs", "fidelities"].map(|key| layout.problem.key.child(key));
    match error {
        ProblemError::Variable { index, name, .. } if *index >= layout.count => {
            let constants = layout.problem.section("constants").ok();
            let get = |name| constants.as_ref()?.get(name);
            let element = split_element(name).and_then(|(name, place)| get(name)?.for_item(place));
            get(name).or(element).map_or(levels, |constant| constant.key).mistake(error)
        }
        ProblemError::Fidelity { index: Some(index), .. } => {
            levels.item(*index).child("cost").mistake(error)
        }
        ProblemError::Fidelity { .. } => levels.mistake(error),
        ProblemError::Reliability { .. } => layout.problem.key.child("reliability").mistake(error),
        ProblemError::Variable { index, key, .. } => layout.key(*index, key).mistake(error),
        ProblemError::Output { index, .. } | ProblemError::Conflict { index: Some(index), .. } => {
            outputs.item(item_of(items, *index)).mistake(error)
        }
        ProblemError::Formula { index, .. } => {
            outputs.item(item_of(items, *index)).child("expression").mistake(error)
        }
        ProblemError::Case { index, .. } => {
            layout.problem.key.child("cases").item(*index).mistake(error)
        }
        ProblemError::Loss { .. } => layout.problem.key.child("loss").mistake(error),
        ProblemError::StartLength { start, given, needed } => starts[*start].mistake(
            None,
            layout,
            format!(
                "expected {} coordinates, found {}",
                layout.count,
                given + layout.count - needed
            ),
        ),
        ProblemError::Start { start, index, name, reason } => {
            starts[*start].mistake(Some(*index), layout, format!("the start of `{name}`: {reason}"))
        }
        ProblemError::Missing { what: "objective" } => outputs.mistake(format!(
            r#"{error}; make one output "objective", or give it goal = "minimize""#
        )),
        ProblemError::Missing { what: "outputs" } => outputs.mistake(error),
        _ => layout.problem.key.mistake(error),
    }
}
