//! Typed access to TOML values, with errors that say what was expected and what was found.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::sync::LazyLock;
use std::time::Duration;

use toml::{Table, Value};

use super::{Key, Mistake, advice, suggest};

/// A table, and where it is.
#[derive(Clone, Debug)]
pub(crate) struct Section<'a> {
    pub key: Key,
    pub table: &'a Table,
}

impl<'a> Section<'a> {
    pub fn new(key: Key, table: &'a Table) -> Self {
        Self { key, table }
    }

    pub fn get(&self, name: &str) -> Option<Field<'a>> {
        self.table.get(name).map(|value| Field { key: self.key.child(name), value })
    }

    pub fn require(&self, name: &str) -> Result<Field<'a>, Mistake> {
        self.get(name).ok_or_else(|| self.key.mistake(format!("`{name}` is missing")))
    }

    /// Reads the value called `name`, if there is one.
    pub fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Field<'a>) -> Result<T, Mistake>,
    ) -> Result<Option<T>, Mistake> {
        self.get(name).as_ref().map(read).transpose()
    }

    /// Reads the value called `name` into `place`, which keeps its default if there is none.
    pub fn update<T>(
        &self,
        name: &str,
        place: &mut T,
        read: impl FnOnce(&Field<'a>) -> Result<T, Mistake>,
    ) -> Result<(), Mistake> {
        if let Some(value) = self.read(name, read)? {
            *place = value;
        }
        Ok(())
    }

    /// The table called `name`, which is empty if there is none.
    pub fn section(&self, name: &str) -> Result<Self, Mistake> {
        static EMPTY: LazyLock<Table> = LazyLock::new(Table::new);
        Ok(self
            .read(name, Field::section)?
            .unwrap_or_else(|| Self::new(self.key.child(name), &EMPTY)))
    }

    pub fn fields(&self) -> impl Iterator<Item = (&'a str, Field<'a>)> {
        self.table
            .iter()
            .map(|(name, value)| (name.as_str(), Field { key: self.key.child(name), value }))
    }

    /// Refuses any key but the `known` ones.
    pub fn allow(&self, known: &[&str]) -> Result<(), Mistake> {
        match self.fields().find(|(name, _)| !known.contains(name)) {
            Some((name, field)) => {
                let advice = self
                    .advice_on(name)
                    .map_or_else(|| suggest(name, known.iter().copied()), String::from);
                Err(field.mistake(format!("unknown key; {advice}")))
            }
            None => Ok(()),
        }
    }

    /// What to write in place of an unknown key that is no misspelling, if that is known.
    pub fn advice_on(&self, name: &str) -> Option<&'static str> {
        advice::instead_of(&self.key, name)
    }

    /// Refuses each of `names`, for the one `reason`.
    pub fn forbid(&self, names: &[&str], reason: &str) -> Result<(), Mistake> {
        names
            .iter()
            .find_map(|name| self.get(name))
            .map_or(Ok(()), |field| Err(field.mistake(reason)))
    }
}

/// A value, and where it is.
#[derive(Clone, Debug)]
pub(crate) struct Field<'a> {
    pub key: Key,
    pub value: &'a Value,
}

impl<'a> Field<'a> {
    pub fn mistake(&self, cause: impl Display) -> Mistake {
        self.key.mistake(cause)
    }

    pub fn expected(&self, what: impl Display) -> Mistake {
        let found = match self.value {
            Value::Array(_) => "a list".to_owned(),
            Value::Table(_) => "a table".to_owned(),
            Value::String(text) => format!("the text \"{:.60}\"", text.escape_debug().to_string()),
            scalar => scalar.to_string(),
        };
        self.mistake(format!("expected {what}, found {found}"))
    }

    pub fn section(&self) -> Result<Section<'a>, Mistake> {
        let table = self.value.as_table().ok_or_else(|| self.expected("a table"))?;
        Ok(Section::new(self.key.clone(), table))
    }

    /// The items of a list; anything else is a list of one.
    pub fn items(&self) -> impl ExactSizeIterator<Item = Field<'a>> + use<'a, '_> {
        let list = self.value.as_array();
        let values = list.map_or(std::slice::from_ref(self.value), Vec::as_slice);
        values.iter().enumerate().map(move |(index, value)| {
            let key = if list.is_some() { self.key.item(index) } else { self.key.clone() };
            Field { key, value }
        })
    }

    /// One item of a list; anything else stands for every item.
    pub fn for_item(&self, index: usize) -> Option<Self> {
        let Some(list) = self.value.as_array() else { return Some(self.clone()) };
        list.get(index).map(|value| Self { key: self.key.item(index), value })
    }

    /// Reads each of [`Self::items`].
    pub fn each<T>(
        &self,
        read: impl Fn(&Field<'a>) -> Result<T, Mistake>,
    ) -> Result<Vec<T>, Mistake> {
        self.items().map(|item| read(&item)).collect()
    }

    pub fn text(&self) -> Result<&'a str, Mistake> {
        self.value.as_str().ok_or_else(|| self.expected("a text in quotes"))
    }

    pub fn flag(&self) -> Result<bool, Mistake> {
        self.value.as_bool().ok_or_else(|| self.expected("true or false"))
    }

    /// A real number, which may be infinite.
    pub fn number(&self) -> Result<f64, Mistake> {
        match *self.value {
            Value::Integer(whole) => Ok(whole as f64),
            Value::Float(real) if !real.is_nan() => Ok(real),
            _ => Err(self.expected("a number")),
        }
    }

    pub fn finite(&self) -> Result<f64, Mistake> {
        Some(self.number()?)
            .filter(|real| real.is_finite())
            .ok_or_else(|| self.expected("a finite number"))
    }

    /// A whole number in `range`, also when written like `1e4`.
    pub fn whole(&self, range: RangeInclusive<u64>) -> Result<u64, Mistake> {
        let whole = match *self.value {
            Value::Integer(whole) => u64::try_from(whole).ok(),
            Value::Float(real) if real >= 0.0 && real.fract() == 0.0 => Some(real as u64),
            _ => None,
        };
        whole.filter(|whole| range.contains(whole)).ok_or_else(|| match range.into_inner() {
            (least, u64::MAX) => self.expected(format!("a whole number of at least {least}")),
            (least, most) => self.expected(format!("a whole number from {least} to {most}")),
        })
    }

    /// A whole number from `least` up.
    pub fn count(&self, least: u64) -> Result<usize, Mistake> {
        self.whole(least..=u64::MAX).map(|whole| usize::try_from(whole).unwrap_or(usize::MAX))
    }

    /// A number of seconds, or a text such as `"1h 30m"`.
    pub fn duration(&self) -> Result<Duration, Mistake> {
        let duration = match self.value {
            Value::String(text) => duration_in(text),
            _ => Duration::try_from_secs_f64(self.number().unwrap_or(0.0)).ok(),
        };
        duration.filter(|duration| !duration.is_zero()).ok_or_else(|| {
            self.expected(r#"a time above 0, such as "90s", "10m", "1h 30m" or "2d""#)
        })
    }

    /// The meaning of one word among `choices`.
    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T, Mistake> {
        let given = self.text()?;
        let found = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(given));
        found.map(|(_, meaning)| meaning.clone()).ok_or_else(|| {
            let advice = suggest(given, choices.iter().map(|(word, _)| *word));
            self.mistake(format!("unknown value `{}`; {advice}", given.escape_debug()))
        })
    }
}

fn duration_in(text: &str) -> Option<Duration> {
    match text.trim().parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        // A capital M would mean months.
        Err(_) => humantime::parse_duration(&text.to_lowercase()).ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::duration_in;

    #[test]
    fn times_are_read_with_their_units() {
        for (text, seconds) in [
            ("90", 90.0),
            ("250ms", 0.25),
            ("1.5 H", 5400.0),
            ("1h30m", 5400.0),
            ("1h 30m", 5400.0),
            ("90s", 90.0),
            ("10M", 600.0),
            ("2d", 172_800.0),
            ("2 days", 172_800.0),
        ] {
            assert_eq!(duration_in(text).map(|it| it.as_secs_f64()), Some(seconds), "{text}");
        }
        for text in ["m", "1h30", "10 parsecs", "1h -5m", "1:30"] {
            assert_eq!(duration_in(text), None, "{text}");
        }
    }
}
