//! A policy that a plugin offers.

use polymads_abi::{About, Parameter, PolicyBox, PolicyOffer, Setting, Setup, Value};

use crate::error::EngineError;
use crate::options::{self, OptionError};

/// One plugin policy with its checked options: the like of a [`Part`](crate::Part).
#[derive(Debug, Clone)]
pub struct PolicyPart {
    offer: PolicyOffer,
    settings: Vec<Setting>,
}

impl PolicyPart {
    /// Checks `options` against the offer's description, and fills in the defaults.
    pub fn new(
        offer: PolicyOffer,
        options: impl IntoIterator<Item = (String, Value)>,
    ) -> Result<Self, OptionError> {
        Ok(Self { settings: options::resolve(&offer.about, options)?, offer })
    }

    pub(crate) fn with_defaults(offer: PolicyOffer) -> Self {
        let settings = offer.about.parameters.iter().map(Parameter::default_setting).collect();
        Self { offer, settings }
    }

    /// The policy's name.
    pub fn name(&self) -> &str {
        &self.offer.about.name
    }

    /// How the policy describes itself.
    pub fn about(&self) -> &About {
        &self.offer.about
    }

    /// Every option with its value, in the order declared.
    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// Makes an instance for the place of a `kind`, with its options in place of those in `setup`.
    pub fn create(&self, kind: &str, setup: Setup) -> Result<PolicyBox, EngineError> {
        if self.about().kind != kind {
            return Err(self.refused(format!("it stands in the place of a {kind}")));
        }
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
        let (kind, name) = (self.about().kind.to_string(), self.name().into());
        EngineError::PolicyRefused { kind, name, reason: reason.to_string() }
    }

    pub(crate) fn failed(&self, reason: impl ToString) -> EngineError {
        let (kind, name) = (self.about().kind.to_string(), self.name().into());
        EngineError::PolicyFailed { kind, name, reason: reason.to_string() }
    }
}
