//! What each level has cost, and how well each approximation has agreed with the truth.

use polymads_engine::{Agreement, Findings, Spending};

use crate::cli::output::{columns, counted, rounded};

pub fn paragraphs(findings: &Findings) -> impl Iterator<Item = String> {
    let level = |Spending { name, evaluations, failures, cost, .. }| {
        vec![
            name,
            counted(evaluations, "evaluation"),
            format!("{failures} failed"),
            format!("cost {}", rounded(cost, 4)),
        ]
    };
    let agreement = |Agreement { name, correlation, is_dropped }| {
        let verdict = if is_dropped { "dropped" } else { "" };
        vec![
            name,
            correlation.map_or("not compared".into(), |it| format!("{it:.2}")),
            verdict.into(),
        ]
    };
    let tables: [(_, Vec<_>); 2] = [
        ("Levels", findings.spending().into_iter().map(level).collect()),
        (
            "Correlation with the true changes",
            findings.agreements().into_iter().map(agreement).collect(),
        ),
    ];
    tables
        .into_iter()
        .filter(|it| !it.1.is_empty())
        .map(|(title, rows)| format!("{title}\n{}", columns(rows)))
}
