//! The `[report]` table.

use polymads_lab::{Analysis, Cost, Measure, Reference, StrategyPlan};

use super::{allow, listed, repeated};
use crate::document::{Field, Mistake, Section};

const KEYS: &[&str] =
    &["measures", "tolerances", "baseline", "compare", "dimension_groups", "reference", "cost"];

const MEASURES: [(&str, Measure); 12] = [
    ("solved", Measure::Solved),
    ("data-profile", Measure::DataProfile),
    ("performance-profile", Measure::PerformanceProfile),
    ("convergence", Measure::Convergence),
    ("orthomads-score", Measure::OrthomadsScore),
    ("orthomads-grades", Measure::OrthomadsGrades),
    ("solution-quality", Measure::SolutionQuality),
    ("evaluation-ratio", Measure::EvaluationRatio),
    ("differences", Measure::Differences),
    ("qrmads-scores", Measure::QrmadsScores),
    ("ranks", Measure::Ranks),
    ("traces", Measure::Traces),
];
const REFERENCES: [(&str, Reference); 2] =
    [("best-found", Reference::BestFound), ("best-known", Reference::BestKnown)];
const COSTS: [(&str, Cost); 2] =
    [("simplex-gradients", Cost::SimplexGradients), ("evaluations", Cost::Evaluations)];

pub(super) fn read(section: &Section, strategies: &[StrategyPlan]) -> Result<Analysis, Mistake> {
    allow(section, KEYS)?;
    let labels: Vec<_> = strategies
        .iter()
        .map(|strategy| (strategy.label.as_str(), strategy.label.clone()))
        .collect();
    let mut analysis = Analysis::default();
    section.update("measures", &mut analysis.measures, |list| {
        list.each(|item| item.choice(&MEASURES))
    })?;
    section.update("tolerances", &mut analysis.tolerances, |list| listed(list, tolerance))?;
    section.update("compare", &mut analysis.compare, |lists| comparisons(lists, &labels))?;
    section.update("dimension_groups", &mut analysis.dimension_groups, |list| {
        list.each(|item| item.count(1))
    })?;
    section.update("reference", &mut analysis.reference, |field| field.choice(&REFERENCES))?;
    section.update("cost", &mut analysis.cost, |field| field.choice(&COSTS))?;
    analysis.baseline = section.read("baseline", |field| field.choice(&labels))?;
    analysis.dimension_groups.sort_unstable();
    analysis.dimension_groups.dedup();

    let scored = analysis.measures.iter().any(|measure| measure.needs_baseline());
    let compared = |label| {
        analysis.compare.is_empty() || analysis.compare.iter().flatten().any(|other| other == label)
    };
    if scored && !analysis.baseline.as_ref().is_some_and(compared) {
        return Err(section.key.child("measures").mistake(
            "a score, a ratio or a difference needs `baseline`, the label of a compared strategy",
        ));
    }
    Ok(analysis)
}

fn tolerance(field: &Field) -> Result<f64, Mistake> {
    field
        .number()
        .ok()
        .filter(|tolerance| (0.0..1.0).contains(tolerance))
        .ok_or_else(|| field.expected("a number from 0 to below 1"))
}

/// Lists of labels, or one such list.
fn comparisons(field: &Field, labels: &[(&str, String)]) -> Result<Vec<Vec<String>>, Mistake> {
    let comparison = |list: &Field| {
        let chosen = listed(list, |label| label.choice(labels))?;
        repeated(&chosen)
            .map_or(Ok(()), |label| Err(list.mistake(format!("`{label}` is listed twice"))))?;
        Ok(chosen)
    };
    if field.items().all(|item| item.value.is_array()) {
        field.each(comparison)
    } else {
        Ok(vec![comparison(field)?])
    }
}
