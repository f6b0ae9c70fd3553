//! One command of an evaluation: running it, and reading what it gives.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use crate::answer::tail;
use crate::command::Job;
use crate::process::{self, Allowance, Ending, Finished};
use crate::reading::{Refusal, STANDARD_OUTPUT, Sheet};
use crate::result_file::{self, Leftover};
use crate::source::{Extractor, extract};
use crate::stage::Stage;
use crate::{Answer, Cancel, EvaluationError, Failure, OUTPUT_LIMIT, Spec, decode_text};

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

    /// Ends the point's way with what it has, if `is_ruled_out` says so of its outputs.
    pub fn settle_if(&mut self, is_ruled_out: impl Fn(&[f64]) -> bool) {
        if let Self::Open(sheet, None) = self
            && is_ruled_out(&sheet.values)
        {
            *self = Self::Settled(Answer::from_sheet(sheet.clone(), None));
        }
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

/// A stage that has run.
pub(crate) struct Call<'a> {
    spec: &'a Spec,
    pub stage: &'a Stage,
    finished: Finished,
    /// The output file if it is read whole, or why there is nothing to read.
    results: Result<Option<Vec<u8>>, String>,
}

impl<'a> Call<'a> {
    pub fn run(
        spec: &'a Spec,
        stage: &'a Stage,
        job: Job,
        allowance: &mut Allowance,
        cancel: &Cancel,
    ) -> Result<Self, EvaluationError> {
        let output_file = spec.output_file.as_ref().filter(|_| !stage.reader.is_empty());
        let output_file = output_file.map(|name| job.result_file(spec, name));
        if let Some(stale) = output_file.as_ref().filter(|&file| file != job.input) {
            result_file::remove_stale(stale);
        }
        let mut command = stage.line.build(job);
        command.current_dir(job.directory(spec));
        let finished = process::run(command, allowance, cancel).map_err(|source| {
            EvaluationError::Launch { command: stage.line.display(Some(job)), source }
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
        Ok(Self { spec, stage, finished, results })
    }

    /// Adds this stage's outputs to each point that is still open.
    pub fn read(&self, states: &mut Vec<State<'a>>, job: Job, leftovers: &[Leftover]) {
        let text = decode_text(self.output());
        let parts = match &self.results {
            Ok(_) => self.stage.reader.parts(&text, states.len(), &Sheet::new(self.spec)),
            Err(cause) => vec![Err(cause.clone()); states.len()],
        };
        let advance = |(state, part)| match state {
            State::Open(sheet, failure) => self.advance(sheet, failure, part, job, leftovers),
            settled => settled,
        };
        *states = std::mem::take(states).into_iter().zip(parts).map(advance).collect();
    }

    fn advance(
        &self,
        mut sheet: Sheet<'a>,
        failure: Option<Failure>,
        part: Result<&str, String>,
        job: Job,
        leftovers: &[Leftover],
    ) -> State<'a> {
        let read =
            part.map_err(Refusal::Failed).and_then(|text| self.stage.reader.read(text, &mut sheet));
        let (cause, counted) = match read {
            Err(Refusal::Rejected) => ("the program answered REJECT".into(), false),
            Err(Refusal::Failed(cause)) => (cause, sheet.counts()),
            Ok(()) => {
                self.read_sources(&mut sheet, job, leftovers);
                sheet.refuse_infinities();
                let failure = failure.or_else(|| {
                    let failure = self.failure(sheet.flaw.clone()?, job);
                    Some(Failure {
                        output: sheet.evidence.take().unwrap_or(failure.output),
                        ..failure
                    })
                });
                let cost_is_known = self.spec.counts.is_none_or(|output| output < self.stage.end);
                return match failure {
                    Some(_) if cost_is_known => State::Settled(Answer::from_sheet(sheet, failure)),
                    _ => State::Open(sheet, failure),
                };
            }
        };
        State::Settled(Answer::failed(failure.unwrap_or_else(|| self.failure(cause, job)), counted))
    }

    /// Reads the outputs that have a source of their own, a file at a time.
    fn read_sources(&self, sheet: &mut Sheet, job: Job, leftovers: &[Leftover]) {
        let file = |extractor: &'a Extractor| {
            extractor.source.file.as_ref().or(self.spec.output_file.as_ref())
        };
        let serves = |it: &&Extractor| it.source.case.is_none_or(|case| case == job.setting.case);
        let extractors: Vec<_> = self.stage.extractors.iter().filter(serves).collect();
        for group in extractors.chunk_by(|a, b| file(a) == file(b)) {
            let Some(name) = file(group[0]) else {
                extract(group, STANDARD_OUTPUT, Cursor::new(&self.finished.output), sheet);
                continue;
            };
            match result_file::open_fresh(&job.result_file(self.spec, name), leftovers) {
                Ok(mut opened) => {
                    let was_flawless = sheet.flaw.is_none();
                    extract(group, name, &mut opened, sheet);
                    if was_flawless && sheet.flaw.is_some() {
                        sheet.evidence = result_file::end_of(opened).ok();
                    }
                }
                Err(cause) => {
                    group.iter().for_each(|extractor| extractor.fail(cause.clone(), sheet))
                }
            }
        }
    }

    /// Its whole output, unless it failed.
    pub fn text(&self, job: Job) -> Result<String, Box<Failure>> {
        match &self.results {
            Ok(_) => Ok(decode_text(self.output())),
            Err(cause) => Err(Box::new(self.failure(cause.clone(), job))),
        }
    }

    fn output(&self) -> &[u8] {
        if let Ok(Some(file)) = &self.results { file } else { &self.finished.output }
    }

    fn failure(&self, mut cause: String, job: Job) -> Failure {
        if self.stage.line.expects_a_shell() {
            cause += " (commands run without a shell: put pipes and redirections in a script)";
        }
        Failure {
            cause,
            command: self.stage.line.display(Some(job)),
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
