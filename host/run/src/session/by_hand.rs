//! What a caller may do who evaluates by hand: ask for more trials than there are workers, and tell
//! results at other points than were asked for.

use std::time::Instant;

use polymads_engine::{EngineError, Origin, StopReason};

use super::{Session, Trial};
use crate::RunError;
use crate::journal::{Entry, Request, Teller, UNASKED};
use crate::replay::{Asked, tell_unasked};

impl Session {
    /// As [`ask`](Self::ask), but it goes beyond the workers if the strategy has a point to give.
    pub fn ask_extra(&mut self) -> Result<Option<Trial<'_>>, RunError> {
        self.settle_warm_start()?;
        Asked::gather(&mut self.engine, &mut self.pending)?;
        if self.pending.is_empty() {
            self.engine.extend()?;
            Asked::gather(&mut self.engine, &mut self.pending)?;
            // A replay must go beyond the workers at the same moment.
            if let Some(mut extra) = self.pending.pop_front() {
                self.request(&mut extra)?;
                self.pending.push_front(extra);
            }
        }
        self.ask()
    }

    /// As [`tell`](Self::tell), for a trial that was evaluated at `x` instead of its own point.
    pub fn tell_at(&mut self, id: u64, x: &[f64], outputs: Option<&[f64]>) -> Result<(), RunError> {
        let place = self.out.iter().position(|trial| trial.asked.id == id);
        let place = place.ok_or(EngineError::UnknownTrial(id))?;
        if x == self.out[place].asked.job.x {
            return self.tell(id, outputs);
        }
        let (x, outputs) = self.checked_stray(x, outputs)?;
        let Some(mut trial) = self.out.remove(place).map(|it| it.asked) else { return Ok(()) };
        let written = self.request(&mut trial).and_then(|request| {
            let step = self.engine.origin_name(trial.origin).to_owned();
            self.write_told(Entry {
                step: &step,
                frame: trial.frame,
                ..told(&x, &outputs, request)
            })
        });
        self.engine.relocate(id, &x)?;
        self.engine.tell(id, Some(&outputs))?;
        written.and_then(|()| self.note_changes())
    }

    /// Gives the result at any point that the problem admits. It counts against the budget.
    ///
    /// Returns the id of the trial that was out at that point, if one was.
    pub fn tell_point(
        &mut self,
        x: &[f64],
        outputs: Option<&[f64]>,
    ) -> Result<Option<u64>, RunError> {
        let (x, outputs) = self.checked_stray(x, outputs)?;
        let mut out = self.out.iter().map(|trial| &trial.asked);
        if let Some(id) = out.find(|it| it.job.x == x).map(|it| it.id) {
            return self.tell(id, Some(&outputs)).map(|()| Some(id));
        }
        // The result may void the other trials, so a replay must know which are being evaluated.
        let mut out = std::mem::take(&mut self.out);
        let written = out.iter_mut().try_for_each(|trial| self.request(&mut trial.asked).map(drop));
        self.out = out;
        let written = written.and_then(|()| self.write_told(told(&x, &outputs, UNASKED)));
        tell_unasked(&mut self.engine, &mut self.pending, &x, &outputs)?;
        written.and_then(|()| self.note_changes()).map(|()| None)
    }

    /// Writes up to `count` trials into the journal, other than those that are `pending` there.
    pub(crate) fn hand_out(
        &mut self,
        pending: &[&Request],
        count: usize,
    ) -> Result<Vec<Request>, RunError> {
        let out = pending.iter().map(|it| self.problem.cost_of(&it.x));
        let mut booked = self.engine.cost() + out.sum::<f64>();
        let (mut pending, mut requests) = (pending.to_vec(), Vec::new());
        while requests.len() < count
            && self.engine.can_afford(booked)
            && let Some(trial) = self.next_or_extra(&mut pending)?
        {
            booked += self.problem.cost_of(&trial.job.x);
            requests.push(self.request_for(&trial));
        }
        // With nothing left to hand out, the engine must still look whether the run is over.
        Asked::gather(&mut self.engine, &mut self.pending)?;
        self.writer.as_mut().map_or(Ok(()), |writer| writer.append_requests(&mut requests))?;
        Ok(requests)
    }

    /// Closes the journal of a run that is not over for that, and returns the notices.
    pub(crate) fn finish_by_hand(self) -> Result<Vec<String>, RunError> {
        let finished = self.close();
        finished.error.map_or(Ok(finished.notices), Err)
    }

    /// The next trial that is not one of the `pending`, which it strikes off as it meets them.
    fn next_or_extra(&mut self, pending: &mut Vec<&Request>) -> Result<Option<Asked>, RunError> {
        let mut has_extended = false;
        loop {
            let Some(trial) = self.next_trial()? else {
                if std::mem::replace(&mut has_extended, true) {
                    return Ok(None);
                }
                self.engine.extend()?;
                continue;
            };
            let place = pending.iter().position(|it| trial.is_at(&it.x, it.case));
            let Some(place) = place else { return Ok(Some(trial)) };
            pending.remove(place);
            has_extended = false;
        }
    }

    /// The id of a trial's request, which is written if the journal has none yet.
    fn request(&mut self, trial: &mut Asked) -> Result<u64, RunError> {
        let mut new = [self.request_for(trial)];
        if let Some(writer) = self.writer.as_mut().filter(|_| trial.request.is_none()) {
            writer.append_requests(&mut new).inspect_err(|_| self.stop(StopReason::Error))?;
        }
        Ok(*trial.request.get_or_insert(new[0].id))
    }

    fn request_for(&self, trial: &Asked) -> Request {
        Request::new(&trial.job, self.engine.origin_name(trial.origin), trial.frame)
    }

    /// Refuses what the engine would, so that a caller's mistake does not reach the journal.
    fn checked_stray(
        &self,
        x: &[f64],
        outputs: Option<&[f64]>,
    ) -> Result<(Vec<f64>, Vec<f64>), EngineError> {
        self.problem.check_stray(x)?;
        self.problem.check_count(outputs)?;
        Ok((self.problem.nearest(x), outputs.map_or_else(|| self.failure(), Vec::from)))
    }

    fn write_told(&mut self, entry: Entry) -> Result<(), RunError> {
        let written = self.writer.as_mut().map_or(Ok(()), |it| it.append(&entry, Instant::now()));
        written.inspect_err(|_| self.stop(StopReason::Error))
    }
}

fn told<'a>(x: &'a [f64], outputs: &'a [f64], id: u64) -> Entry<'a> {
    let teller = Some(Teller { id, corrects: false });
    Entry { teller, ..Entry::new(x, 0, outputs, Origin::TOLD) }
}
