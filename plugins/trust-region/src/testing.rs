//! A history written by hand, for the unit tests.

use polymads_sdk::{Constraint, ConstraintKind, History, Outcome, Row, Sizes, Space, State};

use crate::profiles::OutputProfiles;
use crate::region::Region;
use crate::settings::LEAST_RADIUS;

/// Results on continuous, unbounded variables whose first frame is one, on a fine mesh.
pub(crate) struct Rows {
    pub incumbent: usize,
    constraints: Vec<Constraint>,
    points: Vec<f64>,
    objectives: Vec<f64>,
    constraint_values: Vec<f64>,
    violations: Vec<f64>,
    sizes: Sizes,
    /// For every variable: −∞, 0, 1 and ∞.
    constants: [Vec<f64>; 4],
}

impl Rows {
    pub(crate) fn new(dimension: usize, kinds: &[ConstraintKind]) -> Self {
        let mut sizes = Sizes::new(dimension);
        (0..dimension).for_each(|variable| sizes.set(variable, 1.0, 1e-12));
        Self {
            incumbent: 0,
            constraints: kinds.iter().map(|&kind| Constraint { kind, tolerance: 0.0 }).collect(),
            points: Vec::new(),
            objectives: Vec::new(),
            constraint_values: Vec::new(),
            violations: Vec::new(),
            sizes,
            constants: [f64::NEG_INFINITY, 0.0, 1.0, f64::INFINITY].map(|c| vec![c; dimension]),
        }
    }

    /// Adds a point with its objective and constraints, and returns its row.
    pub(crate) fn push(&mut self, point: &[f64], outputs: &[f64]) -> usize {
        let excesses = self.constraints.iter().zip(&outputs[1..]).map(|(c, &v)| c.excess(v));
        self.violations.push(excesses.map(|excess| excess * excess).sum());
        self.points.extend(point);
        self.objectives.push(outputs[0]);
        self.constraint_values.extend(&outputs[1..]);
        self.objectives.len() - 1
    }

    pub(crate) fn state(&self) -> State<'_> {
        let [lower, zeros, unit, upper] = self.constants.each_ref().map(|each| each.into());
        let constraints = (&self.constraints).into();
        State {
            space: Space {
                lower,
                upper,
                start: zeros,
                granularity: zeros,
                initial_step: zeros,
                constraints,
            },
            history: History {
                dimension: self.constants[0].len(),
                constraint_count: self.constraints.len(),
                first: 0,
                points: (&self.points).into(),
                objectives: (&self.objectives).into(),
                constraint_values: (&self.constraint_values).into(),
                violations: (&self.violations).into(),
            },
            sizes: &self.sizes,
            unit,
            centre: self.incumbent,
            secondary: Row::NONE,
            last_success: (&[][..]).into(),
            iteration: 0,
            previous: Outcome::Failure,
            outcome: Outcome::Failure,
            round: 0,
            answers: (&[][..]).into(),
            idle_workers: 1,
            notes: (&[][..]).into(),
        }
    }

    /// A region of radius one around the incumbent.
    pub(crate) fn region(&self) -> Region {
        let state = self.state();
        Region::new(&state, (0..state.dimension()).collect(), LEAST_RADIUS, |_| 1.0)
    }

    /// What all rows show, as seen from the first.
    pub(crate) fn profiles(&self) -> OutputProfiles {
        let (mut profiles, history) =
            (OutputProfiles::unknown(&self.constraints), self.state().history);
        (0..history.len()).for_each(|row| profiles.observe(&history, 0, row));
        profiles
    }
}
