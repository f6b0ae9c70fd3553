//! The poll set of Algorithm 4.1.

use polymads_numerics::SequenceIndex;
use polymads_sdk::{Blueprint, Directions, Geometry, Parameter, Poll, Result, Setup, Vectors};

use crate::prototype::Prototype;
use crate::rotations::Rotations;

pub(crate) fn strategy() -> Blueprint {
    let summary =
        "Any positive spanning set, rotated so that each direction is uniform on the sphere";
    Blueprint::directions("unimads", summary, UniMads::new)
        .citation(crate::CITATION)
        .option(Parameter::choice(
            "basis",
            &["2n", "n+1"],
            "An orthogonal basis and its negatives, or a regular simplex",
        ))
        .option(Parameter::choice(
            "sequence",
            &["sobol", "random"],
            "Rotations from the Sobol sequence (up to 145 variables), or from the run's seed",
        ))
        .option(Parameter::rows(
            "prototype",
            "Directions to rotate in place of `basis`, in units of the frame",
        ))
}

struct UniMads {
    n: usize,
    prototype: Prototype,
    rotations: Rotations,
    rotation: Vec<f64>,
    index: SequenceIndex,
}

impl UniMads {
    fn new(setup: &Setup) -> Result<Self> {
        let (n, prototype) = (setup.dimension(), Prototype::new(setup)?);
        let sobol = if setup.text("sequence")? == "sobol" { Rotations::sobol(n) } else { None };
        let rotations = sobol.unwrap_or(Rotations::Random { seed: setup.seed });
        Ok(Self {
            n,
            prototype,
            rotations,
            rotation: vec![0.0; n * n],
            index: SequenceIndex::new(0),
        })
    }
}

impl Directions for UniMads {
    fn geometry(&self) -> Geometry {
        self.prototype.geometry(self.n)
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        let t = self.index.advance(poll.sizes.index, poll.finest_index); // Equation (5.4).
        self.rotations.write(t, &mut self.rotation, self.n);
        self.prototype.rotate(&self.rotation, directions);
        Ok(())
    }
}
