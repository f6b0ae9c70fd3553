//! Running a session to its end on a closure or an external program.

use std::ops::ControlFlow;

use polymads_blackbox::{Answer, Blackbox, Cancel, EvaluationError, Task};
use polymads_engine::Engine;

use crate::observer::Watched;
use crate::pool::{self, Reply};
use crate::tick::TICK;
use crate::{Event, Outcome, RunError, Session};

fn run_inline(
    watched: &mut Watched<impl FnMut(&Engine, Event<'_>) -> ControlFlow<()>>,
    mut function: impl FnMut(&[f64], usize, &mut [f64]),
) -> Result<(), RunError> {
    let mut outputs = vec![f64::NAN; watched.session.engine().problem().simulated().len()];
    loop {
        if let Some(trial) = watched.session.ask()? {
            let id = trial.id;
            outputs.fill(f64::NAN);
            function(trial.x, trial.case, &mut outputs);
            if !watched.session.was_cut_short(Some(&outputs)) {
                watched.session.tell(id, Some(&outputs))?;
                watched.catch_up();
            }
        } else if let Some(pause) = watched.session.pause() {
            std::thread::sleep(pause.min(TICK));
            watched.announce(Event::Waiting);
        } else {
            return Ok(());
        }
    }
}

impl Session {
    /// Runs to the end on this thread.
    ///
    /// `function` gets a point and fills in its raw outputs, which start as NaN: leaving them so is a failed evaluation.
    pub fn run(
        self,
        mut function: impl FnMut(&[f64], &mut [f64]),
        observer: impl FnMut(&Engine, Event<'_>) -> ControlFlow<()>,
    ) -> Outcome {
        let refused = self.refuse_cases();
        let mut watched = Watched::new(self, observer);
        let ending =
            refused.and_then(|()| run_inline(&mut watched, |x, _, outputs| function(x, outputs)));
        watched.finish(ending)
    }

    /// As [`run`](Self::run), with a thread for each worker. `function` also gets the place of the [case](crate::Trial::case).
    ///
    /// A stop waits for the calls that are under way, and records them. So does a panic in `function`, before it goes on.
    pub fn run_parallel(
        self,
        function: impl Fn(&[f64], usize, &mut [f64]) + Sync,
        observer: impl FnMut(&Engine, Event<'_>) -> ControlFlow<()>,
    ) -> Outcome {
        let (workers, count) = (self.workers(), self.engine().problem().simulated().len());
        let mut watched = Watched::new(self, observer);
        if workers == 1 {
            let ending = run_inline(&mut watched, function);
            return watched.finish(ending);
        }
        let evaluate = |task: &Task| {
            let mut outputs = vec![f64::NAN; count];
            function(&task.x, task.case, &mut outputs);
            Reply::Outputs(outputs)
        };
        pool::run(&mut watched, &|tasks| Ok(tasks.iter().map(evaluate).collect()), &|| ());
        watched.finish(Ok(()))
    }

    /// Runs to the end on an external program, for a session opened with [`SessionOptions::for_command`](crate::SessionOptions::for_command).
    ///
    /// A stop ends the programs that are still running. With a journal, scratch folders are made beside it.
    pub fn run_command(
        self,
        blackbox: Blackbox,
        observer: impl FnMut(&Engine, Event<'_>) -> ControlFlow<()>,
    ) -> Outcome {
        match self
            .adopt(blackbox)
            .and_then(|blackbox| Ok((blackbox, Cancel::new().map_err(RunError::Workers)?)))
        {
            Ok((blackbox, cancel)) => self.run_elsewhere(
                |tasks| blackbox.evaluate(tasks, &cancel),
                || cancel.cancel(),
                observer,
            ),
            Err(error) => Watched::new(self, observer).finish(Err(error)),
        }
    }

    /// As [`run_command`](Self::run_command), with the calls made by `evaluate`, on another machine for instance.
    ///
    /// Each worker's thread calls `evaluate` with a block of tasks, and needs an answer for each. When the run ends,
    /// `cancel` is called once, and should make the calls that are under way return [`EvaluationError::Cancelled`].
    /// To report that [a worker died](Self::worker_died), return [`EvaluationError::Launch`] with a source of the kind
    /// [`ConnectionAborted`](std::io::ErrorKind::ConnectionAborted).
    pub fn run_elsewhere(
        self,
        evaluate: impl Fn(&[Task]) -> Result<Vec<Answer>, EvaluationError> + Sync,
        cancel: impl Fn(),
        observer: impl FnMut(&Engine, Event<'_>) -> ControlFlow<()>,
    ) -> Outcome {
        let replies = |tasks: &[Task]| {
            let answers = evaluate(tasks)?;
            assert_eq!(answers.len(), tasks.len(), "each task needs one answer");
            Ok(answers.into_iter().map(Reply::Answer).collect())
        };
        let mut watched = Watched::new(self, observer);
        pool::run(&mut watched, &replies, &cancel);
        watched.finish(Ok(()))
    }

    /// An error if the problem has cases, for a function that takes none.
    pub fn refuse_cases(&self) -> Result<(), RunError> {
        if self.engine().problem().case_count() > 1 { Err(RunError::CasesUntold) } else { Ok(()) }
    }

    fn adopt(&self, mut blackbox: Blackbox) -> Result<Blackbox, RunError> {
        if let Some(name) = blackbox.spec().shared_file().filter(|_| self.workers() > 1) {
            return Err(RunError::SharedOutputFile(name.into()));
        }
        if let Some(folder) = &self.options.folder {
            blackbox.adopt_scratch(folder.join("scratch"));
        }
        Ok(blackbox)
    }
}
