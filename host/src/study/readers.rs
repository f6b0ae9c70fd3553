//! An output's `read` table: where the simulator leaves its value.

use polymads_blackbox::{Locator, Pick, Source};

use super::problem::{Item, Measured};
use super::values::column;
use crate::document::{Field, Mistake, Section};

const KEYS: &[&str] = &["file", "name", "json", "regex", "column", "table", "row", "along"];
/// The keys of which each is a way to find values.
const LOCATORS: [&str; 4] = ["name", "json", "regex", "column"];
const PICKS: [(&str, Pick); 5] = [
    ("first", Pick::First),
    ("last", Pick::Last),
    ("min", Pick::Min),
    ("max", Pick::Max),
    ("mean", Pick::Mean),
];

/// The source of each of the `items` that has a `read`.
pub(super) fn sources(problem: &Section, items: &[Item]) -> Result<Vec<Source>, Mistake> {
    let Some(list) = problem.get("outputs") else { return Ok(Vec::new()) };
    let (mut sources, mut output) = (Vec::new(), 0);
    for (field, item) in list.items().zip(items) {
        if let Some(read) = field.section().ok().and_then(|table| table.get("read")) {
            sources.extend(
                item.curves.is_empty().then(|| source(&read, item, None, output)).transpose()?,
            );
            for (place, curve) in item.curves.iter().enumerate().filter(|it| !it.1.fits.is_empty())
            {
                let mut own = source(&read, item, Some(curve), output)?;
                own.case = curve.case.as_ref().map(|_| place);
                sources.push(own);
            }
        }
        output += item.raw_count();
    }
    Ok(sources)
}

/// Refuses `read` where no command's results are read.
pub(super) fn forbid(problem: &Section) -> Result<(), Mistake> {
    let Some(list) = problem.get("outputs") else { return Ok(()) };
    let mut tables = list.items().filter_map(|output| output.section().ok());
    tables.try_for_each(|output| output.forbid(&["read"], "this applies only to a command"))
}

/// The source that `read` gives to an item whose first raw output is at the place `output`.
fn source(
    read: &Field,
    item: &Item,
    curve: Option<&Measured>,
    output: usize,
) -> Result<Source, Mistake> {
    let table = read.section()?;
    table.allow(KEYS)?;
    let mut source = Source::new(output, locator(&table, &item.output.name)?);
    let vector = Some((item.elements.len(), None)).filter(|&(size, _)| size > 0);
    match curve.map(|curve| (curve.fits.len(), curve.along.clone())).or(vector) {
        Some((_, Some((measured, at)))) => {
            source.pick =
                Pick::Along { column: table.read("along", column)?.unwrap_or(measured), at };
        }
        rows => {
            table.forbid(&["along"], "this needs a `fit` with `along`")?;
            source.pick = rows.map_or(source.pick, |(rows, _)| Pick::Rows(rows));
        }
    }
    if curve.is_some() {
        table.forbid(&["row"], "a fit to several values takes the whole series")?;
    } else if !item.elements.is_empty() {
        table.forbid(&["row"], "a vector takes the whole series")?;
    }
    source.file = table.read("file", Field::text)?.map(str::to_owned);
    table.update("row", &mut source.pick, |row| match row.value.is_str() {
        true => row.choice(&PICKS),
        false => row.count(1).map(Pick::Row),
    })?;
    source.check().map_err(|error| table.key.child(error.field()).mistake(error))?;
    Ok(source)
}

fn locator(table: &Section, name: &str) -> Result<Locator, Mistake> {
    let mut given = LOCATORS.into_iter().filter_map(|key| Some((key, table.get(key)?)));
    let first = given.next();
    if let (Some((first, _)), Some((_, second))) = (&first, given.next()) {
        return Err(second.mistake(format!("this cannot go with `{first}`")));
    }
    if table.get("column").is_none() {
        table.forbid(&["table"], "this needs `column`")?;
    }
    Ok(match first {
        None => Locator::Name(name.into()),
        Some(("name", field)) => Locator::Name(field.text()?.into()),
        Some(("json", field)) => Locator::Json(field.text()?.into()),
        Some(("regex", field)) => Locator::Regex(field.text()?.into()),
        Some((_, field)) => {
            let title = table.read("table", Field::text)?.map(str::to_owned);
            Locator::Table { column: column(&field)?, title }
        }
    })
}
