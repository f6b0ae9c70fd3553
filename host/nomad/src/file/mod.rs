//! A parameter file as a list of `KEYWORD value...` entries.

mod entry;
mod per_variable;
mod words;

use std::cell::Cell;
use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use crate::error::{ParameterError, Result, excerpt};
use crate::keywords;
use words::Words;

pub(crate) use entry::Entry;
pub(crate) use per_variable::{PerVariable, is_index_range};

/// Each entry may set every variable, so this bounds the time that a file can take.
const MOST_ENTRIES: usize = 50_000;
/// A value takes thirty times the memory of its text, so this bounds a file of numbers. It is five times what the starts
/// may have.
const MOST_VALUES: usize = 1_000_000;
const LARGEST_VECTOR_FILE: u64 = 16 << 20;

/// Whether `text` reads more like a NOMAD parameter file than like TOML.
pub fn is_parameter_file(text: &str) -> bool {
    let keywords: HashMap<_, _> = keywords::all().collect();
    let vote = |line: &str| {
        let line = line.trim_start();
        let end = line.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let (word, rest) = line.split_at(end.unwrap_or(line.len()));
        if line.starts_with('[') || (!word.is_empty() && rest.trim_start().starts_with('=')) {
            -1
        } else {
            i64::from(keywords.contains_key(word.to_ascii_uppercase().as_str()))
        }
    };
    polymads_blackbox::decode_text(text).lines().map(vote).sum::<i64>() > 0
}

/// The entries of a file. It remembers which were asked for, so that the rest can get a notice.
pub(crate) struct Parameters<'a> {
    /// Where relative paths start.
    pub folder: &'a Path,
    entries: Vec<(Entry, Cell<bool>)>,
}

impl<'a> Parameters<'a> {
    pub fn parse(text: &str, folder: &'a Path) -> Result<Self> {
        let keywords: HashMap<_, _> = keywords::all().collect();
        let text = polymads_blackbox::decode_text(text);
        let mut entries = Vec::new();
        for (line, text) in (1..).zip(text.lines()) {
            let mut words = Words::of(text);
            // One of NOMAD's own examples has comments in Matlab's style.
            let Some(first) = words.next().filter(|first| !first.starts_with('%')) else {
                continue;
            };
            let spelling = first.to_ascii_uppercase();
            let values = words.by_ref().map(String::from).collect();
            let keyword = keywords.get(spelling.as_str()).copied();
            let entry = Entry { line, keyword, spelling: excerpt(&spelling), values };
            if entries.len() == MOST_ENTRIES {
                return Err(entry.error(format!("a file may have {MOST_ENTRIES} entries at most")));
            } else if keyword.is_some() && words.has_open_quote {
                return Err(entry.error("a quote is never closed"));
            } else if keyword.is_some() && entry.values.is_empty() {
                return Err(entry.error("the value is missing"));
            }
            entries.push((entry, Cell::new(false)));
        }
        let parameters = Self { folder, entries };
        parameters.reject_unknown().map(|()| parameters)
    }

    fn reject_unknown(&self) -> Result<()> {
        let is_strict = self.flag("REJECT_UNKNOWN_PARAMETERS")?.unwrap_or(true);
        match self.unread().find(|entry| is_strict && entry.keyword.is_none()) {
            Some(entry) => {
                let spellings = keywords::all().map(|(spelling, _)| spelling);
                Err(entry.error(match polymads_engine::did_you_mean(&entry.spelling, spellings) {
                    Some(question) => format!("unknown keyword; {question}"),
                    None => "unknown keyword; a comment starts with #".into(),
                }))
            }
            None => Ok(()),
        }
    }

    /// The entries of a keyword that may be repeated.
    pub fn all(&self, name: &str) -> Vec<&Entry> {
        debug_assert!(keywords::all().any(|(_, keyword)| keyword.name == name), "{name}");
        let named = self.entries.iter().filter(|(entry, _)| entry.is(name));
        named.inspect(|(_, is_read)| is_read.set(true)).map(|(entry, _)| entry).collect()
    }

    /// The entry of a keyword that may not.
    pub fn one(&self, name: &str) -> Result<Option<&Entry>> {
        match self.all(name)[..] {
            [first, again, ..] => {
                Err(again.error(format!("this is already set on line {}", first.line)))
            }
            ref entries => Ok(entries.first().copied()),
        }
    }

    pub fn require(&self, name: &str, meaning: &str) -> Result<&Entry> {
        self.one(name)?.ok_or_else(|| ParameterError::missing(name, meaning))
    }

    /// A keyword's value, with its entry.
    pub fn read<'b, T>(
        &'b self,
        name: &str,
        read: impl FnOnce(&'b Entry) -> Result<T>,
    ) -> Result<Option<(T, &'b Entry)>> {
        self.one(name)?.map(|entry| Ok((read(entry)?, entry))).transpose()
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.one(name)?.map(Entry::flag).transpose()
    }

    /// A switch's entry, if it says yes.
    pub fn turned_on(&self, name: &str) -> Result<Option<&Entry>> {
        Ok(self.read(name, Entry::flag)?.filter(|(is_on, _)| *is_on).map(|(_, entry)| entry))
    }

    pub fn unread(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|(_, is_read)| !is_read.get()).map(|(entry, _)| entry)
    }

    pub fn is_version_3(&self) -> bool {
        self.entries.iter().filter_map(|(entry, _)| entry.keyword).any(|word| word.marks_version_3)
    }

    /// The values in the file of numbers that `entry` names.
    pub fn values_in<T>(
        &self,
        entry: &Entry,
        name: &str,
        read: impl Fn(&Entry, &str) -> Result<T>,
    ) -> Result<Vec<T>> {
        let text = self.text_of(entry, name)?;
        let name = excerpt(name);
        if words::of_numbers(&text).nth(MOST_VALUES).is_some() {
            return Err(entry.error(format!("{name} may have {MOST_VALUES} values at most")));
        }
        let value = |(line, word)| {
            read(entry, word)
                .map_err(|error| entry.error(format!("{name}:{line}: {}", error.cause)))
        };
        words::of_numbers(&text).map(value).collect()
    }

    fn text_of(&self, entry: &Entry, name: &str) -> Result<String> {
        let path = self.folder.join(name);
        let mut bytes = Vec::new();
        let cause = match std::fs::File::open(&path)
            .and_then(|file| file.take(LARGEST_VECTOR_FILE + 1).read_to_end(&mut bytes))
        {
            Ok(size) if size as u64 <= LARGEST_VECTOR_FILE => {
                return Ok(polymads_blackbox::decode_text(bytes));
            }
            Ok(_) => format!("it is larger than the limit of {} MiB", LARGEST_VECTOR_FILE >> 20),
            Err(error) => error.to_string(),
        };
        Err(entry.error(format!("cannot read {}: {cause}", path.display())))
    }
}
