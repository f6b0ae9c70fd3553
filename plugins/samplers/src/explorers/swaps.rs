//! One variable switched on in place of another, under a rule such as "at most two of five".
//!
//! Each swap of the best point is simulated once, until one is better. Failing that the best of them
//! get descents, since a swap often pays only once the amounts have followed it.

use std::collections::{HashSet, VecDeque};

use polymads_sdk::{Arrival, Result, Survey};

use super::batch::Batch;
use super::explorer::{Explorer, Start, Step};
use crate::knowledge::{Call, Knowledge};
use crate::rank::{beats, compare};

/// Without a budget, so many swaps of one pattern get a descent though they are no better.
const MOST_DESCENTS: usize = 12;
/// The first frame of a descent, as a share of the box.
const FRAME: f64 = 0.1;

#[derive(Default)]
pub(super) struct Swaps {
    /// That of the best point, when the swaps that are `due` were listed.
    pattern: Option<u64>,
    due: VecDeque<(u64, Vec<f64>)>,
    /// The swaps that have been simulated, with their rows.
    tried: Vec<(u64, usize)>,
    /// The patterns that have led, or have had a descent.
    visited: HashSet<u64>,
    descents: usize,
    out: Vec<u64>,
    batch: Batch,
}

impl Explorer for Swaps {
    fn weight(&self) -> f64 {
        if self.descents == 0 { f64::INFINITY } else { 1.0 }
    }

    fn begin(&mut self, Call { survey, best, .. }: Call, _: &mut Knowledge) -> Result<bool> {
        let swaps = survey.swaps(best)?;
        if self.pattern.replace(swaps.pattern) != Some(swaps.pattern) {
            self.visited.insert(swaps.pattern);
            (self.due, self.descents) = (swaps.points.into(), 0);
        }
        self.due.retain(|(pattern, _)| !self.visited.contains(pattern));
        self.tried.retain(|(pattern, _)| !self.visited.contains(pattern));
        let may_descend = survey.may_restart || self.descents < MOST_DESCENTS;
        Ok(!self.due.is_empty() || (may_descend && !self.tried.is_empty()))
    }

    fn step(&mut self, Call { survey, number, .. }: Call, _: &mut Knowledge) -> Result<Step> {
        let history = &survey.history;
        loop {
            if let Some(chosen) = self.batch.proceed(number) {
                return Ok(Step::Make(chosen));
            }
            let rows = std::mem::take(&mut self.batch).rows;
            let rows =
                self.out.drain(..).zip(rows).filter_map(|(pattern, row)| Some((pattern, row?)));
            self.tried.extend(rows.filter(|&(_, row)| !history.failed(row)));
            let leading = self.tried.iter().copied().min_by(|a, b| compare(history, a.1, b.1));
            let is_better = leading
                .zip(survey.best.get())
                .is_some_and(|(it, best)| !beats(history, best, it.1));
            if is_better || self.due.is_empty() {
                self.descents += usize::from(!is_better);
                self.visited.extend(leading.map(|it| it.0));
                return Ok(Step::End(leading.map(|it| Start::new(it.1, FRAME))));
            }
            let (patterns, points) =
                self.due.drain(..survey.idle_workers.clamp(1, self.due.len())).unzip();
            (self.out, self.batch) = (patterns, Batch::new(points));
        }
    }

    fn hear(&mut self, _: &Survey, _: &Knowledge, arrival: Arrival) {
        self.batch.hear(arrival);
    }
}
