//! Moves a proposed point to one that may be simulated: within the bounds, on the grids, keeping the rules.

use super::Engine;
use crate::ledger::Origin;
use crate::pending::PendingPoint;
use crate::problem::Limit;
use crate::rules::Labels;
use crate::strategy::OutOfBounds;

impl Engine {
    /// Returns whether the strategy allows the move, and there is such a point.
    #[inline]
    pub(super) fn admit(&self, new: &mut PendingPoint, origin: Origin) -> bool {
        let is_step = matches!(origin, Origin::Poll | Origin::Search(_));
        let may_move = !is_step || self.run.strategy.out_of_bounds == OutOfBounds::Project;
        if !may_move && !self.domain.contains(&new.point) {
            return false;
        }
        // The user's points go out exactly as given.
        if !matches!(origin, Origin::Start | Origin::Recheck) {
            self.domain.admit(&mut new.point, &mut new.x);
        }
        // A poll point stays on the mesh, so that the extreme barrier's convergence holds.
        self.problem.rules().is_empty()
            || self.keep_rules(new, origin, may_move && origin != Origin::Poll)
    }

    fn keep_rules(&self, new: &mut PendingPoint, origin: Origin, may_move: bool) -> bool {
        let (problem, domain, rules) = (&self.problem, &self.domain, self.problem.rules());
        let is_drawn =
            matches!(origin, Origin::Sample | Origin::Restart | Origin::Rescue | Origin::Spare);
        // A known result may be off an equality by its sheet's rounding.
        let is_known = || {
            let missed = problem.broken_rule(&new.x).and_then(|(output, _)| output.limit);
            origin == Origin::Recheck && matches!(missed, Some(Limit::Keeps { .. }))
        };
        if rules.hold(problem, &new.x) || is_known() {
            return true;
        } else if !may_move && !domain.elimination.is_partial {
            return false;
        } else if is_drawn && !domain.polytope.is_box() {
            domain.reflect(&mut new.point, &mut new.x);
        }
        // A descent's points have the choices that it holds.
        let may_relabel = origin == Origin::Sample && self.run.settings.neighbourhood.is_none();
        let best = self.ledger.best().map_or(&new.x[..], |row| self.ledger.x(row));
        let labels = if may_relabel { Labels::Free(best) } else { Labels::Kept };
        let Some(repaired) = rules.repair(problem, &new.x, labels) else { return false };
        domain.follow(&repaired, &mut new.point);
        new.x = repaired;
        true
    }
}
