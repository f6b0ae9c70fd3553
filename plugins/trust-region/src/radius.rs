//! How each result changes the radius. The methods return what it is multiplied by.

use crate::region::Region;
use crate::settings::*;

/// What the last steps say about the radius.
pub(crate) struct RadiusRule {
    /// How many more steps count as cut short by a frontier.
    hemmed_steps: usize,
    /// The length of the last step that was not short, in first frames.
    last_long_step: f64,
    after_exact_step: f64,
}

impl RadiusRule {
    pub(crate) fn new(region: &Region, Tuning { after_exact_step, .. }: Tuning) -> Self {
        Self { hemmed_steps: 0, last_long_step: region.radius, after_exact_step }
    }

    /// After a descent step of this `length` that gained `ratio` of the predicted. `None` if it has
    /// failed, for which the radius may not be to blame.
    pub(crate) fn after_descent(
        &mut self,
        region: &Region,
        length: f64,
        ratio: f64,
    ) -> Option<f64> {
        if length > GROWTH * SHORT {
            self.last_long_step = length * region.radius;
        }
        let halving_steps = if self.hemmed_steps > 0 { region.dimension() } else { 1 };
        self.hemmed_steps = self.hemmed_steps.saturating_sub(1);
        let growth = match ratio {
            _ if (ratio - 1.0).abs() < EXACT_RATIO => self.after_exact_step,
            GOOD.. => GROWTH,
            POOR.. => 1.0,
            _ => return None,
        };
        Some((growth * length.min(LONGEST)).max(LEAST_LENGTH.powf(1.0 / halving_steps as f64)))
    }

    /// After a step that told the models nothing: it was barred, or else known.
    pub(crate) fn after_wasted_step(&mut self, region: &Region, is_barred: bool) -> f64 {
        if !is_barred {
            return LEAST_LENGTH;
        }
        self.hemmed_steps = region.dimension();
        BARRED_SHRINKAGE.powf(1.0 / region.dimension() as f64)
    }

    /// Whether the region has closed in on a smooth minimum.
    pub(crate) fn has_settled(&self, region: &Region) -> bool {
        region.radius < SETTLED_RADIUS.min(SETTLED_SHRINKAGE * self.last_long_step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quadratic::TUNING;
    use crate::testing::Rows;

    /// A radius of one in four variables.
    fn start() -> (RadiusRule, Region) {
        let region = Rows::new(4, &[]).region();
        (RadiusRule::new(&region, TUNING), region)
    }

    #[test]
    fn the_radius_follows_the_step_as_far_as_the_model_was_right() {
        let (mut rule, region) = start();
        let factors = [(1.0, 0.9), (1.0, 0.3), (0.01, 0.9), (0.8, -1.0)]
            .map(|(length, ratio)| rule.after_descent(&region, length, ratio));
        assert_eq!(factors, [Some(2.0), Some(1.0), Some(0.5), None]);
    }

    #[test]
    fn a_frontier_shrinks_the_region_slowly() {
        let (mut rule, region) = start();
        assert!((rule.after_wasted_step(&region, true).powi(4) - BARRED_SHRINKAGE).abs() < 1e-12);
        assert!(rule.after_descent(&region, 0.01, 1.0) > Some(0.8));
    }

    #[test]
    fn only_a_minimum_that_stays_put_has_settled() {
        for (length, settles) in [(0.01, true), (1.0, false)] {
            let (mut rule, mut region) = start();
            while region.radius > 1e-6 {
                rule.after_descent(&region, length, -1.0);
                region.scale(LEAST_LENGTH);
            }
            assert_eq!(rule.has_settled(&region), settles);
        }
    }
}
