//! A problem file turned about its start, as Bűrmen and Tuma (2016) turn their circuits.

use polymads_blackbox::{Cancel, Task};
use polymads_engine::{Problem, Variable};
use polymads_problems::Rotation;
use polymads_run::{Outcome, RunError, Session, unobserved};

use crate::Function;

/// The map y ↦ x₀ + Q(y − x₀), on the free variables and in their own scales, and then onto the box.
///
/// A simulator must never see a point outside its bounds, so they cannot become constraints, as those of a
/// built-in problem do.
#[derive(Clone)]
pub(super) struct Rotated {
    rotation: Rotation,
    start: Vec<f64>,
    /// Each free variable of the file, with its index.
    free: Vec<(usize, Variable)>,
}

impl Rotated {
    /// The problem in y, which has no bounds, and the map to the points of `problem`.
    pub fn new(problem: &Problem, seed: u64) -> Result<(Problem, Self), String> {
        let [start] = problem.starts() else {
            return Err("it has several starts, and a rotation turns about one".into());
        };
        let mut variables = problem.variables().to_vec();
        let mut free = Vec::new();
        for (index, variable) in variables.iter_mut().enumerate().filter(|(_, v)| !v.is_fixed()) {
            let name = &variable.name;
            if variable.granularity > 0.0 || variable.choices.is_some() || variable.values.is_some()
            {
                return Err(format!("`{name}` is not continuous, so it cannot be rotated"));
            }
            if variable.periodic || variable.when.is_some() {
                return Err(format!(
                    "`{name}` has a period or a condition, so it cannot be rotated"
                ));
            }
            free.push((index, variable.clone()));
            (variable.lower, variable.upper) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        let turned = Problem::new(variables, problem.outputs().to_vec(), vec![start.clone()]);
        let rotation = Rotation::random(free.len(), seed);
        Ok((
            turned.map_err(|error| error.to_string())?,
            Self { rotation, start: start.clone(), free },
        ))
    }

    pub fn has_bounds(&self) -> bool {
        self.free
            .iter()
            .any(|(_, variable)| variable.lower.is_finite() || variable.upper.is_finite())
    }

    /// As [`Function::drive`], for a session on the problem in y.
    pub fn drive(&self, function: Function, session: Session) -> Result<Outcome, RunError> {
        Ok(match function {
            Function::Builtin(builtin) => {
                session.run(|y, outputs| builtin.evaluate(&self.point(y), outputs), unobserved)
            }
            Function::Command(blackbox) => {
                let cancel = Cancel::new().map_err(RunError::Workers)?;
                let turned = |task: &Task| Task { x: self.point(&task.x), ..*task };
                let evaluate = |block: &[Task]| {
                    blackbox.evaluate(&Vec::from_iter(block.iter().map(turned)), &cancel)
                };
                session.run_elsewhere(evaluate, || cancel.cancel(), unobserved)
            }
        })
    }

    fn point(&self, y: &[f64]) -> Vec<f64> {
        let step = self.free.iter().map(|&(index, ref variable)| {
            let (from, to) = (self.start[index], y[index]);
            if variable.log_scale { to.ln() - from.ln() } else { to - from }
        });
        let mut turned = vec![0.0; self.free.len()];
        self.rotation.add_turned(step, &mut turned);
        let mut x = self.start.clone();
        for (&(index, ref variable), length) in self.free.iter().zip(turned) {
            let moved = if variable.log_scale {
                (x[index] * length.exp()).clamp(f64::MIN_POSITIVE, f64::MAX)
            } else {
                x[index] + length
            };
            x[index] = variable.nearest_value(moved);
        }
        x
    }
}
