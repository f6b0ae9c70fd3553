//! The five kinds of part that a descent is made of.

use crate::{
    Centres, Context, Fault, Geometry, History, Iteration, Outcome, Poll, Proposal, Result, Sizes,
    State, Vectors,
};

/// Generates the poll set.
///
/// ```
/// use polymads_sdk::{Directions, Geometry, Poll, Result, Vectors};
///
/// struct Axes;
///
/// impl Directions for Axes {
///     fn geometry(&self) -> Geometry {
///         // Rounding may lengthen a step by half a mesh size.
///         Geometry { least_ratio: 1.0, step_bound: 1.5, dense: false }
///     }
///
///     fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()> {
///         for axis in 0..poll.dimension() {
///             directions.push_zeros(1)[axis] = 1.0;
///         }
///         directions.push_negatives();
///         Ok(())
///     }
/// }
/// ```
pub trait Directions: Send + 'static {
    /// What the generator needs of a mesh and promises in return. It is asked once, before the
    /// mesh is made.
    fn geometry(&self) -> Geometry;

    /// Appends directions in units of the frame.
    ///
    /// The engine multiplies each coordinate by its variable's frame size and has the mesh round
    /// the result. The rounded steps must span positively. An error ends the run.
    fn generate(&mut self, poll: &Poll, directions: &mut Vectors) -> Result<()>;

    /// Takes the place of [`generate`](Self::generate), for one that needs the [`Context`].
    fn generate_in(&mut self, poll: &Context<Poll>, directions: &mut Vectors) -> Result<()> {
        self.generate(poll, directions)
    }
}

/// Sets the mesh and frame sizes.
///
/// A mesh keeps each frame size at least [`Setup::least_ratio`](crate::Setup::least_ratio) times
/// its mesh size. One that cannot do so refuses in its constructor. Any later error ends the run.
///
/// ```
/// use polymads_sdk::{Iteration, Mesh, Outcome, Result, Sizes};
///
/// struct Halving {
///     first_frame: Vec<f64>,
///     least_ratio: f64,
/// }
///
/// impl Mesh for Halving {
///     fn start(&mut self, sizes: &mut Sizes) -> Result<()> {
///         let share = 0.5_f64.powf(sizes.index as f64);
///         for (variable, first) in self.first_frame.iter().enumerate() {
///             sizes.set(variable, first * share, first * share * share / self.least_ratio);
///         }
///         Ok(())
///     }
///
///     fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()> {
///         sizes.index += i64::from(last.outcome == Outcome::Failure);
///         self.start(sizes)
///     }
/// }
/// ```
pub trait Mesh: Send + 'static {
    /// Writes the first sizes; see [`Space::initial_frame`](crate::Space::initial_frame).
    fn start(&mut self, sizes: &mut Sizes) -> Result<()>;

    /// Changes the sizes after an iteration. The frame must shrink after a failure.
    fn update(&mut self, last: &Iteration, sizes: &mut Sizes) -> Result<()>;

    /// Takes the place of [`update`](Self::update), for one that needs the [`Context`].
    fn update_in(&mut self, last: &Context<Iteration>, sizes: &mut Sizes) -> Result<()> {
        self.update(last, sizes)
    }

    /// Moves steps onto the mesh; by default, to its nearest points.
    fn project(&mut self, sizes: &Sizes, steps: &mut Vectors) -> Result<()> {
        sizes.round(steps);
        Ok(())
    }
}

/// Proposes trial points before the poll. The [crate's example](crate) is one.
pub trait Search: Send + 'static {
    /// Proposes a batch of points, or yields until the next iteration by proposing none.
    ///
    /// This is a conversation: once the batch is evaluated the search is called again, and finds
    /// the results through [`State::answers`]. A success does not end it, but spares the poll and
    /// the searches that have not begun. When evaluations are shared by progress, or run in
    /// parallel, other steps may take their turn between two calls. The answers may then come in a
    /// later iteration, with [`State::round`] at zero again.
    ///
    /// An error skips the search for this iteration, and is counted in the run's summary.
    fn propose(&mut self, state: &State, proposal: &mut Proposal) -> Result<()> {
        let _ = (state, proposal);
        Err(Fault::fatal("it implements neither `propose` nor `propose_in`"))
    }

    /// Takes the place of [`propose`](Self::propose), for one that needs the [`Context`], such as
    /// `state.pending()`. Implement either.
    fn propose_in(&mut self, state: &Context<State>, proposal: &mut Proposal) -> Result<()> {
        self.propose(state, proposal)
    }
}

/// Judges results and chooses the poll centres.
///
/// A run has a handler even without constraints. It must not prefer a point to another that is
/// better in the objective and in every violated constraint. An error ends the run.
///
/// ```
/// use polymads_sdk::{Centres, Constraints, History, Outcome, Result};
///
/// /// Less violation first, and then a lower objective.
/// struct FeasibilityFirst;
///
/// impl Constraints for FeasibilityFirst {
///     fn assess(
///         &mut self,
///         history: &History,
///         row: usize,
///         decrease: f64,
///         centres: &mut Centres,
///     ) -> Result<Outcome> {
///         let (h, f) = (history.violations, history.objectives);
///         let beats = |best: usize| (h[row], f[row] + decrease) < (h[best], f[best]);
///         if centres.primary.get().is_none_or(beats) {
///             centres.primary = row.into();
///             return Ok(Outcome::Success);
///         }
///         Ok(Outcome::Failure)
///     }
/// }
/// ```
pub trait Constraints: Send + 'static {
    /// Judges a row against the incumbents, and moves `centres` if it replaces one.
    ///
    /// An objective counts as lower only if it is lower by more than `decrease`. Failed
    /// evaluations are never shown, but a row is shown again whenever a step proposes it again.
    fn assess(
        &mut self,
        history: &History,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome>;

    /// Takes the place of [`assess`](Self::assess), for one that needs the [`Context`].
    fn assess_in(
        &mut self,
        history: &Context<History>,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Result<Outcome> {
        self.assess(history, row, decrease, centres)
    }

    /// Ends an iteration whose best result was `outcome`. By default it does nothing.
    fn conclude(
        &mut self,
        history: &History,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Result<()> {
        let _ = (history, outcome, centres);
        Ok(())
    }

    /// Takes the place of [`conclude`](Self::conclude), for one that needs the [`Context`].
    fn conclude_in(
        &mut self,
        history: &Context<History>,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Result<()> {
        self.conclude(history, outcome, centres)
    }
}

/// Decides which trial point goes first, in an opportunistic poll or [`Proposal`].
///
/// ```
/// use polymads_sdk::{Ordering, Result, State, Vectors};
///
/// struct ShortestFirst;
///
/// impl Ordering for ShortestFirst {
///     fn score(&mut self, state: &State, steps: &Vectors, scores: &mut [f64]) -> Result<()> {
///         for (score, step) in scores.iter_mut().zip(steps.iter()) {
///             let in_frames = step.iter().zip(state.sizes.frame()).map(|(x, frame)| x / frame);
///             *score = in_frames.map(|x| x * x).sum();
///         }
///         Ok(())
///     }
/// }
/// ```
pub trait Ordering: Send + 'static {
    /// Scores each step from [`State::incumbent`]. The lowest score goes first, and ties keep
    /// their order. The scores start at zero, and an error leaves the order as it is.
    fn score(&mut self, state: &State, steps: &Vectors, scores: &mut [f64]) -> Result<()>;

    /// Takes the place of [`score`](Self::score), for one that needs the [`Context`].
    fn score_in(
        &mut self,
        state: &Context<State>,
        steps: &Vectors,
        scores: &mut [f64],
    ) -> Result<()> {
        self.score(state, steps, scores)
    }
}
