//! A point and its outputs as tables, by name.

use polymads::Problem;
use polymads_blackbox::format_number;
use polymads_engine::{Goal, Limit, Output, Variable};

use super::output::{columns, rounded};

/// The coordinates in full, since a rounded point may be infeasible.
pub fn variables(problem: &Problem, x: &[f64]) -> String {
    let row = |(variable, &value): (&Variable, &f64)| {
        let remark = match value {
            _ if variable.is_fixed() => "fixed",
            _ if value == variable.lower => "at its lower bound",
            _ if value == variable.upper => "at its upper bound",
            _ => "",
        };
        vec![variable.name.clone(), format_number(value).to_string(), remark.into()]
    };
    columns(problem.variables().iter().zip(x).map(row))
}

/// Each output with what is asked of it, and the margin by which it complies.
pub fn outputs(problem: &Problem, values: &[f64]) -> String {
    let row = |(output, &value): (&Output, &f64)| {
        let goal = output
            .goal
            .map(|goal| if goal == Goal::Minimize { "minimize" } else { "maximize" }.to_owned());
        let demands: Vec<_> = goal.into_iter().chain(output.limit.map(demand)).collect();
        let verdict = match output.margin(value) {
            Some(margin) if margin >= 0.0 => format!("margin {}", rounded(margin, 4)),
            Some(margin) => format!("VIOLATED by {}", rounded(-margin, 4)),
            None => String::new(),
        };
        vec![output.name.clone(), format_number(value).to_string(), demands.join(", "), verdict]
    };
    columns(problem.outputs().iter().zip(values).map(row))
}

fn demand(limit: Limit) -> String {
    match limit {
        Limit::Range { min: f64::NEG_INFINITY, max, .. } => format!("<= {}", format_number(max)),
        Limit::Range { min, max: f64::INFINITY, .. } => format!(">= {}", format_number(min)),
        Limit::Range { min, max, .. } => {
            format!("{} to {}", format_number(min), format_number(max))
        }
        Limit::Equals { value, tolerance } => {
            format!("= {} within {}", format_number(value), format_number(tolerance))
        }
    }
}
