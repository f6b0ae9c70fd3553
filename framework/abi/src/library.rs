//! What a plugin library exports.

use std::fmt;

use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RArc, RStr, RVec};
use abi_stable::{StableAbi, declare_root_module_statics, package_version_strings, sabi_trait};

use crate::{
    ConstraintsBox, Description, DirectionsBox, Fallible, MeshBox, OrderingBox, PolicyOffer,
    Preset, SearchBox, Setup,
};

/// A strategy, made for one run.
#[repr(u8)]
#[derive(StableAbi)]
pub enum Instance {
    /// A direction generator.
    Directions(DirectionsBox),
    /// A mesh.
    Mesh(MeshBox),
    /// A search.
    Search(SearchBox),
    /// A constraint handler.
    Constraints(ConstraintsBox),
    /// An ordering.
    Ordering(OrderingBox),
}

/// Makes instances of one strategy.
#[sabi_trait]
pub trait Factory: Send + Sync {
    /// Makes an instance, or says why the strategy cannot serve this run.
    #[sabi(last_prefix_field)]
    fn create(&self, setup: &Setup<'_>) -> Fallible<Instance>;

    /// Whether the strategy has declared one of the [`ids`](crate::ids).
    fn understands(&self, _id: RStr<'_>) -> bool {
        false
    }
}

/// A shared factory.
pub type FactoryBox = Factory_TO<'static, RArc<()>>;

/// A strategy that a library offers.
#[repr(C)]
#[derive(StableAbi)]
pub struct Offer {
    /// What it is.
    pub description: Description,
    /// How to make it.
    pub factory: FactoryBox,
}

impl Clone for Offer {
    fn clone(&self) -> Self {
        let factory = Factory_TO::from_sabi(self.factory.obj.shallow_clone());
        Self { description: self.description.clone(), factory }
    }
}

impl fmt::Debug for Offer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.description.fmt(formatter)
    }
}

/// What a library offers of the first five kinds, and its presets, sorted by name.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Default)]
pub struct Catalog {
    /// Its strategies.
    pub offers: RVec<Offer>,
    /// Its presets.
    pub presets: RVec<Preset>,
}

/// The root module of a plugin library.
#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = LibraryRef)))]
#[sabi(missing_field(option))]
pub struct Library {
    /// Lists what the library offers.
    #[sabi(last_prefix_field)]
    pub catalog: extern "C" fn() -> Fallible<Catalog>,
    /// Lists its policies, sorted by name.
    pub policies: extern "C" fn() -> Fallible<RVec<PolicyOffer>>,
}

impl RootModule for LibraryRef {
    declare_root_module_statics! {LibraryRef}

    const BASE_NAME: &'static str = "polymads_plugin";
    const NAME: &'static str = "polymads_plugin";
    const VERSION_STRINGS: VersionStrings = package_version_strings!();
}
