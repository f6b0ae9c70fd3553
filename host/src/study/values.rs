//! Values that several tables read alike.

use polymads_blackbox::{Column, split_command};

use crate::document::{Field, Mistake};

/// A column's name, or its number from 1.
pub(super) fn column(field: &Field) -> Result<Column, Mistake> {
    match field.value.as_str() {
        Some(name) => Ok(Column::Named(name.into())),
        None => field.count(1).map(Column::Numbered),
    }
}

/// A command line: a list of words, or one text to split.
pub(super) fn words(field: &Field) -> Result<Vec<String>, Mistake> {
    if let Some(text) = field.value.as_str() {
        return split_command(text).map_err(|error| field.mistake(error));
    }
    field.each(|word| match word.value.as_integer() {
        Some(whole) => Ok(whole.to_string()),
        None => word.text().map(str::to_owned),
    })
}
