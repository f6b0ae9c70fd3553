//! What a run has found, as dictionaries.

use polymads::{Findings, FitStatistics, Outcome, Record, Sensitivities, figures};
use polymads_engine::{Limit, Optimum};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{buffer, dictionary};

/// The coordinates of a point that Python shows. A level reaches it as a keyword instead.
fn dimension(findings: &Findings) -> usize {
    findings.problem().variables().len() - findings.problem().fidelity_width()
}

/// The counts and the best point. Its cost does not grow with the history.
pub fn progress<'py>(py: Python<'py>, findings: &Findings) -> PyResult<Bound<'py, PyDict>> {
    let (problem, best) = (findings.problem(), findings.best());
    let unknown = vec![f64::NAN; problem.outputs().len()];
    Ok(dictionary!(py,
        "x" => buffer(py, &best.map_or(&problem.starts()[0][..], |best| best.x)[..dimension(findings)])?,
        "outputs" => buffer(py, best.map_or(&unknown, |best| best.outputs))?,
        "fun" => best.map_or(f64::NAN, |best| best.objective),
        "goals" => problem.objectives(),
        "standard_error" => findings.standard_error(),
        "feasible" => best.is_some_and(|best| best.feasible()),
        "maxcv" => best.map_or(f64::NAN, |best| greatest_violation(findings, &best)),
        "nfev" => findings.evaluations(),
        "cost_spent" => findings.cost(),
        "nit" => findings.iterations(),
        "restarts" => findings.restarts(),
    ))
}

/// [`progress`], with all else that a result has.
pub fn full<'py>(py: Python<'py>, outcome: &Outcome) -> PyResult<Bound<'py, PyDict>> {
    let findings = &outcome.findings;
    let n = dimension(findings);
    let column = |values: &dyn for<'a> Fn(&Record<'a>) -> &'a [f64]| {
        buffer(
            py,
            &findings.records().flat_map(|record| values(&record)).copied().collect::<Vec<_>>(),
        )
    };
    let each =
        |value: fn(Record) -> f64| buffer(py, &findings.records().map(value).collect::<Vec<_>>());
    let problem = findings.problem();
    let skipped = findings.skipped().into_iter().map(|it| (it.strategy, it.count, it.reason));
    let optima = findings.optima().into_iter().map(|Optimum { record, converged, .. }| {
        (&record.x[..n], record.objective, record.outputs, converged)
    });
    Ok(dictionary!(py,
        "optima" => optima.collect::<Vec<_>>(),
        "front" => findings.front().into_iter().map(|it| (it.x[..n].to_vec(), it.outputs, it.standard_errors)).collect::<Vec<_>>(),
        "variables" => &crate::problem::describe(problem)[..n],
        "frame" => &findings.final_frame()[..n],
        "progress" => progress(py, findings)?,
        "stop" => findings.stopped().map(|reason| (reason.code(), reason.to_string())),
        "skipped" => skipped.collect::<Vec<_>>(),
        "variable_names" => problem.variables()[..n].iter().map(|variable| &variable.name).collect::<Vec<_>>(),
        "output_names" => problem.outputs().iter().map(|output| &output.name).collect::<Vec<_>>(),
        "points" => column(&|record| &record.x[..n])?,
        "outputs" => column(&|record| record.outputs)?,
        "objectives" => each(|record| record.objective)?,
        "violations" => each(|record| record.violation)?,
        "incomplete" => findings.records().filter(|record| !record.complete).map(|record| record.row).collect::<Vec<_>>(),
        "steps" => findings.records().map(|record| findings.step(&record)).collect::<Vec<_>>(),
        "resumed" => outcome.resumed,
        "first_failure" => outcome.first_failure.as_ref().map(ToString::to_string),
        "sensitivities" => serde_json::json!(Sensitivities::of(findings)).to_string(),
        "reliability" => serde_json::json!(outcome.reliability().as_ref().map(figures::reliability)).to_string(),
        "cases" => serde_json::json!(figures::cases(findings)).to_string(),
        "approximations" => serde_json::json!([figures::fidelities(findings), figures::agreement(findings)]).to_string(),
        "demands_reliability" => problem.demands_reliability(),
        "has_fits" => problem.has_fits(),
        "statistics" => statistics(py, findings)?,
    ))
}

/// The statistics of a fit, if the history supports them.
fn statistics<'py>(py: Python<'py>, findings: &Findings) -> PyResult<Option<Bound<'py, PyDict>>> {
    let Some(fit) = FitStatistics::of(findings) else { return Ok(None) };
    let n = dimension(findings);
    let columns = |rows: &[Vec<f64>]| Vec::from_iter(rows.iter().map(|row| row[..n].to_vec()));
    Ok(Some(dictionary!(py,
        "standard_errors" => &fit.standard_errors[..n],
        "correlations" => columns(&fit.correlations[..n]),
        "undetermined" => fit.undetermined,
        "jacobian" => columns(&fit.jacobian),
        "weights" => fit.weights,
        "gradient" => &fit.gradient[..n],
        "optimality" => fit.optimality,
    )))
}

/// SciPy's `maxcv`, in which an equality has no tolerance.
fn greatest_violation(findings: &Findings, record: &Record) -> f64 {
    let limits = findings.problem().outputs().iter().map(|output| output.limit);
    let violation = |(limit, &output): (Option<Limit>, &f64)| match limit {
        Some(Limit::Equals { value, .. } | Limit::Keeps { value, .. }) => (output - value).abs(),
        Some(range) => -range.margin(output),
        None => 0.0,
    };
    limits.zip(record.outputs).map(violation).filter(|&miss| miss > 0.0).fold(0.0, f64::max)
}
