//! `polymads tell`: records results that come back by hand.

use std::path::PathBuf;

use polymads_run::{Desk, Journal, Outcome, Telling};

use super::output::counted;
use super::{Ending, Failure, ask, say, status};
use crate::study::by_hand::Method;
use crate::{Problem, Registry};

const CORRECT: &str = "--correct";
const FAILED: &str = "--failed";

#[derive(clap::Args)]
pub struct Arguments {
    /// The --out folder of `polymads ask`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The trial's id
    #[arg(required_unless_present = "csv")]
    id: Option<u64>,
    /// Its outputs, in the problem's order or as NAME=VALUE. A variable that was evaluated at
    /// another value is given by name too
    #[arg(value_name = "VALUE", allow_hyphen_values = true)]
    values: Vec<String>,
    /// The evaluation failed
    #[arg(long)]
    failed: bool,
    /// Read the results from a sheet, with a column for each output
    #[arg(long, value_name = "FILE", conflicts_with_all = ["id", "failed"])]
    csv: Option<PathBuf>,
    /// Replace what was told before
    #[arg(long)]
    correct: bool,
}

pub fn execute(arguments: &Arguments) -> Result<Ending, Failure> {
    let folder = &arguments.folder;
    let journal = status::journal(folder)?;
    let tellings = match &arguments.csv {
        Some(sheet) => Telling::from_sheet(sheet, journal.problem())?,
        None => vec![arguments.telling(journal.problem()).map_err(Failure::BadInput)?],
    };
    let desk = Desk::open(folder)?;
    let tally = desk.tell(&tellings, arguments.correct || arguments.trails(CORRECT))?;
    tally.notices.iter().for_each(|notice| say(format!("notice: {notice}")));
    // The results are safe by now, so nothing below may pass for their loss.
    let journal = status::journal(folder)?;
    if let Some(method) = Method::recall(folder, journal.problem(), &Registry::discover()) {
        // If it cannot be retraced here, the next `ask` has the cause.
        let _ = desk.review(&journal, method);
    }
    ask::save_history(folder);
    let others = [(tally.corrected, "corrected"), (tally.repeated, "known already")];
    let others: String = others
        .iter()
        .filter(|it| it.0 > 0)
        .map(|(count, what)| format!(", {count} {what}"))
        .collect();
    say(format!(
        "{} recorded{others}; {} pending.",
        counted(tally.recorded as u64, "result"),
        journal.pending().len()
    ));
    let run = Journal::read(folder).and_then(|journal| Outcome::read(folder, &journal));
    if let Some(reason) = run.ok().and_then(|run| run.findings.stopped()) {
        say(format!("notice: the run has ended. {reason}"));
    }
    Ok(Ending::Done)
}

impl Arguments {
    /// Whether a flag stands among the values, which may begin with a hyphen as `-1e-3` does.
    fn trails(&self, flag: &str) -> bool {
        self.values.iter().any(|word| word == flag)
    }

    fn telling(&self, problem: &Problem) -> Result<Telling, String> {
        let variables = problem.variables().iter().map(|it| &*it.name);
        let outputs = problem.simulated().iter().map(|&it| &*problem.outputs()[it].name);
        let (count, names): (usize, Vec<&str>) =
            (variables.len(), variables.chain(outputs).collect());
        let (mut values, mut next) = (vec![None; names.len()], count..names.len());
        let has_failed = self.failed || self.trails(FAILED);
        for word in self.values.iter().filter(|word| ![CORRECT, FAILED].contains(&word.as_str())) {
            let (place, text) = match split_assignment(word, problem) {
                _ if is_flag(word, &names) => {
                    return Err(format!(
                        "`{word}` is not an option here; see `polymads tell --help`"
                    ));
                }
                Some((name, text)) => {
                    let exact = names.iter().position(|it| *it == name);
                    let place =
                        exact.or_else(|| names.iter().position(|it| it.eq_ignore_ascii_case(name)));
                    (
                        place.ok_or_else(|| format!("no variable or output is called `{name}`"))?,
                        text,
                    )
                }
                None => {
                    let surplus = || {
                        format!(
                            "`{word}` is one value too many; expected {}",
                            names[count..].join(", ")
                        )
                    };
                    (next.next().ok_or_else(surplus)?, &**word)
                }
            };
            let value = match problem.variables().get(place).filter(|it| it.choices.is_some()) {
                Some(variable) => variable
                    .coordinate_of(text)
                    .map_err(|cause| format!("`{}`: {cause}", names[place]))?,
                None => text
                    .trim()
                    .parse()
                    .map_err(|_| format!("`{}` must be a number, not `{text}`", names[place]))?,
            };
            if values[place].replace(value).is_some() {
                return Err(format!("`{}` is given twice", names[place]));
            }
        }
        let given = values.split_off(count);
        if has_failed && given.iter().any(Option::is_some) {
            return Err("--failed cannot go with outputs".into());
        }
        let output = |((value, name), &index): ((Option<f64>, &&str), &usize)| match value {
            None if problem.needs(index) && !has_failed => {
                Err(format!("`{name}` has no value; give it, or --failed"))
            }
            _ => Ok(value.unwrap_or(f64::NAN)),
        };
        let outputs = given.into_iter().zip(&names[count..]).zip(problem.simulated()).map(output);
        Ok(Telling {
            is_from_sheet: false,
            id: self.id,
            x: values,
            outputs: outputs.collect::<Result<_, _>>()?,
            place: String::new(),
        })
    }
}

/// Whether a word begins with a hyphen, and is neither a number nor given to one of the `names`.
fn is_flag(word: &str, names: &[&str]) -> bool {
    let is_named = |name: &&str| word.strip_prefix(name).is_some_and(|rest| rest.starts_with('='));
    let begins_as_word = word
        .strip_prefix('-')
        .is_some_and(|rest| rest.starts_with(|c: char| c == '-' || c.is_alphabetic()));
    begins_as_word && word.parse::<f64>().is_err() && !names.iter().any(is_named)
}

/// `NAME=VALUE`. A name may hold `=`, and so may a label.
fn split_assignment<'a>(word: &'a str, problem: &Problem) -> Option<(&'a str, &'a str)> {
    let is_choice = |name: &str| {
        problem
            .variables()
            .iter()
            .any(|it| it.choices.is_some() && it.name.eq_ignore_ascii_case(name))
    };
    let mut splits = word.match_indices('=').map(|(at, _)| (&word[..at], &word[at + 1..]));
    splits.find(|(name, _)| is_choice(name)).or_else(|| word.rsplit_once('='))
}
