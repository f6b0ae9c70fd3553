//! Moves a proposed point to one that may be simulated: within the bounds, on the grids, keeping the rules.

use polymads_abi::ids;

use super::Engine;
use crate::ledger::Origin;
use crate::pending::PendingPoint;
use crate::rules::{Labels, Projection};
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
        let is_drawn = matches!(
            origin,
            Origin::Sample | Origin::Design | Origin::Restart | Origin::Rescue | Origin::Spare
        );
        // A known result may be off an equality by its sheet's rounding.
        let is_known = || {
            origin == Origin::Recheck
                && problem.broken_rule(&new.x).is_some_and(|it| it.0.is_kept())
        };
        if rules.hold(problem, &new.x) || is_known() {
            return true;
        } else if !may_move && !domain.elimination.is_partial {
            return false;
        } else if is_drawn && !domain.polytope.is_box() {
            domain.reflect(&mut new.point, &mut new.x);
        }
        let may_switch = rules.have_steps() && self.run.strategy.sampler.understands(ids::SWAPS);
        // A sample is the same under every strategy, and so knows of no frame.
        if !rules.has_equalities() && !may_switch && origin != Origin::Design {
            let (unit, given) = (&self.descents.current().frames().unit, new.x.clone());
            let projection = Projection::new(problem, self.ledger.ranking());
            let is_projected =
                projection.apply((problem, domain), unit, &mut new.point, &mut new.x);
            if is_projected || origin != Origin::Start {
                return is_projected;
            }
            new.x = given;
        }
        self.repair(new, origin)
    }

    fn repair(&self, new: &mut PendingPoint, origin: Origin) -> bool {
        let (problem, domain, rules) = (&self.problem, &self.domain, self.problem.rules());
        // A descent's points have the choices that it holds.
        let labels = match origin {
            Origin::Start => Labels::Free(&new.x),
            Origin::Sample if self.run.settings.neighbourhood.is_none() => {
                Labels::Free(self.ledger.best().map_or(&new.x[..], |row| self.ledger.x(row)))
            }
            _ => Labels::Kept,
        };
        let Some(repaired) = rules.repair(problem, &new.x, labels) else { return false };
        let proposed = new.point.clone();
        domain.follow(&repaired, &mut new.point);
        new.x = repaired;
        if rules.hide_projection() && origin != Origin::Start {
            self.restore(new, &proposed);
        }
        true
    }

    /// Gives a projection the continuous coordinates that were `proposed`, or those that it is known by.
    fn restore(&self, new: &mut PendingPoint, proposed: &[f64]) {
        let history = self.ledger.history(0);
        let rows = (0..self.rows()).map(|row| (self.ledger.x(row), history.point(row)));
        let mut known = rows.chain(self.run.pending.iter().map(|out| (&out.x[..], &out.point[..])));
        if let Some((_, point)) = known.find(|(x, _)| *x == new.x) {
            return new.point.copy_from_slice(point);
        }
        let own =
            new.point.iter_mut().zip(proposed).zip(self.domain.space().granularity.as_slice());
        own.filter(|(_, grain)| **grain == 0.0)
            .for_each(|((value, proposed), _)| *value = *proposed);
    }
}
