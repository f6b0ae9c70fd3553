//! The poll set: the Householder matrix of an adjusted Halton direction.

use polymads_numerics::{Halton, SequenceIndex, dot, suc_neg, whole_share, whole_steps};
use polymads_sdk::{Blueprint, Directions, Geometry, Parameter, Poll, Result, Setup, Vectors};

use crate::adjusted::Adjuster;

pub(crate) fn strategy() -> Blueprint {
    let summary = "Orthogonal integer directions from the Halton sequence, the same in every run";
    Blueprint::directions("orthomads", summary, OrthoMads::new)
        .citation(crate::CITATION)
        .option(Parameter::choice(
            "basis",
            &["2n", "n+1"],
            "The basis and its negatives, or the half facing the last success and its negative sum",
        ))
        .option(Parameter::integer(
            "halton_seed",
            0,
            0..=1_000_000_000,
            "The first index into the Halton sequence; 0 takes the paper's, the n-th prime",
        ))
}

struct OrthoMads {
    minimal: bool,
    halton: Halton,
    index: SequenceIndex,
    adjuster: Adjuster,
    direction: Vec<f64>,
    /// What one unit of H is along each variable, as a share of the frame.
    units: Vec<f64>,
}

impl OrthoMads {
    fn new(setup: &Setup) -> Result<Self> {
        let n = setup.dimension();
        let halton = Halton::new(n);
        let seed = match setup.integer("halton_seed")? {
            0 => halton.primes()[n - 1],
            seed => seed,
        };
        Ok(Self {
            minimal: setup.text("basis")? == "n+1",
            halton,
            index: SequenceIndex::new(seed),
            adjuster: Adjuster::new(n),
            direction: vec![0.0; n],
            units: vec![0.0; n],
        })
    }

    /// Writes the columns of H = ‖q‖²I − 2qqᵀ, equation (6), in units of the frame.
    fn write_basis(&mut self, poll: &Poll, basis: &mut [f64]) {
        // This is the paper's 2^|ℓ|. Along a variable with a finer mesh, a unit of H is several
        // mesh steps, so that rounding never changes a direction.
        let limit = whole_steps(poll.ratio);
        let sizes = poll.sizes.frame().iter().zip(poll.sizes.mesh());
        for (unit, (frame, mesh)) in self.units.iter_mut().zip(sizes) {
            *unit = whole_share(frame / (mesh * limit)) / limit;
        }

        let t = self.index.advance(poll.sizes.index, poll.finest_index);
        self.halton.point(t, &mut self.direction);
        self.direction.iter_mut().for_each(|u| *u = 2.0 * *u - 1.0);
        let q = self.adjuster.adjust(&self.direction, limit);
        let square = dot(q, q);

        for (j, column) in basis.chunks_exact_mut(q.len()).take(q.len()).enumerate() {
            let factor = -2.0 * q[j];
            for ((entry, q), unit) in column.iter_mut().zip(q).zip(&self.units) {
                *entry = factor * q * unit;
            }
            column[j] = (square + factor * q[j]) * self.units[j];
        }
    }
}

impl Directions for OrthoMads {
    fn geometry(&self) -> Geometry {
        // The sum of n orthogonal directions is √n times as long as each.
        let step_bound = if self.minimal { (self.units.len() as f64).sqrt() } else { 1.0 };
        Geometry { least_ratio: 1.0, step_bound, dense: true }
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        let n = poll.dimension();
        let vectors = directions.push_zeros(n + usize::from(self.minimal));
        self.write_basis(poll, vectors);
        if self.minimal {
            suc_neg(vectors, n, &poll.last_success);
        } else {
            directions.push_negatives();
        }
        Ok(())
    }
}
