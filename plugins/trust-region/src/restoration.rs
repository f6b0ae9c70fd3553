//! When a step is spent on feasibility alone.
//!
//! Descent steps approach a curved constraint from outside, and the engine counts only feasible
//! points. So now and then the centre is corrected, to bank what has been gained.

use polymads_sdk::State;

use crate::Vector;
use crate::merit::Merit;
use crate::radius::SHORT;
use crate::region::Region;
use crate::steps::Steps;

/// Each restoration removes most of the violation, so more than this many in a row are futile.
const MOST_IN_A_ROW: usize = 3;

#[derive(Default)]
pub(crate) struct RestorationSchedule {
    steps_since_last: usize,
    in_a_row: usize,
}

impl RestorationSchedule {
    /// Once in n + 1 steps, the correction that would make an infeasible centre the best feasible
    /// point. `reachable` says whether the models see a feasible point in the region.
    pub(crate) fn step(
        &mut self,
        state: &State,
        region: &Region,
        merit: &Merit,
        reachable: bool,
    ) -> Option<Vector> {
        let (history, centre) = (&state.history, region.centre);
        let promising = !history.feasible(centre)
            && (!history.feasible(state.centre)
                || history.objectives[centre] < history.objectives[state.centre]);
        self.steps_since_last += 1;
        let due = self.steps_since_last > region.dimension() + 1;
        if promising && reachable && due && self.in_a_row < MOST_IN_A_ROW {
            let step = Steps::new(state, region, merit).restoration();
            if step.as_ref().is_some_and(|step| step.norm() < SHORT) {
                self.in_a_row += 1;
                return step;
            }
        }
        if self.in_a_row > 0 {
            *self = Self::default();
        }
        None
    }

    /// Ends a run of restorations, if one is under way.
    pub(crate) fn break_off(&mut self) {
        if self.in_a_row > 0 {
            self.in_a_row = MOST_IN_A_ROW;
        }
    }
}
