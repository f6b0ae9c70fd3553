//! Recording results that come back by hand.

use polymads_engine::{Origin, Problem};
use polymads_table::{Column, Need, is_blank};

use super::{Desk, patiently};
use crate::ending::Ending;
use crate::job::is_rounding_of;
use crate::journal::{Entry, Journal, Teller, UNASKED, Writer};
use crate::table::read_table;
use crate::{Request, RunError};

/// A coordinate that is the asked one cut to at least so many digits has only been through a
/// spreadsheet. With fewer, the rounded value is what was evaluated.
const FAITHFUL_DIGITS: usize = 6;
/// Outputs that differ by less than this share are one value that has been saved twice.
const SAME_VALUE: f64 = 1e-13;

/// One result.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Telling {
    /// Its trial, unless nobody asked for it.
    pub id: Option<u64>,
    /// For each variable the value that was evaluated, if that is given. Empty is none.
    pub x: Vec<Option<f64>>,
    /// The raw outputs; NaN for a failure.
    pub outputs: Vec<f64>,
    /// Whether `x` has been through a spreadsheet, which rounds.
    pub is_from_sheet: bool,
    /// Where it was written, such as a file's line, for messages.
    pub place: String,
}

/// What became of some results.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// How many were new.
    pub recorded: usize,
    /// How many replaced an earlier one.
    pub corrected: usize,
    /// How many were known already.
    pub repeated: usize,
    /// What the user should know.
    pub notices: Vec<String>,
}

/// A result that has been checked against the journal.
struct Checked<'a> {
    telling: &'a Telling,
    request: Option<&'a Request>,
    x: Vec<f64>,
    corrects: bool,
}

impl Telling {
    /// Reads a sheet with a column for each raw output, and `id` or the variables or both. A row
    /// whose outputs are all empty is left for later.
    pub fn from_sheet(path: &std::path::Path, problem: &Problem) -> Result<Vec<Self>, RunError> {
        let id = Request::id_column(problem);
        let variables =
            problem.variables().iter().map(|variable| Column::of_variable(variable, true));
        let outputs = problem.simulated().iter().map(|&output| Column {
            name: &problem.outputs()[output].name,
            need: if problem.needs(output) { Need::Outcome } else { Need::Nothing },
        });
        let columns: Vec<Column> = [Column { name: &id, need: Need::NumberOrBlank }]
            .into_iter()
            .chain(variables)
            .chain(outputs)
            .collect();
        let (contents, mut tellings) = (read_table(path, &columns)?, Vec::new());
        if contents.rows.is_empty() {
            return Err(RunError::unreadable(path, format!("no row has an `{id}` or a point")));
        }
        for (line, row) in contents.rows {
            let refusal =
                |cause: String| RunError::unreadable(path, format!("line {line}: {cause}"));
            let (x, outputs) = row[1..].split_at(problem.variables().len());
            let wanted = || {
                columns[1 + x.len()..]
                    .iter()
                    .zip(outputs)
                    .filter(|(it, _)| it.need == Need::Outcome)
            };
            if wanted().all(|(_, &value)| is_blank(value)) {
                continue;
            }
            let has_failed = wanted().any(|(_, &value)| value.is_nan() && !is_blank(value));
            if let Some((column, _)) = wanted().find(|&(_, &value)| is_blank(value) && !has_failed)
            {
                return Err(refusal(format!(
                    "`{}` is empty; write its value, or `failed`",
                    column.name
                )));
            }
            let id = Some(row[0]).filter(|&id| !is_blank(id));
            if let Some(id) = id.filter(|id| id.fract() != 0.0 || *id < 0.0) {
                return Err(refusal(format!("{id} is not the id of a trial")));
            }
            tellings.push(Self {
                id: id.map(|id| id as u64),
                x: x.iter().map(|&value| Some(value).filter(|&it| !is_blank(it))).collect(),
                outputs: outputs
                    .iter()
                    .map(|&it| if it.is_nan() { f64::NAN } else { it })
                    .collect(),
                is_from_sheet: true,
                place: format!("{}: line {line}", path.display()),
            });
        }
        Ok(tellings)
    }

    fn refusal(&self, cause: impl std::fmt::Display) -> RunError {
        let colon = if self.place.is_empty() { "" } else { ": " };
        RunError::Untellable(format!("{}{colon}{cause}", self.place))
    }

    /// The point that was evaluated.
    fn point(&self, problem: &Problem, request: Option<&Request>) -> Result<Vec<f64>, RunError> {
        let (mut x, mut blanks) = (Vec::new(), Vec::new());
        for (index, variable) in problem.variables().iter().enumerate() {
            let fixed = variable.is_fixed().then(|| variable.nearest_value(0.0));
            let (given, asked) =
                (self.x.get(index).copied().flatten(), request.map(|it| it.x[index]).or(fixed));
            x.push(match (given, asked) {
                (Some(value), _) | (_, Some(value)) => value,
                (None, None) if variable.when.is_some() => {
                    blanks.push(index);
                    problem.starts()[0][index]
                }
                (None, None) => {
                    return Err(
                        self.refusal(format!("it has no id, and no value of `{}`", variable.name))
                    );
                }
            });
        }
        if let Some(&index) = blanks.iter().find(|&&index| problem.active(&x)[index]) {
            let name = &problem.variables()[index].name;
            return Err(self.refusal(format!(
                "it has no id, and no value of `{name}`, which has an effect there"
            )));
        }
        // A typed value is the one that was evaluated, as in Python, if the problem has it.
        if self.is_from_sheet || problem.check_stray(&x).is_err() {
            x = as_evaluated(&x, request.map_or(&[], |it| &it.x));
        }
        // A point beside the history need keep no bound or grid.
        if request.is_some_and(|it| Origin::of_aside(&it.step).is_some())
            && x.iter().all(|it| it.is_finite())
        {
            return Ok(x);
        } else if request.is_none_or(|it| it.x != x) {
            problem.check_stray(&x).map_err(|cause| self.refusal(cause))?;
        }
        Ok(problem.nearest(&x))
    }
}

impl Request {
    /// The title of a sheet's column of ids, which gives way to a variable or an output called `id`.
    pub fn id_column(problem: &Problem) -> String {
        let names = problem
            .variables()
            .iter()
            .map(|it| &it.name)
            .chain(problem.outputs().iter().map(|it| &it.name));
        if names.into_iter().any(|name| name.eq_ignore_ascii_case("id")) {
            "trial id"
        } else {
            "id"
        }
        .into()
    }
}

/// The point that was evaluated, if one was `asked` for and the other is `given` with its result.
fn as_evaluated(given: &[f64], asked: &[f64]) -> Vec<f64> {
    let meant = |(index, &given): (usize, &f64)| {
        let is_meant = |&asked: &f64| is_rounding_of(given, asked, FAITHFUL_DIGITS);
        asked.get(index).copied().filter(is_meant).unwrap_or(given)
    };
    given.iter().enumerate().map(meant).collect()
}

fn are_same(a: &[f64], b: &[f64]) -> bool {
    a.iter()
        .zip(b)
        .all(|(a, b)| a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() < SAME_VALUE * a.abs())
}

impl Desk<'_> {
    /// Records all the results or none. One that contradicts an earlier one is refused, unless
    /// `may_correct`.
    pub fn tell(&self, tellings: &[Telling], may_correct: bool) -> Result<Tally, RunError> {
        let (stored, mut tally) = (Journal::read(self.folder)?.stored, Tally::default());
        let (mut writer, journal) =
            patiently(|| Writer::open(self.folder, &stored, true, &mut tally.notices))?;
        let journal =
            journal.ok_or_else(|| RunError::unreadable(self.folder, "its journal is empty"))?;
        let mut new: Vec<Checked> = Vec::new();
        for telling in tellings {
            match check(&journal, &new, telling, may_correct)? {
                Some(checked) => new.push(checked),
                None => tally.repeated += 1,
            }
        }
        tally.corrected = new.iter().filter(|it| it.corrects).count();
        tally.recorded = new.len() - tally.corrected;
        let entries: Vec<Entry> = new.iter().map(Checked::entry).collect();
        if !entries.is_empty() {
            // A correction leaves the count of results as it is, by which an ending is known to be current.
            Ending::remove(self.folder);
            writer.append_all(&entries)?;
        }
        writer.close().map(|()| tally)
    }
}

impl Checked<'_> {
    fn entry(&self) -> Entry<'_> {
        Entry {
            x: &self.x,
            case: self.request.map_or(0, |it| it.case),
            outputs: &self.telling.outputs,
            step: self.request.map_or(Origin::TOLD, |it| &it.step),
            frame: self.request.and_then(|it| it.frame).unwrap_or(f64::NAN),
            counted: true,
            trial: None,
            teller: Some(Teller {
                id: self.request.map_or(UNASKED, |it| it.id),
                corrects: self.corrects,
            }),
        }
    }
}

/// `None` if the journal or the `earlier` results have it already.
fn check<'a>(
    journal: &'a Journal,
    earlier: &[Checked],
    telling: &'a Telling,
    may_correct: bool,
) -> Result<Option<Checked<'a>>, RunError> {
    let problem = journal.problem();
    let request = telling.id.map(|id| {
        journal.request(id).ok_or_else(|| telling.refusal(format!("no trial has the id {id}")))
    });
    let request = request.transpose()?;
    if telling.outputs.len() != problem.simulated().len() {
        let names: Vec<&str> =
            problem.simulated().iter().map(|&it| &*problem.outputs()[it].name).collect();
        let (needed, given) = (names.len(), telling.outputs.len());
        return Err(telling.refusal(format!(
            "expected {needed} value(s), for {}, found {given}",
            names.join(", ")
        )));
    }
    let mut checked =
        Checked { telling, request, x: telling.point(problem, request)?, corrects: false };
    let what = telling.id.map_or("this point".into(), |id| format!("trial {id}"));
    let agrees = |x: &[f64], outputs: &[f64]| {
        (telling.x.iter().all(Option::is_none) || x == checked.x)
            && are_same(outputs, &telling.outputs)
    };
    // Under noise, another value at a point that nobody asked for is one more draw.
    let is_a_draw = problem.is_noisy() && telling.id.is_none() && !may_correct;
    let is_twin =
        |it: &&Checked| it.telling.id == telling.id && (telling.id.is_some() || it.x == checked.x);
    match earlier.iter().rfind(is_twin) {
        Some(twin) if agrees(&twin.x, &twin.telling.outputs) => return Ok(None),
        Some(twin) if !is_a_draw => {
            return Err(
                telling.refusal(format!("{what} has another result at {}", twin.telling.place))
            );
        }
        _ => {}
    }
    let Entry { case, .. } = checked.entry();
    let is_told = |it: Entry| it.x == checked.x && are_same(it.outputs, &telling.outputs);
    match journal
        .told_row(telling.id.unwrap_or(UNASKED), &checked.x, case)
        .map(|row| journal.entry(row))
    {
        Some(known) if agrees(known.x, known.outputs) => return Ok(None),
        Some(_) if is_a_draw => {
            return Ok((!journal.stored_entries().any(is_told)).then_some(checked));
        }
        Some(known) if may_correct => {
            if telling.x.iter().all(Option::is_none) {
                checked.x = known.x.to_vec();
            }
            checked.corrects = true;
        }
        Some(known) => {
            let (x, outputs) = (known.x, known.outputs);
            return Err(telling.refusal(format!(
                "{what} has the result {outputs:?} at {x:?} already; to replace it, add --correct"
            )));
        }
        None if checked.request.is_none() => {
            // A result without an id answers the trial that is pending at its point.
            let is_open = |it: &&Request| earlier.iter().all(|other| other.request != Some(it));
            let mut pending = journal.pending().into_iter().filter(is_open);
            checked.request = pending.find(|it| as_evaluated(&checked.x, &it.x) == it.x);
            checked.request.inspect(|it| checked.x.clone_from(&it.x));
        }
        None => {}
    }
    Ok(Some(checked))
}
