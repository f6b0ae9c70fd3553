//! A descent as the rest of the engine sees it: in the run's variables and rows, whatever its view.

use polymads_abi::{DescentSummary, Outcome, Sizes, ids};

use crate::descent::{Convergence, Descent, Next};
use crate::error::EngineError;
use crate::ranking::Aim;
use crate::run::Run;
use crate::stop::StopReason;
use crate::ticket::Ticket;
use crate::view::View;

/// What a sampler has asked of a descent that it opens.
#[derive(Default)]
pub(super) struct Opening<'a> {
    pub first_frame: &'a [f64],
    pub branch: Option<usize>,
    pub held: &'a [usize],
    pub aim: Option<&'a Aim>,
}

pub(super) struct Track {
    pub descent: Descent,
    narrowed: Option<Box<Narrowed>>,
    first_row: usize,
}

/// A view, and its descent's sizes for all of the run's variables.
struct Narrowed {
    view: View,
    sizes: Sizes,
    frames: Convergence,
}

impl Track {
    pub(super) fn new(run: &Run, number: u64, opening: &Opening) -> Result<Self, EngineError> {
        // A handler that knows of one goal only is shown the first.
        let goals = run.problem.objectives().len();
        let is_blind = goals > 1 && !run.strategy.constraints.understands(ids::OBJECTIVES);
        let first_goal = is_blind.then(|| Aim {
            weights: (0..goals).map(|goal| f64::from(goal == 0)).collect(),
            limits: vec![f64::INFINITY; goals],
        });
        let (aim, first_row) = (opening.aim.or(first_goal.as_ref()), run.ledger.len());
        let x = opening
            .branch
            .or(run.ledger.best())
            .map_or(&run.first_point[..], |row| run.ledger.x(row));
        let mut held = Vec::from_iter(
            opening.held.iter().filter_map(|&it| run.domain.free().get(it).copied()),
        );
        // Only a sampler that swaps variables would ever switch these on again.
        if run.strategy.sampler.understands(ids::SWAPS) {
            held.extend(run.problem.rules().held_off(&run.problem, x));
        }
        let Some(view) = View::new(run, x, &held, aim) else {
            let descent = Descent::new(run.context(None), number, opening.first_frame)?;
            return Ok(Self { descent, narrowed: None, first_row });
        };
        let first_frame = if opening.first_frame.is_empty() {
            Vec::new()
        } else {
            view.narrow(opening.first_frame)
        };
        let descent = Descent::new(run.context(Some(&view)), number, &first_frame)?;

        let space = run.domain.space();
        let is_choice =
            |place: usize| run.problem.variables()[run.domain.free()[place]].choices.is_some();
        let mut unit = space
            .initial_frame(|place| if is_choice(place) { 1.0 } else { space.natural_step(place) });
        view.widen(&descent.frames().unit, &mut unit);
        let frames = Convergence::new(run.context(None), &unit);
        let mut narrowed = Box::new(Narrowed { view, sizes: Sizes::new(unit.len()), frames });
        narrowed.follow(descent.sizes());
        Ok(Self { descent, narrowed: Some(narrowed), first_row })
    }

    /// As [`Descent::next`].
    #[inline]
    pub(super) fn next(&mut self, run: &Run, point: &mut [f64]) -> Result<Next, EngineError> {
        let tally = &mut run.tally.borrow_mut();
        let Some(narrowed) = &mut self.narrowed else {
            return self.descent.next(run.context(None), tally, point);
        };
        if narrowed.view.is_point {
            return Ok(Next::End(StopReason::NoNewPoint));
        }
        narrowed.view.catch_up(run);
        let mut own = vec![0.0; narrowed.view.domain.free().len()];
        let next = self.descent.next(run.context(Some(&narrowed.view)), tally, &mut own)?;
        narrowed.view.embed(&own, point);
        narrowed.follow(self.descent.sizes());
        Ok(next)
    }

    /// As [`Descent::answer`]. A row with other choices is none.
    #[inline]
    pub(super) fn answer(
        &mut self,
        run: &Run,
        ticket: Ticket,
        row: Option<usize>,
    ) -> Result<(), EngineError> {
        let row = row.and_then(|row| self.own_row(run, row));
        self.descent.answer(run.context(self.narrowed.as_ref().map(|it| &it.view)), ticket, row)
    }

    /// As [`Descent::show`].
    pub(super) fn show(&mut self, run: &Run, row: usize) -> Result<Outcome, EngineError> {
        let Some(row) = self.own_row(run, row) else { return Ok(Outcome::Failure) };
        self.descent.show(run.context(self.narrowed.as_ref().map(|it| &it.view)), row)
    }

    /// Gives a sampler's point the choices that the descent holds.
    pub(super) fn hold_choices(&self, point: &mut [f64]) {
        if let Some(Narrowed { view, .. }) = self.narrowed.as_deref() {
            view.embed(&view.narrow(point), point);
        }
    }

    /// As [`Descent::adopt`].
    pub(super) fn adopt(
        &mut self,
        run: &Run,
        number: usize,
        point: &mut [f64],
    ) -> Result<Ticket, EngineError> {
        let Some(Narrowed { view, .. }) = self.narrowed.as_deref() else {
            return self.descent.adopt(run.context(None), number, point);
        };
        let mut own = view.narrow(point);
        let ticket = self.descent.adopt(run.context(Some(view)), number, &mut own)?;
        view.embed(&own, point);
        Ok(ticket)
    }

    #[inline]
    pub(super) fn number(&self) -> u64 {
        self.descent.number()
    }

    pub(super) fn centre(&self) -> Option<usize> {
        self.descent.centre().map(|row| self.run_row(row))
    }

    pub(super) fn centres(&self) -> impl Iterator<Item = usize> {
        self.descent.centres().map(|row| self.run_row(row))
    }

    /// In the form of [`ids::RECOMMENDATION`].
    pub(super) fn recommendation(&self) -> Option<[f64; 2]> {
        self.descent.recommendation().map(|(row, expected)| [self.run_row(row) as f64, expected])
    }

    pub(super) fn sizes(&self) -> &Sizes {
        self.narrowed.as_ref().map_or(self.descent.sizes(), |narrowed| &narrowed.sizes)
    }

    pub(super) fn frames(&self) -> &Convergence {
        self.narrowed.as_ref().map_or(self.descent.frames(), |narrowed| &narrowed.frames)
    }

    pub(super) fn summary(&self) -> DescentSummary {
        DescentSummary {
            centre: self.centre().into(),
            first_row: self.first_row,
            ..self.descent.summary()
        }
    }

    #[inline]
    fn own_row(&mut self, run: &Run, row: usize) -> Option<usize> {
        self.narrowed.as_mut().map_or(Some(row), |narrowed| narrowed.view.own_row(run, row))
    }

    fn run_row(&self, row: usize) -> usize {
        self.narrowed.as_ref().map_or(row, |narrowed| narrowed.view.run_row(row))
    }
}

impl Narrowed {
    /// Takes the descent's sizes. The variables that it holds keep their first frame.
    fn follow(&mut self, own: &Sizes) {
        let (mut frame, mut mesh) = (self.frames.unit.clone(), self.frames.unit.clone());
        self.view.widen(own.frame(), &mut frame);
        self.view.widen(own.mesh(), &mut mesh);
        (0..frame.len()).for_each(|place| self.sizes.set(place, frame[place], mesh[place]));
        self.sizes.index = own.index;
    }
}
