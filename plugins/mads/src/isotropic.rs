//! The mesh with one index for all variables.

use multiversion::multiversion;
use polymads_sdk::{Blueprint, Iteration, Mesh, Outcome, Parameter, Result, Setup, Sizes, Vectors};

pub(crate) fn strategy() -> Blueprint {
    let summary =
        "One mesh index for all variables: the frame halves on failure, doubles on success";
    Blueprint::mesh("isotropic", summary, Isotropic::new).citation(crate::CITATION).option(
        Parameter::choice(
            "initial",
            &["range", "one", "natural"],
            "The first frame: a hundredth of a bounded variable's range and 1 for the others; \
             1 for all; or a tenth of the range or of the start",
        ),
    )
}

/// A long run of successful searches says nothing about the poll, which would otherwise need as
/// many failures to come back to a useful size.
const COARSEST_BY_SEARCH: i64 = -50;

struct Isotropic {
    initial_frame: Vec<f64>,
    least_ratio: f64,
}

impl Isotropic {
    fn new(setup: &Setup) -> Result<Self> {
        let (space, rule) = (setup.space, setup.text("initial")?);
        let initial_frame = space.initial_frame(|variable| {
            let hundredth = space.upper[variable] / 100.0 - space.lower[variable] / 100.0;
            match rule {
                // Abramson et al. (2009), section 4: bounded variables are scaled to [0, 100].
                "range" if hundredth.is_finite() => hundredth,
                "natural" => space.natural_step(variable),
                _ => 1.0,
            }
        });
        Ok(Self { initial_frame, least_ratio: setup.least_ratio })
    }

    /// Abramson et al. (2009), equation (1). Dividing by the generator's least ratio gives
    /// equation (7) of Van Dyke and Asaki (2013) and (5.2) of Bűrmen and Tuma (2016).
    fn write(&self, sizes: &mut Sizes) {
        let frame = (-sizes.index as f64).exp2();
        let mesh = (frame * frame).min(1.0) / self.least_ratio;
        for (variable, unit) in self.initial_frame.iter().enumerate() {
            sizes.set(variable, frame * unit, mesh * unit);
        }
    }
}

impl Mesh for Isotropic {
    fn start(&mut self, sizes: &mut Sizes) -> Result<()> {
        self.write(sizes);
        Ok(())
    }

    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()> {
        sizes.index += match last.outcome {
            Outcome::Failure => 1,
            Outcome::Improvement => 0,
            Outcome::Success if !last.polled && sizes.index <= COARSEST_BY_SEARCH => 0,
            Outcome::Success => -1,
        };
        self.write(sizes);
        Ok(())
    }

    fn project(&mut self, sizes: &Sizes, steps: &mut Vectors) -> Result<()> {
        round(sizes, steps);
        Ok(())
    }
}

/// The usual rounding, with wider registers where there are any.
#[multiversion(targets("x86_64+avx2"))]
fn round(sizes: &Sizes, steps: &mut Vectors) {
    sizes.round(steps);
}
