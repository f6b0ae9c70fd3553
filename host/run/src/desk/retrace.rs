//! Bringing a new engine through a segment in which a person asked and told.

use std::collections::{HashMap, VecDeque};

use polymads_engine::{Engine, EngineError};

use crate::journal::{Journal, Request};
use crate::replay::Asked;

/// As [`replay`](crate::replay::replay), for the journal's `rows` and the requests between them.
pub(crate) fn replay(
    engine: &mut Engine,
    journal: &Journal,
    rows: impl Iterator<Item = usize>,
) -> Result<Option<VecDeque<Asked>>, EngineError> {
    let is_own = |it: &&Request| it.segments_above == journal.segments.len();
    let mut requests = journal.requests.iter().filter(is_own).peekable();
    // Each request's trial, and the trials that no request has.
    let (mut handed, mut free) = (HashMap::new(), VecDeque::new());
    for row in rows.chain([usize::MAX]) {
        while let Some(request) = requests.next_if(|it| it.rows_above <= row) {
            let Some(trial) = find(engine, &mut free, request)? else { return Ok(None) };
            handed.insert(request.id, trial);
        }
        if row == usize::MAX {
            break;
        }
        let entry = journal.entry(row);
        Asked::gather(engine, &mut free)?;
        let id = entry.teller.map(|teller| teller.id);
        // A request from before this segment may be one that this engine has come to as well.
        let asked_at = id.and_then(|id| journal.request(id)).map_or(entry.x, |it| &it.x);
        let is_it = |trial: &Asked| trial.job.x == asked_at && trial.job.case == entry.case;
        let own = id.filter(|id| handed.contains_key(id));
        let own = own.or_else(|| {
            handed.iter().filter(|(_, trial)| id.is_none() && is_it(trial)).map(|(&id, _)| id).min()
        });
        let trial = own
            .and_then(|id| handed.remove(&id))
            .or_else(|| free.remove(free.iter().position(is_it)?));
        if !entry.counted {
            engine.refund();
        }
        match trial {
            Some(trial) => engine.tell_at(trial.id, entry.x, Some(entry.outputs))?,
            None if id.is_some() && engine.problem().case_count() == 1 => {
                engine.volunteer(entry.x, Some(entry.outputs))?;
            }
            None => return Ok(None),
        }
    }
    free.extend(handed.into_values());
    free.make_contiguous().sort_by_key(|trial| trial.id);
    Ok(Some(free))
}

/// The engine's trial for a request, which may have been one beyond its workers.
fn find(
    engine: &mut Engine,
    free: &mut VecDeque<Asked>,
    request: &Request,
) -> Result<Option<Asked>, EngineError> {
    let is_it = |trial: &Asked| trial.job.x == request.x && trial.job.case == request.case;
    Asked::gather(engine, free)?;
    if !free.iter().any(is_it) {
        engine.extend()?;
        Asked::gather(engine, free)?;
    }
    Ok(free.iter().position(is_it).and_then(|place| free.remove(place)))
}
