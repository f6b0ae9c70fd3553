//! The first points of a region.

use polymads_sdk::{State, Vectors};

use crate::region::Region;

/// A point goes at most this share of the way to the farther bound, so that one twice as far fits.
const ROOM_SHARE: f64 = 0.5;
/// The second point goes to the other side if it has this share of the reach there. Nearer to the
/// centre it would say little of the curvature.
const LEAST_ROOM: f64 = 0.5;

/// Two points along each variable, on opposite sides of the centre unless a bound is near.
pub(crate) fn push_axes(region: &Region, state: &State, points: &mut Vectors) {
    let centre = state.history.point(region.centre);
    for second in [false, true] {
        for (place, &variable) in region.variables.iter().enumerate() {
            let below = centre[variable] - state.space.lower[variable];
            let above = state.space.upper[variable] - centre[variable];
            let reach = region.shape.reach(place).min(ROOM_SHARE * below.max(above));
            let reach = reach.max(state.space.granularity[variable]);
            let (first, room_behind) =
                if above >= reach { (reach, below) } else { (-reach, above) };
            let factor = match second {
                false => 1.0,
                true if room_behind >= LEAST_ROOM * reach => -1.0,
                true => 2.0,
            };
            let point = points.push_zeros(1);
            point.copy_from_slice(centre);
            point[variable] += factor * first;
        }
    }
}
