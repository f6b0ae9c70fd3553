//! What is known of each combination of labels.

use std::collections::BTreeMap;

use polymads_sdk::History;

use crate::rank::{beats, compare};
use crate::search_box::SearchBox;

#[derive(Default)]
pub(crate) struct Branches {
    by_labels: BTreeMap<Vec<u32>, Branch>,
    seen: usize,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Branch {
    /// Its best row, once one has worked.
    pub best: Option<usize>,
    /// Whether it has had a descent, or the models' steps.
    pub is_visited: bool,
}

impl Branches {
    pub(crate) fn update(&mut self, history: &History, search_box: &SearchBox) {
        for row in std::mem::replace(&mut self.seen, history.len())..history.len() {
            let branch = self.of(search_box, history.point(row));
            if !history.failed(row) && branch.best.is_none_or(|best| beats(history, row, best)) {
                branch.best = Some(row);
            }
        }
    }

    pub(crate) fn of(&mut self, search_box: &SearchBox, point: &[f64]) -> &mut Branch {
        self.by_labels.entry(search_box.labels(point)).or_default()
    }

    /// The best row of each of the best so many.
    pub(crate) fn leaders(&self, history: &History, count: usize) -> Vec<usize> {
        let mut rows: Vec<usize> =
            self.by_labels.values().filter_map(|branch| branch.best).collect();
        rows.sort_by(|&a, &b| compare(history, a, b).then(a.cmp(&b)));
        rows.truncate(count);
        rows
    }
}
