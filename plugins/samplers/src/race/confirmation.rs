//! Under noise, evaluates the design that seems best again and again, which puts it forward as the answer.
//!
//! It does so once in each epoch. Epochs grow with the run, so that the answer is never far behind
//! the search, and rests on ever more draws.

use polymads_sdk::{Context, Move, Result, Survey};

use crate::knowledge::units;

/// An epoch is a share of the run so far, and another share of it goes to repeats. Near a noisy limit
/// both are larger, since with more draws a design can be shown to be feasible nearer to it.
const USUAL_SHARES: [f64; 2] = [0.12, 0.15];
const SHARES_NEAR_A_LIMIT: [f64; 2] = [0.3, 0.3];
/// A limit is near within so many deviations.
const NEAR: f64 = 5.0;
/// The first epoch is so many times n + 1 points long, and the others at least so many.
const FIRST_EPOCH: f64 = 3.0;
const SHORTEST_EPOCH: f64 = 2.0;
/// The fewest draws that a design gets, and so the start.
const LEAST_DRAWS: usize = 2;
/// Without a budget a run ends once its answer has not gained two standard errors in the last half of
/// its points, and these are at least so many times n + 1.
const PATIENCE: f64 = 50.0;

/// The row that the search believes in.
#[derive(Clone, Copy)]
pub(super) struct Favourite {
    pub row: usize,
    /// Whether its steps gain no more than the noise.
    pub is_in_the_noise: bool,
}

impl Favourite {
    /// That of the current descent.
    pub(super) fn of_descent(survey: &Context<Survey>) -> Option<Self> {
        let recommended = survey.recommendation().map(|(row, _)| row);
        let is_in_the_noise = recommended.is_some() || survey.current.converged;
        Some(Self { row: recommended.or(survey.current.centre.get())?, is_in_the_noise })
    }
}

#[derive(Default)]
pub(super) struct Confirmation {
    point: Vec<f64>,
    draws_left: usize,
    /// The length of the history at which the next epoch begins.
    next_epoch: usize,
    epochs: usize,
    /// The last answer that was a clear gain, and the length of the history then.
    mark: Option<(f64, usize)>,
}

impl Confirmation {
    /// The next repeat, if one is due.
    pub(super) fn next(
        &mut self,
        survey: &Context<Survey>,
        favourite: Option<Favourite>,
    ) -> Result<Option<Move>> {
        let (history, estimate) = (&survey.history, survey.estimate());
        let rows = history.len();
        if self.epochs == 0 && estimate.is_none() {
            // Nothing is known of the noise yet.
            (self.point, self.draws_left, self.epochs) =
                (survey.space.start.to_vec(), LEAST_DRAWS, 1);
            self.next_epoch = units(survey, FIRST_EPOCH);
        } else if let Some(Favourite { row, is_in_the_noise }) =
            favourite.filter(|_| rows >= self.next_epoch && self.draws_left == 0)
        {
            let errors = survey.errors(row);
            let is_near = |(index, value): (usize, &f64)| {
                errors.of(index + 1) > 0.0 && *value > -NEAR * errors.of(index + 1)
            };
            let has_noisy_limit = history.constraints(row).iter().enumerate().any(is_near);
            let [length, share] = if has_noisy_limit { SHARES_NEAR_A_LIMIT } else { USUAL_SHARES };
            let epoch = units(survey, SHORTEST_EPOCH).max((length * rows as f64) as usize);
            // While the gains dwarf the noise, one repeat keeps its level up to date.
            self.draws_left = if is_in_the_noise {
                ((share * epoch as f64) as usize).max(LEAST_DRAWS)
            } else {
                1
            };
            (self.next_epoch, self.epochs) = (rows + epoch, self.epochs + 1);
            // Without a feasible answer, the design that is nearest to one gets every other turn.
            let nearest = survey
                .best
                .get()
                .filter(|_| self.epochs % 2 == 1 && estimate.is_some_and(|it| !it.is_feasible));
            self.point = history.point(nearest.unwrap_or(row)).into();
        }
        if self.draws_left == 0 || !survey.repeat()? {
            return Ok(None);
        }
        self.draws_left -= 1;
        Ok(Some(Move::Sample(self.point.clone().into())))
    }

    /// Whether further gains are lost in the noise.
    pub(super) fn is_spent(&mut self, survey: &Context<Survey>) -> bool {
        let rows = survey.history.len();
        if let Some(it) = survey.estimate().filter(|it| it.is_feasible)
            && self.mark.is_none_or(|(mark, _)| it.objective + 2.0 * it.error < mark)
        {
            self.mark = Some((it.objective, rows));
        }
        rows > 2 * self.mark.map_or(0, |it| it.1).max(units(survey, PATIENCE))
    }
}
