//! Finding the outputs in what a program prints, by position or by name.

mod block;
pub(crate) mod pairs;
mod sheet;

use std::collections::HashMap;

use polymads_formula::split_element;

use crate::quantity::{Among, Quantity};
use crate::{Reading, Spec, parse_number};
use pairs::Rank;
pub(crate) use sheet::Sheet;

pub(crate) const STANDARD_OUTPUT: &str = "standard output";

/// Why nothing was read about a point.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Refusal {
    /// The word `REJECT`: the program declined the point at no cost.
    Rejected,
    /// The cause of a failure.
    Failed(String),
}

/// Reads the outputs that one command prints.
#[derive(Debug)]
pub(crate) struct Reader {
    reading: Reading,
    /// Their places among all outputs.
    outputs: Vec<usize>,
    names: Vec<String>,
    /// Places in `names`, by the name in lower case, which is how SPICE prints it.
    by_name: HashMap<String, Vec<usize>>,
    /// The same for the elements of each vector.
    vectors: HashMap<String, Vec<usize>>,
    /// What the text is called.
    source: String,
    is_in_blocks: bool,
}

impl Reader {
    pub fn new(spec: &Spec, outputs: Vec<usize>) -> Self {
        let names: Vec<_> = outputs.iter().map(|&output| spec.outputs[output].clone()).collect();
        let [mut by_name, mut vectors]: [HashMap<_, Vec<_>>; 2] = Default::default();
        for (i, name) in names.iter().enumerate() {
            by_name.entry(name.to_lowercase()).or_default().push(i);
            if let Some((vector, _)) = split_element(name) {
                vectors.entry(vector.to_lowercase()).or_default().push(i);
            }
        }
        let source = spec.output_file.as_deref().unwrap_or(STANDARD_OUTPUT).into();
        let is_in_blocks = spec.block_size > 1;
        Self { reading: spec.reading, outputs, names, by_name, vectors, source, is_in_blocks }
    }

    pub fn is_empty(&self) -> bool {
        self.outputs.is_empty()
    }

    /// The part of `text` that answers each of `points`. `blank` is a sheet to try lines on.
    pub fn parts<'t>(
        &self,
        text: &'t str,
        points: usize,
        blank: &Sheet,
    ) -> Vec<Result<&'t str, String>> {
        let allows_surplus = matches!(self.reading, Reading::FirstLine | Reading::Leading);
        let is_answer = |line: &str| {
            let mut sheet = blank.clone();
            refusal_in(line).is_some()
                || (self.read(line, &mut sheet).is_ok() && sheet.has_a_number())
        };
        let starts_blank = text.lines().next().is_some_and(|line| line.trim().is_empty());
        if self.is_empty() {
            vec![Ok(text); points]
        } else if points > 1 || (self.is_in_blocks && allows_surplus && starts_blank) {
            block::lines(text, points, allows_surplus, is_answer)
        } else if self.reading == Reading::FirstLine {
            let first = text.lines().find(|line| !line.trim().is_empty());
            vec![first.ok_or_else(|| "expected 1 line, one for each point, but found 0".into())]
        } else {
            vec![Ok(text)]
        }
    }

    /// Fills in one point's `sheet`. A single value that is wrong is the sheet's flaw.
    pub fn read(&self, text: &str, sheet: &mut Sheet) -> Result<(), Refusal> {
        if let Some(refusal) = refusal_in(text) {
            return Err(refusal);
        }
        if self.is_empty() {
            return Ok(());
        }
        let words = self.words(text);
        let is_usable = |(&output, word): (&usize, &&str)| {
            let may_be_a_word = self.reading != Reading::Names && !sheet.is_needed(output);
            may_be_a_word || parse_number(word).is_some()
        };
        let is_plain =
            words.as_ref().is_ok_and(|words| self.outputs.iter().zip(words).all(is_usable));
        if let Some(quantities) = (!is_plain).then(|| self.quantities(text)).flatten() {
            (0..).zip(quantities).for_each(|(i, quantity)| self.take(i, Ok(quantity), "", sheet));
        } else if self.reading == Reading::Names && !is_plain {
            return self.read_by_name(text, sheet).map_err(Refusal::Failed);
        } else {
            self.take_words(&words.map_err(Refusal::Failed)?, text, sheet);
        }
        for run in self.outputs.chunk_by(|a, b| a + 1 == *b) {
            sheet.note_origin(run[0]..run[0] + run.len(), format!("{}, by position", self.source));
        }
        Ok(())
    }

    /// A word for each output.
    fn words<'a>(&self, text: &'a str) -> Result<Vec<&'a str>, String> {
        let expected = self.names.len();
        let mut rest = text.split_whitespace();
        let words: Vec<_> = rest.by_ref().take(expected).collect();
        let found = words.len() + if self.reading == Reading::Leading { 0 } else { rest.count() };
        if found == expected {
            return Ok(words);
        }
        let are_numbers = text.split_whitespace().all(|word| parse_number(word).is_some());
        Err(format!(
            "expected {} ({}), but found {}",
            count(expected, "value"),
            listed(&self.names),
            count(found, if are_numbers { "value" } else { "word" })
        ))
    }

    fn take_words(&self, words: &[&str], text: &str, sheet: &mut Sheet) {
        for (i, &word) in words.iter().enumerate() {
            // What follows the last output is unused, unless it is the rest of that number or its unit.
            let is_open_ended = self.reading == Reading::Leading && i + 1 == words.len();
            let onward = &text[word.as_ptr().addr() - text.as_ptr().addr()..];
            let whole = is_open_ended.then(|| Quantity::read(onward, Among::SpacedNumbers).ok());
            match (whole.flatten(), parse_number(word)) {
                (None, Some(value)) if !value.is_nan() => sheet.set(self.outputs[i], value, word),
                (Some(whole), Some(_)) => self.take(i, Ok(whole), word, sheet),
                _ => self.take(i, Quantity::read_all(word), word, sheet),
            }
        }
    }

    fn quantities<'a>(&self, text: &'a str) -> Option<Vec<Quantity<'a>>> {
        let in_text = |text| Quantity::read_vector(text, self.outputs.len());
        let first_line =
            text.trim_start().lines().next().filter(|_| self.reading == Reading::Leading);
        in_text(text).or_else(|| in_text(first_line?))
    }

    fn read_by_name(&self, text: &str, sheet: &mut Sheet) -> Result<(), String> {
        let mut found: Vec<Option<(Rank, usize, &str)>> = vec![None; self.names.len()];
        for (number, line) in (1..).zip(text.lines()) {
            for pair in pairs::pairs(line) {
                if let Some(elements) = self.vectors.get(&pair.name.to_lowercase()) {
                    let values = Quantity::read_vector(pair.value, elements.len());
                    for (&i, value) in elements.iter().zip(values.unwrap_or_default()) {
                        let rank = pair.rank(&self.names[i]);
                        if found[i].is_none_or(|(best, ..)| rank >= best) {
                            found[i] = Some((rank, number, value.written));
                        }
                    }
                }
                let candidates = self.by_name.get(&pair.name.to_lowercase());
                let candidates = candidates.map_or(&[][..], Vec::as_slice);
                for &i in candidates {
                    let rank = pair.rank(&self.names[i]);
                    let is_meant = rank.is_exact || candidates.len() == 1;
                    if is_meant && found[i].is_none_or(|(best, ..)| rank >= best) {
                        found[i] = Some((rank, number, pair.value));
                    }
                }
            }
        }
        let missing = (0..found.len())
            .filter(|&i| found[i].is_none() && sheet.is_needed(self.outputs[i]))
            .map(|i| format!("`{} = ...`", self.names[i]));
        let missing: Vec<_> = missing.collect();
        if !missing.is_empty() {
            let expected = count(self.names.len(), "named value");
            let cause = format!("expected {expected}, but found no {}", listed(&missing));
            if found.iter().all(Option::is_none) {
                return Err(cause);
            }
            sheet.fail(cause);
        }
        for (i, (_, line, value)) in (0..).zip(found).filter_map(|(i, found)| Some((i, found?))) {
            let word = value.split_whitespace().next().unwrap_or("nan");
            self.take(i, Quantity::read(value, Among::Words), word, sheet);
            let output = self.outputs[i];
            sheet.note_origin(output..output + 1, format!("{}, line {line}", self.source));
        }
        Ok(())
    }

    /// Takes what was made of the `i`th output, whose text starts with `word`.
    fn take(&self, i: usize, quantity: Result<Quantity, String>, word: &str, sheet: &mut Sheet) {
        let output = self.outputs[i];
        match quantity.and_then(Quantity::refuse_nan) {
            Ok(quantity) => sheet.set_quantity(output, &quantity),
            Err(what) if sheet.is_needed(output) => {
                let (expected, name) = (count(self.names.len(), "value"), &self.names[i]);
                sheet.fail(format!("expected {expected}, but `{name}` is {what}"));
            }
            Err(_) if word.is_empty() => {}
            Err(_) => sheet.set_word(output, word),
        }
    }
}

fn refusal_in(text: &str) -> Option<Refusal> {
    match text.trim() {
        "REJECT" => Some(Refusal::Rejected),
        "FAIL" => Some(Refusal::Failed("the program answered FAIL".into())),
        _ => None,
    }
}

pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn listed(names: &[String]) -> String {
    const SHOWN: usize = 6;
    let more = if names.len() > SHOWN { ", ..." } else { "" };
    names[..names.len().min(SHOWN)].join(", ") + more
}

#[cfg(test)]
mod tests;
