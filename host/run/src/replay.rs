//! Telling a new engine what an earlier one was told.

use std::collections::{BTreeMap, HashSet, VecDeque};

use polymads_engine::{Design, Engine, EngineError, Findings, Origin};

use crate::job::{Job, Key, key};
use crate::journal::{Entry, Journal, Request, UNASKED};

/// A trial that the engine has given out, with what the journal will say of it.
pub(crate) struct Asked {
    pub id: u64,
    pub serial: u64,
    pub job: Job,
    pub origin: Origin,
    pub frame: f64,
    /// The id of its [`Request`], if the journal has one.
    pub request: Option<u64>,
}

impl Asked {
    /// The engine's next trial, in `job`'s memory.
    #[inline]
    pub fn next(engine: &mut Engine, mut job: Job) -> Result<Option<Self>, EngineError> {
        let Some(trial) = engine.ask()? else { return Ok(None) };
        job.set(trial.x, trial.case);
        let (id, serial, origin) = (trial.id, trial.serial, trial.origin);
        Ok(Some(Self { id, serial, job, origin, frame: f64::NAN, request: None }))
    }

    /// Takes every trial that the engine has ready.
    pub fn gather(engine: &mut Engine, all: &mut VecDeque<Self>) -> Result<(), EngineError> {
        while let Some(asked) = Self::next(engine, Job::default())? {
            all.push_back(Self { frame: engine.frame(), ..asked });
        }
        Ok(())
    }

    /// Removes the one at `x` from the `ready` trials and those that the engine adds to them.
    pub fn take(
        engine: &mut Engine,
        ready: &mut VecDeque<Self>,
        (x, case): (&[f64], usize),
    ) -> Result<Option<Self>, EngineError> {
        Self::gather(engine, ready)?;
        Ok(ready.iter().position(|it| it.is_at(x, case)).and_then(|place| ready.remove(place)))
    }

    pub fn is_at(&self, x: &[f64], case: usize) -> bool {
        self.job.x == x && self.job.case == case
    }
}

/// Tells a result that nobody asked for. It answers the `ready` trial at its point, if there is one.
pub(crate) fn tell_unasked(
    engine: &mut Engine,
    ready: &mut VecDeque<Asked>,
    x: &[f64],
    outputs: &[f64],
) -> Result<(), EngineError> {
    // What is told before the first trial is what the strategy starts from.
    let twin = if engine.has_started() { Asked::take(engine, ready, (x, 0))? } else { None };
    match twin {
        Some(twin) => engine.tell(twin.id, Some(outputs)),
        None => {
            let is_void = |it: &Asked| it.request.is_none() && !it.origin.is_aside();
            let unsent: Vec<u64> = ready.iter().filter(|it| is_void(it)).map(|it| it.id).collect();
            if engine.volunteer(x, outputs, &unsent)? {
                ready.retain(|it| !is_void(it));
            }
            Ok(())
        }
    }
}

/// Tells the `rows` of a journal's last segment again, with the requests between them, and returns
/// the trials that are then out. `None` if the engine asks for other points.
pub(crate) fn replay(
    engine: &mut Engine,
    journal: &Journal,
    rows: impl Iterator<Item = usize>,
) -> Result<Option<VecDeque<Asked>>, EngineError> {
    let is_own = |it: &&Request| it.segments_above == journal.segments.len();
    let mut requests = journal.requests.iter().filter(is_own).peekable();
    // Each request's trial, and the trials that no request has.
    let (mut handed, mut ready) = (BTreeMap::new(), VecDeque::new());
    for row in rows.map(Some).chain([None]) {
        while let Some(request) = requests.next_if(|it| row.is_none_or(|row| it.rows_above <= row))
        {
            let Some(trial) = requested(engine, &mut ready, request)? else { return Ok(None) };
            handed.insert(request.id, Asked { request: Some(request.id), ..trial });
        }
        let Some(Entry { x, case, outputs, counted, teller, trial: number, .. }) =
            row.map(|row| journal.entry(row))
        else {
            break;
        };
        let id = teller.map(|teller| teller.id);
        if id == Some(UNASKED) {
            tell_unasked(engine, &mut ready, x, outputs)?;
            continue;
        }
        // A program knows no ids, and a request from before this segment has no trial of its own.
        let asked_at = id.and_then(|id| journal.request(id)).map_or(x, |it| &it.x);
        let own = id.or_else(|| handed.values().find(|it| it.is_at(x, case))?.request);
        Asked::gather(engine, &mut ready)?;
        // Under noise several trials may be out at one point, each with its own seed.
        let place = ready.iter().position(|it| Some(it.id) == number && it.is_at(asked_at, case));
        let trial = match own.and_then(|id| handed.remove(&id)).or_else(|| ready.remove(place?)) {
            None => Asked::take(engine, &mut ready, (asked_at, case))?,
            trial => trial,
        };
        match trial {
            Some(trial) => {
                engine.relocate(trial.id, x)?;
                engine.tell_counted(trial.id, Some(outputs), counted)?;
            }
            None if id.is_some() && engine.problem().case_count() == 1 => {
                tell_unasked(engine, &mut ready, x, outputs)?;
            }
            None => return Ok(None),
        }
    }
    ready.extend(handed.into_values());
    ready.make_contiguous().sort_by_key(|trial| trial.id);
    Ok(Some(ready))
}

/// The engine's trial for a request, which may have been one beyond its workers.
fn requested(
    engine: &mut Engine,
    ready: &mut VecDeque<Asked>,
    request: &Request,
) -> Result<Option<Asked>, EngineError> {
    let job = (&request.x[..], request.case);
    match Asked::take(engine, ready, job)? {
        None => engine.extend().and_then(|()| Asked::take(engine, ready, job)),
        found => Ok(found),
    }
}

/// A history without the failures of some jobs.
pub(crate) struct Revision<'a> {
    pub findings: &'a Findings,
    pub dropped: HashSet<Key>,
}

impl<'a> Revision<'a> {
    /// The first row that has one of those failures.
    pub fn first_dropped(&self) -> Option<usize> {
        self.findings
            .records()
            .map(|record| self.findings.design(&record))
            .position(|design| self.kept(design.clone()) != design)
    }

    /// What is left of every row.
    pub fn designs(&self) -> impl Iterator<Item = Design<'a>> {
        self.findings.designs().map(|(_, design)| self.kept(design))
    }

    /// Brings a new `engine` to where the old would be had the dropped results not come yet, and
    /// returns the trials that are then out.
    ///
    /// `None` if its strategy does not repeat itself, or the history does not show in which order a
    /// point's cases were told.
    pub fn replay(&self, engine: &mut Engine) -> Result<Option<VecDeque<Asked>>, EngineError> {
        let mut ready = VecDeque::new();
        for (record, design) in self.findings.designs() {
            let design = self.kept(design);
            if record.map_or(!engine.has_started(), |it| it.origin == Origin::WarmStart) {
                engine.remember(&design)?;
                continue;
            }
            for it in design.simulations {
                let Some(trial) = Asked::take(engine, &mut ready, (design.x, it.case))? else {
                    return Ok(None);
                };
                engine.tell_counted(trial.id, Some(it.outputs), it.counted)?;
            }
        }
        Ok(Some(ready))
    }

    fn kept(&self, mut design: Design<'a>) -> Design<'a> {
        let (x, problem) = (design.x, self.findings.problem());
        design.simulations.retain(|it| {
            !(problem.fails(x, it.case, it.outputs) && self.dropped.contains(&key(x, it.case)))
        });
        design
    }
}
