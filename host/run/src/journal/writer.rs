//! Opening a journal for one run alone, and appending to it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::claim::{Claim, Taken};
use super::line::{self, ASKED, ASSESSMENT, ESTIMATE, SEGMENT, TOLERANCES};
use super::reader::{self, Contents};
use super::syncer::Syncer;
use super::{
    Entry, FILE_NAME, FORMAT, Journal, Method, Request, StoredAssessment, StoredEstimate,
    StoredProblem, TITLE,
};
use crate::RunError;
use crate::job::Job;

/// The most work that a power cut may lose, unless every result is forced to the disk.
const WORK_AT_RISK: Duration = Duration::from_secs(1);

pub(crate) struct Writer {
    folder: PathBuf,
    /// For their labels.
    variables: Vec<polymads_engine::Variable>,
    /// Before the files, so that it is given up while they are still locked.
    claim: Option<Claim>,
    /// Holds the lock, and makes the few changes that are not appends.
    file: File,
    /// Writes at the end of the file, wherever another run may have moved that.
    appender: File,
    /// The file's length if no other run has written to it.
    length: u64,
    /// Where the title has the format's digit, while that is the first format's.
    first_format_at: Option<u64>,
    syncer: Syncer,
    /// How much work may wait to be forced to the disk.
    tolerance: Duration,
    /// The line of a segment that has nothing else yet, and the lines that are about to go out.
    segment: String,
    text: String,
    last_request: u64,
    /// When the oldest evaluation that is not yet forced to the disk began.
    at_risk_since: Option<Instant>,
    /// After a failed write the file may end in a torn line, which must stay the last.
    failure: Option<ErrorKind>,
}

impl Writer {
    /// Locks and reads the journal in `folder`, or begins one. That of another problem is left untouched.
    pub fn open(
        folder: &Path,
        problem: &StoredProblem,
        sync_each: bool,
        notices: &mut Vec<String>,
    ) -> Result<(Self, Option<Journal>), RunError> {
        let path = folder.join(FILE_NAME);
        // Not in append mode, in which Windows cannot cut off a torn record.
        let file = fs::create_dir_all(folder).and_then(|()| {
            File::options().read(true).write(true).create(true).truncate(false).open(&path)
        });
        let unwritable = |source| RunError::Journal { path: path.clone(), source };
        let file = file.map_err(unwritable)?;
        lock(&file, folder, notices)?;
        let claim =
            Claim::stake(folder).map_err(|Taken| RunError::Locked { folder: folder.into() })?;
        let contents = reader::read(&file, folder, Some(problem))?;
        if let Some(difference) =
            contents.journal.as_ref().and_then(|journal| journal.stored.difference(problem))
        {
            return Err(RunError::OtherProblem { path, difference });
        }
        // On Windows only the handle that holds the lock may write.
        let appender =
            if cfg!(unix) { File::options().append(true).open(&path) } else { file.try_clone() };
        let mut writer = Self {
            folder: folder.into(),
            variables: problem.variables(),
            claim,
            file,
            appender: appender.map_err(unwritable)?,
            length: contents.whole,
            first_format_at: contents.first_format_at,
            syncer: Syncer::default(),
            tolerance: if sync_each { Duration::ZERO } else { WORK_AT_RISK },
            segment: String::new(),
            text: String::new(),
            last_request: contents
                .journal
                .iter()
                .flat_map(|it| it.requests.last())
                .fold(0, |_, it| it.id),
            at_risk_since: None,
            failure: None,
        };
        let prepared = match &contents.journal {
            Some(journal) => writer.mend(&contents, journal, problem, notices),
            None => writer.begin(problem),
        };
        writer.check(prepared)?;
        Ok((writer, contents.journal))
    }

    fn begin(&mut self, problem: &StoredProblem) -> io::Result<()> {
        self.first_format_at = None;
        self.file.set_len(0)?;
        self.file.rewind()?;
        self.text = format!("{TITLE} {FORMAT}\n{}", line::problem(problem));
        self.write_text()?;
        self.file.sync_all()?;
        // The file's name must reach the disk too. Not every system can sync a folder.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    /// Leaves the file with a whole last line and an intact `problem`, and says what is lost.
    fn mend(
        &mut self,
        contents: &Contents,
        journal: &Journal,
        problem: &StoredProblem,
        notices: &mut Vec<String>,
    ) -> io::Result<()> {
        let path = self.path();
        let path = path.display();
        if contents.lacks_problem {
            notices.push(format!("{path}: the line that describes the problem is damaged, but what is left of it fits this problem, so the results are kept"));
        }
        if let [first, ..] = journal.damaged[..] {
            let count = journal.damaged.len();
            notices.push(format!("{path}: dropped {count} damaged record(s), the first on line {first}; the rest are intact"));
        }
        if self.file.metadata()?.len() > self.length {
            notices.push(format!(
                "{path}: dropped the last record, which was cut short; the rest are intact"
            ));
            self.file.set_len(self.length)?;
        }
        let mut last = [0];
        self.file.seek(SeekFrom::End(-1))?;
        self.file.read_exact(&mut last)?;
        if last != *b"\n" {
            self.text.push('\n');
        }
        if contents.lacks_problem || journal.stored != *problem {
            self.text.push_str(&line::problem(problem));
        }
        self.write_text()
    }

    /// Changes the title's one digit, since the lines to come may be of kinds that format 1 lacks.
    fn leave_first_format(&mut self) -> io::Result<()> {
        let Some(place) = self.first_format_at.take() else { return Ok(()) };
        self.file.seek(SeekFrom::Start(place))?;
        write!(self.file, "{FORMAT}")?;
        self.file.seek(SeekFrom::End(0))?;
        self.file.sync_data()
    }

    /// Begins a segment. It is written with its first result, so a run that evaluates nothing changes nothing.
    pub fn begin_segment(&mut self, method: &Method) {
        self.segment.clear();
        line::push_json(&mut self.segment, SEGMENT, method);
    }

    /// Hands a result to the system, after which it survives the end of this process, and has it forced to the disk
    /// if enough work is at risk.
    pub fn append(&mut self, entry: &Entry, began: Instant) -> Result<(), RunError> {
        line::push_result(&mut self.text, &self.variables, entry);
        self.send(began)
    }

    /// As [`append`](Self::append), for several results in one piece.
    pub fn append_all(&mut self, entries: &[Entry]) -> Result<(), RunError> {
        entries.iter().for_each(|entry| line::push_result(&mut self.text, &self.variables, entry));
        self.send(Instant::now())
    }

    /// Gives trials that are handed out their ids, and writes them in one piece.
    pub fn append_requests(&mut self, requests: &mut [Request]) -> Result<(), RunError> {
        for request in requests {
            self.last_request += 1;
            request.id = self.last_request;
            line::push_labelled(&mut self.text, ASKED, &self.variables, request);
        }
        self.send(Instant::now())
    }

    /// Writes what the run now believes. It can be worked out again, so it is not forced to the disk.
    pub fn note_estimate(&mut self, estimate: &StoredEstimate) -> Result<(), RunError> {
        line::push_labelled(&mut self.text, ESTIMATE, &self.variables, estimate);
        let written = self.write_text();
        self.check(written)
    }

    /// The same for the tolerances that it has given its limits.
    pub fn note_tolerances(&mut self, tolerances: &[f64]) -> Result<(), RunError> {
        line::push_json(&mut self.text, TOLERANCES, &tolerances);
        let written = self.write_text();
        self.check(written)
    }

    /// The same for its designs' reliability.
    pub fn note_assessment(&mut self, assessment: &StoredAssessment) -> Result<(), RunError> {
        line::push_json(&mut self.text, ASSESSMENT, assessment);
        let written = self.write_text();
        self.check(written)
    }

    /// Takes back the latest failure of each of `jobs`, which are given in the order of those failures.
    pub fn withdraw(&mut self, jobs: &[Job]) -> Result<(), RunError> {
        // The latest first, so that what a crash leaves of these lines still gives a journal that replays.
        jobs.iter()
            .rev()
            .for_each(|job| line::push_withdrawal(&mut self.text, &self.variables, job));
        self.send(Instant::now())
    }

    /// Writes the waiting lines, which hold the work since `began`.
    fn send(&mut self, began: Instant) -> Result<(), RunError> {
        if self.failure.is_none() && self.has_rival() {
            self.text.clear();
            return Err(RunError::Locked { folder: self.folder.clone() });
        }
        let written = self.write_text();
        self.check(written)?;
        let since = self.at_risk_since.map_or(began, |since| since.min(began));
        self.at_risk_since = (since.elapsed() < self.tolerance).then_some(since);
        let synced =
            if self.at_risk_since.is_none() { self.syncer.request(&self.file) } else { Ok(()) };
        self.check(synced)
    }

    fn write_text(&mut self) -> io::Result<()> {
        if self.text.is_empty() {
            return Ok(());
        }
        self.text.insert_str(0, &std::mem::take(&mut self.segment));
        let written = match self.failure {
            Some(kind) => Err(kind.into()),
            None => self
                .leave_first_format()
                .and_then(|()| self.appender.write_all(self.text.as_bytes())),
        };
        self.length += self.text.len() as u64;
        self.text.clear();
        written
    }

    /// Whether another run has got past the lock and the claim.
    fn has_rival(&self) -> bool {
        self.claim.as_ref().is_some_and(Claim::is_lost)
            || self.file.metadata().is_ok_and(|metadata| metadata.len() > self.length)
    }

    fn path(&self) -> PathBuf {
        self.folder.join(FILE_NAME)
    }

    /// The journal as it stands, unless a write has failed.
    pub fn read(&self) -> Option<Journal> {
        (&self.file).rewind().ok().filter(|()| self.failure.is_none())?;
        reader::read(&self.file, &self.folder, None).ok()?.journal
    }

    /// Waits until every result is on the disk.
    pub fn close(mut self) -> Result<(), RunError> {
        let synced = self
            .syncer
            .finish()
            .and_then(|()| self.at_risk_since.map_or(Ok(()), |_| self.file.sync_data()));
        self.check(synced)
    }

    fn check(&mut self, result: io::Result<()>) -> Result<(), RunError> {
        result.map_err(|source| {
            self.failure = Some(source.kind());
            RunError::Journal { path: self.path(), source }
        })
    }
}

/// The system releases the lock however the process ends, so none is ever stale.
fn lock(file: &File, folder: &Path, notices: &mut Vec<String>) -> Result<(), RunError> {
    // A child that an ended run was just launching holds the lock until it executes its program.
    for _ in 0..50 {
        match file.try_lock() {
            Ok(()) => return Ok(()),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
            Err(TryLockError::Error(error)) => {
                notices.push(format!(
                    "{} cannot be locked ({error}): do not start a second run in it",
                    folder.display()
                ));
                return Ok(());
            }
        }
    }
    Err(RunError::Locked { folder: folder.into() })
}
