//! The distinct local optima that a run has found.

use std::sync::Arc;

use crate::domain::Domain;
use crate::ledger::{Ledger, Record};
use crate::problem::Problem;
use crate::scale::Scale;

/// Two points are one optimum if they are within this share of the run's first frame in every
/// variable. A rough location is about that good, and a first step would pass over finer detail.
const SAME_WITHIN: f64 = 0.1;
/// A better row within this share of that only has better last digits.
const REFINED_WITHIN: f64 = 1e-3;
/// More than anyone compares, and few enough that a report costs next to nothing.
const MOST_OPTIMA: usize = 20;

/// A local optimum.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Optimum<'a> {
    /// Its best point.
    pub record: Record<'a>,
    /// Whether a descent converged there. Otherwise it is only roughly located.
    pub converged: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    row: usize,
    converged: bool,
}

/// How far apart two points of one optimum may be.
#[derive(Clone, Default)]
struct Reach {
    /// For each free variable, that distance, and its period or 0.
    sizes: Vec<f64>,
    periods: Vec<f64>,
    /// Its index and its scale. The plugins' points will not do, since many may have one projection.
    scales: Arc<[(usize, Scale)]>,
}

impl Reach {
    fn joins(&self, ledger: &Ledger, rows: [usize; 2], share: f64) -> bool {
        let [one, other] = rows.map(|row| ledger.x(row));
        let gaps = self
            .scales
            .iter()
            .map(|(i, scale)| scale.to_scaled(one[*i]) - scale.to_scaled(other[*i]));
        gaps.zip(self.sizes.iter().zip(&self.periods)).all(|(gap, (size, &period))| {
            let turns = if period > 0.0 { (gap / period).round() } else { 0.0 };
            (gap - turns * period).abs() <= share * size
        })
    }
}

#[derive(Clone, Default)]
pub(crate) struct Optima {
    reach: Reach,
    /// Best first, and no two within reach of each other.
    entries: Vec<Entry>,
}

impl Optima {
    pub(crate) fn new(first_frame: &[f64], problem: &Problem, domain: &Domain) -> Self {
        let sizes = first_frame.iter().map(|size| SAME_WITHIN * size).collect();
        let scales =
            domain.free().iter().map(|&it| (it, Scale::of(&problem.variables()[it]))).collect();
        Self {
            reach: Reach { sizes, periods: domain.kinds.periods.clone(), scales },
            entries: Vec::new(),
        }
    }

    /// Takes in a row, unless it failed or lacks a case.
    pub(crate) fn add(&mut self, ledger: &Ledger, row: usize, mut converged: bool) {
        if !ledger.improves(row, None) {
            return;
        }
        let is_near = |entry: &Entry| self.reach.joins(ledger, [entry.row, row], 1.0);
        // Of equals the earlier row goes first, as it does for the ledger's best.
        let place = self.entries.partition_point(|entry| {
            let (old, new) = (ledger.rank(entry.row), ledger.rank(row));
            old.beats(new) || (old == new && entry.row <= row)
        });
        if let Some(better) = self.entries[..place].iter_mut().find(|entry| is_near(entry)) {
            better.converged |= converged;
            return;
        }
        for worse in self.entries.extract_if(place.., |entry| is_near(entry)) {
            converged |= worse.converged;
        }
        self.entries.insert(place, Entry { row, converged });
        self.entries.truncate(MOST_OPTIMA);
    }

    /// The same optima in a `ledger` that ranks the rows otherwise.
    pub(crate) fn reranked(mut self, ledger: &Ledger) -> Self {
        for Entry { row, converged } in std::mem::take(&mut self.entries) {
            self.add(ledger, row, converged);
        }
        self
    }

    /// The list with the best point first. Infeasible points are in it only if that is one, and a
    /// point only if no row within its reach is better.
    pub(crate) fn list<'a>(mut self, ledger: &'a Ledger) -> Vec<Optimum<'a>> {
        let Some(best) = ledger.best() else { return Vec::new() };
        self.add(ledger, best, false);
        for Entry { row: own, converged } in std::mem::take(&mut self.entries) {
            let better = |lead: usize, row: usize| {
                let wins = ledger.improves(row, Some(lead));
                if wins && self.reach.joins(ledger, [row, own], 1.0) { row } else { lead }
            };
            let lead = (0..ledger.len()).fold(own, better);
            if self.reach.joins(ledger, [lead, own], REFINED_WITHIN) {
                self.add(ledger, lead, converged);
            }
        }
        debug_assert_eq!(self.entries[0].row, best);
        let is_feasible = |row: usize| ledger.rank(row).violation == 0.0;
        let listed = self.entries.iter().filter(|it| is_feasible(it.row) || !is_feasible(best));
        let optimum =
            |it: &Entry| Some(Optimum { record: ledger.record(it.row)?, converged: it.converged });
        listed.filter_map(optimum).collect()
    }
}
