//! Turns the subproblem's solutions into points that the engine will take as they are.

use polymads_sdk::Vectors;

use crate::ball::{Ball, Wall};
use crate::expansion::Expansion;
use crate::formulas::Formulas;
use crate::merit::Merit;
use crate::models::Models;
use crate::region::Region;
use crate::subproblem::{Aim, Solution, Subproblem};
use crate::{State, Vector};

/// A step goes at most this share of the way to a point that failed.
const TOWARDS_FAILURE: f64 = 0.5;
/// A coordinate this near its bound, as a share of the region's reach, goes onto it.
const ON_A_BOUND: f64 = 1e-7;
/// How far inside the hard constraints on variables, in radii, a point is moved until its rounding
/// no longer takes it across one.
const CLEARANCES: [f64; 5] = [1e-9, 1e-6, 1e-3, 0.1, 0.5];
/// A probe may go either way if the shorter is this share of the longer, and is not worth its
/// evaluation below this share of its length.
const EQUAL_ROOM: f64 = 0.7;
const LEAST_PROBE: f64 = 1e-3;
/// A direction is about a variable if it covers this share of the region's reach along it.
const MAINLY: f64 = 0.3;

/// A point to evaluate, with the step that leads to it.
#[derive(Clone)]
pub(crate) struct Trial {
    pub point: Vec<f64>,
    pub step: Vector,
}

pub(crate) struct Steps<'a> {
    pub state: &'a State<'a>,
    pub formulas: &'a Formulas,
    pub region: &'a Region,
    models: &'a Models,
    walls: Vec<Wall>,
    /// How much the objective and each constraint vary within the region.
    pub slopes: Vec<f64>,
}

impl<'a> Steps<'a> {
    pub(crate) fn new(
        state: &'a State<'a>,
        formulas: &'a Formulas,
        region: &'a Region,
        models: &'a Models,
        failures: &[Vector],
    ) -> Self {
        let zero = Vector::zeros(region.dimension());
        let mut expansion = Expansion::new(formulas, zero.len());
        expansion.evaluate(&[models.values(&zero), vec![0.0; formulas.limits.len()]].concat());
        expansion.differentiate(&models.gradients(&zero));
        let nodes =
            [formulas.objective].into_iter().chain(formulas.limits.iter().map(|limit| limit.value));
        let slopes = nodes.map(|node| expansion.slope(node)).collect();

        let mut this = Self { state, formulas, region, models, walls: Vec::new(), slopes };
        for (place, &variable) in region.variables.iter().enumerate() {
            let bounds =
                this.between(place, state.space.lower[variable], state.space.upper[variable]);
            this.walls.extend(bounds.into_iter().filter(|wall| wall.room.is_finite()));
        }
        this.walls.extend(
            failures
                .iter()
                .map(|step| Wall { room: TOWARDS_FAILURE * step.norm(), normal: step.normalize() }),
        );
        this
    }

    /// The walls that keep the variable at this place from `least` to `most`.
    fn between(&self, place: usize, least: f64, most: f64) -> [Wall; 2] {
        let value = self.state.history.point(self.region.centre)[self.region.variables[place]];
        let reach = self.region.reach(place);
        let normal = self.region.axes.row(place).transpose() / reach;
        [
            Wall { normal: -&normal, room: (value - least) / reach },
            Wall { normal, room: (most - value) / reach },
        ]
    }

    pub(crate) fn zero(&self) -> Vector {
        Vector::zeros(self.region.dimension())
    }

    fn ball(&self, radius: f64) -> Ball {
        Ball { radius, walls: self.walls.clone() }
    }

    /// The objective and the constraints after a step, by the models.
    pub(crate) fn predict(&self, step: &Vector) -> Vec<f64> {
        self.formulas.results(&self.models.values(step))
    }

    pub(crate) fn predicted_gain(&self, merit: &Merit, step: &Vector) -> f64 {
        merit.of(self.formulas, &self.predict(&self.zero()))
            - merit.of(self.formulas, &self.predict(step))
    }

    /// The best step within `radius`, with the granular variables on their grids.
    pub(crate) fn solve(&self, aim: Aim, radius: f64, margins: &[f64]) -> Solution {
        let solve = |ball: &Ball, start| {
            Subproblem::new(self.formulas, self.models, ball, aim, margins, start).solve()
        };
        let mut ball = self.ball(radius);
        let mut solution = solve(&ball, self.zero());
        let is_granular =
            |place: &usize| self.state.space.granularity[self.region.variables[*place]] > 0.0;
        let mut loose: Vec<usize> = (0..self.region.dimension()).filter(is_granular).collect();
        // Half are fixed at a time, the coarsest first, and the others make up for their rounding.
        let grains = |place: usize| {
            self.region.reach(place) / self.state.space.granularity[self.region.variables[place]]
        };
        loose.sort_by(|&a, &b| grains(b).total_cmp(&grains(a)));
        while !loose.is_empty() {
            let point = self.round(&solution.step);
            for place in loose.split_off(loose.len() / 2) {
                let value = point[self.region.variables[place]];
                ball.walls.extend(self.between(place, value, value));
            }
            let start = Ball { radius: f64::INFINITY, ..ball.clone() }.nearest(&solution.step);
            ball.radius = ball.radius.max(start.norm());
            solution.step = solve(&ball, start).step;
        }
        solution
    }

    /// The point of a step, as the engine would round it.
    fn round(&self, step: &Vector) -> Vec<f64> {
        let (space, centre) = (&self.state.space, self.state.history.point(self.region.centre));
        let mut point = self.models.point(step);
        let mut on_mesh = Vectors::new(point.len());
        let incumbent = self.state.incumbent();
        on_mesh.push(&point.iter().zip(incumbent).map(|(to, from)| to - from).collect::<Vec<_>>());
        self.state.sizes.round(&mut on_mesh);
        for (place, &variable) in self.region.variables.iter().enumerate() {
            let (lower, upper, grain) =
                (space.lower[variable], space.upper[variable], space.granularity[variable]);
            let (value, near) = (point[variable], ON_A_BOUND * self.region.reach(place));
            point[variable] = if value <= lower + near {
                lower
            } else if value >= upper - near {
                upper
            } else if grain > 0.0 {
                centre[variable] + grain * ((value - centre[variable]) / grain).round()
            } else {
                incumbent[variable] + on_mesh.get(0)[variable]
            }
            .clamp(lower, upper);
        }
        point
    }

    /// The point at a step, or near it, that meets the hard constraints on the variables alone.
    pub(crate) fn trial(&self, step: &Vector) -> Option<Trial> {
        let cleared = CLEARANCES.iter().map(|clearance| {
            let margins: Vec<f64> =
                self.slopes[1..].iter().map(|slope| clearance * slope).collect();
            self.solve(Aim::Approach(step), step.norm() + clearance, &margins).step
        });
        let steps =
            [step.clone()].into_iter().chain(cleared).chain([0.5, 0.25].map(|share| share * step));
        let point =
            steps.map(|step| self.round(&step)).find(|point| self.formulas.admits(point))?;
        Some(Trial { step: self.region.step_to(self.state, &point), point })
    }

    /// A point `length` from `base` that reveals the gradient along `direction`: on the side that
    /// has the room, or else on the one that the models prefer.
    pub(crate) fn probe(
        &self,
        merit: &Merit,
        base: &Vector,
        direction: &Vector,
        length: f64,
    ) -> Option<Trial> {
        // It must move a granular variable by a whole grain to say anything of it.
        let changes = &self.region.axes * direction;
        let in_grains =
            self.region.variables.iter().enumerate().filter_map(|(place, &variable)| {
                let (grain, change) =
                    (self.state.space.granularity[variable], changes[place].abs());
                (grain > 0.0 && change > MAINLY * self.region.reach(place)).then(|| grain / change)
            });
        let length = in_grains.fold(length, f64::max);
        let ball = self.ball(f64::INFINITY);
        let side = |sign: f64| self.trial(&ball.nearest(&(base + sign * length * direction)));
        let reveals = |trial: &Trial| (&trial.step - base).dot(direction).abs();
        let gain = |trial: &Trial| self.predicted_gain(merit, &trial.step);
        let sides: Vec<Trial> = [-1.0, 1.0].into_iter().filter_map(side).collect();
        let least = sides
            .iter()
            .map(|trial| EQUAL_ROOM * reveals(trial))
            .fold(LEAST_PROBE * length, f64::max);
        let roomy = sides.into_iter().filter(|trial| reveals(trial) > least);
        roomy.max_by(|a, b| gain(a).total_cmp(&gain(b)))
    }
}
