//! A strategy, composed of parts that plugins offer.

use polymads_abi::{About, Description, Instance, Offer, Setting, Setup, Value, ids};

use crate::error::EngineError;
use crate::options::{self, OptionError};
use crate::policy::PolicyPart;

/// One plugin strategy with its checked options.
#[derive(Debug, Clone)]
pub struct Part {
    offer: Offer,
    settings: Vec<Setting>,
}

impl Part {
    /// Checks `options` against the offer's description, and fills in the defaults.
    pub fn new(
        offer: Offer,
        options: impl IntoIterator<Item = (String, Value)>,
    ) -> Result<Self, OptionError> {
        Ok(Self { settings: options::resolve(&About::from(&offer.description), options)?, offer })
    }

    /// The strategy's name.
    pub fn name(&self) -> &str {
        &self.offer.description.name
    }

    /// How the strategy describes itself.
    pub fn description(&self) -> &Description {
        &self.offer.description
    }

    /// Every option with its value, in the order declared.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// Makes an instance, with this part's options in place of those in `setup`.
    pub fn create(&self, setup: Setup) -> Result<Instance, EngineError> {
        let setup = Setup { options: (&self.settings).into(), ..setup };
        self.offer.factory.create(&setup).into_result().map_err(|fault| {
            if fault.is_fatal() { self.failed(fault) } else { self.refused(fault) }
        })
    }

    /// Whether it has declared one of the [`ids`](polymads_abi::ids).
    pub fn understands(&self, id: &str) -> bool {
        self.offer.factory.understands(id.into())
    }

    pub(crate) fn refused(&self, reason: impl ToString) -> EngineError {
        let (kind, name) = (self.description().kind, self.name().into());
        EngineError::Refused { kind, name, reason: reason.to_string() }
    }

    pub(crate) fn failed(&self, reason: impl ToString) -> EngineError {
        let (kind, name) = (self.description().kind, self.name().into());
        EngineError::Plugin { kind, name, reason: reason.to_string() }
    }
}

/// The two standard sharing rules. [`Strategy::set_sharing_rule`] takes any other.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Sharing {
    /// Each search in the order listed and then the poll, until one succeeds.
    #[default]
    InOrder,
    /// Short turns, of which most go to the steps that have recently bought the most progress.
    ByProgress,
}

impl Sharing {
    fn named(name: &str) -> Option<Self> {
        match name {
            "in-order" => Some(Self::InOrder),
            "by-progress" => Some(Self::ByProgress),
            _ => None,
        }
    }
}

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
    /// How evaluations are shared, unless [`set_sharing_rule`](Self::set_sharing_rule) chose a rule
    /// of another name.
    pub sharing: Sharing,
    /// Whether a run that converges with budget left starts again elsewhere.
    pub restarts: bool,
    /// Whether limits that leave no room get a tolerance during the search, and not only at its end.
    pub relax_limits: bool,
    /// What becomes of a trial point outside the bounds.
    pub out_of_bounds: OutOfBounds,
    /// What proposes the points that belong to no descent, and opens descents.
    pub sampler: PolicyPart,
    /// What says which choices neighbour a point.
    pub neighbours: PolicyPart,
    /// What picks the point of a front that is worked on next.
    pub selection: PolicyPart,
    /// What predicts the outputs, for the parts that ask.
    pub model: Option<PolicyPart>,
    /// What scores its predictions.
    pub acquisition: Option<PolicyPart>,
    sharing_rule: Option<PolicyPart>,
}

impl Strategy {
    /// An opportunistic strategy with no searches and no restarts, and the standard policies.
    pub fn new(directions: Part, mesh: Part, constraints: Part, ordering: Part) -> Self {
        Self {
            directions,
            mesh,
            searches: Vec::new(),
            constraints,
            ordering,
            opportunistic: true,
            sharing: Sharing::InOrder,
            restarts: false,
            relax_limits: false,
            out_of_bounds: OutOfBounds::Project,
            sampler: PolicyPart::with_defaults(polymads_plugin_samplers::scatter().into_offer()),
            neighbours: PolicyPart::with_defaults(polymads_plugin_samplers::alike().into_offer()),
            selection: PolicyPart::with_defaults(polymads_plugin_samplers::spacing().into_offer()),
            model: None,
            acquisition: None,
            sharing_rule: None,
        }
    }

    /// Whether a search or the ordering has declared that it uses a surrogate.
    pub fn uses_surrogate(&self) -> bool {
        let mut parts = self.searches.iter().chain([&self.ordering]);
        parts.any(|part| part.understands(ids::SURROGATE))
    }

    /// Whether a part has declared that it uses the model or the acquisition rule.
    pub fn uses_model(&self) -> bool {
        let mut parts = self.searches.iter().chain([&self.ordering]);
        self.sampler.understands(ids::FIT) || parts.any(|it| it.understands(ids::FIT))
    }

    /// The model and the acquisition rule, if it has both and a part uses them.
    pub fn models_in_use(&self) -> Option<[&PolicyPart; 2]> {
        self.uses_model().then_some([self.model.as_ref()?, self.acquisition.as_ref()?])
    }

    /// Chooses the sharing rule from a plugin.
    pub fn set_sharing_rule(&mut self, rule: PolicyPart) {
        self.sharing = Sharing::named(rule.name()).unwrap_or(self.sharing);
        self.sharing_rule = Some(rule);
    }

    /// The sharing rule in force: the one that was set, or the standard one that
    /// [`sharing`](Self::sharing) names.
    pub fn sharing_rule(&self) -> PolicyPart {
        let agrees =
            |rule: &&PolicyPart| Sharing::named(rule.name()).is_none_or(|s| s == self.sharing);
        self.sharing_rule.as_ref().filter(agrees).cloned().unwrap_or_else(|| {
            let standard = match self.sharing {
                Sharing::InOrder => polymads_plugin_sharing::in_order(),
                Sharing::ByProgress => polymads_plugin_sharing::by_progress(),
            };
            PolicyPart::with_defaults(standard.into_offer())
        })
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
    pub(crate) fn count(tally: &mut Vec<Self>, about: &About, reason: String) {
        let strategy = format!("{} `{}`", about.kind, about.name);
        match tally.iter_mut().find(|skipped| skipped.strategy == strategy) {
            Some(skipped) => (skipped.count, skipped.reason) = (skipped.count + 1, reason),
            None => tally.push(Self { strategy, count: 1, reason }),
        }
    }
}
