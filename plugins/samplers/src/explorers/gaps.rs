//! Descents for several goals: at each end of the front first, and then mostly into its gaps.

use polymads_sdk::Result;

use super::explorer::{Explorer, Start, Step};
use crate::knowledge::{Call, Knowledge};

const FIRST_FRAME: f64 = 0.03;
/// Later, one descent in so many is aimed at an end.
const END_PERIOD: usize = 3;

#[derive(Default)]
pub(super) struct Gaps {
    aims: usize,
}

impl Explorer for Gaps {
    fn begin(&mut self, call: Call, knowledge: &mut Knowledge) -> Result<bool> {
        Ok(!knowledge.search_box.ordered.is_empty() && call.survey.repeats == 0)
    }

    fn step(&mut self, Call { survey, best, .. }: Call, knowledge: &mut Knowledge) -> Result<Step> {
        let front = knowledge.front.as_mut().filter(|front| !front.members.is_empty());
        let Some((front, objectives)) = front.zip(survey.objectives()) else {
            return Ok(Step::End(Some(Start::new(best, FIRST_FRAME))));
        };
        let goals = objectives.count();
        let (goal, mut limits) = (self.aims % goals, vec![f64::INFINITY; goals]);
        let is_for_an_end = self.aims < goals || knowledge.random.below(END_PERIOD) == 0;
        self.aims += 1;
        let gap = front.select(survey)?.filter(|_| !is_for_an_end);
        if let Some(row) = gap {
            // Halfway to the next worse value of each other objective.
            for other in (0..goals).filter(|&other| other != goal) {
                let own = objectives.of(row)[other];
                let values = front.members.iter().map(|&member| objectives.of(member)[other]);
                limits[other] =
                    own.midpoint(values.filter(|&it| it > own).fold(f64::INFINITY, f64::min));
            }
        }
        let start = Start::new(gap.unwrap_or_else(|| front.end(objectives, goal)), FIRST_FRAME);
        Ok(Step::End(Some(Start { aim: Some((front.weights(Some(goal)), limits)), ..start })))
    }
}
