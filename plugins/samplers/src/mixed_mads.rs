//! MADS for mixed variables: a descent, with an extended poll whenever its frame is finer than ever.

use polymads_numerics::Random;
use polymads_sdk::{Context, Move, Occasion, Result, Sampler, Setup, Survey};

use crate::extended_poll::{ExtendedPoll, Progress};
use crate::opener::{Opener, close_idle};
use crate::random_points::{MOST_REPEATS, Scatter};

/// Without a budget, the look for a working point ends after this many tries per variable and one.
const RESCUE_TRIES: usize = 50;
/// How far from the best point a restart begins, in first frames.
const RESTART_REACH: f64 = 5.0;

pub(crate) struct MixedMads {
    scatter: Scatter,
    random: Random,
    opener: Opener,
    /// How many points have been proposed, which numbers their arrivals.
    proposed: u64,
    /// The descent that holds the incumbent, unless that has converged.
    leader: Option<u64>,
    /// Its finest frame at an extended poll, as a share of its first.
    finest: f64,
    poll: Option<ExtendedPoll>,
    /// The number of the point from which the next descent is to start, and its row once that is known.
    restart: Option<(u64, Option<Option<usize>>)>,
    tries: usize,
}

impl Sampler for MixedMads {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        for arrival in survey.arrivals() {
            self.poll.iter_mut().for_each(|poll| poll.hear(arrival));
            if let Some((_, row)) = self.restart.as_mut().filter(|it| it.0 == arrival.number) {
                *row = Some(arrival.row);
            }
        }
        let chosen = match self.opener.proceed(survey).or_else(|| close_idle(survey, self.leader)) {
            Some(chosen) => chosen,
            None => self.choose(survey)?,
        };
        self.proposed += u64::from(matches!(chosen, Move::Offer(_) | Move::Sample(_)));
        Ok(chosen)
    }
}

impl MixedMads {
    pub(crate) fn new(setup: &Setup) -> Self {
        Self {
            scatter: Scatter::new(setup),
            random: Random::with_stream(setup.seed, 3),
            opener: Opener::default(),
            proposed: 0,
            leader: None,
            finest: 1.0,
            poll: None,
            restart: None,
            tries: 0,
        }
    }

    fn choose(&mut self, survey: &Context<Survey>) -> Result<Move> {
        let current = &survey.current;
        if survey.occasion == Occasion::Waiting {
            return self.scatter.sample(survey);
        }
        if let Some(poll) = &mut self.poll {
            match poll.proceed(survey, &mut self.opener, self.proposed)? {
                Progress::Make(chosen) => return Ok(chosen),
                Progress::Success(row) => return self.lead_from(survey, row),
                Progress::Failure => self.poll = None,
            }
        }
        let descent = match (self.leader, survey.best.get()) {
            (Some(descent), _) => descent,
            // The first descent has only the first start's choices, and another start may be better.
            (None, _)
                if self.opener.opened == 0 && self.tries == 0 && survey.pending().len() > 0 =>
            {
                return Ok(Move::Wait);
            }
            (None, Some(best)) if self.opener.opened == 0 => return self.lead_from(survey, best),
            (None, _) => return self.restart(survey),
        };
        match current.centre.get() {
            Some(centre)
                if descent == current.number
                    && (current.converged || current.frame < self.finest) =>
            {
                (self.finest, self.leader) =
                    (current.frame, self.leader.filter(|_| !current.converged));
                self.poll = Some(ExtendedPoll::new(survey, centre, survey.sizes.frame())?);
                self.choose(survey)
            }
            _ => Ok(Move::Serve { descent, points: 1 }),
        }
    }

    fn lead_from(&mut self, survey: &Context<Survey>, row: usize) -> Result<Move> {
        let opening = self.opener.open(survey, row, Vec::new(), 1)?;
        (self.leader, self.finest, self.poll, self.restart) =
            (Some(self.opener.opened), 1.0, None, None);
        Ok(opening)
    }

    /// Starts again from a random point that works, with random labels where those may be tried.
    fn restart(&mut self, survey: &Context<Survey>) -> Result<Move> {
        let (history, best) = (&survey.history, survey.best.get());
        match self.restart {
            Some((_, None)) => return Ok(Move::Wait),
            Some((_, Some(Some(row)))) if !history.failed(row) && survey.repeats == 0 => {
                return self.lead_from(survey, row);
            }
            _ => self.tries += 1,
        }
        let may_rescue = survey.has_budget || self.tries <= RESCUE_TRIES * (survey.unit.len() + 1);
        if survey.repeats >= MOST_REPEATS
            || !(if best.is_some() { survey.may_restart } else { may_rescue })
        {
            return Ok(Move::Stop);
        }
        let centre = best.map_or(survey.space.start.as_slice(), |row| history.point(row));
        let mut point = self.scatter.around(survey, centre, |it| survey.unit[it], RESTART_REACH);
        for choice in survey.choices() {
            let drawn = self.random.below(choice.count) as f64;
            point[choice.variable] =
                if survey.has_own_neighbours() { centre[choice.variable] } else { drawn };
        }
        self.restart = Some((self.proposed, None));
        Ok(Move::Sample(point.into()))
    }
}
