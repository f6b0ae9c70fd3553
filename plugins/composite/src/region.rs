//! The trust region: an ellipsoid that is long where the outputs are straight.

use polymads_numerics::nalgebra::SymmetricEigen;

use crate::{Matrix, State, Vector};

/// How far one step moves the shape towards what the data suggest; a half would go all the way.
const RESHAPING: f64 = 0.1;
/// How many points' worth of evidence it takes to move the shape.
const DAMPING: f64 = 1.0;
/// A pull towards the first shape, since a linear variable would stretch the region for ever.
const HOMING: f64 = 0.1;
/// A region that reaches less than this share of a grain cannot move that variable.
const LEAST_GRAINS: f64 = 0.6;

/// A step `y` in its coordinates changes its variables by `axes * y`.
pub(crate) struct Region {
    /// The variables that it moves; the others keep the centre's values.
    pub variables: Vec<usize>,
    pub centre: usize,
    pub axes: Matrix,
    inverse: Matrix,
    /// The radius of the ball of the same volume, in first frames.
    pub radius: f64,
    /// The first half-axes, at a radius of one.
    first: Vector,
}

impl Region {
    /// An upright region that reaches `reach(variable)` along each of `variables`.
    pub(crate) fn new(
        state: &State,
        centre: usize,
        variables: Vec<usize>,
        reach: impl Fn(usize) -> f64,
    ) -> Self {
        let reaches = Vector::from_fn(variables.len(), |place, _| reach(variables[place]));
        let in_frames =
            variables.iter().map(|&variable| (reach(variable) / state.unit[variable]).ln());
        let radius = (in_frames.sum::<f64>() / variables.len() as f64).exp();
        Self {
            radius,
            axes: Matrix::from_diagonal(&reaches),
            inverse: Matrix::from_diagonal(&reaches.map(f64::recip)),
            first: reaches / radius,
            variables,
            centre,
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.variables.len()
    }

    /// How far it reaches along the variable at this place.
    pub(crate) fn reach(&self, place: usize) -> f64 {
        self.axes.row(place).norm()
    }

    /// The region without the granular variables that it is too small to move, if there are any.
    pub(crate) fn without_coarse_variables(&self, state: &State) -> Option<Self> {
        let reach = |variable| {
            self.variables.binary_search(&variable).map_or(0.0, |place| self.reach(place))
        };
        let moves =
            |&variable: &usize| reach(variable) >= LEAST_GRAINS * state.space.granularity[variable];
        let variables: Vec<usize> = self.variables.iter().copied().filter(moves).collect();
        (variables.len() < self.dimension())
            .then(|| Self::new(state, self.centre, variables, reach))
    }

    /// Whether a row has the centre's value in every variable that the region does not move.
    pub(crate) fn contains(&self, state: &State, row: usize) -> bool {
        let pairs = state.history.point(row).iter().zip(state.history.point(self.centre));
        pairs
            .enumerate()
            .all(|(variable, (a, b))| a == b || self.variables.binary_search(&variable).is_ok())
    }

    /// The step that leads to a point.
    pub(crate) fn step_to(&self, state: &State, point: &[f64]) -> Vector {
        let centre = state.history.point(self.centre);
        let changes = self.variables.iter().map(|&variable| point[variable] - centre[variable]);
        &self.inverse * Vector::from_iterator(self.dimension(), changes)
    }

    pub(crate) fn offset(&self, state: &State, row: usize) -> Vector {
        self.step_to(state, state.history.point(row))
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.radius *= factor;
        self.axes *= factor;
        self.inverse /= factor;
    }

    /// Shortens the axes along which the outputs were `seen` to bend more than `expected`, and
    /// lengthens the others, at constant volume.
    pub(crate) fn reshape(&mut self, seen: Matrix, expected: Matrix) {
        let dimension = self.dimension();
        let stretch = Matrix::from_diagonal(&self.first.map(|reach| 1.0 / (reach * self.radius)))
            * &self.axes;
        let damping = Matrix::identity(dimension, dimension) * DAMPING;
        let seen = seen + &damping + stretch.transpose() * stretch * HOMING;
        let ratio = power(expected + damping, -0.5).map(|root| &root * seen * &root);
        let Some(change) = ratio.and_then(|ratio| power(ratio, -RESHAPING)) else { return };
        let change = &change / change.determinant().powf(1.0 / dimension as f64);
        if let Some(inverse) =
            change.clone().try_inverse().filter(|inverse| inverse.norm().is_normal())
        {
            self.axes *= change;
            self.inverse = inverse * &self.inverse;
        }
    }
}

/// A power of a positive definite matrix.
fn power(matrix: Matrix, exponent: f64) -> Option<Matrix> {
    let sweeps = 100 * matrix.nrows();
    let mut eigen = SymmetricEigen::try_new(matrix, f64::EPSILON, sweeps)?;
    eigen.eigenvalues.apply(|value| *value = value.powf(exponent));
    eigen.eigenvalues.iter().all(|value| value.is_normal()).then(|| eigen.recompose())
}
