//! The centre from which each point was found.

use polymads_abi::Centres;

#[derive(Default)]
pub(super) struct Parents(Vec<Option<usize>>);

impl Parents {
    /// A known point that is proposed again keeps what it has.
    pub(super) fn note(&mut self, row: usize, centre: Option<usize>) {
        if row >= self.0.len() {
            self.0.resize(row, None);
            self.0.push(centre);
        }
    }

    pub(super) fn forget(&mut self, centres: Centres) {
        for row in [centres.primary, centres.secondary].into_iter().filter_map(|it| it.get()) {
            self.0.get_mut(row).and_then(Option::take);
        }
    }

    pub(super) fn of(&self, row: usize) -> Option<usize> {
        *self.0.get(row)?
    }
}
