//! Linear constraints on a step.

use polymads_numerics::Programme;

use crate::{Matrix, Vector};

/// The softness of a half-space that holds wherever it can.
const FIRM: f64 = 1e-13;

/// The steps y with `normal·y + offset ≤ 0`. The normal is best of a length near one.
#[derive(Debug, Clone)]
pub struct HalfSpace {
    /// Points out of it.
    pub normal: Vector,
    /// Its level at zero.
    pub offset: f64,
    /// How far it gives way to a multiplier of one. Where half-spaces contradict each other, the
    /// softest give way.
    pub softness: f64,
}

impl HalfSpace {
    /// A half-space that gives way only to rounding errors.
    pub fn new(normal: Vector, offset: f64) -> Self {
        Self { normal, offset, softness: FIRM }
    }

    /// `normal·step + offset`, which is positive outside.
    pub fn level(&self, step: &Vector) -> f64 {
        self.normal.dot(step) + self.offset
    }
}

/// The quadratic programme with this gradient and diagonal Hessian, within the `half_spaces`.
pub fn programme(gradient: Vector, curvature: Vector, half_spaces: &[HalfSpace]) -> Programme {
    let (dimension, count) = (gradient.len(), half_spaces.len());
    Programme {
        gradient,
        curvature,
        normals: Matrix::from_fn(dimension, count, |axis, index| half_spaces[index].normal[axis]),
        offsets: Vector::from_fn(count, |index, _| half_spaces[index].offset),
        softness: half_spaces.iter().map(|half_space| half_space.softness).collect(),
    }
}

/// The point of the `half_spaces` that is nearest to `target`, and their multipliers.
pub fn project(target: &Vector, half_spaces: &[HalfSpace]) -> (Vector, Vector) {
    let mut multipliers = Vector::zeros(half_spaces.len());
    let ones = Vector::repeat(target.len(), 1.0);
    (programme(-target, ones, half_spaces).solve(0.0, &mut multipliers), multipliers)
}

#[cfg(test)]
mod tests {
    use crate::vector;

    use super::*;

    #[test]
    fn of_two_that_contradict_each_other_the_softer_gives_way() {
        let firm = HalfSpace::new(vector([1.0, 0.0]), -1.0);
        let soft = HalfSpace { softness: 1e-6, ..HalfSpace::new(vector([-1.0, 0.0]), 2.0) };
        let (nearest, _) = project(&vector([5.0, 3.0]), &[firm, soft]);
        assert!((nearest - vector([1.0, 3.0])).norm() < 1e-5);
    }
}
