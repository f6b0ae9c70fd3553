//! What a plugin offers, of any kind, with its checked options.

use polymads_abi::{
    About, Fallible, Instance, Offer, Parameter, PolicyBox, PolicyOffer, Setting, Setup, Value,
};

use crate::error::EngineError;
use crate::options::{self, OptionError};

/// One part of a strategy. An offer converts to one with its default options.
#[derive(Debug, Clone)]
pub struct Part {
    about: About,
    factory: Factory,
    settings: Vec<Setting>,
}

/// The interface has one form of offer for the first five kinds, and one for the policies.
#[derive(Debug, Clone)]
enum Factory {
    Strategy(Offer),
    Policy(PolicyOffer),
}

impl From<Offer> for Part {
    fn from(offer: Offer) -> Self {
        Self::with_defaults(About::from(&offer.description), Factory::Strategy(offer))
    }
}

impl From<PolicyOffer> for Part {
    fn from(offer: PolicyOffer) -> Self {
        Self::with_defaults(offer.about.clone(), Factory::Policy(offer))
    }
}

impl Part {
    /// Checks `options` against the offer's description. The others take their defaults.
    pub fn new(
        offer: impl Into<Self>,
        options: impl IntoIterator<Item = (String, Value)>,
    ) -> Result<Self, OptionError> {
        let part = offer.into();
        Ok(Self { settings: options::resolve(&part.about, options)?, ..part })
    }

    fn with_defaults(about: About, factory: Factory) -> Self {
        let settings = about.parameters.iter().map(Parameter::default_setting).collect();
        Self { about, factory, settings }
    }

    /// The name that users select it by.
    pub fn name(&self) -> &str {
        &self.about.name
    }

    /// Its kind's key in a `[strategy]` table.
    pub fn kind(&self) -> &str {
        &self.about.kind
    }

    /// How it describes itself.
    pub fn about(&self) -> &About {
        &self.about
    }

    /// Every option with its value, in the order declared.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// Whether it has declared one of the [`ids`](polymads_abi::ids).
    pub fn understands(&self, id: &str) -> bool {
        match &self.factory {
            Factory::Strategy(offer) => offer.factory.understands(id.into()),
            Factory::Policy(offer) => offer.factory.understands(id.into()),
        }
    }

    /// Makes an instance of one of the first five kinds, with its options in place of those in `setup`.
    pub fn create(&self, setup: Setup) -> Result<Instance, EngineError> {
        let Factory::Strategy(offer) = &self.factory else { return Err(self.misplaced()) };
        self.instantiate(setup, |setup| offer.factory.create(setup))
    }

    /// The same of a policy, for the place of a `kind`.
    pub fn create_policy(&self, kind: &str, setup: Setup) -> Result<PolicyBox, EngineError> {
        match &self.factory {
            Factory::Policy(offer) if self.kind() == kind => {
                self.instantiate(setup, |setup| offer.factory.create(setup))
            }
            _ => Err(self.misplaced()),
        }
    }

    fn instantiate<T>(
        &self,
        setup: Setup,
        create: impl FnOnce(&Setup) -> Fallible<T>,
    ) -> Result<T, EngineError> {
        let created = create(&Setup { options: (&self.settings).into(), ..setup }).into_result();
        created.map_err(
            |fault| if fault.is_fatal() { self.failed(fault) } else { self.refused(fault) },
        )
    }

    pub(crate) fn misplaced(&self) -> EngineError {
        self.refused("it stands in the place of another kind of strategy")
    }

    pub(crate) fn refused(&self, reason: impl ToString) -> EngineError {
        let (kind, name) = (self.kind().into(), self.name().into());
        EngineError::Refused { kind, name, reason: reason.to_string() }
    }

    pub(crate) fn failed(&self, reason: impl ToString) -> EngineError {
        let (kind, name) = (self.kind().into(), self.name().into());
        EngineError::Plugin { kind, name, reason: reason.to_string() }
    }
}
