//! Says whether a point's values differ from the incumbent's by an amount that matters.

use polymads_sdk::{Context, Deviations, History, Survey};

/// A change of this share of an output's scale is an effect: the sixth digit, the last that many
/// simulators print.
const SIGNIFICANT: f64 = 1e-6;
/// It must also exceed so many deviations of the output's error.
const DEVIATIONS: f64 = 6.0;

pub(super) struct Significance {
    centre: usize,
    /// The first row that worked.
    first: usize,
    /// Whether the merit is the objective, or else the violation.
    feasible: bool,
    /// The size of the merit against which changes are judged.
    pub scale: f64,
    errors: Deviations,
}

impl Significance {
    pub(super) fn new(survey: &Context<Survey>, centre: usize) -> Self {
        let (history, errors) = (&survey.history, survey.errors(centre));
        let first = (0..centre).find(|&row| !history.failed(row)).unwrap_or(centre);
        let mut significance =
            Self { centre, first, feasible: history.feasible(centre), scale: 0.0, errors };
        let size = significance.merit(history, centre).abs();
        let gain = significance.change(history, first).abs();
        // The gain so far is no scale by itself, since a far start makes it huge, and the merit is
        // none where it has a large offset or tends to zero. So the smaller counts, down to 1.
        significance.scale = if gain > 0.0 { gain.min(size.max(1.0)) } else { size };
        significance
    }

    fn merit(&self, history: &History, row: usize) -> f64 {
        if self.feasible { history.objectives[row] } else { history.violations[row] }
    }

    /// How much greater a row's merit is than the centre's.
    pub(super) fn change(&self, history: &History, row: usize) -> f64 {
        self.merit(history, row) - self.merit(history, self.centre)
    }

    pub(super) fn matters(&self, change: f64) -> bool {
        let error = if self.feasible { self.errors.of(0) } else { 0.0 };
        change.abs() > (SIGNIFICANT * self.scale).max(DEVIATIONS * error)
    }

    /// Whether a row is better than the centre, by an amount that matters.
    pub(super) fn improves(&self, history: &History, row: usize) -> bool {
        let change = self.change(history, row);
        match (self.feasible, history.feasible(row)) {
            (true, false) => false,
            (false, true) => true,
            _ => change < 0.0 && self.matters(change),
        }
    }

    /// Whether a row differs from the centre in any output, or failed.
    pub(super) fn differs(&self, history: &History, row: usize) -> bool {
        let differs = |output: usize| {
            let [first, centre, there] =
                [self.first, self.centre, row].map(|r| history.output(r, output));
            let least = SIGNIFICANT * centre.abs().max(first.abs());
            (there - centre).abs() > least.max(DEVIATIONS * self.errors.of(output))
        };
        self.matters(self.change(history, row)) || (1..=history.constraint_count).any(differs)
    }
}
