//! The conversation with the engine: one generation a round.

use polymads_models::{Matrix, Vector};
use polymads_numerics::Random;
use polymads_sdk::{Proposal, Result, Search, Setup, State, notes};

use crate::distribution::Distribution;
use crate::noise::Noise;
use crate::settings::*;

pub(crate) struct Cma {
    random: Random,
    population: usize,
    distribution: Option<Distribution>,
    /// The generation that is out, one draw a column.
    draws: Matrix,
    /// The engine's incumbent when it was last looked at, and the generations since it changed.
    incumbent: usize,
    fruitless: usize,
    noise: Noise,
    has_been_asked: bool,
}

impl Cma {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        let usual = 4 + (3.0 * (setup.dimension() as f64).ln()) as usize;
        let population = match setup.integer::<usize>("population")? {
            0 => usual.max(setup.workers / 2),
            given => given.max(4),
        };
        let (random, draws) = (Random::new(setup.seed), Matrix::zeros(0, 0));
        Ok(Self {
            random,
            population,
            distribution: None,
            draws,
            incumbent: 0,
            fruitless: 0,
            noise: Noise::default(),
            has_been_asked: false,
        })
    }

    /// Ranks the last generation, by violation and then by objective, and learns from it.
    fn learn(&mut self, distribution: &mut Distribution, state: &State) {
        let history = &state.history;
        let answers: Vec<usize> = state.answers.iter().filter_map(|row| row.get()).collect();
        let Some((rows, twin)) = answers.split_at_checked(self.population) else { return };
        if rows.iter().all(|&row| history.failed(row)) {
            distribution.mean.copy_from_slice(state.incumbent());
            distribution.axes *= 0.5;
            return;
        }
        let mut ranks: Vec<usize> = (0..rows.len()).collect();
        let by = |column: &[f64], a: usize, b: usize| column[rows[a]].total_cmp(&column[rows[b]]);
        ranks.sort_by(|&a, &b| by(&history.violations, a, b).then(by(&history.objectives, a, b)));
        distribution.learn(&self.draws.select_columns(&ranks));
        if let [twin] = *twin {
            let objectives: Vec<f64> = rows.iter().map(|&row| history.objectives[row]).collect();
            let ranked_by_objective = rows.iter().all(|&row| history.feasible(row));
            if self.noise.drowns(&objectives, history.objectives[twin]) && ranked_by_objective {
                distribution.axes *= WIDENING;
            }
        }
        let bounds = state.space.lower.iter().zip(state.space.upper);
        for (mean, (&lower, &upper)) in distribution.mean.iter_mut().zip(bounds) {
            *mean = mean.clamp(lower, upper);
        }
    }

    /// A distribution around the incumbent, with the shape that another search has learned if any.
    fn start(&self, state: &State) -> Distribution {
        let n = state.dimension();
        let upright =
            || Matrix::from_diagonal(&Vector::from_column_slice(&state.unit)) * FIRST_SPREAD;
        let axes =
            notes::shape(state).map_or_else(upright, |axes| Matrix::from_column_slice(n, n, axes));
        Distribution::new(Vector::from_column_slice(state.incumbent()), axes, self.population)
    }

    /// Moves to a better point that another step has found.
    fn follow(&self, distribution: &mut Distribution, state: &State) {
        let incumbent = Vector::from_column_slice(state.incumbent());
        let spreads = distribution.axes.row_iter().map(|axis| axis.norm());
        let way = &incumbent - &distribution.mean;
        let is_far = way.iter().zip(spreads).any(|(way, spread)| way.abs() > FAR * spread);
        if is_far { *distribution = self.start(state) } else { distribution.mean = incumbent }
    }

    fn sample(&mut self, distribution: &Distribution, state: &State, proposal: &mut Proposal) {
        let n = state.dimension();
        self.draws = Matrix::from_fn(n, self.population, |_, _| self.random.normal());
        for step in (&distribution.axes * &self.draws).column_iter() {
            let mut point = step + &distribution.mean;
            // A granular variable would stop moving once the spread is below its grain.
            let variable = self.random.below(3 * n);
            if let Some(grain) = state.space.granularity.get(variable) {
                point[variable] += grain.copysign(step[variable]);
            }
            proposal.points.push(point.as_slice());
        }
        if notes::smoothness(state).is_none() {
            let first = Vector::from_column_slice(proposal.points.get(0));
            proposal.points.push(first.lerp(&distribution.mean, TWIN_OFFSET).as_slice());
        }
    }
}

impl Search for Cma {
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        if notes::should_wait(state) {
            return Ok(());
        }
        proposal.confidence = if notes::smoothness(state).is_some() { WITHOUT_NOISE } else { 1.0 };
        // Its first turn was dealt at full confidence, so it hands that back if it has less.
        if !std::mem::replace(&mut self.has_been_asked, true) && proposal.confidence < 1.0 {
            return Ok(());
        }
        let is_news = std::mem::replace(&mut self.incumbent, state.centre) != state.centre;
        self.fruitless = if is_news { 0 } else { self.fruitless + 1 };
        if notes::at_minimum(state) || self.fruitless > PATIENCE * (state.dimension() + 1) {
            self.distribution = None;
            return Ok(());
        }
        let mut distribution = self.distribution.take().unwrap_or_else(|| self.start(state));
        self.learn(&mut distribution, state);
        if is_news && !state.answers.iter().any(|row| row.get() == Some(state.centre)) {
            self.follow(&mut distribution, state);
        }
        let mut spreads =
            distribution.axes.row_iter().zip(state.unit).map(|(axis, unit)| axis.norm() / unit);
        if spreads.any(|spread| spread > LEAST_SPREAD) {
            self.sample(&distribution, state, proposal);
        }
        self.distribution = Some(distribution);
        Ok(())
    }
}
