//! One call of an external program, from points to answers.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::call::{Call, State, Step};
use crate::command::CommandLine;
use crate::process::Allowance;
use crate::reading::Reader;
use crate::scratch::Scratch;
use crate::template::Input;
use crate::{Answer, Cancel, EvaluationError, Identity, Spec, SpecError};

/// A checked [`Spec`], ready to evaluate points from any number of threads.
#[derive(Debug)]
pub struct Blackbox {
    spec: Spec,
    input: Input,
    steps: Vec<Step>,
    scratch: Scratch,
    next_tag: AtomicU64,
}

impl Blackbox {
    /// Checks that the programs and files exist, and that the template fits the variables.
    pub fn new(mut spec: Spec) -> Result<Self, SpecError> {
        spec.folder = std::path::absolute(Path::new(".").join(&spec.folder))
            .map_err(|error| SpecError::unreadable("folder", &spec.folder, &error))?;
        if spec.block_size == 0 {
            return Err(SpecError::new("block_size", "a block must hold at least 1 point"));
        }
        if spec.block_size > 1 && spec.template.is_some() {
            return Err(SpecError::new(
                "block_size",
                "a template holds one point, so it cannot be used with blocks",
            ));
        }
        if spec.ignored.iter().chain(&spec.counts).any(|&output| output >= spec.outputs.len()) {
            return Err(SpecError::new(
                "outputs",
                "an ignored or counting output is not one of the outputs",
            ));
        }
        Ok(Self {
            steps: steps(&spec)?,
            input: Input::new(&spec)?,
            scratch: Scratch::new(&spec)?,
            next_tag: AtomicU64::new(0),
            spec,
        })
    }

    /// What it was made from, with an absolute folder.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// The commands as they will run, with `{input}` for the input file.
    pub fn command_line(&self) -> String {
        self.steps
            .iter()
            .map(|step| step.line.display("{input}".as_ref()))
            .collect::<Vec<_>>()
            .join("; ")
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

    /// Has the [tags](Spec::point_prefix) go on from `first`, as in a resumed run.
    pub fn tag_from(&mut self, first: u64) {
        *self.next_tag.get_mut() = first;
    }

    /// Evaluates up to `block_size` points in one call, then retries those that failed. There is an answer for each.
    pub fn evaluate(
        &self,
        points: &[&[f64]],
        cancel: &Cancel,
    ) -> Result<Vec<Answer>, EvaluationError> {
        let (block_size, variables) = (self.spec.block_size, self.spec.variables.len());
        if points.len() > block_size || points.iter().any(|x| x.len() != variables) {
            return Err(EvaluationError::Shape { block_size, variables });
        }
        let first_tag = self.next_tag.fetch_add(points.len() as u64, Ordering::Relaxed);
        let mut answers: Vec<Option<Answer>> = vec![None; points.len()];
        let mut open: Vec<usize> = (0..points.len()).collect();
        for retries_left in (0..=self.spec.retries).rev() {
            if open.is_empty() {
                break;
            }
            let input =
                self.input.contents(open.iter().map(|&i| (first_tag + i as u64, points[i])));
            let attempt = self.attempt(&input, open.len(), retries_left == 0, cancel)?;
            open.iter().zip(attempt).for_each(|(&i, answer)| answers[i] = Some(answer));
            open.retain(|&i| answers[i].as_ref().is_some_and(is_costly_failure));
        }
        Ok(answers.into_iter().flatten().collect())
    }

    /// Runs every step on the `input` of some `points`, in one scratch folder.
    fn attempt(
        &self,
        input: &[u8],
        points: usize,
        is_last: bool,
        cancel: &Cancel,
    ) -> Result<Vec<Answer>, EvaluationError> {
        let folder = (self.scratch.prepare(&self.input.name, input)).map_err(|source| {
            EvaluationError::Scratch { folder: self.scratch.base.clone(), source }
        })?;
        let input = folder.path().join(&self.input.name);
        let mut allowance = Allowance::new(self.spec.timeout);
        let mut states: Vec<_> = (0..points).map(|_| State::new(&self.spec)).collect();
        let mut failed_call = None;
        for step in &self.steps {
            let call = Call::run(&self.spec, step, folder.path(), &input, &mut allowance, cancel)?;
            call.read(&mut states);
            if states.iter().any(State::has_failed) {
                failed_call.get_or_insert(call);
            }
            if states.iter().all(State::is_settled) {
                break;
            }
        }
        let mut answers: Vec<_> = states.into_iter().map(State::into_answer).collect();
        let Some(call) = failed_call.filter(|_| answers.iter().any(is_costly_failure)) else {
            self.scratch.release(folder);
            return Ok(answers);
        };
        if is_last && let Some(kept) = self.scratch.keep(folder) {
            call.save(&kept);
            for failure in answers.iter_mut().filter_map(|answer| answer.outputs.as_mut().err()) {
                failure.command = call.step.line.display(kept.join(&self.input.name).as_os_str());
                failure.folder = Some(kept.clone());
            }
        }
        Ok(answers)
    }
}

/// Whether the point failed, and was not merely declined.
fn is_costly_failure(answer: &Answer) -> bool {
    answer.outputs.is_err() && answer.counted
}

fn steps(spec: &Spec) -> Result<Vec<Step>, SpecError> {
    let mut starts = vec![0];
    starts.extend(spec.later_commands.iter().map(|later| later.first_output));
    starts.push(spec.outputs.len());
    if !starts.is_sorted_by(|a, b| a < b) {
        return Err(SpecError::new("command", "each command must give at least one output"));
    }
    let step = |(words, range): (_, &[usize])| {
        Ok(Step {
            line: CommandLine::new(spec, words)?,
            reader: Reader::new(spec, (range[0]..range[1]).collect()),
            end: range[1],
        })
    };
    spec.commands().zip(starts.windows(2)).map(step).collect()
}
