//! One look at an approximation: what is to be simulated next, and at which level.

use polymads_models::Vector;
use polymads_sdk::{Approximation, Constraint, Context, Result, State};

use crate::agreement;
use crate::corrected::{Corrected, nearest, point_at, step_to};
use crate::emulator::{self, Emulator, Row};
use crate::minimizer::{Candidate, Minimizer, Room};
use crate::probes::probes;
use crate::settings::*;

pub(crate) enum Plan {
    Step(Candidate),
    Probes(Vec<Vector>),
    /// It sees no gain, and no slope is in doubt.
    Loss,
    /// Until a lower level has been simulated.
    Wait,
    /// It knows nothing at the centre, or misleads.
    Leave,
}

/// The state that it is shown has the search's own centre.
pub(crate) struct Planner {
    /// The most points at which a step tries the surrogate.
    calls: usize,
    minimizer: Minimizer,
    pub radius: f64,
    /// How far inside each constraint a step aims.
    margins: Vec<f64>,
    /// The row of the last step, and how many in a row have been losses.
    pub latest: Option<usize>,
    poor_steps: usize,
    /// Whether unknown slopes may be to blame for the last.
    doubts: bool,
    /// The step that a lower level is being simulated at, and how many have been for the next true one.
    checked: Option<Candidate>,
    checks: usize,
}

impl Planner {
    pub fn new(calls: usize, constraints: &[Constraint], radius: f64) -> Self {
        let (minimizer, margins) = (Minimizer::new(constraints), vec![0.0; constraints.len()]);
        Self {
            calls,
            minimizer,
            radius,
            margins,
            latest: None,
            poor_steps: 0,
            doubts: false,
            checked: None,
            checks: 0,
        }
    }

    pub fn merit(&self, state: &State, row: usize) -> f64 {
        self.minimizer.penalty.merit(state, row)
    }

    /// The gain over the centre that these `outputs` promise.
    fn promise(&self, state: &State, outputs: &Vector) -> f64 {
        self.merit(state, state.centre)
            - outputs[0]
            - self.minimizer.penalty.of(&outputs.as_slice()[1..])
    }

    /// Takes a step's true result. Returns whether it has gained enough of what it promised.
    pub fn hear(&mut self, state: &State, candidate: &Candidate, row: Option<usize>) -> bool {
        let gain = row.map_or(0.0, |row| self.merit(state, state.centre) - self.merit(state, row));
        let share =
            if gain > 0.0 { gain / self.promise(state, &candidate.outputs).max(0.0) } else { 0.0 };
        if let Some(row) = row.filter(|&row| state.is_usable(row)) {
            let errors =
                state.history.constraints(row).iter().zip(candidate.outputs.iter().skip(1));
            self.margins = errors.map(|(got, expected)| MARGIN * (got - expected).abs()).collect();
        }
        let length = candidate.step.amax();
        self.doubts = share < POOR_GAIN;
        match self.doubts {
            true => self.shrink_to(AFTER_POOR * length),
            false if share >= GOOD_GAIN => {
                self.radius = (AFTER_GOOD * length).max(AFTER_POOR * self.radius)
            }
            false => self.radius = length.max(AFTER_POOR * self.radius),
        }
        (self.latest, self.poor_steps) = (row, if self.doubts { self.poor_steps + 1 } else { 0 });
        !self.doubts
    }

    fn shrink_to(&mut self, radius: f64) {
        self.radius = radius.max(LEAST_SHRINKAGE * self.radius).max(LEAST_RADIUS);
    }

    pub fn plan(&mut self, state: &Context<State>, by: Approximation) -> Result<Plan> {
        let plan = self.look(state, by)?;
        if !matches!(plan, Plan::Wait) {
            (self.checked, self.checks) = (None, 0);
        }
        Ok(plan)
    }

    fn look(&mut self, state: &Context<State>, by: Approximation) -> Result<Plan> {
        // Over this length the correction's slopes are to be known.
        let reach = if by.cost == 0.0 { self.radius } else { self.radius.min(EMULATOR_REACH) };
        let (mut rows, far) = (nearest(state, reach, self.latest), agreement::far_rows(state));
        let is_level = by.cost > 0.0 && by.cost.is_finite();
        if is_level {
            // Beyond the first slopes, the level may cost about as much as one true simulation.
            rows.truncate((state.dimension() + 1).max(by.cost.recip() as usize));
            if let Some(plan) =
                self.simulate_level(state, by, &[&rows[..], &far].concat(), reach)?
            {
                return Ok(plan);
            }
        }
        let known = if by.cost == 0.0 {
            agreement::of_surrogate(state, &far)?
        } else {
            emulator::rows(state, by)?
        };
        let is_near = known.first().is_some_and(|row| row.step.amax() <= FARTHEST_ROW);
        if agreement::judge(state, by, &known, &far)? || !is_near {
            return Ok(Plan::Leave);
        }
        let emulator = (by.cost > 0.0).then(|| Emulator::fit(known, reach));
        let Some(model) = Corrected::fit(state, emulator, &rows, reach)? else {
            return Ok(Plan::Leave);
        };
        if let Some(candidate) = self.checked.take()
            && let Some(plan) = self.after_check(&model, by, candidate, reach)?
        {
            return Ok(plan);
        }

        if std::mem::take(&mut self.doubts) || model.has_gaps() {
            let probes = self.probes(&model, reach, model.has_gaps() || self.poor_steps > 1);
            if !probes.is_empty() {
                return Ok(Plan::Probes(probes));
            }
        }
        let (room, calls) = (
            Room::new(state, self.radius),
            if by.cost == 0.0 { self.calls } else { EMULATOR_CALLS },
        );
        let Some(candidate) = self.minimizer.minimize(&model, &room, &self.margins, calls)? else {
            self.margins.iter_mut().for_each(|margin| *margin *= LEAST_SHRINKAGE);
            return Ok(self.without_step(&model, reach));
        };
        if !is_level || state.approximate(by, &point_at(state, &candidate.step))?.is_some() {
            return Ok(Plan::Step(candidate));
        }
        (self.checked, self.checks) = (Some(candidate), self.checks + 1);
        Ok(Plan::Wait)
    }

    /// Has a level simulated at the centre, at these `rows`, and where its own slopes are unknown. Gives a
    /// plan unless it has been, and works.
    fn simulate_level(
        &self,
        state: &Context<State>,
        by: Approximation,
        rows: &[usize],
        reach: f64,
    ) -> Result<Option<Plan>> {
        match state.approximate(by, state.incumbent())? {
            Some(raw) if has_failed(&raw) => return Ok(Some(Plan::Leave)),
            None if state.approximation_rows(by)?.is_empty() => return Ok(Some(Plan::Wait)),
            _ => {}
        }
        let mut points =
            Vec::from_iter(rows.iter().flat_map(|&row| state.history.point(row)).copied());
        if self.checks == 0 {
            let known = emulator::rows(state, by)?.into_iter().map(|Row { step, .. }| step);
            let known = Vec::from_iter(known.chain(rows.iter().map(|&row| step_to(state, row))));
            let probes = probes(&known, &[], &Room::new(state, self.radius), reach);
            points.extend(probes.iter().flat_map(|step| point_at(state, step)));
        }
        points.extend(state.incumbent());
        Ok(state.approximate(by, &points)?.is_none().then_some(Plan::Wait))
    }

    /// The step goes ahead if the level's own result there bears the emulator out. Otherwise another is
    /// sought, while that costs less than half a true simulation.
    fn after_check(
        &mut self,
        model: &Corrected,
        by: Approximation,
        candidate: Candidate,
        reach: f64,
    ) -> Result<Option<Plan>> {
        let (state, Candidate { step, outputs: expected }) = (model.state, candidate);
        let works =
            state.approximate(by, &point_at(state, &step))?.is_some_and(|raw| !has_failed(&raw));
        let outputs = model.predict(std::slice::from_ref(&step))?.pop().flatten();
        let is_last = self.checks >= ((CHECKS_COST / by.cost) as usize).min(2 * (step.len() + 1));
        let Some(outputs) = outputs.filter(|it| works && self.promise(state, it) > 0.0) else {
            self.shrink_to(AFTER_POOR * step.amax());
            return Ok(is_last.then(|| self.without_step(model, reach.min(self.radius))));
        };
        let weights = [1.0].iter().chain(self.minimizer.penalty.weights());
        let miss: f64 =
            weights.zip(&(&outputs - &expected)).map(|(weight, miss)| weight * miss.abs()).sum();
        let is_borne_out = miss <= CHECKED_MISS * self.promise(state, &expected);
        Ok((is_borne_out || is_last).then_some(Plan::Step(Candidate { step, outputs })))
    }

    fn without_step(&mut self, model: &Corrected, reach: f64) -> Plan {
        let probes = self.probes(model, reach, false);
        if !probes.is_empty() {
            return Plan::Probes(probes);
        }
        self.radius = (LEAST_SHRINKAGE * reach).max(LEAST_RADIUS);
        Plan::Loss
    }

    /// In `all` directions that lack a result, or only in those along the binding constraints.
    fn probes(&self, model: &Corrected, reach: f64, all: bool) -> Vec<Vector> {
        let normals = if all { &[][..] } else { &self.minimizer.normals };
        probes(&model.samples, normals, &Room::new(model.state, self.radius), reach)
    }
}

fn has_failed(raw: &[f64]) -> bool {
    !raw.iter().any(|it| it.abs() < HUGE)
}
