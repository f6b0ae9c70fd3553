//! Values at a path in JSON, which is never held whole.

pub(super) mod path;
mod stream;

use std::cell::Cell;
use std::fmt;
use std::io::Read;

use polymads_table::decode;
use polymads_table::excerpt;
use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::tally::Tally;
use crate::quantity::{Quantity, not_a_number};
use crate::reading::{count, listed};
use path::Selector;
use stream::Stream;

/// One more than a message lists.
const KEYS_KEPT: usize = 7;

/// Adds what `path` leads to in each document of `source`. It is an error if that is nothing.
pub(super) fn search(
    source: impl Read,
    path: &[Selector],
    tally: &mut Tally,
) -> Result<(), String> {
    let line = Cell::new(1);
    let mut stream = Stream::new(decode(source).map_err(|error| error.to_string())?, &line);
    let mut search = Search { path, tally, line: &line, miss: None };
    let mut broken = None;
    while stream.find_document().map_err(|error| error.to_string())? {
        let before = (line.get(), search.tally.count());
        let walk = Walk { search: &mut search, depth: 0 };
        if let Err(error) =
            walk.deserialize(&mut serde_json::Deserializer::from_reader(&mut stream))
        {
            // The parser counts lines from the document's start.
            let reason = error.to_string();
            let reason = reason.split(" at line ").next().unwrap_or_default();
            let cause = format!("the JSON breaks off at line {}: {reason}", line.get());
            // Only a line such as `[INFO] done` is passed over.
            if !error.is_syntax() || before != (line.get(), search.tally.count()) {
                return Err(cause);
            }
            broken = Some(cause);
        }
    }
    if search.tally.count() > 0 {
        return Ok(());
    }
    Err(search.miss.map(|(_, miss)| miss).or(broken).unwrap_or_else(|| "there is no JSON".into()))
}

struct Search<'a, 'pick> {
    path: &'a [Selector],
    tally: &'a mut Tally<'pick>,
    line: &'a Cell<usize>,
    /// The deepest place at which the path led nowhere, and what was there.
    miss: Option<(usize, String)>,
}

/// Visits the value that is `depth` steps down the path.
struct Walk<'s, 'a, 'pick> {
    search: &'s mut Search<'a, 'pick>,
    depth: usize,
}

impl<'a, 'pick> Walk<'_, 'a, 'pick> {
    /// `None` at the path's end.
    fn step(&self) -> Option<&'a Selector> {
        self.search.path.get(self.depth)
    }

    fn down(&mut self) -> Walk<'_, 'a, 'pick> {
        Walk { search: self.search, depth: self.depth + 1 }
    }

    fn scalar<E>(self, value: Result<Quantity, String>) -> Result<(), E> {
        match self.step() {
            None => self.search.tally.add_quantity(self.search.line.get(), value),
            Some(_) => self.miss("a single value"),
        }
        Ok(())
    }

    /// Notes that the path does not go on from here, where there is `what`.
    fn miss(self, what: &str) {
        let lacks = match self.step() {
            Some(Selector::Key(key)) => format!("`{key}`"),
            _ => "number".into(),
        };
        let Search { path, tally, line, miss } = self.search;
        if path.iter().take(self.depth).any(|step| *step == Selector::Every)
            || self.depth > path.len()
        {
            // A maximum or a mean must not leave an item out.
            tally.add(line.get(), Err(format!("no {lacks}, but {what}")));
        } else if miss.as_ref().is_none_or(|(deepest, _)| self.depth > *deepest) {
            *miss = Some((self.depth, format!("line {} has no {lacks}, but {what}", line.get())));
        }
    }
}

impl<'de> DeserializeSeed<'de> for Walk<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walk<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_f64<E>(self, value: f64) -> Result<(), E> {
        self.scalar(Ok(Quantity::bare(value)))
    }

    fn visit_i64<E>(self, value: i64) -> Result<(), E> {
        self.scalar(Ok(Quantity::bare(value as f64)))
    }

    fn visit_u64<E>(self, value: u64) -> Result<(), E> {
        self.scalar(Ok(Quantity::bare(value as f64)))
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.scalar(Ok(Quantity::bare(value.into())))
    }

    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        self.scalar(Quantity::read_all(text))
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.scalar(Err(not_a_number("null")))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<(), A::Error> {
        let only = match self.step() {
            Some(Selector::Key(key)) => Some(key.parse().unwrap_or(usize::MAX)),
            _ => None,
        };
        let mut length = 0;
        while match only.is_none_or(|only| only == length) {
            true => list.next_element_seed(self.down())?.is_some(),
            false => list.next_element::<IgnoredAny>()?.is_some(),
        } {
            length += 1;
        }
        if only.unwrap_or(0) >= length {
            self.miss(&format!("a list of {}", count(length, "item")));
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<(), A::Error> {
        let (mut keys, mut is_found) = (Vec::new(), false);
        while let Some(key) = object.next_key::<String>()? {
            if self.step().is_some_and(|step| step.takes_key(&key)) {
                is_found = true;
                object.next_value_seed(self.down())?;
            } else {
                object.next_value::<IgnoredAny>()?;
                keys.extend((keys.len() < KEYS_KEPT && !is_found).then_some(key));
            }
        }
        if !is_found {
            let keys: Vec<_> = keys.iter().map(|key| format!("`{}`", excerpt(key, 40))).collect();
            self.miss(&if keys.is_empty() {
                "an empty object".into()
            } else {
                format!("the keys {}", listed(&keys))
            });
        }
        Ok(())
    }
}
