//! The method in one region: which kind of step comes next.

mod errors;
mod intake;

use std::iter::Peekable;

use polymads_models::{HalfSpace, Uncertainty, Vector};
use polymads_numerics::Random;
use polymads_sdk::{Context, Result, State};

use crate::limits;
use crate::merit::Merit;
use crate::misses::Misses;
use crate::models::Models;
use crate::radius::RadiusRule;
use crate::region::Region;
use crate::resolution::Resolution;
use crate::samples::Samples;
use crate::settings::*;
use crate::steps::{Candidate, Purpose, Steps};

pub(crate) enum Plan {
    Evaluate(Vec<Candidate>),
    /// The work goes on in this region, which has fewer variables and perhaps none.
    Narrow(Region),
    /// The region has closed in on a smooth minimum.
    Minimum,
    /// Steps fail at every radius, as at a kink, in noise or at the edge of failures.
    Collapse,
}

/// A step that has failed, or was not worth its evaluation, while the blame is not yet laid.
#[derive(Clone, Copy)]
struct Failure {
    /// Within this many radii the models may be wrong.
    reach: f64,
    /// What the radius is multiplied by if it is to blame.
    shrinkage: f64,
}

impl Failure {
    fn of(length: f64, tuning: Tuning) -> Self {
        let reach = length.clamp(tuning.shortest_failure, 1.0);
        Self { reach, shrinkage: tuning.after_failure * reach }
    }
}

/// A region with its models, and as much of the last steps as the next one depends on.
pub(crate) struct Planner<M> {
    pub region: Region,
    pub models: M,
    pub merit: Merit,
    /// What the points that are out are for.
    pub purposes: Vec<Purpose>,
    pub rows_read: usize,
    /// Whether under noise it names its centre as the design to repeat.
    pub recommends: bool,
    samples: Samples,
    radius: RadiusRule,
    /// The error to be expected of each constraint's model at the radius.
    errors: Vec<f64>,
    /// Those of the last step.
    multipliers: Vec<f64>,
    resolution: Resolution,
    misses: Misses,
    /// The radius for which it last measured the outputs' errors, or 0.
    measured_at: f64,
    has_looked_closer: bool,
    /// The radius below which a centring step is due.
    centres_below: f64,
    /// The failed rows that are to get a second try; and those that are, by its place in the batch.
    lost: Vec<(Purpose, usize)>,
    retried: Vec<(usize, usize)>,
    failure: Option<Failure>,
    took_short_step: bool,
    /// Whether the models saw no step worth its evaluation when last asked.
    saw_no_step: bool,
    counts: Counts,
}

#[derive(Default)]
struct Counts {
    designs: usize,
    /// Since the radius last changed.
    geometry_steps: usize,
    /// Since the last success, the failures that noise explains.
    noisy_failures: usize,
    /// In a row: restorations, and steps with no feasible point in sight.
    restorations: usize,
    steps_astray: usize,
    steps_since_restoration: usize,
}

impl<M: Models> Planner<M> {
    /// A planner for batches of `size` points, whose models may take the rows from `first_row` on.
    pub(crate) fn new(
        state: &State,
        (region, models, merit): (Region, M, Merit),
        first_row: usize,
        size: usize,
    ) -> Self {
        let mut planner = Self {
            samples: Samples::new(&region, models.tuning(), size),
            radius: RadiusRule::new(&region, models.tuning()),
            errors: vec![0.0; state.history.constraint_count],
            region,
            models,
            merit,
            purposes: Vec::new(),
            rows_read: state.history.len(),
            recommends: true,
            multipliers: Vec::new(),
            resolution: Resolution::default(),
            misses: Misses::default(),
            measured_at: 0.0,
            has_looked_closer: false,
            centres_below: CENTRING_RADIUS,
            lost: Vec::new(),
            retried: Vec::new(),
            failure: None,
            took_short_step: false,
            saw_no_step: false,
            counts: Counts::default(),
        };
        (first_row..state.history.len()).for_each(|row| planner.admit(state, row));
        planner
    }

    /// How much better a row is than the centre. Where cases were skipped, it may be less.
    pub(crate) fn gain(&self, state: &State, row: usize) -> f64 {
        self.merit.gain(&state.history, self.region.centre, row)
    }

    fn scale(&mut self, factor: f64) {
        self.region.scale(factor);
        self.models.rescale(factor);
        self.errors.iter_mut().for_each(|error| *error *= factor * factor);
    }

    /// Decides the next batch: one step, and up to `size` in all for idle workers.
    pub(crate) fn plan(
        &mut self,
        state: &Context<State>,
        size: usize,
        random: &mut Random,
    ) -> Result<Plan> {
        let mut batch = if size == 1 { self.second_tries(state, 0) } else { Vec::new() };
        if batch.is_empty() {
            let suspicion = self.misses.take_suspicion();
            batch = match suspicion.and_then(|radius| self.measure(state, radius, random)) {
                Some(line) => line,
                None => match self.choose(state, size, random)? {
                    Plan::Evaluate(batch) => batch,
                    ending => return Ok(ending),
                },
            };
        }
        // Beside other steps a second try only tells what kind its failure was.
        if batch.last().is_some_and(|it| it.purpose != Purpose::Differences) {
            self.lost.iter_mut().for_each(|it| it.0 = Purpose::Geometry);
            let place = batch.iter().take_while(|it| it.purpose == Purpose::Descent).count().max(1);
            let tries = self.second_tries(state, place);
            batch.splice(place..place, tries);
        }
        self.purposes = batch.iter().map(|candidate| candidate.purpose).collect();
        Ok(Plan::Evaluate(batch))
    }

    /// Fits the models, and shrinks the region until they see a step that is worth its evaluation.
    fn choose(&mut self, state: &Context<State>, size: usize, random: &mut Random) -> Result<Plan> {
        self.resolution.read(state, self.region.centre, &self.multipliers);
        self.merit.clearances = self.resolution.clearances(state);
        self.samples.surplus *= usize::from(self.resolution.error > 0.0);
        self.models.before_plan(state, &mut self.region, &self.samples);
        let patience = DESIGN_POINTS * (self.region.dimension() + 1);
        while self.region.radius > self.region.least_radius
            && self.counts.noisy_failures <= patience
        {
            if let Some(narrower) = self.region.without_coarse_variables(state) {
                return Ok(Plan::Narrow(narrower));
            }
            let reading = self.merit.profiles.around(&state.history, self.region.centre);
            // A minimum is believed only of models whose points were found not to be to blame.
            let is_confirmed =
                self.saw_no_step && self.failure.is_none() && self.counts.geometry_steps == 0;
            if is_confirmed && self.radius.has_settled(&self.region) {
                let is_clear = self.models.noise_radius() == 0.0
                    && !limits::is_near_failures(state, &self.region, &self.samples, reading);
                return Ok(if is_clear { Plan::Minimum } else { Plan::Collapse });
            }
            let fitted = self.models.fit(state, &self.region, &mut self.samples, reading);
            let mut directions = fitted.ok_or("its models are singular")?.peekable();
            let limits =
                limits::in_reach(state, &self.region, &self.samples, reading, &self.models);

            let design = self.design(state, &limits, &mut directions);
            if !design.is_empty() {
                return Ok(Plan::Evaluate(design));
            }
            if let Some(failure) = self.failure.take() {
                let lead = self.after_failure(state, &limits, failure, &mut directions, size);
                let Some(lead) = lead else { continue };
                return Ok(Plan::Evaluate(
                    self.steps(state, &limits).batch(lead, size, directions, random),
                ));
            }
            if self.region.radius < self.centres_below
                && let Some(step) = self.steps(state, &limits).centring()
            {
                self.centres_below = CENTRING_INTERVAL * self.region.radius;
                return Ok(Plan::Evaluate(vec![step]));
            }
            let (lead, is_hidden) = self.advance(state, &limits)?;
            let batch = match lead {
                _ if is_hidden => {
                    self.regression(state, (&limits, directions), lead, size, random)?
                }
                Some(lead) => {
                    self.samples.surplus = self.samples.surplus.saturating_sub(1);
                    self.steps(state, &limits).batch(lead, size, directions, random)
                }
                None => continue,
            };
            if batch.is_empty() {
                break;
            }
            self.models.after_plan(&mut self.region, &self.samples, batch.len(), &self.multipliers);
            return Ok(Plan::Evaluate(batch));
        }
        Ok(Plan::Collapse)
    }

    fn steps<'a>(&'a self, state: &'a State<'a>, limits: &'a [HalfSpace]) -> Steps<'a> {
        let Self { region, models, merit, errors, .. } = self;
        Steps { state, region, models, merit, limits, errors }
    }

    /// A point along each direction that no sample reveals, while the region is new.
    fn design(
        &mut self,
        state: &State,
        limits: &[HalfSpace],
        directions: &mut Peekable<Uncertainty>,
    ) -> Vec<Candidate> {
        let tuning = self.models.tuning();
        if self.counts.designs == tuning.designs {
            return Vec::new();
        }
        let (steps, zero) = (self.steps(state, limits), Vector::zeros(self.region.dimension()));
        let design: Vec<Candidate> =
            std::iter::from_fn(|| directions.next_if(|it| it.1 > tuning.uncertain))
                .filter_map(|(direction, _)| {
                    steps.geometry(Purpose::Design, &zero, &direction, AHEAD * tuning.geometry)
                })
                .collect();
        self.counts.designs =
            if design.is_empty() { tuning.designs } else { self.counts.designs + 1 };
        design
    }

    /// Blames a failure on noise, or on the points if they leave the gradient uncertain, and returns
    /// a geometry step. Otherwise it blames the radius.
    fn after_failure(
        &mut self,
        state: &State,
        limits: &[HalfSpace],
        failure: Failure,
        directions: &mut Peekable<Uncertainty>,
        size: usize,
    ) -> Option<Candidate> {
        let (tuning, dimension) = (self.models.tuning(), self.region.dimension());
        let scale = if tuning.geometry_follows_step { failure.reach } else { 1.0 };
        let noise = self.models.noise_radius();
        // A smaller region would only see more noise, but more points average it out.
        let is_noisy = noise > tuning.after_failure * failure.reach;
        self.counts.noisy_failures += usize::from(is_noisy);
        // A large batch has renewed the gradient, and the next will again.
        let may_help = self.counts.geometry_steps < DESIGN_POINTS * dimension
            && (is_noisy || size <= dimension + 1);
        let length = if is_noisy { noise } else { tuning.geometry * scale };
        let is_uncertain = |it: &(Vector, f64)| is_noisy || it.1 > tuning.uncertain * scale;
        let geometry =
            may_help.then(|| directions.next_if(is_uncertain)).flatten().and_then(|it| {
                self.steps(state, limits).geometry(
                    Purpose::Geometry,
                    &Vector::zeros(dimension),
                    &it.0,
                    length,
                )
            });
        if geometry.is_some() {
            self.counts.geometry_steps += 1;
        } else {
            // Granular variables must not be given up in one leap.
            let has_grains = (0..dimension).any(|place| self.region.grain(state, place) > 0.0);
            let least = if has_grains { LEAST_LENGTH * LEAST_LENGTH } else { 0.0 };
            self.scale(failure.shrinkage.max(least));
            self.counts.geometry_steps = 0;
        }
        geometry
    }

    /// A descent or restoration step, unless none is worth its cost; and whether the error hides all
    /// that a descent could gain.
    fn advance(
        &mut self,
        state: &State,
        limits: &[HalfSpace],
    ) -> Result<(Option<Candidate>, bool)> {
        let minimum = self.steps(state, limits).minimum(1.0).ok_or("its step is not finite")?;
        self.counts.steps_astray =
            if minimum.is_feasible { 0 } else { self.counts.steps_astray + 1 };
        if self.counts.steps_astray >= MOST_STEPS_ASTRAY && self.return_to_incumbent(state) {
            return Ok((None, false));
        }
        self.merit.penalty.reweigh(&minimum.multipliers, self.models.variations());
        self.multipliers = minimum.multipliers;
        let descent = self.steps(state, limits).descent(&minimum.step);
        let promise = |it: &Candidate| self.merit.predicted_gain(&self.models, &it.step);
        let is_hidden = self.resolution.hides(descent.as_ref().map_or(0.0, promise));
        let restoration = self.restoration(state, limits, minimum.is_feasible, descent.is_none());
        if is_hidden && restoration.is_none() {
            self.saw_no_step = false;
            return Ok((descent, true));
        }

        // One short step may land on the minimum; a second means that the region is too large.
        let (tuning, length) = (self.models.tuning(), minimum.step.norm());
        let is_short = length < tuning.too_short;
        let lead = restoration.or_else(|| {
            let descent = descent.filter(|_| !(is_short && self.took_short_step));
            self.took_short_step = descent.is_some() && (is_short || self.took_short_step);
            descent
        });
        self.saw_no_step = lead.is_none();
        if self.saw_no_step {
            let at_minimum = |shrinkage| Failure { reach: LEAST_LENGTH, shrinkage };
            self.failure = Some(tuning.at_minimum.map_or(Failure::of(length, tuning), at_minimum));
        }
        Ok((lead, false))
    }

    /// The correction that would make an infeasible centre the best feasible point. Descent steps
    /// approach a curved constraint from outside, and the engine counts only feasible points. So it
    /// is due once in n + 1 steps, and when it `is_last`.
    fn restoration(
        &mut self,
        state: &State,
        limits: &[HalfSpace],
        is_reachable: bool,
        is_last: bool,
    ) -> Option<Candidate> {
        let (history, centre) = (&state.history, self.region.centre);
        let mut limits_here =
            state.space.constraints.iter().zip(history.constraints(centre)).enumerate();
        let is_violated = limits_here.any(|(index, (limit, &at))| {
            limit.excess(at) > 0.0 && self.resolution.noise_of(index) == 0.0
        });
        // Under noise the incumbent is a lucky draw.
        let is_promising = is_violated
            && (self.resolution.is_noisy
                || !history.feasible(state.centre)
                || history.objectives[centre] < history.objectives[state.centre]);
        self.counts.steps_since_restoration += 1;
        let is_due = is_last || self.counts.steps_since_restoration > self.region.dimension() + 1;
        let is_wanted =
            is_promising && is_reachable && is_due && self.counts.restorations < MOST_RESTORATIONS;
        let restoration = is_wanted.then(|| self.steps(state, limits).restoration()).flatten();
        if restoration.is_some() {
            self.counts.restorations += 1;
        } else if std::mem::take(&mut self.counts.restorations) > 0 {
            self.counts.steps_since_restoration = 0;
        }
        restoration
    }

    /// Gives up an infeasible centre for a feasible incumbent, if there is one. The region is left
    /// too small to step straight back.
    fn return_to_incumbent(&mut self, state: &State) -> bool {
        let history = &state.history;
        let returns = !history.feasible(self.region.centre)
            && history.feasible(state.centre)
            && self.region.spans(history, state.centre);
        if returns {
            self.scale(RETURN_RADIUS * self.region.offset(history, state.centre).norm());
            (self.region.centre, self.counts.steps_astray) = (state.centre, 0);
        }
        returns
    }
}

#[cfg(test)]
mod tests {
    use polymads_sdk::ConstraintKind;

    use super::*;
    use crate::quadratic::Quadratics;
    use crate::testing::Rows;

    const CROSS: [[f64; 2]; 5] = [[0.0, 0.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];

    /// A planner whose region, of radius one at the origin, holds all rows.
    struct Bench {
        rows: Rows,
        planner: Planner<Quadratics>,
    }

    impl Bench {
        fn new(points: &[[f64; 2]], outputs: impl Fn([f64; 2]) -> Vec<f64>) -> Self {
            let kinds = vec![ConstraintKind::Relaxable; outputs(points[0]).len() - 1];
            let mut rows = Rows::new(2, &kinds);
            points.iter().for_each(|&point| _ = rows.push(&point, &outputs(point)));
            let (state, region) = (rows.state(), rows.region());
            let (models, merit) =
                (Quadratics::new(&state, &region, false), Merit::new(rows.profiles()));
            Self { planner: Planner::new(&state, (region, models, merit), 0, 1), rows }
        }

        fn plan(&mut self, size: usize) -> Plan {
            self.planner
                .plan(&Context::alone(&self.rows.state()), size, &mut Random::new(1))
                .unwrap()
        }

        fn purposes(&mut self, size: usize) -> Vec<Purpose> {
            self.plan(size);
            self.planner.purposes.clone()
        }

        /// Evaluates the next step. Returns its point and its gain over the predicted.
        fn step(
            &mut self,
            outputs: impl Fn([f64; 2]) -> Vec<f64>,
        ) -> Option<(Vec<f64>, Option<f64>)> {
            let Plan::Evaluate(mut batch) = self.plan(1) else { return None };
            let point = batch.remove(0).point;
            let row = self.rows.push(&point, &outputs([point[0], point[1]]));
            let state = self.rows.state();
            Some((
                point,
                self.planner.hear(&Context::alone(&state), &[Some(row).into()], None).unwrap(),
            ))
        }
    }

    fn bowl([x, y]: [f64; 2]) -> Vec<f64> {
        vec![(x - 0.3).powi(2) + (y + 0.4).powi(2)]
    }

    #[test]
    fn steps_to_the_minimum_and_rates_the_step_by_its_gain() {
        let (point, ratio) = Bench::new(&CROSS, bowl).step(|_| vec![0.125]).unwrap();
        assert!((point[0] - 0.3).hypot(point[1] + 0.4) < 1e-2, "{point:?}");
        assert!((ratio.unwrap() - 0.5).abs() < 1e-2, "{ratio:?}");
    }

    #[test]
    fn a_failure_is_blamed_on_the_points_only_if_they_leave_a_direction_unknown() {
        let flat = [[0.0, 0.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 50.0]];
        for (points, next, radius) in
            [(&flat[..], Purpose::Geometry, 1.0), (&CROSS[..], Purpose::Descent, 0.55)]
        {
            let mut bench = Bench::new(points, bowl);
            bench.planner.failure = Some(Failure { reach: 1.0, shrinkage: 0.55 });
            assert_eq!((bench.purposes(1)[0], bench.planner.region.radius), (next, radius));
        }
    }

    #[test]
    fn no_step_is_planned_below_the_least_radius() {
        let mut bench = Bench::new(&CROSS, bowl);
        bench.planner.region.least_radius = 0.01;
        while bench.step(bowl).is_some() {
            assert!(bench.planner.region.radius > 0.005);
        }
        assert!(matches!(bench.plan(1), Plan::Collapse) && bench.planner.region.radius > 1e-3);
    }

    #[test]
    fn idle_workers_get_geometry_steps_and_other_radii() {
        let (descent, geometry) = (Purpose::Descent, Purpose::Geometry);
        let expected = [descent, geometry, geometry, geometry, descent, geometry];
        assert_eq!(Bench::new(&CROSS, bowl).purposes(9), expected);
    }

    #[test]
    fn a_nearly_feasible_centre_is_restored_now_and_then_and_not_for_ever() {
        let mut bench = Bench::new(&CROSS, |[x, y]| vec![x, y + 0.01]);
        let is_restored = |_: &usize| bench.purposes(1) == [Purpose::Restoration];
        let restored: Vec<usize> = (0..11).filter(is_restored).collect();
        assert_eq!(restored, [3, 4, 5, 10]);
    }

    #[test]
    fn a_region_that_sees_no_feasible_point_returns_to_the_incumbent() {
        let mut bench = Bench::new(&CROSS, |[x, y]| vec![x, 8.0 - y]);
        let incumbent = bench.rows.push(&[0.0, 9.0], &[0.0, -1.0]);
        bench.rows.incumbent = incumbent;
        for step in 1..=MOST_STEPS_ASTRAY {
            bench.plan(1);
            assert_eq!(bench.planner.region.centre == incumbent, step == MOST_STEPS_ASTRAY);
        }
    }
}
