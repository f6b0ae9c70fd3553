//! Tells failures that strike here and there from those of a region, by a second try close by.

use polymads_abi::{History, Vectors};

/// Failures are scattered while one second try works for so many that fail.
const ODDS: usize = 6;
/// A lost point is replaced at these shares of its step, in turn. The first keeps a line straight, and
/// the second gets past a failure of some width.
const SHARES: [f64; 2] = [0.998, 0.97];

/// How second tries have fared.
#[derive(Debug, Clone, Default)]
pub struct Retries {
    worked: usize,
    failed: usize,
    /// The failures since the last second try.
    untried: usize,
}

impl Retries {
    /// The share of its step at which a lost point is tried again, where there is only one try.
    pub const SHARE: f64 = SHARES[1];

    /// Whether a failure alone says nothing of where it lies.
    pub fn are_scattered(&self) -> bool {
        self.worked > 0 && ODDS * self.worked >= self.failed
    }

    /// Counts a failure, and says whether it gets a second try. While those fail too, they get rarer.
    pub fn is_due(&mut self) -> bool {
        self.untried += 1;
        let is_due = self.are_scattered() || self.untried > self.failed * self.failed;
        self.untried *= usize::from(!is_due);
        is_due
    }

    /// Takes the outcome of a second try.
    pub fn hear(&mut self, has_worked: bool) {
        *if has_worked { &mut self.worked } else { &mut self.failed } += 1;
    }
}

/// Replaces the lost points of a batch, such as those of a gradient, by near ones.
#[derive(Debug, Clone, Default)]
pub struct Replacements {
    retries: Retries,
    /// The batch's rows so far, and the places among them whose replacements are out.
    rows: Vec<Option<usize>>,
    out: Vec<usize>,
    round: usize,
}

impl Replacements {
    /// Whether replacements are out.
    pub fn are_out(&self) -> bool {
        !self.out.is_empty()
    }

    /// Takes the rows of a batch of steps from `base`, or of the last replacements. Returns the
    /// batch's rows, unless it has proposed further `points`.
    pub fn complete(
        &mut self,
        history: &History,
        base: &[f64],
        answers: Vec<Option<usize>>,
        points: &mut Vectors,
    ) -> Option<Vec<Option<usize>>> {
        if self.out.is_empty() {
            (self.rows, self.round) = (answers, 0);
        } else {
            for (place, row) in self.out.drain(..).zip(answers) {
                let Some(row) = row.filter(|&row| Some(row) != self.rows[place]) else { continue };
                self.retries.hear(!history.failed(row));
                self.rows[place] = Some(row);
            }
        }
        let may_go_on = self.round == 0 || self.retries.are_scattered();
        for (place, row) in self.rows.iter().enumerate().filter(|_| may_go_on) {
            let lost = row.filter(|&row| history.failed(row) && history.point(row) != base);
            if let Some((row, share)) = lost.zip(SHARES.get(self.round))
                && self.retries.is_due()
            {
                let ends = base.iter().zip(history.point(row));
                points.push(&Vec::from_iter(ends.map(|(from, to)| from + share * (to - from))));
                self.out.push(place);
            }
        }
        self.round += 1;
        self.out.is_empty().then(|| std::mem::take(&mut self.rows))
    }
}
