//! When the answer last got better by enough to count.

use crate::ranking::Rank;

pub(crate) struct StallWatch {
    mark: Rank,
    /// The length of the history when the mark was set.
    pub rows: usize,
}

impl StallWatch {
    pub(crate) fn new() -> Self {
        Self { mark: Rank::FAILED, rows: 0 }
    }

    /// Takes the answer's rank at so many `rows`. A gain counts above the share `tolerance` of the
    /// objective or the violation, and above the objective's standard `error`. Small gains add up.
    #[inline]
    pub(crate) fn observe(&mut self, rank: Rank, rows: usize, tolerance: f64, error: f64) {
        let Rank { violation, objective } = self.mark;
        let counts = match violation {
            _ if self.mark.failed() => !rank.failed(),
            0.0 => {
                rank.violation == 0.0
                    && objective - rank.objective > (tolerance * objective.abs()).max(error)
            }
            // The violation is a sum of squares.
            _ if tolerance > 0.0 => rank.violation < (1.0 - tolerance).powi(2) * violation,
            _ => rank.beats(self.mark),
        };
        if counts {
            (self.mark, self.rows) = (rank, rows);
        }
    }
}
