//! One call of an external program, from points to answers.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::call::{Call, State};
use crate::command::Job;
use crate::limit::Gate;
use crate::process::Allowance;
use crate::result_file::Leftover;
use crate::scope::{Scope, Setting};
use crate::scratch::Scratch;
use crate::stage::Stage;
use crate::task::Task;
use crate::template::{Input, Text, roundings};
use crate::{
    Answer, Cancel, EvaluationError, Failure, Identity, Rounding, RunIn, Spec, SpecError, case,
    choice, shell,
};

/// A checked [`Spec`], ready to evaluate points from any number of threads.
#[derive(Debug)]
pub struct Blackbox {
    spec: Spec,
    input: Input,
    stages: Vec<Stage>,
    gate: Gate,
    roundings: Vec<Option<Rounding>>,
    scratch: Scratch,
}

impl Blackbox {
    /// Checks that the programs and files exist, and that the templates fit the variables.
    pub fn new(mut spec: Spec) -> Result<Self, SpecError> {
        spec.folder = std::path::absolute(Path::new(".").join(&spec.folder))
            .map_err(|error| SpecError::unreadable("folder", &spec.folder, &error))?;
        if spec.ignored.iter().chain(&spec.counts).any(|&output| output >= spec.outputs.len()) {
            return Err(SpecError::new(
                "outputs",
                "an ignored or counting output is not one of the outputs",
            ));
        }
        case::check(&spec.cases, &spec.variables)?;
        choice::check(&spec)?;
        let scope = Scope::new(&spec);
        let input = Input::new(&spec, &scope)?;
        let mut blackbox = Self {
            stages: Stage::all(&spec, &input, &scope)?,
            input,
            gate: Gate::new(&spec)?,
            roundings: vec![None; spec.variables.len()],
            scratch: Scratch::new(&spec)?,
            spec,
        };
        blackbox.check_blocks()?;
        blackbox.check_templates_are_seen()?;
        shell::check(
            &blackbox.spec,
            &blackbox.input,
            blackbox.stages.iter().map(|stage| &stage.line),
        )?;
        let has_point_file = blackbox.input.templates.is_empty()
            && blackbox.stages.iter().any(|stage| stage.line.takes_input());
        if !has_point_file {
            blackbox.roundings = roundings(&blackbox.spec, blackbox.texts())?;
        }
        Ok(blackbox)
    }

    fn check_blocks(&self) -> Result<(), SpecError> {
        let cause = match self.spec.block_size {
            0 => "a block must hold at least 1 point",
            1 => return Ok(()),
            _ if !self.input.templates.is_empty() => {
                "a template holds one point, so it cannot be used with blocks"
            }
            _ if self.texts().flat_map(Text::uses).next().is_some() => {
                "a command with a variable in braces is for one point, so it cannot be used with blocks"
            }
            _ if !self.spec.sources.is_empty() => {
                "`read` finds the outputs of one point, so it cannot be used with blocks"
            }
            _ => return Ok(()),
        };
        Err(SpecError::new("block_size", cause))
    }

    /// In the problem's folder, a program that looks for a template by its name finds the one that is not filled in.
    fn check_templates_are_seen(&self) -> Result<(), SpecError> {
        let mut others = self.input.templates.iter().skip(1);
        let unseen = others
            .find(|other| !self.stages.iter().any(|stage| stage.line.names(&other.destination)));
        match unseen.filter(|_| self.spec.run_in == RunIn::ProblemFolder) {
            Some(template) => Err(SpecError::new(
                "templates",
                format!(
                    "{} is filled in in the scratch folder, so run the program there or name the file in the command",
                    template.source.display()
                ),
            )),
            None => Ok(()),
        }
    }

    /// The templates, and the words that have fields.
    fn texts(&self) -> impl Iterator<Item = &Text> {
        let templates = self.input.templates.iter().map(|template| &template.text);
        templates.chain(self.stages.iter().flat_map(|stage| stage.line.texts()))
    }

    /// For each variable, what it loses on its way to the program. It is `None` if some use of the variable is exact.
    pub fn roundings(&self) -> &[Option<Rounding>] {
        &self.roundings
    }

    /// The point as the program receives it, which is the one to record.
    pub fn as_sent(&self, x: &[f64]) -> Vec<f64> {
        let sent = |(&value, rounding): (&f64, &Option<Rounding>)| {
            rounding.map_or(value, |rounding| rounding.apply(value))
        };
        x.iter().zip(&self.roundings).map(sent).collect()
    }

    /// What it was made from, with an absolute folder.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The commands as they will run, with `{input}` for the input file.
    pub fn command_line(&self) -> String {
        self.stages.iter().map(|stage| stage.line.display(None)).collect::<Vec<_>>().join("; ")
    }

    /// What tells this blackbox from another. It reads the files involved.
    pub fn identity(&self) -> Identity {
        Identity::of(&self.spec, &self.scratch.listed)
    }

    /// Makes scratch folders in `folder`, unless the [`Spec`] names a place. Nothing else may be using `folder`: scratch
    /// folders that a killed run left there are removed, and the failed ones kept there count toward the limit.
    pub fn adopt_scratch(&mut self, folder: PathBuf) {
        if self.spec.scratch.is_none() {
            self.scratch.adopt(std::path::absolute(&folder).unwrap_or(folder));
        }
    }

    /// Evaluates up to `block_size` tasks, then retries those that failed. There is an answer for each.
    ///
    /// The tasks of each case share a call.
    pub fn evaluate(
        &self,
        tasks: &[Task],
        cancel: &Cancel,
    ) -> Result<Vec<Answer>, EvaluationError> {
        let (block_size, variables) = (self.spec.block_size, self.spec.variables.len());
        let is_point = |x: &[f64]| x.len() == variables && choice::admits(&self.spec, x);
        if tasks.len() > block_size || !tasks.iter().all(|task| is_point(&task.x)) {
            return Err(EvaluationError::Shape { block_size, variables });
        }
        if tasks.iter().any(|task| task.case >= self.spec.cases.len().max(1)) {
            return Err(EvaluationError::Case { cases: self.spec.cases.len() });
        }
        let sent: Vec<_> = tasks.iter().map(|task| self.as_sent(&task.x)).collect();
        let tagged = |i: usize, attempt: u64| {
            let seed = self.spec.seeds.map_or(0, |seeds| seeds.of(&tasks[i], attempt));
            (tasks[i].tag, Setting { x: &sent[i], case: tasks[i].case, seed })
        };
        let mut answers: Vec<_> = (0..tasks.len()).map(|i| self.refusal(tagged(i, 0).1)).collect();
        while let Some(first) = answers.iter().position(Option::is_none) {
            let shares_the_call =
                |&i: &usize| answers[i].is_none() && tasks[i].case == tasks[first].case;
            let mut open: Vec<usize> = (first..tasks.len()).filter(shares_the_call).collect();
            for retry in 0..=self.spec.retries {
                let block: Vec<_> = open.iter().map(|&i| tagged(i, retry as u64)).collect();
                let attempt = self.attempt(&block, retry == self.spec.retries, cancel)?;
                open.iter().zip(attempt).for_each(|(&i, answer)| answers[i] = Some(answer));
                open.retain(|&i| answers[i].as_ref().is_some_and(is_costly_failure));
                if open.is_empty() {
                    break;
                }
            }
        }
        Ok(answers.into_iter().flatten().collect())
    }

    /// All that the first command prints for a point, for a program whose answer is no list of outputs.
    pub fn printed_at(&self, x: &[f64]) -> Result<String, String> {
        if x.len() != self.spec.variables.len() || !choice::admits(&self.spec, x) {
            return Err(format!("{x:?} is no point of the problem"));
        }
        let setting = Setting { x, case: 0, seed: 0 };
        let folder = self
            .scratch
            .prepare(&self.input.files(&[(0, setting)]))
            .map_err(|it| it.to_string())?;
        let job =
            Job { folder: folder.path(), input: &folder.path().join(&self.input.name), setting };
        let (cancel, mut allowance) =
            (Cancel::new().map_err(|it| it.to_string())?, Allowance::new(self.spec.timeout));
        let call = Call::run(&self.spec, &self.stages[0], job, &mut allowance, &cancel);
        let printed =
            call.map_err(|error| error.to_string())?.text(job).map_err(|it| it.to_string());
        self.scratch.release(folder);
        printed
    }

    /// The failure of a point that cannot even be sent.
    fn refusal(&self, setting: Setting) -> Option<Answer> {
        let failure = Failure {
            cause: self.texts().find_map(|text| text.obstacle(setting))?,
            command: self.command_line(),
            status: "it was not run".into(),
            output: String::new(),
            errors: String::new(),
            folder: None,
        };
        Some(Answer::failed(failure, true))
    }

    /// Runs the stages on some `points` of one case, each with its tag, in one scratch folder.
    fn attempt(
        &self,
        points: &[(u64, Setting)],
        is_last: bool,
        cancel: &Cancel,
    ) -> Result<Vec<Answer>, EvaluationError> {
        let folder = (self.scratch.prepare(&self.input.files(points))).map_err(|source| {
            EvaluationError::Scratch { folder: self.scratch.base.clone(), source }
        })?;
        let input = folder.path().join(&self.input.name);
        let job = Job { folder: folder.path(), input: &input, setting: points[0].1 };
        let leftovers = self.leftovers(job);
        let mut allowance = Allowance::new(self.spec.timeout);
        let mut states: Vec<_> = points.iter().map(|_| State::new(&self.spec)).collect();
        let mut failed_call = None;
        for stage in &self.stages {
            let call = Call::run(&self.spec, stage, job, &mut allowance, cancel)?;
            call.read(&mut states, job, &leftovers);
            if states.iter().any(State::has_failed) {
                failed_call.get_or_insert(call);
            }
            for (state, &(_, setting)) in states.iter_mut().zip(points) {
                state.settle_if(|outputs| self.gate.is_shut(setting, outputs));
            }
            if states.iter().all(State::is_settled) {
                break;
            }
        }
        drop(leftovers);
        let mut answers: Vec<_> = states.into_iter().map(State::into_answer).collect();
        let Some(call) = failed_call.filter(|_| answers.iter().any(is_costly_failure)) else {
            self.scratch.release(folder);
            return Ok(answers);
        };
        if is_last && let Some(kept) = self.scratch.keep(folder) {
            call.save(&kept);
            let job =
                Job { folder: &kept, input: &kept.join(&self.input.name), setting: points[0].1 };
            for failure in answers.iter_mut().filter_map(|answer| answer.outputs.as_mut().err()) {
                failure.command = call.stage.line.display(Some(job));
                failure.folder = Some(kept.clone());
            }
        }
        Ok(answers)
    }

    /// The files that sources read and that are there already.
    fn leftovers(&self, job: Job) -> Vec<Leftover> {
        let names = self
            .spec
            .sources
            .iter()
            .filter_map(|source| source.file.as_ref().or(self.spec.output_file.as_ref()));
        let paths: BTreeSet<_> = names.map(|name| job.result_file(&self.spec, name)).collect();
        paths.into_iter().filter_map(Leftover::mark).collect()
    }
}

/// Whether the point failed, and was not merely declined.
fn is_costly_failure(answer: &Answer) -> bool {
    answer.outputs.is_err() && answer.counted
}
