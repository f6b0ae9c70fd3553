//! Learns how a simulator reports each output, and so which values a model can be fitted to.
//!
//! A constraint may say only yes or no, or only by how much it is violated. Where there is no
//! result, an output may be a fixed bad number or carry a penalty: such a value is a gap.

use polymads_sdk::{Constraint, ConstraintKind, Context, History, State};

use crate::settings::{CLIFF, EVIDENCE, HUGE, HUGE_RATIO, LEAST_PLATEAU, LEVEL, UNFORESEEN};

/// Why a point is out of bounds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bar {
    /// It has gaps for no known reason.
    Failure,
    /// It has gaps because it violates a guard.
    Guard,
    /// This yes/no or clipped constraint is violated.
    Constraint(usize),
}

/// What the values of one output have shown.
#[derive(Clone, Default)]
struct OutputProfile {
    /// The first distinct values, until there are enough to call it graded.
    distinct: Vec<f64>,
    zeros: usize,
    was_negative: bool,
    worst: Option<f64>,
    /// Where the plateau of gaps begins.
    ceiling: Option<f64>,
    /// Whether every row that violated it had gaps, if any row did.
    guards: Option<bool>,
}

/// What the values of every output have shown.
pub(crate) struct OutputProfiles {
    pub constraints: Vec<Constraint>,
    /// The objective's, then each constraint's.
    outputs: Vec<OutputProfile>,
    learns: bool,
}

impl OutputProfiles {
    /// For outputs of which nothing is known yet.
    pub(crate) fn unknown(constraints: &[Constraint]) -> Self {
        let outputs = vec![OutputProfile::default(); 1 + constraints.len()];
        Self { constraints: constraints.to_vec(), outputs, learns: true }
    }

    /// For the results of formulas, whose models know how they clip, saturate and blow up.
    pub(crate) fn graded(constraints: &[Constraint]) -> Self {
        Self { learns: false, ..Self::unknown(constraints) }
    }

    pub(crate) fn around<'a>(&'a self, history: &'a History, centre: usize) -> Reading<'a> {
        Reading { profiles: self, history, centre }
    }

    pub(crate) fn observe(&mut self, history: &History, centre: usize, row: usize) {
        debug_assert_eq!(history.constraint_count, self.constraints.len());
        if !self.learns || history.failed(row) {
            return;
        }
        let has_gaps = self.around(history, centre).has_gaps(row);
        for output in 0..self.outputs.len() {
            let violates = output > 0 && self.around(history, centre).violates(row, output - 1);
            let (profile, value) = (&mut self.outputs[output], history.output(row, output));
            profile.worst = Some(profile.worst.map_or(value, |worst| worst.max(value)));
            if violates {
                profile.guards = Some(has_gaps && profile.guards != Some(false));
            }
            if !has_gaps {
                profile.zeros += usize::from(value == 0.0);
                profile.was_negative |= value < 0.0;
                if profile.distinct.len() < EVIDENCE && !profile.distinct.contains(&value) {
                    profile.distinct.push(value);
                }
            }
        }
    }

    /// Looks for plateaus in the row of a descent step, before that is observed. Each output has a
    /// predicted change and a variation over the region. Off a plateau, a step hardly ever meets the
    /// worst value again against the prediction.
    pub(crate) fn look_for_plateaus(
        &mut self,
        history: &History,
        [centre, row]: [usize; 2],
        changes: &[f64],
        variations: &[f64],
    ) {
        for (output, (change, variation)) in changes.iter().zip(variations).enumerate() {
            let Some(worst) = self.outputs[output].worst else { continue };
            let (value, rise) =
                (history.output(row, output), worst - history.output(centre, output));
            let margin = if rise > CLIFF * variation { LEVEL * rise } else { 0.0 };
            let reading = self.around(history, centre);
            let is_bad = |index| reading.is_modelled(index) && reading.violates(row, index);
            if (value - worst).abs() <= margin
                && rise > (UNFORESEEN * change).max(0.0)
                && output.checked_sub(1).is_none_or(is_bad)
            {
                self.outputs[output].ceiling = Some(value - margin);
            }
        }
    }

    /// Forgets the plateaus that do not stand out from the errors, such as a lost game among won ones.
    pub(crate) fn forget_low_plateaus(&mut self, state: &Context<State>, centre: usize) {
        for (output, profile) in self.outputs.iter_mut().enumerate() {
            profile.ceiling.take_if(|ceiling| {
                let height = (*ceiling - state.history.output(centre, output)).abs();
                height < LEAST_PLATEAU * state.errors(centre).of(output)
            });
        }
    }
}

/// Reads rows by those profiles, as seen from a centre.
#[derive(Clone, Copy)]
pub(crate) struct Reading<'a> {
    profiles: &'a OutputProfiles,
    history: &'a History<'a>,
    centre: usize,
}

impl Reading<'_> {
    /// Whether `row` lacks an output that the centre has.
    pub(crate) fn lacks(self, row: usize, output: usize) -> bool {
        let [value, usual] = [row, self.centre].map(|row| self.history.output(row, output));
        let ceiling = self.profiles.outputs[output].ceiling;
        self.history.failed(row)
            || (self.profiles.learns && value > HUGE.max(HUGE_RATIO * usual.abs()))
            || ceiling.is_some_and(|ceiling| usual < ceiling && ceiling <= value)
    }

    pub(crate) fn has_gaps(self, row: usize) -> bool {
        (0..self.profiles.outputs.len()).any(|output| self.lacks(row, output))
    }

    /// Whether `row` has a value for a constraint, and one that violates it.
    pub(crate) fn violates(self, row: usize, constraint: usize) -> bool {
        let value = self.history.constraints(row)[constraint];
        self.profiles.constraints[constraint].excess(value) > 0.0
            && !self.lacks(row, constraint + 1)
    }

    /// Whether a constraint has more to say than yes or no.
    fn is_graded(self, constraint: usize) -> bool {
        !self.profiles.learns || self.profiles.outputs[constraint + 1].distinct.len() == EVIDENCE
    }

    /// Whether a constraint tells by how much it is violated, and is zero wherever it is met.
    pub(crate) fn is_clipped(self, constraint: usize) -> bool {
        let profile = &self.profiles.outputs[constraint + 1];
        let is_inequality = self.profiles.constraints[constraint].kind != ConstraintKind::Equality;
        is_inequality
            && profile.zeros >= EVIDENCE
            && !profile.was_negative
            && self.is_graded(constraint)
    }

    /// Whether the values around the centre show where a constraint's edge is.
    pub(crate) fn is_modelled(self, constraint: usize) -> bool {
        self.is_graded(constraint)
            && (!self.is_clipped(constraint) || self.violates(self.centre, constraint))
    }

    /// Whether the simulator checks a constraint first, and gives up where it is violated.
    pub(crate) fn is_guard(self, constraint: usize) -> bool {
        self.profiles.outputs[constraint + 1].guards == Some(true) && self.is_modelled(constraint)
    }

    /// What puts a row out of bounds that the centre is free of.
    pub(crate) fn bars(self, row: usize) -> impl Iterator<Item = Bar> {
        let has_gaps = self.has_gaps(row);
        let violated =
            (0..self.profiles.constraints.len()).filter(move |&index| self.violates(row, index));
        let gaps = has_gaps.then(|| match violated.clone().any(|index| self.is_guard(index)) {
            true => Bar::Guard,
            false => Bar::Failure,
        });
        let says_no = move |&index: &usize| {
            !has_gaps && !self.is_modelled(index) && !self.violates(self.centre, index)
        };
        violated.filter(says_no).map(Bar::Constraint).chain(gaps)
    }

    pub(crate) fn is_barred(self, row: usize) -> bool {
        self.bars(row).next().is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Rows;

    /// Rows of an objective and one constraint. The first is the centre.
    fn rows(kind: ConstraintKind, outputs: &[[f64; 2]]) -> Rows {
        let mut rows = Rows::new(1, &[kind]);
        outputs.iter().for_each(|outputs| _ = rows.push(&[0.0], outputs));
        rows
    }

    fn read<T>(outputs: &[[f64; 2]], question: impl FnOnce(Reading) -> T) -> T {
        let rows = rows(ConstraintKind::Relaxable, outputs);
        question(rows.profiles().around(&rows.state().history, 0))
    }

    fn bars_of_last(outputs: &[[f64; 2]]) -> Vec<Bar> {
        read(outputs, |reading| reading.bars(outputs.len() - 1).collect())
    }

    #[test]
    fn a_constraint_with_two_values_bars_and_one_with_three_is_modelled() {
        assert_eq!(bars_of_last(&[[0.0, 0.0], [1.0, 1.0], [2.0, 1.0]]), [Bar::Constraint(0)]);
        assert_eq!(bars_of_last(&[[0.0, -1.0], [1.0, 1.0], [2.0, 2.0]]), []);
    }

    #[test]
    fn a_huge_value_is_a_gap_unless_the_centre_is_huge_too() {
        assert_eq!(bars_of_last(&[[1.0, -1.0], [1e20, -1.0]]), [Bar::Failure]);
        assert_eq!(bars_of_last(&[[1.0, -1.0], [f64::INFINITY; 2]]), [Bar::Failure]);
        assert_eq!(bars_of_last(&[[1e19, -1.0], [1e20, -1.0]]), []);
    }

    #[test]
    fn a_constraint_guards_only_while_every_violation_has_had_gaps() {
        let mut outputs = vec![[0.0, -1.0], [1.0, -2.0], [2.0, -3.0], [1e20, 0.5]];
        assert_eq!(bars_of_last(&outputs), [Bar::Guard]);
        outputs.insert(1, [3.0, 0.7]);
        assert_eq!(bars_of_last(&outputs), [Bar::Failure]);
    }

    #[test]
    fn only_an_inequality_that_is_never_negative_is_clipped() {
        let mut outputs = [0.0, 0.0, 0.0, 0.3, 0.8].map(|value| [1.0, value]);
        assert!(read(&outputs, |reading| reading.is_clipped(0) && !reading.is_modelled(0)));
        let equality = rows(ConstraintKind::Equality, &outputs);
        assert!(!equality.profiles().around(&equality.state().history, 0).is_clipped(0));
        outputs[3][1] = -0.3;
        assert!(read(&outputs, |reading| !reading.is_clipped(0) && reading.is_modelled(0)));
    }

    #[test]
    fn meeting_the_worst_value_again_against_the_model_makes_a_plateau() {
        for (value, predicted, is_gap) in [(1e4, -1.0, true), (5e3, -1.0, false), (1e4, 1e4, false)]
        {
            let mut rows = rows(ConstraintKind::Relaxable, &[[0.0, -1.0], [1e4, -1.0]]);
            let (mut profiles, row) = (rows.profiles(), rows.push(&[1.0], &[value, -1.0]));
            let history = rows.state().history;
            profiles.look_for_plateaus(&history, [0, row], &[predicted], &[f64::abs(predicted)]);
            assert_eq!(profiles.around(&history, 0).has_gaps(1), is_gap, "{value}, {predicted}");
        }
    }
}
