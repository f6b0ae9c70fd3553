//! Under noise, which points are evaluated again.

use std::collections::HashMap;

use polymads_numerics::Random;
use polymads_sdk::{Context, Result, Survey};

/// One step in so many is a repeat.
const PERIOD: usize = 3;

#[derive(Default)]
pub(super) struct Repeats {
    steps: usize,
    counts: HashMap<usize, usize>,
}

impl Repeats {
    /// Counts a step, and says whether it is to be a repeat. So is any once new points have run out.
    pub(super) fn is_due(&mut self, survey: &Context<Survey>) -> bool {
        self.steps += 1;
        survey.noise() == Some(true) && (self.steps.is_multiple_of(PERIOD) || survey.repeats > 0)
    }

    /// The point of the least repeated among the rows that may be the answer. The best mean may be
    /// that of a few lucky draws, which only more of them can show.
    pub(super) fn choose(
        &mut self,
        survey: &Context<Survey>,
        best: usize,
        mut rows: Vec<usize>,
        random: &mut Random,
    ) -> Result<Vec<f64>> {
        rows.push(best);
        random.shuffle(&mut rows);
        let row = rows.into_iter().min_by_key(|row| self.counts.get(row)).unwrap_or(best);
        *self.counts.entry(row).or_default() += 1;
        survey.repeat()?;
        Ok(survey.history.point(row).into())
    }
}
