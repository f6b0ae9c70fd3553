//! The state that a descent carries from one iteration to the next: what its searches and its ordering are shown.

use polymads_abi::{Centres, Note, Outcome, Sizes, Slice, State};

use super::convergence::Convergence;
use crate::ledger::Origin;
use crate::run::Context;
use crate::ticket::Ticket;

pub(super) struct IterationState {
    /// How many descents were opened before this one.
    pub number: u64,
    pub first_row: usize,
    pub sizes: Sizes,
    pub convergence: Convergence,
    /// The greatest mesh index of the finished iterations.
    pub finest_index: i64,
    /// How often the first mesh has been refined, under a handler that chooses that.
    pub level: i64,
    pub centres: Centres,
    /// The last successful step, or empty, and whether the poll found it.
    pub last_success: Vec<f64>,
    pub polled: bool,
    pub iteration: u64,
    pub previous: Outcome,
    pub outcome: Outcome,
    /// Under noise, the row that a search last took for the best, and the objective expected there.
    pub recommendation: Option<(usize, f64)>,
    notes: Vec<Note>,
}

impl IterationState {
    pub(super) fn new(context: Context, number: u64, sizes: Sizes) -> Self {
        Self {
            number,
            first_row: context.ledger.len(),
            convergence: Convergence::new(context, sizes.frame()),
            finest_index: sizes.index,
            sizes,
            level: 0,
            centres: Centres::default(),
            last_success: Vec::new(),
            polled: false,
            iteration: 0,
            previous: Outcome::Failure,
            outcome: Outcome::Failure,
            recommendation: None,
            notes: Vec::new(),
        }
    }

    /// The primary poll centre. StepNames run only once there is one.
    pub(super) fn centre(&self) -> usize {
        self.centres.primary.get().unwrap_or_default()
    }

    pub(super) fn view<'a>(&'a self, context: Context<'a>) -> State<'a> {
        State {
            space: context.domain.space(),
            history: context.ledger.history(self.first_row),
            sizes: &self.sizes,
            unit: (&self.convergence.unit).into(),
            centre: self.centre(),
            secondary: self.centres.secondary,
            last_success: (&self.last_success).into(),
            iteration: self.iteration,
            previous: self.previous,
            outcome: self.outcome,
            round: 0,
            answers: Slice::default(),
            idle_workers: context.idle_workers(),
            notes: (&self.notes).into(),
        }
    }

    pub(super) fn ticket(&self, origin: Origin, number: usize, centre: usize) -> Ticket {
        let (descent, iteration, centre) = (Some(self.number), self.iteration, Some(centre));
        Ticket { origin, descent, iteration, number, centre, all_cases: false, repeats: false }
    }

    pub(super) fn note_success(&mut self, context: Context, from: usize, to: usize, polled: bool) {
        let history = context.ledger.history(0);
        let ends = history.point(to).iter().zip(history.point(from));
        self.last_success.clear();
        self.last_success.extend(ends.map(|(to, from)| to - from));
        self.polled = polled;
    }

    /// Begins as if the previous iteration had found the centre from this `parent`, or had failed.
    pub(super) fn follow_on_from(&mut self, context: Context, parent: Option<usize>) {
        self.last_success.clear();
        self.previous = Outcome::Failure;
        if let Some(parent) = parent {
            self.note_success(context, parent, self.centre(), false);
            self.previous = Outcome::Success;
        }
    }

    /// If a centre is the run's best point, writes the frame for each of the run's variables.
    pub(super) fn note_frame_at_best(&self, context: Context, frame: &mut Vec<f64>) {
        let mut centres =
            [self.centres.primary, self.centres.secondary].into_iter().filter_map(|it| it.get());
        if !centres.any(|row| Some(context.run_row(row)) == context.run.ledger.best()) {
            return;
        }
        frame.clear();
        frame.resize(context.run.domain.free().len(), 0.0);
        match context.view {
            Some(view) => view.widen(self.sizes.frame(), frame),
            None => frame.copy_from_slice(self.sizes.frame()),
        }
    }

    pub(super) fn publish(&mut self, note: Note) {
        self.notes.retain(|older| older.topic != note.topic);
        self.notes.push(note);
    }

    pub(super) fn begin_iteration(&mut self) {
        self.iteration += 1;
        self.previous = std::mem::take(&mut self.outcome);
        self.polled = false;
    }
}
