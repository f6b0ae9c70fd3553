//! What the host lends to every call. It grows by name, so no layout ever changes for it.

use abi_stable::std_types::{ROption, RStr, RVec};
use abi_stable::{RRef, StableAbi, sabi_trait};

use crate::{Fallible, Slice};

/// The host's answer to a question. Each of the [`ids`](crate::ids) says what the two lists hold.
#[repr(C)]
#[derive(StableAbi, Debug, Clone, Copy, Default)]
pub struct Arrays<'a> {
    /// The real numbers.
    pub reals: Slice<'a, f64>,
    /// The whole numbers.
    pub integers: Slice<'a, u64>,
}

/// Data and services by name.
#[sabi_trait]
pub trait Host {
    /// The data under `id`; none if the host does not know the id, or the run has no such data.
    fn get(&self, id: RStr<'_>) -> ROption<Arrays<'_>>;

    /// Calls the service `id`, which appends to `output`. Returns false if there is none.
    #[sabi(last_prefix_field)]
    fn call(&self, id: RStr<'_>, input: Slice<'_, f64>, output: &mut RVec<f64>) -> Fallible<bool>;
}

/// A host that is lent for one call.
pub type HostRef<'a> = Host_TO<'a, RRef<'a, ()>>;
