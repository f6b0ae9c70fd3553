//! A strategy's description, together with its constructor.

use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RArc, RString, RVec};
use polymads_abi::{self as abi, Description, Instance, Offer};

use crate::guard::{Declaring, Guarded};
use crate::{Constraints, Directions, Kind, Mesh, Ordering, Parameter, Result, Search, Setup};

/// A strategy as a plugin offers it: a name, a summary, options and a constructor.
///
/// Problem files select it by `name`, a word without spaces, `.` or `=`, and `polymads plugins`
/// shows its one-line `summary`. The constructor `create` runs at the start of a run and at each
/// restart. If it returns an error the run is refused before the first evaluation, with that reason.
#[derive(Debug, Clone)]
pub struct Blueprint(Offer);

/// Defines the constructor of one kind, whose trait, `Kind` and `Instance` share a name.
macro_rules! constructor {
    ($(#[$doc:meta])* $function:ident, $kind:ident, $object:ident) => {
        $(#[$doc])*
        pub fn $function<T: $kind>(
            name: &str,
            summary: &str,
            create: impl Fn(&Setup) -> Result<T> + Send + Sync + 'static,
        ) -> Self {
            Self::new(Kind::$kind, name, summary, move |setup| {
                let guarded = Guarded::new(create(setup)?);
                Ok(Instance::$kind(abi::$object::from_value(guarded, TD_Opaque)))
            })
        }
    };
}

impl Blueprint {
    constructor! {
        /// Describes a direction generator, which implements [`Directions`].
        directions, Directions, Directions_TO
    }
    constructor! {
        /// Describes a mesh, which implements [`Mesh`].
        mesh, Mesh, Mesh_TO
    }
    constructor! {
        /// Describes a search, which implements [`Search`].
        search, Search, Search_TO
    }
    constructor! {
        /// Describes a constraint handler, which implements [`Constraints`].
        constraints, Constraints, Constraints_TO
    }
    constructor! {
        /// Describes an ordering, which implements [`Ordering`].
        ordering, Ordering, Ordering_TO
    }

    /// Names the strategy's source.
    #[must_use]
    pub fn citation(mut self, citation: &str) -> Self {
        self.0.description.citation = citation.into();
        self
    }

    /// Declares an option, which the constructor then reads from its [`Setup`]. The host has
    /// checked the user's value by then. No option may be called `name`.
    #[must_use]
    pub fn option(mut self, parameter: Parameter) -> Self {
        self.0.description.parameters.push(parameter);
        self
    }

    /// Declares one of the [`ids`](crate::ids) that change how the engine treats a strategy:
    /// [`ARRIVALS`](crate::ids::ARRIVALS), or [`SURROGATE`](crate::ids::SURROGATE), without which
    /// the user is told that nothing uses the surrogate. The others can be read without it.
    #[must_use]
    pub fn understands(self, id: &str) -> Self {
        let Offer { description, factory } = self.0;
        let declaring = RArc::new(Declaring(factory, id.into()));
        Self(Offer { description, factory: abi::Factory_TO::from_ptr(declaring, TD_Opaque) })
    }

    /// The strategy as a host holds it, for using it without a library file.
    pub fn into_offer(self) -> Offer {
        self.0
    }

    fn new(
        kind: Kind,
        name: &str,
        summary: &str,
        create: impl Fn(&Setup) -> Result<Instance> + Send + Sync + 'static,
    ) -> Self {
        let description = Description {
            name: name.into(),
            kind,
            summary: summary.into(),
            citation: RString::new(),
            parameters: RVec::new(),
        };
        let factory = abi::Factory_TO::from_ptr(RArc::new(Guarded::new(create)), TD_Opaque);
        Self(Offer { description, factory })
    }
}
