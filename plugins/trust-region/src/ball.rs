//! Keeps a quadratic programme's step within a ball.

use polymads_numerics::Programme;

use crate::Vector;

/// The shifts of the curvature between which the step's length is fitted. The models are scaled to
/// vary by one, so the least changes nothing and the greatest outweighs the stiffest constraint.
pub(crate) const LEAST_SHIFT: f64 = 1e-10;
const GREATEST_SHIFT: f64 = 1e13;
/// The length may miss the radius by this share, since the radius itself is a rough guess.
const MISFIT: f64 = 0.02;
/// Until the shift is bracketed, it grows or falls by these factors.
const RISE: f64 = 100.0;
const FALL: f64 = 0.1;
/// One trial in this many bisects the bracket, where the secant would creep along one end.
const BISECTION_INTERVAL: usize = 3;
/// Enough for the bisections alone to narrow the whole range of shifts to the misfit.
const MOST_TRIALS: usize = 40;

/// Shifts the curvature until the step fits the ball (Moré and Sorensen 1983).
pub(crate) fn fit_to_ball(
    programme: &Programme,
    radius: f64,
    shift: &mut f64,
    multipliers: &mut Vector,
) -> Vector {
    // Each is a shift with its radius / length - 1, which is nearly linear in the shift.
    let (mut too_long, mut too_short) = (None, None);
    let mut step = programme.solve(*shift, multipliers);
    for trial in 0..MOST_TRIALS {
        let misfit = radius / step.norm() - 1.0;
        let at_limit = if misfit > 0.0 { *shift <= LEAST_SHIFT } else { *shift >= GREATEST_SHIFT };
        if misfit.abs() < MISFIT || at_limit {
            break;
        }
        *(if misfit < 0.0 { &mut too_long } else { &mut too_short }) = Some((*shift, misfit));
        let next = match (too_long, too_short) {
            (Some((low, _)), Some((high, _))) if (trial + 1) % BISECTION_INTERVAL == 0 => {
                (low * high).sqrt()
            }
            (Some((low, under)), Some((high, over))) => low + (high - low) * under / (under - over),
            (Some((low, _)), None) => (RISE * low).max(1.0),
            _ if trial == 0 => FALL * *shift,
            _ => LEAST_SHIFT,
        };
        *shift = next.clamp(LEAST_SHIFT, GREATEST_SHIFT);
        step = programme.solve(*shift, multipliers);
    }
    step.cap_magnitude(radius)
}
