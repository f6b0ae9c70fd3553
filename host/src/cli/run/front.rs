//! The front as a table for the summary.

use crate::Findings;
use crate::cli::output::{columns, counted, rounded};
use crate::cli::point::brief;

/// What fits a screen. `--json` and `front.csv` have it all, in full.
const MOST_ROWS: usize = 11;
const MOST_VARIABLES: usize = 6;
const OBJECTIVE_DIGITS: usize = 6;
const VARIABLE_DIGITS: usize = 4;

/// `None` if it is empty.
pub fn table(findings: &Findings) -> Option<String> {
    let (front, problem) = (findings.front(), findings.problem());
    let last = front.len().checked_sub(1)?;
    let variables = problem.variables().iter().enumerate().filter(|(_, it)| !it.is_fixed());
    let variables: Vec<_> = variables.take(MOST_VARIABLES).collect();
    let mut header = vec!["evaluation".to_owned()];
    header.extend(problem.objectives().iter().map(|&goal| problem.outputs()[goal].name.clone()));
    header.extend(variables.iter().map(|(_, variable)| variable.name.clone()));

    let shown = front.len().min(MOST_ROWS);
    let rows = (0..shown).map(|place| {
        let point = &front[place * last / (shown - 1).max(1)];
        let mut cells = vec![(point.row + 1).to_string()];
        cells.extend(
            problem.objectives().iter().map(|&it| rounded(point.outputs[it], OBJECTIVE_DIGITS)),
        );
        cells.extend(
            variables.iter().map(|&(index, it)| brief(it, point.x[index], VARIABLE_DIGITS)),
        );
        cells
    });
    let part =
        if shown < front.len() { format!(", of which {shown} are shown") } else { String::new() };
    let count = counted(front.len() as u64, "point");
    Some(format!("The front has {count}{part}\n{}", columns([header].into_iter().chain(rows))))
}
