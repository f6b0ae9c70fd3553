//! The work on one region: what each result changes, and which kind of step comes next.

use std::ops::ControlFlow::{self, Break, Continue};

use crate::batch::{Batch, Forecast, Purpose};
use crate::formulas::Formulas;
use crate::learning::Learning;
use crate::merit::Merit;
use crate::radius::{self, Verdict};
use crate::region::Region;
use crate::samples::Samples;
use crate::steps::Steps;
use crate::subproblem::Aim;
use crate::{State, Vector};

/// The length of the first probes, in radii, and how often those that fail are tried otherwise.
const DESIGN: f64 = 0.3;
const MOST_DESIGNS: usize = 4;
/// The length of later probes, as a share of the distance within which the models are in doubt.
const PROBE: f64 = 0.2;
/// Gradients this uncertain are probed: after a failed step, and before a minimum is believed.
const UNCERTAIN: f64 = 10.0;
const UNCONFIRMED: f64 = 3.0;
/// In units of n + 1: the most probes or noisy failures in a row, and how long a failed
/// simulation is steered around.
const PATIENCE: usize = 2;
/// A restoration is a correction of at most this many radii. It counts if it leaves this share of
/// the squared violation, and is repeated at most this often.
const CORRECTION: f64 = 0.1;
const RESTORED: f64 = 0.25;
const MOST_RESTORATIONS: usize = 3;

pub(crate) enum Plan {
    Evaluate(Batch),
    /// The work goes on in this region, which has fewer variables.
    Narrow(Region),
    /// The models, which are good, see no better point.
    Minimum,
    /// Steps fail at every radius, as in noise or at a kink in a raw output.
    Stall,
}

/// Either a plan, or the factor by which the region shrinks before another try.
type Decision = ControlFlow<Plan, f64>;

pub(crate) struct Planner {
    pub region: Region,
    learning: Learning,
    rows_read: usize,
    tactics: Tactics,
}

/// What the choice of a step remembers.
#[derive(Default)]
struct Tactics {
    merit: Merit,
    /// Each constraint's error at the last step, had that been one radius long.
    errors: Vec<f64>,
    /// Within how many radii the last step showed the models to be wrong, if it failed.
    failure: Option<f64>,
    designs: usize,
    /// Since the last success: the probes at this radius, and the failures that noise explains.
    probes: usize,
    drowned: usize,
    steps_since_restoration: usize,
    restorations: usize,
    /// Whether the region has shrunk since the last result because the models saw no step.
    is_confirming: bool,
}

impl Planner {
    /// Starts from all that the descent has evaluated so far.
    pub(crate) fn new(state: &State, formulas: &Formulas, region: Region) -> Self {
        let mut this = Self {
            learning: Learning::new(Samples::new(formulas), &region),
            rows_read: state.history.first.min(region.centre),
            region,
            tactics: Tactics { errors: vec![0.0; formulas.limits.len()], ..Tactics::default() },
        };
        this.read(state, formulas);
        this
    }

    fn read(&mut self, state: &State, formulas: &Formulas) {
        let rows = std::mem::replace(&mut self.rows_read, state.history.len())..state.history.len();
        for row in rows.filter(|&row| self.region.contains(state, row)) {
            let is_beyond = !state.is_usable(row)
                && !state.history.failed(row)
                && state.is_usable(self.region.centre);
            self.learning.samples.add(state, formulas, row, !is_beyond);
            if state.history.failed(row) {
                self.learning.samples.add_failure(row, self.region.centre);
            }
        }
    }

    fn scale(&mut self, factor: f64) {
        self.region.scale(factor);
        self.learning.rescale(factor);
        self.tactics.errors.iter_mut().for_each(|error| *error *= factor * factor);
    }

    /// How much better a row is than the centre. Where cases were skipped, it may be less.
    pub(crate) fn gain(&self, state: &State, formulas: &Formulas, row: usize) -> f64 {
        self.tactics.merit.gain(state, formulas, self.region.centre, row)
    }

    /// Takes in the answers to the last plan, and every other new row. Returns the ratio of the
    /// best descent's gain to its predicted gain, if there was one.
    pub(crate) fn hear(
        &mut self,
        state: &State,
        formulas: &Formulas,
        answers: &[(Purpose, usize)],
    ) -> Option<f64> {
        let old_centre = self.region.centre;
        let descents = answers.iter().rev().filter_map(|(purpose, row)| match purpose {
            Purpose::Descent(forecast) => Some((forecast, *row, self.gain(state, formulas, *row))),
            Purpose::Probe | Purpose::Restoration => None,
        });
        let best = descents.max_by(|a, b| a.2.total_cmp(&b.2));
        let is_news = answers.iter().any(|(_, row)| *row >= self.rows_read);
        self.read(state, formulas);
        self.tactics.is_confirming = false;

        for (purpose, row) in answers {
            let violations = state.history.violations;
            let is_restored = matches!(purpose, Purpose::Restoration)
                && violations[*row] < RESTORED * violations[old_centre];
            self.offer(state, formulas, *row, is_restored);
        }
        if self.follow(state, formulas, old_centre) {
            return None;
        }
        if !is_news && self.region.centre == old_centre {
            self.scale(radius::AFTER_REPEAT);
        } else if let Some((forecast, row, gain)) = best {
            self.judge(state, forecast, row, gain / forecast.gain);
            return Some(gain / forecast.gain);
        }
        None
    }

    /// Takes in the rows that other steps have added while it had no points out.
    pub(crate) fn catch_up(&mut self, state: &State, formulas: &Formulas) {
        self.read(state, formulas);
        self.follow(state, formulas, self.region.centre);
    }

    /// Moves to the descent's incumbent if another step has found a better one, and reaches as far
    /// as that step did. Any other row, however good, may be a rival descent's, and only enters
    /// the models.
    fn follow(&mut self, state: &State, formulas: &Formulas, from: usize) -> bool {
        let moves = self.offer(state, formulas, state.centre, false);
        if moves {
            self.scale(self.region.offset(state, from).norm().max(1.0));
        }
        moves
    }

    /// Moves the centre to a row if that is better, and returns whether it did.
    fn offer(&mut self, state: &State, formulas: &Formulas, row: usize, is_wanted: bool) -> bool {
        let moves = (is_wanted || self.gain(state, formulas, row) > 0.0)
            && self.region.contains(state, row)
            && formulas.is_whole(state, row);
        if moves {
            self.region.centre = row;
        }
        moves
    }

    fn judge(&mut self, state: &State, forecast: &Forecast, row: usize, ratio: f64) {
        if !state.history.failed(row) {
            let pairs = state.history.constraints(row).iter().zip(&forecast.constraints);
            let misses =
                pairs.map(|(seen, foreseen)| (seen - foreseen).abs() / forecast.length.powi(2));
            self.tactics.errors = misses.collect();
        }
        match radius::judge(ratio, forecast.length) {
            Verdict::Success(factor) => {
                (self.tactics.probes, self.tactics.drowned) = (0, 0);
                self.scale(factor);
            }
            Verdict::Failure(reach) => self.tactics.failure = Some(reach),
        }
    }

    pub(crate) fn plan(&mut self, state: &State, formulas: &Formulas) -> Plan {
        self.learning.learn(state, &mut self.region);
        while self.region.radius > radius::LEAST {
            if let Some(narrower) = self.region.without_coarse_variables(state) {
                return Plan::Narrow(narrower);
            }
            let Some(models) = self.learning.models(state, &self.region) else { break };
            let recent =
                state.history.len().saturating_sub(PATIENCE * (self.region.dimension() + 1));
            let failures = self.learning.samples.failures(state, &self.region, recent);
            let steps = Steps::new(state, formulas, &self.region, &models, &failures);
            let is_clear = failures.is_empty() && self.learning.noise() == 0.0;
            match self.tactics.decide(&steps, &models.uncertainties(), self.learning.noise()) {
                Break(Plan::Minimum) if !is_clear => break,
                Break(plan) => return plan,
                Continue(factor) => self.scale(factor),
            }
        }
        Plan::Stall
    }
}

/// The leading directions whose uncertainty is above `level`, up to `most`.
fn above(unknown: &[(f64, Vector)], level: f64, most: usize) -> &[(f64, Vector)] {
    &unknown[..unknown.partition_point(|(uncertainty, _)| *uncertainty > level).min(most.max(1))]
}

impl Tactics {
    /// `unknown` are the directions by the gradients' uncertainty, and `noise` is in radii.
    fn decide(&mut self, steps: &Steps, unknown: &[(f64, Vector)], noise: f64) -> Decision {
        if self.designs < MOST_DESIGNS {
            let design = steps.probes(
                &self.merit,
                &steps.zero(),
                above(unknown, UNCERTAIN, usize::MAX),
                DESIGN,
            );
            self.designs = if design.is_empty() { MOST_DESIGNS } else { self.designs + 1 };
            if !design.is_empty() {
                return Break(Plan::Evaluate(design));
            }
        }
        match self.failure.take() {
            Some(reach) => self.after_failure(steps, unknown, reach, noise),
            None => self.advance(steps, unknown),
        }
    }

    /// Blames a failure on noise, on the placing of the points, or else on the radius.
    fn after_failure(
        &mut self,
        steps: &Steps,
        unknown: &[(f64, Vector)],
        reach: f64,
        noise: f64,
    ) -> Decision {
        if noise > radius::SHRINKAGE * reach {
            // A smaller region would only see more noise, but more points average it out.
            self.drowned += 1;
            if self.drowned > PATIENCE * (steps.region.dimension() + 1) {
                return Break(Plan::Stall);
            }
            self.probe(steps, unknown, 0.0, noise)?;
        } else {
            self.probe(steps, unknown, UNCERTAIN * reach, PROBE * reach)?;
        }
        self.probes = 0;
        Continue(radius::SHRINKAGE * reach)
    }

    /// Probes the directions that are more uncertain than `level`, one for each idle worker.
    fn probe(
        &mut self,
        steps: &Steps,
        unknown: &[(f64, Vector)],
        level: f64,
        length: f64,
    ) -> ControlFlow<Plan> {
        let directions = above(unknown, level, steps.state.idle_workers);
        let probes = steps.probes(&self.merit, &steps.zero(), directions, length);
        if probes.is_empty() || self.probes >= PATIENCE * (steps.region.dimension() + 1) {
            return Continue(());
        }
        self.probes += probes.len();
        Break(Plan::Evaluate(probes))
    }

    /// Descends, or closes in on the centre if the models see no better point.
    fn advance(&mut self, steps: &Steps, unknown: &[(f64, Vector)]) -> Decision {
        let bold = steps.solve(Aim::Descend, 1.0, &vec![0.0; self.errors.len()]);
        self.merit.reprice(&bold.multipliers, &steps.slopes);
        let (step, margins) = steps.cautious(&self.merit, bold, &self.errors);
        let descent =
            steps.descent(&self.merit, &step).or_else(|| steps.shorter_descent(&self.merit));
        if let Some(lead) = self.restoration(steps, descent.is_none()).or(descent) {
            return Break(Plan::Evaluate(steps.accompany(&self.merit, lead, unknown, &margins)));
        }
        let is_settled = steps.region.radius <= radius::SETTLED;
        if is_settled || self.is_confirming {
            self.probe(steps, unknown, UNCONFIRMED, PROBE)?;
        }
        (self.probes, self.is_confirming) = (0, true);
        let has_grains = steps
            .region
            .variables
            .iter()
            .any(|&variable| steps.state.space.granularity[variable] > 0.0);
        match (is_settled, has_grains) {
            (true, _) => Break(Plan::Minimum),
            (_, true) => Continue(radius::AFTER_REPEAT),
            _ => Continue(radius::AT_A_MINIMUM),
        }
    }

    /// The correction that would make an infeasible centre the best feasible point: after every
    /// n + 1 steps, so that a run cut short has one, and when there is no other step.
    fn restoration(
        &mut self,
        steps: &Steps,
        is_last: bool,
    ) -> Option<(Purpose, crate::steps::Trial)> {
        let (history, centre, incumbent) =
            (&steps.state.history, steps.region.centre, steps.state.centre);
        let is_promising = !history.feasible(centre)
            && (!history.feasible(incumbent)
                || history.objectives[centre] < history.objectives[incumbent]);
        self.steps_since_restoration += 1;
        let is_due = is_last || self.steps_since_restoration > steps.region.dimension() + 1;
        let wanted = is_promising && is_due && self.restorations < MOST_RESTORATIONS;
        let restoration = wanted.then(|| steps.restoration(CORRECTION)).flatten();
        if restoration.is_some() {
            self.restorations += 1;
        } else if std::mem::take(&mut self.restorations) > 0 {
            self.steps_since_restoration = 0;
        }
        restoration
    }
}
