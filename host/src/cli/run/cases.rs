//! Each output under each case.

use crate::cli::output::columns;
use crate::cli::vectors::{self, Line};
use crate::{ByCase, Problem};

/// A row for each case, and a column for each output that is no point of a fit.
pub fn table(problem: &Problem, by_case: &ByCase) -> String {
    let (outputs, mut shown) = (problem.outputs(), vectors::of_outputs(problem));
    shown.retain(|line| outputs[line.places.start].fit.is_none());
    let names = shown.iter().map(|line| line.name.to_owned());
    let deciding = |output: usize| {
        by_case.deciding[output].map_or(f64::NAN, |case| by_case.outputs[case][output])
    };
    let at_worst = Vec::from_iter((0..outputs.len()).map(deciding));
    let row = |(case, values): (usize, &Vec<f64>)| {
        let cell = |line: &Line| {
            let output = line.worst(outputs, &at_worst);
            let is_judged = outputs[output].is_judged();
            match line.span(values) {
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
