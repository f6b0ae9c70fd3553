//! A mistake in an input, with its place.

use std::fmt;

use super::key::Mistake;

/// The most characters of a line that an error quotes.
const LONGEST_QUOTE: usize = 120;

/// A mistake in what the user wrote: where it is, and why it is one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct InputError {
    /// A file's name or a `--set` argument. Empty for a table that a program built.
    pub(super) source_name: String,
    pub(super) line: Option<(usize, String)>,
    pub(super) key: String,
    pub(super) cause: String,
}

impl InputError {
    /// A mistake that concerns the whole of `source`.
    pub(crate) fn in_source(source: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Self {
            source_name: source.to_string(),
            line: None,
            key: String::new(),
            cause: cause.to_string(),
        }
    }

    /// The line of the mistake, counted from 1, if it stands in a text.
    pub fn line(&self) -> Option<usize> {
        self.line.as_ref().map(|(number, _)| *number)
    }

    /// The key of the mistake, such as `problem.variables[0].lower`. Empty for a syntax error.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    pub(super) fn at_offset(mut self, text: &str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[start..].lines().next().unwrap_or_default().trim();
        let mut quote: String =
            line.chars().filter(|c| !c.is_control()).take(LONGEST_QUOTE).collect();
        if line.chars().nth(LONGEST_QUOTE).is_some() {
            quote.push_str("...");
        }
        self.line = Some((before.matches('\n').count() + 1, quote));
        self
    }
}

impl From<Mistake> for InputError {
    fn from(mistake: Mistake) -> Self {
        Self { key: mistake.key.to_string(), ..Self::in_source("", mistake.cause) }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line() {
            Some(line) => write!(f, "{}:{line}: ", self.source_name)?,
            None if !self.source_name.is_empty() => write!(f, "{}: ", self.source_name)?,
            None => {}
        }
        if !self.key.is_empty() {
            write!(f, "{}: ", self.key)?;
        }
        f.write_str(&self.cause)?;
        match &self.line {
            Some((number, quote)) if !quote.is_empty() => write!(f, "\n  {number} | {quote}"),
            _ => Ok(()),
        }
    }
}
