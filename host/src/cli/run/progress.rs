//! Progress on standard error: a bar on a terminal, and plain lines otherwise.

use std::time::{Duration, Instant};

use crate::{Engine, Event, Record};
use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::output::{counted, rounded, say};

/// The failures that are shown in full. Later ones are only counted.
const FAILURES_SHOWN: u64 = 3;
const BAR_INTERVAL: Duration = Duration::from_millis(50);
/// A log gets a line this often at most, or whenever the count of evaluations has doubled.
const LINE_INTERVAL: Duration = Duration::from_secs(5);

enum Medium {
    Bar(ProgressBar),
    Lines,
    Silence,
}

pub struct Progress {
    medium: Medium,
    failed: u64,
    failures_seen: u64,
    /// When the state was last shown, and at how many evaluations.
    shown: (Instant, u64),
}

impl Progress {
    pub fn new(engine: &Engine, quiet: bool) -> Self {
        let medium =
            if quiet { Medium::Silence } else { bar(engine).map_or(Medium::Lines, Medium::Bar) };
        Self { medium, failed: 0, failures_seen: 0, shown: (Instant::now(), 0) }
    }

    pub fn observe(&mut self, engine: &Engine, event: &Event) {
        match event {
            Event::Notice(notice) => self.remark(&format!("notice: {notice}")),
            Event::Answer { answer, .. } => {
                if let Err(failure) = &answer.outputs {
                    self.show_failure(failure);
                }
            }
            Event::Record { index, resumed, .. } => {
                self.failed +=
                    u64::from(engine.record(*index).is_some_and(|record| record.failed()));
                if !resumed && index + 1 == engine.rows() {
                    self.refresh(engine);
                }
            }
            Event::TakenBack { kept } => {
                self.failed = engine.records().take(*kept).filter(Record::failed).count() as u64;
            }
            _ => self.refresh(engine),
        }
    }

    pub fn finish(self) {
        if let Medium::Bar(bar) = self.medium {
            bar.finish_and_clear();
        }
    }

    fn refresh(&mut self, engine: &Engine) {
        let (done, (then, done_then)) = (engine.cost() as u64, self.shown);
        match &self.medium {
            Medium::Bar(bar) if then.elapsed() >= BAR_INTERVAL => {
                bar.set_position(done);
                bar.set_message(self.state(engine));
            }
            Medium::Lines
                if done > done_then
                    && (done >= 2 * done_then || then.elapsed() >= LINE_INTERVAL) =>
            {
                say(format!("{}: {}", counted(done, "evaluation"), self.state(engine)));
            }
            _ => return,
        }
        self.shown = (Instant::now(), done);
    }

    fn state(&self, engine: &Engine) -> String {
        let problem = engine.problem();
        let best = match engine.best() {
            Some(best) if best.feasible() => {
                let shown = |&goal: &usize| {
                    format!("{} = {}", problem.outputs()[goal].name, rounded(best.outputs[goal], 8))
                };
                problem.objectives().iter().map(shown).collect::<Vec<_>>().join(", ")
            }
            Some(best) => format!("infeasible, violation {}", rounded(best.violation, 3)),
            None => "no result yet".into(),
        };
        if self.failed > 0 { format!("{best}, {} failed", self.failed) } else { best }
    }

    fn show_failure(&mut self, failure: &polymads_blackbox::Failure) {
        self.failures_seen += 1;
        if self.failures_seen <= FAILURES_SHOWN {
            self.remark(&format!("warning: an evaluation failed: {failure}"));
        } else if self.failures_seen == FAILURES_SHOWN + 1 {
            self.remark("warning: further failures are counted, but not shown");
        }
    }

    fn remark(&self, text: &str) {
        match &self.medium {
            Medium::Bar(bar) => bar.suspend(|| say(text)),
            _ => say(text),
        }
    }
}

/// A bar, if standard error is a terminal that can show one.
fn bar(engine: &Engine) -> Option<ProgressBar> {
    let sample = engine.settings().sample.map(|it| (it * engine.problem().case_count()) as u64);
    let (bar, template) = match sample.or(engine.settings().stops.max_evaluations) {
        Some(budget) => (
            ProgressBar::new(budget),
            "{elapsed_precise} [{bar:20}] {pos}/{len}, {eta} left  {wide_msg}",
        ),
        None => {
            (ProgressBar::no_length(), "{elapsed_precise} {spinner} {pos} evaluations  {wide_msg}")
        }
    };
    let style = ProgressStyle::with_template(template).ok()?.progress_chars("=> ");
    let bar = bar.with_style(style).with_position(engine.cost() as u64);
    // Resumed evaluations took no time, and would spoil the estimate.
    bar.reset_eta();
    (!bar.is_hidden()).then_some(bar)
}
