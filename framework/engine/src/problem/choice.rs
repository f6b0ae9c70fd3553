//! The labels that a variable chooses among.

use std::collections::HashSet;

use crate::did_you_mean;

/// A list of labels is spelled out in a message up to this length.
const MOST_LISTED: usize = 8;

/// One of a variable's choices. Make it with [`Choice::new`], or from its label.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Choice {
    /// Its label: any text on one line.
    pub name: String,
    /// Numbers that formulas and templates use as `variable.property`, and from which a search
    /// learns which choices are alike. All choices of a variable have the same names.
    pub properties: Vec<(String, f64)>,
    /// Texts that templates use in the same way.
    pub texts: Vec<(String, String)>,
}

impl Choice {
    /// A choice without properties.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), properties: Vec::new(), texts: Vec::new() }
    }

    /// The same choice with one more property.
    #[must_use]
    pub fn with(mut self, property: impl Into<String>, value: f64) -> Self {
        self.properties.push((property.into(), value));
        self
    }

    /// The value of one of its properties, by its name as given or in lower case.
    pub fn property(&self, name: &str) -> Option<f64> {
        let exact = self.properties.iter().find(|(known, _)| known == name);
        let found = exact
            .or_else(|| self.properties.iter().find(|(known, _)| known.to_lowercase() == name));
        found.map(|&(_, value)| value)
    }

    /// One of its texts.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.texts.iter().find(|(known, _)| known == name).map(|(_, text)| &**text)
    }

    fn keys(&self) -> impl Iterator<Item = (&str, &'static str)> {
        let numbers = self.properties.iter().map(|(name, _)| (&**name, "number"));
        numbers.chain(self.texts.iter().map(|(name, _)| (&**name, "text")))
    }

    fn check(&self, first: &Self) -> Result<(), String> {
        let lacking = |from: &Self, other: &Self| {
            let (name, kind) = from.keys().find(|key| other.keys().all(|other| other != *key))?;
            Some(format!("{:?} has the {kind} `{name}`, which {:?} lacks", from.name, other.name))
        };
        let texts = self.texts.iter().map(|(_, text)| text);
        if self.name.trim().is_empty() {
            Err("a label must not be empty".into())
        } else if texts.chain([&self.name]).any(|text| text.chars().any(char::is_control)) {
            Err(format!("{:?} must not hold line breaks or other control characters", self.name))
        } else if let Some((name, value)) = self.properties.iter().find(|it| !it.1.is_finite()) {
            Err(format!("`{name}` of {:?} must be a finite number, not {value}", self.name))
        } else {
            lacking(first, self).or_else(|| lacking(self, first)).map_or(Ok(()), Err)
        }
    }
}

impl<T: Into<String>> From<T> for Choice {
    fn from(name: T) -> Self {
        Self::new(name)
    }
}

/// The first choice that is at fault, by its place, with the reason.
pub fn check_choices(choices: &[Choice]) -> Result<(), (usize, String)> {
    let mut labels = HashSet::new();
    for (place, choice) in choices.iter().enumerate() {
        choice.check(&choices[0]).map_err(|reason| (place, reason))?;
        if !labels.insert(choice.name.trim()) {
            return Err((place, format!("{:?} is listed twice", choice.name)));
        }
    }
    Ok(())
}

/// The place of a label. Other case and outer spaces are forgiven where only one label fits.
pub(super) fn find(choices: &[Choice], label: &str) -> Result<usize, String> {
    if let Some(place) = choices.iter().position(|choice| choice.name == label) {
        return Ok(place);
    }
    let plain = label.trim().to_lowercase();
    let mut alike =
        (0..choices.len()).filter(|&it| choices[it].name.trim().to_lowercase() == plain);
    if let (Some(place), None) = (alike.next(), alike.next()) {
        return Ok(place);
    }
    let labels = || choices.iter().map(|choice| &*choice.name);
    let advice = match did_you_mean(label, labels()) {
        Some(question) => question,
        None if choices.len() <= MOST_LISTED => format!("they are {:?}", Vec::from_iter(labels())),
        None => format!("they begin with {:?}", Vec::from_iter(labels().take(MOST_LISTED))),
    };
    Err(format!("{label:?} is none of its choices; {advice}"))
}
