//! One line of the journal: a word for its kind, its fields, and a check.

use std::fmt::Write;

use polymads_blackbox::format_number;
use serde::Serialize;

use super::{Entry, Request, StoredProblem, Teller};
use crate::job::Job;

pub(super) const PROBLEM: &str = "problem";
pub(super) const SEGMENT: &str = "segment";
pub(super) const RESULT: &str = "result";
pub(super) const WITHDRAWN: &str = "withdrawn";
pub(super) const ESTIMATE: &str = "estimate";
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

pub(super) fn push_withdrawal(text: &mut String, job: &Job) {
    push_checked(text, |text| {
        text.push_str(WITHDRAWN);
        job.x.iter().try_for_each(|&value| push_exact(text, value))?;
        push_case(text, job.case)
    });
}

pub(super) fn push_result(text: &mut String, entry: &Entry) {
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
        push_mapping(text, entry.x, entry.outputs)?;
        if let Some(Teller { id, corrects }) = entry.teller {
            write!(text, " {}={id}", if corrects { CORRECTS } else { ID })?;
        }
        push_case(text, entry.case)
    });
}

pub(super) fn push_request(text: &mut String, request: &Request) {
    push_json(text, ASKED, request);
}

/// A line of the surrogate's file, which has the place of the case instead of a kind.
pub(super) fn push_estimate(text: &mut String, job: &Job, outputs: &[f64]) {
    push_checked(text, |text| {
        write!(text, "{}", job.case)?;
        push_mapping(text, &job.x, outputs)
    });
}

fn push_mapping(text: &mut String, x: &[f64], outputs: &[f64]) -> std::fmt::Result {
    x.iter().try_for_each(|&value| push_exact(text, value))?;
    write!(text, " {ARROW}")?;
    outputs.iter().try_for_each(|&value| push_exact(text, value))
}

/// The first case is not named, so a problem without cases keeps the first format.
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
