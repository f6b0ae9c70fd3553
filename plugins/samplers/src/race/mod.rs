//! The sampler that looks for the best optimum, the best labels, or the front.
//!
//! The descent with the best point leads, and is the only one that is polished. Once its gains are
//! small, the `contest` gives an episode to the explorer that the `schedule` names. That may end in a
//! descent, which challenges the leader for as long as its pace might catch up, while the leader gets
//! its `allowance`. With several goals nobody leads, and a gain is one in hypervolume.
//!
//! Beside all that, `twins` find out whether the outputs are noisy, and if so `confirmation` repeats
//! the leader's design.

mod allowance;
mod confirmation;
mod contenders;
mod contest;
mod contestant;
mod ruggedness;
mod schedule;
mod twins;

use polymads_sdk::{
    Context, Move, Occasion, Parameter, PolicyBlueprint, Result, Sampler, Setup, Survey, ids,
};

use crate::confirm::Confirm;
use crate::explorers::{self, Options, Start};
use crate::knowledge::{Call, Knowledge, units};
use crate::random_points::MOST_REPEATS;
use confirmation::{Confirmation, Favourite};
use contenders::Contenders;
use contest::Contest;
use twins::Twins;

/// Without a budget, the look for a working point ends after so many times n + 1 points.
const MOST_FAILURES: f64 = 100.0;

/// The sampler `race`.
pub fn race() -> PolicyBlueprint {
    let summary = "Looks all over the box for better optima, and gives most evaluations to the best local search";
    PolicyBlueprint::sampler("race", summary, Race::new)
        .understands(ids::NOISE)
        .understands(ids::FIT)
        .understands(ids::CHOICES)
        .understands(ids::SWAPS)
        .understands(ids::OBJECTIVES)
        .option(Parameter::flag(
            "scout",
            true,
            "With one goal and no choices, explores by the model",
        ))
        .option(Parameter::flag(
            "axes",
            true,
            "Searches along each variable if the objective is a sum over them",
        ))
        .option(Parameter::flag("starts", true, "Starts descents from the best of random points"))
        .option(Parameter::flag(
            "models",
            true,
            "With choices or several goals, takes steps by the model",
        ))
        .option(Parameter::flag(
            "descents",
            true,
            "With choices or several goals, opens descents besides the leader's",
        ))
}

struct Race {
    options: Options,
    seed: u64,
    workers: usize,
    /// It begins with the first call, which shows the kind of problem. `None` once nothing is left.
    contest: Option<Contest>,
    has_begun: bool,
    /// Rescues, spare points and the tests of a convergence. Without a contest, everything.
    confirm: Confirm,
    twins: Twins,
    confirmation: Confirmation,
    contenders: Contenders,
    /// Whether the leader's convergence is being tested.
    is_testing: bool,
    /// How many points have gone out beside the user's start.
    early_points: usize,
}

impl Sampler for Race {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        let is_plain = survey.choices().len() == 0 && survey.objectives().is_none();
        if !std::mem::replace(&mut self.has_begun, true) {
            let (explorers, knowledge) = (
                explorers::list(survey, self.options),
                Knowledge::new(survey, self.seed, self.workers),
            );
            let has_challengers = is_plain || self.options.descents;
            self.contest = (!explorers.is_empty())
                .then(|| Contest::new(knowledge, explorers, is_plain, has_challengers));
        }
        self.contest.iter_mut().for_each(|contest| contest.hear(survey));
        self.confirm.hear(survey);
        self.twins.hear(survey)?;
        if let Some(chosen) = self.against_noise(survey)? {
            return Ok(self.confirm.count(chosen));
        }
        let chosen = match is_plain {
            true => self.with_one_descent(survey)?,
            false if survey.repeats >= MOST_REPEATS => Move::Wait,
            false => self.compete(survey, false)?.unwrap_or(Move::Wait),
        };
        let is_exhausted = matches!(chosen, Move::Wait | Move::Stop)
            && (survey.repeats >= MOST_REPEATS || survey.occasion == Occasion::Converged);
        let may_repeat = survey.may_restart && survey.noise() == Some(true);
        let repeat = match is_exhausted && may_repeat && survey.objectives().is_none() {
            true => self.contenders.repeat(survey)?,
            false => None,
        };
        Ok(self.confirm.count(repeat.unwrap_or(chosen)))
    }
}

impl Race {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            options: Options::new(setup)?,
            seed: setup.seed,
            workers: setup.workers,
            contest: None,
            has_begun: false,
            confirm: Confirm::new(setup),
            twins: Twins::default(),
            confirmation: Confirmation::default(),
            contenders: Contenders::default(),
            is_testing: false,
            early_points: 0,
        })
    }

    /// A test for noise, a repeat, or the end of a run whose gains are lost in the noise.
    fn against_noise(&mut self, survey: &Context<Survey>) -> Result<Option<Move>> {
        if survey.occasion == Occasion::Opened {
            return Ok(None);
        }
        if survey.noise() != Some(true) {
            return self.twins.next(survey, self.confirm.next_number());
        }
        let has_one_goal = survey.objectives().is_none();
        if has_one_goal && !survey.may_restart && self.confirmation.is_spent(survey) {
            return Ok(Some(Move::Wait));
        }
        let favourite = match &self.contest {
            Some(contest) => contest.favourite(survey),
            None => Favourite::of_descent(survey),
        };
        self.confirmation.next(survey, favourite.filter(|_| has_one_goal))
    }

    /// The move on a problem that one descent sees whole, so that its convergence can be tested.
    fn with_one_descent(&mut self, survey: &Context<Survey>) -> Result<Move> {
        // On an exhausted grid nothing is left to explore.
        self.contest.take_if(|_| survey.repeats >= MOST_REPEATS);
        if let Some(chosen) = self.against_overshoot(survey)? {
            return Ok(chosen);
        }
        if let Some(chosen) = self.compete(survey, true)?.or_else(|| self.beside_the_start(survey))
        {
            return Ok(chosen);
        }
        Ok(match self.confirm.choose(survey)? {
            // The test for noise must be called now and then.
            Move::Serve { descent, .. } => {
                Move::Serve { descent, points: survey.unit.len() as u64 + 1 }
            }
            chosen => chosen,
        })
    }

    /// A probe of the first frame, or the opening of a descent with a better one.
    fn against_overshoot(&mut self, survey: &Context<Survey>) -> Result<Option<Move>> {
        let is_due = survey.occasion == Occasion::Served && survey.current.number == 0;
        let chosen = is_due.then(|| self.confirm.test_first_frame(survey)).flatten();
        match (chosen, &mut self.contest, survey.best.get()) {
            (Some(Move::Open { first_frame }), Some(contest), Some(best)) => {
                contest.knowledge.unit = first_frame.to_vec();
                contest.open(survey, &Start::new(best, 0.0), first_frame.into()).map(Some)
            }
            (chosen, ..) => Ok(chosen),
        }
    }

    /// While the user's start is out, the other workers step one first frame along each variable,
    /// both ways. Those are the first points that a model wants.
    fn beside_the_start(&mut self, survey: &Survey) -> Option<Move> {
        let (space, current) = (&survey.space, &survey.current);
        let is_early = survey.occasion == Occasion::Waiting && current.number == 0;
        let (pass, variable) =
            (self.early_points / space.dimension(), self.early_points % space.dimension());
        if !is_early || current.centre.get().is_some() || pass > 1 {
            return None;
        }
        self.early_points += 1;
        let (mut point, step) = (space.start.to_vec(), survey.unit[variable]);
        let goes_up = (point[variable] + step <= space.upper[variable]) == (pass == 0);
        point[variable] += if goes_up { step } else { -step };
        Some(Move::Sample(point.into()))
    }

    /// The contest's move, unless the occasion is none of its business.
    fn compete(&mut self, survey: &Context<Survey>, is_plain: bool) -> Result<Option<Move>> {
        let Some(contest) = &mut self.contest else { return Ok(None) };
        if let Some(opening) = contest.knowledge.opener.proceed(survey) {
            return Ok(Some(opening));
        }
        let Some(best) = survey.best.get() else {
            let Knowledge { search_box, random, .. } = &mut contest.knowledge;
            return Ok(match is_plain {
                true => (survey.occasion == Occasion::Served)
                    .then(|| contest.serve(survey.current.number)),
                false
                    if !survey.has_budget
                        && survey.history.len() >= units(survey, MOST_FAILURES) =>
                {
                    Some(Move::Stop)
                }
                false => {
                    let mut point = search_box.uniform(random);
                    if survey.has_own_neighbours() {
                        search_box.copy_labels(&mut point, &survey.space.start);
                    }
                    Some(Move::Sample(point.into()))
                }
            });
        };
        let best = contest.standing_best(survey, best);
        let call = Call { survey, best, number: self.confirm.next_number() };
        if is_plain && !matches!(survey.occasion, Occasion::Served | Occasion::Converged) {
            return Ok(None);
        }
        contest.knowledge.update(call);
        if survey.occasion == Occasion::Waiting {
            return contest.spare(call);
        }
        contest.update(call)?;
        let best = contest.standing_best(survey, best);
        let call = Call { best, ..call };
        if is_plain
            && survey.noise() != Some(true)
            && survey.current.converged
            && (self.is_testing || contest.current_holds(survey, best))
        {
            let probe = self.confirm.test(survey, best);
            self.is_testing = matches!(probe, Some(Move::Sample(_) | Move::Wait));
            if let Some(Move::Open { first_frame }) = probe {
                let sizes = contest.knowledge.unit.iter_mut().zip(self.confirm.wider_frame());
                sizes.for_each(|(unit, &wider)| *unit = unit.max(wider));
                return contest.open(survey, &Start::new(best, 0.0), first_frame.into()).map(Some);
            }
            if probe.is_some() {
                return Ok(probe);
            }
        }
        contest.decide(call).map(Some)
    }
}
