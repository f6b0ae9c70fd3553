//! The journal: every result of a run, in an append-only text file.
//!
//! docs/long-runs.md describes the format. A journal has *segments*, each the work of one engine, which began by
//! remembering all that came before it.

mod answer;
mod claim;
mod estimates;
mod line;
mod problem;
mod reader;
mod requests;
mod syncer;
mod variable;
mod writer;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;

use polymads_blackbox::Identity;
use polymads_engine::{Engine, OutOfBounds, Part, PolicyPart, Problem, Setting};
use serde::{Deserialize, Serialize};

pub use answer::StoredEstimate;
pub(crate) use estimates::EstimateFile;
pub(crate) use problem::StoredProblem;
pub use requests::Request;
pub(crate) use requests::{Teller, UNASKED};
pub(crate) use writer::Writer;

use crate::RunError;
use crate::replay::Told;

const FILE_NAME: &str = "journal.txt";
const TITLE: &str = "polymads journal";
/// A journal stays in this format, which release 1.0 reads, until it needs more.
const FIRST_FORMAT: u32 = 1;
/// This one is open: a reader refuses, by name, a kind of line or a field that it does not know.
const LATEST_FORMAT: u32 = 2;

/// The contents of a run's journal.
#[derive(Debug)]
pub struct Journal {
    problem: Problem,
    pub(crate) stored: StoredProblem,
    pub(crate) segments: Vec<Segment>,
    /// In the order of the file.
    rows: Vec<Row>,
    /// Each row's point and then its outputs.
    numbers: Vec<f64>,
    steps: Vec<String>,
    estimates: Vec<StoredEstimate>,
    /// By rising id.
    pub(crate) requests: Vec<Request>,
    damaged: Vec<usize>,
}

#[derive(Debug)]
struct Row {
    trial: Option<u64>,
    step: usize,
    frame: f64,
    counted: bool,
    case: usize,
    teller: Option<Teller>,
}

/// One simulation in a journal.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// The point.
    pub x: &'a [f64],
    /// Which of the problem's cases; 0 if it has none.
    pub case: usize,
    /// The [raw outputs](Problem::simulated); all NaN if the blackbox gave none.
    pub outputs: &'a [f64],
    /// The step that proposed it, as [`Engine::origin_name`] has it.
    pub step: &'a str,
    /// The [frame](Engine::frame) when it was proposed; NaN for a warm start.
    pub frame: f64,
    /// Whether it counts against the budget.
    pub counted: bool,
    /// Its trial's number within its segment; `None` for a warm start.
    pub(crate) trial: Option<u64>,
    pub(crate) teller: Option<Teller>,
}

impl<'a> Entry<'a> {
    pub(crate) fn told(self) -> Told<'a> {
        let Self { x, case, outputs, step, counted, .. } = self;
        Told { x, case, outputs, step: Some(step), counted }
    }
}

impl Journal {
    /// Reads the journal in a run's folder, even while the run goes on. Damaged records are left out, and so are
    /// the failures of an outage.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self, RunError> {
        let path = folder.as_ref().join(FILE_NAME);
        let file = File::open(&path).map_err(|error| RunError::unreadable(&path, error))?;
        let contents =
            reader::read(&file, None).map_err(|reason| RunError::unreadable(&path, reason))?;
        contents.journal.ok_or_else(|| RunError::unreadable(path, "it is empty"))
    }

    /// Whether `folder` has a journal.
    pub fn exists(folder: impl AsRef<Path>) -> bool {
        folder.as_ref().join(FILE_NAME).is_file()
    }

    /// Whether a run is going on in `folder`, on this machine or another.
    pub fn is_in_use(folder: impl AsRef<Path>) -> bool {
        claim::is_held(folder.as_ref())
    }

    /// The variables, the outputs and the starting points.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The evaluations, in the order of the run's history.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        self.history(self.rows.len())
    }

    /// What the run believed of its best point, each time that changed. Empty without noise.
    pub fn estimates(&self) -> &[StoredEstimate] {
        &self.estimates
    }

    /// The first `count` rows in an order that does not depend on timing: a round's results by their trials' numbers.
    pub(crate) fn history(&self, count: usize) -> impl Iterator<Item = Entry<'_>> {
        let mut order: Vec<usize> = (0..count).collect();
        let ends = self.segments.iter().skip(1).map(|next| next.first).chain([count]);
        for (segment, end) in
            self.segments.iter().zip(ends).filter(|(segment, _)| !segment.method.asynchronous)
        {
            let rows = &mut order[segment.first.min(count)..end.min(count)];
            if rows.iter().all(|&row| self.rows[row].teller.is_none()) {
                rows.sort_by_key(|&row| self.rows[row].trial);
            }
        }
        order.into_iter().map(|row| self.entry(row))
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    /// The evaluations in the order of the file, which is that in which they were told.
    pub(crate) fn stored_entries(&self) -> impl Iterator<Item = Entry<'_>> {
        (0..self.len()).map(|row| self.entry(row))
    }

    /// Removes the rows that are not kept.
    fn retain(&mut self, is_kept: &[bool]) {
        let width = self.problem.variables().len() + self.problem.simulated().len();
        let (mut old_first, mut new_first) = (0, 0);
        for segment in &mut self.segments {
            new_first += is_kept[old_first..segment.first].iter().filter(|&&kept| kept).count();
            old_first = std::mem::replace(&mut segment.first, new_first);
        }
        for request in &mut self.requests {
            request.rows_above = is_kept[..request.rows_above].iter().filter(|&&kept| kept).count();
        }
        let mut rows = is_kept.iter();
        self.rows.retain(|_| rows.next() == Some(&true));
        let mut numbers = is_kept.iter().flat_map(|kept| std::iter::repeat_n(kept, width));
        self.numbers.retain(|_| numbers.next() == Some(&true));
    }

    /// A row in the order of the file.
    pub(crate) fn entry(&self, row: usize) -> Entry<'_> {
        let Row { trial, step, frame, counted, case, teller } = self.rows[row];
        let variables = self.problem.variables().len();
        let width = variables + self.problem.simulated().len();
        let (x, outputs) = self.numbers[row * width..][..width].split_at(variables);
        Entry { x, case, outputs, step: &self.steps[step], frame, counted, trial, teller }
    }

    /// The checksums of the files that the command named, when the last segment began.
    pub(crate) fn files(&self) -> Option<&BTreeMap<String, String>> {
        self.segments.last().map(|segment| &segment.method.files)
    }
}

#[derive(Debug)]
pub(crate) struct Segment {
    pub method: Method,
    /// The segment's first row.
    pub first: usize,
}

/// What decides a segment's trials, besides the problem and the results.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Method {
    version: String,
    seed: u64,
    pub points_out: usize,
    pub asynchronous: bool,
    strategy: Vec<String>,
    /// These decide nothing, and are kept only to notice a change.
    files: BTreeMap<String, String>,
}

impl Method {
    pub fn of(engine: &Engine, identity: &Identity) -> Self {
        let (strategy, settings) = (engine.strategy(), engine.settings());
        let parts =
            [&strategy.directions, &strategy.mesh, &strategy.constraints, &strategy.ordering];
        let rules = [
            (engine.problem().has_choices(), &strategy.neighbours),
            (engine.problem().has_several_goals(), &strategy.selection),
        ];
        let flags = [
            (strategy.opportunistic, "opportunistic"),
            (strategy.restarts, "restarts"),
            (strategy.out_of_bounds == OutOfBounds::Reject, "points out of bounds rejected"),
        ];
        let flags =
            flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, name)| name.to_owned());
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            seed: settings.seed,
            points_out: settings.workers,
            asynchronous: settings.asynchronous,
            strategy: parts
                .into_iter()
                .chain(&strategy.searches)
                .map(describe_part)
                .chain([&strategy.sharing_rule(), &strategy.sampler].map(describe_policy))
                .chain(rules.into_iter().filter(|it| it.0).map(|it| describe_policy(it.1)))
                .chain(flags)
                .collect(),
            files: identity.advisory.clone(),
        }
    }

    /// Whether another version of polymads wrote `earlier`.
    pub fn is_upgrade_of(&self, earlier: &Self) -> bool {
        self.version != earlier.version
    }

    /// What has changed since `earlier`, if it changes the trials.
    ///
    /// Another version may describe the same strategy in other words, so only a replay can tell.
    pub fn change_since(&self, earlier: &Self) -> Option<&'static str> {
        let changes = [
            (self.strategy != earlier.strategy && !self.is_upgrade_of(earlier), "strategy"),
            (self.points_out != earlier.points_out, "number of workers or the block size"),
            (self.asynchronous != earlier.asynchronous, "asynchronous setting"),
            (self.seed != earlier.seed, "seed"),
        ];
        changes.into_iter().find(|(has_changed, _)| *has_changed).map(|(_, what)| what)
    }
}

fn describe_part(part: &Part) -> String {
    describe(part.description().kind.name(), part.name(), part.settings())
}

fn describe_policy(policy: &PolicyPart) -> String {
    describe(&policy.about().kind, policy.name(), policy.settings())
}

fn describe(kind: &str, name: &str, settings: &[Setting]) -> String {
    let options = settings.iter().map(|setting| format!(" {}={}", setting.name, setting.value));
    format!("{kind} {name}{}", options.collect::<String>())
}
