//! How a strategy describes itself.

use std::fmt;
use std::ops::RangeInclusive;

use abi_stable::StableAbi;
use abi_stable::std_types::{RString, RVec};

/// The first five kinds of strategy. The later ones are the [`kinds`](crate::kinds) of policy.
#[repr(u8)]
#[derive(StableAbi, Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// Generates the poll set.
    Directions,
    /// Sets the mesh and frame sizes.
    Mesh,
    /// Proposes trial points before the poll.
    Search,
    /// Judges results and chooses the poll centres.
    Constraints,
    /// Decides which trial point goes first.
    Ordering,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Self; 5] =
        [Self::Directions, Self::Mesh, Self::Search, Self::Constraints, Self::Ordering];

    /// The kind's key in a `[strategy]` table.
    pub fn name(self) -> &'static str {
        match self {
            Self::Directions => "directions",
            Self::Mesh => "mesh",
            Self::Search => "search",
            Self::Constraints => "constraints",
            Self::Ordering => "ordering",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// The value of an option.
#[repr(u8)]
#[derive(StableAbi, Debug, Clone, PartialEq)]
pub enum Value {
    /// True or false.
    Flag(bool),
    /// A whole number.
    Integer(i64),
    /// A real number.
    Real(f64),
    /// A word, or any text.
    Text(RString),
    /// A list of numbers.
    Reals(RVec<f64>),
    /// A list of lists of numbers.
    Rows(RVec<RVec<f64>>),
}

/// Writes the value as it stands in a TOML file.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => write!(formatter, "{flag}"),
            Self::Integer(integer) => write!(formatter, "{integer}"),
            Self::Real(real) => write!(formatter, "{real:?}"),
            Self::Text(text) => write!(formatter, "{text:?}"),
            Self::Reals(reals) => write!(formatter, "{reals:?}"),
            Self::Rows(rows) => write!(formatter, "{rows:?}"),
        }
    }
}

/// An option with the value that it has in a run.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, PartialEq)]
pub struct Setting {
    /// The option's name.
    pub name: RString,
    /// Its value.
    pub value: Value,
}

/// An option that a strategy takes. The host checks users' values against it.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, PartialEq)]
pub struct Parameter {
    /// The key that users write.
    pub name: RString,
    /// What it does, in a line.
    pub summary: RString,
    /// The value when none is given, which also fixes the type.
    pub default: Value,
    /// The least value of a number.
    pub min: f64,
    /// The greatest value of a number.
    pub max: f64,
    /// The words that a text may be; any text if empty.
    pub choices: RVec<RString>,
}

impl Parameter {
    /// An option of the default's type, with no limits.
    pub fn new(name: &str, default: Value, summary: &str) -> Self {
        Self {
            name: name.into(),
            summary: summary.into(),
            default,
            min: f64::NEG_INFINITY,
            max: f64::INFINITY,
            choices: RVec::new(),
        }
    }

    /// An option that is true or false.
    pub fn flag(name: &str, default: bool, summary: &str) -> Self {
        Self::new(name, Value::Flag(default), summary)
    }

    /// A whole number within `range`.
    pub fn integer(name: &str, default: i64, range: RangeInclusive<i64>, summary: &str) -> Self {
        let (min, max) = (*range.start() as f64, *range.end() as f64);
        Self { min, max, ..Self::new(name, Value::Integer(default), summary) }
    }

    /// A real number within `range`.
    pub fn real(name: &str, default: f64, range: RangeInclusive<f64>, summary: &str) -> Self {
        let (min, max) = range.into_inner();
        Self { min, max, ..Self::new(name, Value::Real(default), summary) }
    }

    /// One of `choices`, of which the first is the default.
    pub fn choice(name: &str, choices: &[&str], summary: &str) -> Self {
        let default = Value::Text(choices.first().copied().unwrap_or_default().into());
        let choices = choices.iter().map(|&choice| choice.into()).collect();
        Self { choices, ..Self::new(name, default, summary) }
    }

    /// Any text.
    pub fn text(name: &str, default: &str, summary: &str) -> Self {
        Self::new(name, Value::Text(default.into()), summary)
    }

    /// A list of numbers.
    pub fn reals(name: &str, default: &[f64], summary: &str) -> Self {
        Self::new(name, Value::Reals(default.into()), summary)
    }

    /// A list of lists of numbers, empty by default.
    pub fn rows(name: &str, summary: &str) -> Self {
        Self::new(name, Value::Rows(RVec::new()), summary)
    }

    /// The option at its default.
    pub fn default_setting(&self) -> Setting {
        Setting { name: self.name.clone(), value: self.default.clone() }
    }
}

/// What `polymads plugins` shows of a strategy.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, PartialEq)]
pub struct Description {
    /// The name that users select it by, unique within its kind.
    pub name: RString,
    /// The interface that it implements.
    pub kind: Kind,
    /// What it is for, in a line.
    pub summary: RString,
    /// Its source; may be empty.
    pub citation: RString,
    /// Its options.
    pub parameters: RVec<Parameter>,
}

/// A named choice of all the parts of a strategy.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, PartialEq, Eq)]
pub struct Preset {
    /// The name that users select it by.
    pub name: RString,
    /// What it is for, in a line.
    pub summary: RString,
    /// Its source; may be empty.
    pub citation: RString,
    /// The body of a `[strategy]` table, as TOML.
    pub strategy: RString,
}

impl Preset {
    /// A preset whose `strategy` is the body of a `[strategy]` table that names every part.
    pub fn new(name: &str, summary: &str, strategy: &str) -> Self {
        Self {
            name: name.into(),
            summary: summary.into(),
            citation: RString::new(),
            strategy: strategy.into(),
        }
    }

    /// Names the preset's source.
    #[must_use]
    pub fn citation(self, citation: &str) -> Self {
        Self { citation: citation.into(), ..self }
    }
}
