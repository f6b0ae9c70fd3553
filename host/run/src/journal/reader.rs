//! Reading a journal, whatever a crash has done to it.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

use super::line::{
    self, ARROW, ASKED, ASSESSMENT, CASE, CORRECTS, COUNTED, ESTIMATE, ID, NO_TRIAL, PROBLEM,
    RESULT, SEGMENT, TOLERANCES, WITHDRAWN,
};
use super::{
    FILE_NAME, FORMAT, Journal, Method, Request, Row, Segment, StoredEstimate, StoredProblem,
    TITLE, Teller,
};
use crate::RunError;
use crate::job::{Job, key};

const FIRST_FORMAT: u32 = 1;

pub(super) struct Contents {
    /// `None` if the file ends before its problem does.
    pub journal: Option<Journal>,
    /// The length of the file without a last line that was cut short.
    pub whole: u64,
    /// Where the title has the format's digit, if that is the first format's.
    pub first_format_at: Option<u64>,
    /// Whether the problem's line is damaged, and the expected problem stands in for it.
    pub lacks_problem: bool,
}

/// Reads the journal of a `folder`. If the line of its problem is damaged, what is left of it must show that it is the
/// `expected` one.
pub(super) fn read(
    file: impl Read + Seek,
    folder: &Path,
    expected: Option<&StoredProblem>,
) -> Result<Contents, RunError> {
    let unreadable = |reason| RunError::unreadable(folder.join(FILE_NAME), reason);
    let mut contents = read_lines(file, expected).map_err(unreadable)?;
    contents.journal.iter_mut().for_each(|journal| journal.count_tallied(folder));
    Ok(contents)
}

fn read_lines(
    file: impl Read + Seek,
    expected: Option<&StoredProblem>,
) -> Result<Contents, String> {
    let mut lines = Lines::new(file);
    let Some(head) = Head::read(&mut lines, expected)? else {
        return Ok(Contents {
            journal: None,
            whole: 0,
            first_format_at: None,
            lacks_problem: false,
        });
    };
    let mut reader = Reader::new(head.problem, head.format)?;
    lines.rewind()?;
    while let Some((number, text)) = lines.next()? {
        let is_title = number == 1 && head.format.is_some();
        if !is_title && !text.trim_ascii().is_empty() {
            reader.take(number, text)?;
        }
    }
    Ok(Contents {
        journal: Some(reader.finish()),
        whole: lines.whole,
        first_format_at: head.first_format_at,
        lacks_problem: head.lacks_problem,
    })
}

/// A file's whole lines.
struct Lines<R> {
    file: BufReader<R>,
    text: Vec<u8>,
    count: usize,
    /// Their length so far.
    whole: u64,
}

impl<R: Read + Seek> Lines<R> {
    fn new(file: R) -> Self {
        Self { file: BufReader::with_capacity(1 << 16, file), text: Vec::new(), count: 0, whole: 0 }
    }

    /// The next line and its number. At the end, `text` has what was cut short.
    fn next(&mut self) -> Result<Option<(usize, &[u8])>, String> {
        self.text.clear();
        self.file.read_until(b'\n', &mut self.text).map_err(describe)?;
        if !self.text.ends_with(b"\n") && line::verify(&self.text).is_none() {
            return Ok(None);
        }
        self.count += 1;
        self.whole += self.text.len() as u64;
        Ok(Some((self.count, &self.text)))
    }

    fn rewind(&mut self) -> Result<(), String> {
        (self.count, self.whole) = (0, 0);
        self.file.rewind().map_err(describe)
    }
}

fn describe(error: io::Error) -> String {
    error.to_string()
}

/// What must be known before the results can be read.
struct Head {
    /// `None` if the title is damaged.
    format: Option<u32>,
    first_format_at: Option<u64>,
    problem: StoredProblem,
    lacks_problem: bool,
}

impl Head {
    /// `None` if the file was cut short while it was being begun.
    fn read(
        lines: &mut Lines<impl Read + Seek>,
        expected: Option<&StoredProblem>,
    ) -> Result<Option<Self>, String> {
        let is_whole = lines.next()?.is_some();
        let format = format_of(&lines.text)?;
        let first_format_at = lines.text.iter().rposition(u8::is_ascii_digit);
        let first_format_at = first_format_at.filter(|_| format == Some(FIRST_FORMAT));
        let head = |problem, lacks_problem| {
            let first_format_at = first_format_at.map(|place| place as u64);
            Ok(Some(Self { format, first_format_at, problem, lacks_problem }))
        };
        if !is_whole {
            let title = String::from_utf8_lossy(&lines.text);
            let is_begun = format!("{TITLE} ").starts_with(title.trim_start_matches('\u{feff}'));
            return if is_begun || format.is_some() { Ok(None) } else { Err(NO_JOURNAL.into()) };
        }

        let expected_line = expected.map(line::problem);
        let is_remnant = |text: &[u8]| {
            expected_line.as_ref().is_some_and(|whole| line::is_remnant_of(text, whole))
        };
        let (mut has_remnant, mut has_lines) = (is_remnant(&lines.text), false);
        while let Some((_, text)) = lines.next()? {
            if let Some((PROBLEM, json)) = line::verify(text)
                && let Ok(problem) = serde_json::from_str(json)
            {
                return head(problem, false);
            }
            has_remnant = has_remnant || is_remnant(text);
            has_lines |= !text.trim_ascii().is_empty();
        }
        match (expected.filter(|_| has_remnant), format) {
            (Some(problem), _) => head(problem.clone(), true),
            (None, None) => Err(NO_JOURNAL.into()),
            (None, Some(_)) if has_lines => Err(NO_PROBLEM.into()),
            (None, Some(_)) => Ok(None),
        }
    }
}

const NO_JOURNAL: &str = "it is not a polymads journal";
const NO_PROBLEM: &str = "the line that describes its problem is damaged. A run of that problem mends it, unless \
                          too little is left; then give history.csv as the warm_start of a new folder";

/// The format that a title names.
fn format_of(title: &[u8]) -> Result<Option<u32>, String> {
    let title = str::from_utf8(title).unwrap_or_default().trim_start_matches('\u{feff}');
    match title.strip_prefix(TITLE).and_then(|format| format.trim().parse().ok()) {
        Some(format) if format > FORMAT => {
            Err(format!("its format is version {format}, which needs a newer polymads"))
        }
        format => Ok(format.filter(|&format| format >= FIRST_FORMAT)),
    }
}

/// Why a line is not taken.
enum Rejection<'a> {
    Damaged,
    /// It is intact, and has a kind or a field of this name.
    Unknown(&'a str),
}

/// A journal as it is being read.
struct Reader {
    journal: Journal,
    /// Whether the format may have kinds of line and fields that a later version added.
    is_open: bool,
    /// Each step's place in the journal's list.
    steps: HashMap<String, usize>,
    /// Each withdrawn job, after the number of rows above its line.
    withdrawals: Vec<(usize, Job)>,
}

impl Reader {
    fn new(stored: StoredProblem, format: Option<u32>) -> Result<Self, String> {
        let journal = Journal {
            problem: stored.restore().map_err(|error| error.to_string())?,
            stored,
            segments: Vec::new(),
            rows: Vec::new(),
            numbers: Vec::new(),
            steps: Vec::new(),
            estimates: Vec::new(),
            tolerances: Vec::new(),
            assessment: Default::default(),
            requests: Vec::new(),
            damaged: Vec::new(),
        };
        let is_open = format != Some(FIRST_FORMAT);
        Ok(Self { journal, is_open, steps: HashMap::new(), withdrawals: Vec::new() })
    }

    fn take(&mut self, number: usize, text: &[u8]) -> Result<(), String> {
        let length = self.journal.numbers.len();
        match self.parse(text) {
            Ok(()) => {}
            // Passing over it would misread the rest in silence.
            Err(Rejection::Unknown(name)) if self.is_open => {
                let name: String = name.chars().take(40).collect();
                return Err(format!("line {number} has `{name}`, which needs a newer polymads"));
            }
            Err(_) => {
                self.journal.numbers.truncate(length);
                self.journal.damaged.push(number);
            }
        }
        Ok(())
    }

    fn parse<'a>(&mut self, text: &'a [u8]) -> Result<(), Rejection<'a>> {
        let (kind, fields) = line::verify(text).ok_or(Rejection::Damaged)?;
        let mut words = fields.split(' ');
        let parsed = match kind {
            PROBLEM => return self.problem(fields).ok_or(Rejection::Damaged),
            SEGMENT => return self.segment(fields).ok_or(Rejection::Damaged),
            ESTIMATE => return self.estimate(fields).ok_or(Rejection::Damaged),
            TOLERANCES => return self.tolerances(fields).ok_or(Rejection::Damaged),
            ASSESSMENT => return self.assessment(fields).ok_or(Rejection::Damaged),
            ASKED => return self.request(fields).ok_or(Rejection::Damaged),
            RESULT => self.result(&mut words).map(Parsed::Result),
            WITHDRAWN => self.point(&mut words).map(Parsed::Withdrawal),
            _ => return Err(Rejection::Unknown(kind)),
        };
        let parsed = parsed.ok_or(Rejection::Damaged)?;
        // The numbers may be followed by fields of the form `name=value`.
        let (mut case, mut teller) = (0, None);
        for field in words {
            match field.split_once('=').ok_or(Rejection::Damaged)? {
                (CASE, place) => {
                    let is_known = |&place: &usize| place < self.journal.problem.case_count();
                    case = place.parse().ok().filter(is_known).ok_or(Rejection::Damaged)?;
                }
                (name @ (ID | CORRECTS), id) => {
                    let id = id.parse().map_err(|_| Rejection::Damaged)?;
                    teller = Some(Teller { id, corrects: name == CORRECTS });
                }
                (name, _) => return Err(Rejection::Unknown(name)),
            }
        }
        match parsed {
            Parsed::Result(row) => self.push(Row { case, teller, ..row }),
            Parsed::Withdrawal(x) => {
                self.withdrawals.push((self.journal.rows.len(), Job { x, case }))
            }
        }
        Ok(())
    }

    /// Adds the row whose numbers have just been read. A correction takes the place of what it corrects.
    fn push(&mut self, row: Row) {
        let journal = &mut self.journal;
        let variables = journal.problem.variables().len();
        let width = variables + journal.problem.simulated().len();
        let own = journal.rows.len() * width;
        let corrected = row
            .teller
            .filter(|it| it.corrects)
            .and_then(|it| journal.told_row(it.id, &journal.numbers[own..][..variables], row.case));
        match corrected {
            Some(earlier) => {
                journal.numbers.copy_within(own.., earlier * width);
                journal.numbers.truncate(own);
            }
            None => journal.rows.push(row),
        }
    }

    fn request(&mut self, json: &str) -> Option<()> {
        let (request, journal): (Request, _) =
            (line::read_labelled(json, self.journal.problem.variables())?, &mut self.journal);
        let fits = request.x.len() == journal.problem.variables().len()
            && request.case < journal.problem.case_count()
            && journal.requests.last().is_none_or(|last| last.id < request.id);
        let (rows_above, segments_above) = (journal.rows.len(), journal.segments.len());
        fits.then(|| journal.requests.push(Request { rows_above, segments_above, ..request }))
    }

    /// A later line may restate the problem, but not change what the results mean.
    fn problem(&mut self, json: &str) -> Option<()> {
        let stored = serde_json::from_str(json).ok()?;
        self.journal.stored.is_same_as(&stored).then_some(())?;
        self.journal.problem = stored.restore().ok()?;
        if self.journal.stored != stored {
            // They were made for other outputs or limits.
            self.journal.estimates.clear();
            self.journal.tolerances.clear();
            self.journal.assessment = Default::default();
        }
        self.journal.stored = stored;
        Some(())
    }

    fn estimate(&mut self, json: &str) -> Option<()> {
        let (estimate, problem): (StoredEstimate, _) =
            (line::read_labelled(json, self.journal.problem.variables())?, &self.journal.problem);
        let fits = estimate.x.len() == problem.variables().len()
            && estimate.outputs.len() == problem.outputs().len();
        fits.then(|| self.journal.estimates.push(estimate))
    }

    fn tolerances(&mut self, json: &str) -> Option<()> {
        serde_json::from_str(json).ok().map(|tolerances| self.journal.tolerances = tolerances)
    }

    fn assessment(&mut self, json: &str) -> Option<()> {
        serde_json::from_str(json).ok().map(|assessment| self.journal.assessment = assessment)
    }

    fn segment(&mut self, json: &str) -> Option<()> {
        let (method, first): (Method, _) =
            (serde_json::from_str(json).ok()?, self.journal.rows.len());
        self.journal.tolerances.clone_from(&method.tolerances);
        self.journal.assessment.clone_from(&method.assessment);
        self.journal.segments.push(Segment { method, first });
        Some(())
    }

    fn point<'a>(&self, words: &mut impl Iterator<Item = &'a str>) -> Option<Vec<f64>> {
        self.journal
            .problem
            .variables()
            .iter()
            .map(|it| line::read_coordinate(words.next()?, it))
            .collect()
    }

    fn result<'a>(&mut self, words: &mut impl Iterator<Item = &'a str>) -> Option<Row> {
        let trial = match words.next()? {
            NO_TRIAL => None,
            number => Some(number.parse().ok()?),
        };
        let (step, frame, counted) =
            (words.next()?, words.next()?.parse().ok()?, words.next()? == COUNTED);
        let Journal { problem, numbers, steps, .. } = &mut self.journal;
        for variable in problem.variables() {
            numbers.push(line::read_coordinate(words.next()?, variable)?);
        }
        (words.next()? == ARROW).then_some(())?;
        for _ in problem.simulated() {
            numbers.push(words.next()?.parse().ok()?);
        }
        let step = self.steps.get(step).copied().unwrap_or_else(|| {
            self.steps.insert(step.into(), steps.len());
            steps.push(step.into());
            steps.len() - 1
        });
        Some(Row { trial, step, frame, counted, case: 0, teller: None })
    }

    fn finish(mut self) -> Journal {
        if self.withdrawals.is_empty() {
            return self.journal;
        }
        // From the end, so that each withdrawal meets the nearest result above it.
        let mut unmatched = HashMap::<_, usize>::new();
        let mut is_kept = vec![true; self.journal.len()];
        for row in (0..self.journal.len()).rev() {
            while let Some((_, job)) = self.withdrawals.pop_if(|(above, _)| *above > row) {
                *unmatched.entry(job.key()).or_default() += 1;
            }
            let entry = self.journal.entry(row);
            // What counts as a failure changes with the limits, so the line alone decides.
            if !unmatched.is_empty()
                && let Some(count @ 1..) = unmatched.get_mut(&key(entry.x, entry.case))
            {
                *count -= 1;
                is_kept[row] = false;
            }
        }
        self.journal.retain(&is_kept);
        self.journal
    }
}

enum Parsed {
    Result(Row),
    Withdrawal(Vec<f64>),
}
