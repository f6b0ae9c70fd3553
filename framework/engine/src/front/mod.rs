//! The answer to a problem with several goals.

mod archive;
mod volume;

pub(crate) use archive::{Archive, Entry};
pub(crate) use volume::VolumeWatch;

/// A feasible point that no other beats in every objective.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FrontPoint {
    /// Its place in the history.
    pub row: usize,
    /// The point, fixed variables included.
    pub x: Vec<f64>,
    /// Every output. Under noise they are the means of the point's evaluations.
    pub outputs: Vec<f64>,
    /// The standard error of each mean; empty without noise.
    pub standard_errors: Vec<f64>,
}

/// Every row's objectives, and the front among them.
pub(crate) struct Front {
    goals: [u64; 1],
    values: Vec<f64>,
    archive: Archive,
    /// The last row that entered the front.
    pub newest: Option<usize>,
}

impl Front {
    pub(crate) fn new(goals: usize) -> Self {
        Self { goals: [goals as u64], values: Vec::new(), archive: Archive::new(), newest: None }
    }

    pub(crate) fn push(&mut self, objectives: impl Iterator<Item = f64>, is_feasible: bool) {
        let first = self.values.len();
        self.values.extend(objectives);
        let row = first / self.goals();
        if is_feasible && self.archive.offer(Entry::new(row, &self.values[first..])) {
            self.newest = Some(row);
        }
    }

    pub(crate) fn goals(&self) -> usize {
        self.goals[0] as usize
    }

    pub(crate) fn objectives(&self, row: usize) -> &[f64] {
        &self.values[row * self.goals()..][..self.goals()]
    }

    /// In the form of [`ids::OBJECTIVES`](polymads_abi::ids::OBJECTIVES).
    pub(crate) fn arrays(&self) -> (&[f64], &[u64]) {
        (&self.values, &self.goals)
    }

    /// Its rows, from the best in the first objective to the worst.
    pub(crate) fn rows(&self) -> Vec<usize> {
        in_order(&self.archive)
    }

    /// The front among some of its `rows`, with the balanced one first.
    pub(crate) fn among(&self, rows: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut archive = Archive::new();
        rows.for_each(|row| _ = archive.offer(Entry::new(row, self.objectives(row))));
        let (mut rows, balanced) = (in_order(&archive), archive.balanced());
        rows.sort_by_key(|&row| Some(row) != balanced);
        rows
    }

    pub(crate) fn balanced(&self) -> Option<usize> {
        self.archive.balanced()
    }
}

pub(crate) fn in_order(archive: &Archive) -> Vec<usize> {
    let mut entries = archive.entries();
    entries.sort_by(|a, b| a.values.partial_cmp(&b.values).unwrap_or(std::cmp::Ordering::Equal));
    entries.iter().map(|entry| entry.row).collect()
}
