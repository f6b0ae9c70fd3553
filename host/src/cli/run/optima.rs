//! The local optima as a table for the summary.

use crate::Findings;
use polymads_engine::Optimum;

use crate::cli::output::{columns, counted, rounded};
use crate::cli::point::brief;

/// What fits a screen. `--json` has them all, in full.
const MOST_ROWS: usize = 5;
const MOST_VARIABLES: usize = 6;
/// Enough to tell optima apart by their objectives, and to see where they lie.
const OBJECTIVE_DIGITS: usize = 7;
const VARIABLE_DIGITS: usize = 4;

/// `None` unless there are several.
pub fn table(findings: &Findings) -> Option<String> {
    let (optima, problem) = (findings.optima(), findings.problem());
    if optima.len() < 2 {
        return None;
    }
    let variables = problem.variables().iter().enumerate();
    let mut shown: Vec<_> = variables.filter(|(_, variable)| !variable.is_fixed()).collect();
    let more_variables = shown.drain(MOST_VARIABLES.min(shown.len())..).count();

    let mut header = vec!["evaluation".into(), problem.outputs()[problem.objective()].name.clone()];
    header.extend(shown.iter().map(|(_, variable)| variable.name.clone()));
    let row = |Optimum { record, converged, .. }: &Optimum| {
        let mut cells =
            vec![(record.row + 1).to_string(), rounded(record.objective, OBJECTIVE_DIGITS)];
        cells.extend(
            shown
                .iter()
                .map(|&(index, variable)| brief(variable, record.x[index], VARIABLE_DIGITS)),
        );
        cells.push(if *converged { "converged" } else { "roughly located" }.into());
        cells
    };
    let rows = [header].into_iter().chain(optima.iter().take(MOST_ROWS).map(row));
    let mut text = format!("Local optima\n{}", columns(rows));

    let mut left_out = Vec::new();
    if optima.len() > MOST_ROWS {
        left_out.push(format!("{} more", optima.len() - MOST_ROWS));
    }
    if more_variables > 0 {
        left_out.push(counted(more_variables as u64, "more variable"));
    }
    if !left_out.is_empty() {
        text += &format!("\n  --json has {}", left_out.join(", and "));
    }
    Some(text)
}
