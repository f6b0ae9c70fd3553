//! The points that are out, and their results as they come back.

use polymads_models::Replacements;
use polymads_sdk::{Context, Proposal, Row, State};

#[derive(Default)]
pub(crate) struct Batch {
    /// How many points were proposed before those that are out, and the rows of these as they come.
    earlier: u64,
    answers: Vec<Option<Row>>,
    /// Which of the batch's points are back.
    pub is_back: Vec<bool>,
    pub has_seen_failures: bool,
    replacements: Replacements,
    /// The point from which its steps were taken, if lost ones are to be replaced.
    base: Option<Vec<f64>>,
}

impl Batch {
    pub(crate) fn is_empty(&self) -> bool {
        self.answers.is_empty()
    }

    pub(crate) fn send(&mut self, proposal: &Proposal, base: Option<&[f64]>) {
        (self.answers, self.base) = (vec![None; proposal.points.len()], base.map(Vec::from));
    }

    /// Takes the results that have come. Returns the batch's rows once they are enough, and its lost
    /// points have been replaced.
    pub(crate) fn collect(
        &mut self,
        state: &Context<State>,
        is_enough: impl Fn(&[bool]) -> bool,
        proposal: &mut Proposal,
    ) -> Option<Vec<Option<usize>>> {
        for arrival in state.arrivals().filter(|arrival| arrival.number >= self.earlier) {
            self.answers[(arrival.number - self.earlier) as usize] = Some(arrival.row.into());
            self.has_seen_failures |= arrival.row.is_some_and(|row| state.history.failed(row));
        }
        let is_back = Vec::from_iter(self.answers.iter().map(Option::is_some));
        if self.replacements.are_out() {
            is_back.iter().all(|&it| it).then_some(())?;
        } else {
            self.is_back = Some(is_back).filter(|it| is_enough(it))?;
        }
        self.earlier += self.answers.len() as u64;
        let rows = self.answers.drain(..).map(|row| row.and_then(Row::get)).collect();
        let Some(base) = &self.base else { return Some(rows) };
        let rows = self.replacements.complete(&state.history, base, rows, &mut proposal.points);
        self.answers = vec![None; proposal.points.len()];
        rows
    }
}
