//! An output's `fit` and `sigma`: a measured value, a list of them, or a column of a file.

use std::path::Path;

use polymads_blackbox::{Column, read_measurements};
use polymads_engine::Fit;

use crate::document::{Field, Mistake, Section};
use crate::study::values::column;

const FILE_KEYS: &[&str] = &["file", "column", "along"];

/// What an output is fitted to.
pub(in crate::study) struct Measured {
    pub fits: Vec<Fit>,
    /// Whether they were given as a list or a file, however many they are.
    pub is_curve: bool,
    /// The column of the abscissae, and its values.
    pub along: Option<(Column, Vec<f64>)>,
}

pub(super) fn read(output: &Section, folder: &Path) -> Result<Option<Measured>, Mistake> {
    let Some(fit) = output.get("fit") else {
        return output.forbid(&["sigma"], "this needs `fit`").map(|()| None);
    };
    let sigma = output.get("sigma");
    let sigma_column = sigma.as_ref().filter(|sigma| sigma.value.is_str() && fit.value.is_table());
    let (values, along, mut sigmas) = match fit.value.is_table() {
        true => read_file(&fit.section()?, output, sigma_column, folder)?,
        false => (fit.each(Field::finite)?, None, Vec::new()),
    };
    if values.is_empty() {
        return Err(fit.mistake("the list is empty"));
    }
    if let Some(sigma) = sigma.as_ref().filter(|_| sigma_column.is_none()) {
        sigmas = sigma.each(Field::finite)?;
        if sigma.value.is_array() && sigmas.len() != values.len() {
            return Err(
                sigma.mistake(format!("expected one number, or a list of {}", values.len()))
            );
        }
    }
    let sigmas = sigmas.into_iter().map(Some).cycle().chain(std::iter::repeat(None));
    let fits = values.into_iter().zip(sigmas).map(|(value, sigma)| Fit { value, sigma }).collect();
    Ok(Some(Measured { fits, is_curve: fit.value.is_table() || fit.value.is_array(), along }))
}

type Columns = (Vec<f64>, Option<(Column, Vec<f64>)>, Vec<f64>);

/// The measured values, their abscissae and their sigmas.
fn read_file(
    fit: &Section,
    output: &Section,
    sigma: Option<&Field>,
    folder: &Path,
) -> Result<Columns, Mistake> {
    fit.allow(FILE_KEYS)?;
    let file = fit.require("file")?;
    let values = match output.get("name").filter(|_| fit.get("column").is_none()) {
        Some(name) => column(&name)?,
        None => column(&fit.require("column")?)?,
    };
    let along = fit.read("along", column)?;
    if along.is_some() && output.get("read").is_none_or(|read| read.value.get("column").is_none()) {
        return Err(fit.key.child("along").mistake("this needs the output to `read` a `column`"));
    }
    let wanted = [Some(values), along.clone(), sigma.map(column).transpose()?];
    let wanted: Vec<Column> = wanted.into_iter().flatten().collect();
    let found = read_measurements(folder.join(file.text()?), &wanted);
    let mut found = found.map_err(|error| file.mistake(error))?.into_iter();
    let mut next = || found.next().unwrap_or_default();
    Ok((next(), along.map(|column| (column, next())), next()))
}
