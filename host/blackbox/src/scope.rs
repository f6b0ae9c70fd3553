//! What the names in braces and in limits stand for.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use polymads_formula::{Formula, Name, Vectors, did_you_mean};
use polymads_table::excerpt;

use crate::case::CASE;
use crate::seeds::SEED;
use crate::{Case, Constant, Spec};

/// A point under a case.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub x: &'a [f64],
    /// 0 if there are no cases.
    pub case: usize,
    pub seed: u64,
}

/// A number that depends on the setting. All fields of one name share its values.
#[derive(Clone, Debug)]
pub(crate) enum Number {
    Variable(usize),
    Output(usize),
    Seed,
    /// Its value in each case.
    Constant(Arc<[f64]>),
    /// Its value under each choice of a variable.
    Chosen(usize, Arc<[f64]>),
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
            Self::Chosen(variable, values) => values[setting.x[*variable] as usize],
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

/// A text that depends on the case, or on a variable's choice.
#[derive(Clone, Debug)]
pub(crate) struct Words {
    pub variable: Option<usize>,
    pub each: Arc<[String]>,
}

impl Words {
    pub fn value(&self, setting: Setting) -> &str {
        &self.each[self.variable.map_or(setting.case, |variable| setting.x[variable] as usize)]
    }
}

/// The names of a [`Spec`] whose cases have been checked.
pub(crate) struct Scope<'a> {
    spec: &'a Spec,
    numbers: HashMap<String, Number>,
    texts: HashMap<String, Words>,
}

impl<'a> Scope<'a> {
    /// The variables, their choices' properties, and the cases' constants.
    pub fn new(spec: &'a Spec) -> Self {
        let variables = spec.variables.iter().cloned().zip((0..).map(Number::Variable));
        let mut scope = Self { spec, numbers: variables.collect(), texts: HashMap::new() };
        for (&variable, choices) in &spec.choices {
            let name = &spec.variables[variable];
            scope.numbers.remove(name);
            scope.add_constants(&format!("{name}."), choices, Some(variable));
            scope.add_names(name, choices, Some(variable));
        }
        scope.add_constants("", &spec.cases, None);
        if spec.seeds.is_some() && !scope.has(SEED) {
            scope.numbers.insert(SEED.into(), Number::Seed);
        }
        if !spec.cases.is_empty() && !scope.has(CASE) {
            scope.add_names(CASE, &spec.cases, None);
        }
        scope
    }

    fn add_names(&mut self, name: &str, cases: &[Case], variable: Option<usize>) {
        let each = cases.iter().map(|case| case.name.clone()).collect();
        self.texts.insert(name.into(), Words { variable, each });
    }

    fn add_constants(&mut self, prefix: &str, cases: &[Case], variable: Option<usize>) {
        let keys = || cases.iter().take(1).flat_map(|first| first.constants.keys());
        // A catalogue's titles often have capitals, so a property also goes by its name without them.
        let aliases = keys().map(|key| (key, key.to_lowercase()));
        let aliases =
            aliases.filter(|(_, name)| variable.is_some() && keys().all(|key| key != name));
        for (key, name) in keys().map(|key| (key, key.clone())).chain(aliases) {
            let values = cases.iter().map(|case| &case.constants[key]);
            let number = |value: &Constant| match value {
                Constant::Number(number) => Some(*number),
                Constant::Text(_) => None,
            };
            let name = format!("{prefix}{name}");
            match (values.clone().map(number).collect(), variable) {
                (Some(numbers), Some(variable)) => {
                    _ = self.numbers.entry(name).or_insert(Number::Chosen(variable, numbers))
                }
                (Some(numbers), None) => _ = self.numbers.insert(name, Number::Constant(numbers)),
                (None, _) => {
                    _ = self.texts.insert(
                        name,
                        Words { variable, each: values.map(Constant::to_string).collect() },
                    )
                }
            }
        }
    }

    /// Adds the outputs, and then the formulas, whose names are still free.
    pub fn with_outputs(mut self) -> Self {
        let formulas = self.spec.formulas.iter().map(|(name, _)| name);
        for (output, name) in self.spec.outputs.iter().chain(formulas).enumerate() {
            self.numbers.entry(name.clone()).or_insert(Number::Output(output));
        }
        self
    }

    pub fn has(&self, name: &str) -> bool {
        self.numbers.contains_key(name) || self.texts.contains_key(name)
    }

    pub fn text(&self, name: &str) -> Option<&Words> {
        self.texts.get(name)
    }

    /// Reads formulas among its names.
    pub fn vectors(&self) -> Vectors<impl Fn(&str) -> bool> {
        Vectors::new(|name| self.has(name))
    }

    /// A name, whatever characters it has, or else a formula: a number for each of its elements.
    pub fn numbers(&self, text: &str) -> Result<Vec<Number>, String> {
        let name = || self.has(text).then(|| vec![text.into()]);
        if let Some(names) = self.vectors().elements(text).or_else(name) {
            return names.iter().map(|name| self.named(name)).collect();
        }
        let formulas = self.vectors().parse(text);
        let formulas = formulas.map_err(|error| format!("in `{}`, {error}", excerpt(text, 60)))?;
        formulas.into_iter().map(|formula| self.of_formula(formula)).collect()
    }

    pub fn of_formula(&self, formula: Formula) -> Result<Number, String> {
        let names = formula.names().iter().map(|name| {
            if name.labels.is_empty() { self.named(&name.text) } else { self.test(name) }
        });
        let names = names.collect::<Result<_, _>>()?;
        Ok(Number::Formula(Box::new(formula), names))
    }

    /// Whether this is a formula that looks like another language's, by its labels or its lists.
    pub fn has_formula(&self, text: &str) -> bool {
        let is_own = |name: &Name| self.has(&name.text);
        let formulas = self.vectors().parse(text).unwrap_or_default();
        let is_test = |name: &Name| !name.labels.is_empty() && self.labels(&name.text).is_some();
        let is_list = text.contains('[') && !text.starts_with('[');
        formulas.iter().flat_map(Formula::names).any(|it| is_test(it) || (is_list && is_own(it)))
    }

    fn labels(&self, name: &str) -> Option<(usize, &[String])> {
        let words = self.texts.get(name)?;
        Some((words.variable?, &words.each))
    }

    /// 1 under the choices that have one of the name's labels.
    fn test(&self, Name { text, labels, .. }: &Name) -> Result<Number, String> {
        let (variable, known) =
            self.labels(text).ok_or_else(|| format!("`{text}` is no variable with choices"))?;
        if let Some(label) = labels.iter().find(|label| !known.contains(label)) {
            let near = did_you_mean(label, known.iter().map(String::as_str));
            let hint = near.map(|question| format!("; {question}")).unwrap_or_default();
            return Err(format!("`{text}` has no choice {label:?}{hint}"));
        }
        Ok(Number::Chosen(
            variable,
            known.iter().map(|it| f64::from(labels.contains(it))).collect(),
        ))
    }

    pub fn named(&self, name: &str) -> Result<Number, String> {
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
        let known: BTreeSet<_> =
            self.numbers.keys().chain(self.texts.keys()).map(String::as_str).collect();
        let hint = match did_you_mean(&name, known.iter().copied()) {
            Some(question) => question,
            None => format!("the names are {}", excerpt(&Vec::from_iter(known).join(", "), 200)),
        };
        let or_constant =
            if self.spec.cases.is_empty() { "" } else { " or a constant of the cases" };
        format!("`{name}` is not a variable{or_constant}; {hint}")
    }
}
