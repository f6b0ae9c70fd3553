//! The parts of a result that the command's JSON and Python share.

use polymads_engine::{ByCase, Findings, Reliability};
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
