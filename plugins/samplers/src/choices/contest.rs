//! Who gets the next evaluation on a problem with choices: the models, the leader or a challenger.
//!
//! Models step until they stop gaining, and a descent then takes up the best point. Once that gains
//! little, other branches challenge it one after the other: the models move the ordered variables to
//! suit the branch, and a descent goes on from there for as long as it might catch up.

use polymads_sdk::{Context, Move, Occasion, Result, Sampler, Setup, Survey};

use super::branches::{Branches, Runner};
use super::challengers::{Challenge, Challengers};
use super::extended_poll::{ExtendedPoll, Progress};
use super::prospector::Prospector;
use crate::model::{Guide, Layout, Means};
use crate::opener::{Opener, close_idle};
use crate::race::{beats, spread};
use crate::scatter::MOST_REPEATS;

/// The first design, in units of n + 1. It grows up to the second size to show every label.
const DESIGN_SIZE: f64 = 1.0;
const LARGEST_DESIGN: f64 = 2.0;
/// Models step until so many times n + 1 steps in a row have gained nothing: at first, on a
/// challenger's branch, and after each challenge.
const PATIENCE: f64 = 2.0;
const BRANCH_PATIENCE: f64 = 0.8;
const LATER_PATIENCE: f64 = 1.5;
/// Models that have picked so many known points in a row give way.
const MOST_MODEL_REPEATS: usize = 3;
/// A gain counts above this share of the objective's spread: of the models, and of the leader.
const LEAST_GAIN: f64 = 1e-3;
const LEAST_PACE: f64 = 1e-4;
/// A challenger goes on while so many times its pace would close the gap.
const HORIZON: f64 = 3.0;
/// A branch that the models leave this share of the objective's spread behind gets no descent.
const HOPELESS_GAP: f64 = 0.3;
/// First frames as shares of the box.
const LEADER_FRAME: f64 = 0.05;
const STEP_FRAME: f64 = 0.03;
const CHALLENGER_FRAME: f64 = 0.1;
/// A fresh start is searched around within this distance.
const FRESH_RADIUS: f64 = 0.35;
/// A leader that gains little has so many turns after each challenge.
const POLISH_TURNS: usize = 1;
/// Under noise one step in so many repeats the favourite.
const REPEAT_EVERY: usize = 3;
/// Without a budget, a noisy run or the look for a working point ends after so many times n + 1 points.
const LONGEST: usize = 100;

enum Stage {
    /// The points of the first design that are left.
    Design(Vec<Vec<f64>>),
    /// Models step anywhere.
    Prospect(Streak),
    /// With the turns that the leader gets whatever it gains.
    Lead(usize),
    /// A challenger's first point is out, under this number.
    Enter(Challenge, u64, Option<Option<usize>>),
    /// Models step on a challenger's branch.
    Adapt(Challenge, Streak),
    Race(Runner),
    Poll(ExtendedPoll),
}

/// Model steps that try to beat a row.
#[derive(Clone, Copy)]
struct Streak {
    row: usize,
    /// The steps since its last gain.
    failures: usize,
}

enum Step {
    Make(Move),
    Enter(Stage),
    Both(Move, Stage),
}

pub(crate) struct ChoiceRace {
    means: Means,
    prospector: Prospector,
    opener: Opener,
    /// How many points have been proposed, which numbers their arrivals.
    proposed: u64,
    /// The points of a descent's turn.
    turn: u64,
    stage: Option<Stage>,
    leader: Option<Runner>,
    /// The leader's last frame, and the row whose extended poll has failed.
    frame: Vec<f64>,
    polled: Option<usize>,
    /// The last row that has been tried under the labels which no row had.
    relabelled: Option<usize>,
    challengers: Challengers,
    /// Under noise, the row that the models take for the best.
    favourite: Option<usize>,
}

impl Sampler for ChoiceRace {
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
        let mut stage = self.stage.take().unwrap_or_else(|| self.design(survey));
        self.hear(survey, &mut stage);
        let leader = self.leader.as_ref().map(|leader| leader.number);
        let chosen = match self.opener.proceed(survey).or_else(|| close_idle(survey, leader)) {
            Some(chosen) => chosen,
            None => loop {
                match self.step(survey, &mut stage)? {
                    Step::Make(chosen) => break chosen,
                    Step::Enter(next) => stage = next,
                    Step::Both(chosen, next) => {
                        stage = next;
                        break chosen;
                    }
                }
            },
        };
        self.stage = Some(stage);
        self.proposed += u64::from(matches!(chosen, Move::Offer(_) | Move::Sample(_)));
        Ok(chosen)
    }
}

impl ChoiceRace {
    pub(crate) fn new(setup: &Setup, means: Means) -> Self {
        Self {
            means,
            prospector: Prospector { guide: Guide::new(setup.seed), branches: Branches::default() },
            opener: Opener::default(),
            proposed: 0,
            turn: setup.workers.isqrt().max(1) as u64,
            stage: None,
            leader: None,
            frame: Vec::new(),
            polled: None,
            relabelled: None,
            challengers: Challengers::new(means.models),
            favourite: None,
        }
    }

    fn design(&mut self, survey: &Context<Survey>) -> Stage {
        let Guide { layout, random, .. } = &mut self.prospector.guide;
        *layout = Layout::new(survey);
        self.turn *= layout.ordered.len() as u64 + 1;
        let size =
            layout.most_labels().clamp(units(survey, DESIGN_SIZE), units(survey, LARGEST_DESIGN));
        Stage::Design(
            layout.design(size.saturating_sub(survey.history.len().saturating_sub(1)), random),
        )
    }

    fn hear(&mut self, survey: &Context<Survey>, stage: &mut Stage) {
        let history = &survey.history;
        self.prospector.branches.update(history, &self.prospector.guide.layout);
        for arrival in survey.arrivals() {
            match (&mut *stage, arrival.row) {
                (Stage::Poll(poll), _) => poll.hear(arrival),
                (Stage::Enter(_, number, row), _) if *number == arrival.number => {
                    *row = Some(arrival.row)
                }
                (Stage::Adapt(_, streak), Some(row))
                    if self
                        .prospector
                        .guide
                        .layout
                        .share_choices(history.point(row), history.point(streak.row)) =>
                {
                    streak.hear(survey, row);
                }
                _ => {}
            }
        }
        if matches!(survey.occasion, Occasion::Served | Occasion::Converged) {
            self.leader.iter_mut().for_each(|leader| leader.update(survey));
            if self.leader.as_ref().is_some_and(|leader| leader.number == survey.current.number) {
                survey.sizes.frame().clone_into(&mut self.frame);
            }
        }
    }

    fn step(&mut self, survey: &Context<Survey>, stage: &mut Stage) -> Result<Step> {
        let is_overdue = !survey.has_budget && survey.history.len() >= LONGEST * units(survey, 1.0);
        if survey.repeats >= MOST_REPEATS {
            return Ok(Step::Make(Move::Wait));
        }
        if let Stage::Design(points) = stage
            && let Some(point) = points.pop()
        {
            return Ok(sample(point));
        }
        let is_noisy = survey.noise() == Some(true);
        let best = match survey.best.get() {
            _ if is_overdue && (is_noisy || survey.best.get().is_none()) => {
                return Ok(Step::Make(Move::Stop));
            }
            None => return Ok(sample(self.uniform())),
            Some(best) if is_noisy => return self.through_noise(survey, best),
            // A worker that the current descent leaves idle.
            Some(best) if survey.occasion == Occasion::Waiting => {
                return self.prospect(survey, best);
            }
            Some(best) => best,
        };
        match stage {
            Stage::Design(_) => Ok(Step::Enter(Stage::Prospect(Streak { row: best, failures: 0 }))),
            Stage::Prospect(streak) => {
                streak.hear(survey, best);
                match self.means.models && streak.persists(survey, PATIENCE) {
                    true => self.prospect(survey, best),
                    false => Ok(Step::Enter(Stage::Lead(POLISH_TURNS))),
                }
            }
            Stage::Lead(owed) => self.lead(survey, best, owed),
            Stage::Enter(_, _, None) => self.prospect(survey, best),
            Stage::Enter(kind, _, Some(row)) => {
                Ok(Step::Enter(match row.filter(|&row| !survey.history.failed(row)) {
                    Some(row) => Stage::Adapt(*kind, Streak { row, failures: 0 }),
                    None => Stage::Lead(0),
                }))
            }
            Stage::Adapt(kind, streak) => self.adapt(survey, best, *kind, streak),
            Stage::Race(runner) => Ok(self.race(survey, best, runner)),
            Stage::Poll(poll) => {
                Ok(match poll.proceed(survey, &mut self.opener, self.proposed)? {
                    Progress::Make(chosen) => Step::Make(chosen),
                    Progress::Success(_) | Progress::Failure => Step::Enter(Stage::Lead(0)),
                })
            }
        }
    }

    /// Serves the descent at the best point while it gains, and polls the neighbours once it has converged.
    fn lead(&mut self, survey: &Context<Survey>, best: usize, owed: &mut usize) -> Result<Step> {
        let history = &survey.history;
        let standing = self.leader.as_ref().filter(|leader| !beats(history, best, leader.row()));
        // The finer variables go first, since a descent without integers converges much faster.
        let Some(leader) = standing.filter(|leader| leader.is_alive || !leader.is_held) else {
            let holds = standing.is_none();
            let branch = self.prospector.branch(history.point(best));
            branch.visits = branch.visits.max(1);
            let (opening, leader) = self.open(survey, best, LEADER_FRAME, holds)?;
            self.leader = Some(leader);
            return Ok(Step::Make(opening));
        };
        let is_gaining =
            leader.pace(history).is_none_or(|pace| pace > LEAST_PACE * spread(history, best));
        let serve = Step::Make(Move::Serve { descent: leader.number, points: self.turn });
        if leader.is_alive && (is_gaining || *owed > 0) {
            *owed = owed.saturating_sub(1);
            return Ok(serve);
        }
        let is_alive = leader.is_alive;
        if !is_alive && self.polled.replace(best) != Some(best) {
            return Ok(Step::Enter(Stage::Poll(ExtendedPoll::new(survey, best, &self.frame)?)));
        }
        Ok(match self.challengers.next(survey, &mut self.prospector, best)? {
            Some((kind, point)) => {
                Step::Both(Move::Sample(point.into()), Stage::Enter(kind, self.proposed, None))
            }
            None if is_alive => serve,
            None if self.relabelled.replace(best) == Some(best) => Step::Make(Move::Stop),
            None => ExtendedPoll::of_untried_labels(survey, best, &self.frame)?
                .map_or(Step::Make(Move::Stop), |poll| Step::Enter(Stage::Poll(poll))),
        })
    }

    /// Has the models move the ordered variables to suit a challenger, and then opens its descent.
    fn adapt(
        &mut self,
        survey: &Context<Survey>,
        best: usize,
        kind: Challenge,
        streak: &mut Streak,
    ) -> Result<Step> {
        let (history, is_step) = (&survey.history, kind == Challenge::Step);
        if self.means.models && !is_step && streak.persists(survey, BRANCH_PATIENCE) {
            let radius = if kind == Challenge::Fresh { FRESH_RADIUS } else { f64::INFINITY };
            return self.prospector.around(survey, best, streak.row, radius).map(sample);
        }
        let gap = history.objectives[streak.row] - history.objectives[best];
        let is_judged = kind == Challenge::Branch && self.means.models && history.feasible(best);
        if streak.row == best
            || !self.means.descents
            || (is_judged && gap > HOPELESS_GAP * spread(history, best))
        {
            return Ok(Step::Enter(Stage::Lead(0)));
        }
        let frame = if is_step { STEP_FRAME } else { CHALLENGER_FRAME };
        let (opening, runner) = self.open(survey, streak.row, frame, is_step)?;
        Ok(Step::Both(opening, Stage::Race(runner)))
    }

    /// Serves a challenger until it leads, or is too slow to catch up.
    fn race(&mut self, survey: &Survey, best: usize, runner: &mut Runner) -> Step {
        let history = &survey.history;
        runner.update(survey);
        let gap = history.objectives[runner.row()] - history.objectives[best];
        if runner.row() == best {
            self.leader = Some(std::mem::replace(runner, Runner::new(0, best, false)));
            survey.sizes.frame().clone_into(&mut self.frame);
            return Step::Enter(Stage::Lead(POLISH_TURNS));
        }
        if runner.is_alive
            && runner.pace(history).is_none_or(|pace| pace > 0.0 && HORIZON * pace > gap)
        {
            return Step::Make(Move::Serve { descent: runner.number, points: self.turn });
        }
        let spent = units(survey, PATIENCE).saturating_sub(units(survey, LATER_PATIENCE));
        Step::Enter(Stage::Prospect(Streak { row: best, failures: spent }))
    }

    /// Descents would chase lucky draws, so only the models step, and their favourite is repeated.
    fn through_noise(&mut self, survey: &Context<Survey>, best: usize) -> Result<Step> {
        let favourite = self.prospector.favourite(survey, self.favourite.unwrap_or(best));
        self.favourite = Some(favourite);
        if (self.proposed as usize).is_multiple_of(REPEAT_EVERY) || survey.repeats > 0 {
            survey.repeat()?;
            // The best mean may be that of a few lucky draws, which only more of them can show.
            let row = if self.proposed.is_multiple_of(2) { best } else { favourite };
            return Ok(sample(survey.history.point(row).into()));
        }
        self.prospector.anywhere(survey, favourite).map(sample)
    }

    fn prospect(&mut self, survey: &Context<Survey>, best: usize) -> Result<Step> {
        let is_blind = !self.means.models || survey.repeats > MOST_MODEL_REPEATS;
        if is_blind {
            Ok(sample(self.uniform()))
        } else {
            self.prospector.anywhere(survey, best).map(sample)
        }
    }

    /// Opens a descent with a first frame of this `share` of the box. It `holds` the coarse variables, or not.
    fn open(
        &mut self,
        survey: &Context<Survey>,
        row: usize,
        share: f64,
        holds: bool,
    ) -> Result<(Move, Runner)> {
        let layout = &self.prospector.guide.layout;
        let held = if holds { layout.coarse() } else { Vec::new() };
        let opening =
            self.opener.open_holding(survey, (row, &held), layout.frame(share), self.turn)?;
        Ok((opening, Runner::new(self.opener.opened, row, !held.is_empty())))
    }

    fn uniform(&mut self) -> Vec<f64> {
        self.prospector.guide.layout.uniform(&mut self.prospector.guide.random)
    }
}

impl Streak {
    fn hear(&mut self, survey: &Survey, row: usize) {
        let history = &survey.history;
        if beats(history, row, self.row) {
            let gain = history.objectives[self.row] - history.objectives[row];
            let counts = match history.feasible(self.row) {
                true => gain > LEAST_GAIN * spread(history, row),
                false => history.violations[row] < 0.5 * history.violations[self.row],
            };
            *self = Self { row, failures: if counts { 0 } else { self.failures } };
        }
    }

    /// Counts a step, unless there have been this many times n + 1 without a gain.
    fn persists(&mut self, survey: &Survey, patience: f64) -> bool {
        self.failures += 1;
        self.failures <= units(survey, patience) + survey.idle_workers / 2
            && survey.repeats <= MOST_MODEL_REPEATS
    }
}

/// So many times n + 1.
fn units(survey: &Survey, count: f64) -> usize {
    (count * (survey.space.dimension() + 1) as f64).ceil() as usize
}

fn sample(point: Vec<f64>) -> Step {
    Step::Make(Move::Sample(point.into()))
}
