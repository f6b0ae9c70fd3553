//! Names a place in a TOML table, and a mistake found there.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Segment {
    Name(String),
    Index(usize),
}

/// The way from the root to a value, such as `problem.variables[2].lower`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Key(Vec<Segment>);

impl Key {
    pub fn child(&self, name: &str) -> Self {
        self.then(Segment::Name(name.to_owned()))
    }

    pub fn item(&self, index: usize) -> Self {
        self.then(Segment::Index(index))
    }

    pub fn mistake(&self, cause: impl fmt::Display) -> Mistake {
        Mistake { key: self.clone(), cause: cause.to_string() }
    }

    pub(super) fn segments(&self) -> &[Segment] {
        &self.0
    }

    pub fn starts_with(&self, other: &Self) -> bool {
        self.0.starts_with(&other.0)
    }

    fn then(&self, step: Segment) -> Self {
        Self(self.0.iter().cloned().chain([step]).collect())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, step) in self.0.iter().enumerate() {
            match step {
                Segment::Name(name) if position == 0 => write!(f, "{}", name.escape_debug())?,
                Segment::Name(name) => write!(f, ".{}", name.escape_debug())?,
                Segment::Index(index) => write!(f, "[{index}]")?,
            }
        }
        Ok(())
    }
}

/// What is wrong with the value at a key. [`super::Document::locate`] adds the line.
#[derive(Debug)]
pub(crate) struct Mistake {
    pub key: Key,
    pub cause: String,
}
