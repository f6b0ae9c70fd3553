//! How to call an external program.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Case, Seeds, Source};

pub(crate) const INPUT: &str = "{input}";

/// How to call an external program and read its outputs. Relative paths start from [`folder`](Self::folder).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spec {
    /// The program and its arguments. `{input}` stands for the input file, which is otherwise the last argument.
    /// Arguments may have fields in double braces, as templates do.
    pub command: Vec<String>,
    /// Commands that run after the first, in order and in the same scratch folder, and give the last outputs.
    pub later_commands: Vec<LaterCommand>,
    /// The problem's folder.
    pub folder: PathBuf,
    /// The variables' names.
    pub variables: Vec<String>,
    /// The outputs' names.
    pub outputs: Vec<String>,
    /// How outputs are found in what the program prints.
    pub reading: Reading,
    /// The file that holds the results instead of standard output, relative to where the program runs. `{input}`
    /// stands for the input file.
    pub output_file: Option<String>,
    /// The outputs that are only recorded: a word or NaN there does not fail the evaluation.
    pub ignored: Vec<usize>,
    /// The outputs that must be finite, as an objective must.
    pub finite: Vec<usize>,
    /// The output that is 0 when the evaluation does not count against the budget.
    pub counts: Option<usize>,
    /// The input file, with `{{name}}` where a variable's value goes. Without it the input has one point on each line.
    pub template: Option<PathBuf>,
    /// Words to put before each point's coordinates. `{tag}` stands for a number that grows with each point.
    pub point_prefix: Option<String>,
    /// Files and folders to copy into each scratch folder.
    pub files: Vec<PathBuf>,
    /// Where the program runs.
    pub run_in: RunIn,
    /// Words to put before each command, such as `srun`.
    pub launcher: Vec<String>,
    /// The longest that one call may take.
    pub timeout: Option<Duration>,
    /// How many more times a failed evaluation is tried.
    pub retries: u32,
    /// The most points in one call.
    pub block_size: usize,
    /// Where scratch folders are made. By default, in the system's temporary folder, or in the problem's folder when
    /// there is a launcher, since another machine must see them.
    pub scratch: Option<PathBuf>,
    /// The most scratch folders of failed evaluations to keep.
    pub keep_failed: usize,
    /// Several input files, in place of [`template`](Self::template). The first is `{input}`.
    #[serde(default)]
    pub templates: Vec<PathBuf>,
    /// The outputs that are found in a way of their own. [`reading`](Self::reading) applies to the others.
    #[serde(default)]
    pub sources: Vec<Source>,
    /// So many of the last variables are constants, which a point file leaves out and no template need use.
    #[serde(default)]
    pub constants: usize,
    /// The cases under which a point can be evaluated.
    #[serde(default)]
    pub cases: Vec<Case>,
    /// The limits that spare the later commands when they are broken.
    #[serde(default)]
    pub hard_limits: Vec<HardLimit>,
    /// Named formulas over the variables, the outputs, the case's constants and each other. For
    /// [`hard_limits`](Self::hard_limits) they count as further outputs.
    #[serde(default)]
    pub formulas: Vec<(String, String)>,
    /// What `{seed}` in a command or the prefix, and `{{seed}}` in a template, stand for. Without
    /// this they have no meaning.
    #[serde(default)]
    pub seeds: Option<Seeds>,
    /// The variables that are choices, by their places. Each choice has a label and properties, as a
    /// case has a name and constants. Such a variable's coordinate is the place of one of them.
    #[serde(default)]
    pub choices: BTreeMap<usize, Vec<Case>>,
}

impl Spec {
    /// A command that reads a point file and prints its outputs in order.
    pub fn new(
        command: Vec<String>,
        folder: impl Into<PathBuf>,
        variables: Vec<String>,
        outputs: Vec<String>,
    ) -> Self {
        Self {
            command,
            later_commands: Vec::new(),
            folder: folder.into(),
            variables,
            outputs,
            reading: Reading::Position,
            output_file: None,
            ignored: Vec::new(),
            finite: Vec::new(),
            counts: None,
            template: None,
            point_prefix: None,
            files: Vec::new(),
            run_in: RunIn::Scratch,
            launcher: Vec::new(),
            timeout: None,
            retries: 0,
            block_size: 1,
            scratch: None,
            keep_failed: 10,
            templates: Vec::new(),
            sources: Vec::new(),
            constants: 0,
            cases: Vec::new(),
            hard_limits: Vec::new(),
            formulas: Vec::new(),
            seeds: None,
            choices: BTreeMap::new(),
        }
    }

    /// A file of results that all evaluations would write, so that only one can run at a time.
    pub fn shared_file(&self) -> Option<&str> {
        self.result_files().find(|name| {
            !name.contains(INPUT)
                && (self.run_in == RunIn::ProblemFolder || Path::new(name).is_absolute())
        })
    }

    /// The files that outputs are read from.
    pub(crate) fn result_files(&self) -> impl Iterator<Item = &str> {
        let read = self.sources.iter().filter_map(|source| source.file.as_deref());
        self.output_file.as_deref().into_iter().chain(read)
    }

    pub(crate) fn all_templates(&self) -> impl Iterator<Item = &Path> {
        self.template.iter().chain(&self.templates).map(PathBuf::as_path)
    }

    /// The field that has the templates.
    pub(crate) fn template_key(&self) -> &'static str {
        if self.templates.is_empty() { "template" } else { "templates" }
    }

    /// Every command, in the order they run.
    pub(crate) fn commands(&self) -> impl Iterator<Item = &[String]> {
        std::iter::once(&self.command[..])
            .chain(self.later_commands.iter().map(|later| &later.words[..]))
    }
}

/// A command that takes over from the one before it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LaterCommand {
    /// The program and its arguments.
    pub words: Vec<String>,
    /// The first output that it gives. It gives all those up to the next command's first, which may be none.
    pub first_output: usize,
}

impl LaterCommand {
    /// A command that gives the outputs from `first_output` on.
    pub fn new(words: Vec<String>, first_output: usize) -> Self {
        Self { words, first_output }
    }
}

/// How outputs are found in what the program prints. In a block, each point is answered by one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reading {
    /// The outputs in order, separated by white space, and nothing else.
    Position,
    /// As `Position`, on the first line that is not blank; later lines are unused.
    FirstLine,
    /// As `Position`, but whatever follows the last output is unused.
    Leading,
    /// `name = value` pairs among other text. Nothing but the right count of numbers is read as by `Position`.
    Names,
}

/// The program's working directory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RunIn {
    /// The evaluation's own scratch folder.
    Scratch,
    /// The problem's folder, which all evaluations share. The input file is still in a scratch folder.
    ProblemFolder,
}

/// Once this is known to be broken, the later commands are skipped and their outputs are NaN.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HardLimit {
    pub(crate) output: usize,
    /// An infinite end is `None`, since JSON has no such number.
    pub(crate) min: Option<f64>,
    pub(crate) max: Option<f64>,
}

impl HardLimit {
    /// A limit on one of the outputs, or on one of the [formulas](Spec::formulas) that follow them.
    /// `allowed` includes any tolerance.
    pub fn on_output(output: usize, allowed: RangeInclusive<f64>) -> Self {
        let finite = |end: &f64| end.is_finite().then_some(*end);
        Self { output, min: finite(allowed.start()), max: finite(allowed.end()) }
    }

    /// NaN breaks no limit.
    pub(crate) fn is_broken(&self, values: &[f64]) -> bool {
        let value = values[self.output];
        self.min.is_some_and(|min| value < min) || self.max.is_some_and(|max| value > max)
    }
}
