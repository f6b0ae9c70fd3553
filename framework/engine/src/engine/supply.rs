//! Keeps the workers supplied: with the user's starts, the current descent's points, or the sampler's.

use polymads_abi::Occasion;

use super::Engine;
use super::sampling::Supply;
use crate::descent::Next;
use crate::error::EngineError;
use crate::ledger::Origin;
use crate::pending::PendingPoint;
use crate::stop::StopReason;
use crate::ticket::Ticket;

impl Engine {
    /// Readies a simulation for every free worker. Returns a reason if the run is over instead.
    pub(super) fn fill_workers(&mut self) -> Result<Option<StopReason>, EngineError> {
        self.sampling.begin_count();
        while self.run.idle_workers() > 0 {
            if self.run.pending.ready_next_case(&self.case_order) {
                continue;
            }
            let mut blank = self.run.pending.blank();
            match self.next_point(&mut blank)? {
                Supply::Trial(ticket) => self.launch(blank, ticket)?,
                Supply::Again => self.run.pending.release(blank),
                Supply::Wait => break,
                Supply::End(reason) => return Ok(Some(reason)),
            }
        }
        Ok(None)
    }

    /// Tells a result to whoever holds `ticket`. `None` is a point that may not be evaluated.
    #[inline]
    pub(super) fn answer(&mut self, ticket: Ticket, row: Option<usize>) -> Result<(), EngineError> {
        if ticket.is_samplers() {
            self.sampling.arrivals.push(ticket.number, row);
        }
        match ticket.descent.and_then(|number| self.descents.get_mut(number)) {
            Some(descent) => descent.answer(&self.run, ticket, row),
            None => Ok(()),
        }
    }

    /// Whether any of the [rechecks](crate::Settings::rechecks) still lacks its result.
    pub fn is_rechecking(&self) -> bool {
        self.rechecks_issued < self.run.settings.rechecks.len()
            || self.run.pending.iter().any(|point| point.origin == Origin::Recheck)
    }

    fn next_point(&mut self, blank: &mut PendingPoint) -> Result<Supply, EngineError> {
        if let Some(x) = self.run.settings.rechecks.get(self.rechecks_issued) {
            self.run.place(x, blank);
            self.rechecks_issued += 1;
            return Ok(Supply::Trial(Ticket::new(Origin::Recheck, Some(0), 0)));
        }
        if self.starts_issued == 0 && self.is_rechecking() {
            return Ok(Supply::Wait);
        }
        if let Some(mut design) = self.sampling.design.take() {
            let supply = self.next_of_design(&mut design, blank);
            self.sampling.design = Some(design);
            return Ok(supply);
        }
        if let Some(start) = self.starts.get(self.starts_issued) {
            self.run.place(start, blank);
            self.starts_issued += 1;
            return Ok(Supply::Trial(Ticket::new(Origin::Start, Some(0), 0)));
        }
        if self.problem.fidelity_width() > 0
            && let Some(supply) = self.serve_lower_levels()?
        {
            return Ok(supply);
        }
        let track = self.descents.current_mut();
        let descent = &track.descent;
        let occasion = if descent.convergence.is_some() {
            Occasion::Converged
        } else if descent.starts == 0 {
            Occasion::Opened
        } else if self.sampling.granted == 0 {
            Occasion::Served
        } else if descent.awaited_starts > 0 {
            Occasion::Waiting
        } else if descent.centre().is_none() {
            Occasion::Stranded
        } else {
            match track.next(&self.run, &mut blank.point)? {
                Next::Trial(ticket) => return Ok(Supply::Trial(ticket)),
                Next::Wait if self.run.approximations.are_wanted() => return Ok(Supply::Again),
                Next::Wait => Occasion::Waiting,
                Next::End(reason) if reason.is_convergence() => {
                    track.descent.convergence = Some(reason);
                    for row in track.centres() {
                        self.run.optima.borrow_mut().add(&self.run.ledger, row, true);
                        if self.run.ledger.best() == Some(row) {
                            self.run.tally.borrow_mut().convergence = Some((row, reason));
                        }
                    }
                    Occasion::Converged
                }
                Next::End(reason) => return Ok(Supply::End(reason)),
            }
        };
        self.sample(occasion, &mut blank.point)
    }

    /// Sends a point out, unless it may not be evaluated, is known, or is out already.
    fn launch(&mut self, mut new: Box<PendingPoint>, ticket: Ticket) -> Result<(), EngineError> {
        if matches!(ticket.origin, Origin::Start | Origin::Restart) {
            let descent = &mut self.descents.current_mut().descent;
            descent.starts += 1;
            descent.awaited_starts += 1;
        }
        if !self.admit(&mut new, ticket.origin) {
            return self.answer(ticket, None).map(|()| self.pass_by(new, ticket));
        }
        new.hash = self.cache.hash(&new.point);
        let is_twin = |out: &&mut PendingPoint| {
            out.hash == new.hash && self.cache.same(&out.point, &new.point)
        };
        // A repeat is at the very same point, whatever rounding has done to it on its way here.
        let twin = self.run.pending.iter_mut().find(is_twin);
        match twin {
            Some(twin) if ticket.repeats => {
                (new.point, new.x) = (twin.point.clone(), twin.x.clone())
            }
            Some(twin) => {
                twin.tickets.push(ticket);
                self.pass_by(new, ticket);
                return Ok(());
            }
            None => {}
        }
        match self.cache.find(new.hash, &new.point, self.run.ledger.points()) {
            Some(row) if ticket.repeats => {
                new.point.copy_from_slice(self.run.ledger.history(0).point(row));
                self.run.ledger.x(row).clone_into(&mut new.x);
            }
            Some(row) if self.lacks_cases(row, ticket) => self.run.take_up(row, &mut new),
            Some(row) => return self.answer(ticket, Some(row)).map(|()| self.pass_by(new, ticket)),
            None => {}
        }
        self.run.pending.launch(new, ticket);
        self.sampling.begin_count();
        if ticket.descent.is_some() {
            self.descents.current_mut().descent.points += 1;
            self.sampling.granted = self.sampling.granted.saturating_sub(1);
        }
        Ok(())
    }

    fn pass_by(&mut self, point: Box<PendingPoint>, ticket: Ticket) {
        self.sampling.repeats +=
            usize::from(ticket.is_samplers() && ticket.origin != Origin::Restart);
        self.run.pending.release(point);
    }
}
