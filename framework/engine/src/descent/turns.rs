//! Asks the sharing rule whose turn it is, and holds it to what convergence needs.

use polymads_abi::{self as abi, Claims, Credit, Outcome, PolicyBox, Setup, Slice, Step, kinds};

use super::poll::PollStep;
use super::search::Conversation;
use super::state::IterationState;
use crate::error::EngineError;
use crate::ledger::Origin;
use crate::run::Context;
use crate::seeds::{SHARING_PLACE, derive_seed};
use crate::services::Services;

pub(super) enum Turn {
    Search(usize),
    Poll,
    Update,
    Wait,
}

/// A descent's sharing rule, and what it has yet to hear.
pub(super) struct Turns {
    rule: PolicyBox,
    steps: Vec<Step>,
    credits: Vec<Credit>,
    /// The best of the rows that have been credited.
    best: Option<usize>,
}

impl Turns {
    pub(super) fn new(
        context: Context,
        descent: u64,
        least_ratio: f64,
    ) -> Result<Self, EngineError> {
        let setup = Setup {
            space: context.domain.space(),
            seed: derive_seed(context.settings.seed, descent, SHARING_PLACE),
            workers: context.settings.workers,
            restart: descent,
            least_ratio,
            options: Slice::default(),
        };
        let rule = context.strategy.sharing.create_policy(kinds::SHARING, setup)?;
        let steps = vec![Step::default(); context.strategy.searches.len() + 1];
        Ok(Self { rule, steps, credits: Vec::new(), best: None })
    }

    /// Books a result to the step that proposed it.
    #[inline]
    pub(super) fn credit(&mut self, context: Context, origin: Origin, row: usize) {
        let step = match origin {
            Origin::Search(place) => usize::from(place),
            Origin::Poll => self.steps.len() - 1,
            _ => self.steps.len(),
        };
        let improved = context.ledger.improves(row, self.best);
        self.credits.push(Credit { step, row, improved, previous_best: self.best.into() });
        if improved {
            self.best = Some(row);
        }
    }

    #[inline]
    pub(super) fn whose(
        &mut self,
        context: Context,
        state: &IterationState,
        conversations: &[Conversation],
        poll_step: &PollStep,
    ) -> Result<Turn, EngineError> {
        let Self { rule, steps, credits, .. } = self;
        let (poll, succeeded) = (conversations.len(), state.outcome == Outcome::Success);
        for (step, search) in steps.iter_mut().zip(conversations) {
            *step = search.step();
        }
        steps[poll] = poll_step.step(succeeded);
        // An iteration fails only when its whole poll has failed.
        let may_update = if succeeded { poll_step.may_be_left() } else { steps[poll].finished };
        let claims = Claims {
            history: context.ledger.history(state.first_row),
            steps: (&*steps).into(),
            credits: (&*credits).into(),
            succeeded,
            may_update,
        };
        let turn = rule.share(&claims, &Services::new(context).lend()).into_result();
        credits.clear();

        let awaits = || poll_step.batch.awaits() || conversations.iter().any(Conversation::awaits);
        let reason = match turn {
            Ok(abi::Turn::Step(place)) if steps.get(place).is_some_and(|step| step.ready) => {
                return Ok(if place == poll { Turn::Poll } else { Turn::Search(place) });
            }
            Ok(abi::Turn::Update) if may_update => return Ok(Turn::Update),
            Ok(abi::Turn::Wait) if awaits() => return Ok(Turn::Wait),
            Ok(abi::Turn::Step(place)) => format!("it chose step {place}, which is not ready"),
            Ok(abi::Turn::Update) => "it ended an iteration before its poll".into(),
            Ok(abi::Turn::Wait) => "it waits, though no step has a point out".into(),
            Err(fault) => fault.to_string(),
        };
        Err(context.strategy.sharing.failed(reason))
    }
}
