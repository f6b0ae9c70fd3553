//! The yield, in words.

use polymads_lab::percent;

use crate::cli::output::{columns, counted};
use crate::{Findings, Reliability};

/// Limits with a smaller share of the failures are not said to conflict.
const NOTABLE_SHARE: f64 = 0.05;

/// What stands above a design that is not known to meet the demands.
pub fn warning(findings: &Findings, reliability: Option<&Reliability>) -> String {
    let Some(missed) = reliability.filter(|it| !it.is_met) else {
        return "NOT SHOWN TO BE RELIABLE: the run ended before it had confirmed a design.".into();
    };
    let failing = missed.limits.iter().filter(|it| it.share >= NOTABLE_SHARE);
    let names = Vec::from_iter(failing.map(|it| &*it.output)).join(", ");
    let has_ended = findings.stopped().is_some_and(|reason| reason.is_exhaustion());
    let verdict = if has_ended { "cannot be reached" } else { "has not been reached" };
    format!(
        "NOT RELIABLE: the reliability {verdict}. The best yield found is {}, and the limits that conflict are those of {names}.",
        percent(missed.estimate)
    )
}

pub fn paragraph(reliability: &Reliability) -> String {
    let Reliability { estimate, interval: [least, most], demanded, cause, limits, draws, .. } =
        reliability;
    let source = match draws {
        Some([draws, _]) => format!("on the simulator, from {}", counted(*draws as u64, "draw")),
        None => "by models of the simulations; `polymads verify` measures it".into(),
    };
    let asked = |demanded: &Option<f64>| {
        demanded.map_or_else(String::new, |it| format!("{} is demanded", percent(it)))
    };
    let by = |cause: &Option<String>| {
        cause.as_ref().map_or_else(String::new, |it| format!("mostly by {it}"))
    };
    let range = format!("{} to {} with 95% confidence", percent(*least), percent(*most));
    let all = vec!["all limits".into(), percent(*estimate), range, by(cause), asked(demanded)];
    let each = limits.iter().filter(|it| it.share > 0.0 || it.demanded.is_some()).map(|it| {
        let share = format!("{:.0}% of the failures", 100.0 * it.share);
        vec![it.output.clone(), percent(it.estimate), share, by(&it.cause), asked(&it.demanded)]
    });
    let mut text = format!("Yield, {source}\n{}", columns([all].into_iter().chain(each)));
    if let Some(crashes @ 1..) = draws.map(|[_, crashes]| crashes) {
        text += &format!(
            "\n  The simulator failed on {crashes} of them, which count against every limit."
        );
    }
    text
}
