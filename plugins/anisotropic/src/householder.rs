//! The poll set of section 3.4: the rounded Householder matrix of a random unit vector.

use polymads_numerics::nalgebra::DMatrix;
use polymads_numerics::{Random, add_scaled, squared_distance, stretch_to_cube, suc_neg};
use polymads_sdk::{Blueprint, Directions, Geometry, Parameter, Poll, Result, Setup, Vectors};

/// Draws before the coordinate axes stand in for a basis that rounding keeps making singular.
const DRAWS: usize = 20;

/// A smaller pivot is rounding error, in a matrix whose columns have about unit length.
const LEAST_PIVOT: f64 = 1e-8;

pub(crate) fn strategy() -> Blueprint {
    let summary = "The Householder matrix of a random unit vector, rounded to the mesh";
    Blueprint::directions("householder", summary, Householder::new)
        .citation(crate::CITATION)
        .option(Parameter::choice(
            "basis",
            &["2n", "n+1", "either"],
            "The basis and its negatives; the half facing the last success and its negative sum; or \
             that wherever there is a last success, and otherwise the first",
        ))
        .option(Parameter::choice(
            "rounding",
            &["sphere", "cube"],
            "Rounds unit vectors, or first stretches them to the edge of the frame",
        ))
}

struct Householder {
    /// Whether the basis is minimal where there is a last success, and where there is none.
    minimal: bool,
    always_minimal: bool,
    cube: bool,
    random: Random,
    normal: Vec<f64>,
    unrounded: Vec<f64>,
}

impl Householder {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            minimal: setup.text("basis")? != "2n",
            always_minimal: setup.text("basis")? == "n+1",
            cube: setup.text("rounding")? == "cube",
            random: Random::new(setup.seed),
            normal: vec![0.0; setup.dimension()],
            unrounded: vec![0.0; setup.dimension()],
        })
    }

    /// Proposition 3.1 promises a basis only on a fine mesh, so on a coarse one this may draw again.
    fn write_basis(&mut self, poll: &Poll, basis: &mut [f64]) {
        for _ in 0..DRAWS {
            self.random.unit_vector(&mut self.normal);
            // No singular value was below ½, so a smaller change cannot have made one 0.
            if self.write_rounded(poll, basis) < 0.5 || is_basis(basis, poll.dimension()) {
                return;
            }
        }
        self.normal.fill(0.0);
        self.write_rounded(poll, basis);
    }

    /// Writes I − 2vvᵀ, rounded by equation (9), and returns the norm of the rounding error.
    fn write_rounded(&mut self, poll: &Poll, basis: &mut [f64]) -> f64 {
        let n = poll.dimension();
        basis.fill(0.0);
        for (j, column) in basis.chunks_exact_mut(n).enumerate() {
            column[j] = 1.0;
            add_scaled(column, -2.0 * self.normal[j], &self.normal);
        }
        let mut squared_error = 0.0;
        if self.cube {
            stretch_to_cube(basis, poll.sizes.frame(), poll.sizes.mesh());
        }
        for column in basis.chunks_exact_mut(n) {
            self.unrounded.copy_from_slice(column);
            poll.round(column);
            squared_error += squared_distance(column, &self.unrounded);
        }
        squared_error.sqrt()
    }
}

fn is_basis(vectors: &[f64], n: usize) -> bool {
    DMatrix::from_column_slice(n, n, vectors).lu().u().diagonal().amin() > LEAST_PIVOT
}

impl Directions for Householder {
    fn geometry(&self) -> Geometry {
        let n = self.normal.len() as f64;
        let least_ratio = n.sqrt(); // Definition 2.2.
        let rounding = 0.5 / least_ratio;
        let step_bound = match (self.minimal, self.cube) {
            (false, false) => 1.0 + rounding,
            (false, true) => 1.0,
            (true, false) => n.sqrt() + n * rounding,
            (true, true) => n,
        };
        Geometry { least_ratio, step_bound, dense: true }
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        let n = poll.dimension();
        let minimal = if poll.last_success.is_empty() { self.always_minimal } else { self.minimal };
        let vectors = directions.push_zeros(n + usize::from(minimal));
        self.write_basis(poll, &mut vectors[..n * n]);
        if minimal {
            suc_neg(vectors, n, &poll.last_success);
        } else {
            directions.push_negatives();
        }
        Ok(())
    }
}
