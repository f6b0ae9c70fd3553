//! The names of the steps that propose points.

use crate::ledger::{Origin, Record};
use crate::strategy::Strategy;

#[derive(Clone, Default)]
pub(crate) struct StepNames {
    searches: Vec<String>,
    sampler: String,
    /// Those of remembered rows, each with the first row of a stretch that it proposed.
    earlier: Vec<(usize, String)>,
}

impl StepNames {
    pub(crate) fn new(strategy: &Strategy) -> Self {
        let searches = strategy.searches.iter().map(|part| part.name().into()).collect();
        Self { searches, sampler: strategy.sampler.name().into(), earlier: Vec::new() }
    }

    pub(super) fn remember(&mut self, row: usize, step: &str) {
        if self.earlier.last().is_none_or(|(_, last)| last != step) {
            self.earlier.push((row, step.into()));
        }
    }

    pub(super) fn of(&self, record: &Record) -> &str {
        let begun = self.earlier.partition_point(|&(first, _)| first <= record.row);
        match self.earlier[..begun].last() {
            Some((_, step)) if record.origin == Origin::WarmStart => step,
            _ => self.name(record.origin),
        }
    }

    pub(super) fn name(&self, origin: Origin) -> &str {
        match origin {
            Origin::Start => "start",
            Origin::WarmStart => Origin::WARM_START,
            Origin::Recheck => "recheck",
            Origin::Rescue => "rescue",
            Origin::Restart => "restart",
            Origin::Search(place) => {
                self.searches.get(usize::from(place)).map_or("search", |it| it)
            }
            Origin::Poll => "poll",
            Origin::Design => Origin::DESIGN,
            Origin::Told => Origin::TOLD,
            Origin::Deviated => Origin::DEVIATED,
            Origin::Drawn => Origin::DRAWN,
            Origin::LowFidelity => Origin::LOW_FIDELITY,
            Origin::Spare => "spare",
            Origin::Sample => &self.sampler,
        }
    }
}
