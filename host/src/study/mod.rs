//! From a problem file to a validated [`Study`]. Each of its four tables has a module.

pub(crate) mod by_hand;
mod captions;
mod function;
mod neighbours;
mod nomad;
mod overlay;
pub(crate) mod problem;
mod readers;
mod run;
pub(crate) mod stop;
pub(crate) mod strategy;
mod values;
mod verification;

use std::path::{Path, PathBuf};

use polymads_engine::{Cube, Engine, EngineError, Problem, Settings, Strategy};
use polymads_problems::TestProblem;
use polymads_run::{Identity, Session, SessionOptions, Surrogate};

use crate::document::{Document, InputError, Key, Mistake, Section};
use crate::{Error, Registry, Reports, Solution};
pub use function::Function;

/// Each table's name, and its groups of keys.
const TABLES: [(&str, &[&[&str]]); 4] = [
    ("problem", &[function::COMMAND_KEYS, problem::KEYS]),
    ("strategy", &[strategy::KEYS]),
    ("stop", &[stop::KEYS]),
    ("run", &[run::KEYS, run::COMMAND_KEYS]),
];

/// The tables of a problem file, parsed but not yet checked.
///
/// ```
/// use polymads::{Draft, Registry};
///
/// let mut draft = Draft::parse("inline", "problem = { builtin = 'sphere', dimension = 3 }", ".")?;
/// draft.set("stop.target=1e-6")?;
/// let solution = draft.resolve(&Registry::discover())?.run()?;
/// assert!(solution.f <= 1e-6);
/// # Ok::<(), polymads::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Draft {
    pub(crate) document: Document,
    folder: PathBuf,
    surrogate: Option<Surrogate>,
}

/// All that a run needs but the function: validated, and with the strategy's plugins found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The variables, outputs and starting points.
    pub problem: Problem,
    /// The parts that choose trial points.
    pub strategy: Strategy,
    /// The seed, the workers and the stops.
    pub settings: Settings,
    /// The run's folder, warm start, time limit and interrupt flag.
    pub setup: SessionOptions,
}

/// A validated problem file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Study {
    /// What to optimize, and how.
    pub plan: Plan,
    /// What evaluates a point.
    pub function: Function,
    /// What the user should know of a NOMAD parameter file, such as the keywords that have no effect.
    pub notices: Vec<String>,
    /// The files that a NOMAD parameter file asks for.
    pub(crate) reports: Reports,
}

impl Draft {
    /// Reads a problem file, or a NOMAD parameter file. The paths in it start from its folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        let text = Document::text_of(path)?;
        Self::parse(&path.display().to_string(), &text, path.parent().unwrap_or(path))
    }

    /// Parses the `text` of such a file, which errors call `name`. Its paths start from `folder`.
    pub fn parse(name: &str, text: &str, folder: impl Into<PathBuf>) -> Result<Self, InputError> {
        let folder = folder.into();
        Ok(Self {
            document: Document::parse_problem(name, text, &folder)?,
            folder,
            surrogate: None,
        })
    }

    /// Takes tables that a program built. Their paths start from `folder`.
    pub fn from_table(table: toml::Table, folder: impl Into<PathBuf>) -> Self {
        Self { document: Document::from_table(table), folder: folder.into(), surrogate: None }
    }

    /// Changes one value, given as `KEY=VALUE` like the argument of `--set`.
    pub fn set(&mut self, assignment: &str) -> Result<(), InputError> {
        self.document.set(assignment)
    }

    /// Gives the problem a surrogate, in place of any that it names.
    pub fn set_surrogate(&mut self, surrogate: Surrogate) {
        self.surrogate = Some(surrogate);
    }

    /// Checks everything that can be checked without an evaluation.
    pub fn resolve(&self, registry: &Registry) -> Result<Study, InputError> {
        self.study(registry).map_err(|mistake| self.document.locate(mistake))
    }

    /// As [`Self::resolve`], for a caller who brings the function, so there is no `command` or `builtin`.
    pub fn plan(&self, registry: &Registry) -> Result<Plan, InputError> {
        let plan = Tables::of(self).and_then(|tables| {
            let unwanted = [function::COMMAND_KEYS, &["builtin"]].concat();
            tables
                .problem
                .forbid(&unwanted, "this cannot go with a function that the program supplies")?;
            tables.run.forbid(run::COMMAND_KEYS, "this applies only to a command")?;
            tables.plan(None, registry).map(|(plan, _)| plan)
        });
        plan.map_err(|mistake| self.document.locate(mistake))
    }

    /// The plan for evaluating by hand, for which the file may have a function or not.
    pub(crate) fn plan_by_hand(&self, registry: &Registry) -> Result<Plan, InputError> {
        match self.has_function() {
            true => self.resolve(registry).map(|study| study.plan),
            false => self.plan(registry),
        }
    }

    pub(crate) fn has_function(&self) -> bool {
        let has = |key| Tables::of(self).is_ok_and(|tables| tables.problem.get(key).is_some());
        has("command") || has("builtin")
    }

    fn study(&self, registry: &Registry) -> Result<Study, Mistake> {
        let tables = Tables::of(self)?;
        let builtin = function::builtin(&tables.problem)?;
        if builtin.is_none() && tables.problem.get("command").is_none() {
            return Err(tables
                .problem
                .key
                .mistake("there is nothing to evaluate; give `command` or `builtin`"));
        }
        let mut notices = self.notices();
        let (mut plan, items) = tables.plan(builtin.as_ref(), registry)?;
        let (function, mut setup) = match builtin {
            Some(builtin) => {
                run::check_command_keys(&tables.run)?;
                let mut setup = SessionOptions::default();
                setup.identity = Identity::named(format!("builtin {}", builtin.name()));
                (Function::Builtin(builtin), setup)
            }
            None => {
                let blackbox = function::command(
                    &tables.problem,
                    &tables.run,
                    (&plan.problem, &items),
                    &self.folder,
                )?;
                plan.problem = function::as_sent(plan.problem, &blackbox, &tables.problem)?;
                plan.settings.neighbourhood = neighbours::read(
                    &tables.problem,
                    &plan.problem,
                    &blackbox,
                    self.stated_bounds(),
                )?;
                let mut setup = SessionOptions::for_command(&blackbox);
                match function::surrogate(&tables.problem, &blackbox) {
                    Err(mistake) if self.translation().is_some() => {
                        notices.push(format!("the surrogate is ignored: {}", mistake.cause));
                    }
                    surrogate => setup.surrogate = surrogate?,
                }
                (Function::Command(Box::new(blackbox)), setup)
            }
        };
        (setup.max_time, setup.warm_start) = (plan.setup.max_time, plan.setup.warm_start);
        (setup.warm_results, setup.learn_from) = (plan.setup.warm_results, plan.setup.learn_from);
        (setup.outage_wait, setup.captions) = (plan.setup.outage_wait, plan.setup.captions);
        setup.surrogate = plan.setup.surrogate.or(setup.surrogate);
        self.describe_cache(&mut setup);
        plan.setup = setup;
        // Only a strategy's constructor knows whether it can serve this problem.
        match Engine::new(plan.problem.clone(), plan.strategy.clone(), plan.settings.clone()) {
            Err(error)
                if error.refusing_kind().is_some()
                    || matches!(error, EngineError::Setting { .. }) =>
            {
                Err(tables.blame(&error))
            }
            _ => Ok(Study { plan, function, notices, reports: self.reports() }),
        }
    }
}

/// The four tables, with no unknown key in them.
struct Tables<'a> {
    problem: Section<'a>,
    strategy: Section<'a>,
    stop: Section<'a>,
    run: Section<'a>,
    folder: &'a Path,
    surrogate: Option<&'a Surrogate>,
}

impl<'a> Tables<'a> {
    fn of(draft: &'a Draft) -> Result<Self, Mistake> {
        let root = draft.document.root();
        check_keys(&root, &TABLES.map(|(name, _)| name))?;
        let [problem, strategy, stop, run] = TABLES.map(|(name, keys)| {
            let section = root.section(name)?;
            check_keys(&section, &keys.concat()).map(|()| section)
        });
        Ok(Self {
            problem: problem?,
            strategy: strategy?,
            stop: stop?,
            run: run?,
            folder: &draft.folder,
            surrogate: draft.surrogate.as_ref(),
        })
    }

    fn plan(
        &self,
        builtin: Option<&TestProblem>,
        registry: &Registry,
    ) -> Result<(Plan, Vec<problem::Item>), Mistake> {
        let (problem, items) = problem::read_with_items(&self.problem, self.folder, builtin)?;
        let has = |section: &Section, key| section.get(key).is_some();
        let approximations = strategy::Approximations {
            has_surrogate: self.surrogate.is_some() || has(&self.problem, "surrogate"),
            has_others: has(&self.problem, "fidelities") || has(&self.run, "learn_from"),
            has_warm_start: has(&self.run, "warm_start"),
        };
        let mut strategy = strategy::read_for(&self.strategy, registry, approximations)?;
        let mut settings = run::settings(&self.run)?;
        let mut setup = SessionOptions::default();
        setup.surrogate = self.surrogate.cloned();
        setup.captions = captions::read(&self.problem, &items)?;
        (settings.stops, setup.max_time) = stop::read_for(&self.stop, &problem)?;
        // Whoever gives a least frame expects it to end the run, and not to begin a preset's restart.
        if !settings.stops.min_frame_size.is_empty() && self.strategy.get("restarts").is_none() {
            strategy.restarts = false;
        }
        if settings.verification.is_some() {
            settings.stops.default_budget = None;
        }
        run::warm_start(&self.run, self.folder, &problem, &mut setup)?;
        settings.check(problem.variables().len()).map_err(|error| self.blame(&error))?;
        if settings.sample.is_some() {
            Cube::new(&problem).map_err(|error| self.problem.key.mistake(error))?;
        }
        Ok((Plan { problem, strategy, settings, setup }, items))
    }

    fn blame(&self, error: &EngineError) -> Mistake {
        match error {
            EngineError::Setting { key, reason } => {
                Key::default().child(home_of(key).unwrap_or("run")).child(key).mistake(reason)
            }
            _ => match error.refusing_kind() {
                Some(kind) => self.strategy.key.child(kind).mistake(error),
                None => self.strategy.key.mistake(error),
            },
        }
    }
}

/// Refuses unknown keys, and says where one belongs that stands in the wrong table.
fn check_keys(section: &Section, known: &[&str]) -> Result<(), Mistake> {
    section.allow(known).map_err(|unknown| {
        let stranger = section.table.keys().find(|key| !known.contains(&key.as_str()));
        let stranger = stranger.filter(|key| section.advice_on(key).is_none());
        match stranger.and_then(|key| home_of(key)) {
            Some(home) => unknown.key.mistake(format!("this key belongs under [{home}]")),
            None => unknown,
        }
    })
}

fn home_of(key: &str) -> Option<&'static str> {
    TABLES.iter().find(|(_, keys)| keys.concat().contains(&key)).map(|(name, _)| *name)
}

impl Plan {
    /// Starts the run, or resumes it if its folder has a journal.
    pub fn open(self) -> Result<Session, Error> {
        Ok(Session::open(self.problem, self.strategy, self.settings, self.setup)?)
    }
}

impl Study {
    /// Runs to the end. To watch a run, pass [`Plan::open`]'s session to [`Function::drive`].
    pub fn run(self) -> Result<Solution, Error> {
        nomad::drive_and_report(self.function, self.plan.open()?, self.reports)
    }
}
