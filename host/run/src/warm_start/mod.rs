//! Earlier results, which enter the history only once they are known to be this problem's.
//!
//! The journal beside a table vouches for its rows, or shows that they are another problem's. Of any
//! other rows the best design is simulated, and must give what the table says. Those that are another
//! problem's serve as an earlier study.

mod agreement;
mod known;
mod provenance;
mod table;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use polymads_engine::{Design, EarlierStudy, EngineError, Findings, Origin, Problem, Simulation};

use crate::earlier::{self, Earlier};
use crate::job::{Job, Key, key};
use crate::{RunError, SessionOptions};
pub(crate) use known::Known;
use provenance::{Provenance, Trust};

/// The results that the run has yet to take in or to set aside.
pub(crate) struct WarmStart {
    batches: Vec<Batch>,
    /// For each file, the results that no journal vouches for.
    pub studies: Vec<Arc<EarlierStudy>>,
}

/// Those results of one file that deserve the same trust.
struct Batch {
    /// The file, and its place among them.
    path: PathBuf,
    file: usize,
    trust: Trust,
    results: Vec<Known>,
}

/// What is to be done with a warm start now.
#[derive(Default)]
pub(crate) struct Review {
    /// Results of this problem that the history lacks.
    pub accepted: Vec<Known>,
    /// The points to simulate before any other.
    pub rechecks: Vec<Vec<f64>>,
    /// The places of the files that have another problem's results.
    pub stale: Vec<usize>,
}

/// Each simulation of a history, and whether it is a warm start's.
type Simulated<'a> = HashMap<Key, (&'a [f64], bool)>;

impl WarmStart {
    /// The options' earlier results at points that the problem admits.
    pub fn read(
        options: &mut SessionOptions,
        problem: &Problem,
        notices: &mut Vec<String>,
    ) -> Result<Self, RunError> {
        let (mut batches, mut studies) = (Vec::<Batch>::new(), Vec::new());
        for (path, results) in table::read_all(options, problem, notices)? {
            let (first, provenance) =
                (batches.len(), Provenance::of(&path, problem, &options.identity));
            for known in without_repeats(results, problem) {
                // Results that use budget are by the user's word the first part of this very run.
                let trust = if options.counts_warm_start {
                    Trust::Vouched
                } else {
                    provenance.trust(&known)
                };
                match batches[first..].iter_mut().find(|batch| batch.trust == trust) {
                    Some(batch) => batch.results.push(known),
                    None => batches.push(Batch {
                        path: path.clone(),
                        file: studies.len(),
                        trust,
                        results: vec![known],
                    }),
                }
            }
            let doubtful = batches[first..].iter().filter(|batch| batch.trust != Trust::Vouched);
            let results =
                doubtful.flat_map(|batch| batch.results.clone()).map(|Known { job, outputs }| {
                    Earlier { x: job.x, gone: Vec::new(), cases: vec![job.case], outputs }
                });
            studies.push(earlier::study(&path, results.collect(), problem).into());
        }
        Ok(Self { batches, studies })
    }

    /// Whether some results are neither taken in nor set aside.
    #[inline]
    pub fn is_waiting(&self) -> bool {
        !self.batches.is_empty()
    }

    /// Judges the results by the `history` so far. Those that it cannot judge are kept for the next
    /// review if they `may_wait`.
    pub fn review(
        &mut self,
        history: &Findings,
        may_wait: bool,
        notices: &mut Vec<String>,
    ) -> Result<Review, EngineError> {
        let (problem, simulated, mut review) =
            (history.problem(), simulated(history), Review::default());
        for batch in std::mem::take(&mut self.batches) {
            let (path, count) = (batch.path.display(), batch.results.len());
            let set_aside = |cause: &str| {
                format!("{path}: {count} earlier result(s) are not used as results, since {cause}")
            };
            match batch.verdict(problem, &simulated)? {
                Verdict::Agrees => {
                    // A case has been added, or the results of one no longer hold.
                    let leaders = leaders(&batch.results, problem)?;
                    review.rechecks.extend(leaders.into_iter().filter(|it| !it.1).map(|it| it.0));
                    let is_new = |known: &Known| !simulated.contains_key(&known.job.key());
                    review.accepted.extend(batch.results.into_iter().filter(is_new));
                }
                Verdict::Differs(cause, best) => {
                    notices
                        .push(set_aside(&format!("{cause}; their best design serves as a start")));
                    review.rechecks.push(best);
                    review.stale.push(batch.file);
                }
                Verdict::Unknown(best) if may_wait => {
                    notices.push(format!("{path}: its best design is simulated once, to check that its results are this problem's"));
                    review.rechecks.push(best);
                    self.batches.push(batch);
                }
                Verdict::Unknown(_) => {
                    notices.push(set_aside("their best design has not been simulated"))
                }
            }
        }
        let lacks_case = |x: &Vec<f64>| {
            let each =
                (0..problem.case_count()).map(|case| Some((case, simulated.get(&key(x, case))?.0)));
            each.clone().any(|it| it.is_none())
                && !each.flatten().any(|(case, raw)| problem.fails(x, case, raw))
        };
        review.rechecks.retain(lacks_case);
        review.accepted = without_repeats(review.accepted, problem);
        Ok(review)
    }
}

/// Whether some results are this problem's. Unless they are, it has their best design.
enum Verdict {
    Agrees,
    Differs(String, Vec<f64>),
    Unknown(Vec<f64>),
}

impl Batch {
    fn verdict(&self, problem: &Problem, simulated: &Simulated) -> Result<Verdict, EngineError> {
        if self.trust == Trust::Vouched {
            return Ok(Verdict::Agrees);
        }
        // What is in the history as a warm start has been judged when it entered.
        let is_open = |known: &&Known| simulated.get(&known.job.key()).is_none_or(|it| !it.1);
        let open: Vec<Known> = self.results.iter().filter(is_open).cloned().collect();
        let Some((best, _)) = leaders(&open, problem)?.into_iter().next() else {
            return Ok(Verdict::Agrees);
        };
        if let Trust::Refuted(cause) = &self.trust {
            return Ok(Verdict::Differs(format!("they are another problem's: {cause}"), best));
        }
        let fresh = |known: &Known| simulated.get(&known.job.key()).map(|it| it.0);
        let differs = |known| agreement::difference(problem, &self.results, known, fresh(known)?);
        Ok(match open.iter().find_map(differs) {
            Some(cause) => Verdict::Differs(cause, best),
            None if open.iter().all(|it| it.job.x != best || fresh(it).is_some()) => {
                Verdict::Agrees
            }
            None => Verdict::Unknown(best),
        })
    }
}

fn simulated(history: &Findings) -> Simulated<'_> {
    let mut all = Simulated::new();
    for Design { x, step, simulations } in history.records().map(|record| history.design(&record)) {
        for Simulation { case, outputs, .. } in simulations {
            all.entry(key(x, case)).or_insert((outputs, step == Origin::WARM_START));
        }
    }
    all
}

/// The best design or the front among `results`, each with whether it has every case.
fn leaders(results: &[Known], problem: &Problem) -> Result<Vec<(Vec<f64>, bool)>, EngineError> {
    let findings = Findings::of(problem.clone(), &[], designs(results, problem, false))?;
    Ok(findings.leaders().iter().map(|record| (record.x.to_vec(), record.complete)).collect())
}

/// The `results` with the cases of each point together. A case that comes again begins another design.
pub(crate) fn designs<'a>(
    results: &'a [Known],
    problem: &Problem,
    counted: bool,
) -> Vec<Design<'a>> {
    let (mut designs, mut places) = (Vec::<Design>::new(), HashMap::new());
    for Known { job: Job { x, case }, outputs } in results {
        let place = places.entry(key(x, 0)).or_insert(designs.len());
        let has_case = |design: &Design| design.simulations.iter().any(|it| it.case == *case);
        if problem.is_noisy() && designs.get(*place).is_some_and(has_case) {
            *place = designs.len();
        }
        if *place == designs.len() {
            designs.push(Design { x, step: Origin::WARM_START, simulations: Vec::new() });
        }
        designs[*place].simulations.push(Simulation { case: *case, outputs, counted });
    }
    designs
}

/// Keeps each point's first result, or its first success, unless the problem is noisy.
fn without_repeats(all: Vec<Known>, problem: &Problem) -> Vec<Known> {
    if problem.is_noisy() {
        return all;
    }
    let (mut kept, mut places) = (Vec::<Known>::new(), HashMap::new());
    for known in all {
        let place = *places.entry(known.job.key()).or_insert(kept.len());
        match kept.get_mut(place) {
            None => kept.push(known),
            Some(earlier) if earlier.has_failed(problem) => *earlier = known,
            Some(_) => {}
        }
    }
    kept
}
