//! Refuses a strategy that would give a wrong answer to a problem.

use polymads_abi::ids;

use crate::error::EngineError;
use crate::problem::Problem;
use crate::settings::Settings;
use crate::strategy::Strategy;

pub(super) fn check(
    problem: &Problem,
    strategy: &Strategy,
    settings: &Settings,
) -> Result<(), EngineError> {
    let (sampler, has_several_goals) = (&strategy.sampler, problem.has_several_goals());
    // An infinite target only asks for a feasible point.
    if has_several_goals && settings.stops.target.is_some_and(f64::is_finite) {
        let reason = "is one objective's, and the problem has several; use `stall` or `tolerance`";
        return Err(EngineError::Setting { key: "target", reason: reason.into() });
    }
    if settings.verification.is_some() && !problem.can_be_unreliable() {
        let reason = "needs an output with `min` or `max`, and a `deviation` or noise = true";
        return Err(EngineError::Setting { key: "verify", reason: reason.into() });
    }
    let of_fits = [("ftol", settings.stops.ftol), ("gtol", settings.stops.gtol)];
    if let Some((key, _)) = of_fits.iter().find(|(_, value)| *value > 0.0 && !problem.has_fits()) {
        let reason = "needs outputs with a `fit`; for any objective there is `tolerance`";
        return Err(EngineError::Setting { key, reason: reason.into() });
    }
    if has_several_goals && settings.stops.fatol.is_some() {
        let reason = "is one objective's; with several, give `tolerance`";
        return Err(EngineError::Setting { key: "fatol", reason: reason.into() });
    }
    if settings.neighbourhood.is_some() && (has_several_goals || !problem.has_choices()) {
        let reason = "needs a problem with choices and one goal";
        return Err(EngineError::Setting { key: "neighbours", reason: reason.into() });
    }
    let is_blind = has_several_goals && !sampler.understands(ids::OBJECTIVES);
    let reason = if is_blind && !strategy.constraints.understands(ids::OBJECTIVES) {
        "the problem has several goals, and neither it nor the constraint handler can serve more \
         than one; use the preset `default`, or `dmulti-mads` with the directions that you want"
    } else if is_blind && problem.has_choices() {
        "the problem has several goals, and it would judge the choices by the first alone; use the \
         preset `default`"
    } else if problem.is_noisy() && (is_blind || !sampler.understands(ids::NOISE)) {
        "the problem is noisy, and it would take the luckiest draw for the answer; use the sampler \
         `race`, or the preset `default` or `stomads`"
    } else if problem.has_choices() && !sampler.understands(ids::CHOICES) {
        "the problem has choices, and it would never change them; use the sampler `race` or `scatter`"
    } else {
        return Ok(());
    };
    Err(sampler.refused(reason))
}
