//! A point and its outputs as tables, by name.

use std::collections::HashSet;

use crate::Problem;
use polymads_blackbox::format_number;
use polymads_engine::{Goal, Limit, OverCases, Variable};

use super::output::{columns, counted, rounded};
use super::vectors::{self, Line};

/// Of more outputs than this that are only fitted, those with the largest residuals are shown.
const MOST_FITS: usize = 10;

/// The coordinates in full, since a rounded point may be infeasible.
pub fn variables(problem: &Problem, x: &[f64]) -> String {
    variables_with_errors(problem, x, &[])
}

/// The same, with the standard `errors` of a fit.
pub fn variables_with_errors(problem: &Problem, x: &[f64], errors: &[f64]) -> String {
    let active = problem.active(x);
    let shown = |index: usize| {
        let label = problem.variables()[index].label(x[index]);
        label.map_or_else(|| format_number(x[index]).to_string(), str::to_owned)
    };
    let row = |index: usize| {
        let (variable, value) = (&problem.variables()[index], x[index]);
        let remark = match value {
            _ if variable.is_constant => "constant",
            _ if variable.is_fixed() => "fixed",
            _ if !active[index] => "no effect here",
            _ if variable.choices.is_some() || variable.periodic => "",
            _ if value == variable.lower => "at its lower bound",
            _ if value == variable.upper => "at its upper bound",
            _ => "",
        };
        let error = errors.get(index).map(|&error| match error {
            _ if variable.is_fixed()
                || variable.choices.is_some()
                || !active[index]
                || error.is_nan() =>
            {
                String::new()
            }
            f64::INFINITY => "undetermined".into(),
            _ => format!("+/- {}", rounded(error, 2)),
        });
        [variable.name.clone(), shown(index)]
            .into_iter()
            .chain(error)
            .chain([remark.into()])
            .collect()
    };
    // A vector's values follow its name once the columns are set, which they would stretch.
    let lines = vectors::lines(problem.variables().iter().map(|it| (&*it.name, errors.is_empty())));
    let cells = |line: &Line| match line.is_vector() {
        true => vec![line.name.into(), "[".into()],
        false => row(line.places.start),
    };
    let table = columns(lines.iter().map(cells));
    let whole = |(text, line): (&str, &Line)| match line.is_vector() {
        true => format!("{text}{}]", Vec::from_iter(line.places.clone().map(shown)).join(", ")),
        false => text.into(),
    };
    Vec::from_iter(table.lines().zip(&lines).map(whole)).join("\n")
}

/// A label, or a number to so many digits.
pub fn brief(variable: &Variable, value: f64, digits: usize) -> String {
    variable.label(value).map_or_else(|| rounded(value, digits), str::to_owned)
}

/// Each output with what is asked of it, and the margin by which it complies.
pub fn outputs(problem: &Problem, values: &[f64]) -> String {
    outputs_with_cases(problem, values, &[])
}

/// The same, with the place of the case that each value is of.
pub fn outputs_with_cases(problem: &Problem, values: &[f64], cases: &[Option<usize>]) -> String {
    let row = |line: &Line| {
        let index = line.worst(problem.outputs(), values);
        let (output, value) = (&problem.outputs()[index], values[index]);
        let case = cases.get(index).copied().flatten();
        let goal = output
            .goal
            .map(|goal| if goal == Goal::Minimize { "minimize" } else { "maximize" }.to_owned());
        let measured = case.map_or(output.fit, |case| output.fit_in(case));
        let fit = measured.map(|fit| format!("fit {}", format_number(fit.value)));
        let demands: Vec<_> = goal.into_iter().chain(fit).chain(output.limit.map(demand)).collect();
        let verdict = match output.margin(value) {
            Some(margin) if margin >= 0.0 => format!("margin {}", rounded(margin, 4)),
            Some(margin) => format!("VIOLATED by {}", rounded(-margin, 4)),
            None => measured.map_or_else(String::new, |fit| {
                format!("residual {}", rounded(fit.residual(value), 4))
            }),
        };
        let of = match (case, output.over_cases) {
            (Some(case), _) => format!("under {}", problem.extras().cases[case].name),
            (_, OverCases::Mean) if !cases.is_empty() => "mean of the cases".into(),
            (_, OverCases::Sum) if !cases.is_empty() => "sum of the cases".into(),
            _ => String::new(),
        };
        let (value, verdict) = match line.is_vector() {
            true if verdict.is_empty() => (line.span(values), verdict),
            true => (line.span(values), format!("{verdict} at {}", output.name)),
            false => (format_number(value).to_string(), verdict),
        };
        vec![line.name.into(), value, demands.join(", "), verdict, of]
    };
    let hidden = closest_fits(problem, values, cases);
    let lines = vectors::of_outputs(problem);
    let table = columns(lines.iter().filter(|it| !hidden.contains(&it.places.start)).map(row));
    match hidden.len() as u64 {
        0 => table,
        count => format!("{table}\n  and {} with no larger residual", counted(count, "more fit")),
    }
}

/// The fitted outputs that a table leaves out. A missing value counts as the largest residual.
fn closest_fits(problem: &Problem, values: &[f64], cases: &[Option<usize>]) -> HashSet<usize> {
    let all = problem.outputs().iter().zip(values).enumerate();
    let mut fits: Vec<(usize, f64)> = all
        .filter(|(_, (output, _))| output.limit.is_none())
        .filter_map(|(index, (output, &value))| {
            let fit =
                cases.get(index).copied().flatten().map_or(output.fit, |case| output.fit_in(case));
            Some((index, fit?.residual(value).abs()))
        })
        .collect();
    fits.sort_by(|one, other| other.1.total_cmp(&one.1));
    fits.into_iter().skip(MOST_FITS).map(|(index, _)| index).collect()
}

fn demand(limit: Limit) -> String {
    match limit {
        Limit::Range { min: f64::NEG_INFINITY, max, .. } => format!("<= {}", format_number(max)),
        Limit::Range { min, max: f64::INFINITY, .. } => format!(">= {}", format_number(min)),
        Limit::Range { min, max, .. } => {
            format!("{} to {}", format_number(min), format_number(max))
        }
        Limit::Keeps { value, .. } => format!("= {}", format_number(value)),
        Limit::Equals { value, tolerance } => {
            format!("= {} within {}", format_number(value), format_number(tolerance))
        }
    }
}
