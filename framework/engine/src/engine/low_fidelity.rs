//! Sends out the points of the lower levels: those that plugins wait for, and the pilot's.
//!
//! No true point goes out meanwhile. It would be chosen without them, and hold up their round.

use super::Engine;
use super::pilot::Pilot;
use super::sampling::Supply;
use crate::error::EngineError;
use crate::ledger::Origin;
use crate::pending::{PendingPoint, Stage};
use crate::ticket::Ticket;

/// In a ticket, in place of the number of the pilot's trial.
const WANTED: usize = usize::MAX;

impl Engine {
    /// `None` if the true run may go on.
    pub(super) fn serve_lower_levels(&mut self) -> Result<Option<Supply>, EngineError> {
        let wanted = self.run.approximations.wanted.get_mut().pop_front();
        if let Some(x) = wanted {
            let told = self.lower.at(&x).map(|row| Vec::from_iter(row.simulated()));
            self.send_aside(&x, WANTED, |case| told.as_ref().is_none_or(|told| !told[case]));
            return Ok(Some(Supply::Again));
        }
        let mut pilot = match self.pilot.take() {
            Some(pilot) => pilot,
            None => Box::new(Pilot::new(&self.run, 0, &self.first_frame)?),
        };
        let supply = self.serve_pilot(&mut pilot);
        self.pilot = Some(pilot);
        supply
    }

    fn serve_pilot(&mut self, pilot: &mut Pilot) -> Result<Option<Supply>, EngineError> {
        if let Some((id, x, case)) = pilot.ask(&self.run)? {
            self.send_aside(&x, id as usize, |it| it == case);
        } else if self.run.pending.iter().any(|it| it.origin == Origin::LowFidelity) {
            return Ok(Some(Supply::Wait));
        } else if pilot.has_failed() && self.drop_level(pilot.level) {
            *pilot = Pilot::new(&self.run, pilot.level + 1, &self.first_frame)?;
        } else {
            let starts = pilot.name_starts(&self.run, &self.first_frame);
            if starts.is_empty() {
                return Ok(None);
            }
            self.starts.extend(starts);
            // Only the first descent takes starts.
            if self.iterations() + self.restarts() > 0 {
                self.begin_anew(&[])?;
            }
        }
        Ok(Some(Supply::Again))
    }

    /// Gives up a level that fails where the truth works. Returns whether there is another.
    fn drop_level(&mut self, level: usize) -> bool {
        let place = self.run.approximations.place_of(level);
        self.agreements.borrow_mut()[place].is_dropped |= self.ledger.best().is_some();
        level + 2 < self.problem.extras().fidelities.len()
    }

    fn send_aside(&mut self, x: &[f64], number: usize, has_case: impl Fn(usize) -> bool) {
        self.run.launch_aside(x, Ticket::new(Origin::LowFidelity, None, number), has_case);
    }

    /// Tells the pilot the result of one of its points.
    pub(super) fn answer_pilot(&mut self, point: &PendingPoint) -> Result<(), EngineError> {
        let number = point.tickets[0].number;
        let is_own = point.origin == Origin::LowFidelity && number != WANTED;
        let case = point.stages.iter().position(|&stage| stage == Stage::Told).filter(|_| is_own);
        let (Some(pilot), Some(case)) = (&mut self.pilot, case) else { return Ok(()) };
        let width = self.run.problem.simulated().len();
        pilot.tell(number as u64, &point.raw[case * width..][..width])
    }
}
