//! The `[stop]` table.

use std::time::Duration;

use polymads_engine::{Problem, Stops};

use crate::document::{Field, Mistake, Section};

pub(crate) const KEYS: &[&str] = &[
    "max_evaluations",
    "max_iterations",
    "target",
    "max_time",
    "min_frame_size",
    "stall",
    "tolerance",
    "fatol",
    "ftol",
    "gtol",
];

/// The evaluations for each variable and case after which a run that has no limit gives up.
const DEFAULT_BUDGET: u64 = 2_000;
/// The least frame that goes with `fatol` unless one is given: SciPy's `xatol`.
const FRAME_WITH_FATOL: f64 = 1e-4;

/// The engine's stops, and the time limit, for which the engine has no clock.
pub(crate) fn read(section: &Section) -> Result<(Stops, Option<Duration>), Mistake> {
    let count = |field: &Field| field.whole(1..=u64::MAX);
    let budget = |field: &Field| match field.value.as_float() {
        Some(f64::INFINITY) => Ok(None),
        _ => count(field).map(Some),
    };
    let max_time = section.read("max_time", Field::duration)?;
    let mut stops = Stops::default();
    stops.max_evaluations = section.read("max_evaluations", budget)?.flatten();
    stops.max_iterations = section.read("max_iterations", count)?;
    stops.stall = section.read("stall", count)?;
    stops.target = section.read("target", Field::number)?;
    stops.fatol = section.read("fatol", Field::number)?;
    section.update("ftol", &mut stops.ftol, Field::number)?;
    section.update("gtol", &mut stops.gtol, Field::number)?;
    section.update("tolerance", &mut stops.tolerance, Field::finite)?;
    stops.time_limited = max_time.is_some();
    stops.min_frame_size.extend(stops.fatol.map(|_| FRAME_WITH_FATOL));
    section
        .update("min_frame_size", &mut stops.min_frame_size, |sizes| sizes.each(Field::finite))?;
    Ok((stops, max_time))
}

/// As [`read`], with the budget of a run of `problem` that has no limit.
pub(super) fn read_for(
    section: &Section,
    problem: &Problem,
) -> Result<(Stops, Option<Duration>), Mistake> {
    let (mut stops, max_time) = read(section)?;
    let is_unlimited = ["max_evaluations", "max_iterations", "max_time"]
        .iter()
        .all(|key| section.get(key).is_none());
    let size = problem.variables().len() * problem.case_count();
    stops.default_budget = is_unlimited.then_some(DEFAULT_BUDGET * size as u64);
    Ok((stops, max_time))
}
