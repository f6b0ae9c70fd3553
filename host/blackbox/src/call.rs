//! One command of an evaluation: running it, and reading what it gives.

use std::fs;
use std::path::{Path, PathBuf};

use crate::answer::tail;
use crate::command::{CommandLine, with_input};
use crate::process::{self, Allowance, Ending, Finished};
use crate::reading::{Reader, Refusal, Sheet};
use crate::text::decode_output;
use crate::{Answer, Cancel, EvaluationError, Failure, OUTPUT_LIMIT, RunIn, Spec, result_file};

/// A command, and the outputs that it gives.
#[derive(Debug)]
pub(crate) struct Step {
    pub line: CommandLine,
    pub reader: Reader,
    /// The first output of the next command.
    pub end: usize,
}

/// How far a point has come through the commands.
pub(crate) enum State<'a> {
    /// A failure here is a value that was wrong. It waits for the output that says whether the evaluation counts.
    Open(Sheet<'a>, Option<Failure>),
    Settled(Answer),
}

impl<'a> State<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        Self::Open(Sheet::new(spec), None)
    }

    pub fn is_settled(&self) -> bool {
        matches!(self, Self::Settled(_))
    }

    pub fn has_failed(&self) -> bool {
        match self {
            Self::Open(_, failure) => failure.is_some(),
            Self::Settled(answer) => answer.outputs.is_err() && answer.counted,
        }
    }

    pub fn into_answer(self) -> Answer {
        match self {
            Self::Open(sheet, failure) => Answer::from_sheet(sheet, failure),
            Self::Settled(answer) => answer,
        }
    }
}

/// A step that has run.
pub(crate) struct Call<'a> {
    spec: &'a Spec,
    pub step: &'a Step,
    input: PathBuf,
    finished: Finished,
    /// The output file if there is one, or why there is nothing to read.
    results: Result<Option<Vec<u8>>, String>,
}

impl<'a> Call<'a> {
    /// Runs the step for the scratch `folder`, which holds `input`.
    pub fn run(
        spec: &'a Spec,
        step: &'a Step,
        folder: &Path,
        input: &Path,
        allowance: &mut Allowance,
        cancel: &Cancel,
    ) -> Result<Self, EvaluationError> {
        let directory = if spec.run_in == RunIn::Scratch { folder } else { &spec.folder };
        let output_file =
            spec.output_file.as_ref().map(|name| directory.join(with_input(name, input.as_ref())));
        if let Some(stale) = output_file.as_ref().filter(|&file| file != input) {
            result_file::remove_stale(stale);
        }
        let mut command = step.line.build(input.as_ref());
        command.current_dir(directory);
        let finished = process::run(command, allowance, cancel).map_err(|source| {
            EvaluationError::Launch { command: step.line.display(input.as_ref()), source }
        })?;
        let results = match finished.ending {
            Ending::Cancelled => return Err(EvaluationError::Cancelled),
            Ending::TimedOut => {
                Err(format!("timed out after {:?}", spec.timeout.unwrap_or_default()))
            }
            Ending::Flooded => Err(format!(
                "the program printed more than the limit of {} MiB",
                OUTPUT_LIMIT >> 20
            )),
            Ending::Exited if !finished.status.success() => Err("the program failed".into()),
            Ending::Exited => output_file.as_deref().map(result_file::read).transpose(),
        };
        Ok(Self { spec, step, input: input.into(), finished, results })
    }

    /// Adds this step's outputs to each point that is still open.
    pub fn read(&self, states: &mut Vec<State<'a>>) {
        let text = decode_output(self.output());
        let parts = match &self.results {
            Ok(_) => self.step.reader.parts(&text, states.len(), &Sheet::new(self.spec)),
            Err(cause) => vec![Err(cause.clone()); states.len()],
        };
        let advance = |(state, part)| match state {
            State::Open(sheet, failure) => self.advance(sheet, failure, part),
            settled => settled,
        };
        *states = std::mem::take(states).into_iter().zip(parts).map(advance).collect();
    }

    fn advance(
        &self,
        mut sheet: Sheet<'a>,
        failure: Option<Failure>,
        part: Result<&str, String>,
    ) -> State<'a> {
        let read =
            part.map_err(Refusal::Failed).and_then(|text| self.step.reader.read(text, &mut sheet));
        let (cause, counted) = match read {
            Err(Refusal::Rejected) => ("the program answered REJECT".into(), false),
            Err(Refusal::Failed(cause)) => (cause, sheet.counts()),
            Ok(()) => {
                let failure = failure.or_else(|| Some(self.failure(sheet.flaw.clone()?)));
                let cost_is_known = self.spec.counts.is_none_or(|output| output < self.step.end);
                return match failure {
                    Some(_) if cost_is_known => State::Settled(Answer::from_sheet(sheet, failure)),
                    _ => State::Open(sheet, failure),
                };
            }
        };
        State::Settled(Answer::failed(failure.unwrap_or_else(|| self.failure(cause)), counted))
    }

    fn output(&self) -> &[u8] {
        if let Ok(Some(file)) = &self.results { file } else { &self.finished.output }
    }

    fn failure(&self, mut cause: String) -> Failure {
        if self.step.line.expects_a_shell() {
            cause += " (commands run without a shell: put pipes and redirections in a script)";
        }
        Failure {
            cause,
            command: self.step.line.display(self.input.as_os_str()),
            status: self.finished.status.to_string(),
            output: tail(self.output()),
            errors: tail(&self.finished.errors),
            folder: None,
        }
    }

    /// Leaves what the program printed beside its files, if there is room.
    pub fn save(&self, folder: &Path) {
        let _ = fs::write(folder.join("polymads-stdout.txt"), &self.finished.output);
        let _ = fs::write(folder.join("polymads-stderr.txt"), &self.finished.errors);
    }
}
