//! Generating set search: no mesh, and a sufficient decrease in its place (section 5).

use polymads_sdk::{Blueprint, Iteration, Mesh, Outcome, Parameter, Result, Setup, Sizes};

pub(crate) fn strategy() -> Blueprint {
    let summary = "No mesh: a point must beat the incumbent by a forcing function of the step size";
    Blueprint::mesh("gss", summary, Gss::new)
        .citation(crate::CITATION)
        .option(Parameter::real(
            "coefficient",
            1e-4,
            1e-100..=1e100,
            "c in the forcing function c·tᵖ, in the objective's units; t is 1 at the start",
        ))
        .option(Parameter::real("power", 2.0, 1.01..=10.0, "p in the forcing function c·tᵖ"))
        .option(Parameter::choice(
            "initial",
            &["one", "natural"],
            "The first frame: 1, or a tenth of the range or of the start",
        ))
}

struct Gss {
    initial_frame: Vec<f64>,
    coefficient: f64,
    power: f64,
}

impl Gss {
    fn new(setup: &Setup) -> Result<Self> {
        let (space, natural) = (setup.space, setup.text("initial")? == "natural");
        Ok(Self {
            initial_frame: space
                .initial_frame(|i| if natural { space.natural_step(i) } else { 1.0 }),
            coefficient: setup.real("coefficient")?,
            power: setup.real("power")?,
        })
    }

    fn write(&self, sizes: &mut Sizes) {
        let step = (-sizes.index as f64).exp2();
        sizes.decrease = self.coefficient * step.powf(self.power);
        for (variable, unit) in self.initial_frame.iter().enumerate() {
            sizes.set(variable, step * unit, 0.0);
        }
    }
}

impl Mesh for Gss {
    fn start(&mut self, sizes: &mut Sizes) -> Result<()> {
        self.write(sizes);
        Ok(())
    }

    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()> {
        sizes.index += i64::from(last.outcome == Outcome::Failure);
        sizes.index -= i64::from(last.outcome == Outcome::Success);
        self.write(sizes);
        Ok(())
    }
}
