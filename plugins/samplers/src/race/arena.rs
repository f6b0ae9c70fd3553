//! The box in which other optima are looked for.

use polymads_numerics::Random;
use polymads_sdk::Space;

/// Bounds that are farther apart than this many first frames say nothing of where optima are.
const WIDEST_BOUNDS: f64 = 100.0;
/// Random points keep this share of the width from each side, where optima are rare but most of a
/// cube's volume is.
const INSET: f64 = 0.05;

/// A box, and coordinates in which it is the unit cube. A point in those is a *place*.
#[derive(Clone, Default)]
pub(crate) struct Arena {
    lower: Vec<f64>,
    pub width: Vec<f64>,
    /// Each variable's granularity, as a share of its width.
    pub grain: Vec<f64>,
}

impl Arena {
    /// The bounds. Where they are far or absent, the box goes `reach` first frames from the best
    /// point, or as far as that is from the start.
    pub(crate) fn new(space: &Space, unit: &[f64], best: &[f64], reach: f64) -> Self {
        let mut arena = Self::default();
        for (variable, (&start, &best)) in space.start.iter().zip(best).enumerate() {
            let (mut lower, mut upper) = (space.lower[variable], space.upper[variable]);
            if upper - lower > WIDEST_BOUNDS * unit[variable] {
                let reach = (reach * unit[variable]).max((best - start).abs());
                (lower, upper) = (lower.max(best - reach), upper.min(best + reach));
            }
            // Halves, so that the width is finite.
            let lower = lower.max(f64::MIN / 2.0);
            let width = (upper.min(f64::MAX / 2.0) - lower).max(f64::MIN_POSITIVE);
            arena.lower.push(lower);
            arena.width.push(width);
            arena.grain.push((space.granularity[variable] / width).min(1.0));
        }
        arena
    }

    pub(super) fn dimension(&self) -> usize {
        self.width.len()
    }

    pub(super) fn place(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.lower).zip(&self.width).map(|((x, low), w)| (x - low) / w).collect()
    }

    pub(super) fn point(&self, place: &[f64]) -> Vec<f64> {
        place.iter().enumerate().map(|(variable, &at)| self.coordinate(variable, at)).collect()
    }

    /// Always in the box, even for a place that has overflowed.
    pub(crate) fn coordinate(&self, variable: usize, at: f64) -> f64 {
        let at = if at.is_nan() { 0.5 } else { at.clamp(0.0, 1.0) };
        self.lower[variable] + at * self.width[variable]
    }

    /// The root mean square of two points' differences, as shares of the widths.
    pub(super) fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let shares = a.iter().zip(b).zip(&self.width).map(|((a, b), width)| (a - b) / width);
        (shares.map(|share| share * share).sum::<f64>() / a.len() as f64).sqrt()
    }

    /// The points of a Latin hypercube (McKay, Beckman and Conover 1979).
    pub(super) fn design(&self, count: usize, random: &mut Random) -> Vec<Vec<f64>> {
        let mut points = vec![Vec::with_capacity(self.dimension()); count];
        let mut strata: Vec<usize> = (0..count).collect();
        for variable in 0..self.dimension() {
            random.shuffle(&mut strata);
            // The ends of a coarse grid are values like the others.
            let inset = if self.grain[variable] > INSET { 0.0 } else { INSET };
            for (point, &stratum) in points.iter_mut().zip(&strata) {
                let share = (stratum as f64 + random.uniform()) / count as f64;
                point.push(self.coordinate(variable, inset + (1.0 - 2.0 * inset) * share));
            }
        }
        points
    }
}
