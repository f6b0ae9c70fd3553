//! A variable's `choices` or `values`: a list, or a file.

use std::path::Path;

use polymads_blackbox::read_measurements;
use polymads_engine::{Choice, Variable, check_choices};
use polymads_table::read_catalogue;
use toml::Value;

use crate::document::{Field, Mistake, read_bytes};
use crate::study::values::column;

const FILE_KEYS: &[&str] = &["file", "column"];

pub(super) fn choices(list: &Field, folder: &Path) -> Result<Vec<Choice>, Mistake> {
    if list.value.is_table() {
        return catalogue(list, folder, None);
    }
    check_length(
        list,
        list.value
            .as_array()
            .ok_or_else(|| list.expected("a list of labels, or a table with a `file`"))?
            .len(),
    )?;
    let choices = list.each(choice)?;
    check_choices(&choices).map_err(|(place, reason)| list.key.item(place).mistake(reason))?;
    Ok(choices)
}

pub(super) fn values(list: &Field, folder: &Path) -> Result<Vec<f64>, Mistake> {
    let values = if list.value.is_table() {
        let table = list.section()?;
        table.allow(FILE_KEYS)?;
        let (file, column) = (table.require("file")?, column(&table.require("column")?)?);
        let found = read_measurements(folder.join(file.text()?), &[column]);
        let mut values = found.map_err(|error| file.mistake(error))?.concat();
        // A catalogue may well list one value for several parts.
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    } else {
        let number = |item: &Field| {
            item.finite().map_err(|_| item.expected("a finite number (labels go under `choices`)"))
        };
        check_length(list, list.items().len())?;
        let values = list.each(number)?;
        if let Some(place) =
            (1..values.len()).find(|&place| values[..place].contains(&values[place]))
        {
            return Err(list.key.item(place).mistake(format!("{} is listed twice", values[place])));
        }
        values
    };
    check_length(list, values.len()).map(|()| values)
}

/// The coordinate that a start gives a variable.
pub(super) fn coordinate(field: &Field, variable: &Variable) -> Result<f64, Mistake> {
    if variable.choices.is_none() {
        return field.finite();
    }
    let found = variable.coordinate_of(&label(field)?);
    found.map_err(|reason| field.mistake(format!("the start of `{}`: {reason}", variable.name)))
}

fn check_length(list: &Field, length: usize) -> Result<(), Mistake> {
    match length {
        0 => Err(list.mistake("the list is empty")),
        1..=Variable::MAX_CHOICES => Ok(()),
        _ => Err(list.mistake(format!(
            "the list has {length} items, and the limit is {}",
            Variable::MAX_CHOICES
        ))),
    }
}

/// A number or a flag is a label as it is written.
fn label(field: &Field) -> Result<String, Mistake> {
    match field.value {
        Value::String(text) => Ok(text.clone()),
        Value::Integer(_) | Value::Float(_) | Value::Boolean(_) => Ok(field.value.to_string()),
        _ => Err(field.expected("a label")),
    }
}

fn choice(field: &Field) -> Result<Choice, Mistake> {
    if !field.value.is_table() {
        return label(field).map(Choice::new);
    }
    let table = field.section()?;
    let mut choice = Choice::new(label(&table.require("name")?)?);
    for (name, value) in table.fields().filter(|(name, _)| *name != "name") {
        match value.value {
            Value::String(text) => choice.texts.push((name.into(), text.clone())),
            Value::Boolean(flag) => choice.properties.push((name.into(), f64::from(*flag))),
            _ => {
                let number =
                    value.finite().map_err(|_| value.expected("a finite number or a text"));
                choice.properties.push((name.into(), number?));
            }
        }
    }
    Ok(choice)
}

/// The rows of a file, named by its `column`, or else by the `usual` one, or else by the first.
pub(super) fn catalogue(
    list: &Field,
    folder: &Path,
    usual: Option<&str>,
) -> Result<Vec<Choice>, Mistake> {
    let table = list.section()?;
    table.allow(FILE_KEYS)?;
    let (file, title) = (table.require("file")?, table.read("column", Field::text)?);
    let path = folder.join(file.text()?);
    let bytes =
        read_bytes(&path).map_err(|cause| file.mistake(format!("{} {cause}", path.display())))?;
    let found = read_catalogue(&bytes[..], title.or(usual), Variable::MAX_CHOICES);
    let found = found.map_err(|error| file.mistake(error.in_file(&path)))?;
    check_choices(&found.choices).map_err(|(place, reason)| {
        file.mistake(format!("{}:{}: {reason}", path.display(), found.lines[place]))
    })?;
    Ok(found.choices)
}
