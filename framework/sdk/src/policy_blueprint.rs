//! A policy's description, together with its constructor.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RStr, RString, RVec};
use polymads_abi::{self as abi, About, PolicyOffer, kinds};

use crate::guard::{
    AsAcquisition, AsModel, AsNeighbours, AsSampler, AsSelection, AsSharing, Guarded,
};
use crate::{
    Acquisition, Model, Neighbours, Parameter, Result, Sampler, Selection, Setup, Sharing,
};

/// A policy of any kind as a plugin offers it. It is used like a
/// [`Blueprint`](crate::Blueprint).
#[derive(Debug, Clone)]
pub struct PolicyBlueprint(PolicyOffer);

impl PolicyBlueprint {
    /// Describes a sharing rule.
    pub fn sharing<T: Sharing>(
        name: &str,
        summary: &str,
        create: impl Fn(&Setup) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        Self::new(kinds::SHARING, name, summary, move |setup| create(setup).map(AsSharing))
    }

    /// Describes a sampler.
    pub fn sampler<T: Sampler>(
        name: &str,
        summary: &str,
        create: impl Fn(&Setup) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        Self::new(kinds::SAMPLER, name, summary, move |setup| create(setup).map(AsSampler))
    }

    /// Describes a rule for neighbours.
    pub fn neighbours<T: Neighbours>(
        name: &str,
        summary: &str,
        create: impl Fn(&Setup) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        Self::new(kinds::NEIGHBOURS, name, summary, move |setup| create(setup).map(AsNeighbours))
    }

    /// Describes a selection rule.
    pub fn selection<T: Selection>(
        name: &str,
        summary: &str,
        create: impl Fn(&Setup) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        Self::new(kinds::SELECTION, name, summary, move |setup| create(setup).map(AsSelection))
    }

    /// Describes a model.
    pub fn model<T: Model>(
        name: &str,
        summary: &str,
        create: impl Fn(&Setup) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        Self::new(kinds::MODEL, name, summary, move |setup| create(setup).map(|it| AsModel(it, 1)))
    }

    /// Describes an acquisition rule.
    pub fn acquisition<T: Acquisition>(
        name: &str,
        summary: &str,
        create: impl Fn(&Setup) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        Self::new(kinds::ACQUISITION, name, summary, move |setup| create(setup).map(AsAcquisition))
    }

    /// Names the policy's source.
    #[must_use]
    pub fn citation(mut self, citation: &str) -> Self {
        self.0.about.citation = citation.into();
        self
    }

    /// Declares an option, which the constructor then reads from its [`Setup`].
    #[must_use]
    pub fn option(mut self, parameter: Parameter) -> Self {
        self.0.about.parameters.push(parameter);
        self
    }

    /// Declares one of the [`ids`](crate::ids). A sampler is refused for a problem with noise,
    /// choices or several goals unless it declares [`NOISE`](crate::ids::NOISE),
    /// [`CHOICES`](crate::ids::CHOICES) or [`OBJECTIVES`](crate::ids::OBJECTIVES).
    #[must_use]
    pub fn understands(self, id: &str) -> Self {
        let PolicyOffer { about, factory } = self.0;
        let declaring = RArc::new(Declaring(factory, id.into()));
        Self(PolicyOffer { about, factory: abi::PolicyFactory_TO::from_ptr(declaring, TD_Opaque) })
    }

    /// The policy as a host holds it, for using it without a library file.
    pub fn into_offer(self) -> PolicyOffer {
        self.0
    }

    fn new<T: 'static>(
        kind: &str,
        name: &str,
        summary: &str,
        create: impl Fn(&Setup) -> Result<T> + Send + Sync + 'static,
    ) -> Self
    where
        Guarded<T>: abi::Policy,
    {
        let about = About {
            name: name.into(),
            kind: kind.into(),
            summary: summary.into(),
            citation: RString::new(),
            parameters: RVec::new(),
        };
        let boxed = move |setup: &Setup| {
            Ok(abi::Policy_TO::from_value(Guarded::new(create(setup)?), TD_Opaque))
        };
        let factory = abi::PolicyFactory_TO::from_ptr(RArc::new(Guarded::new(boxed)), TD_Opaque);
        Self(PolicyOffer { about, factory })
    }
}

/// A factory that declares one more id.
struct Declaring(abi::PolicyFactory_TO<'static, RArc<()>>, String);

impl abi::PolicyFactory for Declaring {
    fn create(&self, setup: &Setup) -> abi::Fallible<abi::PolicyBox> {
        self.0.create(setup)
    }

    fn understands(&self, id: RStr) -> bool {
        id.as_str() == self.1 || self.0.understands(id)
    }
}
