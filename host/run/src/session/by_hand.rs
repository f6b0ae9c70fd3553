//! The session's part in handing out trials.

use super::Session;
use crate::RunError;
use crate::journal::Request;
use crate::replay::Asked;

impl Session {
    /// Writes up to `count` trials into the journal, other than those that are `pending` there.
    pub(crate) fn hand_out(
        &mut self,
        pending: &[&Request],
        first_id: u64,
        count: usize,
    ) -> Result<Vec<Request>, RunError> {
        let budget = self.settings.stops.max_evaluations.unwrap_or(u64::MAX);
        let left = budget.saturating_sub(self.engine.evaluations() + pending.len() as u64);
        let (mut pending, mut requests) = (pending.to_vec(), Vec::new());
        while (requests.len() as u64) < left.min(count as u64) {
            let Some(Asked { job, origin, frame, .. }) = self.next_or_extra(&mut pending)? else {
                break;
            };
            requests.push(Request {
                id: first_id + requests.len() as u64,
                x: job.x,
                case: job.case,
                step: self.engine.origin_name(origin).into(),
                frame: Some(frame).filter(|it| it.is_finite()),
                rows_above: 0,
                segments_above: 0,
            });
        }
        if let Some(writer) = self.writer.as_mut().filter(|_| !requests.is_empty()) {
            writer.append_by_hand(&requests, &[])?;
        }
        self.note_estimate().map(|()| requests)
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
            let place =
                pending.iter().position(|it| it.x == trial.job.x && it.case == trial.job.case);
            let Some(place) = place else { return Ok(Some(trial)) };
            pending.remove(place);
            has_extended = false;
        }
    }

    /// Closes the journal of a run that is not over for that, and returns the notices.
    pub(crate) fn finish_by_hand(self) -> Result<Vec<String>, RunError> {
        let finished = self.close();
        finished.error.map_or(Ok(finished.notices), Err)
    }
}
