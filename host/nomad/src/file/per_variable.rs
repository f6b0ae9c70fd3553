//! Settings with a value for each variable: `( a b c )`, `* v`, `i v`, `i-j v`, `i- v`, `v` or a file.

use std::ops::Range;

use super::entry::number;
use super::{Entry, Parameters};
use crate::error::Result;

/// What the entries of one keyword say of each variable. Later ones overwrite earlier ones.
#[derive(Clone)]
pub(crate) struct PerVariable<'a, T> {
    values: Vec<Option<(T, &'a Entry)>>,
}

impl<'a, T: Copy> PerVariable<'a, T> {
    pub fn unset(dimension: usize) -> Self {
        Self { values: vec![None; dimension] }
    }

    /// Reads every entry of `name`. `read` turns one word into a value, or into none.
    pub fn read(
        parameters: &'a Parameters,
        name: &str,
        dimension: usize,
        read: impl Fn(&Entry, &str) -> Result<Option<T>>,
    ) -> Result<Self> {
        let mut setting = Self::unset(dimension);
        for entry in parameters.all(name) {
            match entry.words()[..] {
                [file] if read(entry, file).is_err() && is_file_name(file) => {
                    setting.apply_file(parameters, entry, file, &read)?;
                }
                ref words => setting.apply(entry, words, &read)?,
            }
        }
        Ok(setting)
    }

    /// Applies `words`, which are the last values of `entry`.
    pub fn apply(
        &mut self,
        entry: &'a Entry,
        words: &[&str],
        read: impl Fn(&Entry, &str) -> Result<Option<T>>,
    ) -> Result<()> {
        let dimension = self.values.len();
        let (indices, word) = match *words {
            ["(", ref vector @ .., ")"] | ["[", ref vector @ .., "]"] => {
                let values = vector.iter().map(|word| read(entry, word)).collect::<Result<_>>()?;
                return self.apply_vector(entry, values);
            }
            ["(" | "[", ..] => return Err(entry.error("the bracket must close on the same line")),
            [indices, word] => (index_range(entry, indices, dimension)?, word),
            [word] => (0..dimension, word.trim_start_matches('*')),
            _ => return Err(entry.expected("`( a b ... )`, `* a` or `i-j a`", &words.join(" "))),
        };
        self.values[indices].fill(read(entry, word)?.map(|value| (value, entry)));
        Ok(())
    }

    pub fn apply_file(
        &mut self,
        parameters: &Parameters,
        entry: &'a Entry,
        name: &str,
        read: impl Fn(&Entry, &str) -> Result<Option<T>>,
    ) -> Result<()> {
        self.apply_vector(entry, parameters.values_in(entry, name, read)?)
    }

    pub fn apply_vector(&mut self, entry: &'a Entry, vector: Vec<Option<T>>) -> Result<()> {
        let (dimension, found) = (self.values.len(), vector.len());
        if found != dimension {
            return Err(entry.error(format!("DIMENSION is {dimension}, but {found} values follow")));
        }
        for (place, value) in self.values.iter_mut().zip(vector) {
            *place = value.map(|value| (value, entry)).or(*place);
        }
        Ok(())
    }

    pub fn get(&self, index: usize) -> Option<(T, &'a Entry)> {
        self.values[index]
    }

    pub fn value(&self, index: usize) -> Option<T> {
        self.values[index].map(|(value, _)| value)
    }

    pub fn set(&mut self, index: usize, value: T, entry: &'a Entry) {
        self.values[index] = Some((value, entry));
    }

    /// The variables that have a value.
    pub fn iter(&self) -> impl Iterator<Item = (usize, T, &'a Entry)> {
        let indexed = self.values.iter().enumerate();
        indexed.filter_map(|(index, given)| given.map(|(value, entry)| (index, value, entry)))
    }

    /// Each variable's value, or `default`.
    pub fn or(&self, default: T) -> Vec<T> {
        (0..self.values.len()).map(|index| self.value(index).unwrap_or(default)).collect()
    }
}

/// Tells a file's name from a mistyped number or type.
fn is_file_name(word: &str) -> bool {
    word.len() > 1 && !word.starts_with('*') && !word.contains(',') && number(word).is_none()
}

/// Whether `word` has the form `i`, `i-j`, `i-` or `*`.
pub(crate) fn is_index_range(word: &str) -> bool {
    word == "*"
        || (word.starts_with(|c: char| c.is_ascii_digit())
            && word.chars().all(|c| c.is_ascii_digit() || c == '-'))
}

fn index_range(entry: &Entry, word: &str, dimension: usize) -> Result<Range<usize>> {
    let last = dimension - 1;
    let ends = match word.split_once('-') {
        None if word == "*" => Some((0, last)),
        None => word.parse().ok().map(|index| (index, index)),
        Some((first, "")) => first.parse().ok().map(|first| (first, last)),
        Some((first, second)) => first.parse().ok().zip(second.parse().ok()),
    };
    let within = ends.filter(|&(first, second)| first <= second && second <= last);
    within.map(|(first, second)| first..second + 1).ok_or_else(|| {
        entry.expected(format!("a bracket, `*`, or an index or range within 0-{last}"), word)
    })
}
