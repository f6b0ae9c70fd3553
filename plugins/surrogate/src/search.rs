//! How far the corrected surrogate is trusted: a radius, and rests that grow while it keeps losing.

use polymads_models::Vector;
use polymads_sdk::{Context, Proposal, Result, Search, Setup, State, notes};

use crate::corrected::{Corrected, point_at, step_to};
use crate::minimizer::{Candidate, Minimizer, Room};
use crate::settings::*;

pub(crate) struct SurrogateSearch {
    minimizer: Minimizer,
    radius: f64,
    margins: Vec<f64>,
    /// The step that is out, and the row that it starts from.
    out: Option<(Candidate, usize)>,
    /// The row of the last step.
    latest: Option<usize>,
    losses: usize,
    /// Whether the last step was a loss, for which unknown slopes may be to blame.
    doubts: bool,
    rest: usize,
    /// It waits until the history is this long. So each step needs a new result, which bounds the calls.
    wakes_at: usize,
    /// The length of the history when its last rest ended.
    woke_at: usize,
}

impl SurrogateSearch {
    pub fn new(setup: &Setup) -> Result<Self> {
        let calls: usize = setup.integer("calls")?;
        Ok(Self {
            minimizer: Minimizer::new(calls * (setup.dimension() + 1)),
            radius: FIRST_RADIUS,
            margins: vec![0.0; setup.space.constraints.len()],
            out: None,
            latest: None,
            losses: 0,
            doubts: false,
            rest: REST,
            wakes_at: 0,
            woke_at: 0,
        })
    }

    fn hear(&mut self, state: &State, candidate: &Candidate, [from, row]: [usize; 2]) {
        let history = state.history;
        let values = |row| (history.violations[row], history.objectives[row]);
        let share = match values(from) {
            before if values(row) >= before => 0.0,
            (0.0, before) => (before - history.objectives[row]) / (before - candidate.outputs[0]),
            _ => 1.0,
        };
        if state.is_usable(row) {
            let errors = history.constraints(row).iter().zip(candidate.outputs.iter().skip(1));
            self.margins = errors.map(|(got, expected)| MARGIN * (got - expected).abs()).collect();
        }
        let factor = if share >= GOOD_GAIN { AFTER_GOOD } else { AFTER_OTHER };
        self.radius = (factor * candidate.step.amax()).max(LEAST_SHRINKAGE * self.radius);
        (self.latest, self.doubts) = (Some(row), share < POOR_GAIN);
        if self.doubts {
            self.losses += 1;
        } else {
            (self.losses, self.rest) = (0, REST);
        }
    }

    fn take_rest(&mut self, state: &State) {
        self.wakes_at = state.history.len() + self.rest * (state.dimension() + 1);
        self.woke_at = self.wakes_at;
        (self.losses, self.doubts, self.rest) = (0, false, (REST * self.rest).min(LONGEST_REST));
    }

    /// Proposes a step, or else probes. Returns whether the surrogate works at the incumbent.
    fn advance(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<bool> {
        let Some(model) = Corrected::fit(state, self.radius, self.latest)? else {
            return Ok(false);
        };
        let room = Room::new(state, self.radius);
        let probes = probes(&model.samples, &room, self.radius);
        if !std::mem::take(&mut self.doubts) || probes.is_empty() {
            if let Some(candidate) = self.minimizer.minimize(&model, &room, &self.margins)? {
                proposal.points.push(&point_at(state, &candidate.step));
                self.out = Some((candidate, state.centre));
                return Ok(true);
            }
            self.losses += 1;
            self.margins.iter_mut().for_each(|margin| *margin *= LEAST_SHRINKAGE);
            if probes.is_empty() {
                self.radius *= LEAST_SHRINKAGE;
            }
        }
        probes.iter().for_each(|step| proposal.points.push(&point_at(state, step)));
        Ok(true)
    }
}

impl Search for SurrogateSearch {
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        if !state.has_surrogate() {
            proposal.confidence = 0.0;
            return Ok(());
        }
        let answer = state.answers.first().and_then(|row| row.get());
        if let (Some((candidate, from)), Some(row)) = (self.out.take(), answer) {
            self.hear(state, &candidate, [from, row]);
        }
        let rows = state.history.len();
        if self.losses >= PATIENCE || rows > self.woke_at + LONGEST_SPELL * (state.dimension() + 1)
        {
            self.take_rest(state);
        }
        if rows < self.wakes_at || notes::should_wait(state) || notes::at_minimum(state) {
            return Ok(());
        }
        self.wakes_at = rows + 1;
        if let Some(latest) = self.latest.filter(|_| state.answers.is_empty()) {
            // Other steps have had their turn, and show what lengths now pay.
            self.radius = self.radius.max(step_to(state, latest).amax());
        }
        self.radius = self.radius.max(LEAST_RADIUS);
        if !self.advance(state, proposal)? {
            self.take_rest(state);
        }
        // A result that lacks a case is of no use to the correction.
        state.simulate_all_cases()
    }
}

/// A step along each axis that the near `samples` and the steps before it do not reach along.
fn probes(samples: &[Vector], room: &Room, radius: f64) -> Vec<Vector> {
    let mut basis: Vec<Vector> = Vec::new();
    let mut extends = |step: &Vector, least: f64| {
        let rest = basis.iter().fold(step.clone(), |rest, axis| &rest - axis * axis.dot(&rest));
        let is_new = rest.norm() > least;
        basis.extend(is_new.then(|| rest.normalize()));
        is_new
    };
    for sample in samples.iter().filter(|sample| sample.amax() <= NEAR * radius) {
        extends(sample, LEAST_REACH * radius);
    }
    let n = room.grain.len();
    let along = |i: usize| {
        let (up, down) = (room.upper[i], -room.lower[i]);
        let length = (PROBE * radius).max(room.grain[i]).min(up.max(down));
        let mut step = Vector::zeros(n);
        step[i] = if up >= down { length } else { -length };
        step
    };
    // Some axis has at least 1/√n of its length outside any subspace.
    let is_needed = |step: &Vector| extends(step, step.norm() / (2.0 * n as f64).sqrt());
    (0..n).filter(|&i| room.grain[i] <= radius).map(along).filter(is_needed).collect()
}
