//! The `[directions]` table: samples each strategy's poll directions, with no problem to steer them.

use polymads_abi::{
    Fallible, Instance, Iteration, Outcome, Poll, Setup, Sizes, Slice, Space, Vectors,
};
use polymads_engine::Problem;
use polymads_lab::DirectionSample;

use super::Entrant;
use super::reading::allow;
use crate::document::{Field, Mistake};

#[derive(Clone, Copy)]
pub(super) struct Sampling {
    dimension: usize,
    count: u64,
}

/// The mesh is refined this often first, so that rounding to it hardly bends a direction.
const REFINEMENTS: usize = 20;

impl Sampling {
    pub fn read(field: &Field) -> Result<Self, Mistake> {
        let section = field.section()?;
        allow(&section, &["dimension", "count"])?;
        let dimension =
            section.require("dimension")?.whole(2..=Problem::MAX_VARIABLES as u64)? as usize;
        Ok(Self {
            dimension,
            count: section.read("count", |count| count.whole(1..=u64::MAX))?.unwrap_or(100_000),
        })
    }

    pub fn gave(self, sample: &DirectionSample) -> bool {
        (sample.dimension(), sample.count()) == (self.dimension, self.count)
    }

    /// Polls again and again on one fine mesh, for as long as `go_on` allows.
    pub fn sample(
        self,
        entrant: &Entrant,
        go_on: impl Fn() -> bool,
    ) -> Result<DirectionSample, String> {
        let (strategy, dimension) = (&entrant.strategy, self.dimension);
        let [lower, upper, zeros] =
            [f64::NEG_INFINITY, f64::INFINITY, 0.0].map(|value| vec![value; dimension]);
        let (lower, upper, zeros) = ((&lower).into(), (&upper).into(), (&zeros).into());
        let space = Space {
            lower,
            upper,
            start: zeros,
            granularity: zeros,
            initial_step: zeros,
            constraints: Slice::default(),
        };
        let setup = Setup {
            space,
            seed: entrant.plan.seeds[0],
            workers: 1,
            restart: 0,
            least_ratio: 1.0,
            options: Slice::default(),
        };
        let Instance::Directions(mut generator) =
            strategy.directions.create(setup).map_err(|error| error.to_string())?
        else {
            return Err("its `directions` are no generator".into());
        };
        let least_ratio = checked(generator.geometry())?.least_ratio;
        let Instance::Mesh(mut mesh) = strategy
            .mesh
            .create(Setup { least_ratio, ..setup })
            .map_err(|error| error.to_string())?
        else {
            return Err("its `mesh` is no mesh".into());
        };
        let mut sizes = Sizes::new(dimension);
        checked(mesh.start(&mut sizes))?;
        let failure = Iteration { outcome: Outcome::Failure, step: Slice::default(), polled: true };
        (0..REFINEMENTS).try_for_each(|_| checked(mesh.update(&failure, &mut sizes)))?;

        // OrthoMADS moves on in its sequence only on a mesh that is not the finest so far.
        let poll = Poll {
            sizes: &sizes,
            ratio: sizes.ratio().max(least_ratio),
            last_success: Slice::default(),
            finest_index: sizes.index + 1,
        };
        let (mut sample, mut directions) =
            (DirectionSample::new(&entrant.plan.label, dimension), Vectors::new(dimension));
        while sample.count() < self.count && go_on() {
            let before = sample.count();
            directions.clear();
            checked(generator.generate(&poll, &mut directions))?;
            for direction in directions.iter_mut().take((self.count - before) as usize) {
                poll.round(direction);
                sample.add(direction);
            }
            if sample.count() == before {
                return Err("its generator gave no direction".into());
            }
        }
        Ok(sample)
    }
}

fn checked<T>(answer: Fallible<T>) -> Result<T, String> {
    answer.into_result().map_err(|fault| fault.to_string())
}
