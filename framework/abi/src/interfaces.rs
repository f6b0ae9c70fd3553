//! The first five interfaces. The SDK's traits of the same names document their contracts.
//!
//! Each has appended methods that also take the host. The engine calls those, and for a library that
//! lacks them they fall back on the methods before.

use abi_stable::sabi_trait;
use abi_stable::std_types::{RBox, RSliceMut};

use crate::{
    Centres, Fallible, Geometry, History, HostRef, Iteration, Outcome, Poll, Proposal, Sizes,
    State, Vectors,
};

/// Generates the poll set.
#[sabi_trait]
pub trait Directions: Send {
    /// What the generator promises.
    fn geometry(&self) -> Fallible<Geometry>;

    /// Appends a positive spanning set, in units of the frame.
    #[sabi(last_prefix_field)]
    fn generate(&mut self, poll: &Poll<'_>, directions: &mut Vectors) -> Fallible<()>;

    /// As `generate`, with the host.
    fn generate_in(
        &mut self,
        poll: &Poll<'_>,
        _host: &HostRef<'_>,
        directions: &mut Vectors,
    ) -> Fallible<()> {
        self.generate(poll, directions)
    }
}

/// Sets the mesh and frame sizes.
#[sabi_trait]
pub trait Mesh: Send {
    /// Writes the first sizes.
    fn start(&mut self, sizes: &mut Sizes) -> Fallible<()>;

    /// Writes the sizes that follow an iteration.
    fn update(&mut self, last: &Iteration<'_>, sizes: &mut Sizes) -> Fallible<()>;

    /// Moves steps onto the mesh.
    #[sabi(last_prefix_field)]
    fn project(&mut self, sizes: &Sizes, steps: &mut Vectors) -> Fallible<()>;

    /// As `update`, with the host.
    fn update_in(
        &mut self,
        last: &Iteration<'_>,
        _host: &HostRef<'_>,
        sizes: &mut Sizes,
    ) -> Fallible<()> {
        self.update(last, sizes)
    }
}

/// Proposes trial points before the poll.
#[sabi_trait]
pub trait Search: Send {
    /// Proposes a batch, or yields by proposing nothing.
    #[sabi(last_prefix_field)]
    fn propose(&mut self, state: &State<'_>, proposal: &mut Proposal) -> Fallible<()>;

    /// As `propose`, with the host.
    fn propose_in(
        &mut self,
        state: &State<'_>,
        _host: &HostRef<'_>,
        proposal: &mut Proposal,
    ) -> Fallible<()> {
        self.propose(state, proposal)
    }
}

/// Judges results and chooses the poll centres.
#[sabi_trait]
pub trait Constraints: Send {
    /// Judges one row.
    fn assess(
        &mut self,
        history: &History<'_>,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Fallible<Outcome>;

    /// Ends an iteration.
    #[sabi(last_prefix_field)]
    fn conclude(
        &mut self,
        history: &History<'_>,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Fallible<()>;

    /// As `assess`, with the host.
    fn assess_in(
        &mut self,
        history: &History<'_>,
        _host: &HostRef<'_>,
        row: usize,
        decrease: f64,
        centres: &mut Centres,
    ) -> Fallible<Outcome> {
        self.assess(history, row, decrease, centres)
    }

    /// As `conclude`, with the host.
    fn conclude_in(
        &mut self,
        history: &History<'_>,
        _host: &HostRef<'_>,
        outcome: Outcome,
        centres: &mut Centres,
    ) -> Fallible<()> {
        self.conclude(history, outcome, centres)
    }
}

/// Decides which trial point goes first.
#[sabi_trait]
pub trait Ordering: Send {
    /// Scores each step from the primary centre; the lowest goes first.
    #[sabi(last_prefix_field)]
    fn score(
        &mut self,
        state: &State<'_>,
        steps: &Vectors,
        scores: RSliceMut<'_, f64>,
    ) -> Fallible<()>;

    /// As `score`, with the host.
    fn score_in(
        &mut self,
        state: &State<'_>,
        _host: &HostRef<'_>,
        steps: &Vectors,
        scores: RSliceMut<'_, f64>,
    ) -> Fallible<()> {
        self.score(state, steps, scores)
    }
}

/// An owned direction generator.
pub type DirectionsBox = Directions_TO<'static, RBox<()>>;
/// An owned mesh.
pub type MeshBox = Mesh_TO<'static, RBox<()>>;
/// An owned search.
pub type SearchBox = Search_TO<'static, RBox<()>>;
/// An owned constraint handler.
pub type ConstraintsBox = Constraints_TO<'static, RBox<()>>;
/// An owned ordering.
pub type OrderingBox = Ordering_TO<'static, RBox<()>>;
