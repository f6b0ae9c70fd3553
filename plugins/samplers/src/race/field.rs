//! The descents in the race, their pace, and the optima that they have found.

use std::collections::VecDeque;

use polymads_sdk::{Context, History, Result, Survey};

use super::arena::Arena;
use super::rank::{beats, compare};

/// A runner's pace is its gain over so many turns.
const PACE_TURNS: usize = 2;
/// Its first turns build models, and are not expected to gain.
const DESIGN_TURNS: usize = 3;
/// A gain below this share of the objective's spread is small.
const SMALL_GAIN: f64 = 0.003;
/// A gain below this share of the objective is rounding.
const NO_GAIN: f64 = 1e-11;
/// At a smooth minimum the gains taper off to this share of the spread. A runner that stops more
/// abruptly may be at a kink or an edge that it will get past, so its idle turns count for less.
const TAPERED: f64 = 1e-9;
const ABRUPT_WEIGHT: f64 = 0.2;
/// An infeasible runner gains if it cuts its violation to this share.
const LESS_VIOLATION: f64 = 0.8;
/// A runner has found its basin's floor once it has tried steps below this share of the box. One that
/// creeps along a valley gains as little, but its steps stay long.
const LOCATED: f64 = 1e-5;
/// The steps of a difference gradient, which say nothing of that, are below this share of the box
/// and the coordinate.
const DIFFERENCE: f64 = 1e-7;
/// A challenger needs so many turns to build its models and show a pace.
const GRACE_TURNS: usize = 4;
/// It is dropped if this many times its pace would not catch the leader. The gains of a converging
/// descent shrink, so their sum is a small multiple of the last.
const HOPE: f64 = 3.0;
/// It is also dropped within this share of the box from a better optimum.
const SAME_BASIN: f64 = 0.05;
/// So many of the best optima are kept, which bounds the cost of a step.
const MOST_OPTIMA: usize = 100;

/// A descent.
pub(super) struct Runner {
    pub number: u64,
    /// Its best row.
    pub row: usize,
    /// The same after each of its last turns, latest first.
    trail: VecDeque<usize>,
    pub turns: usize,
    /// The turns since it last gained, and what each of them counts for.
    pub idle_turns: f64,
    idle_weight: f64,
    points: u64,
    /// Whether it has yet to converge.
    pub is_alive: bool,
}

impl Runner {
    pub(super) fn new(number: u64, row: usize) -> Self {
        Self {
            number,
            row,
            trail: VecDeque::new(),
            turns: 0,
            idle_turns: 0.0,
            idle_weight: 1.0,
            points: 0,
            is_alive: true,
        }
    }

    fn update(&mut self, survey: &Survey) {
        let (history, summary) =
            (&survey.history, survey.descents.iter().find(|it| it.number == self.number));
        self.is_alive = summary.is_some_and(|it| !it.converged);
        let Some(centre) = summary.and_then(|it| it.centre.get()) else { return };
        // A row that was credited in error must not outlast the descent.
        if beats(history, centre, self.row) || (!self.is_alive && history.feasible(centre)) {
            self.row = centre;
        }
    }

    fn end_turn(&mut self, history: &History, spread: f64, points: u64) {
        if std::mem::replace(&mut self.points, points) < points || self.turns == 0 {
            self.turns += 1;
            self.trail.truncate(PACE_TURNS);
            self.trail.push_front(self.row);
            let is_idle = self.turns > DESIGN_TURNS
                && self.gain(history, 1) <= self.rounding(history, spread);
            self.idle_turns = if is_idle { self.idle_turns + self.idle_weight } else { 0.0 };
            if !is_idle {
                let is_abrupt = self.gain(history, PACE_TURNS) > TAPERED * spread;
                self.idle_weight = if is_abrupt { ABRUPT_WEIGHT } else { 1.0 };
            }
        }
    }

    /// The fall of its objective over its last turns, or infinity if that does not measure it yet.
    fn gain(&self, history: &History, turns: usize) -> f64 {
        match self.trail.get(turns) {
            Some(&old) if history.feasible(old) => {
                history.objectives[old] - history.objectives[self.row]
            }
            Some(&old)
                if history.violations[self.row] > LESS_VIOLATION * history.violations[old] =>
            {
                0.0
            }
            _ => f64::INFINITY,
        }
    }

    pub(super) fn gains_little(&self, history: &History, spread: f64) -> bool {
        self.gain(history, PACE_TURNS) <= SMALL_GAIN * spread
    }

    /// Whether it has closed in on its row, as a descent does only at an optimum.
    fn has_settled(&self, survey: &Survey, arena: &Arena, spread: f64) -> bool {
        let Some(summary) = survey.descents.iter().find(|it| it.number == self.number) else {
            return false;
        };
        let (history, centre) = (&survey.history, survey.history.point(self.row));
        let points = (summary.first_row..history.len()).map(|row| history.point(row));
        let close = Vec::from_iter(points.filter(|point| arena.distance(point, centre) < LOCATED));
        let is_step = |point: &&[f64]| {
            (0..centre.len()).any(|i| {
                (point[i] - centre[i]).abs() > DIFFERENCE * (arena.width[i] + centre[i].abs())
            })
        };
        // More than two gradients' worth of tiny steps are those of a descent that has converged.
        self.gains_little(history, spread)
            && (close.iter().any(is_step) || close.len() > 2 * (centre.len() + 1))
    }

    /// Near zero the objective has digits without end, so there the spread sets the limit.
    fn rounding(&self, history: &History, spread: f64) -> f64 {
        NO_GAIN * history.objectives[self.row].abs().max((0.01 * spread).min(1.0))
    }
}

/// Why a challenger has left the race.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Defeat {
    /// It came close to a better optimum.
    KnownBasin,
    /// It cannot catch the leader.
    Slow,
    /// It converged to a worse optimum.
    Converged,
}

pub(super) struct Field {
    /// The descent with the best point.
    pub leader: Runner,
    pub challenger: Option<Runner>,
    /// Best first.
    optima: Vec<usize>,
}

impl Field {
    pub(super) fn new(leader: Runner) -> Self {
        Self { leader, challenger: None, optima: Vec::new() }
    }

    fn runners(&mut self) -> impl Iterator<Item = &mut Runner> {
        [&mut self.leader].into_iter().chain(&mut self.challenger)
    }

    /// Ends the current descent's turn. `found` is the best row, if a descent found it: that is not
    /// always a centre, as under the progressive barrier. Returns a leader that was overtaken.
    pub(super) fn update(
        &mut self,
        survey: &Survey,
        arena: &Arena,
        spread: f64,
        found: Option<usize>,
    ) -> Option<Runner> {
        let history = &survey.history;
        if let Some(found) = found {
            let gap =
                |runner: &Runner| arena.distance(history.point(runner.row), history.point(found));
            let is_own = |runner: &Runner| {
                survey
                    .descents
                    .iter()
                    .any(|it| it.number == runner.number && it.centre.get() == Some(found))
            };
            let order = |a: &&mut Runner, b: &&mut Runner| {
                is_own(b).cmp(&is_own(a)).then(gap(a).total_cmp(&gap(b)))
            };
            self.runners()
                .filter(|runner| runner.is_alive)
                .min_by(order)
                .into_iter()
                .for_each(|runner| runner.row = found);
        }
        for runner in self.runners() {
            runner.update(survey);
            if runner.number == survey.current.number {
                runner.end_turn(history, spread, survey.current.points);
            }
        }
        let winner =
            self.challenger.take_if(|runner| !beats(history, self.leader.row, runner.row))?;
        Some(std::mem::replace(&mut self.leader, winner))
    }

    /// Why the challenger should be dropped, if it should.
    pub(super) fn defeat(&self, history: &History, arena: &Arena, spread: f64) -> Option<Defeat> {
        let runner = self.challenger.as_ref()?;
        let mut better = self.optima.iter().take_while(|&&known| beats(history, known, runner.row));
        let lead = history.objectives[runner.row] - history.objectives[self.leader.row];
        let lead = if history.feasible(runner.row) { lead } else { 0.0 };
        let is_slow =
            HOPE * runner.gain(history, PACE_TURNS) <= lead.max(runner.rounding(history, spread));
        if better.any(|&known| {
            arena.distance(history.point(known), history.point(runner.row)) < SAME_BASIN
        }) {
            Some(Defeat::KnownBasin)
        } else if !runner.is_alive {
            Some(Defeat::Converged)
        } else {
            (is_slow && runner.turns > GRACE_TURNS).then_some(Defeat::Slow)
        }
    }

    /// The share of its gap to the leader that a descent left between these rows.
    pub(super) fn shortfall(&self, history: &History, first: usize, last: usize) -> f64 {
        let column = if history.feasible(last) { &history.objectives } else { &history.violations };
        let gap = |row: usize| column[row] - column[self.leader.row];
        if gap(first) > gap(last) { (gap(last) / gap(first)).max(0.0) } else { 1.0 }
    }

    /// Marks a basin as known.
    pub(super) fn remember(&mut self, history: &History, row: usize) {
        if !self.optima.contains(&row) {
            let place = self.optima.partition_point(|&known| compare(history, known, row).is_le());
            self.optima.insert(place, row);
            self.optima.truncate(MOST_OPTIMA);
        }
    }

    /// Lists a runner that leaves the race among the run's optima, if it has located one.
    pub(super) fn retire(
        &mut self,
        survey: &Context<Survey>,
        runner: &Runner,
        arena: &Arena,
        spread: f64,
    ) -> Result<()> {
        self.remember(&survey.history, runner.row);
        if runner.is_alive && runner.has_settled(survey, arena, spread) {
            survey.report_optimum(runner.row)?;
        }
        Ok(())
    }

    /// A row's distance from the nearest known optimum.
    pub(super) fn novelty(&self, history: &History, arena: &Arena, row: usize) -> f64 {
        let distance = |&known: &usize| arena.distance(history.point(known), history.point(row));
        self.optima.iter().map(distance).fold(f64::INFINITY, f64::min)
    }
}
