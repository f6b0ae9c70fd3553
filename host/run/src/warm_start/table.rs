//! Earlier results from the user's own tables.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use polymads_engine::Problem;
use polymads_table::{Column, Need, Row, is_blank};

use super::Known;
use crate::job::Job;
use crate::table::read_table;
use crate::{RunError, SessionOptions, WarmResults};

/// Each file of the options, with its results at points that the problem admits.
pub(super) fn read_all(
    options: &mut SessionOptions,
    problem: &Problem,
    notices: &mut Vec<String>,
) -> Result<Vec<(PathBuf, Vec<Known>)>, RunError> {
    let mut all = Vec::new();
    let cases: Vec<&str> = problem.extras().cases.iter().map(|case| &*case.name).collect();
    for path in &options.warm_start {
        let table = read_table(path, &columns(problem, &cases))?;
        all.push((path.clone(), usable(path, table.rows, problem, notices)?));
        notices.extend(left_out(path, &table.skipped, "of notes or totals"));
    }
    for WarmResults { source, rows } in options.warm_results.drain(..) {
        let results = usable(&source, rows, problem, notices)?;
        all.push((source, results));
    }
    Ok(all)
}

fn usable(
    path: &Path,
    rows: Vec<Row>,
    problem: &Problem,
    notices: &mut Vec<String>,
) -> Result<Vec<Known>, RunError> {
    let has_cases = !problem.extras().cases.is_empty();
    let width = problem.variables().len() + problem.simulated().len() + usize::from(has_cases);
    let (mut usable, mut of_other_cases) = (Vec::new(), Vec::new());
    // The lines of the other rows, under the fixed variable that they differ in, if any.
    let mut unusable = BTreeMap::<_, Vec<_>>::new();
    for (line, mut x) in rows {
        if x.len() != width {
            return Err(RunError::unreadable(
                path,
                format!("line {line} has {} numbers, not {width}", x.len()),
            ));
        }
        let case = x.pop_if(|_| has_cases).unwrap_or(0.0);
        let outputs = x.split_off(problem.variables().len());
        match admitted(problem, &x) {
            _ if case.is_nan() => of_other_cases.push(line),
            Some(x) => usable.push(Known { job: Job { x, case: case as usize }, outputs }),
            None => unusable.entry(other_fixed_value(problem, &x)).or_default().push(line),
        }
    }
    let (read, failed) = (usable.len(), usable.iter().filter(|it| it.has_failed(problem)).count());
    notices.push(format!(
        "{}: read {read} earlier result(s), {failed} of them failed",
        path.display()
    ));
    notices.extend(left_out(path, &of_other_cases, "of a case that the problem lacks"));
    for (fixed, lines) in unusable {
        let why = match fixed.map(|index| &problem.variables()[index]) {
            Some(fixed) => {
                format!(
                    "where `{}` is not at its fixed value {}",
                    fixed.name,
                    fixed.show(fixed.nearest_value(0.0))
                )
            }
            None if problem
                .variables()
                .iter()
                .any(|it| it.values.is_some() || it.when.is_some()) =>
            {
                "with a variable that is blank, outside its bounds or none of its values".into()
            }
            None => "outside the bounds or off the granularity".into(),
        };
        notices.extend(left_out(path, &lines, &why));
    }
    Ok(usable)
}

fn left_out(path: &Path, lines: &[usize], why: &str) -> Option<String> {
    let (path, count, first) = (path.display(), lines.len(), lines.first()?);
    Some(format!("{path}: left out {count} row(s) {why}, the first on line {first}"))
}

/// The first fixed variable that has another value in `x`.
fn other_fixed_value(problem: &Problem, x: &[f64]) -> Option<usize> {
    let mut values = problem.variables().iter().zip(x);
    values.position(|(variable, &value)| {
        variable.is_fixed() && !is_blank(value) && value != variable.nearest_value(0.0)
    })
}

/// The variables, the raw outputs, and the case if there are `cases`.
fn columns<'a>(problem: &'a Problem, cases: &'a [&'a str]) -> Vec<Column<'a>> {
    let variables = problem.variables().iter().map(|variable| match variable.is_fixed() {
        true if variable.choices.is_none() => {
            Column { name: &variable.name, need: Need::Default(variable.nearest_value(0.0)) }
        }
        is_fixed => Column::of_variable(variable, is_fixed || variable.when.is_some()),
    });
    let outputs = problem.simulated().iter().map(|&output| Column {
        name: &problem.outputs()[output].name,
        need: if problem.needs(output) { Need::NumberOrFailure } else { Need::Nothing },
    });
    let case = (!cases.is_empty()).then_some(Column { name: "case", need: Need::Label(cases) });
    variables.chain(outputs).chain(case).collect()
}

/// The point in its settled form, with granular variables exactly on their grids. A variable may be
/// blank where it is fixed or has no effect.
fn admitted(problem: &Problem, given: &[f64]) -> Option<Vec<f64>> {
    let filled = given
        .iter()
        .zip(&problem.starts()[0])
        .map(|(&value, &start)| if is_blank(value) { start } else { value });
    let x: Vec<f64> = filled.collect();
    let mut needed = problem.variables().iter().zip(problem.active(&x)).zip(given);
    let is_lacking = needed.any(|((variable, is_active), &value)| {
        is_blank(value) && is_active && !variable.is_fixed()
    });
    (problem.admits(&x) && !is_lacking).then(|| problem.nearest(&x))
}
