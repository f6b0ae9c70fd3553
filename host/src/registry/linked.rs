//! The copies of the standard plugins that survive `cargo install`, which leaves libraries behind.
//!
//! Naming a crate makes the linker keep it, and with it its registrations.

use polymads_engine::Part;
use polymads_plugin_acquisition as _;
use polymads_plugin_anisotropic as _;
use polymads_plugin_bundle as _;
use polymads_plugin_cma as _;
use polymads_plugin_default as _;
use polymads_plugin_dmulti as _;
use polymads_plugin_ead as _;
use polymads_plugin_exchange as _;
use polymads_plugin_filter as _;
use polymads_plugin_gps as _;
use polymads_plugin_granular as _;
use polymads_plugin_latin_hypercube as _;
use polymads_plugin_ltmads as _;
use polymads_plugin_mads as _;
use polymads_plugin_models as _;
use polymads_plugin_nelder_mead as _;
use polymads_plugin_orthomads as _;
use polymads_plugin_progressive_barrier as _;
use polymads_plugin_qrmads as _;
use polymads_plugin_quadratic_models as _;
use polymads_plugin_quasi_newton as _;
use polymads_plugin_samplers as _;
use polymads_plugin_sharing as _;
use polymads_plugin_stomads as _;
use polymads_plugin_surrogate as _;
use polymads_plugin_trust_region as _;
use polymads_plugin_unimads as _;
use polymads_plugin_vns as _;
pub(super) use polymads_sdk::{linked_catalogs as catalogs, linked_policies as policies};

/// The linked-in copy of a policy, whatever a registry holds.
pub(crate) fn linked_policy(kind: &str, name: &str) -> Option<Part> {
    let mut all = policies().into_iter().flat_map(|(_, offers)| offers.unwrap_or_default());
    all.find(|offer| offer.about.kind == kind && offer.about.name == name).map(Part::from)
}
