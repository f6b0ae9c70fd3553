//! One input of the blackbox.

use super::Precision;
use crate::grid::Grid;

/// One input of the blackbox. Make it with [`Variable::new`], then set fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// Its name in templates and reports.
    pub name: String,
    /// Its least value; may be `-∞`.
    pub lower: f64,
    /// Its greatest value; may be `+∞`. Equal bounds fix the variable.
    pub upper: f64,
    /// It takes only multiples of this: 0 is continuous, 1 is an integer.
    pub granularity: f64,
    /// Whether steps multiply it instead of adding to it.
    pub log_scale: bool,
    /// The first frame size in its own units, or 0 to let the mesh choose.
    pub initial_step: f64,
    /// The digits that reach the simulator, if not all do. Points are rounded to them beforehand.
    pub precision: Option<Precision>,
}

impl Variable {
    /// A continuous variable without bounds.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            lower: f64::NEG_INFINITY,
            upper: f64::INFINITY,
            granularity: 0.0,
            log_scale: false,
            initial_step: 0.0,
            precision: None,
        }
    }

    /// The same variable between bounds.
    #[must_use]
    pub fn within(self, lower: f64, upper: f64) -> Self {
        Self { lower, upper, ..self }
    }

    /// Whether it can take only one value.
    pub fn is_fixed(&self) -> bool {
        let (lower, upper) = self.range();
        lower == upper
    }

    /// The value nearest to `value` that it may take.
    pub fn nearest_value(&self, value: f64) -> f64 {
        let (lower, upper) = self.range();
        let value = Grid::new(self.granularity).map_or(value, |grid| grid.nearest(value));
        self.precision.map_or(value, |precision| precision.round(value)).max(lower).min(upper)
    }

    /// The least and greatest values that it may take: the bounds, moved inwards onto its grid and
    /// its precision.
    pub(crate) fn range(&self) -> (f64, f64) {
        let (lower, upper) = self.range_on_grid();
        match self.precision {
            Some(precision) if lower != upper => {
                let is_positive = self.log_scale && precision.decimals.is_some();
                let least = if is_positive { f64::MIN_POSITIVE } else { f64::NEG_INFINITY };
                (precision.at_least(lower.max(least)), -precision.at_least(-upper) + 0.0)
            }
            _ => (lower, upper),
        }
    }

    fn range_on_grid(&self) -> (f64, f64) {
        match Grid::new(self.granularity) {
            Some(grid) if self.lower != self.upper => {
                let least = if self.log_scale { self.granularity } else { f64::NEG_INFINITY };
                (grid.at_least(self.lower.max(least)), grid.at_most(self.upper))
            }
            _ => (self.lower, self.upper),
        }
    }

    /// Returns the key at fault with the reason.
    pub(super) fn check(&self) -> Result<(), (&'static str, String)> {
        let Self { lower, upper, granularity, initial_step, .. } = *self;
        let size = |value: f64| value.is_finite() && value >= 0.0;
        let fault = if lower.is_nan() || lower == f64::INFINITY {
            ("lower", format!("the lower bound cannot be {lower}"))
        } else if upper.is_nan() || upper == f64::NEG_INFINITY {
            ("upper", format!("the upper bound cannot be {upper}"))
        } else if lower > upper {
            ("lower", format!("the lower bound {lower:?} is above the upper bound {upper:?}"))
        } else if !size(granularity) {
            ("granularity", format!("the granularity must be 0 or more, not {granularity:?}"))
        } else if !size(initial_step) {
            ("initial_step", format!("the initial step must be positive, not {initial_step:?}"))
        } else if self.log_scale && (upper <= 0.0 || (lower.is_finite() && lower < 0.0)) {
            ("scale", "a log scale needs positive bounds".into())
        } else if self.range_on_grid().0 > self.range_on_grid().1 {
            ("granularity", format!("no multiple of {granularity:?} lies within the bounds"))
        } else if self.range().0 > self.range().1 {
            ("lower", "no value within the bounds has so few digits as its format sends".into())
        } else {
            return Ok(());
        };
        Err(fault)
    }

    pub(super) fn check_value(&self, value: f64) -> Result<(), String> {
        let Self { lower, upper, granularity, .. } = *self;
        let off_grid = || Grid::new(granularity).is_some_and(|grid| !grid.holds(value));
        if !value.is_finite() {
            Err(format!("{value} is not a finite number"))
        } else if lower == upper && value != lower {
            Err(format!("{value:?} differs from its fixed value {lower:?}"))
        } else if value < lower {
            Err(format!("{value:?} is below its lower bound {lower:?}"))
        } else if value > upper {
            Err(format!("{value:?} is above its upper bound {upper:?}"))
        } else if self.log_scale && value <= 0.0 {
            Err(format!("{value:?} is not positive, as a log scale needs"))
        } else if lower != upper && off_grid() {
            Err(format!("{value:?} is not a multiple of its granularity {granularity:?}"))
        } else {
            Ok(())
        }
    }
}
