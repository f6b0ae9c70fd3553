//! The poll set: an orthogonal basis or a regular simplex around a Sobol direction.

use polymads_numerics::{
    Random, SequenceIndex, Sobol, haar_matrix, orthogonalize_independent, power_of_four_above,
    regular_simplex, stretch_to_cube,
};
use polymads_sdk::{Blueprint, Directions, Geometry, Parameter, Poll, Result, Setup, Vectors};

pub(crate) fn strategy() -> Blueprint {
    let summary = "Directions at equal angles: an orthogonal basis or a regular simplex";
    Blueprint::directions("ead", summary, EqualAngles::new)
        .citation(crate::CITATION)
        .option(Parameter::choice(
            "basis",
            &["2n", "n+1"],
            "An orthogonal basis and its negatives, or a regular simplex",
        ))
        .option(Parameter::choice(
            "sequence",
            &["sobol", "random"],
            "Directions from the Sobol sequence, the same in every run, or from the run's seed",
        ))
}

enum Sequence {
    Sobol(Sobol),
    Random { seed: u64 },
}

impl Sequence {
    /// Writes orthogonal basis number `t` (section 6).
    fn basis(&self, t: u64, basis: &mut [f64], n: usize) {
        match self {
            Self::Sobol(sobol) => orthogonalize_independent(basis, n, n + 1, |k, column| {
                // Point 1, the centre of the cube, is no direction.
                let number = t + k as u64;
                sobol.point(number + u64::from(number > 0), column);
                column.iter_mut().for_each(|u| *u = 2.0 * *u - 1.0);
            }),
            Self::Random { seed } => haar_matrix(&mut Random::with_stream(*seed, t), basis, n),
        }
    }
}

struct EqualAngles {
    n: usize,
    simplex: bool,
    sequence: Sequence,
    index: SequenceIndex,
}

impl EqualAngles {
    fn new(setup: &Setup) -> Result<Self> {
        let n = setup.dimension();
        let sequence = match setup.text("sequence")? {
            "sobol" => {
                Sequence::Sobol(Sobol::new(n).ok_or("too many variables for the Sobol sequence")?)
            }
            _ => Sequence::Random { seed: setup.seed },
        };
        let simplex = setup.text("basis")? == "n+1";
        Ok(Self { n, simplex, sequence, index: SequenceIndex::new(0) })
    }
}

impl Directions for EqualAngles {
    fn geometry(&self) -> Geometry {
        // Equations (7) and (31). The simplex has 1/√n as its least singular value.
        let n = self.n as f64;
        let growth = if self.simplex { n } else { 1.0 };
        let least_ratio = power_of_four_above((growth * (n * n - n)).sqrt() / 2.0);
        Geometry { least_ratio, step_bound: growth, dense: true }
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        let n = self.n;
        let t = self.index.advance(poll.sizes.index, poll.finest_index);
        let vectors = directions.push_zeros(n + 1);
        self.sequence.basis(t, &mut vectors[..n * n], n);
        if self.simplex {
            regular_simplex(vectors, n);
        }
        directions.truncate(n);
        // EADMADS rounds by equation (23). EADGSS has no mesh, and keeps the unit vectors.
        if poll.ratio.is_finite() {
            stretch_to_cube(directions.values_mut(), poll.sizes.frame(), poll.sizes.mesh());
            directions.iter_mut().for_each(|direction| poll.round(direction));
        }
        if self.simplex {
            directions.push_negative_sum();
        } else {
            directions.push_negatives();
        }
        Ok(())
    }
}
