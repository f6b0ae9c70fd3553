//! The journal: every result of a run, in an append-only text file.
//!
//! docs/running.md describes the format. A journal has *segments*, each the work of one engine, which began by
//! remembering all that came before it.

mod assessment;
mod changes;
mod claim;
mod designs;
mod estimate;
mod line;
mod problem;
mod reader;
mod requests;
mod surrogate;
mod syncer;
mod variable;
mod writer;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;

use polymads_blackbox::Identity;
use polymads_engine::{Design, Engine, OutOfBounds, Part, Problem};
use serde::{Deserialize, Serialize};

pub(crate) use assessment::StoredAssessment;
pub use estimate::StoredEstimate;
pub(crate) use problem::StoredProblem;
pub use requests::Request;
pub(crate) use requests::{Teller, UNASKED};
pub(crate) use surrogate::EstimateFile;
pub(crate) use writer::Writer;

use crate::RunError;

const FILE_NAME: &str = "journal.txt";
const TITLE: &str = "polymads journal";
/// The format that is written. It is open: a reader refuses, by name, a kind of line or a field
/// that it does not know. Format 1 is a part of it, in which such a line is damage.
const FORMAT: u32 = 2;
/// Beside a journal of release 1.1's Python package, this has a line for each result that was told
/// at a point of the caller's. The journal has those as a warm start, which would use no budget.
const TALLY_NAME: &str = "told.txt";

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
    /// The last that the run gave to limits that leave no room.
    pub(crate) tolerances: Vec<f64>,
    /// The last.
    pub(crate) assessment: StoredAssessment,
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
    /// The step that proposed it, as [`Findings::origin_name`](polymads_engine::Findings::origin_name) has it.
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
    /// One that uses budget, and is neither a trial's nor told by hand.
    pub(crate) fn new(x: &'a [f64], case: usize, outputs: &'a [f64], step: &'a str) -> Self {
        Self { x, case, outputs, step, frame: f64::NAN, counted: true, trial: None, teller: None }
    }

    /// Those of a warm start's design.
    pub(crate) fn all_of(design: &'a Design) -> impl Iterator<Item = Self> {
        let simulations = design.simulations.iter();
        simulations.map(|it| Self {
            counted: it.counted,
            ..Self::new(design.x, it.case, it.outputs, design.step)
        })
    }

    pub(crate) fn is_warm_start(&self) -> bool {
        self.trial.is_none() && self.teller.is_none()
    }
}

impl Journal {
    /// Reads the journal in a run's folder, even while the run goes on. Damaged records are left out, and so are
    /// the failures of an outage.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self, RunError> {
        let path = folder.as_ref().join(FILE_NAME);
        let file = File::open(&path).map_err(|error| RunError::unreadable(&path, error))?;
        let contents = reader::read(&file, folder.as_ref(), None)?;
        contents.journal.ok_or_else(|| RunError::unreadable(path, "it is empty"))
    }

    /// Whether `folder` has a journal.
    pub fn exists(folder: impl AsRef<Path>) -> bool {
        folder.as_ref().join(FILE_NAME).is_file()
    }

    /// A number that tells the journals of different problems apart.
    pub fn checksum(problem: &Problem, identity: &Identity) -> u32 {
        crc32fast::hash(
            serde_json::json!(StoredProblem::new(problem, identity)).to_string().as_bytes(),
        )
    }

    /// Whether a run is going on in `folder`, on this machine or another.
    pub(crate) fn is_in_use(folder: impl AsRef<Path>) -> bool {
        claim::is_held(folder.as_ref())
    }

    /// The variables, the outputs and the starting points.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The name of the model that its strategy last used, if any.
    pub fn model(&self) -> Option<&str> {
        let parts = &self.segments.last()?.method.strategy;
        parts.iter().find_map(|part| part.strip_prefix("model ")?.split(' ').next())
    }

    /// What the run believed of its best point, each time that changed. Empty without noise.
    pub fn estimates(&self) -> &[StoredEstimate] {
        &self.estimates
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

    /// The first row that the last segment did not begin with.
    pub(crate) fn first_trial(&self) -> usize {
        let first = self.segments.last().map_or(0, |segment| segment.first);
        (first..self.len()).find(|&row| !self.entry(row).is_warm_start()).unwrap_or(self.len())
    }

    /// That of a row's segment.
    pub(crate) fn method(&self, row: usize) -> Option<&Method> {
        self.segments[..self.segments_above(row)].last().map(|segment| &segment.method)
    }

    fn segments_above(&self, row: usize) -> usize {
        self.segments.partition_point(|segment| segment.first <= row)
    }

    /// Has the results that [`TALLY_NAME`] counts use budget.
    fn count_tallied(&mut self, folder: &Path) {
        let tally = std::fs::read_to_string(folder.join(TALLY_NAME)).unwrap_or_default();
        let free = self.rows.iter_mut().rev().filter(|row| row.trial.is_none() && !row.counted);
        free.take(tally.lines().count()).for_each(|row| row.counted = true);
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
    pub seed: u64,
    pub points_out: usize,
    pub asynchronous: bool,
    strategy: Vec<String>,
    /// Its size decides no trial, any more than a budget does.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_sample: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rechecks: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tolerances: Vec<f64>,
    #[serde(default, skip_serializing_if = "StoredAssessment::is_empty")]
    pub assessment: StoredAssessment,
    /// The places of the warm start's files that serve as earlier studies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stale: Vec<usize>,
    /// The checksums of the files that the command names. They decide nothing, and are kept to notice a change.
    pub files: BTreeMap<String, String>,
}

impl Method {
    pub fn of(engine: &Engine, identity: &Identity) -> Self {
        let (strategy, settings) = (engine.strategy(), engine.settings());
        let is_consulted = |part: &&Part| match part.kind() {
            "neighbours" => engine.problem().has_choices(),
            "selection" => engine.problem().has_several_goals(),
            _ => true,
        };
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
            strategy: (strategy.parts().filter(is_consulted))
                .chain(strategy.models_in_use().into_iter().flatten())
                .map(describe)
                .chain(flags)
                .collect(),
            is_sample: settings.sample.is_some(),
            rechecks: settings.rechecks.clone(),
            tolerances: settings.tolerances.clone(),
            assessment: StoredAssessment::new(&settings.assessment),
            stale: Vec::new(),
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
            (self.is_sample != earlier.is_sample, "choice between sampling and optimizing"),
            (self.strategy != earlier.strategy && !self.is_upgrade_of(earlier), "strategy"),
            (self.points_out != earlier.points_out, "number of workers or the block size"),
            (self.asynchronous != earlier.asynchronous, "asynchronous setting"),
            (self.seed != earlier.seed, "seed"),
        ];
        changes.into_iter().find(|(has_changed, _)| *has_changed).map(|(_, what)| what)
    }
}

fn describe(part: &Part) -> String {
    let options = part.settings().iter().map(|it| format!(" {}={}", it.name, it.value));
    format!("{} {}{}", part.kind(), part.name(), options.collect::<String>())
}
