//! Between one variable's value and the coordinate that plugins see.

use std::sync::Arc;

use crate::grid::Grid;
use crate::problem::{Precision, Variable, nearest_place};

/// No trial point has a larger coordinate, so that sums of coordinates stay finite.
pub(crate) const LARGEST: f64 = 1e300;

pub(crate) struct Scale {
    kind: Kind,
    grid: Option<Grid>,
    precision: Option<Precision>,
    /// The least and the greatest value.
    range: (f64, f64),
}

enum Kind {
    Linear,
    Log,
    /// The coordinate is a place among these values.
    Listed(Arc<[f64]>),
    /// The coordinate has no bounds, and is the value up to a multiple of the period.
    Periodic(Box<Variable>),
}

impl Scale {
    pub(crate) fn of(variable: &Variable) -> Self {
        let kind = match &variable.values {
            Some(values) => Kind::Listed(values.clone()),
            None if variable.periodic => Kind::Periodic(Box::new(variable.clone())),
            None if variable.log_scale => Kind::Log,
            None => Kind::Linear,
        };
        let (grid, precision) = (Grid::new(variable.granularity), variable.precision);
        Self { kind, grid, precision, range: variable.range() }
    }

    /// Whether every coordinate within the bounds is itself a value.
    pub(crate) fn is_plain(&self) -> bool {
        self.keeps_values() && self.grid.is_none() && self.precision.is_none()
    }

    /// Whether every value is its own coordinate.
    pub(crate) fn keeps_values(&self) -> bool {
        matches!(self.kind, Kind::Linear)
    }

    pub(crate) fn is_log(&self) -> bool {
        matches!(self.kind, Kind::Log)
    }

    /// The lower bound and the period of a periodic variable.
    pub(crate) fn cycle(&self) -> Option<(f64, f64)> {
        let Kind::Periodic(variable) = &self.kind else { return None };
        Some((variable.lower, variable.period()?))
    }

    /// The coordinate's bounds.
    pub(crate) fn bounds(&self) -> (f64, f64) {
        match self.kind {
            Kind::Periodic(_) => (f64::NEG_INFINITY, f64::INFINITY),
            _ => (self.to_scaled(self.range.0.max(self.least())), self.to_scaled(self.range.1)),
        }
    }

    fn least(&self) -> f64 {
        if self.is_log() { 0.0 } else { f64::NEG_INFINITY }
    }

    /// By how much the coordinate changes if the value does by `step`, from `start`.
    pub(crate) fn step(&self, step: f64, start: f64) -> f64 {
        match self.kind {
            Kind::Log => (step / start).ln_1p(),
            Kind::Listed(_) if step > 0.0 => {
                let places = |to: f64| (self.to_scaled(to) - self.to_scaled(start)).abs();
                places(start + step).max(places(start - step)).max(1.0)
            }
            _ => step,
        }
    }

    pub(crate) fn to_scaled(&self, value: f64) -> f64 {
        match &self.kind {
            Kind::Log => value.ln(),
            Kind::Listed(values) => nearest_place(values, value) as f64,
            Kind::Linear | Kind::Periodic(_) => value,
        }
    }

    /// The value at a coordinate, without bounds or rounding.
    pub(crate) fn unscale(&self, scaled: f64) -> f64 {
        match &self.kind {
            Kind::Linear => scaled,
            Kind::Log => scaled.exp(),
            Kind::Listed(values) => {
                let below = (scaled as usize).min(values.len() - 2);
                values[below] + (scaled - below as f64) * (values[below + 1] - values[below])
            }
            Kind::Periodic(variable) => variable.wrap(scaled),
        }
    }

    /// Moves a coordinate within the bounds to that of the nearest value, which it returns.
    pub(crate) fn admit(&self, scaled: &mut f64) -> f64 {
        let (lower, upper) = self.range;
        let value = match &self.kind {
            Kind::Linear => *scaled,
            // The bounds themselves must be reachable, though exp(ln x) may differ from x.
            Kind::Log if lower > 0.0 && *scaled <= lower.ln() => lower,
            Kind::Log if *scaled >= upper.ln() => upper,
            Kind::Log => scaled.exp().clamp(LARGEST.recip(), LARGEST),
            Kind::Listed(values) => {
                *scaled = scaled.round() + 0.0;
                return values[*scaled as usize];
            }
            Kind::Periodic(variable) => {
                let (value, period) =
                    (variable.nearest_value(*scaled), variable.upper - variable.lower);
                *scaled = value + period * ((*scaled - value) / period).round();
                return value;
            }
        };
        let value = self.grid.map_or(value, |grid| grid.nearest(value));
        let value = self.precision.map_or(value, |it| it.round(value)).clamp(lower, upper);
        *scaled = self.to_scaled(value);
        value
    }
}
