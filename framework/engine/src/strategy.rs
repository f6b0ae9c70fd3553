//! A strategy, composed of parts that plugins offer.

use polymads_abi::{Kind, ids, kinds};

use crate::part::Part;

/// What becomes of a trial point outside the bounds. The blackbox never sees it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum OutOfBounds {
    /// It moves to the nearest point of the box, since optima often lie on a bound.
    #[default]
    Project,
    /// It counts as infeasible without an evaluation, as in the papers.
    Reject,
}

/// A full strategy. Make it with [`Strategy::new`], then set fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Strategy {
    /// The direction generator.
    pub directions: Part,
    /// The mesh.
    pub mesh: Part,
    /// The searches, in order.
    pub searches: Vec<Part>,
    /// The constraint handler.
    pub constraints: Part,
    /// The ordering.
    pub ordering: Part,
    /// Whether the poll ends at its first success.
    pub opportunistic: bool,
    /// What says which search, or the poll, gets the next evaluation.
    pub sharing: Part,
    /// Whether a run that converges with budget left starts again elsewhere.
    pub restarts: bool,
    /// Whether limits that leave no room get a tolerance during the search, and not only at its end.
    pub relax_limits: bool,
    /// What becomes of a trial point outside the bounds.
    pub out_of_bounds: OutOfBounds,
    /// What proposes the points that belong to no descent, and opens descents.
    pub sampler: Part,
    /// What says which choices neighbour a point.
    pub neighbours: Part,
    /// What picks the point of a front that is worked on next.
    pub selection: Part,
    /// What predicts the outputs, for the parts that ask.
    pub model: Option<Part>,
    /// What scores its predictions.
    pub acquisition: Option<Part>,
}

impl Strategy {
    /// An opportunistic strategy without searches, restarts or a model. `part` gives the one part of
    /// each kind that it needs, by that kind's key in a `[strategy]` table.
    pub fn new<E>(mut part: impl FnMut(&str) -> Result<Part, E>) -> Result<Self, E> {
        Ok(Self {
            directions: part(Kind::Directions.name())?,
            mesh: part(Kind::Mesh.name())?,
            searches: Vec::new(),
            constraints: part(Kind::Constraints.name())?,
            ordering: part(Kind::Ordering.name())?,
            opportunistic: true,
            sharing: part(kinds::SHARING)?,
            restarts: false,
            relax_limits: false,
            out_of_bounds: OutOfBounds::Project,
            sampler: part(kinds::SAMPLER)?,
            neighbours: part(kinds::NEIGHBOURS)?,
            selection: part(kinds::SELECTION)?,
            model: None,
            acquisition: None,
        })
    }

    /// The parts of a descent, and then the sampler and the rules for neighbours and selection.
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        let single = [&self.directions, &self.mesh, &self.constraints, &self.ordering];
        let policies = [&self.sharing, &self.sampler, &self.neighbours, &self.selection];
        single.into_iter().chain(&self.searches).chain(policies)
    }

    /// Whether a part has declared that it uses a surrogate.
    pub fn uses_surrogate(&self) -> bool {
        self.parts().any(|part| part.understands(ids::SURROGATE))
    }

    /// Whether a part has declared that it uses lower levels and earlier studies.
    pub fn uses_approximations(&self) -> bool {
        self.parts().any(|part| part.understands(ids::APPROXIMATIONS))
    }

    /// Whether a part has declared that it uses the model or the acquisition rule.
    pub fn uses_model(&self) -> bool {
        self.parts().any(|part| part.understands(ids::FIT))
    }

    /// The model and the acquisition rule, if it has both and a part uses them.
    pub fn models_in_use(&self) -> Option<[&Part; 2]> {
        self.uses_model().then_some([self.model.as_ref()?, self.acquisition.as_ref()?])
    }
}

/// A search, an ordering, a model or an acquisition rule that was passed over because it could not do its work.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Skipped {
    /// Its kind and name.
    pub strategy: String,
    /// How often.
    pub count: u64,
    /// The latest cause.
    pub reason: String,
}

impl Skipped {
    pub(crate) fn count(tally: &mut Vec<Self>, part: &Part, reason: String) {
        let strategy = format!("{} `{}`", part.kind(), part.name());
        match tally.iter_mut().find(|skipped| skipped.strategy == strategy) {
            Some(skipped) => (skipped.count, skipped.reason) = (skipped.count + 1, reason),
            None => tally.push(Self { strategy, count: 1, reason }),
        }
    }
}
