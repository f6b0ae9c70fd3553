//! Spends a budget that has outlasted every design on repeats of those whose mean may be the least.

use std::collections::BTreeMap;

use polymads_numerics::bits;
use polymads_sdk::{Context, Move, Result, Survey};

/// A design may be the best as long as it would be if its mean were so many standard errors lower.
const OPTIMISM: f64 = 2.0;

#[derive(Default)]
pub(super) struct Contenders {
    /// By the bits of their points, among the rows that have been `seen`.
    designs: BTreeMap<Vec<u64>, Design>,
    seen: usize,
}

struct Design {
    row: usize,
    draws: f64,
    /// Of the objective's draws, and then of each constraint's.
    sums: Vec<f64>,
}

impl Contenders {
    pub(super) fn repeat(&mut self, survey: &Context<Survey>) -> Result<Option<Move>> {
        let history = &survey.history;
        let new = std::mem::replace(&mut self.seen, history.len())..history.len();
        for row in new.filter(|&row| !history.failed(row)) {
            let first =
                || Design { row, draws: 0.0, sums: vec![0.0; 1 + history.constraint_count] };
            let design = self.designs.entry(bits(history.point(row))).or_insert_with(first);
            design.draws += 1.0;
            design.sums.iter_mut().zip(0..).for_each(|(sum, it)| *sum += history.output(row, it));
        }
        let hopes = self.designs.values().map(|it| (it.hope(survey), it.row));
        let best = hopes.reduce(|best, it| if it.0 < best.0 { it } else { best });
        let Some((_, row)) = best else { return Ok(None) };
        Ok(survey.repeat()?.then(|| Move::Sample(history.point(row).to_vec().into())))
    }
}

impl Design {
    /// Its violation and its objective, if every mean is at its optimistic end.
    fn hope(&self, survey: &Context<Survey>) -> [f64; 2] {
        let errors = survey.errors(self.row);
        let hope =
            |it: usize| (self.sums[it] - OPTIMISM * errors.of(it) * self.draws.sqrt()) / self.draws;
        let limits = survey.space.constraints.iter().zip(1..);
        [limits.map(|(limit, it)| limit.excess(hope(it))).sum(), hope(0)]
    }
}
