//! A `deviation`, a `reliability`, and the `constants`.

use polymads_engine::{Choice, Deviation, Distribution, Variable, element_name};

use crate::document::{Field, Mistake, Section};

/// A size, which is that of a normal distribution, or a table with one distribution and its size.
pub(super) fn deviation(field: &Field) -> Result<Deviation, Mistake> {
    if !field.value.is_table() {
        return sized(field, Distribution::Normal);
    }
    let table = field.section()?;
    table.allow(&Distribution::NAMES.map(|(name, _)| name))?;
    let given = Distribution::NAMES.iter().filter_map(|&(name, it)| Some((table.get(name)?, it)));
    match &Vec::from_iter(given)[..] {
        [(size, distribution)] => sized(size, *distribution),
        _ => Err(field.mistake("give one of `normal`, `uniform` and `lognormal`")),
    }
}

fn sized(field: &Field, distribution: Distribution) -> Result<Deviation, Mistake> {
    let share = percentage(field);
    let size = share.map_or_else(|| field.finite(), Ok);
    let size = size.map_err(|_| field.expected(r#"a number, or a percentage such as "1%""#))?;
    Ok(Deviation { distribution, size, is_relative: share.is_some() })
}

/// A probability, or the same as a percentage.
pub(super) fn reliability(field: &Field) -> Result<f64, Mistake> {
    percentage(field).map_or_else(|| field.finite(), Ok)
}

/// The share that a text such as `"1.5 %"` stands for.
fn percentage(field: &Field) -> Option<f64> {
    let number = field.value.as_str()?.trim().strip_suffix('%')?.trim_start_matches('±');
    format!("{}e-2", number.trim()).parse().ok()
}

/// Each as a fixed variable, and a list as a vector of those.
pub(super) fn constants(problem: &Section) -> Result<Vec<Variable>, Mistake> {
    let mut constants = Vec::new();
    for (name, field) in problem.section("constants")?.fields() {
        for (place, item) in field.items().enumerate() {
            let name = if field.value.is_array() { element_name(name, place) } else { name.into() };
            constants.push(constant(name, &item)?);
        }
    }
    Ok(constants)
}

/// A text is a choice with one label.
fn constant(name: String, field: &Field) -> Result<Variable, Mistake> {
    if let Some(text) = field.value.as_str() {
        return Ok(Variable::constant(name, 0.0).among([Choice::new(text)]));
    } else if !field.value.is_table() {
        return field.finite().map(|value| Variable::constant(name, value));
    }
    let table = field.section()?;
    table.allow(&["value", "deviation", "unit"])?;
    let mut constant = Variable::constant(name, table.require("value")?.finite()?);
    constant.deviation = table.read("deviation", deviation)?;
    Ok(constant)
}
