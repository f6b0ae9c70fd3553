//! Between the user's variables and the free, scaled ones that plugins see.

use polymads_abi::{Constraint, Space};

use crate::cache::RESOLUTION;
use crate::grid::Grid;
use crate::kernels;
use crate::problem::{Precision, Problem, Variable};

/// No trial point has a larger coordinate, so that sums of coordinates stay finite.
const LARGEST: f64 = 1e300;

/// A free variable that is more than a bounded real number.
struct Special {
    /// Its place among the free variables.
    place: usize,
    grid: Option<Grid>,
    precision: Option<Precision>,
    log_scale: bool,
    range: (f64, f64),
}

impl Special {
    fn to_user(&self, scaled: f64, scaled_range: (f64, f64)) -> f64 {
        let (lower, upper) = self.range;
        // The bounds themselves must be reachable, though exp(ln x) may differ from x.
        let value = match self.log_scale {
            true if scaled <= scaled_range.0 && lower > 0.0 => lower,
            true if scaled >= scaled_range.1 => upper,
            true => scaled.exp().clamp(LARGEST.recip(), LARGEST),
            false => scaled,
        };
        let value = self.grid.map_or(value, |grid| grid.nearest(value));
        self.precision.map_or(value, |precision| precision.round(value)).clamp(lower, upper)
    }

    fn to_scaled(&self, value: f64) -> f64 {
        if self.log_scale { value.ln() } else { value }
    }
}

/// The mapping between the two spaces.
pub(crate) struct Domain {
    /// The first starting point, which supplies the fixed variables.
    template: Vec<f64>,
    /// The user's index of each free variable.
    free: Vec<usize>,
    specials: Vec<Special>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// The bounds, with finite ones in place of the missing.
    least: Vec<f64>,
    most: Vec<f64>,
    start: Vec<f64>,
    granularity: Vec<f64>,
    initial_step: Vec<f64>,
    constraints: Vec<Constraint>,
}

impl Domain {
    pub(crate) fn new(problem: &Problem, constraints: Vec<Constraint>) -> Self {
        let variables = problem.variables();
        let first = variables.iter().zip(&problem.starts()[0]);
        let mut domain = Self {
            template: first.map(|(variable, &value)| variable.nearest_value(value)).collect(),
            free: Vec::new(),
            specials: Vec::new(),
            lower: Vec::new(),
            upper: Vec::new(),
            least: Vec::new(),
            most: Vec::new(),
            start: Vec::new(),
            granularity: Vec::new(),
            initial_step: Vec::new(),
            constraints,
        };
        for (index, variable) in variables.iter().enumerate().filter(|(_, v)| !v.is_fixed()) {
            domain.add_free(index, variable);
        }
        domain
    }

    fn add_free(&mut self, index: usize, variable: &Variable) {
        let (start, range) = (self.template[index], variable.range());
        let Variable { log_scale, granularity, initial_step, precision, .. } = *variable;
        let place = self.free.len();
        let scaled = |value: f64| if log_scale { value.max(0.0).ln() } else { value };
        let scaled_step = |step: f64| if log_scale { (step / start).ln_1p() } else { step };
        self.free.push(index);
        self.lower.push(scaled(range.0));
        self.upper.push(scaled(range.1));
        self.least.push((-LARGEST).max(self.lower[place]).min(self.upper[place]));
        self.most.push(LARGEST.max(self.lower[place]).min(self.upper[place]));
        self.start.push(scaled(start));
        self.granularity.push(scaled_step(granularity));
        self.initial_step.push(scaled_step(initial_step));
        if log_scale || granularity > 0.0 || precision.is_some() {
            let grid = Grid::new(granularity);
            self.specials.push(Special { place, grid, precision, log_scale, range });
        }
    }

    pub(crate) fn space(&self) -> Space<'_> {
        Space {
            lower: (&self.lower).into(),
            upper: (&self.upper).into(),
            start: (&self.start).into(),
            granularity: (&self.granularity).into(),
            initial_step: (&self.initial_step).into(),
            constraints: (&self.constraints).into(),
        }
    }

    /// The user's index of each free variable.
    pub(crate) fn free(&self) -> &[usize] {
        &self.free
    }

    /// The user's first start, which has the values of the fixed variables.
    pub(crate) fn template(&self) -> &[f64] {
        &self.template
    }

    /// Whether a point has the same coordinates in both spaces.
    pub(crate) fn is_identity(&self) -> bool {
        self.free.len() == self.template.len() && self.specials.iter().all(|s| !s.log_scale)
    }

    /// Whether `point` lies within the bounds, but for what rounding will remove.
    pub(crate) fn contains(&self, point: &[f64]) -> bool {
        point.iter().enumerate().all(|(place, &value)| {
            let slack = (self.granularity[place] / 2.0).max(RESOLUTION * value.abs());
            self.lower[place] - slack <= value && value <= self.upper[place] + slack
        })
    }

    /// Moves `point` to the nearest one that may be evaluated, and writes that as the user's `x`.
    ///
    /// `point` ends as a function of `x`, so that equal `x` always meet in the cache.
    pub(crate) fn admit(&self, point: &mut [f64], x: &mut Vec<f64>) {
        kernels::clamp(point, &self.least, &self.most);
        self.add_fixed(point, x);
        for special in &self.specials {
            let place = special.place;
            let value = special.to_user(point[place], (self.lower[place], self.upper[place]));
            x[self.free[place]] = value;
            point[place] = special.to_scaled(value);
        }
    }

    /// Writes the user's view of `point`, without bounds or rounding.
    pub(crate) fn unscale(&self, point: &[f64], x: &mut Vec<f64>) {
        self.add_fixed(point, x);
        for special in self.specials.iter().filter(|special| special.log_scale) {
            x[self.free[special.place]] = point[special.place].exp();
        }
    }

    #[inline]
    fn add_fixed(&self, point: &[f64], x: &mut Vec<f64>) {
        x.clear();
        if self.free.len() == self.template.len() {
            x.extend_from_slice(point);
        } else {
            x.extend_from_slice(&self.template);
            self.free.iter().zip(point).for_each(|(&index, &value)| x[index] = value);
        }
    }

    /// Writes the plugins' view of the user's point `x`.
    pub(crate) fn scale(&self, x: &[f64], point: &mut [f64]) {
        point.iter_mut().zip(&self.free).for_each(|(value, &index)| *value = x[index]);
        for special in &self.specials {
            point[special.place] = special.to_scaled(point[special.place]);
        }
    }

    /// How many free variables are granular.
    pub(crate) fn granular_count(&self) -> usize {
        self.specials.iter().filter(|special| special.grid.is_some()).count()
    }

    /// Each granular variable whose frame has come down to its granularity, with the step that
    /// takes it from `point` to its next value.
    pub(crate) fn finest_grains(
        &self,
        point: &[f64],
        frame: &[f64],
    ) -> impl Iterator<Item = (usize, f64)> {
        self.specials.iter().filter(|special| special.grid.is_some()).filter_map(|special| {
            let (place, at_start) = (special.place, self.granularity[special.place]);
            // On a log scale the step is ln(1 + g/x), and `at_start` is that at the start.
            let moved = || (at_start.exp_m1() * (self.start[place] - point[place]).exp()).ln_1p();
            let grain = if special.log_scale { moved() } else { at_start };
            (frame[place] <= grain.max(at_start)).then_some((place, grain))
        })
    }
}
