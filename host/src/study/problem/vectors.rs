//! A table with a `size`, which stands for that many variables or outputs.

use polymads_engine::element_name;
use toml::Value;

use crate::document::{Field, Mistake, Section};

/// The settings whose own value may be a list. Only a list of lists has one for each element.
const LISTS: [&str; 5] = ["choices", "values", "cases", "fit", "sigma"];

/// The settings of a scalar, or of one element of a vector.
pub(super) struct Element<'a> {
    pub table: Section<'a>,
    place: Option<usize>,
}

/// The table's `size`, if it has one.
pub(super) fn size(table: &Section, most: usize) -> Result<Option<usize>, Mistake> {
    table.read("size", |size| Ok(size.whole(1..=most as u64)? as usize))
}

/// One for each of `size` elements, or else the table as it is.
pub(super) fn elements<'a>(
    table: &Section<'a>,
    size: Option<usize>,
) -> Result<Vec<Element<'a>>, Mistake> {
    let Some(size) = size else { return Ok(vec![Element { table: table.clone(), place: None }]) };
    for (name, field) in table.fields().filter(|(name, field)| is_by_element(name, field)) {
        let found = field.items().len();
        if name == "name" {
            field.text()?;
        } else if found != size {
            return Err(field.mistake(format!(
                "expected one value, or {size} for the elements, found {found}"
            )));
        }
    }
    Ok((0..size).map(|place| Element { table: table.clone(), place: Some(place) }).collect())
}

fn is_by_element(name: &str, field: &Field) -> bool {
    let list = field.value.as_array();
    list.is_some_and(|list| !LISTS.contains(&name) || list.first().is_some_and(Value::is_array))
}

impl<'a> Element<'a> {
    pub fn name(&self) -> Result<String, Mistake> {
        let name = self.table.require("name")?.text()?;
        Ok(self.place.map_or_else(|| name.into(), |place| element_name(name, place)))
    }

    pub fn get(&self, name: &str) -> Option<Field<'a>> {
        let field = self.table.get(name)?;
        match self.place {
            Some(place) if is_by_element(name, &field) => field.for_item(place),
            _ => Some(field),
        }
    }

    pub fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Field<'a>) -> Result<T, Mistake>,
    ) -> Result<Option<T>, Mistake> {
        self.get(name).as_ref().map(read).transpose()
    }
}
