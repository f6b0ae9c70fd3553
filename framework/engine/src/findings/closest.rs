//! The best row that meets the equalities closely.
//!
//! The lowest objective lies at the edge of an equality's tolerance. The default tolerance is only
//! there for rounding, so a row that is all but the same and needs none of it is the better answer.

use crate::ledger::Ledger;
use crate::problem::Limit;

/// A row meets an equality closely within this share of the default tolerance.
const CLOSE: f64 = 1e-3;
/// It is all but the same as the best if its objective, and each variable, differs by this share.
const SLIGHT: f64 = 1e-5;
const NEAR: f64 = 1e-3;

#[derive(Clone, Copy, Default)]
pub(super) struct Closest(Option<usize>);

impl Closest {
    #[inline]
    pub(super) fn hear(&mut self, ledger: &Ledger, row: usize) {
        let mut terms = ledger.ranking().terms().iter().zip(ledger.constraints(row));
        let is_close = terms.all(|(term, value)| {
            !term.is_equality_within(Limit::DEFAULT_TOLERANCE)
                || value.abs() <= CLOSE * Limit::DEFAULT_TOLERANCE
        });
        if is_close && ledger.improves(row, self.0) {
            self.0 = Some(row);
        }
    }

    /// That row, if it may stand for the best.
    pub(super) fn row(self, ledger: &Ledger) -> Option<usize> {
        let (row, best) = self.0.zip(ledger.best()).filter(|(row, best)| row != best)?;
        let is_within = |share: f64, a: f64, b: f64| (a - b).abs() <= share * b.abs().max(1.0);
        let mut pairs = ledger.x(row).iter().zip(ledger.x(best));
        let is_alike = ledger.rank(row).violation == 0.0
            && is_within(SLIGHT, ledger.rank(row).objective, ledger.rank(best).objective)
            && pairs.all(|(&a, &b)| is_within(NEAR, a, b));
        is_alike.then_some(row)
    }
}
