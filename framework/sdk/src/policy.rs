//! The kinds that came after the first five, and how a library offers them.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RStr, RString, RVec};
use polymads_abi::{self as abi, About, PolicyOffer, kinds};

use crate::guard::{
    AsAcquisition, AsModel, AsNeighbours, AsSampler, AsSelection, AsSharing, Guarded,
};
use crate::{
    Acquisition, Claims, Context, Locality, Model, Move, Parameter, Result, Setup, Shortlist,
    Survey, Turn, Vectors,
};

/// Decides which step of a descent gets the next evaluation. Each descent has its own instance.
///
/// No rule can spoil convergence: the engine makes every search yield in the end, and lets an
/// iteration fail only after a complete poll. An error, or a [`Turn`] that is not allowed, ends
/// the run.
///
/// ```
/// use polymads_sdk::{Claims, Context, Result, Sharing, Turn};
///
/// /// The poll first, and the searches only while it waits for results.
/// struct PollFirst;
///
/// impl Sharing for PollFirst {
///     fn share(&mut self, claims: &Context<Claims>) -> Result<Turn> {
///         Ok(match claims.steps.iter().rposition(|step| step.ready) {
///             _ if claims.may_update => Turn::Update,
///             Some(place) => Turn::Step(place),
///             None => Turn::Wait,
///         })
///     }
/// }
/// ```
pub trait Sharing: Send + 'static {
    /// Says who gets a free worker. It is asked again if that step turns out to have no point.
    fn share(&mut self, claims: &Context<Claims>) -> Result<Turn>;
}

/// Proposes the points that belong to no descent, and decides which descents there are.
///
/// One instance serves the whole run, and its [`Setup::seed`] is the run's own. The first descent
/// begins at the user's starts; the sampler is first asked once those have gone out. It hears of
/// its own points through [`Context::arrivals`]. An error ends the run.
///
/// ```
/// use polymads_sdk::{Context, Move, Occasion, Result, Sampler, Survey};
///
/// /// One descent, and nothing else.
/// struct Single;
///
/// impl Sampler for Single {
///     fn sample(&mut self, survey: &Context<Survey>) -> Result<Move> {
///         Ok(match survey.occasion {
///             Occasion::Served => Move::Serve { descent: survey.current.number, points: u64::MAX },
///             Occasion::Waiting => Move::Wait,
///             Occasion::Opened | Occasion::Stranded | Occasion::Converged => Move::Stop,
///         })
///     }
/// }
/// ```
pub trait Sampler: Send + 'static {
    /// Says what to do for a free worker that the current descent cannot serve.
    fn sample(&mut self, survey: &Context<Survey>) -> Result<Move>;
}

/// Says which choices neighbour a point. A run converges only where none of those is better.
///
/// One instance serves the whole run. An error ends the run.
///
/// ```
/// use polymads_sdk::{Context, Locality, Neighbours, Result, Vectors};
///
/// /// The next label of each choice.
/// struct Next;
///
/// impl Neighbours for Next {
///     fn neighbours(&mut self, locality: &Context<Locality>, points: &mut Vectors) -> Result<()> {
///         for choice in locality.choices() {
///             let mut point = locality.history.point(locality.row).to_vec();
///             point[choice.variable] = (point[choice.variable] + 1.0) % choice.count as f64;
///             points.push(&point);
///         }
///         Ok(())
///     }
/// }
/// ```
pub trait Neighbours: Send + 'static {
    /// Appends whole points, the most promising first. They may differ in other variables too.
    fn neighbours(&mut self, locality: &Context<Locality>, points: &mut Vectors) -> Result<()>;
}

/// Picks the point of a front that is worked on next.
///
/// One instance serves the whole run. An error, or a row that is not eligible, ends the run.
///
/// ```
/// use polymads_sdk::{Context, Result, Selection, Shortlist};
///
/// struct Newest;
///
/// impl Selection for Newest {
///     fn select(&mut self, shortlist: &Context<Shortlist>) -> Result<usize> {
///         Ok(shortlist.eligible.iter().copied().max().ok_or("nothing is eligible")?)
///     }
/// }
/// ```
pub trait Selection: Send + 'static {
    /// One of the eligible rows. [`Context::objectives`] has their values.
    fn select(&mut self, shortlist: &Context<Shortlist>) -> Result<usize>;
}

/// A policy of any of these kinds as a plugin offers it. It is used like a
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
