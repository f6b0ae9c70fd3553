//! Tests a converged descent at other scales before its convergence is believed.
//!
//! A descent sees only steps between its first frame and its least, and the first is a guess from
//! the start. Where the guess was wrong it converges at a point that is no minimum. The best point
//! is therefore probed along each variable, and what that shows opens a descent with a better frame.

mod check;
mod overshoot;
mod significance;

use polymads_sdk::{Context, Move, Occasion, PolicyBlueprint, Result, Sampler, Setup, Survey};

use crate::random_points::Scatter;
use check::{Check, Verdict};
use overshoot::Overshoot;
use significance::Significance;

/// So many descents in a row may be opened at one point. Each gains up to nine digits of scale.
const MOST_REOPENINGS: u32 = 12;

/// The sampler `confirm`.
pub fn confirm() -> PolicyBlueprint {
    let summary = "As `scatter`, but tests each convergence at larger and smaller steps";
    PolicyBlueprint::sampler("confirm", summary, |setup| Ok(Confirm::new(setup)))
}

pub(crate) struct Confirm {
    scatter: Scatter,
    /// How many points have been proposed, which numbers their arrivals.
    proposed: u64,
    overshoot: Overshoot,
    check: Option<Check>,
    /// The row of the last check.
    checked: Option<usize>,
    /// How many descents the checks have opened since one last passed.
    reopenings: u32,
    /// The first frames that were found to be needed, or 0. Restarts keep them.
    wider_frame: Vec<f64>,
}

impl Sampler for Confirm {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        self.hear(survey);
        let chosen = self.choose(survey)?;
        Ok(self.count(chosen))
    }
}

impl Confirm {
    pub(crate) fn new(setup: &Setup) -> Self {
        Self {
            scatter: Scatter::new(setup),
            proposed: 0,
            overshoot: Overshoot::default(),
            check: None,
            checked: None,
            reopenings: 0,
            wider_frame: vec![0.0; setup.dimension()],
        }
    }

    /// The number under which the next point will arrive.
    pub(crate) fn next_number(&self) -> u64 {
        self.proposed
    }

    /// Every move must pass through here on its way to the engine.
    pub(crate) fn count(&mut self, chosen: Move) -> Move {
        self.proposed += u64::from(matches!(chosen, Move::Offer(_) | Move::Sample(_)));
        chosen
    }

    /// Passes the results of its probes to the check that is under way.
    pub(crate) fn hear(&mut self, survey: &Context<Survey>) {
        self.overshoot.hear(survey);
        if let Some(check) = &mut self.check {
            survey.arrivals().for_each(|arrival| check.hear(survey, arrival));
        }
    }

    /// The next move in testing whether the first frame is far too long. A descent that it opens is to
    /// start from the best row.
    pub(crate) fn test_first_frame(&mut self, survey: &Survey) -> Option<Move> {
        let chosen = self.overshoot.next(survey, self.proposed);
        self.reopenings += u32::from(matches!(chosen, Some(Move::Open { .. })));
        chosen
    }

    pub(crate) fn wider_frame(&self) -> &[f64] {
        &self.wider_frame
    }

    pub(crate) fn choose(&mut self, survey: &Context<Survey>) -> Result<Move> {
        match (survey.occasion, survey.best.get()) {
            (Occasion::Converged, Some(best)) => match self.test(survey, best) {
                Some(chosen) => Ok(chosen),
                None => self.restart(survey),
            },
            (Occasion::Opened, Some(best)) if self.reopenings > 0 => {
                Ok(Move::Offer(survey.history.point(best).into()))
            }
            _ => self.scatter.sample(survey),
        }
    }

    /// The next move in testing the row `best`, or `None` once it has passed. A descent that it
    /// opens is to start from the best row.
    pub(crate) fn test(&mut self, survey: &Context<Survey>, best: usize) -> Option<Move> {
        let Some(mut check) = self.check.take().or_else(|| self.begin_check(survey, best)) else {
            self.reopenings = 0;
            return None;
        };
        let chosen = match check.proceed(survey, self.proposed, &mut self.scatter) {
            Verdict::Probe(point) => Move::Sample(point.into()),
            Verdict::Wait => Move::Wait,
            Verdict::Passed => {
                self.reopenings = 0;
                return None;
            }
            Verdict::Reopen(frame) => {
                for ((wider, &new), &old) in
                    self.wider_frame.iter_mut().zip(&frame).zip(survey.unit)
                {
                    *wider = if new > old { wider.max(new) } else { *wider };
                }
                self.reopenings += 1;
                return Some(Move::Open { first_frame: frame.into() });
            }
        };
        self.check = Some(check);
        Some(chosen)
    }

    /// A new best point gets the whole check. One that a reopened descent could not improve may
    /// still need a finer frame, but wider steps have been tried there.
    fn begin_check(&mut self, survey: &Context<Survey>, best: usize) -> Option<Check> {
        let is_better = |old| Significance::new(survey, old).improves(&survey.history, best);
        let is_new = self.checked.is_none_or(is_better);
        let is_due = (is_new || self.reopenings > 0) && self.reopenings < MOST_REOPENINGS;
        is_due.then(|| {
            self.checked = Some(best);
            Check::new(survey, best, is_new)
        })
    }

    fn restart(&mut self, survey: &Context<Survey>) -> Result<Move> {
        Ok(match self.scatter.sample(survey)? {
            Move::Open { .. } if self.wider_frame.iter().any(|&size| size > 0.0) => {
                Move::Open { first_frame: self.wider_frame.clone().into() }
            }
            other => other,
        })
    }
}
