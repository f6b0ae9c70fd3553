//! The `fidelities`. Each of their keys becomes a constant, and so does the level's name.

use polymads_engine::{Choice, Fidelity, Variable};

use crate::document::{Field, Mistake, Section};

const OWN_KEYS: [&str; 2] = ["name", "cost"];

/// The constants, which have the last level's values, and the levels. Neither may be named as an `earlier` variable.
pub(super) fn read(
    problem: &Section,
    earlier: &[Variable],
) -> Result<(Vec<Variable>, Vec<Fidelity>), Mistake> {
    let Some(list) = problem.get("fidelities") else { return Ok(Default::default()) };
    let tables = list.each(Field::section)?;
    let Some(truth) = tables.last().filter(|_| tables.len() > 1) else {
        return Err(list.expected("a list of levels, from the cheapest to the truth"));
    };
    let keys = |table: &Section| {
        Vec::from_iter(table.table.keys().filter(|key| !OWN_KEYS.contains(&key.as_str())).cloned())
    };
    let mut levels = Vec::new();
    for table in &tables {
        if let Some(key) = keys(table).into_iter().find(|key| truth.get(key).is_none()) {
            return Err(table
                .key
                .child(&key)
                .mistake("the last level lacks this key, and all must have the same"));
        }
        levels.push(Fidelity { cost: table.require("cost")?.finite()?, values: Vec::new() });
    }

    let (mut constants, mut sorted) = (Vec::new(), keys(truth));
    sorted.sort();
    for key in sorted {
        if earlier.iter().any(|it| it.name == key) {
            return Err(truth
                .key
                .child(&key)
                .mistake("this is also the name of a variable or a constant"));
        }
        let lacks = |table: &Section| {
            table.key.mistake(format!("it lacks `{key}`, which the last level has"))
        };
        let fields = tables.iter().map(|table| table.get(&key).ok_or_else(|| lacks(table)));
        constants.push(constant(&key, &fields.collect::<Result<Vec<_>, _>>()?, &mut levels)?);
    }

    let mut title = "fidelity".to_owned();
    while earlier.iter().chain(&constants).any(|it| it.name == title) {
        title.push('_');
    }
    let mut names = Vec::<Choice>::new();
    for (place, (table, level)) in tables.iter().zip(&mut levels).enumerate() {
        let name =
            table.read("name", Field::text)?.map_or(format!("level{}", place + 1), Into::into);
        if names.iter().any(|it| it.name == name) {
            return Err(table.key.child("name").mistake("another level has this name"));
        }
        names.push(name.into());
        level.values.push(place as f64);
    }
    constants.push(Variable::constant(title, (names.len() - 1) as f64).among(names));
    Ok((constants, levels))
}

/// The constant that has these values at the `levels`, to which it adds them. Texts are its choices.
fn constant(name: &str, fields: &[Field], levels: &mut [Fidelity]) -> Result<Variable, Mistake> {
    let (is_text, mut texts, mut last) = (fields[0].value.is_str(), Vec::new(), 0.0);
    for (field, level) in fields.iter().zip(levels) {
        last = if is_text {
            let text = field.text()?;
            texts.extend((!texts.contains(&text)).then_some(text));
            texts.iter().take_while(|&&it| it != text).count() as f64
        } else {
            field.finite()?
        };
        level.values.push(last);
    }
    let constant = Variable::constant(name, last);
    Ok(if is_text { constant.among(texts) } else { constant })
}
