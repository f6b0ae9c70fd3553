//! The cases, the loss of the fits, and the noise.

use std::path::Path;

use polymads_blackbox::{self as blackbox, Constant};
use polymads_engine::{Case, Choice, Extras, Loss};

use super::{deviations, lists};
use crate::document::{Field, Mistake, Section};

pub(super) fn read(problem: &Section, cases: Vec<blackbox::Case>) -> Result<Extras, Mistake> {
    let mut extras = Extras::default();
    for written in cases {
        let mut case = Case::new(written.name);
        for (name, constant) in written.constants {
            if let Constant::Number(value) = constant {
                case.constants.push((name, value));
            }
        }
        extras.cases.push(case);
    }
    problem.update("loss", &mut extras.loss, |loss| loss.choice(&Loss::NAMES))?;
    if problem.get("loss").is_none() {
        problem.forbid(&["loss_scale"], "this needs `loss`")?;
    }
    problem.update("loss_scale", &mut extras.loss_scale, Field::finite)?;
    extras.reliability = problem.read("reliability", deviations::reliability)?;
    extras.noise = problem.read("noise", Field::flag)?;
    extras.constraint_tolerance = problem.read("constraint_tolerance", |field| {
        Some(field.finite()?).filter(|&it| it >= 0.0).ok_or_else(|| field.expected("0 or more"))
    })?;
    Ok(extras)
}

/// The cases with their texts, which only a command's input can use.
pub(in crate::study) fn cases(
    problem: &Section,
    folder: &Path,
) -> Result<Vec<blackbox::Case>, Mistake> {
    let Some(list) = problem.get("cases") else { return Ok(Vec::new()) };
    if list.value.get("file").is_some() {
        let rows = lists::catalogue(&list, folder, Some("name"))?;
        return Ok(rows.into_iter().map(|row| of_row(row, problem)).collect());
    } else if !list.value.is_array() {
        return Err(list.expected("a list of cases, or a table with a `file`"));
    } else if list.items().len() == 0 {
        return Err(list.mistake("the list is empty"));
    }
    list.each(|field| {
        if let Some(name) = field.value.as_str() {
            return Ok(blackbox::Case::new(name));
        }
        let table = field.section()?;
        let mut case = blackbox::Case::new(table.require("name")?.text()?);
        for (name, value) in table.fields().filter(|(name, _)| *name != "name") {
            case = match value.value.as_str() {
                Some(text) => case.with(name, text),
                None => case.with(
                    name,
                    value.finite().map_err(|_| value.expected("a finite number or a text"))?,
                ),
            };
        }
        Ok(case)
    })
}

/// A table's titles often have capitals, so a constant also goes by its name without them, if that is free.
fn of_row(row: Choice, problem: &Section) -> blackbox::Case {
    let numbers = row.properties.into_iter().map(|(name, value)| (name, Constant::Number(value)));
    let texts = row.texts.into_iter().map(|(name, text)| (name, Constant::Text(text)));
    let mut case = blackbox::Case::new(row.name);
    case.constants.extend(numbers.chain(texts));
    let is_taken = |name: &str| {
        let has = |list: Field| {
            list.items().any(|it| it.value.get("name").and_then(|it| it.as_str()) == Some(name))
        };
        ["variables", "outputs"].into_iter().filter_map(|key| problem.get(key)).any(has)
            || problem.get("constants").is_some_and(|it| it.value.get(name).is_some())
    };
    for (title, value) in case.constants.clone() {
        let name = title.to_lowercase();
        if !is_taken(&name) {
            case.constants.entry(name).or_insert(value);
        }
    }
    case
}
