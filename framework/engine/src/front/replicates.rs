//! The front under noise: that of the means at the points which were evaluated more than once.

use std::collections::HashMap;

use super::{Archive, Entry, FrontPoint, in_order};
use crate::estimate::{CONFIDENCE, Estimate};
use crate::ledger::Ledger;
use crate::ranking::{Objective, Rank};

#[derive(Clone, Default)]
pub(crate) struct Replicates {
    /// Each point's place among the groups, by the bits of its coordinates.
    places: HashMap<Vec<u64>, usize>,
    groups: Vec<Group>,
    /// The groups that have several draws.
    repeated: Vec<usize>,
    /// Each output's squared deviations from the means of all groups, and their degrees of freedom.
    squares: Vec<f64>,
    freedom: f64,
}

#[derive(Clone)]
struct Group {
    row: usize,
    draws: f64,
    means: Vec<f64>,
}

impl Replicates {
    /// Takes in a row. Returns whether it repeats a point.
    pub(crate) fn add(&mut self, ledger: &Ledger, row: usize) -> bool {
        let Some(record) = ledger.record(row).filter(|it| !it.failed() && it.complete) else {
            return false;
        };
        let bits = record.x.iter().map(|value| value.to_bits()).collect();
        let place = *self.places.entry(bits).or_insert(self.groups.len());
        let Some(group) = self.groups.get_mut(place) else {
            self.groups.push(Group { row, draws: 1.0, means: record.outputs.to_vec() });
            return false;
        };
        self.repeated.extend((group.draws == 1.0).then_some(place));
        (group.draws, self.freedom) = (group.draws + 1.0, self.freedom + 1.0);
        self.squares.resize(group.means.len(), 0.0);
        // Welford (1962).
        for ((mean, squares), draw) in
            group.means.iter_mut().zip(&mut self.squares).zip(record.outputs)
        {
            let miss = draw - *mean;
            *mean += miss / group.draws;
            *squares += miss * (draw - *mean);
        }
        true
    }

    /// Empty until a repeated point is known to be feasible.
    pub(crate) fn front(&self, ledger: &Ledger) -> Vec<FrontPoint> {
        let point = |place: usize| {
            let group = &self.groups[place];
            let (x, outputs) = (ledger.record(group.row)?.x.to_vec(), group.means.clone());
            Some(FrontPoint { row: group.row, x, outputs, standard_errors: self.errors(group) })
        };
        in_order(&self.archive(ledger)).into_iter().filter_map(point).collect()
    }

    pub(crate) fn balanced(&self, ledger: &Ledger) -> Option<Estimate> {
        let group = &self.groups[self.archive(ledger).balanced()?];
        let rank = Rank { violation: 0.0, ..ledger.ranking().rank(&group.means) };
        let (outputs, standard_errors) = (group.means.clone(), self.errors(group));
        Some(Estimate { row: group.row, outputs, standard_errors, rank })
    }

    /// Its entries are places among the groups.
    fn archive(&self, ledger: &Ledger) -> Archive {
        let (ranking, mut archive) = (ledger.ranking(), Archive::new());
        for &place in &self.repeated {
            let (means, errors) = (&self.groups[place].means, self.errors(&self.groups[place]));
            let holds = ranking.terms().iter().all(|term| {
                term.constraint
                    .excess(term.value(means[term.output]) + CONFIDENCE * errors[term.output])
                    == 0.0
            });
            if holds {
                // A mean of few draws may be lucky, so each is judged at its pessimistic end.
                let bound =
                    |it: &Objective| it.sign * means[it.output] + CONFIDENCE * errors[it.output];
                archive.offer(Entry::new(
                    place,
                    &ranking.goals().iter().map(bound).collect::<Vec<_>>(),
                ));
            }
        }
        archive
    }

    fn errors(&self, group: &Group) -> Vec<f64> {
        self.squares.iter().map(|squares| (squares / self.freedom / group.draws).sqrt()).collect()
    }
}
