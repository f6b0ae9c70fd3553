//! The same strategy on a cheap level, as a run of its own.
//!
//! It goes first, and its best design becomes a start. Once the true run has settled the pilot explores
//! beside it, and only a design that beats all before it on the cheap level is simulated in truth.

use super::Engine;
use crate::approximations::leaders;
use crate::error::EngineError;
use crate::findings::Findings;
use crate::ledger::Origin;
use crate::ranking::Rank;
use crate::run::Run;
use crate::settings::Settings;
use crate::stop::Stops;

/// A gain counts from this share of all that has been gained, and in the violation from this share of that.
const LEAST_GAIN: f64 = 1e-3;
const LEAST_RESTORATION: f64 = 0.1;
/// A run has settled after so many times n + 1 rows without a gain. The pilot takes more where they cost
/// less than one true simulation, up to the second number.
const PATIENCE: [usize; 2] = [3, 40];
/// In first frames. The level's own optimum is not worth more digits.
const LEAST_FRAME: f64 = 1e-3;

pub(super) struct Pilot {
    pub level: usize,
    engine: Engine,
    /// Of one of its simulations.
    cost: f64,
    /// What it may still spend before the true run goes on.
    allowance: f64,
    /// Its best rank when it last named a start. `None` while it goes first.
    named: Option<Rank>,
    own: Gains,
    truth: Gains,
    /// How many true simulations have been looked at for the allowance.
    credited: u64,
}

/// When a run last gained.
#[derive(Default)]
struct Gains {
    /// The best rank then, and the history's length.
    mark: Option<(Rank, usize)>,
    /// The objective of its first feasible point.
    first: Option<f64>,
}

impl Gains {
    fn counts(&self, new: Rank, old: Rank) -> bool {
        let least = LEAST_GAIN * self.first.map_or(0.0, |first| first - old.objective);
        match old.violation {
            0.0 => new.violation == 0.0 && new.objective < old.objective - least,
            violation => new.violation < (1.0 - LEAST_RESTORATION) * violation,
        }
    }

    /// The rows since the last gain.
    fn idle_rows(&mut self, findings: &Findings) -> usize {
        let Some(rank) = best_rank(findings) else { return findings.rows() };
        self.first = self.first.or((rank.violation == 0.0).then_some(rank.objective));
        let mark = self.mark.filter(|&(old, _)| !self.counts(rank, old));
        findings.rows() - self.mark.insert(mark.unwrap_or((rank, findings.rows()))).1
    }
}

fn best_rank(findings: &Findings) -> Option<Rank> {
    let drawn = || findings.ledger.best().map(|row| findings.ledger.rank(row));
    findings.estimate().map(|it| it.rank).or_else(drawn)
}

impl Pilot {
    /// It remembers what the `run` has simulated at its level.
    pub(super) fn new(run: &Run, level: usize, first_frame: &[f64]) -> Result<Self, EngineError> {
        let Settings { seed, workers, asynchronous, ref stops, .. } = run.settings;
        let mut min_frame_size = vec![0.0; run.problem.variables().len()];
        let sizes = run.domain.free().iter().zip(first_frame);
        sizes.for_each(|(&variable, size)| min_frame_size[variable] = LEAST_FRAME * size);
        let stops = Stops { time_limited: stops.has_budget(), min_frame_size, ..Stops::default() };
        let settings = Settings { seed, workers, asynchronous, stops, ..Settings::default() };
        let (neighbourhood, equalities) =
            (run.settings.neighbourhood.clone(), run.settings.equalities.clone());
        let settings = Settings { neighbourhood, equalities, ..settings };
        let problem = run.problem.of_fidelity(level).map_err(|error| EngineError::Setting {
            key: "fidelities",
            reason: error.to_string(),
        })?;
        let mut engine = Engine::new(problem, run.strategy.clone(), settings)?;
        for mut design in run.aside(Origin::LowFidelity) {
            design.step = Origin::WARM_START;
            engine.remember(&design)?;
        }
        // So much would the first slopes of the truth cost.
        let allowance = ((run.domain.free().len() + 1) * run.problem.case_count()) as f64;
        let (own, truth) = Default::default();
        let (cost, credited) = (run.problem.fidelity_cost(level), run.evaluations);
        Ok(Self { level, engine, cost, allowance, named: None, own, truth, credited })
    }

    /// Its next simulation, if it has one and may spend that: the number, the point and the case.
    pub(super) fn ask(&mut self, run: &Run) -> Result<Option<(u64, Vec<f64>, usize)>, EngineError> {
        if self.named.is_some() {
            self.earn(run);
        } else if self.has_settled() {
            self.allowance = 0.0;
        }
        if self.allowance < self.cost {
            return Ok(None);
        }
        let trial = self.engine.ask()?.map(|it| (it.id, it.x.to_vec(), it.case));
        self.allowance -= if trial.is_some() { self.cost } else { 0.0 };
        Ok(trial)
    }

    pub(super) fn tell(&mut self, id: u64, outputs: &[f64]) -> Result<(), EngineError> {
        self.engine.tell(id, Some(outputs))
    }

    /// Whether it went first, and found no point at which its level works.
    pub(super) fn has_failed(&self) -> bool {
        self.named.is_none() && self.engine.ledger.best().is_none()
    }

    /// The designs that are now worth a true simulation, when none of its own is out.
    pub(super) fn name_starts(&mut self, run: &Run, first_frame: &[f64]) -> Vec<Vec<f64>> {
        let rank = best_rank(&self.engine).unwrap_or(Rank::FAILED);
        if self.named.is_some_and(|old| !self.own.counts(rank, old)) {
            return Vec::new();
        }
        let truth = run.problem.extras().fidelities.len() - 1;
        let mut starts = leaders(&self.engine);
        starts.iter_mut().for_each(|x| *x = run.problem.at_fidelity(x, truth));
        if self.named.replace(rank).is_none() {
            self.allowance = 0.0;
        } else if let Some(best) = run.ledger.best() {
            // Near the best point the truth is known better.
            let (best, mut point) = (run.ledger.history(0).point(best), first_frame.to_vec());
            starts.retain(|x| {
                run.domain.scale(x, &mut point);
                point.iter().zip(best).zip(first_frame).any(|((a, b), size)| (a - b).abs() >= *size)
            });
        }
        starts
    }

    fn has_settled(&mut self) -> bool {
        let (problem, turn) = (&self.engine.problem, self.engine.domain.free().len() + 1);
        let [least, most] = PATIENCE.map(|turns| turns * turn);
        let patience = match self.engine.ledger.best() {
            None => turn,
            // There a gain is rare, or is none of the best point's.
            Some(_) if problem.has_choices() || problem.has_several_goals() => {
                return self.engine.rows() - self.engine.remembered >= most;
            }
            Some(_) => (self.cost.recip() as usize).clamp(least, most),
        };
        self.own.idle_rows(&self.engine) >= patience * self.engine.settings().workers.isqrt()
    }

    /// Where the true run may explore, the pilot gets as much as that spends without a gain.
    fn earn(&mut self, run: &Run) {
        let spent = run.evaluations - std::mem::replace(&mut self.credited, run.evaluations);
        let is_dropped =
            run.agreements.borrow()[run.approximations.place_of(self.level)].is_dropped;
        let explores = run.settings.stops.has_budget()
            && run.strategy.restarts
            && !run.problem.has_several_goals()
            && self.engine.stop.is_none();
        let is_idle = self.truth.idle_rows(run) >= PATIENCE[0] * (run.domain.free().len() + 1);
        self.allowance += if explores && is_idle && !is_dropped { spent as f64 } else { 0.0 };
    }
}
