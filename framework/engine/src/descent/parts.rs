//! A descent's strategy instances. What they return is checked here, before the engine uses it.

use polymads_abi::{
    Centres, ConstraintsBox, DirectionsBox, Fault, History, Instance, Iteration, MeshBox,
    OrderingBox, Outcome, Poll, Proposal, SearchBox, Setup, Sizes, Slice, Space, State, Vectors,
};

use super::state::IterationState;
use crate::error::EngineError;
use crate::kernels;
use crate::part::Part;
use crate::run::Context;
use crate::seeds::derive_seed;
use crate::services::{MeshLevel, Services};
use crate::strategy::Strategy;

/// The mesh's place among the parts, from which its seed follows.
const MESH_PLACE: usize = 1;

/// The instances, in the same places as the parts of the [`Strategy`] that each call is given.
pub(super) struct Parts {
    directions: DirectionsBox,
    mesh: MeshBox,
    constraints: ConstraintsBox,
    ordering: OrderingBox,
    searches: Vec<SearchBox>,
    least_ratio: f64,
    /// The first frame that was asked for.
    initial_step: Vec<f64>,
}

/// Makes an instance of `$part`, which must be of the kind that its place calls for.
macro_rules! create {
    ($kind:ident, $part:expr, $setup:expr) => {
        match $part.create($setup)? {
            Instance::$kind(instance) => instance,
            _ => return Err($part.misplaced()),
        }
    };
}

impl Parts {
    pub(super) fn new(
        context: Context,
        restart: u64,
        first_frame: &[f64],
    ) -> Result<Self, EngineError> {
        let (strategy, space) = (&context.strategy, context.domain.space());
        let mut initial_step = space.initial_step.to_vec();
        for (step, &size) in
            initial_step.iter_mut().zip(first_frame).filter(|(_, size)| **size > 0.0)
        {
            *step = size;
        }
        let setup = |place, least_ratio| setup(context, &initial_step, restart, place, least_ratio);
        let directions = create!(Directions, strategy.directions, setup(0, 1.0));
        let geometry = directions.geometry().into_result();
        let least_ratio = geometry.map_err(|fault| strategy.directions.failed(fault))?.least_ratio;
        if !(1.0..f64::INFINITY).contains(&least_ratio) {
            return Err(strategy.directions.failed(format!("its least ratio is {least_ratio}")));
        }
        let mut searches = Vec::new();
        for (place, part) in strategy.searches.iter().enumerate() {
            if u16::try_from(place).is_err() {
                return Err(part.refused("the strategy has too many searches"));
            }
            searches.push(create!(Search, part, setup(4 + place, least_ratio)));
        }
        Ok(Self {
            directions,
            mesh: create!(Mesh, strategy.mesh, setup(MESH_PLACE, least_ratio)),
            constraints: create!(Constraints, strategy.constraints, setup(2, least_ratio)),
            ordering: create!(Ordering, strategy.ordering, setup(3, least_ratio)),
            searches,
            least_ratio,
            initial_step,
        })
    }

    pub(super) fn least_ratio(&self) -> f64 {
        self.least_ratio
    }

    /// The first sizes, refused unless they suit the direction generator.
    pub(super) fn start(
        &mut self,
        strategy: &Strategy,
        dimension: usize,
    ) -> Result<Sizes, EngineError> {
        let mut sizes = Sizes::new(dimension);
        let started = self.mesh.start(&mut sizes).into_result();
        started
            .and_then(|()| check_sizes(&sizes, dimension))
            .map_err(|fault| strategy.mesh.failed(fault))?;
        // The margin is for the rounding in the division.
        if sizes.ratio() < self.least_ratio * (1.0 - 1e-9) {
            return Err(strategy.mesh.refused(format!(
                "its frame is {} times its mesh size, and directions `{}` need {} to span positively",
                sizes.ratio(),
                strategy.directions.name(),
                self.least_ratio,
            )));
        }
        Ok(sizes)
    }

    pub(super) fn update(
        &mut self,
        context: Context,
        last: &Iteration,
        sizes: &mut Sizes,
    ) -> Result<(), EngineError> {
        let dimension = sizes.frame().len();
        let updated =
            self.mesh.update_in(last, &Services::new(context).lend(), sizes).into_result();
        updated
            .and_then(|()| check_sizes(sizes, dimension))
            .map_err(|fault| context.strategy.mesh.failed(fault))
    }

    /// Tells the mesh of as many failures, or successes along every variable, as take it to `level`.
    pub(super) fn move_to_level(
        &mut self,
        context: Context,
        level: i64,
        state: &mut IterationState,
    ) -> Result<(), EngineError> {
        // A success need not undo a failure, as where a frame has stopped at the granularity.
        if level < state.level && state.level > 0 {
            let setup =
                setup(context, &self.initial_step, state.number, MESH_PLACE, self.least_ratio);
            self.mesh = create!(Mesh, context.strategy.mesh, setup);
            (state.sizes, state.level) =
                (self.start(&context.strategy, self.initial_step.len())?, 0);
        }
        while state.level != level {
            let (outcome, step) = match state.level < level {
                true => (Outcome::Failure, Vec::new()),
                false => (Outcome::Success, state.sizes.frame().to_vec()),
            };
            self.update(
                context,
                &Iteration { outcome, step: (&step).into(), polled: true },
                &mut state.sizes,
            )?;
            state.level += (level - state.level).signum();
        }
        Ok(())
    }

    pub(super) fn project(
        &mut self,
        strategy: &Strategy,
        sizes: &Sizes,
        steps: &mut Vectors,
    ) -> Result<(), EngineError> {
        let count = steps.len();
        let checked = self.mesh.project(sizes, steps).into_result().and_then(|()| {
            if steps.len() != count {
                return Err("it changed the number of steps".into());
            }
            check_vectors(steps, sizes.frame().len())
        });
        checked.map_err(|fault| strategy.mesh.failed(fault))
    }

    pub(super) fn generate(
        &mut self,
        context: Context,
        poll: &Poll,
        directions: &mut Vectors,
    ) -> Result<(), EngineError> {
        let poll = Poll { ratio: poll.ratio.max(self.least_ratio), ..*poll };
        let generated =
            self.directions.generate_in(&poll, &Services::new(context).lend(), directions);
        let checked = generated.into_result().and_then(|()| {
            if directions.is_empty() {
                return Err("it gave no directions".into());
            }
            check_vectors(directions, poll.dimension())
        });
        checked.map_err(|fault| context.strategy.directions.failed(fault))
    }

    pub(super) fn assess(
        &mut self,
        context: Context,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome, EngineError> {
        let host = Services::new(context);
        let assessed =
            self.constraints.assess_in(history, &host.lend(), row, decrease, centres).into_result();
        let checked =
            assessed.and_then(|outcome| check_centres(centres, history).map(|()| outcome));
        checked.map_err(|fault| context.strategy.constraints.failed(fault))
    }

    /// Returns the level of the mesh that the handler has asked for, if it has.
    pub(super) fn conclude(
        &mut self,
        context: Context,
        history: &History,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Result<Option<MeshLevel>, EngineError> {
        let host = Services::new(context);
        let concluded = self.constraints.conclude_in(history, &host.lend(), outcome, centres);
        let checked = concluded.into_result().and_then(|()| check_centres(centres, history));
        checked.map_err(|fault| context.strategy.constraints.failed(fault))?;
        Ok(host.into_requests().level)
    }

    pub(super) fn propose(
        &mut self,
        place: usize,
        state: &State,
        host: &Services,
        proposal: &mut Proposal,
    ) -> Result<(), Fault> {
        self.searches[place].propose_in(state, &host.lend(), proposal).into_result()?;
        check_vectors(&proposal.points, state.dimension())
    }

    pub(super) fn score(
        &mut self,
        context: Context,
        state: &State,
        steps: &Vectors,
        scores: &mut [f64],
    ) -> Result<(), Fault> {
        let host = Services::new(context);
        self.ordering.score_in(state, &host.lend(), steps, (&mut *scores).into()).into_result()?;
        if scores.iter().any(|score| score.is_nan()) {
            Err("a score is NaN".into())
        } else {
            Ok(())
        }
    }
}

fn setup<'a>(
    context: Context<'a>,
    initial_step: &'a [f64],
    restart: u64,
    place: usize,
    least_ratio: f64,
) -> Setup<'a> {
    Setup {
        space: Space { initial_step: initial_step.into(), ..context.domain.space() },
        seed: derive_seed(context.settings.seed, restart, place as u64),
        workers: context.settings.workers,
        restart,
        least_ratio,
        options: Slice::default(),
    }
}

/// Ends the run on a fatal fault of an optional part, and otherwise counts it as skipped.
pub(super) fn pass_over(part: &Part, fault: &Fault, context: Context) -> Result<(), EngineError> {
    if fault.is_fatal() {
        return Err(part.failed(fault));
    }
    crate::Skipped::count(&mut context.skipped.borrow_mut(), part, fault.to_string());
    Ok(())
}

fn check_vectors(vectors: &Vectors, dimension: usize) -> Result<(), Fault> {
    if vectors.dimension() != dimension {
        let given = vectors.dimension();
        return Err(Fault::fatal(format!("it gave {given} coordinates for {dimension} variables")));
    }
    let finite = kernels::all_finite(vectors.values());
    if finite { Ok(()) } else { Err("it gave a coordinate that is not finite".into()) }
}

fn check_sizes(sizes: &Sizes, dimension: usize) -> Result<(), Fault> {
    let is_size = |size: &f64| (0.0..f64::INFINITY).contains(size);
    let valid = sizes.frame().len() == dimension
        && sizes.frame().iter().all(|frame| is_size(frame) && *frame > 0.0)
        && sizes.mesh().iter().chain([&sizes.decrease]).all(is_size);
    if valid { Ok(()) } else { Err("its sizes are not all positive and finite".into()) }
}

fn check_centres(centres: &Centres, history: &History) -> Result<(), Fault> {
    let usable = |row: usize| row < history.len() && !history.failed(row);
    if centres.primary.get().is_some_and(usable) && centres.secondary.get().is_none_or(usable) {
        return Ok(());
    }
    Err("its poll centres are not rows of successful evaluations".into())
}
