//! Checks that a strategy keeps the contract of its kind.
//!
//! A [`Check`] is a list of cases. Each is tried with the strategy's default options, and with
//! every other word of each choice and each flag turned over. [`examine`] runs in a child process
//! that [`supervise`] watches, so that a crash or a hang is a finding too.

mod acquisition;
mod case;
mod check;
mod child;
mod description;
mod directions;
mod handler;
mod mesh;
mod model;
mod runs;
mod sampler;
mod scenario;
mod sharing;

use std::collections::HashSet;

use polymads_abi::{Parameter, Value, kinds};
use polymads_engine::{Part, Strategy};

use case::{Case, Subject, Trouble};
pub use check::{Check, Failure, Finding};
pub use child::{Event, end_with_parent, supervise};

/// The `[strategy]` tables of the other parts of a run that tries a strategy of this kind: for one
/// worker, and for several, where the steps also take turns by their progress.
pub fn baselines(kind: &str) -> [String; 2] {
    // The speculative search and the barrier's second poll centre give a strategy more to meet.
    const PLAIN: &str = "preset = 'orthomads' \n constraints = 'progressive-barrier'";
    // For a strategy that consults them.
    const MODELS: &str = "model = 'gaussian-process' \n acquisition = 'expected-improvement'";
    // Without the searches along the axes, the model's steps come first.
    const RACE: &str = "sampler = { name = 'race', axes = false }";
    let table = match kind {
        kinds::SELECTION => format!("preset = 'dmulti-mads' \n {MODELS}"),
        kinds::MODEL | kinds::ACQUISITION => format!("{PLAIN} \n {RACE}"),
        _ => format!("{PLAIN} \n {MODELS}"),
    };
    [table.clone(), table + "\n sharing = 'by-progress'"]
}

/// Runs every check of the part's kind, beside the strategies of its [`baselines`].
pub fn examine(part: &Part, baselines: &[Strategy; 2], report: &mut dyn FnMut(Event)) {
    let (kind, mut parts) = (part.kind(), Vec::new());
    let described = description::check(part)
        .and_then(|()| variants(part, baselines).map(|variants| parts = variants));
    if let Err(cause) = described {
        return report(Event::Found(Finding::failed(
            Check::Description,
            "what it declares",
            cause,
        )));
    }
    report(Event::Found(Finding::passed(Check::Description)));

    let (mut with_one_variable, mut remarks) = (Vec::new(), HashSet::new());
    for &check in Check::of(kind) {
        let cases =
            check.dimensions(kind).iter().flat_map(|&n| check.cases(kind, n)).collect::<Vec<_>>();
        let mut finding = try_cases(check, &cases, &parts, report);
        finding.remark.take_if(|remark| !remarks.insert(remark.clone()));
        let passed = finding.failure.is_none();
        report(Event::Found(finding));
        // What has gone wrong once would only go wrong again.
        match check {
            _ if passed => with_one_variable.extend(check.cases(kind, 1)),
            Check::Runs => return,
            _ => {}
        }
    }
    let mut finding = try_cases(Check::OneVariable, &with_one_variable, &parts, report);
    finding.remark.take_if(|remark| remarks.contains(remark));
    report(Event::Found(finding));
}

/// The strategy with its defaults, and with each option that has few values at each of the others.
fn variants<'a>(part: &Part, baselines: &'a [Strategy; 2]) -> Result<Vec<Subject<'a>>, String> {
    let other_values = |parameter: &Parameter| match parameter.default {
        Value::Flag(flag) => vec![Value::Flag(!flag)],
        _ => parameter.choices.iter().cloned().map(Value::Text).collect(),
    };
    let mut changes = vec![None];
    for parameter in &part.about().parameters {
        let others = other_values(parameter).into_iter().filter(|v| *v != parameter.default);
        changes.extend(others.map(|value| Some((parameter.name.to_string(), value))));
    }
    let subject = |change: Option<(String, Value)>| {
        let options = change.iter().map(|(name, value)| format!(", {name} = {value}")).collect();
        let part = Part::new(part.clone(), change).map_err(|error| error.to_string())?;
        Ok(Subject { part, options, baselines })
    };
    changes.into_iter().map(subject).collect()
}

/// Stops at the first case that fails.
fn try_cases(
    check: Check,
    cases: &[Case],
    subjects: &[Subject],
    report: &mut dyn FnMut(Event),
) -> Finding {
    let mut finding = Finding::passed(check);
    let mut refusals = Vec::new();
    for (subject, case) in subjects.iter().flat_map(|s| cases.iter().map(move |case| (s, case))) {
        let label = format!("{}{}", case.label, subject.options);
        report(Event::Trying { check, case: label.clone() });
        let remark = match (case.run)(subject) {
            Ok(()) => continue,
            Err(Trouble::Broken(cause)) => return Finding::failed(check, label, cause),
            Err(Trouble::Remark(remark)) => remark,
            Err(Trouble::Refused(reason)) => {
                refusals.push((label.clone(), reason.clone()));
                format!("it refuses {label}: {reason}")
            }
        };
        finding.remark.get_or_insert(remark);
    }
    // To refuse a problem is a strategy's right, but then nothing has been checked.
    let refuses_all = refusals.len() == cases.len() * subjects.len();
    match refusals.into_iter().next() {
        Some((label, reason)) if refuses_all && check != Check::OneVariable => {
            Finding::failed(check, label, format!("it refuses this and every other case: {reason}"))
        }
        _ => finding,
    }
}
