//! Collects what a library registers, and exports it to the host.

// The root module is an exported symbol.
#![allow(unsafe_code)]

use std::collections::BTreeSet;

use abi_stable::export_root_module;
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::std_types::RVec;
pub use inventory::submit;
use polymads_abi::{Catalog, Fallible, Library, LibraryRef, PolicyOffer};

use crate::guard::catching;
use crate::{Blueprint, PolicyBlueprint, Preset, Result};

/// Lists the [`Blueprint`], [`PolicyBlueprint`] and [`Preset`] values that this library offers.
///
/// The expressions are evaluated when a host loads the library. The macro may be used more than
/// once, in any module.
///
/// ```
/// use polymads_sdk::Preset;
///
/// const STRATEGY: &str = "preset = 'orthomads' \n mesh = 'anisotropic'";
/// polymads_sdk::register!(Preset::new("stretchy", "For badly scaled problems", STRATEGY));
/// ```
#[macro_export]
macro_rules! register {
    ($($entry:expr),+ $(,)?) => {
        $crate::submit! {
            $crate::Registration {
                package: env!("CARGO_PKG_NAME"),
                entries: || vec![$($crate::Entry::from($entry)),+],
            }
        }
    };
}

/// One use of [`register!`].
pub struct Registration {
    /// The package that used it.
    pub package: &'static str,
    /// Builds what it lists.
    pub entries: fn() -> Vec<Entry>,
}

inventory::collect!(Registration);

/// One argument of [`register!`].
pub enum Entry {
    /// A strategy.
    Strategy(Blueprint),
    /// A preset.
    Preset(Preset),
    /// A policy.
    Policy(PolicyBlueprint),
}

impl From<PolicyBlueprint> for Entry {
    fn from(policy: PolicyBlueprint) -> Self {
        Self::Policy(policy)
    }
}

impl From<Blueprint> for Entry {
    fn from(strategy: Blueprint) -> Self {
        Self::Strategy(strategy)
    }
}

impl From<Preset> for Entry {
    fn from(preset: Preset) -> Self {
        Self::Preset(preset)
    }
}

/// The plugins linked into the running program: each package's name with its catalog, by name.
///
/// This is for hosts. A plugin has no use for it.
pub fn linked_catalogs() -> Vec<(&'static str, Result<Catalog>)> {
    packages().map(|name| (name, catalog_of(|package| package == name))).collect()
}

/// As [`linked_catalogs`], for the policies.
pub fn linked_policies() -> Vec<(&'static str, Result<Vec<PolicyOffer>>)> {
    packages().map(|name| (name, policies_of(|package| package == name))).collect()
}

fn registrations() -> impl Iterator<Item = &'static Registration> {
    inventory::iter::<Registration>.into_iter()
}

fn packages() -> impl Iterator<Item = &'static str> {
    registrations().map(|registration| registration.package).collect::<BTreeSet<_>>().into_iter()
}

/// The entries of the wanted packages, in an order that the linker decides.
fn entries(wanted: impl Fn(&str) -> bool) -> impl Iterator<Item = Entry> {
    let registrations = registrations().filter(move |registration| wanted(registration.package));
    registrations.flat_map(|registration| (registration.entries)())
}

fn catalog_of(wanted: impl Fn(&str) -> bool) -> Result<Catalog> {
    catching(|| {
        let mut catalog = Catalog::default();
        for entry in entries(wanted) {
            match entry {
                Entry::Strategy(strategy) => catalog.offers.push(strategy.into_offer()),
                Entry::Preset(preset) => catalog.presets.push(preset),
                Entry::Policy(_) => {}
            }
        }
        catalog
            .offers
            .sort_by_key(|offer| (offer.description.name.clone(), offer.description.kind));
        catalog.presets.sort_by_key(|preset| preset.name.clone());
        Ok(catalog)
    })
}

fn policies_of(wanted: impl Fn(&str) -> bool) -> Result<Vec<PolicyOffer>> {
    catching(|| {
        let offer = |entry| match entry {
            Entry::Policy(policy) => Some(policy.into_offer()),
            _ => None,
        };
        let mut offers: Vec<_> = entries(wanted).filter_map(offer).collect();
        offers.sort_by_key(|offer| (offer.about.name.clone(), offer.about.kind.clone()));
        Ok(offers)
    })
}

extern "C" fn catalog() -> Fallible<Catalog> {
    catalog_of(|_| true).into()
}

extern "C" fn policies() -> Fallible<RVec<PolicyOffer>> {
    policies_of(|_| true).map(RVec::from).into()
}

#[export_root_module]
fn root_module() -> LibraryRef {
    Library { catalog, policies }.leak_into_prefix()
}
