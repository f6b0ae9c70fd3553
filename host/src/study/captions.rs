//! The `title`, each `unit`, and the abscissae of the fits.

use std::collections::BTreeMap;

use polymads_blackbox::Column;
use polymads_engine::element_name;
use polymads_run::Captions;

use super::problem::Item;
use crate::document::{Field, Mistake, Section};

/// From a `[problem]` table that has been read into these `items`.
pub(super) fn read(problem: &Section, items: &[Item]) -> Result<Captions, Mistake> {
    let mut captions = Captions::default();
    captions.title = problem.read("title", Field::text)?.map(str::to_owned);
    let list = |key| problem.get(key).map_or_else(Vec::new, |list| list.items().collect());
    for table in list("variables") {
        let name = table.section()?.require("name")?.text()?;
        add_units(&mut captions.variable_units, name, &table)?;
    }
    for (name, table) in problem.section("constants")?.fields() {
        add_units(&mut captions.variable_units, name, &table)?;
    }
    for (table, Item { output, curves, .. }) in list("outputs").iter().zip(items) {
        add_units(&mut captions.output_units, &output.name, table)?;
        let title = curves.iter().find_map(|it| match &it.along.as_ref()?.0 {
            Column::Named(title) => Some(title.clone()),
            _ => Some(String::new()),
        });
        let values = curves.iter().map(|it| it.along.clone().map(|it| it.1).unwrap_or_default());
        captions
            .abscissae
            .extend(title.map(|title| (output.name.clone(), (title, values.collect()))));
    }
    Ok(captions)
}

/// One text, or one for each element.
fn add_units(
    units: &mut BTreeMap<String, String>,
    name: &str,
    owner: &Field,
) -> Result<(), Mistake> {
    let Some(unit) = owner.section().ok().and_then(|table| table.get("unit")) else {
        return Ok(());
    };
    for (place, text) in unit.each(Field::text)?.into_iter().enumerate() {
        let own = if unit.value.is_array() { element_name(name, place) } else { name.into() };
        units.insert(own, text.into());
    }
    Ok(())
}
