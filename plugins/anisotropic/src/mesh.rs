//! The mesh with an index r for each variable, which falls as the frame shrinks.

use polymads_sdk::{Blueprint, Iteration, Mesh, Outcome, Parameter, Result, Setup, Sizes};

/// An index this high rises with every success (section 3.2.2).
const COARSE: i32 = -2;

pub(crate) fn strategy() -> Blueprint {
    let summary = "A mesh index per variable: a success enlarges the frame only where it moved";
    Blueprint::mesh("anisotropic", summary, Anisotropic::new).citation(crate::CITATION).option(
        Parameter::choice(
            "update",
            &["anisotropic", "isotropic"],
            "Whether a success raises the indices of the variables that moved, or of all",
        ),
    )
}

struct Anisotropic {
    isotropic: bool,
    initial_frame: Vec<f64>,
    /// The √n of Definition 2.2, or more if the direction generator needs it.
    initial_ratio: f64,
    indices: Vec<i32>,
}

impl Anisotropic {
    fn new(setup: &Setup) -> Result<Self> {
        let (space, n) = (setup.space, setup.dimension());
        Ok(Self {
            isotropic: setup.text("update")? == "isotropic",
            initial_frame: space.initial_frame(|variable| space.natural_step(variable)),
            initial_ratio: (n as f64).sqrt().max(setup.least_ratio),
            indices: vec![0; n],
        })
    }

    fn highest_index(&self) -> i32 {
        self.indices.iter().copied().max().unwrap_or(0)
    }

    /// Equations (5) and (6).
    fn write(&self, sizes: &mut Sizes) {
        sizes.index = -i64::from(self.highest_index());
        for (variable, (&index, unit)) in self.indices.iter().zip(&self.initial_frame).enumerate() {
            let frame = f64::from(index).exp2();
            sizes.set(variable, frame * unit, (frame * frame).min(1.0) * unit / self.initial_ratio);
        }
    }

    /// Section 3.2.2, where the direction d counts mesh steps.
    fn enlarge(&mut self, step: &[f64], mesh: &[f64]) {
        let moved = |variable: usize| step.get(variable).map_or(0.0, |s| s.abs() / mesh[variable]);
        let n = self.indices.len();
        let threshold = (0..n).map(moved).fold(0.0, f64::max) / n as f64;
        let highest = self.highest_index();
        for (variable, index) in self.indices.iter_mut().enumerate() {
            // With one variable the paper's strict test would never pass.
            let significant = moved(variable) > threshold || n == 1;
            if self.isotropic || significant || *index >= COARSE {
                *index += 1;
            }
            let lags = *index < COARSE && *index < 2 * highest;
            if lags {
                *index += 1;
            }
        }
    }
}

impl Mesh for Anisotropic {
    fn start(&mut self, sizes: &mut Sizes) -> Result<()> {
        self.write(sizes);
        Ok(())
    }

    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()> {
        match last.outcome {
            Outcome::Failure => self.indices.iter_mut().for_each(|index| *index -= 1),
            Outcome::Improvement => {}
            Outcome::Success => self.enlarge(&last.step, sizes.mesh()),
        }
        self.write(sizes);
        Ok(())
    }
}
