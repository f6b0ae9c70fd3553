//! Short turns, of which most go to the steps that have lately bought the most progress.

use polymads_sdk::{Claims, Context, PolicyBlueprint, Result, Sharing, Turn};

use crate::progress::Progress;

/// A search's turn lasts this many evaluations per variable and one, unless it yields before.
const TURN_LENGTH: usize = 4;

/// The rule `by-progress`.
pub fn by_progress() -> PolicyBlueprint {
    let summary = "Short turns, most of them for the steps that have lately made the most progress";
    PolicyBlueprint::sharing("by-progress", summary, |setup| {
        let turn_length = TURN_LENGTH * (setup.dimension() + 1);
        Ok(ByProgress { progress: Progress::new(turn_length), turn_length, holder: None })
    })
}

struct ByProgress {
    progress: Progress,
    turn_length: usize,
    /// The step whose turn it is.
    holder: Option<usize>,
}

impl Sharing for ByProgress {
    fn share(&mut self, claims: &Context<Claims>) -> Result<Turn> {
        let poll = claims.poll();
        self.progress.open_accounts(poll);
        for credit in claims.credits {
            let values = |row| (claims.history.violations[row], claims.history.objectives[row]);
            let improvement = || (credit.previous_best.get().map(values), values(credit.row));
            self.progress.credit(credit.step, credit.improved.then(improvement));
        }

        if self.holder.is_none_or(|place| self.is_over(place, claims)) {
            self.pass_turn(claims);
        }
        if claims.may_update && self.holder.is_none_or(|place| place == poll) {
            self.end_turn();
            return Ok(Turn::Update);
        }
        let is_ready = |&place: &usize| claims.steps[place].ready;
        let chosen = match self.holder {
            // While the holder waits for results, the next most deserving step has the workers.
            Some(holder) => Some(holder)
                .filter(is_ready)
                .or_else(|| self.most_deserving((0..=poll).filter(is_ready), claims)),
            None => Some(poll).filter(is_ready),
        };
        Ok(chosen.map_or(Turn::Wait, Turn::Step))
    }
}

impl ByProgress {
    fn is_over(&self, place: usize, claims: &Claims) -> bool {
        let step = claims.steps[place];
        let is_spent = place != claims.poll() && self.progress.spent(place) >= self.turn_length;
        step.finished || (is_spent && !step.in_batch)
    }

    /// Ends the turn, and gives the next one out unless the iteration is decided.
    fn pass_turn(&mut self, claims: &Context<Claims>) {
        self.end_turn();
        if !claims.succeeded && !claims.steps[claims.poll()].finished {
            let willing = (0..claims.steps.len()).filter(|&place| !claims.steps[place].finished);
            self.holder = self.most_deserving(willing, claims);
        }
    }

    fn most_deserving(
        &self,
        places: impl Iterator<Item = usize>,
        claims: &Context<Claims>,
    ) -> Option<usize> {
        // Under noise a poll compares draws, so it waits until no search has a point.
        let is_idle = |place| place == claims.poll() && claims.noise() == Some(true);
        self.progress.most_deserving(places, |place| {
            if is_idle(place) { 0.0 } else { claims.steps[place].confidence }
        })
    }

    fn end_turn(&mut self) {
        if let Some(place) = self.holder.take() {
            self.progress.settle(place);
        }
    }
}
