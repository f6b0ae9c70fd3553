//! What the simulator gave for each point, apart from the formulas over it.

/// For each row of the history, one simulation for each case.
pub(crate) struct Simulations {
    cases: usize,
    /// The raw outputs of one simulation.
    width: usize,
    raw: Vec<f64>,
    /// Whether each took place. A skipped one and a failed one are both all NaN.
    done: Vec<bool>,
}

impl Simulations {
    pub(crate) fn new(cases: usize, width: usize) -> Self {
        Self { cases, width, raw: Vec::new(), done: Vec::new() }
    }

    pub(crate) fn push(&mut self, raw: &[f64], done: impl Iterator<Item = bool>) {
        self.raw.extend_from_slice(raw);
        self.done.extend(done);
        debug_assert_eq!(self.raw.len(), self.done.len() * self.width);
    }

    pub(crate) fn is_complete(&self, row: usize) -> bool {
        self.done[row * self.cases..][..self.cases].iter().all(|&done| done)
    }

    pub(crate) fn get(&self, row: usize, case: usize) -> Option<&[f64]> {
        let place = row.checked_mul(self.cases).filter(|_| case < self.cases)? + case;
        self.done.get(place)?.then(|| &self.raw[place * self.width..][..self.width])
    }

    pub(crate) fn raw(&self) -> &[f64] {
        &self.raw
    }
}
