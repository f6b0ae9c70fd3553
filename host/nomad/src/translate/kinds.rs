//! NOMAD 3's categorical and periodic variables, which need a table for each variable.

use polymads_engine::Variable;
use toml_edit::{InlineTable, Value};

use super::command;
use super::sheet::{self, Sheet};
use super::variables::Variables;
use crate::error::Result;
use crate::file::{Entry, Parameters, PerVariable};

/// NOMAD lists no categories. Without bounds they are taken to be the whole numbers up to this size, and the starts.
const LARGEST_CATEGORY: f64 = 99.0;
/// The settings that move into the tables. Choices have only the first.
const SETTINGS: [&str; 5] = ["fixed", "lower", "upper", "granularity", "initial_step"];

pub(super) fn translate(
    parameters: &Parameters,
    variables: &Variables,
    starts: &[PerVariable<f64>],
    sheet: &mut Sheet,
) -> Result<()> {
    let mut periodic = PerVariable::unset(variables.dimension);
    for entry in parameters.all("PERIODIC_VARIABLE") {
        for indices in entry.words() {
            periodic.apply(entry, &[indices, ""], |_, _| Ok(Some(true)))?;
        }
    }
    let first =
        variables.categorical.first().map(|it| it.1).or(periodic.iter().next().map(|it| it.2));
    let Some(first) = first else { return Ok(()) };
    let program =
        if variables.categorical.is_empty() { None } else { parameters.one("NEIGHBORS_EXE")? };
    if let Some(entry) = program {
        let line = command::lone_command(entry)
            .ok_or_else(|| entry.error("a command of several words needs quotes"))?;
        sheet.set("problem.neighbours", command::words(entry, &line)?, entry);
    }

    let settings = SETTINGS.map(|key| sheet.take("problem", key));
    let mut tables = Vec::new();
    for index in 0..variables.dimension {
        let mut table = InlineTable::from_iter([("name", format!("x{}", index + 1))]);
        let category = variables.categorical.iter().find(|it| it.0 == index);
        for (key, setting) in
            SETTINGS.iter().zip(&settings).take(if category.is_some() { 1 } else { SETTINGS.len() })
        {
            let own = setting
                .as_ref()
                .and_then(|all| all.as_array().map_or(Some(all), |list| list.get(index)));
            table.extend(own.map(|value| (*key, value.clone().decorated(" ", ""))));
            sheet.retrace(
                &format!("problem.{key}[{index}]"),
                format!("problem.variables[{index}].{key}"),
            );
        }
        if let Some((_, _, entry)) = periodic.iter().find(|it| it.0 == index) {
            table.insert("periodic", true.into());
            sheet.trace(format!("problem.variables[{index}].periodic"), entry);
        }
        if let Some(&(_, entry)) = category {
            table.insert(
                "choices",
                categories(variables, (index, entry), starts, program.is_some())?,
            );
        }
        table.fmt();
        tables.push(table.into());
    }
    sheet.set("problem.variables", sheet::tall_list(tables), first);
    Ok(())
}

fn categories(
    variables: &Variables,
    (index, entry): (usize, &Entry),
    starts: &[PerVariable<f64>],
    has_program: bool,
) -> Result<Value> {
    let (lower, upper) = (variables.lower.value(index), variables.upper.value(index));
    if !has_program && lower.and(upper).is_none() {
        return Err(
            entry.error("a categorical variable needs NEIGHBORS_EXE, or bounds on its categories")
        );
    }
    let starts = || starts.iter().filter_map(|start| start.value(index));
    let first = lower.unwrap_or_else(|| starts().fold(-LARGEST_CATEGORY, f64::min)).ceil();
    let last = upper.unwrap_or_else(|| starts().fold(first.max(0.0) + LARGEST_CATEGORY, f64::max));
    if last.floor() - first >= Variable::MAX_CHOICES as f64 {
        return Err(entry.error(format!(
            "variable {index} would have more than {} categories",
            Variable::MAX_CHOICES
        )));
    }
    let mut categories = Vec::from_iter(first as i64..=last.floor() as i64);
    // The first is the start where there is no other, which should not be an arbitrary bound.
    categories.sort_by_key(|&category| lower.is_none() && category < 0);
    Ok(categories.into_iter().collect())
}
