//! What the names in braces and in limits stand for.

use std::collections::HashMap;

use polymads_formula::Formula;

use crate::answer::excerpt;
use crate::case::CASE;
use crate::seeds::SEED;
use crate::{Constant, Spec};

/// A point under a case.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub x: &'a [f64],
    /// 0 if there are no cases.
    pub case: usize,
    pub seed: u64,
}

/// A number that depends on the setting.
#[derive(Clone, Debug)]
pub(crate) enum Number {
    Variable(usize),
    Output(usize),
    Seed,
    /// Its value in each case.
    Constant(Vec<f64>),
    /// With a number for each of its names.
    Formula(Box<Formula>, Vec<Number>),
}

impl Number {
    pub fn value(&self, setting: Setting, outputs: &[f64]) -> f64 {
        match self {
            Self::Variable(variable) => setting.x[*variable],
            Self::Output(output) => outputs[*output],
            Self::Seed => setting.seed as f64,
            Self::Constant(values) => values[setting.case],
            Self::Formula(formula, names) => {
                let values: Vec<_> =
                    names.iter().map(|name| name.value(setting, outputs)).collect();
                formula.value(&values)
            }
        }
    }

    /// The variables, outputs and constants that it is made of.
    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Formula(_, names) => names,
            other => std::slice::from_ref(other),
        }
    }
}

/// The names of a [`Spec`] whose cases have been checked.
pub(crate) struct Scope<'a> {
    spec: &'a Spec,
    numbers: HashMap<&'a str, Number>,
    /// Each with its value in each case.
    texts: HashMap<&'a str, Vec<String>>,
}

impl<'a> Scope<'a> {
    /// The variables and the cases' constants.
    pub fn new(spec: &'a Spec) -> Self {
        let variables = spec.variables.iter().map(String::as_str).zip((0..).map(Number::Variable));
        let mut scope = Self { spec, numbers: variables.collect(), texts: HashMap::new() };
        let is_a_constant = spec.cases.first().is_some_and(|it| it.constants.contains_key(SEED));
        if spec.seeds.is_some() && !is_a_constant {
            scope.numbers.entry(SEED).or_insert(Number::Seed);
        }
        let Some(first) = spec.cases.first() else { return scope };
        for name in first.constants.keys() {
            let values = spec.cases.iter().map(|case| &case.constants[name]);
            let number = |value: &Constant| match value {
                Constant::Number(number) => Some(*number),
                Constant::Text(_) => None,
            };
            if let Some(numbers) = values.clone().map(number).collect() {
                scope.numbers.insert(name, Number::Constant(numbers));
            } else {
                scope.texts.insert(name, values.map(Constant::to_string).collect());
            }
        }
        if !scope.has(CASE) {
            scope.texts.insert(CASE, spec.cases.iter().map(|case| case.name.clone()).collect());
        }
        scope
    }

    /// Adds the outputs, and then the formulas, whose names are still free.
    pub fn with_outputs(mut self) -> Self {
        let formulas = self.spec.formulas.iter().map(|(name, _)| name);
        for (output, name) in self.spec.outputs.iter().chain(formulas).enumerate() {
            self.numbers.entry(name).or_insert(Number::Output(output));
        }
        self
    }

    pub fn has(&self, name: &str) -> bool {
        self.numbers.contains_key(name) || self.texts.contains_key(name)
    }

    pub fn text(&self, name: &str) -> Option<&[String]> {
        self.texts.get(name).map(Vec::as_slice)
    }

    /// A name, whatever characters it has, or else a formula.
    pub fn number(&self, text: &str) -> Result<Number, String> {
        if self.has(text) {
            return self.named(text);
        }
        let formula =
            Formula::parse(text).map_err(|error| format!("in `{}`, {error}", excerpt(text, 60)))?;
        let names = formula.names().iter().map(|name| self.named(&name.text));
        let names = names.collect::<Result<_, _>>()?;
        Ok(Number::Formula(Box::new(formula), names))
    }

    fn named(&self, name: &str) -> Result<Number, String> {
        match self.numbers.get(name) {
            Some(number) => Ok(number.clone()),
            None if self.has(name) => {
                Err(format!("`{name}` is a text, so it cannot have a format or be in a formula"))
            }
            None => Err(self.unknown(name)),
        }
    }

    /// Says that nothing has this name.
    pub fn unknown(&self, name: &str) -> String {
        let name = excerpt(name, 60);
        let distance =
            |known: &str| strsim::osa_distance(&name.to_lowercase(), &known.to_lowercase());
        let known = self.numbers.keys().chain(self.texts.keys());
        let nearest = known.min_by_key(|&&known| (distance(known), known));
        let hint = nearest.map(|known| format!("; the nearest is `{known}`")).unwrap_or_default();
        let or_constant =
            if self.spec.cases.is_empty() { "" } else { " or a constant of the cases" };
        format!("`{name}` is not a variable{or_constant}{hint}")
    }
}
