//! One descent at a time, with uniform random points for restarts, rescues and spare workers.

use polymads_sdk::{Context, Move, Occasion, Result, Sampler, Setup, Survey};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// How far from the best point restarts begin, in first frames. Near and far take turns, since it
/// is not known which of them pays.
const RESTART_REACHES: [f64; 4] = [3.0, 10.0, 1.0, 30.0];
/// This many known points in a row mean that random sampling has exhausted a grid.
pub(crate) const MOST_REPEATS: usize = 200;
/// This many restarts in a row without a new point mean the same.
const MOST_BARREN_RESTARTS: u32 = 50;
/// A spare point reaches one frame farther after this many known ones, as few new ones are left.
const REPEATS_PER_FRAME: usize = 4;
/// Without a budget, the look for a working point ends after this many tries per variable and one.
const RESCUE_TRIES: usize = 50;
/// Rescue points lie within a frame that doubles after every so many tries, so often, and then
/// begins again.
const TRIES_PER_DOUBLING: usize = 2;
const RESCUE_DOUBLINGS: usize = 12;

pub(crate) struct Scatter {
    random: ChaCha8Rng,
    restarts: usize,
    barren_restarts: u32,
    /// Since the last restart.
    rescues: usize,
}

impl Sampler for Scatter {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        Ok(match survey.occasion {
            Occasion::Served => Move::Serve { descent: survey.current.number, points: u64::MAX },
            Occasion::Converged => self.restart(survey),
            _ if survey.repeats >= MOST_REPEATS => Move::Wait,
            Occasion::Opened => {
                let reach =
                    RESTART_REACHES[self.restarts.saturating_sub(1) % RESTART_REACHES.len()];
                self.near_best(survey, reach)
            }
            Occasion::Stranded => self.rescue(survey),
            Occasion::Waiting => self.spare(survey),
        })
    }
}

impl Scatter {
    pub(crate) fn new(setup: &Setup) -> Self {
        let random = ChaCha8Rng::seed_from_u64(setup.seed);
        Self { random, restarts: 0, barren_restarts: 0, rescues: 0 }
    }

    fn restart(&mut self, survey: &Survey) -> Move {
        let barren = survey.current.first_row == survey.history.len();
        self.barren_restarts = if barren { self.barren_restarts + 1 } else { 0 };
        if !survey.may_restart || self.barren_restarts >= MOST_BARREN_RESTARTS {
            return Move::Stop;
        }
        (self.restarts, self.rescues) = (self.restarts + 1, 0);
        Move::Open { first_frame: Vec::new().into() }
    }

    /// Looks for a point that works, farther and farther away.
    fn rescue(&mut self, survey: &Survey) -> Move {
        if !survey.has_budget && self.rescues >= RESCUE_TRIES * (survey.unit.len() + 1) {
            return Move::Stop;
        }
        let doublings = self.rescues / TRIES_PER_DOUBLING % RESCUE_DOUBLINGS;
        self.rescues += 1;
        self.near_best(survey, (1 << doublings).into())
    }

    /// A point within the frame, for a worker that would be idle.
    fn spare(&mut self, survey: &Survey) -> Move {
        let reach = (1 + survey.repeats / REPEATS_PER_FRAME) as f64;
        let Some(centre) = survey.current.centre.get() else {
            return self.near_best(survey, reach);
        };
        let (centre, frame) = (survey.history.point(centre), survey.sizes.frame());
        Move::Offer(self.around(survey, centre, |variable| frame[variable], reach).into())
    }

    /// A point within `reach` first frames of the best one, or of the start.
    fn near_best(&mut self, survey: &Survey, reach: f64) -> Move {
        let start = survey.space.start.as_slice();
        let best = survey.best.get().map_or(start, |row| survey.history.point(row));
        Move::Offer(self.around(survey, best, |variable| survey.unit[variable], reach).into())
    }

    /// A uniform point within the bounds, and within `reach` times each `size` of `centre`.
    pub(crate) fn around(
        &mut self,
        survey: &Survey,
        centre: &[f64],
        size: impl Fn(usize) -> f64,
        reach: f64,
    ) -> Vec<f64> {
        let space = &survey.space;
        let coordinate = |(variable, &value): (usize, &f64)| {
            let radius = reach * size(variable).max(space.granularity[variable]);
            let lower = space.lower[variable].max(value - radius);
            let upper = space.upper[variable].min(value + radius);
            let share: f64 = self.random.random();
            (1.0 - share) * lower + share * upper
        };
        centre.iter().enumerate().map(coordinate).collect()
    }
}
