//! Tests a converged descent at other scales before its convergence is believed.
//!
//! A descent sees only steps between its first frame and its least, and the first is a guess from
//! the start. Where the guess was wrong it converges at a point that is no minimum. The best point
//! is therefore probed along each variable, and what that shows opens a descent with a better frame.

mod check;
mod yardstick;

use polymads_sdk::{Context, Move, Occasion, PolicyBlueprint, Result, Sampler, Survey};

use crate::scatter::Scatter;
use check::{Check, Verdict};
use yardstick::Yardstick;

/// So many descents in a row may be opened at one point. Each gains up to nine digits of scale.
const MOST_REOPENINGS: u32 = 12;

/// The sampler `confirm`.
pub fn confirm() -> PolicyBlueprint {
    let summary = "As `scatter`, but tests each convergence at larger and smaller steps";
    PolicyBlueprint::sampler("confirm", summary, |setup| {
        Ok(Confirm {
            scatter: Scatter::new(setup),
            proposed: 0,
            check: None,
            checked: None,
            reopenings: 0,
            wider_frame: vec![0.0; setup.dimension()],
        })
    })
}

struct Confirm {
    scatter: Scatter,
    /// How many points it has proposed, which numbers their arrivals.
    proposed: u64,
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
        let chosen = match (survey.occasion, survey.best.get()) {
            (Occasion::Converged, Some(best)) => self.test(survey, best)?,
            (Occasion::Opened, Some(best)) if self.reopenings > 0 => {
                Move::Offer(survey.history.point(best).into())
            }
            _ => self.scatter.sample(survey)?,
        };
        self.proposed += u64::from(matches!(chosen, Move::Offer(_) | Move::Sample(_)));
        Ok(chosen)
    }
}

impl Confirm {
    fn test(&mut self, survey: &Context<Survey>, best: usize) -> Result<Move> {
        if self.check.is_none() {
            self.check = self.begin_check(survey, best);
        }
        let Some(check) = &mut self.check else { return self.restart(survey) };
        survey.arrivals().for_each(|arrival| check.hear(survey, arrival));
        match check.proceed(survey, self.proposed, &mut self.scatter) {
            Verdict::Probe(point) => Ok(Move::Sample(point.into())),
            Verdict::Wait => Ok(Move::Wait),
            Verdict::Passed => self.restart(survey),
            Verdict::Reopen(frame) => {
                for ((wider, &new), &old) in
                    self.wider_frame.iter_mut().zip(&frame).zip(survey.unit)
                {
                    *wider = if new > old { wider.max(new) } else { *wider };
                }
                (self.check, self.reopenings) = (None, self.reopenings + 1);
                Ok(Move::Open { first_frame: frame.into() })
            }
        }
    }

    /// A new best point gets the whole check. One that a reopened descent could not improve may
    /// still need a finer frame, but wider steps have been tried there.
    fn begin_check(&mut self, survey: &Survey, best: usize) -> Option<Check> {
        let is_better = |old| Yardstick::new(&survey.history, old).improves(&survey.history, best);
        let is_new = self.checked.is_none_or(is_better);
        let is_due = (is_new || self.reopenings > 0) && self.reopenings < MOST_REOPENINGS;
        is_due.then(|| {
            self.checked = Some(best);
            Check::new(survey, best, is_new)
        })
    }

    fn restart(&mut self, survey: &Context<Survey>) -> Result<Move> {
        (self.check, self.reopenings) = (None, 0);
        Ok(match self.scatter.sample(survey)? {
            Move::Open { .. } if self.wider_frame.iter().any(|&size| size > 0.0) => {
                Move::Open { first_frame: self.wider_frame.clone().into() }
            }
            other => other,
        })
    }
}
