//! The sampler that looks for the best optimum.
//!
//! The descent with the best point leads, and is the only one that is polished. Once its gains are
//! small, `contest` spends evaluations elsewhere: on a `scout` that models the whole box, on a
//! search along the `axes`, or on random starts. Each ends in a descent that challenges the leader.
//! `terrain` and `rota` choose between them, `field` keeps the descents' score, and `allowance` what
//! the leader gets meanwhile. Problems with choices or several goals go to modules of their own.

mod allowance;
mod arena;
mod axes;
mod batch;
mod contest;
mod field;
mod rank;
mod rota;
mod scout;
mod terrain;

use polymads_sdk::{
    Context, Move, Occasion, Parameter, PolicyBlueprint, Result, Sampler, Setup, Survey, ids,
};

use crate::choices::{ChoiceRace, MixedMads};
use crate::confirm::Confirm;
use crate::front::FrontSearch;
use crate::model::Means;
use crate::noise::Denoiser;
use crate::scatter::MOST_REPEATS;
pub(crate) use arena::Arena;
use contest::Contest;
pub(crate) use rank::{beats, compare, has_worked, median};
use rota::Explorers;
pub(crate) use terrain::spread;

/// The sampler `race`.
pub fn race() -> PolicyBlueprint {
    let summary = "As `confirm`, but looks all over the box for better optima, whose descents race";
    PolicyBlueprint::sampler("race", summary, ByProblem::new)
        .understands(ids::NOISE)
        .understands(ids::CHOICES)
        .understands(ids::OBJECTIVES)
        .option(Parameter::flag("scout", true, "Explores with a Gaussian process"))
        .option(Parameter::flag(
            "axes",
            true,
            "Searches along each variable if the objective is a sum over them",
        ))
        .option(Parameter::flag("starts", true, "Starts descents from the best of random points"))
        .option(Parameter::flag(
            "models",
            true,
            "With choices or several goals, takes steps by Gaussian processes",
        ))
        .option(Parameter::flag(
            "descents",
            true,
            "With choices or several goals, opens descents besides the leader's",
        ))
}

/// A contestant for each kind of problem, which shows only once the run has begun.
struct ByProblem {
    plain: Race,
    choices: ChoiceRace,
    own_neighbours: MixedMads,
    front: FrontSearch,
}

impl ByProblem {
    fn new(setup: &Setup) -> Result<Self> {
        let means = Means { models: setup.flag("models")?, descents: setup.flag("descents")? };
        Ok(Self {
            plain: Race::new(setup)?,
            choices: ChoiceRace::new(setup, means),
            own_neighbours: MixedMads::new(setup),
            front: FrontSearch::new(setup, means),
        })
    }
}

impl Sampler for ByProblem {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        match survey.objectives() {
            Some(objectives) => self.front.sample(survey, objectives),
            None if survey.choices().len() == 0 => self.plain.sample(survey),
            None if survey.has_own_neighbours() => self.own_neighbours.sample(survey),
            None => self.choices.sample(survey),
        }
    }
}

struct Race {
    /// Rescues, spare points and the tests of a convergence. Without a contest, everything.
    confirm: Confirm,
    contest: Option<Contest>,
    denoiser: Option<Denoiser>,
    /// Whether the leader's convergence is being tested.
    is_testing: bool,
    /// How many points have gone out beside the user's start.
    early_points: usize,
}

impl Sampler for Race {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        // Without restarts the run is to stay local, and on an exhausted grid nothing is left.
        if !survey.may_restart || survey.repeats >= MOST_REPEATS {
            self.contest = None;
        }
        self.contest.iter_mut().for_each(|contest| contest.hear(survey));
        self.confirm.hear(survey);
        let number = self.confirm.next_number();
        let denoised = self.denoiser.as_mut().map(|it| it.sample(survey, number)).transpose()?;
        let chosen = match denoised.flatten() {
            Some(chosen) => chosen,
            None => match self.compete(survey)?.or_else(|| self.beside_the_start(survey)) {
                Some(chosen) => chosen,
                None => match self.confirm.choose(survey)? {
                    // The watch for noise must be called now and then.
                    Move::Serve { descent, .. } => {
                        Move::Serve { descent, points: survey.unit.len() as u64 + 1 }
                    }
                    chosen => chosen,
                },
            },
        };
        Ok(self.confirm.count(chosen))
    }
}

impl Race {
    fn new(setup: &Setup) -> Result<Self> {
        let explorers = Explorers {
            scout: setup.flag("scout")?,
            axes: setup.flag("axes")?,
            starts: setup.flag("starts")?,
        };
        let contest = (explorers.scout || explorers.starts).then(|| Contest::new(setup, explorers));
        Ok(Self {
            confirm: Confirm::new(setup),
            contest,
            denoiser: Denoiser::new(setup),
            is_testing: false,
            early_points: 0,
        })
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
    fn compete(&mut self, survey: &Context<Survey>) -> Result<Option<Move>> {
        let Some(contest) = &mut self.contest else { return Ok(None) };
        let best = match (survey.occasion, survey.best.get()) {
            (Occasion::Opened, _) => return Ok(contest.start(survey)),
            (Occasion::Served, None) => return Ok(Some(contest.serve(survey.current.number))),
            (Occasion::Served | Occasion::Converged, Some(best)) => best,
            _ => return Ok(None),
        };
        contest.update(survey, best)?;
        if survey.current.converged && (self.is_testing || contest.current_holds(survey, best)) {
            let probe = self.confirm.test(survey, best);
            self.is_testing = matches!(probe, Some(Move::Sample(_) | Move::Wait));
            if let Some(Move::Open { .. }) = probe {
                contest.reopen(best, self.confirm.wider_frame());
            }
            if probe.is_some() {
                return Ok(probe);
            }
        }
        contest.decide(survey, best, self.confirm.next_number()).map(Some)
    }
}
