//! What is known of each combination of labels, and how a descent on one of them is faring.

use std::collections::BTreeMap;

use polymads_sdk::{History, Survey};

use crate::model::Layout;
use crate::race::{beats, compare};

#[derive(Default)]
pub(super) struct Branches {
    by_labels: BTreeMap<Vec<u32>, Branch>,
    seen: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Branch {
    /// Its best row, once one has worked.
    pub best: Option<usize>,
    /// How often it has been given a challenge.
    pub visits: usize,
}

impl Branches {
    pub(super) fn update(&mut self, history: &History, layout: &Layout) {
        for row in std::mem::replace(&mut self.seen, history.len())..history.len() {
            let branch = self.of(layout, history.point(row));
            if !history.failed(row) && branch.best.is_none_or(|best| beats(history, row, best)) {
                branch.best = Some(row);
            }
        }
    }

    pub(super) fn of(&mut self, layout: &Layout, point: &[f64]) -> &mut Branch {
        self.by_labels.entry(layout.labels(point)).or_default()
    }

    /// The best row of each of the best so many.
    pub(super) fn leaders(&self, history: &History, count: usize) -> Vec<usize> {
        let mut rows: Vec<usize> =
            self.by_labels.values().filter_map(|branch| branch.best).collect();
        rows.sort_by(|&a, &b| compare(history, a, b).then(a.cmp(&b)));
        rows.truncate(count);
        rows
    }
}

/// A descent, with its centre after each turn.
pub(super) struct Runner {
    pub number: u64,
    centres: Vec<usize>,
    /// How many points it had had at the last of those.
    points: u64,
    pub is_alive: bool,
    /// Whether it holds the coarse variables fixed, like the choices.
    pub is_held: bool,
}

impl Runner {
    pub(super) fn new(number: u64, start: usize, is_held: bool) -> Self {
        Self { number, centres: vec![start], points: 0, is_alive: true, is_held }
    }

    pub(super) fn update(&mut self, survey: &Survey) {
        let summary = survey.descents.iter().find(|descent| descent.number == self.number);
        self.is_alive = summary.is_some_and(|it| !it.converged && it.centre.get().is_some());
        if let Some(summary) = summary.filter(|it| it.points > self.points || it.converged) {
            self.points = summary.points;
            self.centres.extend(summary.centre.get());
        }
    }

    pub(super) fn row(&self) -> usize {
        self.centres[self.centres.len() - 1]
    }

    /// What its last turn has gained in the objective. While it is infeasible that is infinite if its
    /// violation falls fast, and otherwise nothing. `None` until it has had a turn.
    pub(super) fn pace(&self, history: &History) -> Option<f64> {
        let &[old, new] = self.centres.last_chunk()?;
        Some(match history.feasible(old) {
            true => history.objectives[old] - history.objectives[new],
            false if history.violations[new] < 0.5 * history.violations[old] => f64::INFINITY,
            false => 0.0,
        })
    }
}
