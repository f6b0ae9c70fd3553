//! The poll set: the centre of a region, completed to an orthogonal basis at random.

use polymads_numerics::{
    Random, SequenceIndex, orthogonalize, power_of_four_above, stretch_to_cube,
};
use polymads_sdk::{Blueprint, Directions, Geometry, Parameter, Poll, Result, Setup, Vectors};

use crate::order::Order;
use crate::partition;

pub(crate) fn strategy() -> Blueprint {
    let summary = "2n nearly orthogonal directions from an equal-area partition of the sphere";
    Blueprint::directions("qrmads", summary, QrMads::new).citation(crate::CITATION).option(
        Parameter::choice(
            "rounding",
            &["cube", "sphere"],
            "Stretches directions to the edge of the frame before rounding, or rounds unit vectors",
        ),
    )
}

struct QrMads {
    cube: bool,
    least_ratio: f64,
    regions: u64,
    order: Order,
    index: SequenceIndex,
    random: Random,
}

impl QrMads {
    fn new(setup: &Setup) -> Result<Self> {
        let n = setup.dimension();
        let regions = 10_u64.pow(n.clamp(6, 15) as u32); // Section 6.
        let mut random = Random::new(setup.seed);
        Ok(Self {
            cube: setup.text("rounding")? == "cube",
            least_ratio: power_of_four_above(((n * n - n) as f64).sqrt() / 2.0),
            regions,
            order: Order::new(regions, &mut random),
            index: SequenceIndex::new(0),
            random,
        })
    }
}

impl Directions for QrMads {
    fn geometry(&self) -> Geometry {
        let step_bound = if self.cube { 1.0 } else { 1.0 + 0.5 / self.least_ratio };
        Geometry { least_ratio: self.least_ratio, step_bound, dense: true }
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        let n = poll.dimension();
        let t = self.index.advance(poll.sizes.index, poll.finest_index);
        let basis = directions.push_zeros(n);
        let (first, others) = basis.split_at_mut(n);
        partition::centre(self.order.at(t), self.regions, first);
        // The paper augments the centre with the Q of a uniform matrix. The leading columns of
        // that Q span what the matrix's own do, so one factorization gives the same basis as two.
        others.fill_with(|| 2.0 * self.random.uniform() - 1.0);
        orthogonalize(basis, n);
        if self.cube {
            stretch_to_cube(basis, poll.sizes.frame(), poll.sizes.mesh());
        }
        directions.push_negatives();
        Ok(())
    }
}
