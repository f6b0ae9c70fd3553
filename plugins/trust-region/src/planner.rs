//! Which step one region takes next.

use polymads_numerics::Random;
use polymads_sdk::{Result, State};

use crate::fit::UncertainDirections;
use crate::merit::Merit;
use crate::radius::{self, RadiusEvidence, SHORT};
use crate::region::Region;
use crate::restoration::RestorationSchedule;
use crate::steps::{Purpose, Steps};
use crate::{Vector, companions};

/// After a failure, a gradient more uncertain than this is improved before the region shrinks.
/// Points spread evenly over the region leave an uncertainty of about one.
const UNCERTAIN: f64 = 3.0;
/// This many geometry steps per variable make a whole new design, so more cannot help.
const MOST_GEOMETRY_STEPS: usize = 2;
/// A predicted gain below this share of the objective would be lost in its rounding.
const UNNOTICEABLE: f64 = 1e-15;
/// The share of the way to even curvature that the shape goes in as many steps as it has variables.
/// The models take about that long to learn the curvature.
const RESHAPING: f64 = 0.6;
/// The shape changes at most this often in that time, since each change costs n³ for each output.
const MOST_RESHAPINGS: usize = 8;
/// After this many steps with no feasible point in sight, the merit may be leading to an infeasible
/// minimum. The region returns to the incumbent, and reaches this share of the way that it came.
const MOST_STEPS_ASTRAY: usize = 4;
const RETURN_RADIUS: f64 = 0.25;
/// A region that has shrunk to this share of its first radius is near its minimum, which then
/// lies at most this many times the objective's variation below the centre.
const CLOSING_IN: f64 = 0.02;
const HOPE: f64 = 10.0;

pub(crate) enum Plan {
    Evaluate(Vec<(Purpose, Vector)>),
    /// The region has closed in on a smooth minimum.
    Minimum,
    /// The region has shrunk to nothing, as at a kink or in noise.
    Collapse,
}

/// A region, with as much of its last steps as the next one depends on.
pub(crate) struct StepPlanner {
    pub region: Region,
    first_radius: f64,
    radius: RadiusEvidence,
    restoration: RestorationSchedule,
    reshapes: bool,
    /// Geometry steps since the region last shrank.
    geometry_steps: usize,
    took_short_step: bool,
    steps_since_reshaping: usize,
    /// For how many steps in a row the models have seen no feasible point in the region.
    steps_astray: usize,
}

impl StepPlanner {
    pub(crate) fn new(region: Region, reshapes: bool) -> Self {
        Self {
            first_radius: region.shape.radius,
            radius: RadiusEvidence::new(&region),
            region,
            restoration: RestorationSchedule::default(),
            reshapes,
            geometry_steps: 0,
            took_short_step: false,
            steps_since_reshaping: 0,
            steps_astray: 0,
        }
    }

    /// Sizes the region by a descent step that ended at `row`. Returns its gain over the predicted.
    pub(crate) fn judge(&mut self, state: &State, merit: &Merit, row: usize) -> f64 {
        let (region, history) = (&mut self.region, &state.history);
        let step = region.offset(history, row);
        let predicted = region.predicted_gain(merit, &step);
        let gain = merit.gain(history, region.centre, row);
        let ratio = if predicted > 0.0 { gain / predicted } else { -1.0 };
        self.radius.after_descent(region, step.norm(), ratio);
        ratio
    }

    /// Shrinks the region after a step that told the models nothing: it was barred, or known.
    pub(crate) fn retreat(&mut self, barred: bool) {
        self.radius.after_wasted_step(&mut self.region, barred);
        self.restoration.break_off();
    }

    /// Follows a better point that another step has found, `length` radii away.
    pub(crate) fn follow(&mut self, length: f64) {
        self.radius.after_foreign_move(&mut self.region, length);
    }

    /// The least merit that the region can be expected to reach, once it is closing in.
    pub(crate) fn best_hope(&self, state: &State, merit: &Merit) -> Option<f64> {
        let (region, history) = (&self.region, &state.history);
        let penalty = merit.penalty(history.constraints(region.centre).iter().copied());
        (region.shape.radius <= CLOSING_IN * self.first_radius).then(|| {
            history.objectives[region.centre] + penalty - HOPE * region.models[0].variation()
        })
    }

    /// Decides the next steps: one, and more for any idle workers.
    pub(crate) fn plan(
        &mut self,
        state: &State,
        merit: &mut Merit,
        random: &mut Random,
    ) -> Result<Plan> {
        while radius::is_open(&self.region) {
            if self.radius.has_settled(&self.region) {
                return Ok(Plan::Minimum);
            }
            let fit = self.region.refit(&state.history, &merit.profiles);
            let fit = fit.ok_or("its models are singular")?;
            let mut directions = UncertainDirections::new(&fit, random);
            let (lead, multipliers) = match self.after_failure(state, merit, &mut directions) {
                Some(step) => ((Purpose::Geometry, step), None),
                None => match self.advance(state, merit)? {
                    Some((purpose, step, multipliers)) => ((purpose, step), Some(multipliers)),
                    None => continue,
                },
            };
            let mut batch = vec![lead];
            if state.idle_workers > 1 {
                let steps = Steps::new(state, &self.region, merit);
                companions::fill(&mut batch, state.idle_workers, &steps, &mut directions);
            }
            if let Some(multipliers) = multipliers {
                self.reshape(&multipliers, &mut batch);
            }
            return Ok(Plan::Evaluate(batch));
        }
        Ok(Plan::Collapse)
    }

    /// A failure is blamed on the points if they leave the gradient uncertain, and else on the
    /// radius. Returns the geometry step in the first case.
    fn after_failure(
        &mut self,
        state: &State,
        merit: &Merit,
        directions: &mut UncertainDirections,
    ) -> Option<Vector> {
        let length = self.radius.failure.take()?;
        let dimension = self.region.dimension();
        // Its companions have renewed the gradient, and the next step's will again.
        if state.idle_workers > dimension + 1 {
            radius::shrink(&mut self.region, length);
            return None;
        }
        let (direction, uncertainty) = directions.take();
        if uncertainty > UNCERTAIN && self.geometry_steps < MOST_GEOMETRY_STEPS * dimension {
            self.geometry_steps += 1;
            let steps = Steps::new(state, &self.region, merit);
            return Some(steps.geometry(&Vector::zeros(dimension), &direction));
        }
        directions.put_back();
        self.geometry_steps = 0;
        radius::shrink(&mut self.region, length);
        None
    }

    /// A descent or restoration step with the multipliers, or `None` if no step is worth its cost.
    fn advance(
        &mut self,
        state: &State,
        merit: &mut Merit,
    ) -> Result<Option<(Purpose, Vector, Vec<f64>)>> {
        let descent =
            Steps::new(state, &self.region, merit).descent(1.0).ok_or("its step is not finite")?;
        self.steps_astray = if descent.feasible { 0 } else { self.steps_astray + 1 };
        if self.steps_astray >= MOST_STEPS_ASTRAY && self.return_to_incumbent(state) {
            return Ok(None);
        }
        merit.reweigh(&self.region.models, &descent.multipliers);
        if let Some(step) = self.restoration.step(state, &self.region, merit, descent.feasible) {
            return Ok(Some((Purpose::Restoration, step, descent.multipliers)));
        }
        let length = descent.step.norm();
        let noticeable = UNNOTICEABLE * state.history.objectives[self.region.centre].abs();
        let pointless = self.region.predicted_gain(merit, &descent.step) <= noticeable;
        // One short step may land on the minimum; a second means that the region is too large.
        if pointless || (length < SHORT && self.took_short_step) {
            (self.radius.failure, self.took_short_step) = (Some(length), false);
            return Ok(None);
        }
        self.took_short_step |= length < SHORT;
        Ok(Some((Purpose::Descent, descent.step, descent.multipliers)))
    }

    /// Gives up an infeasible centre for a feasible incumbent, if there is one. The region is left
    /// too small to step straight back.
    fn return_to_incumbent(&mut self, state: &State) -> bool {
        let (region, history) = (&mut self.region, &state.history);
        let returns = !history.feasible(region.centre)
            && history.feasible(state.centre)
            && region.spans(history, state.centre);
        if returns {
            region.scale(RETURN_RADIUS * region.offset(history, state.centre).norm());
            region.move_to(state.centre);
            self.steps_astray = 0;
        }
        returns
    }

    /// Reshapes the region, and restates the planned `steps` in its new coordinates.
    fn reshape(&mut self, multipliers: &[f64], steps: &mut [(Purpose, Vector)]) {
        let dimension = self.region.dimension();
        self.steps_since_reshaping += steps.len();
        let due = self.steps_since_reshaping > dimension / MOST_RESHAPINGS;
        let knows_curvature = self.region.rows.len() > 2 * dimension;
        if self.reshapes && due && knows_curvature {
            let elapsed = std::mem::take(&mut self.steps_since_reshaping).min(dimension);
            let rate = RESHAPING * elapsed as f64 / dimension as f64;
            steps.iter_mut().for_each(|(_, step)| *step = &self.region.shape.axes * &*step);
            self.region.reshape(multipliers, rate);
            steps.iter_mut().for_each(|(_, step)| *step = &self.region.shape.inverse * &*step);
        }
    }
}

#[cfg(test)]
mod tests {
    use polymads_sdk::ConstraintKind;

    use super::*;
    use crate::testing::Rows;

    const CROSS: [[f64; 2]; 5] = [[0.0, 0.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];

    /// A planner whose region, of radius one at the origin, holds all rows.
    struct Bench {
        rows: Rows,
        planner: StepPlanner,
        merit: Merit,
    }

    impl Bench {
        fn new(points: &[[f64; 2]], outputs: impl Fn([f64; 2]) -> Vec<f64>) -> Self {
            let kinds = vec![ConstraintKind::Relaxable; outputs(points[0]).len() - 1];
            let mut rows = Rows::new(2, &kinds);
            points.iter().for_each(|&point| _ = rows.push(&point, &outputs(point)));
            let mut merit = Merit::new(&rows.state().space.constraints);
            merit.profiles = rows.profiles();
            Self { planner: StepPlanner::new(rows.region(), false), rows, merit }
        }

        fn plan(&mut self, idle_workers: usize) -> Vec<(Purpose, Vector)> {
            let state = State { idle_workers, ..self.rows.state() };
            match self.planner.plan(&state, &mut self.merit, &mut Random::new(1)).unwrap() {
                Plan::Evaluate(steps) => steps,
                Plan::Minimum | Plan::Collapse => Vec::new(),
            }
        }

        fn purposes(&mut self, idle_workers: usize) -> Vec<Purpose> {
            self.plan(idle_workers).into_iter().map(|(purpose, _)| purpose).collect()
        }
    }

    fn bowl([x, y]: [f64; 2]) -> Vec<f64> {
        vec![(x - 0.3).powi(2) + (y + 0.4).powi(2)]
    }

    #[test]
    fn steps_to_the_minimum_and_rates_the_step_by_its_gain() {
        let mut bench = Bench::new(&CROSS, bowl);
        let (purpose, step) = bench.plan(1).remove(0);
        assert_eq!(purpose, Purpose::Descent);
        assert!((&step - Vector::from_vec(vec![0.3, -0.4])).norm() < 1e-2);
        let half_way = bench.rows.push(step.as_slice(), &[0.125]);
        let ratio = bench.planner.judge(&bench.rows.state(), &bench.merit, half_way);
        assert!((ratio - 0.5).abs() < 1e-2, "{ratio}");
    }

    #[test]
    fn a_failure_is_blamed_on_the_points_only_if_they_leave_a_direction_unknown() {
        let flat = [[0.0, 0.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 50.0]];
        for (points, next, radius) in
            [(&flat[..], Purpose::Geometry, 1.0), (&CROSS[..], Purpose::Descent, 0.55)]
        {
            let mut bench = Bench::new(points, bowl);
            bench.planner.radius.failure = Some(1.0);
            assert_eq!((bench.purposes(1)[0], bench.planner.region.shape.radius), (next, radius));
        }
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
