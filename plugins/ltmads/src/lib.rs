//! LTMADS: random directions from a lower triangular integer matrix.

use polymads_numerics::{Random, whole_share, whole_steps};
use polymads_sdk::{
    Blueprint, Directions, Geometry, Parameter, Poll, Preset, Result, Setup, Vectors,
};

const CITATION: &str = "Audet and Dennis, SIAM J. Optim. 17(1), 2006";

/// LTMADS as Abramson et al. (2009) run it, in their section 4.
const PRESET: &str = r#"
directions = "ltmads"
mesh = "isotropic"
search = ["speculative"]
constraints = "extreme-barrier"
ordering = "last-success"
"#;

polymads_sdk::register!(
    strategy(),
    Preset::new("ltmads", "The first instance of MADS, with 2n random directions", PRESET)
        .citation(CITATION),
);

fn strategy() -> Blueprint {
    let summary = "Random integer directions from a permuted lower triangular matrix";
    Blueprint::directions("ltmads", summary, LtMads::new).citation(CITATION).option(
        Parameter::choice(
            "basis",
            &["2n", "n+1"],
            "The basis with its negatives, or with its negative sum",
        ),
    )
}

struct LtMads {
    minimal: bool,
    random: Random,
    /// Seeds b(ℓ), the one direction that all polls at mesh index ℓ share.
    shared_seed: u64,
    rows: Vec<usize>,
    columns: Vec<usize>,
}

impl LtMads {
    fn new(setup: &Setup) -> Result<Self> {
        let mut random = Random::new(setup.seed);
        let order: Vec<usize> = (0..setup.dimension()).collect();
        let minimal = setup.text("basis")? == "n+1";
        Ok(Self {
            minimal,
            shared_seed: random.bits(),
            random,
            rows: order.clone(),
            columns: order,
        })
    }
}

/// An entry for a variable whose frame is `ratio` mesh steps, the paper's 2^ℓ: ±2^ℓ on the
/// diagonal, and any integer strictly between elsewhere. It is in units of the frame.
fn entry(random: &mut Random, ratio: f64, diagonal: bool) -> f64 {
    let steps = whole_steps(ratio);
    let count = match diagonal {
        true if random.below(2) == 0 => steps,
        true => -steps,
        false => (random.uniform() * (2.0 * steps - 1.0)).floor() - (steps - 1.0),
    };
    count / steps * whole_share(ratio)
}

impl Directions for LtMads {
    fn geometry(&self) -> Geometry {
        let step_bound = if self.minimal { self.columns.len() as f64 } else { 1.0 };
        Geometry { least_ratio: 1.0, step_bound, dense: true }
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        let n = poll.dimension();
        let ratio = |row: usize| poll.sizes.frame()[row] / poll.sizes.mesh()[row];
        let basis = directions.push_zeros(n);
        self.random.shuffle(&mut self.columns);

        let mut shared = Random::with_stream(self.shared_seed, poll.sizes.index.cast_unsigned());
        let longest = shared.below(n);
        for (row, value) in basis[self.columns[0] * n..][..n].iter_mut().enumerate() {
            *value = entry(&mut shared, ratio(row), row == longest);
        }

        // The triangular matrix fills the other columns, in the other rows taken in random order.
        self.rows.clear();
        self.rows.extend((0..n).filter(|&row| row != longest));
        self.random.shuffle(&mut self.rows);
        for (j, column) in self.columns[1..].iter().enumerate() {
            for (i, &row) in self.rows.iter().enumerate().skip(j) {
                basis[column * n + row] = entry(&mut self.random, ratio(row), i == j);
            }
        }

        if self.minimal {
            directions.push_negative_sum();
        } else {
            directions.push_negatives();
        }
        Ok(())
    }
}
