//! The result in words.

use std::path::Path;

use crate::{ByCase, Findings, FitStatistics, Problem, Record, Reliability, RunError, StopReason};
use polymads_run::{HistoryFile, Outcome};

use super::{approximations, cases, front, optima, reliability, sensitivities};
use crate::cli::output::{columns, counted, rounded, time};
use crate::cli::point;

/// Correlations are listed from this size on, and only so many of the strongest.
const STRONG_CORRELATION: f64 = 0.9;
const MOST_CORRELATIONS: usize = 10;

pub fn text(outcome: &Outcome, folder: Option<&Path>) -> String {
    let mut paragraphs = answer(outcome);
    paragraphs.push(ending(outcome, folder));
    paragraphs.join("\n\n")
}

/// The paragraphs on the best point.
pub fn answer(outcome: &Outcome) -> Vec<String> {
    let findings = &outcome.findings;
    let mut paragraphs = Vec::new();
    if let Some(best) = findings.best() {
        let (problem, fit) = (findings.problem(), FitStatistics::of(findings));
        let errors = fit.as_ref().map_or(&[][..], |fit| &fit.standard_errors);
        let variables = point::variables_with_errors(problem, best.x, errors);
        paragraphs.extend(front::table(findings));
        let (by_case, reliability) = (ByCase::of(findings), outcome.reliability());
        paragraphs.push(format!("{}\n{variables}", title(findings, &best, reliability.as_ref())));
        let deciding = by_case.as_ref().map_or(&[][..], |it| &it.deciding);
        paragraphs.push(format!(
            "Outputs\n{}",
            point::outputs_with_cases(problem, best.outputs, deciding)
        ));
        paragraphs.extend(by_case.map(|it| cases::table(problem, &it)));
        paragraphs.extend(reliability.as_ref().map(reliability::paragraph));
        paragraphs.extend(remarks_on_noise(findings));
        if problem.has_fits() {
            paragraphs.extend(remarks_on_fit(problem, fit.as_ref()));
        }
        paragraphs.extend(sensitivities::paragraphs(findings));
        paragraphs.extend(optima::table(findings));
        paragraphs.extend(approximations::paragraphs(findings));
    } else if outcome.stopped_within_first_design() {
        let cases = findings.problem().case_count();
        paragraphs
            .push(format!("There is no best point yet: no design has had all {cases} cases."));
    }
    paragraphs
}

fn ending(outcome: &Outcome, folder: Option<&Path>) -> String {
    let findings = &outcome.findings;
    let mut lines = vec![outcome.state.to_string(), effort(outcome)];
    lines.extend(findings.skipped().iter().map(|skipped| {
        format!(
            "The {} was skipped {}: {}",
            skipped.strategy,
            counted(skipped.count, "time"),
            skipped.reason
        )
    }));
    if let Some(folder) = folder {
        lines.push(format!("The history is in {}.", folder.join(HistoryFile::NAME).display()));
        if findings.problem().has_several_goals() {
            lines.push(format!(
                "The front is in {}.",
                folder.join(HistoryFile::FRONT_NAME).display()
            ));
        }
        if findings.stopped() == Some(StopReason::Interrupted) {
            lines.push("Run the same command to resume.".into());
        } else if findings.stopped() == Some(StopReason::Sampled) {
            lines.push(format!("`polymads explain {}` shows what matters.", folder.display()));
        } else if let Some(RunError::Outage { .. }) = outcome.error {
            lines.push("Once the outage is over, run the same command to resume.".into());
        }
    }
    lines.join("\n")
}

fn title(findings: &Findings, best: &Record, reliability: Option<&Reliability>) -> String {
    let problem = findings.problem();
    let number = format!("{} {}", problem.row_noun(), best.row + 1);
    let mut margins =
        problem.outputs().iter().zip(best.outputs).filter_map(|(it, &value)| it.margin(value));
    if reliability.is_some_and(|it| it.draws.is_some()) {
        "The design".into()
    } else if problem.demands_reliability()
        && !best.feasible()
        && (reliability.is_some() || margins.all(|it| it >= 0.0))
    {
        format!("{}\n\nBest point so far ({number})", reliability::warning(findings, reliability))
    } else if best.feasible() {
        let kind = if problem.has_several_goals() { "Balanced" } else { "Best" };
        format!("{kind} point ({number})")
    } else {
        format!("INFEASIBLE: no point met every constraint.\n\nLeast infeasible point ({number})")
    }
}

fn remarks_on_noise(findings: &Findings) -> Option<String> {
    let errors = findings.problem().outputs().iter().zip(&findings.estimate()?.standard_errors);
    let known = errors.filter(|(_, error)| **error > 0.0);
    let rows = known.map(|(output, &error)| vec![output.name.clone(), rounded(error, 2)]);
    Some(format!(
        "The outputs are noisy. These are estimates of their means, with standard errors\n{}",
        columns(rows)
    ))
}

fn remarks_on_fit(problem: &Problem, fit: Option<&FitStatistics>) -> Vec<String> {
    let Some(fit) = fit else {
        return vec![format!(
            "There are no standard errors: {}.",
            FitStatistics::obstacle(problem)
        )];
    };
    let mut remarks = Vec::from_iter(strong_correlations(problem, fit));
    if !fit.undetermined.is_empty() {
        remarks.push(format!(
            "The data do not determine {}: other values fit as well.",
            fit.undetermined.join(", ")
        ));
    }
    if fit.standard_errors.iter().any(|error| error.is_nan()) {
        remarks.push("Standard errors need sigmas, or more measurements than parameters.".into());
    }
    remarks
}

fn strong_correlations(problem: &Problem, fit: &FitStatistics) -> Option<String> {
    let name = |i: usize| problem.variables()[i].name.clone();
    let mut pairs: Vec<_> = (0..fit.correlations.len())
        .flat_map(|j| (0..j).map(move |i| (i, j, fit.correlations[i][j])))
        .filter(|pair| pair.2.abs() >= STRONG_CORRELATION)
        .collect();
    pairs.sort_by(|one, other| other.2.abs().total_cmp(&one.2.abs()));
    pairs.truncate(MOST_CORRELATIONS);
    let rows = pairs.iter().map(|&(i, j, value)| vec![name(i), name(j), format!("{value:+.4}")]);
    (!pairs.is_empty()).then(|| format!("Strongest correlations\n{}", columns(rows)))
}

fn effort(outcome: &Outcome) -> String {
    format!("{}, in {}.", counts(outcome), time(outcome.elapsed))
}

pub fn counts(outcome: &Outcome) -> String {
    let findings = &outcome.findings;
    let mut parts = vec![
        counted(findings.evaluations(), "evaluation"),
        format!("{} failed", findings.failures()),
    ];
    if findings.problem().fidelity_width() > 0 {
        parts.push(format!("a cost of {} with the lower levels", rounded(findings.cost(), 4)));
    }
    if outcome.resumed > 0 {
        parts.push(format!("{} from before", outcome.resumed));
    }
    parts.extend(outcome.surrogate_calls.map(|calls| counted(calls, "surrogate call")));
    if findings.restarts() > 0 {
        parts.push(counted(findings.restarts(), "restart"));
    }
    parts.join(", ")
}
