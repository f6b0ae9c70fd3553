//! Which free variables are choices, conditional or periodic, in the flat forms that plugins read.

use crate::problem::Variable;

#[derive(Default)]
pub(crate) struct Kinds {
    triples: Vec<u64>,
    properties: Vec<f64>,
    pub conditional: Vec<u64>,
    pub periods: Vec<f64>,
}

impl Kinds {
    /// Takes the next free variable.
    pub(crate) fn push(&mut self, variable: &Variable) {
        let place = self.periods.len() as u64;
        self.periods.push(variable.period().unwrap_or(0.0));
        self.conditional.extend(variable.when.as_ref().map(|_| place));
        if let Some(choices @ [first, ..]) = variable.choices.as_deref() {
            self.triples.extend([place, choices.len() as u64, first.properties.len() as u64]);
            for choice in choices {
                self.properties
                    .extend(first.properties.iter().filter_map(|(name, _)| choice.property(name)));
            }
        }
    }

    /// In the form of [`ids::CHOICES`](polymads_abi::ids::CHOICES).
    pub(crate) fn choices(&self) -> Option<(&[f64], &[u64])> {
        (!self.triples.is_empty()).then_some((&self.properties, &self.triples))
    }
}
