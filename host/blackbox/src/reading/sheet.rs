//! What has been read about one point so far.

use std::ops::Range;

use crate::answer::Remark;
use crate::quantity::Quantity;
use crate::{Answer, Failure, Origin, Spec, format_number, parse_number};

/// A point's outputs, filled in as its commands end.
#[derive(Clone, Debug)]
pub(crate) struct Sheet<'a> {
    spec: &'a Spec,
    /// NaN until read.
    pub values: Vec<f64>,
    printed: Vec<Option<String>>,
    pub remarks: Vec<Remark>,
    pub origins: Vec<Origin>,
    /// Why the first output that is needed has no value.
    pub flaw: Option<String>,
    /// The end of the file that has the flaw.
    pub evidence: Option<String>,
}

impl<'a> Sheet<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        let count = spec.outputs.len();
        Self {
            spec,
            values: vec![f64::NAN; count],
            printed: vec![None; count],
            remarks: Vec::new(),
            origins: Vec::new(),
            flaw: None,
            evidence: None,
        }
    }

    pub fn name(&self, output: usize) -> &'a str {
        &self.spec.outputs[output]
    }

    pub fn is_needed(&self, output: usize) -> bool {
        !self.spec.ignored.contains(&output)
    }

    /// Whether the evaluation counts against the budget, for all that is known.
    pub fn counts(&self) -> bool {
        self.spec.counts.is_none_or(|output| self.values[output] != 0.0)
    }

    pub fn has_a_number(&self) -> bool {
        self.values.iter().any(|value| !value.is_nan())
    }

    /// Takes a number, and keeps its spelling if other programs can read that.
    pub fn set(&mut self, output: usize, value: f64, written: &str) {
        self.values[output] = value;
        self.printed[output] = parse_number(written).map(|_| written.into());
    }

    /// Keeps the word that an ignored output has in place of a number.
    pub fn set_word(&mut self, output: usize, word: &str) {
        self.printed[output] = Some(word.into());
    }

    /// Takes a number that stood among words, and remarks on what was beside it.
    pub fn set_quantity(&mut self, output: usize, quantity: &Quantity) {
        self.set(output, quantity.value, quantity.written);
        self.note_unit(output, quantity.unit);
        if quantity.is_grouped {
            self.doubt(output, format!("for `{}`, {}", self.name(output), quantity.reading()));
        }
    }

    pub fn note_unit(&mut self, output: usize, unit: &str) {
        self.remarks.push(Remark::Unit { output: self.name(output).into(), unit: unit.into() });
    }

    pub fn doubt(&mut self, output: usize, text: String) {
        self.remarks.push(Remark::Doubt { output: self.name(output).into(), text });
    }

    pub fn note_origin(&mut self, outputs: Range<usize>, place: String) {
        self.origins.push(Origin { outputs, place });
    }

    pub fn fail(&mut self, cause: String) {
        self.flaw.get_or_insert(cause);
    }

    /// Fails the evaluation if an output is infinite that must not be.
    pub fn refuse_infinities(&mut self) {
        let is_infinite =
            |output: &&usize| self.values.get(**output).is_some_and(|it| it.is_infinite());
        if let Some(&output) = self.spec.finite.iter().find(is_infinite) {
            let origin = self.origins.iter().find(|origin| origin.outputs.contains(&output));
            let place = origin.map(|it| format!(" ({})", it.place)).unwrap_or_default();
            let (name, value) = (self.name(output), self.values[output]);
            self.fail(format!("`{name}` is {value}{place}, but an objective must be finite"));
        }
    }

    /// A word for each output.
    pub fn printed(&self) -> String {
        let word = |(printed, &value): (&Option<String>, &f64)| match printed {
            Some(word) => word.clone(),
            None if value.is_nan() => "nan".into(),
            None => format_number(value).to_string(),
        };
        self.printed.iter().zip(&self.values).map(word).collect::<Vec<_>>().join(" ")
    }
}

impl Answer {
    /// The answer on a finished sheet, whose flaw may have been made a `failure`.
    pub(crate) fn from_sheet(sheet: Sheet, failure: Option<Failure>) -> Self {
        let (counted, printed) = (sheet.counts(), sheet.printed());
        let (outputs, partial) = match failure {
            Some(failure) if counted && !sheet.has_a_number() => {
                return Self::failed(failure, true);
            }
            Some(failure) if counted => (Err(failure), sheet.values),
            // A program that waives the cost has declined the point, and need not give every value.
            _ => (Ok(sheet.values), Vec::new()),
        };
        Self { outputs, counted, printed, origins: sheet.origins, partial, remarks: sheet.remarks }
    }
}
