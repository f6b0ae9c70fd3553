//! One `KEYWORD value...` line, and the ways to read its values.

use std::fmt::Display;

use polymads_blackbox::parse_number;

use crate::error::{Notice, ParameterError, Result, excerpt};
use crate::keywords::Keyword;

/// Whole numbers are exact up to here. A count beyond it is no limit.
const LARGEST_COUNT: f64 = (1_u64 << 53) as f64;

#[derive(Debug)]
pub(crate) struct Entry {
    pub line: usize,
    /// `None` if NOMAD has no such keyword.
    pub keyword: Option<Keyword>,
    pub spelling: String,
    pub values: Vec<String>,
}

impl Entry {
    pub fn is(&self, name: &str) -> bool {
        self.keyword.is_some_and(|keyword| keyword.name == name)
    }

    pub fn error(&self, cause: impl Display) -> ParameterError {
        let (line, keyword) = (Some(self.line), self.spelling.clone());
        ParameterError { line, keyword, cause: cause.to_string() }
    }

    pub fn expected(&self, what: impl Display, found: &str) -> ParameterError {
        self.error(format!("expected {what}, found `{}`", excerpt(found)))
    }

    pub fn notice(&self, text: impl Display) -> Notice {
        Notice { line: self.line, text: format!("{} {text}", self.spelling) }
    }

    pub fn words(&self) -> Vec<&str> {
        self.values.iter().map(String::as_str).collect()
    }

    /// The values in capitals, for comparing with an enumeration.
    pub fn phrase(&self) -> String {
        self.values.join(" ").to_ascii_uppercase()
    }

    /// The only value.
    pub fn word(&self) -> Result<&str> {
        match &self.values[..] {
            [word] => Ok(word),
            values => Err(self.expected("one value", &values.join(" "))),
        }
    }

    pub fn flag(&self) -> Result<bool> {
        match self.phrase().as_str() {
            "Y" | "YES" | "T" | "TRUE" | "1" => Ok(true),
            "N" | "NO" | "F" | "FALSE" | "0" => Ok(false),
            _ => Err(self.expected("yes or no", &self.values.join(" "))),
        }
    }

    /// The meaning of `word` among `choices`, each of which lists its spellings between commas.
    pub fn choice<T: Copy>(&self, word: &str, choices: &[(&str, T)]) -> Result<T> {
        let spellings = || {
            choices.iter().flat_map(|(list, meaning)| list.split(", ").map(move |s| (s, *meaning)))
        };
        let found = spellings().find(|(spelling, _)| spelling.eq_ignore_ascii_case(word));
        found.map(|(_, meaning)| meaning).ok_or_else(|| {
            let known: Vec<_> = spellings().map(|(spelling, _)| spelling).collect();
            let advice = match polymads_engine::did_you_mean(word, known.iter().copied()) {
                Some(question) => question,
                None => format!("expected one of: {}", known.join(", ")),
            };
            self.error(format!("unknown value `{}`; {advice}", excerpt(word)))
        })
    }

    /// A number, which may be infinite. `None` for `-` and NaN, which stand for no value.
    pub fn real_in(&self, word: &str) -> Result<Option<f64>> {
        match number(word) {
            Some(value) => Ok(Some(value).filter(|value| !value.is_nan())),
            None if word == "-" => Ok(None),
            None if word.contains([',', ';']) => {
                Err(self.expected("numbers with decimal points and spaces between them", word))
            }
            None => Err(self.expected("a number", word)),
        }
    }

    /// As [`Self::real_in`], but finite.
    pub fn coordinate_in(&self, word: &str) -> Result<Option<f64>> {
        match self.real_in(word)? {
            Some(value) if value.is_infinite() => Err(self.expected("a finite number", word)),
            value => Ok(value),
        }
    }

    /// The only value, as a number.
    pub fn real(&self) -> Result<f64> {
        let word = self.word()?;
        self.real_in(word)?.ok_or_else(|| self.expected("a number", word))
    }

    /// A whole number from zero up.
    pub fn count_in(&self, word: &str) -> Result<u64> {
        let whole = number(word).filter(|n| (0.0..=LARGEST_COUNT).contains(n) && n.fract() == 0.0);
        whole.map(|n| n as u64).ok_or_else(|| self.expected("a whole number, 0 or more", word))
    }

    /// The only value, as a whole number from zero up.
    pub fn count(&self) -> Result<u64> {
        self.count_in(self.word()?)
    }

    /// The only value, as a count. `None` for no limit, which is `INF`, or -1 in NOMAD 3.
    pub fn limit(&self) -> Result<Option<u64>> {
        let is_endless = number(self.word()?).is_some_and(|n| n > LARGEST_COUNT || n == -1.0);
        if is_endless { Ok(None) } else { self.count().map(Some) }
    }
}

pub(crate) fn number(word: &str) -> Option<f64> {
    parse_number(word).or_else(|| parse_number(&word.replace('−', "-")))
}
