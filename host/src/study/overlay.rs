//! Changes to a preset's `[strategy]` table.

use toml::{Table, Value};

/// Each of `changes` replaces the base's value, but a table without a `name` only edits it.
pub(super) fn overlay(mut base: Table, changes: &Table) -> Table {
    for (key, change) in changes {
        let edited = edits(change).and_then(|edits| match (key.as_str(), base.get(key)) {
            ("search", None) => edit_list(Vec::new(), edits),
            ("search", Some(Value::Array(list))) => edit_list(list.clone(), edits),
            (_, part) => with_options(part?, edits),
        });
        base.insert(key.clone(), edited.unwrap_or_else(|| change.clone()));
    }
    base
}

/// Makes `name` the first search, unless it is among them.
pub(super) fn with_first(mut base: Table, name: &str) -> Table {
    let mut searches = match base.remove("search") {
        Some(Value::Array(list)) => list,
        lone => Vec::from_iter(lone),
    };
    if !searches.iter().any(|part| name_of(part) == Some(name)) {
        searches.insert(0, name.into());
    }
    base.insert("search".into(), searches.into());
    base
}

/// The table, if it edits a part instead of naming one.
pub(super) fn edits(change: &Value) -> Option<&Table> {
    change.as_table().filter(|table| !table.contains_key("name"))
}

fn name_of(part: &Value) -> Option<&str> {
    part.get("name").unwrap_or(part).as_str()
}

/// Under each part's name, `false` removes it. `true` or options add it, unless it is there.
fn edit_list(mut list: Vec<Value>, edits: &Table) -> Option<Value> {
    for (name, edit) in edits {
        let is_named = |part: &Value| name_of(part).is_some_and(|it| it.eq_ignore_ascii_case(name));
        if edit.as_bool() == Some(false) {
            list.retain(|part| !is_named(part));
            continue;
        }
        let place = list.iter().position(is_named).unwrap_or_else(|| {
            list.push(name.as_str().into());
            list.len() - 1
        });
        if !edit.is_bool() {
            list[place] = with_options(&list[place], edit.as_table()?)?;
        }
    }
    Some(list.into())
}

fn with_options(part: &Value, options: &Table) -> Option<Value> {
    let mut part = match part {
        Value::String(_) => Table::from_iter([("name".to_owned(), part.clone())]),
        _ => part.as_table()?.clone(),
    };
    part.extend(options.clone());
    Some(part.into())
}
