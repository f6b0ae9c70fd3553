//! Bringing a new session to where its journal ends, and taking in its warm start.

use std::collections::VecDeque;
use std::path::Path;
use std::time::Instant;

use polymads_engine::{Design, Engine, EngineError, StopReason};

use super::Session;
use crate::RunError;
use crate::deaths::Deaths;
use crate::journal::{Entry, Journal, Method, StoredProblem, Writer};
use crate::replay::replay;
use crate::warm_start::{self, Review};

impl Session {
    /// Opens the journal in `folder`, and gives the engine its results.
    pub(super) fn resume(&mut self, folder: &Path) -> Result<(), RunError> {
        let stored = StoredProblem::new(&self.problem, &self.options.identity);
        let (writer, journal) =
            Writer::open(folder, &stored, self.options.sync_each, &mut self.notices)?;
        self.surrogate.iter().for_each(|surrogate| surrogate.keep_in(folder));
        self.options.captions.save(folder);
        self.deaths = Deaths::read(folder, journal.is_none());
        self.writer = Some(writer);
        let Some(journal) = journal.filter(|it| it.len() > 0 || !it.requests.is_empty()) else {
            self.announce_segment();
            return Ok(());
        };
        for (what, checksum) in journal.segments.last().iter().flat_map(|it| &it.method.files) {
            if self.options.identity.advisory.get(what) != Some(checksum) {
                self.notices.push(format!("{what} has changed; the stored results are still used, so use another folder if they no longer hold"));
            }
        }
        self.follow(&journal)?;
        self.resume_watch(&journal);
        if journal.stored == stored {
            self.noted.estimate = journal.estimates().last().cloned();
            self.noted.tolerances.clone_from(&journal.tolerances);
            self.noted.assessment = journal.assessment.restore();
        }
        Ok(())
    }

    /// Replays the last segment if that can go on, and otherwise begins one that remembers everything.
    fn follow(&mut self, journal: &Journal) -> Result<(), RunError> {
        let (method, count) = (Method::of(&self.engine, &self.options.identity), journal.len());
        let is_judged_alike = !journal.stored.is_judged_otherwise(&self.problem);
        let mut stop = None;
        let cause = match journal.segments.last().map(|last| &last.method) {
            None => "the journal has changed".into(),
            _ if !is_judged_alike => "a goal, a limit or a formula has changed".into(),
            Some(last) if let Some(what) = method.change_since(last) => {
                format!("the {what} has changed")
            }
            Some(last) if self.replay(journal, last)? => {
                self.notices.extend(
                    (count > 0).then(|| format!("resuming after {count} stored evaluation(s)")),
                );
                return Ok(());
            }
            Some(last) => {
                // A stop that now comes sooner, such as a smaller budget, still ends the run.
                stop = self.engine.stopped();
                match stop {
                    Some(_) => "the run now stops sooner",
                    None if method.is_upgrade_of(last) => "the version of polymads has changed",
                    None => "the run no longer follows its journal",
                }
                .into()
            }
        };
        let reuse =
            format!("{cause}, so the {count} stored evaluation(s) are reused as a warm start");
        self.notices.extend((count > 0).then_some(reuse));
        self.settings.rechecks.clear();
        self.settings.tolerances =
            if is_judged_alike { journal.tolerances.clone() } else { Vec::new() };
        self.settings.assessment =
            if is_judged_alike { journal.assessment.restore() } else { Default::default() };
        self.begin_segment(journal.designs(count))?;
        // A sampler's own estimate does not follow from the draws.
        let last = journal.estimates().last().filter(|_| is_judged_alike);
        if let Some((row, outputs, violation)) = last.and_then(|it| it.among(&self.engine)) {
            self.engine.recall_estimate(row, outputs, violation);
        }
        stop.into_iter().for_each(|reason| self.engine.stop(reason));
        Ok(())
    }

    /// Tells the last segment's results again. Returns whether the engine asked for exactly those points.
    fn replay(&mut self, journal: &Journal, last: &Method) -> Result<bool, EngineError> {
        self.settings.rechecks.clone_from(&last.rechecks);
        self.settings.tolerances.clone_from(&last.tolerances);
        self.settings.assessment = last.assessment.restore();
        self.learn_from_stale(&last.stale);
        self.engine = self.new_engine()?;
        let first = journal.first_trial();
        journal.designs(first).try_for_each(|design| self.engine.remember(&design))?;
        let rows = (first..journal.len()).take_while(|_| !self.options.is_interrupted());
        let out = replay(&mut self.engine, journal, rows)?;
        if self.options.is_interrupted() && first < journal.len() {
            self.engine.stop(StopReason::Interrupted);
            return Ok(false);
        }
        Ok(out.map(|out| self.pending = out).is_some())
    }

    /// Takes in the warm start's results that are known to be this problem's, and has the designs
    /// simulated that must be first.
    pub(super) fn review_warm_start(&mut self, may_wait: bool) -> Result<(), RunError> {
        let earlier = self.engine.snapshot();
        let Review { accepted, rechecks, stale } =
            self.warm_start.review(&earlier, may_wait, &mut self.notices)?;
        let has_new_study = self.learn_from_stale(&stale);
        if !has_new_study
            && accepted.is_empty()
            && rechecks.iter().all(|x| self.settings.rechecks.contains(x))
        {
            return Ok(());
        }
        if may_wait && earlier.rows() > 0 {
            self.notices.push("the warm start has new results".into());
        }
        let new = warm_start::designs(&accepted, &self.problem, self.options.counts_warm_start);
        (self.settings.rechecks, self.settings.tolerances) =
            (rechecks, earlier.tolerances().into());
        self.settings.assessment = earlier.assessment().clone();
        self.begin_segment(earlier.designs().map(|it| it.1).chain(new.clone()))?;
        let Some(writer) = &mut self.writer else { return Ok(()) };
        let mut entries = new.iter().flat_map(|it| Entry::all_of(it));
        entries.try_for_each(|entry| writer.append(&entry, Instant::now()))
    }

    /// Has the next engine learn from these files of the warm start. Returns whether any is new to it.
    fn learn_from_stale(&mut self, files: &[usize]) -> bool {
        let known = self.stale.len();
        for &file in files.iter().filter(|_| self.engine.strategy().uses_approximations()) {
            if let Some(study) =
                self.warm_start.studies.get(file).filter(|_| !self.stale.contains(&file))
            {
                self.settings.studies.push(study.clone());
                self.stale.push(file);
            }
        }
        self.stale.len() > known
    }

    /// Takes in the warm start once its designs have been checked, or the run is over.
    #[inline]
    pub(super) fn settle_warm_start(&mut self) -> Result<(), RunError> {
        let stop = self.engine.stopped();
        if !self.warm_start.is_waiting() || (stop.is_none() && self.engine.is_rechecking()) {
            return Ok(());
        }
        let reviewed = self.review_warm_start(false);
        stop.into_iter().for_each(|reason| self.engine.stop(reason));
        reviewed.inspect_err(|_| self.stop(StopReason::Error))
    }

    /// Goes on in a new engine that starts from `designs`.
    pub(super) fn begin_segment<'a>(
        &mut self,
        mut designs: impl Iterator<Item = Design<'a>>,
    ) -> Result<(), EngineError> {
        let mut engine = self.new_engine()?;
        designs.try_for_each(|design| engine.remember(&design))?;
        (self.engine, self.pending) = (engine, VecDeque::new());
        self.announce_segment();
        Ok(())
    }

    pub(super) fn new_engine(&self) -> Result<Engine, EngineError> {
        Engine::new(self.problem.clone(), self.engine.strategy().clone(), self.settings.clone())
    }

    fn announce_segment(&mut self) {
        if let Some(writer) = &mut self.writer {
            let mut method = Method::of(&self.engine, &self.options.identity);
            method.stale.clone_from(&self.stale);
            writer.begin_segment(&method);
        }
    }
}
