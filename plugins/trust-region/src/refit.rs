//! Fits each output's model to the nearest points at which that output means something.

use polymads_sdk::History;

use crate::fit::Fit;
use crate::model::Quadratic;
use crate::profiles::OutputProfiles;
use crate::region::Region;
use crate::{Matrix, Vector, samples};

/// A clipped constraint gets a model from this many more violations than there are variables: one
/// to fix a plane, and a few to bend it.
const SPARE_VIOLATIONS: usize = 4;
/// A model's error counts up to this share of its variation, so that the margin which steps keep
/// leaves them room.
const LARGEST_ERROR: f64 = 0.1;

impl Region {
    /// Keeps the nearest points and renews every model. Returns the objective's fit.
    pub(crate) fn refit(&mut self, history: &History, profiles: &OutputProfiles) -> Option<Fit> {
        let (reading, dimension) = (profiles.around(history, self.centre), self.dimension());
        let mut together = vec![0];
        self.models[0].value = history.objectives[self.centre];
        for (index, &value) in history.constraints(self.centre).iter().enumerate() {
            let output = index + 1;
            self.models[output].value = value;
            let violations =
                reading.is_clipped(index).then(|| self.known(|row| reading.violates(row, index)));
            if let Some(rows) = violations.filter(|rows| rows.len() >= dimension + SPARE_VIOLATIONS)
            {
                // The violations show how far inside the centre is, which its zero hides.
                let depth = self.fit_alone(history, &rows, output)?.min(0.0);
                self.models[output].value = if value == 0.0 { depth } else { value };
            } else if reading.is_guard(index) {
                self.fit_alone(history, &self.known(|row| !reading.lacks(row, output)), output)?;
            } else if reading.is_modelled(index) {
                together.push(output);
            } else {
                self.models[output] = Quadratic { value, ..Quadratic::zero(dimension) };
            }
        }
        let (rows, points) = self.nearest(history, &self.rows);
        let data: Vec<Vector> =
            together.iter().map(|&output| self.changes(history, &rows, output)).collect();
        let fit = fit_to(points, &data)?;
        for (output, changes) in together.into_iter().zip(data) {
            fit.update(&mut self.models[output], changes);
        }
        self.rows = rows;
        self.models.iter().all(|model| model.variation().is_finite()).then_some(fit)
    }

    /// Measures how far each constraint's model errs at `row`.
    pub(crate) fn measure_errors(
        &mut self,
        history: &History,
        profiles: &OutputProfiles,
        row: usize,
    ) {
        let (reading, step) = (profiles.around(history, self.centre), self.offset(history, row));
        for (index, (error, model)) in self.errors.iter_mut().zip(&self.models[1..]).enumerate() {
            if !reading.lacks(row, index + 1) {
                let floor = if reading.is_clipped(index) { 0.0 } else { f64::NEG_INFINITY };
                let miss = history.constraints(row)[index] - model.at(&step).max(floor);
                *error = miss.abs().min(LARGEST_ERROR * model.variation());
            }
        }
    }

    /// Fits one model to rows of its own. Returns how far it is off the centre's value.
    fn fit_alone(&mut self, history: &History, rows: &[usize], output: usize) -> Option<f64> {
        let (rows, points) = self.nearest(history, rows);
        let changes = self.changes(history, &rows, output);
        let fit = fit_to(points, std::slice::from_ref(&changes))?;
        Some(fit.update(&mut self.models[output], changes))
    }

    /// The region's rows, barred or not, that are `wanted`.
    fn known(&self, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let others = self.barred.iter().filter(|row| !self.rows.contains(row));
        self.rows.iter().chain(others).copied().filter(|&row| wanted(row)).collect()
    }

    /// The nearest of `rows`, as many as a fit takes, and their offsets.
    fn nearest(&self, history: &History, rows: &[usize]) -> (Vec<usize>, Matrix) {
        let offsets = self.offsets(history, rows);
        let places = samples::nearest(&offsets, self.capacity);
        (places.iter().map(|&place| rows[place]).collect(), offsets.select_columns(&places))
    }

    /// An output's values at `rows`, measured from the centre's.
    fn changes(&self, history: &History, rows: &[usize], output: usize) -> Vector {
        let change =
            |&row: &usize| history.output(row, output) - history.output(self.centre, output);
        Vector::from_iterator(rows.len(), rows.iter().map(change))
    }
}

/// A fit that doubts each point at which any of the `data` has a cliff.
fn fit_to(points: Matrix, data: &[Vector]) -> Option<Fit> {
    let mut doubts = vec![0.0; points.ncols()];
    data.iter().for_each(|changes| samples::doubt_cliffs(&points, changes, &mut doubts));
    Fit::new(points, &doubts)
}
