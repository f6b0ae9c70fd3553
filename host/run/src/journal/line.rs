//! One line of the journal: a word for its kind, its fields, and a check.

use std::fmt::Write;

use polymads_blackbox::format_number;
use polymads_engine::Variable;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Entry, StoredProblem, Teller};
use crate::job::Job;

pub(super) const PROBLEM: &str = "problem";
pub(super) const SEGMENT: &str = "segment";
pub(super) const RESULT: &str = "result";
pub(super) const WITHDRAWN: &str = "withdrawn";
pub(super) const ESTIMATE: &str = "estimate";
pub(super) const TOLERANCES: &str = "tolerances";
pub(super) const ASSESSMENT: &str = "assessment";
pub(super) const ASKED: &str = "asked";
pub(super) const ID: &str = "id";
pub(super) const CORRECTS: &str = "corrects";
pub(super) const COUNTED: &str = "counted";
pub(super) const FREE: &str = "free";
pub(super) const NO_TRIAL: &str = "-";
pub(super) const CASE: &str = "case";
pub(super) const ARROW: &str = "->";

pub(super) fn push_json(text: &mut String, kind: &str, value: &impl Serialize) {
    let json = serde_json::to_string(value).expect("the journal's maps have text keys");
    push_checked(text, |text| write!(text, "{kind} {json}"));
}

pub(super) fn problem(problem: &StoredProblem) -> String {
    let mut text = String::new();
    push_json(&mut text, PROBLEM, problem);
    text
}

pub(super) fn push_withdrawal(text: &mut String, variables: &[Variable], job: &Job) {
    push_checked(text, |text| {
        text.push_str(WITHDRAWN);
        push_point(text, variables, &job.x)?;
        push_case(text, job.case)
    });
}

pub(super) fn push_result(text: &mut String, variables: &[Variable], entry: &Entry) {
    push_checked(text, |text| {
        match entry.trial {
            Some(trial) => write!(text, "{RESULT} {trial} ")?,
            None => write!(text, "{RESULT} {NO_TRIAL} ")?,
        }
        text.extend(entry.step.chars().map(|c| if c.is_whitespace() { '_' } else { c }));
        write!(
            text,
            " {} {}",
            format_number(entry.frame),
            if entry.counted { COUNTED } else { FREE }
        )?;
        push_mapping(text, variables, entry.x, entry.outputs)?;
        if let Some(Teller { id, corrects }) = entry.teller {
            write!(text, " {}={id}", if corrects { CORRECTS } else { ID })?;
        }
        push_case(text, entry.case)
    });
}

/// As [`push_json`], for a value with a point `x`, whose choices are written as labels.
pub(super) fn push_labelled(
    text: &mut String,
    kind: &str,
    variables: &[Variable],
    value: &impl Serialize,
) {
    if variables.iter().all(|variable| variable.choices.is_none()) {
        return push_json(text, kind, value);
    }
    let mut value = serde_json::json!(value);
    for (coordinate, variable) in coordinates(&mut value).zip(variables) {
        if let Some(label) = coordinate.as_f64().and_then(|it| variable.label(it)) {
            *coordinate = label.into();
        }
    }
    push_json(text, kind, &value);
}

pub(super) fn read_labelled<T: DeserializeOwned>(json: &str, variables: &[Variable]) -> Option<T> {
    let mut value: Value = serde_json::from_str(json).ok()?;
    for (coordinate, variable) in coordinates(&mut value).zip(variables) {
        if let Some(label) = coordinate.as_str() {
            *coordinate = variable.coordinate_of(label).ok()?.into();
        }
    }
    serde_json::from_value(value).ok()
}

fn coordinates(value: &mut Value) -> impl Iterator<Item = &mut Value> {
    value.get_mut("x").and_then(Value::as_array_mut).into_iter().flatten()
}

/// A label is a JSON string with its spaces escaped, so that it is one word.
fn push_point(text: &mut String, variables: &[Variable], x: &[f64]) -> std::fmt::Result {
    x.iter().enumerate().try_for_each(|(place, &value)| {
        match variables.get(place).and_then(|it| it.label(value)) {
            Some(label) => {
                write!(text, " {}", Value::from(label).to_string().replace(' ', "\\u0020"))
            }
            None => push_exact(text, value),
        }
    })
}

pub(super) fn read_coordinate(word: &str, variable: &Variable) -> Option<f64> {
    match variable.choices {
        Some(_) => variable.coordinate_of(&serde_json::from_str::<String>(word).ok()?).ok(),
        None => word.parse().ok(),
    }
}

/// A line of the surrogate's file, which has the place of the case instead of a kind.
pub(super) fn push_estimate(text: &mut String, job: &Job, outputs: &[f64]) {
    push_checked(text, |text| {
        write!(text, "{}", job.case)?;
        push_mapping(text, &[], &job.x, outputs)
    });
}

fn push_mapping(
    text: &mut String,
    variables: &[Variable],
    x: &[f64],
    outputs: &[f64],
) -> std::fmt::Result {
    push_point(text, variables, x)?;
    write!(text, " {ARROW}")?;
    outputs.iter().try_for_each(|&value| push_exact(text, value))
}

/// The first case is not named.
fn push_case(text: &mut String, case: usize) -> std::fmt::Result {
    if case == 0 { Ok(()) } else { write!(text, " {CASE}={case}") }
}

/// A replay must see the very same bits, so zero keeps its sign.
fn push_exact(text: &mut String, value: f64) -> std::fmt::Result {
    let sign = if value == 0.0 && value.is_sign_negative() { "-" } else { "" };
    write!(text, " {sign}{}", format_number(value))
}

fn push_checked(text: &mut String, body: impl FnOnce(&mut String) -> std::fmt::Result) {
    let start = text.len();
    let written = body(text).and_then(|()| {
        let check = crc32fast::hash(&text.as_bytes()[start..]);
        writeln!(text, " #{check:08x}")
    });
    written.expect("writing to memory cannot fail");
}

/// A line's kind and fields, if its check holds.
pub(super) fn verify(line: &[u8]) -> Option<(&str, &str)> {
    let (body, check) = str::from_utf8(line).ok()?.trim_end().rsplit_once(" #")?;
    let holds =
        check.len() == 8 && u32::from_str_radix(check, 16) == Ok(crc32fast::hash(body.as_bytes()));
    body.split_once(' ').filter(|_| holds)
}

/// Whether `damaged` still has all the text of the line `whole`, or its check. Another line would have neither.
pub(super) fn is_remnant_of(damaged: &[u8], whole: &str) -> bool {
    let whole = whole.trim_end();
    let (body, check) = whole.split_at(whole.rfind(" #").unwrap_or(0));
    let damaged = String::from_utf8_lossy(damaged);
    damaged.contains(check) || damaged.contains(body)
}
