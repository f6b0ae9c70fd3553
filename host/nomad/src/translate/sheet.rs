//! The problem file being written, with the line that each value came from.

use std::collections::HashMap;

use polymads_blackbox::format_number;
use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, Value};

use crate::error::Notice;
use crate::file::{Entry, PerVariable};

const TABLES: [&str; 4] = ["problem", "strategy", "stop", "run"];

pub(super) struct Sheet {
    document: DocumentMut,
    pub lines: HashMap<String, usize>,
    pub notices: Vec<Notice>,
}

impl Sheet {
    pub fn new() -> Self {
        let mut document = DocumentMut::new();
        for name in TABLES {
            let mut table = Table::new();
            // It is not printed while it is empty.
            table.set_implicit(true);
            document.insert(name, table.into());
        }
        Self { document, lines: HashMap::new(), notices: Vec::new() }
    }

    /// Sets a dotted `key`, in place of any value that it has.
    pub fn set(&mut self, key: &str, value: impl Into<Value>, entry: &Entry) {
        let mut place = self.document.as_item_mut();
        for name in key.split('.') {
            if place.is_none() {
                let mut table = Table::new();
                table.set_dotted(true);
                *place = table.into();
            }
            place = &mut place[name];
        }
        *place = Item::Value(value.into());
        self.trace(key.to_owned(), entry);
    }

    /// Removes a value from one of the tables.
    pub fn take(&mut self, table: &str, key: &str) -> Option<Value> {
        self.document.get_mut(table)?.as_table_mut()?.remove(key)?.into_value().ok()
    }

    /// Says that mistakes at `key` lie where those at `former` did.
    pub fn retrace(&mut self, former: &str, key: String) {
        self.lines.extend(self.lines.get(former).copied().map(|line| (key, line)));
    }

    /// Says that mistakes at `key` lie in `entry`.
    pub fn trace(&mut self, key: String, entry: &Entry) {
        self.lines.insert(key, entry.line);
    }

    /// Sets a list with a number for each variable, or one number for all, unless none is given.
    pub fn set_each(&mut self, key: &str, setting: &PerVariable<f64>, default: f64) {
        let Some((_, _, first)) = setting.iter().next() else { return };
        let values = setting.or(default);
        let is_uniform = values.iter().all(|value| *value == values[0]);
        self.set(key, if is_uniform { number(values[0]) } else { numbers(&values) }, first);
        for (index, _, entry) in setting.iter() {
            self.trace(format!("{key}[{index}]"), entry);
        }
    }

    pub fn text(&self) -> String {
        self.document.to_string()
    }
}

/// In its shortest exact spelling, where the library's own would give 1e-30 thirty zeros.
pub(super) fn number(value: f64) -> Value {
    format_number(value).to_string().parse().unwrap_or_else(|_| value.into())
}

/// A count beyond TOML's integers is as good as the greatest.
pub(super) fn count(count: u64) -> Value {
    i64::try_from(count).unwrap_or(i64::MAX).into()
}

pub(super) fn numbers(values: &[f64]) -> Value {
    values.iter().map(|&value| number(value)).collect()
}

/// A list with an item on each line.
pub(super) fn tall_list(items: impl IntoIterator<Item = Value>) -> Value {
    let mut list = Array::new();
    items.into_iter().for_each(|item| list.push_formatted(item.decorated("\n    ", "")));
    list.set_trailing_comma(true);
    list.set_trailing("\n");
    list.into()
}

pub(super) fn table<'a>(entries: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    InlineTable::from_iter(entries).into()
}

/// A strategy's name with its options.
pub(super) fn part<'a>(name: &str, options: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    let mut options = options.into_iter().peekable();
    match options.peek() {
        Some(_) => table([("name", name.into())].into_iter().chain(options)),
        None => name.into(),
    }
}
