//! Watches a run, and writes NOMAD's files as it goes.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::time::Instant;

use polymads_blackbox::Format;
use polymads_engine::{Engine, Origin, Record, covers};
use polymads_numerics::bits;
use polymads_run::Event;

use super::columns::{Line, Tally, vector};
use super::sink::{self, Sink};
use super::{FileName, Reports};
use crate::WriteError;
use crate::cache::Point;
use crate::categories::numbers;

/// The observer that writes the history, stats, solution and cache files.
pub struct Recorder {
    reports: Reports,
    history: Option<Sink>,
    stats: Option<Sink>,
    stats_path: Option<PathBuf>,
    has_stats: bool,
    solution: Option<PathBuf>,
    /// The best feasible point as the solution file has it, until it is written.
    unsaved_solution: Option<String>,
    cache: Option<Sink>,
    /// Each point's place in the cache.
    cached: HashMap<Vec<u64>, usize>,
    /// What the program printed and whether that counts, for the points that have no record yet.
    answers: HashMap<Vec<u64>, (String, bool)>,
    tally: Tally,
    /// Each record's tally from before it, and its point if it failed, in case it is taken back.
    recorded: Vec<(Tally, Option<Vec<u64>>)>,
    /// The violation and objective of the best point so far.
    best: (f64, f64),
    /// With several objectives, the front so far.
    front: Vec<FrontLine>,
    started: Instant,
    error: Option<WriteError>,
}

/// A point of the front, as the solution file and the stats file have it.
struct FrontLine {
    objectives: Vec<f64>,
    row: String,
    stats: String,
}

impl Recorder {
    /// Creates the files, so that one that cannot be written is known before any evaluation.
    pub fn open(reports: Reports, engine: &Engine) -> Result<Self, WriteError> {
        let path = |name: &FileName| name.path(&reports.folder, engine.settings().seed);
        let solution = reports.solution.as_ref().map(path);
        solution.as_deref().map(sink::check_folder).transpose()?;
        // A run that could not follow its journal has spent budget on its warm start.
        let replayed = engine.records().filter(|record| record.origin != Origin::WarmStart).count();
        let spent = engine.evaluations().saturating_sub(replayed as u64);
        let mut recorder = Self {
            history: reports.history.as_ref().map(path).map(Sink::create).transpose()?,
            stats: reports.stats.as_ref().map(|(name, _)| Sink::create(path(name))).transpose()?,
            stats_path: reports.stats.as_ref().map(|(name, _)| path(name)),
            has_stats: false,
            solution,
            unsaved_solution: None,
            cache: None,
            cached: HashMap::new(),
            answers: HashMap::new(),
            tally: Tally { all: spent, counted: spent, ..Tally::default() },
            recorded: Vec::new(),
            best: (f64::INFINITY, f64::INFINITY),
            front: Vec::new(),
            started: Instant::now(),
            error: None,
            reports,
        };
        recorder.reopen_cache()?;
        Ok(recorder)
    }

    /// Takes each event of the run. Returns the line that `DISPLAY_STATS` asks for, if there is one.
    pub fn observe(&mut self, engine: &Engine, event: &Event) -> Option<String> {
        if !self.reports.writes_files() && !self.reports.has_display() {
            return None;
        }
        match *event {
            Event::Answer { x, answer, .. } => {
                self.answers.insert(
                    bits(numbers(engine.problem(), x)),
                    (answer.printed.clone(), answer.counted),
                );
                None
            }
            Event::Record { index, resumed, .. } => {
                let mut record = engine.record(index)?;
                let x = numbers(engine.problem(), record.x);
                record.x = &x;
                self.record(engine, record).filter(|_| !resumed)
            }
            Event::TakenBack { kept } => {
                let written = self.take_back(kept);
                self.keep_error(Some(written));
                None
            }
            _ => None,
        }
    }

    /// Completes the files. A run goes on past a failed write, so this is where that is reported.
    pub fn finish(mut self) -> Result<(), WriteError> {
        let has_none = !self.has_stats && self.best.0 > 0.0;
        let count = self.tally.counted;
        let verdict = format!("no feasible solution has been found after {count} evaluations");
        let stats = self.stats.as_mut().filter(|_| has_none).map(|sink| sink.write_line(&verdict));
        self.cache = None;
        let front = self.save_front();
        let (solution, cache) = (self.save_solution(), self.save_cache());
        self.error
            .map_or(Ok(()), Err)
            .and(stats.unwrap_or(Ok(())))
            .and(front)
            .and(solution)
            .and(cache)
    }

    fn record(&mut self, engine: &Engine, record: Record) -> Option<String> {
        self.recorded.push((self.tally, record.failed().then(|| bits(record.x))));
        let (printed, counts) = self.answer_of(&record);
        let row = format!("{} {printed}", vector(record.x.iter().copied(), Format::default()));
        let standing = (record.violation, record.objective);
        let is_on_front = engine.problem().has_several_goals() && record.feasible();
        let improves = match is_on_front {
            true => self.extend_front(engine, record, (&row, &printed)),
            false => !record.failed() && standing < self.best,
        };
        if improves {
            self.best = standing;
            self.note_solution(&record, &row);
        }
        self.add_to_cache(&record, &printed);
        if record.origin == Origin::WarmStart {
            return None;
        }
        self.tally.add(&record, counts, improves);
        let written = self.history.as_mut().map(|history| history.write_line(&row));
        self.keep_error(written);

        let listing = self.reports.listing;
        let is_listed = match record.failed() {
            true => listing.failed,
            false => {
                (improves || listing.unsuccessful) && (record.feasible() || listing.infeasible)
            }
        };
        let (tally, seconds) = (self.tally, self.started.elapsed().as_secs());
        let line =
            is_listed.then_some(Line { engine, record, printed: &printed, tally, seconds })?;
        let stats = self.stats.as_mut().zip(self.reports.stats.as_ref());
        let written = stats.map(|(sink, (_, columns))| sink.write_line(&columns.text(&line)));
        self.keep_error(written);
        self.has_stats = true;
        self.reports.display.as_ref().map(|columns| columns.text(&line))
    }

    /// Returns whether no point so far is as good in every objective.
    fn extend_front(
        &mut self,
        engine: &Engine,
        record: Record,
        (row, printed): (&str, &str),
    ) -> bool {
        let objectives: Vec<f64> =
            engine.problem().objectives().iter().map(|&it| record.outputs[it]).collect();
        if self.front.iter().any(|known| covers(&known.objectives, &objectives)) {
            return false;
        }
        self.front.retain(|known| !covers(&objectives, &known.objectives));
        let mut tally = self.tally;
        tally.add(&record, true, true);
        let line =
            Line { engine, record, printed, tally, seconds: self.started.elapsed().as_secs() };
        let stats =
            self.reports.stats.as_ref().map(|(_, columns)| columns.text(&line)).unwrap_or_default();
        let place = self.front.partition_point(|known| known.objectives < objectives);
        self.front.insert(place, FrontLine { objectives, row: row.into(), stats });
        true
    }

    /// NOMAD 4 lists the front in the solution file, and NOMAD 3 in the stats file.
    fn save_front(&mut self) -> Result<(), WriteError> {
        let lines = |text: fn(&FrontLine) -> &str| -> String {
            self.front.iter().map(|it| format!("{}\n", text(it))).collect()
        };
        if self.front.is_empty() {
            return Ok(());
        }
        self.unsaved_solution = Some(lines(|line| &line.row));
        let stats = self.stats_path.as_ref().filter(|_| self.reports.solution_is_column);
        self.stats = None;
        stats.map_or(Ok(()), |path| sink::replace(path, &lines(|line| &line.stats)))
    }

    /// Forgets an outage's failures, which the cache would otherwise hand to the next run. The history file keeps them.
    fn take_back(&mut self, kept: usize) -> Result<(), WriteError> {
        let undone = self.recorded.split_off(kept.min(self.recorded.len()));
        self.tally = undone.first().map_or(self.tally, |(tally, _)| *tally);
        let failed: HashSet<_> = undone.into_iter().filter_map(|(_, point)| point).collect();
        if let Some(file) = &mut self.reports.cache {
            file.cache.points.retain(|point| !failed.contains(&bits(&point.x)));
        }
        self.reopen_cache()
    }

    fn reopen_cache(&mut self) -> Result<(), WriteError> {
        self.save_cache()?;
        if let Some(file) = &self.reports.cache {
            self.cache = Some(Sink::append_to(file.path.clone())?);
            self.cached = file.cache.points.iter().map(|point| bits(&point.x)).zip(0..).collect();
        }
        Ok(())
    }

    /// The outputs as printed, and whether they count. A journal has only their values.
    fn answer_of(&mut self, record: &Record) -> (String, bool) {
        let values = || vector(record.outputs.iter().copied(), Format::default());
        let counted = self.reports.counted.and_then(|output| record.outputs.get(output));
        match self.answers.remove(&bits(record.x)) {
            Some((printed, counts)) if printed.split(' ').count() == record.outputs.len() => {
                (if printed.is_empty() { values() } else { printed }, counts)
            }
            Some((_, counts)) => (values(), counts),
            None => (values(), counted != Some(&0.0)),
        }
    }

    fn note_solution(&mut self, record: &Record, row: &str) {
        if !record.feasible() || !self.front.is_empty() {
            return;
        }
        let column =
            || record.x.iter().map(|&value| Format::default().write(value) + "\n").collect();
        self.unsaved_solution =
            Some(if self.reports.solution_is_column { column() } else { format!("{row}\n") });
        let written = (!self.reports.solution_is_final).then(|| self.save_solution());
        self.keep_error(written);
    }

    fn save_solution(&mut self) -> Result<(), WriteError> {
        let unsaved = self.solution.as_ref().zip(self.unsaved_solution.take());
        unsaved.map_or(Ok(()), |(path, contents)| sink::replace(path, &contents))
    }

    /// Appends at once, so that a killed run loses nothing.
    fn add_to_cache(&mut self, record: &Record, printed: &str) {
        let (Some(file), Some(sink)) = (&mut self.reports.cache, &mut self.cache) else { return };
        let points = &mut file.cache.points;
        let point = Point::new(record.x, (!record.failed()).then_some(printed));
        let line = point.to_string();
        let place = *self.cached.entry(bits(record.x)).or_insert(points.len());
        match points.get_mut(place) {
            None => points.push(point),
            Some(known) if known.is_answered() => return,
            Some(unanswered) => *unanswered = point,
        }
        let written = sink.write_line(&line);
        self.keep_error(Some(written));
    }

    /// Writes the whole cache in NOMAD's order, points outside today's bounds included.
    fn save_cache(&mut self) -> Result<(), WriteError> {
        let Some(file) = &mut self.reports.cache else { return Ok(()) };
        file.cache.points.sort_by(|a, b| a.x.partial_cmp(&b.x).unwrap_or(Ordering::Equal));
        let lines: String = file.cache.points.iter().map(|point| format!("{point}\n")).collect();
        let types = &file.output_types;
        sink::replace(&file.path, &format!("CACHE_HITS 0\nBB_OUTPUT_TYPE {types}\n{lines}"))
    }

    fn keep_error(&mut self, written: Option<Result<(), WriteError>>) {
        if let Some(Err(error)) = written {
            self.error.get_or_insert(error);
        }
    }
}

impl Tally {
    fn add(&mut self, record: &Record, counts: bool, improves: bool) {
        self.all += 1;
        self.counted += u64::from(counts);
        self.feasible += u64::from(record.feasible());
        self.infeasible += u64::from(!record.feasible() && !record.failed());
        self.successes += u64::from(improves);
    }
}
