//! Outputs: each a role such as `"constraint"`, or a table with a name, a goal and limits.

use std::collections::HashMap;

use polymads_engine::{Goal, Limit, Output, Problem};
use polymads_problems::TestProblem;

use crate::document::{Field, Mistake, Section};

const KEYS: &[&str] = &["name", "goal", "min", "max", "equals", "tolerance", "hard", "read"];

/// What an output is for.
type Role = (Option<Goal>, Option<Limit>);

const OBJECTIVE: Role = (Some(Goal::Minimize), None);
const CONSTRAINT: Role = (None, Some(Limit::NONPOSITIVE));
const EQUALITY: Role = (None, Some(Limit::ZERO));
/// The role of the output that is 0 when an evaluation uses no budget.
const COUNTED: &str = "counted";
const ROLES: [(&str, Role); 6] = [
    ("objective", OBJECTIVE),
    ("constraint", CONSTRAINT),
    ("hard-constraint", (None, Some(Limit::HARD_NONPOSITIVE))),
    ("equality", EQUALITY),
    ("ignore", (None, None)),
    (COUNTED, (None, None)),
];

pub(super) fn read(
    problem: &Section,
    builtin: Option<&TestProblem>,
) -> Result<Vec<Output>, Mistake> {
    let Some(list) = problem.get("outputs") else {
        let (inequalities, equalities) =
            builtin.map_or((0, 0), |builtin| (builtin.inequalities(), builtin.equalities()));
        let roles =
            [vec![OBJECTIVE], vec![CONSTRAINT; inequalities], vec![EQUALITY; equalities]].concat();
        return Ok(named(roles.into_iter().map(|role| (None, role))));
    };
    let count = list.items().len();
    if count > Problem::MAX_OUTPUTS {
        return Err(list.mistake(format!(
            "there are {count} outputs, and the limit is {}",
            Problem::MAX_OUTPUTS
        )));
    }
    if let Some(builtin) = builtin.filter(|builtin| builtin.outputs() != count) {
        return Err(list.mistake(format!(
            "expected the {} of `{}`, found {count}",
            builtin.outputs(),
            builtin.name()
        )));
    }
    let mut outputs = named(list.each(output)?);
    for (output, field) in outputs.iter_mut().zip(list.items()) {
        if field.value.is_table() && matches!(output.limit, Some(Limit::Range { .. })) {
            field.section()?.update("tolerance", &mut output.tolerance, Field::finite)?;
        }
    }
    Ok(outputs)
}

/// The place of the output that says whether an evaluation counts.
pub(in crate::study) fn counting_output(problem: &Section) -> Result<Option<usize>, Mistake> {
    let Some(list) = problem.get("outputs") else { return Ok(None) };
    let mut counting = list.items().enumerate().filter(|(_, output)| {
        output.value.as_str().is_some_and(|role| role.eq_ignore_ascii_case(COUNTED))
    });
    match (counting.next(), counting.next()) {
        (_, Some((_, second))) => Err(second.mistake("only one output may have this role")),
        (first, None) => Ok(first.map(|(place, _)| place)),
    }
}

/// Names the nameless `f`, then `c1`, `c2`... for limits, `h1`... for equalities and `y1`... for the rest.
fn named<'a>(outputs: impl IntoIterator<Item = (Option<&'a str>, Role)>) -> Vec<Output> {
    let mut counts = HashMap::new();
    let mut next_name = |role: Role| {
        let letter = match role {
            (Some(_), _) => 'f',
            (_, Some(Limit::Range { .. })) => 'c',
            (_, Some(Limit::Equals { .. })) => 'h',
            _ => 'y',
        };
        match *counts.entry(letter).and_modify(|count| *count += 1).or_insert(1) {
            1 if letter == 'f' => letter.to_string(),
            count => format!("{letter}{count}"),
        }
    };
    let build = |(name, role): (Option<&str>, Role)| {
        let mut output = Output::new(name.map_or_else(|| next_name(role), str::to_owned));
        (output.goal, output.limit) = role;
        output
    };
    outputs.into_iter().map(build).collect()
}

fn output<'a>(field: &Field<'a>) -> Result<(Option<&'a str>, Role), Mistake> {
    if !field.value.is_table() {
        return Ok((None, field.choice(&ROLES)?));
    }
    let table = field.section()?;
    table.forbid(&["lower", "upper"], "an output's limits are called `min` and `max`")?;
    table.allow(KEYS)?;
    let goal = table.read("goal", |goal| {
        goal.choice(&[("minimize", Goal::Minimize), ("maximize", Goal::Maximize)])
    })?;
    Ok((table.read("name", Field::text)?, (goal, limit(&table)?)))
}

fn limit(table: &Section) -> Result<Option<Limit>, Mistake> {
    if let Some(value) = table.read("equals", Field::finite)? {
        table.forbid(&["min", "max", "hard"], "this cannot go with `equals`")?;
        let tolerance = table.read("tolerance", Field::finite)?.unwrap_or(Limit::DEFAULT_TOLERANCE);
        return Ok(Some(Limit::Equals { value, tolerance }));
    }
    match (table.read("min", Field::number)?, table.read("max", Field::number)?) {
        (None, None) => {
            table.forbid(&["tolerance"], "this needs `equals`, `min` or `max`")?;
            table.forbid(&["hard"], "this needs `min` or `max`").map(|()| None)
        }
        (min, max) => Ok(Some(Limit::Range {
            min: min.unwrap_or(f64::NEG_INFINITY),
            max: max.unwrap_or(f64::INFINITY),
            hard: table.read("hard", Field::flag)?.unwrap_or(false),
        })),
    }
}
