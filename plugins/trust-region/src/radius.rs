//! How each result changes the region's radius.

use crate::region::{LONGEST, Region};

/// The ratios of gain to predicted gain below which a step has failed, and above which the region
/// may grow. They are NEWUOA's (Powell 2006).
const POOR: f64 = 0.1;
const GOOD: f64 = 0.7;
/// After a good step the region reaches this many times as far as the step went.
const GROWTH: f64 = 2.0;
/// After a failure it reaches this share of the step: about half, as in Powell's methods.
const SHRINKAGE: f64 = 0.55;
/// One short step counts as this many radii at least, so that the fitted points stay near.
const LEAST_LENGTH: f64 = 0.5;
/// A step shorter than this many radii teaches the models little.
pub(crate) const SHORT: f64 = 0.1;
/// A step longer than this many radii shows that the minimum is still moving.
const LONG: f64 = 2.0 * SHORT;
/// The region is given up at this radius, in first frames, which is the engine's least frame.
const LEAST_RADIUS: f64 = 1e-9;
/// Below this radius, a minimum that has stayed put while the region shrank by this factor is
/// real. At a kink or in noise, steps stay as long as the region allows.
const SETTLED_RADIUS: f64 = 1e-5;
const SETTLED_SHRINKAGE: f64 = 1e-3;
/// What as many barred steps as there are variables shrink the region by. It takes that many to
/// place a frontier, so one alone says little against the radius.
const BARRED_SHRINKAGE: f64 = 0.7;
/// For this many steps per variable after a barred one, short steps are blamed on the frontier.
const FENCE_MEMORY: f64 = 0.8;

/// What the last steps say about the radius.
pub(crate) struct RadiusEvidence {
    /// The length of the last step, if it failed and the blame is not yet laid.
    pub failure: Option<f64>,
    /// How many more steps count as hemmed in by a frontier.
    fenced_steps: usize,
    /// The length of the last long step, in first frames.
    last_long_step: f64,
}

impl RadiusEvidence {
    pub(crate) fn new(region: &Region) -> Self {
        Self { failure: None, fenced_steps: 0, last_long_step: region.shape.radius }
    }

    /// Sizes the region by a descent step of `length` radii that gained `ratio` of the predicted.
    pub(crate) fn after_descent(&mut self, region: &mut Region, length: f64, ratio: f64) {
        if length > LONG {
            self.last_long_step = length * region.shape.radius;
        }
        let halving_steps = if self.fenced_steps > 0 { region.dimension() } else { 1 };
        let least = LEAST_LENGTH.powf(1.0 / halving_steps as f64);
        self.fenced_steps = self.fenced_steps.saturating_sub(1);
        if ratio >= GOOD {
            region.scale((GROWTH * length).clamp(least, GROWTH * LONGEST));
        } else if ratio >= POOR {
            region.scale(length.clamp(least, LONGEST));
        } else {
            self.failure = Some(length);
        }
    }

    /// Shrinks the region after a step that told the models nothing: it was barred, or known.
    pub(crate) fn after_wasted_step(&mut self, region: &mut Region, barred: bool) {
        let dimension = region.dimension() as f64;
        if barred {
            self.fenced_steps = (FENCE_MEMORY * dimension).ceil() as usize;
        }
        region.scale(if barred { BARRED_SHRINKAGE.powf(dimension.recip()) } else { LEAST_LENGTH });
    }

    /// Widens the region to hold a move of `length` radii that another step has made.
    pub(crate) fn after_foreign_move(&mut self, region: &mut Region, length: f64) {
        region.scale(length.max(1.0));
        self.failure = None;
    }

    /// Whether the region has closed in on a smooth minimum.
    pub(crate) fn has_settled(&self, region: &Region) -> bool {
        region.shape.radius < SETTLED_RADIUS.min(SETTLED_SHRINKAGE * self.last_long_step)
    }
}

/// Shrinks the region for a failed step of `length` radii that the points are not to blame for.
pub(crate) fn shrink(region: &mut Region, length: f64) {
    region.scale(SHRINKAGE * length.clamp(LEAST_LENGTH, 1.0));
}

/// Whether the region is still large enough to step in.
pub(crate) fn is_open(region: &Region) -> bool {
    region.shape.radius > LEAST_RADIUS
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Rows;

    /// The radius after `events`, from a radius of one in four variables.
    fn radius_after(events: impl FnOnce(&mut RadiusEvidence, &mut Region)) -> f64 {
        let mut rows = Rows::new(4, &[]);
        rows.push(&[0.0; 4], &[0.0]);
        let mut region = rows.region();
        events(&mut RadiusEvidence::new(&region), &mut region);
        region.shape.radius
    }

    #[test]
    fn the_radius_follows_the_step_as_far_as_the_model_was_right() {
        let after = |length, ratio| radius_after(|e, r| e.after_descent(r, length, ratio));
        assert_eq!([after(1.0, 0.9), after(1.0, 0.3), after(0.01, 0.9)], [2.0, 1.0, 0.5]);
    }

    #[test]
    fn a_failure_leaves_the_radius_until_the_blame_is_laid() {
        let radius = radius_after(|evidence, region| {
            evidence.after_descent(region, 0.8, -1.0);
            assert_eq!(evidence.failure, Some(0.8));
            evidence.after_foreign_move(region, 0.2);
            assert_eq!(evidence.failure, None);
        });
        assert_eq!(radius, 1.0);
    }

    #[test]
    fn a_frontier_shrinks_the_region_slowly() {
        let barred = radius_after(|e, r| (0..4).for_each(|_| e.after_wasted_step(r, true)));
        assert!((barred - BARRED_SHRINKAGE).abs() < 1e-12);
        let hemmed_in = radius_after(|evidence, region| {
            evidence.after_wasted_step(region, true);
            evidence.after_descent(region, 0.01, 1.0);
        });
        assert!(hemmed_in > 0.75, "{hemmed_in}");
    }

    #[test]
    fn only_a_minimum_that_stays_put_has_settled() {
        for (length, settles) in [(0.01, true), (1.0, false)] {
            radius_after(|evidence, region| {
                while region.shape.radius > 1e-6 {
                    evidence.after_descent(region, length, -1.0);
                    shrink(region, length);
                }
                assert_eq!(evidence.has_settled(region), settles);
            });
        }
    }
}
