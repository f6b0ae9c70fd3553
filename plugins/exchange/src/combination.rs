//! Finds the moves whose added effects are best, by simulated annealing. It is a knapsack problem
//! with several limits.

use polymads_numerics::Random;
use polymads_sdk::Constraint;

use crate::settings::{HOTTEST, PENALTY, SWEEPS};

/// One step along a variable.
#[derive(Clone)]
pub(crate) struct Move {
    pub variable: usize,
    pub to: f64,
    /// Of the objective, and then of each constraint.
    pub changes: Vec<f64>,
}

/// Moves along different variables, and the outputs that they add up to.
#[derive(Clone)]
pub(crate) struct Combination {
    /// For each variable, its move's place.
    pub places: Vec<Option<usize>>,
    pub outputs: Vec<f64>,
}

pub(crate) struct Knapsack<'a> {
    pub moves: &'a [Move],
    pub constraints: &'a [Constraint],
    pub most_moves: usize,
}

impl Combination {
    pub(crate) fn len(&self) -> usize {
        self.places.iter().flatten().count()
    }

    /// Takes a move, or takes it back.
    fn toggle(&mut self, moves: &[Move], place: usize) {
        let taken = &mut self.places[moves[place].variable];
        let old = std::mem::replace(taken, Some(place).filter(|_| *taken != Some(place)));
        for (sign, place) in [(-1.0, old), (1.0, *taken)] {
            let changes = place.iter().flat_map(|&place| &moves[place].changes);
            self.outputs.iter_mut().zip(changes).for_each(|(output, by)| *output += sign * by);
        }
    }
}

impl Knapsack<'_> {
    /// The best that `is_new`, from the `empty` one, if its outputs beat those of the `incumbent`.
    pub(crate) fn solve(
        &self,
        empty: Combination,
        incumbent: &[f64],
        is_new: impl Fn(&Combination) -> bool,
        random: &mut Random,
    ) -> Option<Combination> {
        let units = Vec::from_iter((0..incumbent.len()).map(|output| self.unit(output)));
        let rank = |outputs: &[f64]| {
            let limits = self.constraints.iter().zip(&outputs[1..]).zip(&units[1..]);
            let violation: f64 = limits.map(|((limit, &at), unit)| limit.excess(at) / unit).sum();
            (violation, outputs[0] / units[0])
        };
        let merit = |(violation, objective): (f64, f64)| objective + PENALTY * violation;
        let (mut bar, mut best, mut now) = (rank(incumbent), None, empty);
        let (mut next, mut level, tries) =
            (now.clone(), merit(rank(&now.outputs)), SWEEPS * self.moves.len());
        for left in (0..tries).rev() {
            next.places.copy_from_slice(&now.places);
            next.outputs.copy_from_slice(&now.outputs);
            for _ in 0..=random.below(3) {
                next.toggle(self.moves, random.below(self.moves.len()));
            }
            if next.len() > self.most_moves {
                continue;
            }
            let found = rank(&next.outputs);
            if found < bar && is_new(&next) {
                (bar, best) = (found, Some(next.clone()));
            }
            let temperature = HOTTEST * left as f64 / tries as f64;
            if merit(found) <= level - temperature * random.uniform().ln() {
                std::mem::swap(&mut now, &mut next);
                level = merit(found);
            }
        }
        best
    }

    /// An output's mean change, where each move counts by its own size. So the many moves that hardly
    /// touch a local limit do not count.
    fn unit(&self, output: usize) -> f64 {
        let sizes = self.moves.iter().map(|it| it.changes[output].abs());
        let mean = sizes.clone().map(|it| it * it).sum::<f64>() / sizes.sum::<f64>();
        if mean.is_normal() { mean } else { 1.0 }
    }
}
