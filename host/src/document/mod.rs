//! Reads the TOML that users write, and points at the line of each mistake.
//!
//! Readers work on plain tables and name a mistake by its key. Only a [`Document`] knows the text,
//! so the same readers serve files, `--set`, presets and tables built by programs.

mod advice;
mod error;
mod field;
mod key;
mod overrides;
mod parameter_file;
mod text;

use std::fmt;
use std::ops::Range;
use std::path::Path;

use polymads_blackbox::decode_text;
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

pub(crate) use advice::suggest;
pub use error::InputError;
pub(crate) use field::{Field, Section};
pub(crate) use key::{Key, Mistake};
pub(crate) use text::{read_bytes, read_text};

use key::Segment;
use parameter_file::ParameterFile;

/// Parsing a list of numbers takes about a hundred times the memory of its text.
const LARGEST_DOCUMENT: u64 = 2 << 20;

/// A parsed TOML text, with the changes made to it by `--set`.
#[derive(Clone, Debug)]
pub(crate) struct Document {
    name: String,
    text: String,
    table: Table,
    overrides: Vec<(Key, String)>,
    /// What the user wrote, if the text is a translation.
    pub original: Option<Box<ParameterFile>>,
}

impl Document {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let (name, text) = (path.display().to_string(), Self::text_of(path)?);
        Self::parse(&name, &text)
    }

    /// The text of a file that is small enough to parse.
    pub fn text_of(path: &Path) -> Result<String, InputError> {
        check_size(path.display(), path.metadata().map_or(0, |file| file.len()))?;
        read_text(path).map_err(|cause| InputError::in_source(path.display(), cause))
    }

    /// Parses `text`, which errors will call `name`.
    fn parse(name: &str, text: &str) -> Result<Self, InputError> {
        let text = decode_text(text);
        let table = text.parse().map_err(|error| syntax_error(name, &text, &error))?;
        Ok(Self { name: name.to_owned(), text, table, overrides: Vec::new(), original: None })
    }

    /// As [`Self::parse`], but `text` may be a NOMAD parameter file, whose paths start from `folder`.
    pub fn parse_problem(name: &str, text: &str, folder: &Path) -> Result<Self, InputError> {
        check_size(name, text.len() as u64)?;
        if !polymads_nomad::is_parameter_file(text) {
            return Self::parse(name, text);
        }
        let original = ParameterFile::parse(name, decode_text(text), folder)?;
        let document = Self::parse(name, &original.translation.toml)?;
        Ok(Self { original: Some(Box::new(original)), ..document })
    }

    /// A table that a program built, whose mistakes have keys but no lines.
    pub fn from_table(table: Table) -> Self {
        Self {
            name: String::new(),
            text: String::new(),
            table,
            overrides: Vec::new(),
            original: None,
        }
    }

    /// Applies `KEY=VALUE`.
    pub fn set(&mut self, assignment: &str) -> Result<(), InputError> {
        let source = format!("--set {assignment}");
        let Some((path, text)) = assignment.split_once('=') else {
            return Err(InputError::in_source(source, "expected KEY=VALUE, such as run.seed=3"));
        };
        // What is not TOML is a text, whose quotes the shell has eaten.
        self.replace(path, text.trim().parse().unwrap_or_else(|_| text.trim().into()), source)
    }

    /// Puts `value` at a dotted `path`. Errors will say that it came from `source`.
    pub fn replace(&mut self, path: &str, value: Value, source: String) -> Result<(), InputError> {
        let (key, place) = overrides::reach(&mut self.table, path)
            .map_err(|cause| InputError::in_source(&source, cause))?;
        *place = value;
        self.overrides.push((key, source));
        Ok(())
    }

    pub fn root(&self) -> Section<'_> {
        Section::new(Key::default(), &self.table)
    }

    /// Finds where a mistake was written: in the text, or in the `--set` that replaced it.
    pub fn locate(&self, mistake: Mistake) -> InputError {
        let (span, whole) = self.span_of(&mistake.key);
        let set_it =
            |key: &Key| mistake.key.starts_with(key) || (!whole && key.starts_with(&mistake.key));
        let set = self.overrides.iter().rev().find(|(key, _)| set_it(key));
        let source_name = set.map_or(&self.name, |(_, source)| source).clone();
        let error = InputError { source_name, ..mistake.into() };
        match (set, &self.original, span) {
            (None, Some(original), _) => original.locate(error),
            (None, None, Some(span)) => error.at_offset(&self.text, span.start),
            _ => error,
        }
    }

    /// The span of the longest part of `key` that the text has, and whether that is all of it.
    fn span_of(&self, key: &Key) -> (Option<Range<usize>>, bool) {
        let Ok(root) = DeTable::parse(&self.text) else { return (None, false) };
        let root = DeValue::Table(root.into_inner());
        let (mut value, mut span) = (&root, None);
        for step in key.segments() {
            let next = match step {
                Segment::Name(name) => value.get(name.as_str()),
                Segment::Index(index) => value.get(*index),
            };
            let Some(next) = next else { return (span, false) };
            (value, span) = (next.get_ref(), Some(next.span()));
        }
        (span, true)
    }
}

fn check_size(name: impl fmt::Display, bytes: u64) -> Result<(), InputError> {
    if bytes <= LARGEST_DOCUMENT {
        return Ok(());
    }
    let cause = format!(
        "is larger than the limit of {} MiB; put long lists in files of their own, as in \
         x0 = \"starts.csv\", or {{ file = \"table.csv\" }} for `values`, `choices` and `fit`",
        LARGEST_DOCUMENT >> 20
    );
    Err(InputError::in_source(name, cause))
}

fn syntax_error(name: &str, text: &str, error: &toml::de::Error) -> InputError {
    let Some(span) = error.span() else { return InputError::in_source(name, error.message()) };
    let mut error = InputError::in_source(name, error.message()).at_offset(text, span.start);
    if let Some(hint) = error.line.as_ref().and_then(|(_, line)| syntax_hint(line)) {
        error.cause = format!("{}; {hint}", error.cause);
    }
    error
}

/// Advice on the slips that people who do not know TOML make most.
fn syntax_hint(line: &str) -> Option<&'static str> {
    let value = line.split_once('=')?.1;
    let bare_point = |word: &str| {
        word.parse::<f64>().is_ok()
            && (word.trim_start_matches(['-', '+']).starts_with('.')
                || word.ends_with('.')
                || word.contains(".e"))
    };
    if value.contains(['“', '”', '‘', '’']) {
        Some("use straight quotes")
    } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
        Some("the line has a no-break space or the like; type its spaces again")
    } else if value.contains('\\') {
        Some("put a text with backslashes in 'single quotes'")
    } else if value.split([' ', ',', '[', ']', '}']).any(bare_point) {
        Some("write a digit on both sides of the decimal point, as in 0.5")
    } else {
        None
    }
}
