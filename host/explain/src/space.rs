//! The points over which influence is measured: those that keep the rules, where the simulator works.

use std::f64::consts::TAU;

use polymads_engine::{Cube, Output, Problem, Variable};
use polymads_numerics::{Random, Sobol};

use crate::failures::Region;
use crate::settings::{FEWEST_POINTS, FOLDS, REDRAWS, TRIES};

/// Another label counts as this share of a range.
const LABEL_DISTANCE: f64 = 0.5;

pub struct Space {
    pub problem: Problem,
    pub cube: Cube,
    /// Where the simulator mostly fails.
    pub failing: Vec<Region>,
    /// For each free variable.
    is_choice: Vec<bool>,
}

/// A point, and another share for each variable alone: a radial design (Saltelli and others 2010).
pub struct Star {
    pub shares: Vec<f64>,
    pub others: Vec<f64>,
}

impl Space {
    pub fn new(problem: &Problem, cube: Cube, failing: Vec<Region>) -> Self {
        let is_choice = cube.free().iter().map(|&it| problem.variables()[it].choices.is_some());
        Self { problem: problem.clone(), is_choice: is_choice.collect(), cube, failing }
    }

    pub fn dimension(&self) -> usize {
        self.is_choice.len()
    }

    /// The free variable at this place.
    pub fn variable(&self, place: usize) -> &Variable {
        &self.problem.variables()[self.cube.free()[place]]
    }

    fn contains(&self, shares: &[f64]) -> bool {
        let x = self.cube.point(shares);
        self.cube.keeps_rules(&x) && !self.failing.iter().any(|region| region.contains(&x))
    }

    /// Up to so many, spread evenly; `None` if there is too little room for that.
    pub fn stars(&self, count: usize) -> Option<Vec<Star>> {
        let (dimension, mut random) = (self.dimension(), Random::new(0));
        // Under an equality a variable's index would be that of the one which follows it, too.
        (self.cube.has_room() && !self.problem.outputs().iter().any(Output::is_kept))
            .then_some(())?;
        // Not the sequence of any usual sample, whose points the models know exactly.
        let sequence = Sobol::shifted(2 * dimension, u64::MAX).take(TRIES);
        let star = |mut shares: Vec<f64>| {
            let mut others = shares.split_off(dimension);
            for (place, other) in others.iter_mut().enumerate() {
                let draws = [*other].into_iter().chain(std::iter::repeat_with(|| random.uniform()));
                let is_inside = |&share: &f64| self.contains(&with(&shares, place, share));
                *other = draws.take(REDRAWS).find(is_inside).unwrap_or(shares[place]);
            }
            Star { shares, others }
        };
        let inside = sequence.filter(|shares| self.contains(&shares[..dimension]));
        let mut stars = Vec::from_iter(inside.take(count).map(star));
        stars.truncate(stars.len() - stars.len() % FOLDS);
        (stars.len() >= FEWEST_POINTS).then_some(stars)
    }

    /// Along one variable, between two shares.
    pub fn gap(&self, place: usize, a: f64, b: f64) -> f64 {
        if self.is_choice[place] && a != b { LABEL_DISTANCE } else { (a - b).abs() }
    }

    /// Between the shares of two points.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let gaps = a.iter().zip(b).enumerate().map(|(place, (&a, &b))| self.gap(place, a, b));
        gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
    }

    /// How many features are labels.
    pub fn labels(&self) -> usize {
        self.is_choice.iter().filter(|&&it| it).count()
    }

    /// What a model sees of a point: the numbers, of which a periodic one lies on a circle, and then the labels.
    pub fn features(&self, x: &[f64]) -> Vec<f64> {
        let (mut numbers, mut labels) = (Vec::new(), Vec::new());
        for (place, &index) in self.cube.free().iter().enumerate() {
            let share = self.cube.share(place, x[index]);
            match self.variable(place).periodic {
                _ if self.is_choice[place] => labels.push(x[index]),
                true => numbers.extend([(TAU * share).cos(), (TAU * share).sin()]),
                false => numbers.push(2.0 * share - 1.0),
            }
        }
        numbers.append(&mut labels);
        numbers
    }
}

/// The same `shares` but for one.
pub fn with(shares: &[f64], place: usize, share: f64) -> Vec<f64> {
    let mut shares = shares.to_vec();
    shares[place] = share;
    shares
}
