//! Steps for the workers that the leading step leaves idle.

use crate::Vector;
use crate::fit::UncertainDirections;
use crate::region::LONGEST;
use crate::steps::{Purpose, Steps};

/// A step longer than this many radii was stopped by the region's edge.
const AT_THE_EDGE: f64 = 0.9;
/// The other radii to try: those that one failure and two would lead to.
const SHORTER: f64 = 0.4;
const SHORTEST: f64 = 0.15;

/// Fills a `batch` that holds the leading step up to `size`, by turns with points that renew the
/// gradient where that step ends and with descents at other radii.
pub(crate) fn fill(
    batch: &mut Vec<(Purpose, Vector)>,
    size: usize,
    steps: &Steps,
    directions: &mut UncertainDirections,
) {
    debug_assert_eq!(batch.len(), 1);
    let (purpose, lead) = batch[0].clone();
    let mut radii = match purpose {
        Purpose::Descent if lead.norm() > AT_THE_EDGE => vec![SHORTEST, LONGEST, SHORTER],
        Purpose::Descent => vec![SHORTER * lead.norm()],
        _ => vec![SHORTER],
    };
    let base = if purpose == Purpose::Geometry { Vector::zeros(lead.len()) } else { lead };
    while batch.len() < size {
        if directions.has_more() && (batch.len() % 2 == 1 || radii.is_empty()) {
            batch.push((Purpose::Geometry, steps.geometry(&base, &directions.take().0)));
        } else if let Some(radius) = radii.pop() {
            batch.extend(steps.descent(radius).map(|solution| (Purpose::Descent, solution.step)));
        } else {
            break;
        }
    }
}
