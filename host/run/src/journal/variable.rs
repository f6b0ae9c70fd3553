//! A variable as the journal stores it.

use std::collections::BTreeMap;

use polymads_blackbox::format_number;
use polymads_engine::{Choice, Deviation, Distribution, Variable};
use serde::{Deserialize, Serialize};

/// JSON has no infinity, so an open end is `None`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct StoredVariable {
    pub name: String,
    lower: Option<f64>,
    upper: Option<f64>,
    granularity: f64,
    log_scale: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    choices: Vec<StoredChoice>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    values: Vec<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    when: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    periodic: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    constant: bool,
    /// The distribution's name, the size, and whether that is relative.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deviation: Option<(String, f64, bool)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredChoice {
    name: String,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    properties: BTreeMap<String, f64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    texts: BTreeMap<String, String>,
}

impl StoredVariable {
    pub fn new(variable: &Variable) -> Self {
        let Variable { lower, upper, granularity, log_scale, periodic, .. } = *variable;
        let choice = |it: &Choice| StoredChoice {
            name: it.name.clone(),
            properties: it.properties.iter().cloned().collect(),
            texts: it.texts.iter().cloned().collect(),
        };
        Self {
            name: variable.name.clone(),
            lower: finite(lower),
            upper: finite(upper),
            granularity,
            log_scale,
            choices: variable.choices.iter().flat_map(|it| it.iter()).map(choice).collect(),
            values: variable.values.as_deref().unwrap_or_default().to_vec(),
            when: variable.when.clone(),
            periodic,
            constant: variable.is_constant,
            deviation: variable.deviation.map(|it| {
                (name_of(&Distribution::NAMES, it.distribution), it.size, it.is_relative)
            }),
        }
    }

    pub fn restore(&self) -> Variable {
        let (lower, upper) =
            (self.lower.unwrap_or(f64::NEG_INFINITY), self.upper.unwrap_or(f64::INFINITY));
        let mut variable = Variable::new(&self.name).within(lower, upper);
        (variable.granularity, variable.log_scale) = (self.granularity, self.log_scale);
        (variable.when, variable.periodic) = (self.when.clone(), self.periodic);
        variable.is_constant = self.constant;
        variable.deviation = self.deviation.as_ref().and_then(|&(ref name, size, is_relative)| {
            Some(Deviation { distribution: called(&Distribution::NAMES, name)?, size, is_relative })
        });
        let choice = |stored: &StoredChoice| {
            let mut choice = Choice::new(&stored.name);
            choice.properties.extend(stored.properties.clone());
            choice.texts.extend(stored.texts.clone());
            choice
        };
        variable.choices =
            (!self.choices.is_empty()).then(|| self.choices.iter().map(choice).collect());
        variable.values = (!self.values.is_empty()).then(|| self.values[..].into());
        variable
    }

    /// Whether `now` is the same, but for its deviation and further choices after these.
    pub fn is_part_of(&self, now: &Self) -> bool {
        let mut old =
            Self { deviation: now.deviation.clone(), constant: now.constant, ..self.clone() };
        if !self.choices.is_empty() && now.choices.starts_with(&self.choices) {
            (old.choices, old.upper) = (now.choices.clone(), now.upper);
        }
        old == *now
    }

    /// The labels that both have, with other properties.
    pub fn changed_labels<'a>(&'a self, now: &'a Self) -> impl Iterator<Item = &'a str> {
        let new: BTreeMap<_, _> = now.choices.iter().map(|it| (&it.name, it)).collect();
        let has_changed =
            move |old: &&StoredChoice| new.get(&old.name).is_some_and(|new| new != old);
        self.choices.iter().filter(has_changed).map(|it| &*it.name)
    }

    /// A coordinate in words.
    pub fn show(&self, value: f64) -> String {
        self.choices
            .get(value as usize)
            .map_or_else(|| end(Some(value)), |it| format!("{:?}", it.name))
    }

    /// All that results depend on but its name, each with what it is called.
    pub fn facts(&self) -> Vec<(String, String)> {
        let mut facts = Vec::new();
        for (number, StoredChoice { name, properties, texts }) in (1..).zip(&self.choices) {
            facts.push((format!("choice {number}"), format!("{name:?}")));
            let numbers = properties.iter().map(|(key, &value)| (key, end(Some(value))));
            let all = numbers.chain(texts.iter().map(|(key, text)| (key, format!("{text:?}"))));
            facts.extend(all.map(|(key, value)| (format!("`{key}` of {name:?}"), value)));
        }
        facts.extend(
            (1..).zip(&self.values).map(|(number, &it)| (format!("value {number}"), end(Some(it)))),
        );
        let settings = [
            ("the lower bound", end(self.lower)),
            ("the upper bound", end(self.upper)),
            ("the granularity", end(Some(self.granularity))),
            ("the scale", if self.log_scale { "log" } else { "linear" }.into()),
            ("the condition", self.when.as_ref().map_or("none".into(), |it| format!("`{it}`"))),
            ("`periodic`", self.periodic.to_string()),
        ];
        facts.extend(settings.map(|(what, value)| (what.into(), value)));
        facts
            .into_iter()
            .map(|(what, value)| (format!("{what} of `{}`", self.name), value))
            .collect()
    }
}

pub(super) fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

pub(super) fn end(value: Option<f64>) -> String {
    value.map_or("none".into(), |value| format_number(value).to_string())
}

pub(super) fn name_of<T: PartialEq>(names: &[(&str, T)], value: T) -> String {
    names.iter().find(|it| it.1 == value).map_or("", |it| it.0).into()
}

pub(super) fn called<T: Copy>(names: &[(&str, T)], name: &str) -> Option<T> {
    names.iter().find(|it| it.0 == name).map(|it| it.1)
}
