//! The seeds of a descent's parts.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The place of a descent's sharing rule, beyond that of any search.
pub(crate) const SHARING_PLACE: u64 = (1 << 20) - 1;
/// Those of the rules that serve the whole run, which count with the first descent.
pub(crate) const NEIGHBOURS_PLACE: u64 = SHARING_PLACE - 1;
pub(crate) const SELECTION_PLACE: u64 = SHARING_PLACE - 2;
pub(crate) const MODEL_PLACE: u64 = SHARING_PLACE - 3;

/// The seed of the part at `place` in a descent, independent of every other and of the sampler's.
pub(crate) fn derive_seed(seed: u64, descent: u64, place: u64) -> u64 {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(1 + (descent << 20) + place);
    random.next_u64()
}
