//! Problems with several goals.
//!
//! Models of all objectives first step to the ends of the front and to its knee, and then to where
//! the hypervolume has most to gain, as the `gauge` measures it. Whenever they gain less than a
//! descent last did, one is aimed at an end or a gap.

mod gauge;
mod steps;

use polymads_sdk::{Context, Move, Objectives, Occasion, Result, Setup, Survey};

use crate::model::{Guide, Layout, Means};
use crate::opener::{Opener, close_idle};
use crate::scatter::MOST_REPEATS;
use steps::Stepper;

/// The first design, in units of n + 1.
const DESIGN_SIZE: f64 = 1.5;
/// A descent has at least so many turns, and at most so many after its last gain.
const LEAST_TURNS: usize = 3;
/// Models have the first so many turns, unless they find no feasible point.
const FIRST_TURNS: usize = 10;
const RESCUE_TURNS: usize = 4;
/// A descent is tried again when the models' gains have fallen below so many times its own.
const ESTEEM: f64 = 1.0;
/// The share of its weight that a past turn keeps in a rate of gain.
const MEMORY: f64 = 0.6;
/// Descents get a try after so many turns of the models in any case, and the models after so many of theirs.
const MOST_MODEL_TURNS: usize = 20;
const MOST_DESCENT_TURNS: usize = 20;
const FIRST_FRAME: f64 = 0.03;
/// Without a budget the run ends when so many turns have added less than this share of the box.
const STALE_TURNS: usize = 40;
const LEAST_GAIN: f64 = 1e-3;

pub(crate) struct FrontSearch {
    means: Means,
    stepper: Stepper,
    opener: Opener,
    /// The points of the first design that are left.
    design: Option<Vec<Vec<f64>>>,
    /// The points of a turn, and how many of the models' turn are left.
    turn: usize,
    left: usize,
    /// The descent that has the turn, if one has, and its turns since it last gained.
    descent: Option<(u64, usize)>,
    /// How many turns in a row the models or the descents have had, and how many there have been.
    streak: usize,
    turns: usize,
    /// The volume that a turn has lately added: of the models, and of the descents.
    rates: [f64; 2],
    /// What has been gained in this turn, and since the turn at which that last came to enough.
    gain: f64,
    stale: (f64, usize),
}

impl FrontSearch {
    pub(crate) fn new(setup: &Setup, means: Means) -> Self {
        let turn = (setup.dimension() + 1).max(setup.workers);
        Self {
            means,
            stepper: Stepper::new(Guide::new(setup.seed)),
            opener: Opener::default(),
            design: None,
            turn,
            left: turn,
            descent: None,
            streak: 0,
            turns: 0,
            rates: [0.0; 2],
            gain: 0.0,
            stale: (0.0, 0),
        }
    }

    pub(crate) fn sample(
        &mut self,
        survey: &Context<Survey>,
        objectives: Objectives,
    ) -> Result<Move> {
        if let Some(chosen) = self.opener.proceed(survey).or_else(|| close_idle(survey, None)) {
            return Ok(chosen);
        }
        let Guide { layout, random, .. } = &mut self.stepper.guide;
        let design = self.design.get_or_insert_with(|| {
            *layout = Layout::new(survey);
            let size = (DESIGN_SIZE * (survey.space.dimension() + 1) as f64) as usize;
            let size = layout.most_labels().clamp(size, 2 * size);
            layout.design(size.saturating_sub(survey.history.len().saturating_sub(1)), random)
        });
        if let Some(point) = design.pop() {
            return Ok(Move::Sample(point.into()));
        }
        if survey.repeats >= MOST_REPEATS {
            return Ok(Move::Wait);
        }
        self.gain += self.stepper.hear(survey, objectives);
        let is_over = if self.descent.is_some() {
            survey.occasion != Occasion::Waiting
        } else {
            self.left == 0
        };
        if is_over && let Some(chosen) = self.next_turn(survey, objectives)? {
            return Ok(chosen);
        }
        self.left = self.left.saturating_sub(1);
        self.stepper
            .step(survey, objectives, self.means.models)
            .map(|point| Move::Sample(point.into()))
    }

    /// Books the turn that has ended. Returns the first move of the next, unless that is the models'.
    fn next_turn(
        &mut self,
        survey: &Context<Survey>,
        objectives: Objectives,
    ) -> Result<Option<Move>> {
        let (gain, side) = (std::mem::take(&mut self.gain), usize::from(self.descent.is_some()));
        self.rates[side] = MEMORY * self.rates[side] + (1.0 - MEMORY) * gain;
        (self.turns, self.streak, self.left) = (self.turns + 1, self.streak + 1, self.turn);
        self.stale = if self.stale.0 + gain > LEAST_GAIN {
            (0.0, self.turns)
        } else {
            (self.stale.0 + gain, self.stale.1)
        };
        if !survey.has_budget && self.turns > self.stale.1 + STALE_TURNS {
            return Ok(Some(Move::Stop));
        }
        let Some(best) = survey.best.get() else { return Ok(None) };
        let is_feasible = survey.history.feasible(best);
        if let Some((descent, idle)) = self.descent.take().filter(|_| !survey.current.converged) {
            let idle = if gain > self.rates[0] { 0 } else { idle + 1 };
            let is_needed = !is_feasible
                || survey.current.centre.get().is_some_and(|it| !survey.history.feasible(it));
            if (idle < LEAST_TURNS || is_needed) && self.streak < MOST_DESCENT_TURNS {
                self.descent = Some((descent, idle));
                return Ok(Some(Move::Serve { descent, points: self.turn as u64 }));
            }
        }
        let is_due = match is_feasible {
            _ if !self.means.models => survey.repeats == 0,
            // A descent would chase lucky draws.
            _ if !self.means.descents || survey.noise() == Some(true) => false,
            false => side == 0 && self.streak >= RESCUE_TURNS,
            true => {
                side == 0
                    && self.turns >= FIRST_TURNS
                    && (self.rates[0] < ESTEEM * self.rates[1] || self.streak >= MOST_MODEL_TURNS)
            }
        };
        self.streak *= usize::from(side == 0 && !is_due);
        if !is_due || self.stepper.guide.layout.ordered.is_empty() {
            return Ok(None);
        }
        let row = self.stepper.aim(survey, objectives, best)?;
        let opening = self.opener.open(
            survey,
            row,
            self.stepper.guide.layout.frame(FIRST_FRAME),
            self.turn as u64,
        )?;
        self.descent = Some((self.opener.opened, 0));
        Ok(Some(opening))
    }
}
