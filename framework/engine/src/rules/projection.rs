//! Takes a point back across smooth inequalities, by the shortest way in the descent's own coordinates.
//!
//! The papers' presets keep their trial points to the last bit, and so does this arithmetic.

use crate::domain::Domain;
use crate::problem::Problem;
use crate::ranking::{Ranking, Term};

/// It linearizes the rules at most this often.
const MOST_STEPS: i32 = 16;
/// Its first step aims this far inside, in first frames, and each further one ten times as far,
/// until rounding and curvature no longer leave the point outside.
const FIRST_MARGIN: f64 = 1e-13;
const MARGIN_GROWTH: f64 = 10.0;
/// The step of a difference, as a share of the first frame and of the coordinate.
const DIFFERENCE: f64 = 1e-7;
/// A step passes over the linearized rules at most this often.
const MOST_SWEEPS: usize = 200;

pub(crate) struct Projection {
    terms: Vec<Term>,
}

/// A rule near a point: it holds for a step s, in first frames, where `offset + normal·s ≤ 0`.
struct Plane {
    offset: f64,
    /// Of length 1.
    normal: Vec<f64>,
}

impl Projection {
    pub(crate) fn new(problem: &Problem, ranking: &Ranking) -> Self {
        Self {
            terms: ranking
                .terms()
                .iter()
                .filter(|term| problem.is_rule(term.output))
                .copied()
                .collect(),
        }
    }

    /// Moves an admitted point to a nearby one where the rules hold. Returns whether it found one.
    pub(crate) fn apply(
        &self,
        (problem, domain): (&Problem, &Domain),
        unit: &[f64],
        point: &mut [f64],
        x: &mut Vec<f64>,
    ) -> bool {
        for step in 0..MOST_STEPS {
            let excesses = self.excesses(problem, x);
            if excesses.iter().all(|&excess| excess <= 0.0) {
                return true;
            }
            let margin = FIRST_MARGIN * MARGIN_GROWTH.powi(step);
            let planes = self.linearize((problem, domain), unit, point, &excesses, margin);
            let space = domain.space();
            let room = |bounds: &[f64]| -> Vec<f64> {
                bounds
                    .iter()
                    .zip(&*point)
                    .zip(unit)
                    .map(|((b, at), unit)| (b - at) / unit)
                    .collect()
            };
            let shortest = shortest_step(&planes, &room(&space.lower), &room(&space.upper));
            for ((value, step), unit) in point.iter_mut().zip(shortest).zip(unit) {
                *value += step * unit;
            }
            domain.admit(point, x);
        }
        problem.rules().hold(problem, x)
    }

    /// By how much each rule is missed under each case: at most zero where it holds.
    fn excesses(&self, problem: &Problem, x: &[f64]) -> Vec<f64> {
        let mut excesses = Vec::new();
        for case in 0..problem.case_count() {
            let output = problem.derive_unsimulated(x, case);
            let excess = |term: &Term| term.value(output(term.output)) - term.constraint.tolerance;
            excesses
                .extend(self.terms.iter().filter(|it| problem.counts(it.output, case)).map(excess));
        }
        excesses
    }

    /// The rules that have a slope at `point`, by forward differences.
    fn linearize(
        &self,
        (problem, domain): (&Problem, &Domain),
        unit: &[f64],
        point: &[f64],
        excesses: &[f64],
        margin: f64,
    ) -> Vec<Plane> {
        let mut slopes = vec![vec![0.0; point.len()]; excesses.len()];
        let (mut moved, mut x) = (point.to_vec(), Vec::new());
        for (variable, &value) in point.iter().enumerate() {
            let length = DIFFERENCE * (unit[variable] + value.abs());
            let step =
                if value + length > domain.space().upper[variable] { -length } else { length };
            moved[variable] = value + step;
            domain.unscale(&moved, &mut x);
            moved[variable] = value;
            for ((slope, there), here) in
                slopes.iter_mut().zip(self.excesses(problem, &x)).zip(excesses)
            {
                slope[variable] = (there - here) / step * unit[variable];
            }
        }
        let plane = |(mut normal, excess): (Vec<f64>, &f64)| {
            let length = normal.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
            normal.iter_mut().for_each(|slope| *slope /= length);
            length.is_normal().then(|| Plane { offset: excess / length + margin, normal })
        };
        slopes.into_iter().zip(excesses).filter_map(plane).collect()
    }
}

/// The shortest step within a box that is on the right side of every plane, by coordinate ascent on
/// the dual (Hildreth 1957).
fn shortest_step(planes: &[Plane], lower: &[f64], upper: &[f64]) -> Vec<f64> {
    let mut multipliers = vec![0.0; planes.len()];
    let mut free = vec![0.0; lower.len()];
    let clamped =
        |free: &[f64], variable: usize| free[variable].max(lower[variable]).min(upper[variable]);
    for _ in 0..MOST_SWEEPS {
        let mut moved = false;
        for (plane, multiplier) in planes.iter().zip(&mut multipliers) {
            let along = plane.normal.iter().enumerate().map(|(i, n)| n * clamped(&free, i));
            let change = (plane.offset + along.sum::<f64>()).max(-*multiplier);
            *multiplier += change;
            free.iter_mut()
                .zip(&plane.normal)
                .for_each(|(value, normal)| *value -= change * normal);
            moved |= change.abs() > f64::EPSILON * multiplier.abs();
        }
        if !moved {
            break;
        }
    }
    (0..free.len()).map(|variable| clamped(&free, variable)).collect()
}
