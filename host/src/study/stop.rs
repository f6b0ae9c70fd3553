//! The `[stop]` table.

use std::time::Duration;

use polymads_engine::Stops;

use crate::document::{Field, Mistake, Section};

pub(crate) const KEYS: &[&str] = &[
    "max_evaluations",
    "max_iterations",
    "target",
    "max_time",
    "min_frame_size",
    "stall",
    "tolerance",
];

/// The engine's stops, and the time limit, for which the engine has no clock.
pub(crate) fn read(section: &Section) -> Result<(Stops, Option<Duration>), Mistake> {
    let count = |name| section.read(name, |field| field.whole(1..=u64::MAX));
    let max_time = section.read("max_time", Field::duration)?;
    let mut stops = Stops::default();
    stops.max_evaluations = count("max_evaluations")?;
    stops.max_iterations = count("max_iterations")?;
    stops.stall = count("stall")?;
    stops.target = section.read("target", Field::number)?;
    section.update("tolerance", &mut stops.tolerance, Field::finite)?;
    stops.time_limited = max_time.is_some();
    section
        .update("min_frame_size", &mut stops.min_frame_size, |sizes| sizes.each(Field::finite))?;
    Ok((stops, max_time))
}
