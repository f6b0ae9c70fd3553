//! Generalized pattern search along the coordinate axes.

use polymads_numerics::whole_share;
use polymads_sdk::{Blueprint, Directions, Geometry, Parameter, Poll, Preset, Result, Vectors};

const CITATION: &str = "Torczon, SIAM J. Optim. 7(1), 1997";

polymads_sdk::register!(
    strategy(),
    preset("gps", "Coordinate search", "extreme-barrier").citation(CITATION),
    preset("gps-filter", "Coordinate search with a filter for the constraints", "filter")
        .citation("Audet and Dennis, SIAM J. Optim. 14(4), 2004"),
);

/// GPS as Abramson et al. (2009) run it, in their section 4.
fn preset(name: &str, summary: &str, constraints: &str) -> Preset {
    let strategy = format!(
        r#"
directions = "gps"
mesh = "isotropic"
search = ["speculative"]
constraints = "{constraints}"
ordering = "last-success"
"#
    );
    Preset::new(name, summary, &strategy)
}

fn strategy() -> Blueprint {
    Blueprint::directions("gps", "The coordinate axes, at every iteration", |setup| {
        Ok(Coordinates { minimal: setup.text("basis")? == "n+1" })
    })
    .citation(CITATION)
    .option(Parameter::choice(
        "basis",
        &["2n", "n+1"],
        "The axes with their negatives, or with their negative sum",
    ))
}

struct Coordinates {
    minimal: bool,
}

impl Directions for Coordinates {
    fn geometry(&self) -> Geometry {
        Geometry { least_ratio: 1.0, step_bound: 1.0, dense: false }
    }

    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
        let sizes = poll.sizes.frame().iter().zip(poll.sizes.mesh());
        for (variable, (frame, mesh)) in sizes.enumerate() {
            directions.push_zeros(1)[variable] = whole_share(frame / mesh);
        }
        if self.minimal {
            directions.push_negative_sum();
        } else {
            directions.push_negatives();
        }
        Ok(())
    }
}
