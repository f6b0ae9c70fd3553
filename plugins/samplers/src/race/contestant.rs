//! A descent in the race, and its pace.

use std::collections::VecDeque;

use polymads_sdk::{Context, History, Survey};

use crate::knowledge::Knowledge;
use crate::rank::beats;

/// A contestant's pace is its gain over so many turns.
pub(super) const PACE_TURNS: usize = 2;
/// A gain below this share of the objective is rounding.
const NO_GAIN: f64 = 1e-11;
/// At a smooth minimum the gains taper off to this share of the spread. A contestant that stops more
/// abruptly may be at a kink or an edge that it will get past, so its idle turns count for less.
const TAPERED: f64 = 1e-9;
const ABRUPT_WEIGHT: f64 = 0.2;
/// An infeasible contestant gains if it cuts its violation to this share.
const LESS_VIOLATION: f64 = 0.8;
/// A contestant has found its basin's floor once it has tried steps below this share of the box. One that
/// creeps along a valley gains as little, but its steps stay long.
const LOCATED: f64 = 1e-5;
/// The steps of a difference gradient, which say nothing of that, are below this share of the box
/// and the coordinate.
const DIFFERENCE: f64 = 1e-7;

/// How soon a descent is judged.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// The turns that a leader and a challenger have whatever they gain.
    pub leader: usize,
    pub challenger: usize,
    /// A gain below this share of the objective's spread is small.
    least_gain: f64,
}

impl Patience {
    /// A descent's first turns build its models.
    pub(super) const USUAL: Self = Self { leader: 3, challenger: 5, least_gain: 3e-3 };
    /// With choices it begins among the model's points, and many branches wait. The leader's last
    /// digits are what tells them apart.
    pub(super) const WITH_CHOICES: Self = Self { leader: 2, challenger: 1, least_gain: 2e-4 };
}

pub(super) struct Contestant {
    pub number: u64,
    /// Its first row, and its best. With several goals that is its centre.
    pub start: usize,
    pub row: usize,
    /// Under noise, the objective that its search expects at its row.
    pub expected: Option<f64>,
    /// Whether it holds the coarse variables fixed, like the choices.
    pub is_held: bool,
    /// Its row and the hypervolume after each of its last turns, latest first.
    trail: VecDeque<(usize, Option<f64>)>,
    first_volume: Option<f64>,
    pub turns: usize,
    /// The turns since it last gained, and what each of them counts for.
    pub idle_turns: f64,
    idle_weight: f64,
    points: u64,
    /// Whether it has yet to converge.
    pub is_alive: bool,
}

impl Contestant {
    pub(super) fn new(number: u64, row: usize, is_held: bool, volume: Option<f64>) -> Self {
        Self {
            number,
            start: row,
            row,
            expected: None,
            is_held,
            trail: VecDeque::from([(row, volume)]),
            first_volume: volume,
            turns: 0,
            idle_turns: 0.0,
            idle_weight: 1.0,
            points: 0,
            is_alive: true,
        }
    }

    /// Follows its centre, and ends its turn if it is the current descent.
    pub(super) fn update(&mut self, survey: &Context<Survey>, knowledge: &Knowledge) {
        let (history, summary) =
            (&survey.history, survey.descents.iter().find(|it| it.number == self.number));
        self.is_alive = summary.is_some_and(|it| !it.converged);
        let is_current = self.number == survey.current.number;
        if let Some((row, expected)) = survey.recommendation().filter(|_| is_current) {
            (self.row, self.expected) = (row, Some(expected));
        } else if let Some(centre) =
            summary.and_then(|it| it.centre.get()).filter(|_| self.expected.is_none())
        {
            // A row that was credited in error must not outlast the descent.
            let has_ended = !self.is_alive && history.feasible(centre);
            if beats(history, centre, self.row) || has_ended || knowledge.front.is_some() {
                self.row = centre;
            }
        }
        if is_current
            && (std::mem::replace(&mut self.points, survey.current.points) < self.points
                || self.turns == 0)
        {
            self.end_turn(history, knowledge);
        }
    }

    fn end_turn(&mut self, history: &History, knowledge: &Knowledge) {
        self.turns += 1;
        self.trail.truncate(PACE_TURNS);
        self.trail.push_front((self.row, knowledge.volume().or(self.expected.map(|it| -it))));
        let is_idle = self.turns > Patience::USUAL.leader
            && self.gain(history, 1) <= self.rounding(history, knowledge.spread);
        self.idle_turns = if is_idle { self.idle_turns + self.idle_weight } else { 0.0 };
        if !is_idle {
            let is_abrupt = self.gain(history, PACE_TURNS) > TAPERED * knowledge.spread;
            self.idle_weight = if is_abrupt { ABRUPT_WEIGHT } else { 1.0 };
        }
    }

    /// Its violation and its objective, by which it is ranked.
    pub(super) fn standing(&self, history: &History) -> (f64, f64) {
        let drawn = (history.violations[self.row], history.objectives[self.row]);
        self.expected.map_or(drawn, |expected| (0.0, expected))
    }

    /// What its last turns have gained, in the objective or in hypervolume. It is infinite if that
    /// does not measure it yet.
    pub(super) fn gain(&self, history: &History, turns: usize) -> f64 {
        let (old, volume) = self.trail[turns.min(self.trail.len() - 1)];
        if history.feasible(old) {
            let volume = self.trail[0].1.zip(volume).map(|(now, before)| now - before);
            volume.unwrap_or(history.objectives[old] - history.objectives[self.row])
        } else if history.violations[self.row] > LESS_VIOLATION * history.violations[old] {
            0.0
        } else {
            f64::INFINITY
        }
    }

    /// The hypervolume that a turn of it has added on average.
    pub(super) fn mean_pace(&self) -> f64 {
        let volumes = self.trail[0].1.zip(self.first_volume);
        volumes.map_or(0.0, |(now, first)| (now - first) / self.turns.max(1) as f64)
    }

    pub(super) fn gains_little(&self, history: &History, spread: f64, patience: Patience) -> bool {
        self.turns >= patience.leader
            && self.gain(history, PACE_TURNS) <= patience.least_gain * spread
    }

    /// Whether it has closed in on its row, as a descent does only at an optimum.
    pub(super) fn has_settled(&self, survey: &Survey, knowledge: &Knowledge) -> bool {
        let Knowledge { search_box, spread, .. } = knowledge;
        let Some(summary) = survey.descents.iter().find(|it| it.number == self.number) else {
            return false;
        };
        let (history, centre) = (&survey.history, survey.history.point(self.row));
        let points = (summary.first_row..history.len()).map(|row| history.point(row));
        let close =
            Vec::from_iter(points.filter(|point| search_box.separation(point, centre) < LOCATED));
        let is_step = |point: &&[f64]| {
            (0..centre.len()).any(|i| {
                (point[i] - centre[i]).abs() > DIFFERENCE * (search_box.width(i) + centre[i].abs())
            })
        };
        // More than two gradients' worth of tiny steps are those of a descent that has converged.
        self.gains_little(history, *spread, Patience::USUAL)
            && (close.iter().any(is_step) || close.len() > 2 * (centre.len() + 1))
    }

    /// Near zero the objective has digits without end, so there the spread sets the limit.
    pub(super) fn rounding(&self, history: &History, spread: f64) -> f64 {
        NO_GAIN * history.objectives[self.row].abs().max((0.01 * spread).min(1.0))
    }
}
