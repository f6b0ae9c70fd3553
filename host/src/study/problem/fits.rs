//! An output's `fit` and `sigma`: a measured value, a list of them, or a column of a file.

use std::path::Path;

use polymads_blackbox::{Case, Column, read_measurements};
use polymads_engine::{Fit, Output, did_you_mean};

use crate::document::{Field, Mistake, Section};
use crate::study::values::column;

const FILE_KEYS: &[&str] = &["file", "column", "along"];

/// What an output is fitted to.
#[derive(Default)]
pub(in crate::study) struct Measured {
    /// The name of its case, if the measurements differ by case.
    pub case: Option<String>,
    pub fits: Vec<Fit>,
    /// Whether they were given as a list or a file, however many they are.
    pub is_curve: bool,
    /// The column of the abscissae, and its values.
    pub along: Option<(Column, Vec<f64>)>,
}

/// Gives an output the measurement at this `place` of each series.
pub(super) fn assign(output: &mut Output, series: &[Measured], place: usize) {
    let fits = Vec::from_iter(series.iter().map(|it| it.fits.get(place).copied()));
    output.fit = fits.iter().flatten().next().copied().or(output.fit);
    if series.iter().any(|it| it.case.is_some()) {
        let measured = series.iter().filter(|it| place < it.fits.len());
        if fits.contains(&None) {
            output.cases = measured.filter_map(|it| it.case.clone()).collect();
        }
        output.fit_by_case = fits;
    }
}

/// None, one for all cases, or one for each. Those that are not among the `counted` ones are empty.
pub(super) fn read(
    output: &Section,
    (folder, cases): (&Path, &[Case]),
    counted: &[String],
) -> Result<Vec<Measured>, Mistake> {
    let Some(fit) = output.get("fit") else {
        return output.forbid(&["sigma"], "this needs `fit`").map(|()| Vec::new());
    };
    let names = Vec::from_iter(cases.iter().map(|case| &*case.name));
    let is_named = |table: &toml::Table| {
        !table.contains_key("file") && table.keys().any(|it| names.contains(&&**it))
    };
    let by_name = fit.value.as_table().is_some_and(is_named).then(|| fit.section()).transpose()?;
    by_name.as_ref().map(|table| table.allow(&names)).transpose()?;
    let has_fields =
        |key| fit.value.get(key).and_then(|it| it.as_str()).is_some_and(|it| it.contains("{{"));
    if cases.is_empty() || (by_name.is_none() && !has_fields("file") && !has_fields("column")) {
        return Ok(vec![series(output, &fit, (folder, None))?]);
    }
    let of_case = |case: &Case| {
        let own = by_name.as_ref().map_or(Some(fit.clone()), |table| table.get(&case.name));
        let own = own.filter(|_| counted.is_empty() || counted.contains(&case.name));
        let measured = own.map(|fit| series(output, &fit, (folder, Some(case)))).transpose()?;
        Ok(Measured { case: Some(case.name.clone()), ..measured.unwrap_or_default() })
    };
    cases.iter().map(of_case).collect()
}

/// A text with the name and the constants of a `case` in place of their fields.
fn filled(field: &Field, case: Option<&Case>) -> Result<String, Mistake> {
    let (mut parts, mut text) = (field.text()?.split("{{"), String::new());
    let Some(case) = case else { return Ok(field.text()?.into()) };
    text.extend(parts.next());
    for part in parts {
        let (name, rest) =
            part.split_once("}}").ok_or_else(|| field.mistake("a `{{` is not closed"))?;
        let value = case.constants.get(name.trim()).map(ToString::to_string);
        text += &value.or((name.trim() == "case").then(|| case.name.clone())).ok_or_else(|| {
            let near = did_you_mean(name, case.constants.keys().map(String::as_str));
            field.mistake(format!(
                "`{name}` is no constant of the cases; {}",
                near.unwrap_or("`{{case}}` is a case's name".into())
            ))
        })?;
        text += rest;
    }
    Ok(text)
}

fn series(
    output: &Section,
    fit: &Field,
    source: (&Path, Option<&Case>),
) -> Result<Measured, Mistake> {
    let sigma = output.get("sigma");
    let sigma_column = sigma.as_ref().filter(|sigma| sigma.value.is_str() && fit.value.is_table());
    let (values, along, mut sigmas) = match fit.value.is_table() {
        true => read_file(&fit.section()?, output, sigma_column, source)?,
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
    Ok(Measured { case: None, fits, is_curve: fit.value.is_table() || fit.value.is_array(), along })
}

type Columns = (Vec<f64>, Option<(Column, Vec<f64>)>, Vec<f64>);

/// The measured values, their abscissae and their sigmas.
fn read_file(
    fit: &Section,
    output: &Section,
    sigma: Option<&Field>,
    (folder, case): (&Path, Option<&Case>),
) -> Result<Columns, Mistake> {
    fit.allow(FILE_KEYS)?;
    let file = fit.require("file")?;
    let values = match output.get("name").filter(|_| fit.get("column").is_none()) {
        Some(name) => column(&name)?,
        None => match fit.require("column")? {
            title if title.value.is_str() => Column::Named(filled(&title, case)?),
            number => column(&number)?,
        },
    };
    let along = fit.read("along", column)?;
    if along.is_some() && output.get("read").is_none_or(|read| read.value.get("column").is_none()) {
        return Err(fit.key.child("along").mistake("this needs the output to `read` a `column`"));
    }
    let wanted = [Some(values), along.clone(), sigma.map(column).transpose()?];
    let wanted: Vec<Column> = wanted.into_iter().flatten().collect();
    let found = read_measurements(folder.join(filled(&file, case)?), &wanted);
    let under = case.map_or_else(String::new, |case| format!("under the case {:?}, ", case.name));
    let mut found = found.map_err(|error| file.mistake(format!("{under}{error}")))?.into_iter();
    let mut next = || found.next().unwrap_or_default();
    Ok((next(), along.map(|column| (column, next())), next()))
}
