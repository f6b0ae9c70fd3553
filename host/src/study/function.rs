//! What is evaluated: a built-in function, or an external command.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use polymads_blackbox::{Blackbox, Case, HardLimit, LaterCommand, Reading, RunIn, Seeds, Spec};
use polymads_engine::{Choice, Engine, Limit, Precision, Problem, Source};
use polymads_problems::{LookupError, TestProblem};
use polymads_run::{Event, Outcome, Session, Surrogate};

use super::problem::{self, Item};
use super::values::words;
use super::{readers, run};
use crate::document::{Field, Mistake, Section, suggest};

/// The keys of `[problem]` that describe a command.
pub(super) const COMMAND_KEYS: &[&str] = &[
    "command",
    "later_commands",
    "template",
    "templates",
    "point_prefix",
    "files",
    "run_in",
    "output_file",
    "reading",
    "surrogate",
    "neighbours",
];

const READINGS: [(&str, Reading); 4] = [
    ("position", Reading::Position),
    ("names", Reading::Names),
    ("first-line", Reading::FirstLine),
    ("leading", Reading::Leading),
];

/// What a problem file asks to have evaluated.
#[derive(Debug)]
#[non_exhaustive]
pub enum Function {
    /// One of the test problems.
    Builtin(TestProblem),
    /// An external program.
    Command(Box<Blackbox>),
}

impl Function {
    /// Evaluates the session's points until it stops, telling `observer` of each event.
    pub fn drive(
        self,
        session: Session,
        observer: impl FnMut(&Engine, Event) -> ControlFlow<()>,
    ) -> Outcome {
        match self {
            // These take microseconds, so threads would only slow them down. The history is the same.
            Self::Builtin(builtin) => {
                session.run(|x, outputs| builtin.evaluate(x, outputs), observer)
            }
            Self::Command(blackbox) => session.run_command(*blackbox, observer),
        }
    }
}

pub(super) fn builtin(section: &Section) -> Result<Option<TestProblem>, Mistake> {
    let Some(field) = section.get("builtin") else { return Ok(None) };
    section.forbid(COMMAND_KEYS, "this cannot go with `builtin`")?;
    section.forbid(&["cases"], "a built-in function is the same under every case")?;
    section.forbid(&["constants", "fidelities"], "a built-in function has no constants")?;
    readers::forbid(section)?;
    let name = field.text()?;
    polymads_problems::find(name, problem::stated_count(section)?).map(Some).map_err(|error| {
        match error {
            LookupError::UnknownProblem { .. } => field.mistake(format!(
                "{error}; {}",
                suggest(name, polymads_problems::names().iter().map(String::as_str))
            )),
            _ => section.get("dimension").unwrap_or(field).mistake(error),
        }
    })
}

pub(super) fn command(
    section: &Section,
    run: &Section,
    (problem, items): (&Problem, &[Item]),
    folder: &Path,
) -> Result<Blackbox, Mistake> {
    let variables = problem.variables().iter().map(|variable| variable.name.clone()).collect();
    let raw = || problem.simulated().iter().copied();
    let outputs = raw().map(|output| problem.outputs()[output].name.clone()).collect();
    let mut spec = Spec::new(words(&section.require("command")?)?, folder, variables, outputs);
    spec.ignored = raw()
        .enumerate()
        // The engine knows under which cases an output is needed.
        .filter(|&(_, output)| {
            !problem.needs(output) || !problem.outputs()[output].cases.is_empty()
        })
        .map(|(place, _)| place)
        .collect();
    let is_objective = |(_, output): &(usize, usize)| problem.objectives().contains(output);
    spec.finite = raw().enumerate().filter(is_objective).map(|(place, _)| place).collect();
    spec.sources = readers::sources(section, items)?;
    spec.cases = problem::cases(section, folder)?;
    spec.constants = problem.variables().iter().filter(|it| it.is_constant).count();
    spec.choices = choices(problem);
    let needs_no_position = |output: Field| {
        ["name", "read", "expression"].iter().any(|key| output.value.get(key).is_some())
    };
    if section.get("outputs").is_some_and(|list| list.items().all(needs_no_position)) {
        spec.reading = Reading::Names;
    }
    // The file counts the items of its list, and the command the raw outputs.
    let raw_before = |item: usize| {
        items.iter().take(item).map(Item::raw_count).sum::<usize>()
            + item.saturating_sub(items.len())
    };
    spec.counts = problem::counting_output(section)?.map(raw_before);
    section.update("later_commands", &mut spec.later_commands, |list| list.each(later_command))?;
    spec.later_commands
        .iter_mut()
        .for_each(|later| later.first_output = raw_before(later.first_output));
    if !spec.later_commands.is_empty() {
        add_hard_limits(problem, &mut spec);
    }
    let path = |field: &Field| field.text().map(PathBuf::from);
    let places = [("scratch", RunIn::Scratch), ("problem-folder", RunIn::ProblemFolder)];
    spec.template = section.read("template", path)?;
    section.update("templates", &mut spec.templates, |templates| templates.each(path))?;
    let seed = run::settings(run)?.seed;
    spec.seeds = problem.extras().noise.map(|vary| Seeds { run: seed, vary });
    // Without the key `noise`, `{seed}` is the simulator's own text everywhere else.
    let seeded = |prefix: &str| match spec.seeds {
        None => prefix.replace("{seed}", &seed.to_string()),
        Some(_) => prefix.to_owned(),
    };
    spec.point_prefix = section.read("point_prefix", Field::text)?.map(seeded);
    spec.output_file = section.read("output_file", Field::text)?.map(str::to_owned);
    section.update("files", &mut spec.files, |files| files.each(path))?;
    section.update("run_in", &mut spec.run_in, |field| field.choice(&places))?;
    section.update("reading", &mut spec.reading, |field| field.choice(&READINGS))?;
    run::configure(run, &mut spec)?;
    Blackbox::new(spec).map_err(|error| {
        let owner = if run::COMMAND_KEYS.contains(&error.field()) { run } else { section };
        owner.key.child(error.field()).mistake(error)
    })
}

/// The surrogate, whose input and outputs are as those of the `blackbox`.
pub(super) fn surrogate(
    section: &Section,
    blackbox: &Blackbox,
) -> Result<Option<Surrogate>, Mistake> {
    let Some(field) = section.get("surrogate") else { return Ok(None) };
    let mut spec = blackbox.spec().clone();
    (spec.later_commands, spec.hard_limits, spec.launcher) = Default::default();
    (spec.block_size, spec.retries, spec.keep_failed) = (1, 0, 0);
    if field.value.is_table() {
        let table = field.section()?;
        table.allow(&["command", "block_size", "timeout"])?;
        spec.command = words(&table.require("command")?)?;
        table.update("block_size", &mut spec.block_size, |size| size.count(1))?;
        spec.timeout = table.read("timeout", Field::duration)?.or(spec.timeout);
    } else {
        spec.command = words(&field)?;
    }
    Blackbox::new(spec).map(|it| Some(Surrogate::command(it))).map_err(|error| field.mistake(error))
}

fn choices(problem: &Problem) -> BTreeMap<usize, Vec<Case>> {
    let choice = |choice: &Choice| {
        let numbers = choice
            .properties
            .iter()
            .fold(Case::new(&choice.name), |it, (name, value)| it.with(name, *value));
        choice.texts.iter().fold(numbers, |it, (name, text)| it.with(name, &**text))
    };
    let variables = problem.variables().iter().enumerate();
    variables
        .filter_map(|(place, it)| Some((place, it.choices.as_ref()?.iter().map(choice).collect())))
        .collect()
}

fn add_hard_limits(problem: &Problem, spec: &mut Spec) {
    let mut raw = 0;
    for output in problem.outputs() {
        let place = match &output.source {
            Source::Simulator => {
                raw += 1;
                raw - 1
            }
            Source::Expression(text) => {
                spec.formulas.push((output.name.clone(), text.clone()));
                spec.outputs.len() + spec.formulas.len() - 1
            }
            _ => continue,
        };
        if let Some(Limit::Range { min, max, hard: true }) = output.limit {
            spec.hard_limits
                .push(HardLimit::on_output(place, min - output.tolerance..=max + output.tolerance));
        }
    }
}

/// The problem with each variable rounded as the command's formats round it, so that the point
/// that is recorded is the one that was simulated.
pub(super) fn as_sent(
    problem: Problem,
    blackbox: &Blackbox,
    section: &Section,
) -> Result<Problem, Mistake> {
    if blackbox.roundings().iter().all(Option::is_none) {
        return Ok(problem);
    }
    let mut variables = problem.variables().to_vec();
    for (variable, rounding) in variables.iter_mut().zip(blackbox.roundings()) {
        variable.precision =
            rounding.map(|it| Precision { digits: it.digits(), decimals: it.decimals() });
    }
    let (outputs, starts) = (problem.outputs().to_vec(), problem.starts().to_vec());
    Problem::with_extras(variables, outputs, starts, problem.extras().clone())
        .map_err(|error| section.key.mistake(error))
}

fn later_command(field: &Field) -> Result<LaterCommand, Mistake> {
    let table = field.section()?;
    table.allow(&["command", "first_output"])?;
    let first_output = table.require("first_output")?.count(0)?;
    Ok(LaterCommand::new(words(&table.require("command")?)?, first_output))
}
