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
/// A batch has a twin of the leading step for so many of its points, so that one slow evaluation
/// does not hold it up. Each twin is this share of the last.
const POINTS_PER_TWIN: usize = 16;
const MOST_TWINS: usize = 2;
const TWIN_LENGTH: f64 = 0.85;
/// One point in so many is a descent at another radius, while there are any.
const RADIUS_INTERVAL: usize = 4;
/// The geometry steps go along so many times n directions. More would not fit in the models.
const PASSES: usize = 2;

/// Fills a `batch` that holds the leading step up to `size`: with its twins, and then by turns with
/// points that renew the gradient where that step ends and with descents at other radii.
pub(crate) fn fill(
    batch: &mut Vec<(Purpose, Vector)>,
    size: usize,
    steps: &Steps,
    directions: &mut UncertainDirections,
) {
    debug_assert_eq!(batch.len(), 1);
    let (purpose, lead) = batch[0].clone();
    let mut radii = match purpose {
        Purpose::Descent if lead.norm() > AT_THE_EDGE => vec![SHORTEST, SHORTER, LONGEST],
        Purpose::Descent => vec![SHORTER * lead.norm()],
        _ => vec![SHORTER],
    };
    let descent = |radius: f64| steps.descent(radius).map(|it| (Purpose::Descent, it.step));
    if purpose == Purpose::Descent {
        let twins = 1..=(size / POINTS_PER_TWIN).min(MOST_TWINS) as i32;
        batch.extend(twins.filter_map(|twin| descent(lead.norm() * TWIN_LENGTH.powi(twin))));
    }
    let base = if purpose == Purpose::Geometry { Vector::zeros(lead.len()) } else { lead };
    let (mut count, mut passes) = (0, 1);
    while batch.len() < size {
        count += 1;
        if !directions.has_more() && passes < PASSES {
            directions.begin_again();
            passes += 1;
        }
        if directions.has_more() && (count % RADIUS_INTERVAL != 0 || radii.is_empty()) {
            batch.push((Purpose::Geometry, steps.geometry(&base, &directions.take().0)));
        } else if let Some(radius) = radii.pop() {
            batch.extend(descent(radius));
        } else {
            break;
        }
    }
}
