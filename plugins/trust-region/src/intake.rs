//! What a region makes of the results that have come in since it last planned.

use polymads_sdk::State;

use crate::merit::Merit;
use crate::planner::StepPlanner;
use crate::region::Region;
use crate::steps::Purpose;

/// A restoration that leaves this share of the squared violation, half of the violation, has
/// worked. It becomes the centre whatever it costs in merit.
const RESTORED: f64 = 0.25;
/// An output this many times its model's variation off the prediction is taken to mean nothing.
const IMPLAUSIBLE: f64 = 3.0;

/// The answers to the last batch, and the rows that other steps have added meanwhile.
pub(crate) struct Intake<'a> {
    pub state: &'a State<'a>,
    /// What the batch's points were for.
    pub purposes: &'a [Purpose],
    pub first_new_row: usize,
}

impl Intake<'_> {
    fn answers(&self) -> impl Iterator<Item = usize> + Clone {
        self.state.answers.iter().filter_map(|row| row.get())
    }

    /// The rows of the descent steps, unless they were known before.
    fn new_descents(&self) -> impl Iterator<Item = usize> {
        let answers = self.purposes.iter().zip(self.state.answers);
        let descents = answers.filter(|(purpose, _)| **purpose == Purpose::Descent);
        descents.filter_map(|(_, row)| row.get()).filter(|&row| row >= self.first_new_row)
    }

    /// Learns how the simulator reports its outputs from every new row.
    pub(crate) fn observe(&self, region: &Region, merit: &mut Merit) {
        let history = &self.state.history;
        for row in self.new_descents() {
            let step = region.offset(history, row);
            merit.profiles.look_for_plateaus(history, region.centre, row, &region.models, &step);
        }
        for row in self.first_new_row..history.len() {
            merit.profiles.observe(history, region.centre, row);
        }
    }

    /// Judges the best of the descent steps, and returns its gain over the predicted. Without one
    /// the region retreats, unless the batch was for something else and brought news.
    pub(crate) fn judge(&self, planner: &mut StepPlanner, merit: &Merit) -> Option<f64> {
        let lead = *self.purposes.first()?;
        let (history, centre) = (&self.state.history, planner.region.centre);
        let is_barred = |row| merit.profiles.around(history, centre).is_barred(row);
        let gain = |row: &usize| merit.gain(history, centre, *row);
        let descents = self.new_descents().filter(|&row| !is_barred(row));
        if let Some(best) = descents.max_by(|a, b| gain(a).total_cmp(&gain(b))) {
            planner.region.measure_errors(history, &merit.profiles, best);
            return Some(planner.judge(self.state, merit, best));
        }
        let mut new = self.answers().filter(|&row| row >= self.first_new_row);
        if new.clone().all(is_barred) || lead == Purpose::Descent {
            if let Some(row) = self.new_descents().next() {
                planner.region.measure_errors(history, &merit.profiles, row);
            }
            planner.retreat(new.next().is_some());
        }
        None
    }

    /// Takes in every new row, whoever proposed it, and moves the centre to the best. A region that
    /// a new incumbent has roused moves there instead.
    pub(crate) fn absorb(&self, planner: &mut StepPlanner, merit: &Merit, is_roused: bool) {
        let (history, region) = (&self.state.history, &mut planner.region);
        let old_centre = region.centre;
        let known = self.answers().filter(|&row| row < self.first_new_row);
        for row in known.chain(self.first_new_row..history.len()) {
            if region.spans(history, row) {
                self.absorb_row(region, merit, row);
            }
        }
        region.move_to(if is_roused { self.state.centre } else { region.centre });
        // A value may be known for a gap only now.
        let reading = merit.profiles.around(history, region.centre);
        region.barred.extend(region.rows.extract_if(.., |row| reading.has_gaps(*row)));
        let surplus = region.barred.len().saturating_sub(region.capacity);
        region.barred.drain(..surplus);
        if region.centre != old_centre && !self.answers().any(|row| row == region.centre) {
            let length = region.offset(history, old_centre).norm();
            planner.follow(length);
        }
    }

    fn absorb_row(&self, region: &mut Region, merit: &Merit, row: usize) {
        let (history, lead) = (&self.state.history, self.purposes.first().copied());
        let reading = merit.profiles.around(history, region.centre);
        if reading.is_barred(row) {
            region.barred.push(row);
        }
        if !reading.has_gaps(row) && self.is_plausible(region, row) && !region.rows.contains(&row) {
            region.rows.push(row);
        }
        let restored = lead == Some(Purpose::Restoration)
            && self.answers().next() == Some(row)
            && history.violations[row] < RESTORED * history.violations[region.centre];
        // Before the first models the constraints have no weights.
        let can_compare = lead != Some(Purpose::Design) || history.constraint_count == 0;
        let gains = can_compare && merit.gain(history, region.centre, row) > 0.0;
        if restored || (gains && !self.is_a_rivals(row)) {
            region.centre = row;
        }
    }

    /// Whether a row is another descent's or the sampler's: one of its own descent that beat the
    /// incumbent would have replaced it.
    fn is_a_rivals(&self, row: usize) -> bool {
        let history = &self.state.history;
        let rank = |row: usize| (history.violations[row], history.objectives[row]);
        rank(row) < rank(self.state.centre) && !self.answers().any(|answer| answer == row)
    }

    /// Whether a row may enter the models. Beyond a hard constraint, outputs often mean something
    /// and sometimes do not, so there they are believed only if they are near the prediction.
    fn is_plausible(&self, region: &Region, row: usize) -> bool {
        let state = self.state;
        let as_predicted = || {
            let step = region.offset(&state.history, row);
            let models = region.models.iter().enumerate();
            let mut fitted = models.filter(|(_, model)| model.variation() > 0.0).peekable();
            fitted.peek().is_some()
                && fitted.all(|(output, model)| {
                    let miss = state.history.output(row, output) - model.at(&step);
                    miss.abs() <= IMPLAUSIBLE * model.variation()
                })
        };
        state.is_usable(row) || !state.is_usable(region.centre) || as_predicted()
    }
}
