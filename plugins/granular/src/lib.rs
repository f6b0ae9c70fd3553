//! The granular mesh: decimal sizes that stop at each variable's granularity.

mod size;

use polymads_sdk::{Blueprint, Iteration, Mesh, Outcome, Parameter, Result, Setup, Sizes};

use crate::size::Size;

polymads_sdk::register!(strategy());

fn strategy() -> Blueprint {
    let summary = "Frame sizes of 1, 2 or 5 times a power of ten, never below the granularity";
    Blueprint::mesh("granular", summary, Granular::new)
        .citation("Audet, Le Digabel and Tribes, SIAM J. Optim. 29(2), 2019")
        .option(Parameter::real(
            "anisotropy",
            0.1,
            0.0..=0.9,
            "A success enlarges the frame of each variable that moved by more than this share of it",
        ))
}

struct Granular {
    variables: Vec<Size>,
    anisotropy: f64,
    least_ratio: f64,
}

impl Granular {
    fn new(setup: &Setup) -> Result<Self> {
        let space = setup.space;
        let frames = space.initial_frame(|variable| space.natural_step(variable));
        let sizes = frames.into_iter().zip(space.granularity);
        Ok(Self {
            variables: sizes.map(|(frame, &granularity)| Size::new(frame, granularity)).collect(),
            anisotropy: setup.real("anisotropy")?,
            least_ratio: setup.least_ratio,
        })
    }

    fn least_continuous_ratio(&self) -> Option<f64> {
        self.variables.iter().filter(|size| size.is_continuous()).map(Size::ratio).reduce(f64::min)
    }

    fn write(&self, sizes: &mut Sizes) {
        sizes.index = self.variables.iter().map(Size::index).min().unwrap_or(0);
        // The engine rounds to the granularity anyway. Reporting a finer mesh there keeps an integer
        // variable from confining the directions of the continuous ones to a finite set.
        let on_grid = self.least_continuous_ratio().unwrap_or(1.0).max(self.least_ratio);
        for (variable, size) in self.variables.iter().enumerate() {
            let needed = if size.is_on_grid() { on_grid } else { self.least_ratio };
            let extra_digits = (needed / size.ratio()).log10().ceil().max(0.0);
            sizes.set(variable, size.frame(), size.mesh() / 10_f64.powi(extra_digits as i32));
        }
    }

    fn enlarge(&mut self, step: &[f64]) {
        let least_ratio = self.least_continuous_ratio().unwrap_or(f64::INFINITY);
        for (size, step) in self.variables.iter_mut().zip(step) {
            let moved = step.abs() > self.anisotropy * size.frame();
            // One frame may not shrink to nothing while the others stay large.
            let lags =
                size.is_continuous() && size.is_refined() && size.ratio() > least_ratio.powi(2);
            if moved || lags {
                size.enlarge();
            }
        }
    }
}

impl Mesh for Granular {
    fn start(&mut self, sizes: &mut Sizes) -> Result<()> {
        self.write(sizes);
        Ok(())
    }

    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()> {
        match last.outcome {
            Outcome::Failure => self.variables.iter_mut().for_each(Size::shrink),
            Outcome::Improvement => {}
            Outcome::Success => self.enlarge(&last.step),
        }
        self.write(sizes);
        Ok(())
    }
}
