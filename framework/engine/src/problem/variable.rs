//! One input of the blackbox.

use std::sync::Arc;

use super::{Choice, Deviation, Precision, choice};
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
    /// Its labels, which have no order. In a point it is the place of one of them, from zero.
    pub choices: Option<Arc<[Choice]>>,
    /// The only values that it may take, so far as they lie within its bounds.
    pub values: Option<Arc<[f64]>>,
    /// A formula over the other variables. Where that is false it has no effect, and keeps its
    /// value at the start.
    pub when: Option<String>,
    /// Whether its upper bound is the same as its lower one, as for an angle.
    pub periodic: bool,
    /// How it scatters as it is built. The simulator then gets values off its bounds and its grid too.
    pub deviation: Option<Deviation>,
    /// Whether it is one of the problem's constants. Those are fixed, and come last in a point.
    pub is_constant: bool,
    /// Its value in earlier studies that do not have it.
    pub previously: Option<f64>,
}

impl Variable {
    /// The most choices or values that a variable may have.
    pub const MAX_CHOICES: usize = 10_000;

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
            choices: None,
            values: None,
            when: None,
            periodic: false,
            deviation: None,
            is_constant: false,
            previously: None,
        }
    }

    /// A constant with this value.
    pub fn constant(name: impl Into<String>, value: f64) -> Self {
        Self { is_constant: true, ..Self::new(name).within(value, value) }
    }

    /// The same variable between bounds.
    #[must_use]
    pub fn within(self, lower: f64, upper: f64) -> Self {
        Self { lower, upper, ..self }
    }

    /// The same variable as a choice among these labels.
    #[must_use]
    pub fn among(self, choices: impl IntoIterator<Item = impl Into<Choice>>) -> Self {
        Self { choices: Some(choices.into_iter().map(Into::into).collect()), ..self }.completed()
    }

    /// The same variable with only these values.
    #[must_use]
    pub fn listed(self, values: impl IntoIterator<Item = f64>) -> Self {
        Self { values: Some(values.into_iter().collect()), ..self }.completed()
    }

    /// The same variable, with an effect only where this formula is true.
    #[must_use]
    pub fn only_when(self, condition: impl Into<String>) -> Self {
        Self { when: Some(condition.into()), ..self }
    }

    /// The choice that this coordinate stands for, if it has choices.
    pub fn choice(&self, value: f64) -> Option<&Choice> {
        self.choices.as_ref()?.get(value as usize).filter(|_| value >= 0.0)
    }

    /// The label that this coordinate stands for, if it has choices.
    pub fn label(&self, value: f64) -> Option<&str> {
        self.choice(value).map(|choice| &*choice.name)
    }

    /// A coordinate as a message shows it: a label in quotes, or the number.
    pub fn show(&self, value: f64) -> String {
        self.label(value).map_or_else(|| value.to_string(), |label| format!("{label:?}"))
    }

    /// The coordinate that stands for a label. The error names the nearest one.
    pub fn coordinate_of(&self, label: &str) -> Result<f64, String> {
        let choices = self.choices.as_ref().ok_or_else(|| format!("{label:?} is not a number"))?;
        choice::find(choices, label).map(|place| place as f64)
    }

    pub(super) fn deviates(&self) -> bool {
        self.deviation.is_some_and(|deviation| deviation.size > 0.0)
    }

    /// Whether it can take only one value.
    pub fn is_fixed(&self) -> bool {
        let (lower, upper) = self.range();
        lower == upper
    }

    /// Whether a design can move along it by steps.
    pub fn is_ordered(&self) -> bool {
        !self.is_fixed() && self.choices.is_none()
    }

    pub(crate) fn is_discrete(&self) -> bool {
        self.granularity > 0.0 || self.values.is_some()
    }

    /// The value nearest to `value` that it may take.
    pub fn nearest_value(&self, value: f64) -> f64 {
        let (lower, upper) = self.range();
        if let Some(values) = &self.values {
            let nearest = values.get(nearest_place(values, value));
            return nearest.map_or(value, |value| value.max(lower).min(upper));
        }
        let value = self.wrap(value);
        let value = Grid::new(self.granularity).map_or(value, |grid| grid.nearest(value));
        let value = self.precision.map_or(value, |precision| precision.round(value));
        self.wrap(value).max(lower).min(upper)
    }

    /// After how far it repeats itself, if it does.
    pub fn period(&self) -> Option<f64> {
        Some(self.upper - self.lower).filter(|&period| self.periodic && period > 0.0)
    }

    /// The step from one value to another: the short way round, if it is periodic.
    pub fn difference(&self, to: f64, from: f64) -> f64 {
        self.period()
            .map_or(to - from, |period| to - from - period * ((to - from) / period).round())
    }

    /// How far it can move from `value` against a `slope`.
    pub(crate) fn room_downhill(&self, value: f64, slope: f64) -> f64 {
        if slope > 0.0 { value - self.lower } else { self.upper - value }
    }

    /// A periodic variable's value from its lower bound to below its upper one.
    pub(crate) fn wrap(&self, value: f64) -> f64 {
        match self.period() {
            Some(period) if !(self.lower..self.upper).contains(&value) => {
                let wrapped = self.lower + (value - self.lower).rem_euclid(period);
                if wrapped < self.upper { wrapped } else { self.lower }
            }
            _ => value,
        }
    }

    /// With the bounds and the granularity that its list implies, and its values in order.
    pub(super) fn completed(mut self) -> Self {
        if let Some(last) = self.choices.as_ref().and_then(|choices| choices.len().checked_sub(1)) {
            (self.lower, self.upper) = (self.lower.max(0.0), self.upper.min(last as f64));
            self.granularity = 1.0;
        }
        if let Some(values) = &mut self.values {
            let sorted = Arc::make_mut(values);
            sorted.sort_by(f64::total_cmp);
            if let (Some(first), Some(last)) = (sorted.first(), sorted.last()) {
                self.lower = if self.lower == f64::NEG_INFINITY { *first } else { self.lower };
                self.upper = if self.upper == f64::INFINITY { *last } else { self.upper };
            }
        }
        self
    }

    /// The least and greatest values that it may take: the bounds, moved inwards onto its grid and
    /// its precision.
    pub(crate) fn range(&self) -> (f64, f64) {
        if let Some(values) = &self.values {
            let first = values.get(values.partition_point(|&value| value < self.lower));
            let last = values[..values.partition_point(|&value| value <= self.upper)].last();
            return (*first.unwrap_or(&f64::INFINITY), *last.unwrap_or(&f64::NEG_INFINITY));
        }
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
        self.check_list()?;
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
        } else if self.values.is_some() && self.range().0 > self.range().1 {
            ("values", "none of its values lies within the bounds".into())
        } else if self.periodic && !(upper - lower).is_finite() {
            ("periodic", "a periodic variable needs both bounds, a period apart".into())
        } else if self.periodic && self.log_scale {
            ("periodic", "a periodic variable cannot have a log scale".into())
        } else if self.periodic && Grid::new(granularity).is_some_and(|it| !it.holds(upper - lower))
        {
            ("periodic", format!("its period is no multiple of its granularity {granularity:?}"))
        } else if self.range().0 > self.range().1 {
            ("lower", "no value within the bounds has so few digits as its format sends".into())
        } else if let Some(Err(reason)) = self.deviation.map(|it| it.check(self)) {
            ("deviation", reason)
        } else if self.is_constant && lower != upper {
            ("lower", "a constant has one value".into())
        } else {
            return Ok(());
        };
        Err(fault)
    }

    fn check_list(&self) -> Result<(), (&'static str, String)> {
        let (key, length) = match (&self.choices, &self.values) {
            (None, None) => return Ok(()),
            (Some(_), Some(_)) => return Err(("values", "it has both choices and values".into())),
            (Some(choices), _) => ("choices", choices.len()),
            (_, Some(values)) => ("values", values.len()),
        };
        let values = self.values.as_deref().unwrap_or_default();
        let is_shortened =
            |value: &&f64| self.precision.is_some_and(|it| it.round(**value) != **value);
        let reason = if length == 0 {
            format!("its list of {key} is empty")
        } else if length > Self::MAX_CHOICES {
            format!("it has {length} {key}, and the limit is {}", Self::MAX_CHOICES)
        } else if key == "choices"
            && self.lower != self.upper
            && (self.lower, self.upper + 1.0) != (0.0, length as f64)
        {
            "choices have no order, and so no bounds".into()
        } else if self.log_scale || self.periodic || (key == "values" && self.granularity != 0.0) {
            format!("a variable with {key} has no granularity, scale or period")
        } else if let Some(value) = values.iter().find(|value| !value.is_finite()) {
            format!("{value} is not a finite number")
        } else if let Some(pair) = values.windows(2).find(|pair| pair[0] == pair[1]) {
            format!("{:?} is listed twice", pair[0])
        } else if let Some(value) = values.iter().find(is_shortened) {
            format!("its format sends too few digits for the value {value:?}")
        } else if let Err((place, reason)) =
            choice::check_choices(self.choices.as_deref().unwrap_or_default())
        {
            format!("choice {}: {reason}", place + 1)
        } else {
            return Ok(());
        };
        Err((key, reason))
    }

    pub(super) fn check_value(&self, value: f64) -> Result<(), String> {
        let Self { lower, upper, granularity, .. } = *self;
        let off_grid = || Grid::new(granularity).is_some_and(|grid| !grid.holds(value));
        if !value.is_finite() {
            Err(format!("{value} is not a finite number"))
        } else if let Some(fixed) = self.label(lower).filter(|_| lower == upper && value != lower) {
            Err(format!("it is fixed at {fixed:?}"))
        } else if self.values.is_some() && !is_close(self.nearest_value(value), value) {
            Err(format!(
                "{value:?} is none of its values; the nearest is {:?}",
                self.nearest_value(value)
            ))
        } else if self.values.is_some() {
            Ok(())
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

/// The place of the nearest among sorted `values`.
pub(crate) fn nearest_place(values: &[f64], value: f64) -> usize {
    let above = values.partition_point(|&it| it < value).min(values.len().saturating_sub(1));
    let is_lower = above > 0 && value - values[above - 1] <= values[above] - value;
    above - usize::from(is_lower)
}

/// Whether two numbers differ by no more than a spreadsheet's digits lose.
fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * a.abs()
}
