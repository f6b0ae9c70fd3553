//! The problems of an experiment: built-in ones, their rotations and scalings, and problem files.

use std::path::Path;

use polymads_engine::{Goal, Problem, Stops};
use polymads_lab::ProblemPlan;
use polymads_problems::TestProblem;
use toml::{Table, Value};

use super::reading::{allow, checksum, listed, name, repeated, stem};
use super::rotation::Rotated;
use super::{Budget, folder};
use crate::document::{Field, Key, Mistake, Section, suggest};
use crate::study::problem;
use crate::{Draft, Registry, Study};

const KEYS: &[&str] = &[
    "set",
    "builtin",
    "dimension",
    "file",
    "label",
    "min_dimension",
    "max_dimension",
    "rotate",
    "bad_scaling",
];

/// A change of variables: its key, the word for it in names, and the change itself.
type Wrapper = (&'static str, &'static str, fn(&TestProblem, u64) -> TestProblem);
const WRAPPERS: [Wrapper; 2] = [
    ("rotate", "rotated", TestProblem::rotated),
    ("bad_scaling", "scaled", TestProblem::badly_scaled),
];

#[derive(Clone)]
pub(super) struct Instance {
    pub plan: ProblemPlan,
    pub problem: Problem,
    /// A problem file's own, of which the target and the least frame size apply.
    pub stops: Stops,
    pub function: Source,
    /// For a rotated problem file, what leads from the points of `problem` to those of the file.
    pub rotation: Option<Rotated>,
}

#[derive(Clone)]
pub(super) enum Source {
    Builtin(TestProblem),
    File(Box<Draft>),
}

pub(super) fn read(
    list: &Field,
    folder: &Path,
    budget: Budget,
    registry: &Registry,
) -> Result<Vec<Instance>, Mistake> {
    let reader = Reader { folder, budget, registry };
    let instances: Vec<Instance> =
        listed(list, |entry| reader.entry(entry))?.into_iter().flatten().collect();
    match repeated(instances.iter().map(|instance| (&instance.plan.set, &instance.plan.name))) {
        Some((set, name)) => Err(list.mistake(format!(
            "`{name}` is in `{set}` twice; drop one, or give it another `label`"
        ))),
        None => Ok(instances),
    }
}

/// What makes a problem file the problem that it is, as a checksum.
pub(super) fn fingerprint(study: &Study) -> String {
    let (plan, stops) = (&study.plan, &study.plan.settings.stops);
    checksum(format!(
        "{:?}",
        (&plan.problem, &plan.setup.identity, stops.target, &stops.min_frame_size)
    ))
}

struct Reader<'a> {
    folder: &'a Path,
    budget: Budget,
    registry: &'a Registry,
}

impl Reader<'_> {
    /// A table, or a text that names a set, a built-in problem or a file.
    fn entry(&self, field: &Field) -> Result<Vec<Instance>, Mistake> {
        let Value::String(text) = field.value else {
            return self.table(
                &field.section().map_err(|_| field.expected("a name, a file, or a table"))?,
            );
        };
        let kind = if polymads_problems::set(text).is_ok() {
            "set"
        } else if polymads_problems::find(text, None).is_ok() {
            "builtin"
        } else if text.contains(['.', '/']) || self.folder.join(text).exists() {
            "file"
        } else {
            let problems = polymads_problems::names();
            let names: Vec<&str> = polymads_problems::set_names()
                .into_iter()
                .chain(problems.iter().map(String::as_str))
                .collect();
            let nearest =
                polymads_engine::nearest(text, names.iter().copied()).map(|name| vec![name]);
            let advice = suggest(text, nearest.unwrap_or(polymads_problems::set_names()));
            return Err(field.mistake(format!(
                "no set or problem is called `{}`; {advice}",
                text.escape_debug()
            )));
        };
        let table = Table::from_iter([(kind.to_owned(), field.value.clone())]);
        self.table(&Section::new(field.key.clone(), &table))
            .map_err(|mistake| field.mistake(mistake.cause))
    }

    fn table(&self, section: &Section) -> Result<Vec<Instance>, Mistake> {
        allow(section, KEYS)?;
        if section.get("builtin").is_none() {
            section.forbid(
                &["dimension"],
                "this goes with `builtin`; filter by `min_dimension` and `max_dimension`",
            )?;
        }
        let mut instances = match ["set", "builtin", "file"].map(|key| section.get(key)) {
            [Some(set), None, None] => self.builtins(section, set.text()?, members(&set)?)?,
            [None, Some(names), None] => {
                self.builtins(section, "built-in", singles(&names, section)?)?
            }
            [None, None, Some(files)] => {
                section.forbid(&["bad_scaling"], "this applies only to built-in problems")?;
                let plain = listed(&files, |file| self.files(file))?.concat();
                section.read("rotate", |field| rotations(&plain, field))?.unwrap_or(plain)
            }
            _ => {
                return Err(section
                    .key
                    .mistake("expected exactly one of `set`, `builtin` and `file`"));
            }
        };
        let limit = |key| section.read(key, |field| field.count(1));
        let dimensions =
            limit("min_dimension")?.unwrap_or(1)..=limit("max_dimension")?.unwrap_or(usize::MAX);
        instances.retain(|instance| dimensions.contains(&instance.plan.dimension));
        if let Some(label) = section.read("label", name)? {
            instances.iter_mut().for_each(|instance| instance.plan.set.clone_from(&label));
        }
        if instances.is_empty() {
            Err(section.key.mistake("no problem has a dimension in this range"))
        } else {
            Ok(instances)
        }
    }

    fn builtins(
        &self,
        section: &Section,
        set: &str,
        problems: Vec<TestProblem>,
    ) -> Result<Vec<Instance>, Mistake> {
        let mut set = set.to_owned();
        let mut named: Vec<_> = problems
            .into_iter()
            .map(|problem| (format!("{}({})", problem.name(), problem.dimension()), problem))
            .collect();
        for (key, word, wrap) in WRAPPERS {
            let Some(seeds) = section.read(key, wrapper_seeds)?.flatten() else { continue };
            set = format!("{set}, {word}");
            let wrapped = named.iter().flat_map(|(name, problem)| {
                seeds
                    .iter()
                    .map(move |&seed| (format!("{name} {word} {seed}"), wrap(problem, seed)))
            });
            named = wrapped.collect();
        }
        let instance = |(name, builtin): (String, TestProblem)| {
            let problem = posed(&builtin)
                .map_err(|mistake| section.key.mistake(format!("{name}: {}", mistake.cause)))?;
            let mut plan = self.plan(&set, &name, &problem);
            plan.best_known = builtin.best_known();
            Ok(Instance {
                plan,
                problem,
                stops: Stops::default(),
                function: Source::Builtin(builtin),
                rotation: None,
            })
        };
        named.into_iter().map(instance).collect()
    }

    /// A problem file, or all those in a folder.
    fn files(&self, field: &Field) -> Result<Vec<Instance>, Mistake> {
        let path = self.folder.join(field.text()?);
        if !path.is_dir() {
            return Ok(vec![self.file(field, "files", &stem(&path), &path)?]);
        }
        let members = folder::problems(&path).map_err(|cause| field.mistake(cause))?;
        let set = path.file_name().map_or("files".into(), |name| name.to_string_lossy());
        members.iter().map(|(name, path)| self.file(field, &set, name, path)).collect()
    }

    fn file(&self, field: &Field, set: &str, name: &str, path: &Path) -> Result<Instance, Mistake> {
        let draft = Draft::read(path).map_err(|error| field.mistake(error))?;
        let study = draft.resolve(self.registry).map_err(|error| field.mistake(error))?;
        let mut plan = self.plan(set, name, &study.plan.problem);
        plan.definition = fingerprint(&study);
        Ok(Instance {
            plan,
            problem: study.plan.problem,
            stops: study.plan.settings.stops,
            function: Source::File(Box::new(draft)),
            rotation: None,
        })
    }

    fn plan(&self, set: &str, name: &str, problem: &Problem) -> ProblemPlan {
        let dimension = problem.variables().iter().filter(|variable| !variable.is_fixed()).count();
        let mut plan = ProblemPlan::new(set, name, dimension, self.budget.evaluations(dimension));
        let goals = problem.objectives().iter().map(|&place| &problem.outputs()[place]);
        match &goals
            .map(|it| (it.name.clone(), it.goal == Some(Goal::Maximize)))
            .collect::<Vec<_>>()[..]
        {
            [(_, is_maximized)] => plan.maximize = *is_maximized,
            several => plan.goals = several.into(),
        }
        plan
    }
}

/// A built-in problem as the engine takes it.
pub(super) fn posed(builtin: &TestProblem) -> Result<Problem, Mistake> {
    problem::read(&Section::new(Key::default(), &Table::new()), Path::new("."), Some(builtin))
}

/// Each problem file in each of the rotations that `field` asks for.
fn rotations(files: &[Instance], field: &Field) -> Result<Vec<Instance>, Mistake> {
    let Some(seeds) = wrapper_seeds(field)? else { return Ok(files.to_vec()) };
    let rotated = |file: &Instance, seed: u64| {
        let mut instance = file.clone();
        let (problem, rotation) = Rotated::new(&file.problem, seed)
            .map_err(|cause| field.mistake(format!("{}: {cause}", file.plan.name)))?;
        (instance.problem, instance.rotation) = (problem, Some(rotation));
        instance.plan.set += ", rotated";
        instance.plan.name += &format!(" rotated {seed}");
        Ok(instance)
    };
    files.iter().flat_map(|file| seeds.iter().map(move |&seed| rotated(file, seed))).collect()
}

fn members(field: &Field) -> Result<Vec<TestProblem>, Mistake> {
    let name = field.text()?;
    let unknown = |_| {
        format!(
            "no set is called `{}`; {}",
            name.escape_debug(),
            suggest(name, polymads_problems::set_names())
        )
    };
    polymads_problems::set(name).map_err(unknown).map_err(|cause| field.mistake(cause))
}

/// Each named problem in each dimension.
fn singles(names: &Field, section: &Section) -> Result<Vec<TestProblem>, Mistake> {
    let dimension =
        |field: &Field| Ok(Some(field.whole(1..=Problem::MAX_VARIABLES as u64)? as usize));
    let dimensions =
        section.read("dimension", |list| listed(list, dimension))?.unwrap_or(vec![None]);
    let known = polymads_problems::names();
    let in_each_dimension = |field: &Field| {
        let name = field.text()?;
        let unknown = |error| {
            field.mistake(format!("{error}; {}", suggest(name, known.iter().map(String::as_str))))
        };
        polymads_problems::find(name, None).map_err(unknown)?;
        let find = |&dimension| {
            polymads_problems::find(name, dimension)
                .map_err(|error| section.key.child("dimension").mistake(error))
        };
        dimensions.iter().map(find).collect::<Result<Vec<_>, _>>()
    };
    Ok(listed(names, in_each_dimension)?.into_iter().flatten().collect())
}

/// Seeds as for strategies, or `true` for one.
fn wrapper_seeds(field: &Field) -> Result<Option<Vec<u64>>, Mistake> {
    field
        .value
        .as_bool()
        .map_or_else(|| super::seeds(field).map(Some), |wanted| Ok(wanted.then(|| vec![0])))
}
