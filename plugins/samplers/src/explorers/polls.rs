//! The tests of a converged point against other labels, which a run must pass before it ends.

use polymads_sdk::{Arrival, Result, Survey};

use super::explorer::{Explorer, Step};
use crate::extended_poll::{ExtendedPoll, Progress};
use crate::knowledge::{Call, Knowledge};

pub(super) struct Poll {
    is_of_neighbours: bool,
    /// The last row that it has been around.
    polled: Option<usize>,
    poll: Option<ExtendedPoll>,
}

impl Poll {
    pub(super) fn of_neighbours() -> Self {
        Self { is_of_neighbours: true, polled: None, poll: None }
    }

    pub(super) fn of_untried_labels() -> Self {
        Self { is_of_neighbours: false, ..Self::of_neighbours() }
    }
}

impl Explorer for Poll {
    fn weight(&self) -> f64 {
        if self.is_of_neighbours { f64::INFINITY } else { 0.0 }
    }

    fn begin(
        &mut self,
        Call { survey, best, .. }: Call,
        knowledge: &mut Knowledge,
    ) -> Result<bool> {
        self.poll = match &knowledge.final_frame {
            Some(frame) if self.polled.replace(best) != Some(best) => match self.is_of_neighbours {
                true => Some(ExtendedPoll::new(survey, best, frame)?),
                false => ExtendedPoll::of_untried_labels(survey, best, frame)?,
            },
            _ => None,
        };
        Ok(self.poll.is_some())
    }

    fn step(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<Step> {
        let proceed =
            |poll: &mut ExtendedPoll| poll.proceed(call.survey, &mut knowledge.opener, call.number);
        Ok(match self.poll.as_mut().map(proceed).transpose()? {
            Some(Progress::Make(chosen)) => Step::Make(chosen),
            _ => Step::End(None),
        })
    }

    fn hear(&mut self, _: &Survey, _: &Knowledge, arrival: Arrival) {
        self.poll.iter_mut().for_each(|poll| poll.hear(arrival));
    }
}
