//! Opens a descent at a known row, which takes three moves.

use polymads_sdk::{Context, Move, Result, Survey};

#[derive(Default)]
pub(crate) struct Opener {
    /// The row, and the points of its first turn until they are granted.
    due: Option<(usize, Option<u64>)>,
    /// How many descents it has opened, which is the number of the last.
    pub opened: u64,
}

impl Opener {
    /// The first move. The descent holds the row's choices.
    pub(crate) fn open(
        &mut self,
        survey: &Context<Survey>,
        row: usize,
        frame: Vec<f64>,
        turn: u64,
    ) -> Result<Move> {
        self.open_holding(survey, (row, &[]), frame, turn)
    }

    /// As [`open`](Self::open), with further variables that it holds as they are in the row.
    pub(crate) fn open_holding(
        &mut self,
        survey: &Context<Survey>,
        (row, held): (usize, &[usize]),
        frame: Vec<f64>,
        turn: u64,
    ) -> Result<Move> {
        survey.branch_at(row, held)?;
        (self.due, self.opened) = (Some((row, Some(turn))), self.opened + 1);
        Ok(Move::Open { first_frame: frame.into() })
    }

    /// The next move, while a descent is being opened.
    pub(crate) fn proceed(&mut self, survey: &Survey) -> Option<Move> {
        Some(match self.due.take()? {
            (row, Some(points)) => {
                self.due = Some((row, None));
                Move::Serve { descent: survey.current.number, points }
            }
            (row, None) => Move::Offer(survey.history.point(row).into()),
        })
    }
}

/// Closes a descent that is neither current nor `wanted`, if there is one.
pub(crate) fn close_idle(survey: &Survey, wanted: Option<u64>) -> Option<Move> {
    let mut numbers = survey.descents.iter().map(|descent| descent.number);
    let idle = numbers.find(|&number| number != survey.current.number && Some(number) != wanted);
    idle.map(|descent| Move::Close { descent })
}
