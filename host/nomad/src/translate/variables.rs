//! The dimension, bounds, types, granularity and fixed variables.

use polymads_engine::Problem;
use toml_edit::Value;

use super::sheet::{self, Sheet};
use crate::error::Result;
use crate::file::{Entry, Parameters, PerVariable, is_index_range};

#[derive(Clone, Copy)]
enum Type {
    Real,
    Integer,
    Binary,
    Categorical,
}

const TYPES: [(&str, Type); 4] = [
    ("R, REAL", Type::Real),
    ("I, INT, INTEGER", Type::Integer),
    ("B, BIN, BINARY", Type::Binary),
    ("C, CAT, CATEGORICAL", Type::Categorical),
];

#[derive(Clone, Copy)]
pub(super) enum Fixed {
    At(f64),
    AtStart,
}

pub(super) struct Variables<'a> {
    pub dimension: usize,
    entry: &'a Entry,
    pub lower: PerVariable<'a, f64>,
    pub upper: PerVariable<'a, f64>,
    granularity: PerVariable<'a, f64>,
    pub fixed: PerVariable<'a, Fixed>,
    pub categorical: Vec<(usize, &'a Entry)>,
}

impl<'a> Variables<'a> {
    pub fn read(parameters: &'a Parameters) -> Result<Self> {
        let entry = parameters.require("DIMENSION", "it gives the number of variables")?;
        let allowed = 1..=Problem::MAX_VARIABLES as u64;
        let Some(dimension) = entry.count().ok().filter(|count| allowed.contains(count)) else {
            let what = format!("a whole number from 1 to {}", allowed.end());
            return Err(entry.expected(what, &entry.values.join(" ")));
        };
        let dimension = dimension as usize;
        let bound = |entry: &Entry, word: &str| Ok(entry.real_in(word)?.filter(|x| x.is_finite()));
        let mut variables = Self {
            dimension,
            entry,
            lower: PerVariable::read(parameters, "LOWER_BOUND", dimension, bound)?,
            upper: PerVariable::read(parameters, "UPPER_BOUND", dimension, bound)?,
            granularity: PerVariable::read(parameters, "GRANULARITY", dimension, Entry::real_in)?,
            fixed: fixed(parameters, dimension)?,
            categorical: Vec::new(),
        };
        let types = PerVariable::read(parameters, "BB_INPUT_TYPE", dimension, |entry, word| {
            entry.choice(word, &TYPES).map(Some)
        })?;
        types.iter().for_each(|(index, kind, entry)| variables.restrict(index, kind, entry));
        Ok(variables)
    }

    fn restrict(&mut self, index: usize, kind: Type, entry: &'a Entry) {
        let granularity = match kind {
            Type::Real => return,
            Type::Categorical => return self.categorical.push((index, entry)),
            Type::Integer => self.granularity.value(index).unwrap_or(1.0).round().max(1.0),
            Type::Binary => {
                self.lower.set(index, 0.0, entry);
                self.upper.set(index, 1.0, entry);
                1.0
            }
        };
        self.granularity.set(index, granularity, entry);
    }

    /// Whether the bounds, the granularity and the fixed values allow `x`.
    pub fn admits(&self, x: &[f64]) -> bool {
        let is_multiple = |ratio: f64| (ratio - ratio.round()).abs() <= 1e-9;
        self.lower.iter().all(|(index, lower, _)| lower <= x[index])
            && self.upper.iter().all(|(index, upper, _)| x[index] <= upper)
            && self.granularity.iter().all(|(i, step, _)| step == 0.0 || is_multiple(x[i] / step))
            && self.fixed.iter().all(|(i, fixed, _)| !matches!(fixed, Fixed::At(v) if v != x[i]))
    }

    pub fn write(&self, has_starts: bool, sheet: &mut Sheet) -> Result<()> {
        sheet.set("problem.dimension", sheet::count(self.dimension as u64), self.entry);
        let (mut lower, mut upper) = (self.lower.clone(), self.upper.clone());
        if !has_starts {
            // With no start to be fixed at, equal bounds do the same.
            for (index, fixed, entry) in self.fixed.iter() {
                let Fixed::At(value) = fixed else {
                    return Err(entry.error("without X0, each variable needs a value here"));
                };
                lower.set(index, value, entry);
                upper.set(index, value, entry);
            }
        }
        sheet.set_each("problem.lower", &lower, f64::NEG_INFINITY);
        sheet.set_each("problem.upper", &upper, f64::INFINITY);
        sheet.set_each("problem.granularity", &self.granularity, 0.0);
        if let Some((_, _, entry)) = self.fixed.iter().next().filter(|_| has_starts) {
            let flags = (0..self.dimension).map(|index| self.fixed.get(index).is_some());
            sheet.set("problem.fixed", Value::from_iter(flags), entry);
        }
        Ok(())
    }
}

/// Unlike the other settings, this takes a lone number for an index.
fn fixed<'a>(parameters: &'a Parameters, dimension: usize) -> Result<PerVariable<'a, Fixed>> {
    let at = |entry: &Entry, word: &str| Ok(entry.coordinate_in(word)?.map(Fixed::At));
    let mut fixed = PerVariable::unset(dimension);
    for entry in parameters.all("FIXED_VARIABLE") {
        match entry.words()[..] {
            [indices] if is_index_range(indices) => {
                fixed.apply(entry, &[indices, ""], |_, _| Ok(Some(Fixed::AtStart)))?;
            }
            [file] => fixed.apply_file(parameters, entry, file, at)?,
            ref words => fixed.apply(entry, words, at)?,
        }
    }
    Ok(fixed)
}
