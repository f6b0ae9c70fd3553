//! A problem's box as the unit cube.

use polymads_numerics::Sobol;

use crate::domain::Domain;
use crate::error::EngineError;
use crate::problem::{Problem, Variable};
use crate::ranking::Ranking;
use crate::scale::Scale;

/// A design passes over the points that break a rule, unless fewer than so many of so many keep
/// them all. It then has them repaired.
const LEAST_KEPT: [usize; 2] = [8, 8192];

/// The free variables as shares from 0 to 1, even on each one's scale and over its values.
pub struct Cube {
    problem: Problem,
    pub(crate) domain: Domain,
    /// Each free variable's scale, and its coordinates at the shares 0 and 1.
    axes: Vec<(Scale, [f64; 2])>,
    has_room: bool,
}

impl Cube {
    /// Refuses a variable without bounds.
    pub fn new(problem: &Problem) -> Result<Self, EngineError> {
        Self::spanning(problem, &[])
    }

    /// Where a variable has no bound, the cube ends with the last of these `points`.
    pub fn spanning(problem: &Problem, points: &[&[f64]]) -> Result<Self, EngineError> {
        let ranking = Ranking::new(problem);
        let domain = Domain::new(problem, ranking.constraints());
        let axes = domain
            .free()
            .iter()
            .map(|&index| axis(&problem.variables()[index], points.iter().map(|x| x[index])));
        let mut cube = Self {
            axes: axes.collect::<Result<_, _>>()?,
            problem: problem.clone(),
            domain,
            has_room: true,
        };
        let (sequence, [least, tried]) = (Sobol::shifted(cube.axes.len(), 0), LEAST_KEPT);
        let kept = sequence.take(tried).filter(|shares| cube.keeps_rules(&cube.point(shares)));
        cube.has_room = kept.take(least).count() == least;
        Ok(cube)
    }

    /// The places of the free variables among all.
    pub fn free(&self) -> &[usize] {
        self.domain.free()
    }

    /// Whether the rules leave enough of it for points to be drawn at random.
    pub fn has_room(&self) -> bool {
        self.has_room
    }

    /// The point at these `shares`, whether it keeps the rules or not.
    pub fn point(&self, shares: &[f64]) -> Vec<f64> {
        let mut x = Vec::new();
        self.domain.admit(&mut self.scaled(shares), &mut x);
        x
    }

    /// The value of the free variable at this `place`, for a `share`.
    pub fn value(&self, place: usize, share: f64) -> f64 {
        let (scale, [low, high]) = &self.axes[place];
        let ((least, most), scaled) = (scale.bounds(), low * (1.0 - share) + high * share);
        if scale.cycle().is_some() { scaled } else { scale.admit(&mut scaled.clamp(least, most)) }
    }

    /// Its share for a `value`.
    pub fn share(&self, place: usize, value: f64) -> f64 {
        let (scale, [low, high]) = &self.axes[place];
        (scale.to_scaled(value) / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0)
    }

    /// The shares of a point.
    pub fn shares(&self, x: &[f64]) -> Vec<f64> {
        self.free().iter().enumerate().map(|(place, &index)| self.share(place, x[index])).collect()
    }

    /// Whether a point keeps every rule.
    pub fn keeps_rules(&self, x: &[f64]) -> bool {
        self.problem.rules().hold(&self.problem, x)
    }

    /// The coordinates that plugins see.
    pub(crate) fn scaled(&self, shares: &[f64]) -> Vec<f64> {
        let ends = self.axes.iter().map(|(_, ends)| ends);
        ends.zip(shares).map(|([low, high], share)| low * (1.0 - share) + high * share).collect()
    }
}

/// It reaches half a step beyond the first and the last value, so that those get their whole share.
fn axis(
    variable: &Variable,
    seen: impl Iterator<Item = f64> + Clone,
) -> Result<(Scale, [f64; 2]), EngineError> {
    let (scale, (lower, upper)) = (Scale::of(variable), variable.range());
    let half = variable.granularity / 2.0;
    let ends = match &variable.values {
        Some(_) => [scale.to_scaled(lower) - 0.5, scale.to_scaled(upper) + 0.5],
        None if variable.periodic => [variable.lower, variable.upper],
        None => [lower - half, upper + half].map(|end| scale.to_scaled(end)),
    };
    let ends = [(ends[0], f64::min as fn(_, _) -> _), (ends[1], f64::max)].map(|(end, outer)| {
        let seen = seen.clone().map(|value| scale.to_scaled(value));
        if end.is_finite() { end } else { seen.fold(f64::NAN, outer) }
    });
    let needed = match ends.map(f64::is_finite) {
        // All points have the same value.
        [true, true] if ends[0] == ends[1] => {
            return Ok((scale, [ends[0], ends[0].next_up().max(ends[0] + 1.0)]));
        }
        [true, true] => return Ok((scale, ends)),
        [true, false] => "`upper`",
        [false, _] if variable.log_scale => "a `lower` above 0",
        [false, true] => "`lower`",
        [false, false] => "`lower` and `upper`",
    };
    Err(EngineError::Unbounded { variable: variable.name.clone(), needed })
}
