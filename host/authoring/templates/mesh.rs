//! A mesh whose frame changes by a chosen factor, and grows only when the poll succeeds.

use polymads_sdk::{Blueprint, Iteration, Mesh, Outcome, Parameter, Result, Setup, Sizes};

const NAME: &str = "my-strategy";

polymads_sdk::register!(
    Blueprint::mesh(NAME, "Shrinks on a failure, and grows when the poll succeeds", Geometric::new)
        .option(Parameter::integer("factor", 3, 2..=10, "By how much the frame changes"))
);

struct Geometric {
    first_frame: Vec<f64>,
    least_ratio: f64,
    factor: u32,
}

impl Geometric {
    fn new(setup: &Setup) -> Result<Self> {
        let first_frame = setup.space.initial_frame(|variable| setup.space.natural_step(variable));
        Ok(Self { first_frame, least_ratio: setup.least_ratio, factor: setup.integer("factor")? })
    }
}

impl Mesh for Geometric {
    fn start(&mut self, sizes: &mut Sizes) -> Result<()> {
        let frame = f64::from(self.factor).powf(-sizes.index as f64);
        // The mesh shrinks faster than the frame, which lets the directions grow dense. The
        // generator's least ratio keeps them a positive spanning set after rounding.
        let mesh = (frame * frame).min(1.0) / self.least_ratio;
        for (variable, unit) in self.first_frame.iter().enumerate() {
            sizes.set(variable, frame * unit, mesh * unit);
        }
        Ok(())
    }

    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()> {
        sizes.index += i64::from(last.outcome == Outcome::Failure);
        sizes.index -= i64::from(last.outcome == Outcome::Success && last.polled);
        self.start(sizes)
    }
}

#[test]
fn a_failure_refines_the_mesh_faster_than_the_frame() {
    let mut mesh = Geometric { first_frame: vec![8.0], least_ratio: 1.0, factor: 2 };
    let failure = Iteration { outcome: Outcome::Failure, step: Default::default(), polled: false };
    let mut sizes = Sizes::new(1);
    mesh.update(&failure, &mut sizes).unwrap();
    assert_eq!((sizes.frame()[0], sizes.mesh()[0]), (4.0, 2.0));
}
