//! Rules that count, or say yes or no. They have no slope to follow, so variables are switched.
//!
//! A variable that a rule compares is *off* at zero, or else at its bound that is nearest to zero.

use std::hash::BuildHasher;

use polymads_formula::Shape;

use super::repair::{Labels, Repair};
use super::{DIFFERENCE, Rules, unit};
use crate::problem::{Problem, Variable};

/// A variable without a bound goes so many units that way at most.
const FARTHEST: f64 = 10.0;
/// A switch goes all the way if it must go within this share of that.
const NEARLY: f64 = 0.01;
const BISECTIONS: usize = 40;
/// Another label counts as a move of so many units, which is more than any other.
const RELABEL: f64 = 1e3;

fn off_value(variable: &Variable) -> f64 {
    variable.nearest_value(0.0)
}

impl Rules {
    pub(crate) fn has_switches(&self) -> bool {
        !self.switches.is_empty()
    }

    fn off(&self, problem: &Problem, x: &[f64]) -> Vec<usize> {
        let is_off = |&index: &usize| x[index] == off_value(&problem.variables()[index]);
        self.switches.iter().copied().filter(is_off).collect()
    }

    /// The variables that are off at `x`, if a step that moves them all breaks a rule.
    pub(crate) fn held_off(&self, problem: &Problem, x: &[f64]) -> Vec<usize> {
        let off = self.off(problem, x);
        let breaks = |length: f64| {
            let mut moved = x.to_vec();
            off.iter().for_each(|&it| moved[it] = switched_on(&problem.variables()[it], length));
            self.stepped_excess(problem, &moved) > 0.0
        };
        if !off.is_empty() && [DIFFERENCE, FARTHEST].into_iter().any(breaks) {
            off
        } else {
            Vec::new()
        }
    }

    /// Which variables are off at `x`, as a number that a real holds exactly.
    pub(crate) fn pattern(&self, problem: &Problem, x: &[f64]) -> f64 {
        (foldhash::fast::FixedState::default().hash_one(self.off(problem, x)) >> 11) as f64
    }

    /// The points near `x` that switch on a variable that is held off: besides the others if the
    /// rules allow that, or else in place of each, from the least of them on.
    pub(crate) fn swaps(&self, problem: &Problem, x: &[f64]) -> Vec<Vec<f64>> {
        let (variables, off) = (problem.variables(), self.held_off(problem, x));
        let amount = |index: usize| {
            (x[index] - off_value(&variables[index])).abs() / unit(&variables[index], x[index])
        };
        let mut on = Vec::from_iter(self.switches.iter().copied().filter(|it| !off.contains(it)));
        on.sort_by(|&a, &b| amount(a).total_cmp(&amount(b)));
        let swap = |out: Option<usize>, into: usize| {
            let (mut moved, length) = (x.to_vec(), out.or(on.first().copied()).map_or(0.0, amount));
            moved[into] = switched_on(&variables[into], length.max(1.0));
            out.inspect(|&it| moved[it] = off_value(&variables[it]));
            let mut repair = Repair::new(self, problem, &problem.nearest(&moved), Labels::Kept);
            repair.hold_those_off();
            let repaired =
                (self.stepped_excess(problem, &moved) == 0.0).then(|| repair.finish())??;
            Some(repaired).filter(|it| it[into] != x[into])
        };
        let mut swaps = Vec::new();
        let blocked = Vec::from_iter(
            off.iter().filter(|&&it| swap(None, it).map(|it| swaps.push(it)).is_none()),
        );
        swaps.extend(
            on.iter().flat_map(|&out| blocked.iter().filter_map(move |&&it| swap(Some(out), it))),
        );
        swaps
    }

    /// The sum of what the rules with steps are missed by.
    fn stepped_excess(&self, problem: &Problem, x: &[f64]) -> f64 {
        let rules = self.all.iter().zip(self.values(problem, x));
        rules
            .filter(|(rule, _)| rule.shape == Shape::Stepped)
            .map(|(rule, it)| rule.excess(it).max(0.0))
            .sum()
    }
}

/// The value so many units from being off, and at least the next one.
fn switched_on(variable: &Variable, length: f64) -> f64 {
    let off = off_value(variable);
    let step = length * unit(variable, off) * if off < variable.range().1 { 1.0 } else { -1.0 };
    let steps = std::iter::successors(Some(step), |step| Some(2.0 * step)).take(64);
    steps.map(|step| variable.nearest_value(off + step)).find(|&it| it != off).unwrap_or(off)
}

impl Repair<'_> {
    /// Keeps those variables off that are. Returns whether there are any.
    pub(super) fn hold_those_off(&mut self) -> bool {
        let off = self.rules.off(self.problem, &self.x);
        off.iter().for_each(|&it| (self.lower[it], self.upper[it]) = (self.x[it], self.x[it]));
        !off.is_empty()
    }

    /// Makes the shortest moves of single variables that lessen the miss of the rules with steps by a
    /// jump. None of them is taken back later.
    pub(super) fn switch(&mut self) {
        let mut excess = self.rules.stepped_excess(self.problem, &self.x);
        if excess == 0.0 {
            return;
        }
        let moves = (0..self.x.len()).flat_map(|index| self.moves(index, excess));
        let mut moves = Vec::from_iter(moves);
        moves.sort_by(|a, b| a.2.total_cmp(&b.2));
        for (index, value, _) in moves {
            let after = self.excess_after(index, value);
            if after < excess && (self.lower[index]..=self.upper[index]).contains(&value) {
                let is_final = !self.problem.variables()[index].is_ordered()
                    || value == off_value(&self.problem.variables()[index]);
                if is_final || value > self.x[index] {
                    self.lower[index] = value;
                }
                if is_final || value < self.x[index] {
                    self.upper[index] = value;
                }
                (self.x[index], excess) = (value, after);
            }
        }
        self.problem.settle(&mut self.x);
    }

    /// Those of one variable that lessen this `excess`: each its index, its value and the length.
    fn moves(&self, index: usize, excess: f64) -> Vec<(usize, f64, f64)> {
        let (variable, from) = (&self.problem.variables()[index], self.x[index]);
        if let (Some(choices), Labels::Free(former), false) =
            (&variable.choices, self.labels, variable.is_fixed())
        {
            let length = |label: f64| RELABEL * if label == former[index] { 2.0 } else { 1.0 };
            let labels = (0..choices.len())
                .map(|it| it as f64)
                .filter(|&it| self.excess_after(index, it) < excess);
            return labels.map(|label| (index, label, length(label))).collect();
        } else if !self.rules.switches.contains(&index) {
            return Vec::new();
        }
        let (unit, allowed) = (unit(variable, from), |it: f64| {
            variable.nearest_value(it.max(self.lower[index]).min(self.upper[index]))
        });
        let between = |a: f64, b: f64, share: f64| allowed(a + share * (b - a));
        let jump = |end: f64| {
            // Of the two halves of a way, the one that gains more has the jump.
            let [mut near, mut far] = [from, end].map(|it| (it, self.excess_after(index, it)));
            let whole = Some(excess - far.1).filter(|&gain| gain > 0.0)?;
            for _ in 0..BISECTIONS {
                let middle = between(near.0, far.0, 0.5);
                let middle = (middle, self.excess_after(index, middle));
                *(if near.1 - middle.1 > middle.1 - far.1 { &mut far } else { &mut near }) = middle;
            }
            let is_jump = near.1 - far.1 > DIFFERENCE * whole || near.1.is_infinite();
            let is_nearly = (far.0 - end).abs() <= NEARLY * FARTHEST * unit;
            is_jump.then_some(if is_nearly { end } else { far.0 })
        };
        let ends = [0.0, from - FARTHEST * unit, from + FARTHEST * unit].map(allowed);
        ends.into_iter().filter_map(jump).map(|to| (index, to, (to - from).abs() / unit)).collect()
    }

    fn excess_after(&self, index: usize, value: f64) -> f64 {
        let mut moved = self.x.clone();
        moved[index] = value;
        self.rules.stepped_excess(self.problem, &moved)
    }
}
