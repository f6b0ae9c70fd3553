//! Spares the simulations of a point that one of its cases has already rejected.
//!
//! The goal and the limits take the worst case, so further cases can only make a point worse. Once
//! it is no better than its descent's centre, they cannot change the outcome.

use super::Engine;
use crate::pending::PendingPoint;
use crate::ranking::Rank;
use crate::ticket::Ticket;

impl Engine {
    #[inline]
    pub(super) fn skip_rejected_cases(&mut self) {
        if self.case_order.len() == 1 || !self.problem.may_skip_cases() {
            return;
        }
        for place in 0..self.run.pending.len() {
            if self.run.pending.get(place).origin.is_aside() {
                continue;
            }
            let x = self.problem.back_off().map(|_| self.run.pending.get(place).x.clone());
            let extremes = self.run.pending.get_mut(place).extremes(&self.run.findings.problem);
            if extremes.is_empty() {
                continue;
            }
            let rank = self.run.findings.ledger.ranking().read(extremes, x.as_deref(), |_| {});
            if self.run.pending.get(place).tickets.iter().all(|&it| self.rejects(it, rank)) {
                self.run.pending.skip_rest(place);
            }
        }
    }

    /// Moves a point's worst case to the front of the order. The next point lies near, so the same
    /// case is the most likely to reject it.
    #[inline]
    pub(super) fn learn_case_order(&mut self, point: &PendingPoint, row: usize) {
        if self.case_order.len() == 1 {
            return;
        }
        let ranks = self.case_order.iter().enumerate().filter_map(|(place, &case)| {
            let outputs =
                self.run.problem.derive(&point.x, case, self.run.ledger.simulation(row, case)?);
            Some((place, self.run.ledger.ranking().rank(&outputs)))
        });
        let worst = ranks.reduce(|worst, next| if worst.1.beats(next.1) { next } else { worst });
        if let Some((place, _)) = worst {
            self.case_order[..=place].rotate_right(1);
        }
    }

    /// Whether a known point had cases skipped that matter to the holder of `ticket`.
    #[inline]
    pub(super) fn lacks_cases(&self, row: usize, ticket: Ticket) -> bool {
        let is_rejected =
            || self.problem.may_skip_cases() && self.rejects(ticket, self.run.ledger.rank(row));
        !self.run.ledger.is_complete(row) && !is_rejected()
    }

    /// Whether a point that ranks so on some of its cases is of no use to the holder of `ticket`.
    fn rejects(&self, ticket: Ticket, rank: Rank) -> bool {
        let descent = ticket.descent.and_then(|number| self.descents.get(number));
        // A point that is worse by one goal may be better by another, and a draw proves nothing.
        let needs_all =
            ticket.all_cases || self.run.is_noisy || self.run.problem.has_several_goals();
        let centre = descent.and_then(|descent| descent.centre()).filter(|_| !needs_all);
        !rank.beats(centre.map_or(Rank::FAILED, |row| self.run.ledger.rank(row)))
    }
}
