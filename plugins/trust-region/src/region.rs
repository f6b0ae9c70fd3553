//! The trust region: an ellipsoid around a row, in some of the variables.

use polymads_models::{Ellipsoid, Matrix, Vector};
use polymads_sdk::{History, State, Vectors};

use crate::settings::{LEAST_GRAINS, ON_A_BOUND};

pub(crate) struct Region {
    /// The variables that it moves, each at its *place*. The others keep the centre's values.
    pub variables: Vec<usize>,
    pub centre: usize,
    pub shape: Ellipsoid,
    /// The radius of the ball of the same volume, in first frames.
    pub radius: f64,
    /// The radius at which it is given up, since the outputs show nothing finer.
    pub least_radius: f64,
}

impl Region {
    /// A region that reaches `reach(variable)` along each of `variables`, and at least a grain.
    pub(crate) fn new(
        state: &State,
        variables: Vec<usize>,
        least_radius: f64,
        reach: impl Fn(usize) -> f64,
    ) -> Self {
        let reach = |variable: usize| reach(variable).max(state.space.granularity[variable]);
        Self::upright(state, (state.centre, variables), least_radius, reach)
    }

    fn upright(
        state: &State,
        (centre, variables): (usize, Vec<usize>),
        least_radius: f64,
        reach: impl Fn(usize) -> f64,
    ) -> Self {
        debug_assert!(variables.is_sorted());
        let lengths = Vector::from_fn(variables.len(), |place, _| reach(variables[place]));
        let logs =
            lengths.map_with_location(|place, _, it| (it / state.unit[variables[place]]).ln());
        let (shape, radius) = (Ellipsoid::upright(&lengths), logs.mean().exp());
        Self { variables, centre, shape, radius, least_radius }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.variables.len()
    }

    /// The granularity of the variable at a place.
    pub(crate) fn grain(&self, state: &State, place: usize) -> f64 {
        state.space.granularity[self.variables[place]]
    }

    /// The region without the granular variables that it has become too small to move, if any.
    pub(crate) fn without_coarse_variables(&self, state: &State) -> Option<Self> {
        let reach =
            |variable| self.variables.binary_search(&variable).map_or(0.0, |p| self.shape.reach(p));
        let can_move = |&variable: &usize| {
            let grain = state.space.granularity[variable];
            grain == 0.0 || reach(variable) >= LEAST_GRAINS * grain
        };
        let variables: Vec<usize> = self.variables.iter().copied().filter(can_move).collect();
        (variables.len() < self.dimension())
            .then(|| Self::upright(state, (self.centre, variables), self.least_radius, reach))
    }

    /// Whether a row differs from the centre only in the region's variables.
    pub(crate) fn spans(&self, history: &History, row: usize) -> bool {
        let (point, centre) = (history.point(row), history.point(self.centre));
        let is_own = |variable| self.variables.binary_search(&variable).is_ok();
        self.dimension() == point.len()
            || (0..point.len()).all(|v| point[v] == centre[v] || is_own(v))
    }

    /// The steps to some rows, one a column.
    pub(crate) fn offsets(&self, history: &History, rows: &[usize]) -> Matrix {
        let mut changes = Vec::with_capacity(self.dimension() * rows.len());
        rows.iter().for_each(|&row| changes.extend(self.changes(history, history.point(row))));
        self.shape.inverse() * Matrix::from_vec(self.dimension(), rows.len(), changes)
    }

    pub(crate) fn offset(&self, history: &History, row: usize) -> Vector {
        self.step_to(history, history.point(row))
    }

    pub(crate) fn step_to(&self, history: &History, point: &[f64]) -> Vector {
        self.shape.inverse() * Vector::from_iterator(self.dimension(), self.changes(history, point))
    }

    fn changes(&self, history: &History, point: &[f64]) -> impl Iterator<Item = f64> {
        let centre = history.point(self.centre);
        self.variables.iter().map(move |&variable| point[variable] - centre[variable])
    }

    /// The point of a step, as the engine would round it.
    pub(crate) fn point(&self, state: &State, step: &Vector) -> Vec<f64> {
        let (space, centre) = (&state.space, state.history.point(self.centre));
        let (changes, mut point) = (self.shape.axes() * step, centre.to_vec());
        let mut on_mesh = Vectors::new(point.len());
        let from_incumbent = on_mesh.push_zeros(1);
        for (&v, change) in self.variables.iter().zip(&changes) {
            from_incumbent[v] = centre[v] + change - state.incumbent()[v];
        }
        state.sizes.round(&mut on_mesh);
        for (place, (&v, change)) in self.variables.iter().zip(&changes).enumerate() {
            let (lower, upper, grain) = (space.lower[v], space.upper[v], space.granularity[v]);
            let near = ON_A_BOUND * self.shape.reach(place);
            point[v] = match centre[v] + change {
                value if value <= lower + near => lower,
                value if value >= upper - near => upper,
                _ if grain > 0.0 => centre[v] + grain * (change / grain).round(),
                _ => state.incumbent()[v] + on_mesh.get(0)[v],
            }
            .clamp(lower, upper);
        }
        point
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.shape.scale(factor);
        self.radius *= factor;
    }
}
