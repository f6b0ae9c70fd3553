//! `history.csv`: a row for each simulation, written as the run goes. A resumed run writes it anew, as does
//! one that takes failures back.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use polymads_engine::{Design, Findings, Problem, Record};

use crate::cells::{inert, unwritable, write_numbers, write_point};
use crate::{Journal, RunError, front_file};

/// Rows that come faster than this are written in groups.
const FLUSH_INTERVAL: Duration = Duration::from_millis(50);

/// The front is written again after so many times as long as that took, so that a large one costs no more.
const FRONT_PAUSE: u32 = 200;

/// The table of a run's simulations, in its folder.
pub struct HistoryFile {
    path: PathBuf,
    /// The first error takes the writer's place.
    writer: csv::Result<csv::Writer<File>>,
    rows: usize,
    flushed: Instant,
    /// When the front may next be written.
    front_due: Instant,
}

impl HistoryFile {
    /// Its name.
    pub const NAME: &str = "history.csv";

    /// That of the table of the front, which is written beside it if there are several goals.
    pub const FRONT_NAME: &str = "front.csv";

    /// Refuses a folder that is a file, or whose table has no journal from which to write it again.
    pub fn check_place(folder: &Path) -> Result<(), RunError> {
        let path = folder.join(Self::NAME);
        let obstacle = if folder.is_file() {
            format!("{} is a file, and --out needs a folder", folder.display())
        } else if path.exists() && !Journal::exists(folder) {
            format!("{} would be overwritten; move it, or use another folder", path.display())
        } else {
            return Ok(());
        };
        Err(RunError::Occupied(obstacle))
    }

    /// Writes all the run's records, unless a file of that name is not such a table.
    pub fn save(folder: &Path, findings: &Findings) -> Result<(), RunError> {
        let first_line = File::open(folder.join(Self::NAME))
            .ok()
            .and_then(|it| BufReader::new(it).lines().next());
        let is_ours = |line: &str| {
            line.starts_with("evaluation") && line.trim_end_matches('_').ends_with(",step")
        };
        match first_line.is_none_or(|line| line.is_ok_and(|line| is_ours(&line))) {
            true => Self::create(folder, findings.problem())?.finish(findings),
            false => Ok(()),
        }
    }

    /// Begins an empty table.
    pub fn create(folder: &Path, problem: &Problem) -> Result<Self, RunError> {
        let path = folder.join(Self::NAME);
        let writer = begin(&path, problem).map_err(|error| unwritable(&path, &error))?;
        Ok(Self {
            path,
            writer: Ok(writer),
            rows: 0,
            flushed: Instant::now(),
            front_due: Instant::now(),
        })
    }

    /// Writes the file again from its first row.
    pub fn rewrite(&mut self, findings: &Findings) {
        // Rows that are still in the buffer must not land in the new file.
        let flushed = self.writer.as_mut().map_or(Ok(()), csv::Writer::flush);
        self.writer =
            flushed.map_err(Into::into).and_then(|()| begin(&self.path, findings.problem()));
        self.rows = 0;
        self.catch_up(findings);
    }

    /// Writes the run's records that are not yet in the file.
    pub fn catch_up(&mut self, findings: &Findings) {
        let Ok(writer) = &mut self.writer else { return };
        let mut new = (self.rows..findings.rows()).filter_map(|row| findings.record(row));
        let mut written = new.try_for_each(|record| write_rows(writer, &record, findings));
        self.rows = findings.rows();
        if self.flushed.elapsed() >= FLUSH_INTERVAL {
            self.flushed = Instant::now();
            written = written.and_then(|()| Ok(writer.flush()?));
        }
        if findings.problem().has_several_goals() && Instant::now() >= self.front_due {
            // `finish` reports a failure.
            let began = Instant::now();
            let _ = front_file::save(&self.path.with_file_name(Self::FRONT_NAME), findings);
            self.front_due = Instant::now() + FRONT_PAUSE * began.elapsed();
        }
        if let Err(error) = written {
            self.writer = Err(error);
        }
    }

    /// Writes the table of a run's outcome, and the front beside it.
    pub fn finish(mut self, findings: &Findings) -> Result<(), RunError> {
        // A stop in the middle of a round, or a tolerance at the end, changes rows that are written.
        self.rewrite(findings);
        let asides = findings.designs().filter(|it| it.0.is_none());
        self.writer
            .and_then(|mut writer| {
                asides
                    .into_iter()
                    .try_for_each(|it| write_aside(&mut writer, &it.1, findings.problem()))?;
                Ok(writer.flush()?)
            })
            .map_err(|error| unwritable(&self.path, &error))?;
        front_file::save(&self.path.with_file_name(Self::FRONT_NAME), findings)
    }
}

fn begin(path: &Path, problem: &Problem) -> csv::Result<csv::Writer<File>> {
    let mut writer = csv::Writer::from_path(path)?;
    writer.write_record(header(problem))?;
    Ok(writer)
}

fn header(problem: &Problem) -> Vec<String> {
    let variables = problem.variables().iter().map(|variable| &variable.name);
    let names: Vec<_> = variables
        .chain(problem.outputs().iter().map(|output| &output.name))
        .map(|name| inert(name))
        .collect();
    // The user's names stay as they are, so that the file can be read back as a warm start.
    let own = |title: &str| {
        let mut title = title.to_owned();
        while names.iter().any(|name| name.eq_ignore_ascii_case(&title)) {
            title.push('_');
        }
        title
    };
    let case = (!problem.extras().cases.is_empty()).then(|| own("case"));
    [
        vec![own("evaluation")],
        Vec::from_iter(case),
        names.clone(),
        ["violation", "status", "step"].map(own).to_vec(),
    ]
    .concat()
}

/// Under cases a record has a row for each that was simulated, all with its number and its verdict.
fn write_rows(
    writer: &mut csv::Writer<File>,
    record: &Record,
    findings: &Findings,
) -> csv::Result<()> {
    let problem = findings.problem();
    if problem.extras().cases.is_empty() {
        return write_row(writer, record, (None, record.outputs), findings);
    }
    for (place, case) in problem.extras().cases.iter().enumerate() {
        if let Some(raw) = findings.simulation(record.row, place) {
            let outputs = problem.derive(record.x, place, raw);
            write_row(writer, record, (Some(&case.name), &outputs), findings)?;
        }
    }
    Ok(())
}

fn write_row(
    writer: &mut csv::Writer<File>,
    record: &Record,
    (case, outputs): (Option<&str>, &[f64]),
    findings: &Findings,
) -> csv::Result<()> {
    writer.write_field((record.row + 1).to_string())?;
    case.map_or(Ok(()), |name| writer.write_field(inert(name)))?;
    let violation = if record.failed() { f64::NAN } else { record.violation };
    write_point(writer, findings.problem(), record.x)?;
    write_numbers(writer, outputs.iter().chain([&violation]))?;
    let status = match (record.failed(), record.feasible()) {
        (true, _) => "failed",
        (_, true) => "feasible",
        _ if record.violation == 0.0 => "incomplete",
        _ => "infeasible",
    };
    writer.write_record([status, &inert(findings.step(record))])
}

/// A point beside the history has no number and no verdict.
fn write_aside(
    writer: &mut csv::Writer<File>,
    design: &Design,
    problem: &Problem,
) -> csv::Result<()> {
    design.simulations.iter().try_for_each(|it| {
        writer.write_field("")?;
        problem
            .extras()
            .cases
            .get(it.case)
            .map_or(Ok(()), |case| writer.write_field(inert(&case.name)))?;
        write_point(writer, problem, design.x)?;
        write_numbers(
            writer,
            problem.derive(design.x, it.case, it.outputs).iter().chain([&f64::NAN]),
        )?;
        let status = match problem.lower_fidelity(design.x) {
            _ if problem.fails(design.x, it.case, it.outputs) => "failed",
            Some(_) => "approximate",
            None => "deviated",
        };
        writer.write_record([status, design.step])
    })
}
