//! The planes that the cuts and the bounds make, as seen from the centre.

use polymads_models::{Differences, Ellipsoid, HalfSpace, Matrix, Vector};
use polymads_sdk::{ConstraintKind, State};

use crate::settings::*;

/// The linearizations of all outputs at one row.
pub(crate) struct Cut {
    pub row: usize,
    /// Whether it was taken beyond a hard constraint, to learn of that.
    pub is_beyond_wall: bool,
    /// One output a column.
    pub gradients: Matrix,
    /// How many steps ago it last had a multiplier.
    pub idle: usize,
}

impl Cut {
    /// Whether an output means something here. Beyond a hard constraint, only the hard ones do.
    pub(crate) fn tells_of(&self, state: &State, output: usize) -> bool {
        let is_hard = |index: usize| state.space.constraints[index].kind == ConstraintKind::Hard;
        !self.is_beyond_wall || output.checked_sub(1).is_some_and(is_hard)
    }
}

/// A limit on the step and the model's value together, in the stretched space.
pub(crate) struct Plane {
    pub half_space: HalfSpace,
    /// A bound has none.
    pub source: Option<Source>,
}

/// Where a plane comes from.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub cut: usize,
    pub output: usize,
    /// What turns the plane's multiplier into the output's.
    pub factor: f64,
}

impl Plane {
    fn new(normal: Vector, along_value: f64, offset: f64, source: Option<Source>) -> Self {
        let is_constraint = source.is_some_and(|source| source.output > 0);
        let softness = if is_constraint { CONSTRAINT_SOFTNESS } else { SOFTNESS };
        Self {
            half_space: HalfSpace { normal: normal.push(along_value), offset, softness },
            source,
        }
    }
}

/// The cuts around a centre.
pub(crate) struct Surroundings<'a> {
    state: &'a State<'a>,
    differences: &'a Differences,
    metric: &'a Ellipsoid,
    cuts: &'a [Cut],
    centre: usize,
    /// The way from each cut to the centre, and its squared length in the stretched space.
    ways: Vec<Vector>,
    squares: Vec<f64>,
}

impl<'a> Surroundings<'a> {
    pub(crate) fn new(
        state: &'a State<'a>,
        differences: &'a Differences,
        metric: &'a Ellipsoid,
        cuts: &'a [Cut],
        centre: usize,
    ) -> Self {
        let here = differences.of(state.history.point(centre));
        let ways: Vec<Vector> =
            cuts.iter().map(|cut| &here - differences.of(state.history.point(cut.row))).collect();
        let squares = ways.iter().map(|way| (metric.inverse() * way).norm_squared()).collect();
        Self { state, differences, metric, cuts, centre, ways, squares }
    }

    /// Each cut that tells of an output, with how far its plane is taken to pass below the centre.
    fn depths(&self, output: usize, locality: f64) -> Vec<(usize, f64)> {
        let history = &self.state.history;
        let value = history.output(self.centre, output);
        let error = |place: usize| {
            let Cut { row, gradients, .. } = &self.cuts[place];
            let rise = gradients.column(output).dot(&self.ways[place]);
            (place, value - history.output(*row, output) - rise, self.squares[place])
        };
        let places = (0..self.cuts.len()).filter(|&at| self.cuts[at].tells_of(self.state, output));
        let errors: Vec<_> = places.map(error).collect();
        let apart = errors.iter().filter(|(_, _, square)| *square > NEAR);
        let concavity = apart.map(|(_, error, square)| -error / square).fold(0.0, f64::max);
        let lowering = CONCAVITY * concavity + locality;
        errors.iter().map(|&(at, error, square)| (at, error.abs().max(lowering * square))).collect()
    }

    fn gradient(&self, cut: usize, output: usize) -> Vector {
        self.metric.axes().tr_mul(&self.cuts[cut].gradients.column(output))
    }

    /// The objective's planes, in units of its newest `slope`.
    pub(crate) fn objective_planes(&self, slope: f64, weight: f64, predicted: f64) -> Vec<Plane> {
        let steps = self.differences.steps(self.state, self.state.history.point(self.centre)).abs();
        let plane = |(cut, depth): (usize, f64)| {
            let Cut { row, gradients, .. } = &self.cuts[cut];
            let change = gradients.column(0).abs().dot(&steps);
            let most = (CLEARANCE * change).min(CLEARANCE_SHARE * predicted);
            let clearance = most * (*row as f64).sin().abs();
            let source = Some(Source { cut, output: 0, factor: 1.0 });
            Plane::new(self.gradient(cut, 0) / slope, -1.0, -(depth + clearance) / slope, source)
        };
        self.depths(0, LOCALITY * weight).into_iter().map(plane).collect()
    }

    /// The constraints' planes, with multipliers against an objective of this `slope`.
    pub(crate) fn constraint_planes(&self, slope: f64) -> Vec<Plane> {
        let mut planes = Vec::new();
        for (output, limit) in (1..).zip(self.state.space.constraints) {
            let value = self.state.history.output(self.centre, output);
            for (cut, depth) in self.depths(output, 0.0) {
                let gradient = self.gradient(cut, output);
                let size = gradient.norm();
                let source = |sign: f64| Some(Source { cut, output, factor: sign * slope / size });
                if size == 0.0 {
                    continue;
                } else if limit.kind != ConstraintKind::Equality {
                    let aim = value - depth + OVERSHOOT * limit.excess(value);
                    planes.push(Plane::new(gradient / size, 0.0, aim / size + MARGIN, source(1.0)));
                } else if cut + 1 == self.cuts.len() {
                    // Older planes of an equality would contradict the newest.
                    planes.extend([1.0, -1.0].map(|sign| {
                        Plane::new(
                            &gradient * (sign / size),
                            0.0,
                            sign * value / size,
                            source(sign),
                        )
                    }));
                }
            }
        }
        planes
    }

    pub(crate) fn bound_planes(&self) -> Vec<Plane> {
        let (point, space) = (self.state.history.point(self.centre), &self.state.space);
        let bounds = self.differences.variables.iter().enumerate().flat_map(|(place, &v)| {
            self.metric.between(place, space.lower[v] - point[v], space.upper[v] - point[v])
        });
        bounds.map(|bound| Plane::new(bound.normal, 0.0, bound.offset, None)).collect()
    }
}
