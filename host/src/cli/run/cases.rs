//! Each output under each case.

use crate::cli::output::{columns, rounded};
use crate::{ByCase, Problem};

/// A row for each case, and a column for each output that is no point of a fit.
pub fn table(problem: &Problem, by_case: &ByCase) -> String {
    let shown = Vec::from_iter(
        (0..problem.outputs().len()).filter(|&it| problem.outputs()[it].fit.is_none()),
    );
    let names = shown.iter().map(|&output| problem.outputs()[output].name.clone());
    let row = |(case, outputs): (usize, &Vec<f64>)| {
        let cell = |&output: &usize| {
            let is_judged =
                problem.outputs()[output].limit.is_some() || problem.objectives().contains(&output);
            match rounded(outputs[output], 6) {
                value if !problem.counts(output, case) => format!("({value})"),
                value if is_judged && by_case.deciding[output] == Some(case) => {
                    format!("{value} *")
                }
                value => value,
            }
        };
        [problem.extras().cases[case].name.clone()]
            .into_iter()
            .chain(shown.iter().map(cell))
            .collect()
    };
    let header = [String::new()].into_iter().chain(names).collect();
    let rows = [header].into_iter().chain(by_case.outputs.iter().enumerate().map(row));
    format!("Under each case (* sets the goal or the limit)\n{}", columns(rows))
}
