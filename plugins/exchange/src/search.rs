//! The conversation with the engine: measuring single steps, and trying their combinations.

use std::collections::{HashMap, HashSet};

use polymads_numerics::{Random, bits};
use polymads_sdk::{Context, Proposal, Result, Search, Setup, State};

use crate::combination::{Combination, Knapsack, Move};
use crate::settings::*;

/// A variable, the bits of its value, and whether the step goes up.
type Edge = (usize, u64, bool);

pub(crate) struct Exchange {
    /// Those on coarse grids; none if it does not suit the problem.
    variables: Vec<usize>,
    random: Random,
    /// `None` for a step that has failed. They are kept while the base moves on, as long as they serve.
    effects: HashMap<Edge, Option<Move>>,
    are_fresh: bool,
    round: Option<Round>,
    /// What is out: steps to measure, or else combinations.
    measured: Vec<Edge>,
    predicted: Vec<Combination>,
    /// The bits of every combination's point.
    tried: HashSet<Vec<u64>>,
    /// The incumbent at which it last had nothing to offer.
    ended_at: Option<usize>,
}

/// The tries around one row.
struct Round {
    base: usize,
    failures: usize,
    most_moves: usize,
    /// What is added to each output's prediction, since the last try lay above it.
    margins: Vec<f64>,
}

fn outputs(state: &State, row: usize) -> Vec<f64> {
    (0..=state.history.constraint_count).map(|it| state.history.output(row, it)).collect()
}

fn usable_answers(state: &State) -> impl Iterator<Item = Option<usize>> {
    state.answers.iter().map(|row| row.get().filter(|&row| state.is_usable(row)))
}

impl Exchange {
    pub(crate) fn new(setup: &Setup) -> Result<Self> {
        let space = &setup.space;
        let is_coarse =
            |&v: &usize| space.upper[v] - space.lower[v] <= MOST_STEPS * space.granularity[v];
        let mut variables = Vec::from_iter((0..space.dimension()).filter(is_coarse));
        let least = LEAST_VARIABLES.max(2 * (space.dimension() - variables.len()));
        if !(least..=MOST_VARIABLES).contains(&variables.len()) {
            variables.clear();
        }
        Ok(Self {
            variables,
            random: Random::new(setup.seed),
            effects: HashMap::new(),
            are_fresh: false,
            round: None,
            measured: Vec::new(),
            predicted: Vec::new(),
            tried: HashSet::new(),
            ended_at: None,
        })
    }

    fn edges(&self, point: &[f64]) -> impl Iterator<Item = Edge> {
        self.variables.iter().flat_map(|&v| [false, true].map(|up| (v, point[v].to_bits(), up)))
    }

    /// Begins at the incumbent, and proposes the steps whose effects are not known.
    fn begin(&mut self, state: &State, proposal: &mut Proposal) {
        let (centre, space) = (state.incumbent(), &state.space);
        self.are_fresh = self.effects.is_empty();
        let unknown =
            Vec::from_iter(self.edges(centre).filter(|it| !self.effects.contains_key(it)));
        for edge @ (v, _, up) in unknown {
            let mut point = centre.to_vec();
            point[v] += if up { space.granularity[v] } else { -space.granularity[v] };
            if centre[v] != if up { space.upper[v] } else { space.lower[v] } {
                proposal.points.push(&point);
                self.measured.push(edge);
            }
        }
        let margins = vec![0.0; 1 + space.constraints.len()];
        self.round =
            Some(Round { base: state.centre, failures: 0, most_moves: usize::MAX, margins });
    }

    /// Notes the effect of each step that was measured, and of the step back.
    fn hear_steps(&mut self, state: &State, base: usize) {
        let (history, here) = (&state.history, outputs(state, base));
        for (edge @ (variable, _, up), row) in self.measured.drain(..).zip(usable_answers(state)) {
            let step = row.filter(|&row| row != base).map(|row| {
                let changes = outputs(state, row).iter().zip(&here).map(|(a, b)| a - b).collect();
                Move { variable, to: history.point(row)[variable], changes }
            });
            let step = step.filter(|it| it.changes.iter().all(|by| by.is_finite()));
            if let Some(Move { to, changes, .. }) = &step {
                let changes = changes.iter().map(|by| -by).collect();
                let back = Move { variable, to: history.point(base)[variable], changes };
                self.effects.insert((variable, to.to_bits(), !up), Some(back));
            }
            self.effects.insert(edge, step);
        }
    }

    /// A combination that has gained ends the round. Any other makes the next more careful.
    fn hear_combinations(&mut self, state: &State) {
        for (combination, row) in self.predicted.drain(..).zip(usable_answers(state)) {
            self.round.take_if(|round| row == Some(state.centre) && round.base != state.centre);
            let Some(round) = &mut self.round else { break };
            round.failures += 1;
            round.most_moves = ((FEWER * combination.len() as f64) as usize).max(LEAST_MOVES);
            let found = row.map(|row| outputs(state, row)).unwrap_or_default();
            let pairs = found.into_iter().zip(combination.outputs);
            for (margin, (found, predicted)) in round.margins.iter_mut().zip(pairs) {
                *margin = CAUTION * (found - (predicted - *margin)).max(0.0);
            }
        }
    }

    fn combine_or_end_round(&mut self, state: &State, proposal: &mut Proposal) {
        self.combine(state, proposal);
        let ended = self.round.take_if(|_| proposal.points.is_empty());
        match ended.is_some_and(|round| round.base == state.centre) {
            true if self.are_fresh => self.ended_at = Some(state.centre),
            // Effects that were measured elsewhere may no longer hold.
            true => self.effects.clear(),
            false => {}
        }
    }

    /// Proposes a combination for each idle worker, as far as any promises a gain.
    fn combine(&mut self, state: &State, proposal: &mut Proposal) {
        let patience = PATIENCE * self.variables.len() as f64;
        let Some(round) = self.round.as_ref().filter(|it| (it.failures as f64) < patience) else {
            return;
        };
        let base = state.history.point(round.base);
        let moves =
            Vec::from_iter(self.edges(base).filter_map(|it| self.effects.get(&it)?.clone()));
        let point = |combination: &Combination| {
            let mut point = base.to_vec();
            for &place in combination.places.iter().flatten() {
                point[moves[place].variable] = moves[place].to;
            }
            point
        };
        let knapsack = Knapsack {
            moves: &moves,
            constraints: &state.space.constraints,
            most_moves: round.most_moves,
        };
        let sums =
            outputs(state, round.base).into_iter().zip(&round.margins).map(|(at, by)| at + by);
        let empty = Combination { places: vec![None; base.len()], outputs: sums.collect() };
        let incumbent = outputs(state, state.centre);
        for _ in 0..state.idle_workers.max(1) {
            let is_new = |it: &Combination| it.len() > 0 && !self.tried.contains(&bits(point(it)));
            let Some(found) = knapsack.solve(empty.clone(), &incumbent, is_new, &mut self.random)
            else {
                break;
            };
            self.tried.insert(bits(point(&found)));
            proposal.points.push(&point(&found));
            self.predicted.push(found);
        }
    }
}

impl Search for Exchange {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        // Under noise one step's effect is a draw.
        if self.variables.is_empty() || state.noise() == Some(true) {
            proposal.confidence = 0.0;
            return Ok(());
        }
        let is_early =
            state.history.len() - state.history.first < HEAD_START * (state.dimension() + 1);
        if is_early || self.ended_at == Some(state.centre) || !state.is_usable(state.centre) {
            return Ok(());
        }
        if state.answers.is_empty() {
            // Another step may have moved the incumbent meanwhile.
            self.round.take_if(|round| round.base != state.centre);
        }
        if let Some(base) = self.round.as_ref().map(|round| round.base) {
            self.hear_steps(state, base);
            self.hear_combinations(state);
        }
        while proposal.points.is_empty() && self.ended_at != Some(state.centre) {
            match self.round {
                None => self.begin(state, proposal),
                Some(_) => self.combine_or_end_round(state, proposal),
            }
        }
        Ok(())
    }
}
