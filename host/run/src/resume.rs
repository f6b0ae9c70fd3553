//! Bringing a new engine to where a journal ends.

use std::collections::{HashSet, VecDeque};
use std::time::Instant;

use polymads_blackbox::Identity;
use polymads_engine::{Engine, EngineError, Origin, Problem, Settings, StopReason};

use crate::job::key;
use crate::journal::{Entry, Journal, Method, Writer};
use crate::replay::{self, Asked, remember};
use crate::warm_start::Known;
use crate::{RunError, SessionOptions, desk};

/// The problem with its journal's starts, if the options ask for them. A journal that does not fit is refused later.
pub(crate) fn with_stored_starts(problem: &Problem, options: &SessionOptions) -> Option<Problem> {
    let folder = options.folder.as_ref().filter(|_| options.keeps_stored_starts)?;
    let starts = Journal::read(folder).ok()?.problem().starts().to_vec();
    problem.with_starts(starts).ok()
}

/// Replays the journal's last segment if that can go on, and otherwise begins a segment that remembers everything.
///
/// Returns the trials that were out when the journal ended.
pub(crate) fn resume(
    engine: &mut Engine,
    settings: &Settings,
    journal: Option<&Journal>,
    mut known: Vec<Known>,
    options: &SessionOptions,
    writer: &mut Writer,
    notices: &mut Vec<String>,
) -> Result<VecDeque<Asked>, RunError> {
    let method = Method::of(engine, &options.identity);
    let (mut stop, mut stored) = (None, None);
    if let Some(journal) = journal.filter(|journal| journal.len() > 0) {
        notice_changed_files(journal, &options.identity, notices);
        drop_stored(&mut known, journal);
        let count = journal.len();
        let last = journal.segments.last().map(|last| &last.method);
        let change = last.map_or(Some("journal"), |last| method.change_since(last));
        let cause = match change {
            _ if journal.stored.is_judged_otherwise(engine.problem()) => {
                "a goal, a limit or a formula has changed".into()
            }
            Some(what) => format!("the {what} has changed"),
            None if !known.is_empty() => "the warm start has new results".into(),
            None => {
                if let Some(out) = replay(engine, journal, options)? {
                    notices.push(format!("resuming after {count} stored evaluation(s)"));
                    return Ok(out);
                }
                // A stop that now comes sooner, such as a smaller budget, still ends the run.
                stop = engine.stopped();
                *engine = replay::fresh(engine, settings)?;
                if stop.is_some() {
                    "the run now stops sooner"
                } else if last.is_some_and(|last| method.is_upgrade_of(last)) {
                    "the version of polymads has changed"
                } else {
                    "the run no longer follows its journal"
                }
                .into()
            }
        };
        notices.push(format!(
            "{cause}, so the {count} stored evaluation(s) are reused as a warm start"
        ));
        stored = Some(journal.entries());
    }
    writer.begin_segment(&method);
    for known in &known {
        let step = engine.origin_name(Origin::WarmStart);
        let entry = Entry {
            x: &known.job.x,
            case: known.job.case,
            outputs: &known.outputs,
            step,
            frame: f64::NAN,
            counted: options.counts_warm_start,
            trial: None,
            teller: None,
        };
        writer.append(&entry, Instant::now())?;
    }
    let stored = stored.into_iter().flatten().map(Entry::told);
    remember(
        engine,
        stored.chain(known.iter().map(|known| known.told(options.counts_warm_start))),
    )?;
    if let Some(reason) = stop {
        engine.stop(reason);
    }
    Ok(VecDeque::new())
}

/// Tells the last segment's results again. `None` if the engine does not ask for exactly those points.
fn replay(
    engine: &mut Engine,
    journal: &Journal,
    options: &SessionOptions,
) -> Result<Option<VecDeque<Asked>>, EngineError> {
    let first = journal.segments.last().map_or(0, |segment| segment.first);
    let first_trial = (first..journal.len())
        .find(|&row| journal.entry(row).trial.is_some() || journal.entry(row).teller.is_some())
        .unwrap_or(journal.len());
    remember(engine, journal.history(first_trial).map(Entry::told))?;
    let rows = (first_trial..journal.len()).take_while(|_| !options.is_interrupted());
    let out = match journal.requests.is_empty() {
        true => replay::replay(engine, rows.map(|row| journal.entry(row).told()))?,
        false => desk::replay(engine, journal, rows)?,
    };
    if options.is_interrupted() && first_trial < journal.len() {
        engine.stop(StopReason::Interrupted);
        return Ok(None);
    }
    Ok(out)
}

/// Leaves only the warm start's results that the journal lacks.
fn drop_stored(known: &mut Vec<Known>, journal: &Journal) {
    let mut new: HashSet<_> = known.iter().map(|known| known.job.key()).collect();
    for row in 0..journal.len() {
        if new.is_empty() {
            break;
        }
        let Entry { x, case, .. } = journal.entry(row);
        new.remove(&key(x, case));
    }
    known.retain(|known| new.contains(&known.job.key()));
}

fn notice_changed_files(journal: &Journal, identity: &Identity, notices: &mut Vec<String>) {
    for (what, checksum) in journal.files().into_iter().flatten() {
        if identity.advisory.get(what) != Some(checksum) {
            notices.push(format!("{what} has changed; the stored results are still used, so use another folder if they no longer hold"));
        }
    }
}
