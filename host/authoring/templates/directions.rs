//! Polls along orthogonal bases that are drawn at random, and along their negatives.

use polymads_numerics::{Random, haar_matrix};
use polymads_sdk::{Blueprint, Directions, Geometry, Parameter, Poll, Result, Setup, Vectors};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    Blueprint::directions(NAME, "Random orthogonal bases and their negatives", Rotations::new)
        .option(Parameter::integer("bases", 1, 1..=10, "How many bases a poll has"))
);

struct Rotations {
    dimension: usize,
    bases: usize,
    random: Random,
}

impl Rotations {
    fn new(setup: &Setup) -> Result<Self> {
        // A run is resumed by replaying it, so all randomness must come from this seed.
        let random = Random::new(setup.seed);
        Ok(Self { dimension: setup.dimension(), bases: setup.integer("bases")?, random })
    }
}

impl Directions for Rotations {
    fn geometry(&self) -> Geometry {
        // Rounding moves each entry by at most 1/(2·ratio), and so the whole orthogonal matrix by
        // less than 1: it stays a basis.
        let least_ratio = 1.0 + self.dimension as f64 / 2.0;
        Geometry { least_ratio, step_bound: 1.0 + 0.5 / least_ratio, dense: true }
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        let n = poll.dimension();
        for _ in 0..self.bases {
            haar_matrix(&mut self.random, directions.push_zeros(n), n);
        }
        directions.push_negatives();
        Ok(())
    }
}

#[test]
fn the_directions_span_positively() {
    let sizes = &polymads_sdk::Sizes::new(3);
    let poll = Poll { sizes, ratio: 4.0, last_success: Default::default(), finest_index: 0 };
    let mut directions = Vectors::new(3);
    let mut generator = Rotations { dimension: 3, bases: 2, random: Random::new(0) };
    generator.generate(&poll, &mut directions).unwrap();
    assert_eq!(directions.len(), 12);
    assert!(polymads_numerics::spans_positively(directions.values(), 3));
}
