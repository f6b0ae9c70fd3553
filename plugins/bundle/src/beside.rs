//! Where a gradient is taken when many kinks meet at a point, so that a difference there would mix
//! their pieces.

use polymads_models::{Differences, Vector};
use polymads_numerics::Random;
use polymads_sdk::State;

use crate::settings::{ASIDE, FARTHEST_ASIDE, SCATTER};

/// A point beside `row` that is clear of the kinks which meet there. It lies `onward` where that is
/// given, so as to be on the piece that rises fastest that way.
pub(crate) fn point(
    state: &State,
    differences: &Differences,
    row: usize,
    onward: Option<&Vector>,
    random: &mut Random,
) -> Vec<f64> {
    let steps = differences.steps(state, state.history.point(row)).abs();
    let reach = steps * ASIDE.min(FARTHEST_ASIDE / differences.size);
    let mut way = Vector::from_fn(reach.len(), |_, _| SCATTER * random.normal());
    if let Some(onward) = onward.map(|onward| onward.component_div(&reach)) {
        way += &onward / onward.amax().max(f64::MIN_POSITIVE);
    }
    differences.moved(state, row, &way.component_mul(&reach))
}
