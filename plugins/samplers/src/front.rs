//! The front in units of its own extent, thinned to a size that does not grow with the run.

use std::collections::HashMap;

use polymads_numerics::{Rays, median};
use polymads_sdk::{Context, Objectives, Result, Survey};

use crate::rank::has_worked;

/// A point lies outside the extent if another loses less than this share of what it gains on it.
const TRADE: f64 = 0.02;
/// The rays are cast again when the extent has changed by this share.
const DRIFT: f64 = 0.03;
/// An objective's extent is at least this share of the spread of all its values.
const LEAST_EXTENT: f64 = 0.4;

/// So many points at most are set aside in turn for trading unfairly.
const TRIMS: usize = 10;
/// With more members than this, only those that hold a ray stay.
const MOST_MEMBERS: usize = 2_100;
/// The selection rule is shown at most so many.
const SHORTLIST: usize = 500;
/// The extent of a front of one point comes from the latest so many rows.
const RECENT_ROWS: usize = 50;

pub(crate) struct Front {
    rays: Rays,
    pub ideal: Vec<f64>,
    pub extent: Vec<f64>,
    /// The rows that reach farthest on a ray, or are best in one objective.
    pub members: Vec<usize>,
    /// The shares of the box that all rows have added, summed.
    pub volume: f64,
    seen: usize,
    /// How often each row has been selected.
    visits: HashMap<usize, usize>,
}

impl Front {
    pub(crate) fn new(goals: usize) -> Self {
        Self {
            rays: Rays::new(goals),
            ideal: vec![0.0; goals],
            extent: vec![0.0; goals],
            members: Vec::new(),
            volume: 0.0,
            seen: 0,
            visits: HashMap::new(),
        }
    }

    /// Takes in the new rows. The row `best` has worked.
    pub(crate) fn update(&mut self, survey: &Survey, objectives: Objectives, best: usize) {
        let history = &survey.history;
        let is_plausible = |&row: &usize| has_worked(history, row, best);
        let new = std::mem::replace(&mut self.seen, history.len())..history.len();
        for row in new.filter(|row| history.feasible(*row) && is_plausible(row)) {
            let recent = history.len().saturating_sub(RECENT_ROWS)..history.len();
            self.volume += self.add(objectives, row, &Vec::from_iter(recent.filter(is_plausible)));
        }
    }

    /// The selection rule's pick among the members that have been picked least often.
    pub(crate) fn select(&mut self, survey: &Context<Survey>) -> Result<Option<usize>> {
        let front = &self.members[self.members.len().saturating_sub(SHORTLIST)..];
        let visits = |row: &usize| self.visits.get(row).copied().unwrap_or(0);
        let Some(fewest) = front.iter().map(visits).min() else { return Ok(None) };
        let eligible = Vec::from_iter(front.iter().copied().filter(|row| visits(row) == fewest));
        let row = survey.select(front, &eligible)?;
        *self.visits.entry(row).or_default() += 1;
        Ok(Some(row))
    }

    /// Takes in a feasible row. Returns the share of the box that it adds.
    fn add(&mut self, objectives: Objectives, row: usize, known: &[usize]) -> f64 {
        if self.members.iter().any(|&member| objectives.covers(member, row)) {
            return 0.0;
        }
        let gain =
            if self.members.is_empty() { 1.0 } else { self.rays.add(objectives.of(row), row) };
        self.members.retain(|&member| !objectives.covers(row, member));
        self.members.push(row);
        self.measure(objectives, known);
        if self.members.len() > MOST_MEMBERS {
            self.thin(objectives);
        }
        gain.min(1.0)
    }

    /// The member that is best in one objective, but for a negligible share of the others.
    pub(crate) fn end(&self, objectives: Objectives, goal: usize) -> usize {
        let weights = self.weights(Some(goal));
        let sum = |row: usize| polymads_numerics::dot(objectives.of(row), &weights);
        self.members.iter().copied().min_by(|&a, &b| sum(a).total_cmp(&sum(b))).unwrap_or_default()
    }

    /// Those of a sum that is least at one end of the front, or else at its knee.
    pub(crate) fn weights(&self, end: Option<usize>) -> Vec<f64> {
        let share = |goal: usize| if end.is_none_or(|end| end == goal) { 1.0 } else { TRADE };
        self.extent
            .iter()
            .enumerate()
            .map(|(goal, &extent)| share(goal) / if extent > 0.0 { extent } else { 1.0 })
            .collect()
    }

    pub(crate) fn empty_rays(&self) -> Rays {
        let mut rays = self.rays.clone();
        rays.span_extent(&self.ideal, &self.extent);
        rays
    }

    /// Finds the extent of the members that trade fairly, and casts the rays again if that has moved.
    fn measure(&mut self, objectives: Objectives, known: &[usize]) {
        let goals = objectives.count();
        let (mut ideal, mut extent) = corners(objectives, &self.members);
        let mut fair = self.members.clone();
        for _ in 0..TRIMS {
            let is_unfair = |row: usize, other: usize| {
                let leads = (0..goals).map(|goal| {
                    (objectives.of(other)[goal] - objectives.of(row)[goal])
                        / extent[goal].max(1e-300)
                });
                let (gained, lost) = leads
                    .fold((0.0, 0.0), |(a, b), lead: f64| (a + lead.max(0.0), b - lead.min(0.0)));
                gained < TRADE * lost
            };
            let mut worst: Vec<usize> = Vec::new();
            for goal in 0..goals {
                worst.extend(
                    fair.iter().max_by(|&&a, &&b| {
                        objectives.of(a)[goal].total_cmp(&objectives.of(b)[goal])
                    }),
                );
            }
            worst.retain(|&row| fair.iter().any(|&other| is_unfair(row, other)));
            if worst.is_empty() || fair.len() <= goals + worst.len() {
                break;
            }
            fair.retain(|row| !worst.contains(row));
            (ideal, extent) = corners(objectives, &fair);
        }
        for goal in 0..goals {
            let mut values: Vec<f64> =
                known.iter().map(|&row| (objectives.of(row)[goal] - ideal[goal]).abs()).collect();
            let typical = median(&mut values).unwrap_or(0.0);
            extent[goal] =
                if extent[goal] > 0.0 { extent[goal].max(LEAST_EXTENT * typical) } else { typical };
        }
        let has_moved = |goal: usize| {
            let shift = (ideal[goal] - self.ideal[goal])
                .abs()
                .max((ideal[goal] + extent[goal] - self.ideal[goal] - self.extent[goal]).abs());
            shift >= DRIFT * self.extent[goal]
        };
        if (0..goals).any(has_moved) {
            (self.ideal, self.extent) = (ideal, extent);
            self.rays = self.empty_rays();
            self.members.iter().for_each(|&row| _ = self.rays.add(objectives.of(row), row));
        }
    }

    fn thin(&mut self, objectives: Objectives) {
        let ends: Vec<usize> =
            (0..objectives.count()).map(|goal| self.end(objectives, goal)).collect();
        let holders = self.rays.holders();
        self.members.retain(|row| ends.contains(row) || holders.binary_search(row).is_ok());
    }
}

/// The least value of each objective among the rows, and its range.
fn corners(objectives: Objectives, rows: &[usize]) -> (Vec<f64>, Vec<f64>) {
    let range = |goal: usize| {
        let values = rows.iter().map(|&row| objectives.of(row)[goal]);
        let (least, most) = values.fold((f64::MAX, f64::MIN), |(a, b), it| (a.min(it), b.max(it)));
        (least, (most - least).min(1e300))
    };
    (0..objectives.count()).map(range).unzip()
}
