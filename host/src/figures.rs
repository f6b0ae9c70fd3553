//! The parts of a result that the command's JSON and Python share.

use polymads_engine::{ByCase, Findings, Reliability, Variable};
use polymads_explain::{Explained, Explanation, Influence};
use serde_json::{Map, Value, json};

/// The yield.
pub fn reliability(reliability: &Reliability) -> Value {
    let limits = reliability.limits.iter().map(|it| {
        let figures = json!({ "estimate": it.estimate, "demanded": it.demanded, "share": it.share, "cause": it.cause });
        (it.output.clone(), figures)
    });
    json!({
        "estimate": reliability.estimate,
        "interval": reliability.interval,
        "demanded": reliability.demanded,
        "met": reliability.is_met,
        "cause": reliability.cause,
        "limits": limits.collect::<Map<_, _>>(),
        "draws": reliability.draws.map(|[draws, _]| draws),
        "failed_draws": reliability.draws.map(|[_, failed]| failed),
    })
}

/// Each case's outputs, and the case that decides each output. Both are null without cases.
pub fn cases(findings: &Findings) -> [Value; 2] {
    let Some(ByCase { outputs, deciding, .. }) = ByCase::of(findings) else {
        return Default::default();
    };
    let problem = findings.problem();
    let names = || problem.outputs().iter().map(|output| output.name.clone());
    let case = |place: usize| problem.extras().cases[place].name.clone();
    let named = |values: Vec<f64>| {
        Value::Object(names().zip(values.into_iter().map(Value::from)).collect())
    };
    let decided =
        names().zip(deciding).filter_map(|(name, place)| Some((name, case(place?).into())));
    [
        (0..).map(case).take(outputs.len()).zip(outputs.into_iter().map(named)).collect(),
        decided.collect(),
    ]
    .map(Value::Object)
}

/// What each level has cost; null without levels.
pub fn fidelities(findings: &Findings) -> Value {
    let levels = findings.spending().into_iter().map(|it| {
        (
            it.name,
            json!({ "evaluations": it.evaluations, "failures": it.failures, "cost": it.cost }),
        )
    });
    Some(levels.collect::<Map<_, _>>()).filter(|it| !it.is_empty()).into()
}

/// How well each approximation has agreed with the truth; null without any.
pub fn agreement(findings: &Findings) -> Value {
    let all = findings
        .agreements()
        .into_iter()
        .map(|it| (it.name, json!({ "correlation": it.correlation, "dropped": it.is_dropped })));
    Some(all.collect::<Map<_, _>>()).filter(|it| !it.is_empty()).into()
}

/// Each output's influences, effects and error, and where the simulator fails.
pub fn explanation(explanation: &Explanation) -> Value {
    let problem = explanation.problem();
    let by_output = |figures: &dyn Fn(&Explained) -> Value| -> Map<_, _> {
        let entry = |it: &Explained| (problem.outputs()[it.output].name.clone(), figures(it));
        explanation.outputs.iter().map(entry).collect()
    };
    let by_variable = |figures: fn(&Variable, &Influence) -> Value| {
        let entry = |it: &Influence| {
            let variable = &problem.variables()[it.variable];
            (variable.name.clone(), figures(variable, it))
        };
        by_output(&|it| {
            it.unsupported.is_none().then(|| Map::from_iter(it.influences.iter().map(entry))).into()
        })
    };
    let ranges = explanation.ranges().map(|(index, ends)| (&problem.variables()[index], ends));
    let ranges = ranges.filter(|(variable, _)| variable.choices.is_none());
    let failures = explanation.failures.rows(problem).into_iter().enumerate();
    let failures = failures.map(|(place, (formula, [failed, all]))| {
        let formula = (place < explanation.failures.regions.len()).then_some(formula);
        json!({ "where": formula, "failed": failed, "evaluations": all })
    });
    json!({
        "model": explanation.model,
        "evaluations": explanation.evaluations,
        "fitted": explanation.rows(),
        "influence": by_variable(|_, Influence { first, total, .. }| json!({
            "first": first.value,
            "total": total.value,
            "first_interval": first.interval,
            "total_interval": total.interval,
        })),
        "effects": by_variable(|variable, Influence { effect, .. }| {
            let value = |x: f64| variable.label(x).map_or(Value::from(x), Value::from);
            let (values, means): (Vec<_>, Vec<_>) = effect.iter().map(|&(x, y)| (value(x), y)).unzip();
            json!({ "values": values, "means": means })
        }),
        "errors": by_output(&|it| json!({ "absolute": it.error, "relative": it.relative_error })),
        "unsupported": by_output(&|it| it.unsupported.as_ref().map(ToString::to_string).into()),
        "ranges": Map::from_iter(ranges.map(|(variable, ends)| (variable.name.clone(), json!(ends)))),
        "failures": Vec::from_iter(failures),
    })
}
