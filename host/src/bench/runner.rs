//! Carries out what an experiment's folder still lacks, on several threads.

use std::collections::HashSet;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use polymads_blackbox::RunIn;
use polymads_engine::{Problem, StopReason};
use polymads_lab::{DirectionSample, LabError, Results, Run, Store};
use polymads_run::{Outcome, Session, SessionOptions, unobserved};

use super::problems::{Source, fingerprint};
use super::{Entrant, Experiment, Instance, Sampling, Starts, checksum};
use crate::Function;

/// What an experiment tells its observer.
#[derive(Debug)]
#[non_exhaustive]
pub enum Progress {
    /// Told at the start, and after each run. A strategy's sample of directions counts as a run.
    #[non_exhaustive]
    Runs {
        /// How many are stored, from earlier too.
        finished: usize,
        /// How many the experiment has.
        total: usize,
    },
    /// Something that the user should know.
    Notice(String),
    /// A run ended on an error. It is not stored, so the next start tries it again.
    Failed(String),
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Run(&'a Instance, &'a Entrant, u64),
    Sample(Sampling, &'a Entrant),
}

enum Product {
    /// With a warning, if no evaluation succeeded.
    Run(Run, Option<String>),
    Sample(DirectionSample),
    Interrupted,
}

/// What the threads share.
struct Workshop<'a> {
    experiment: &'a Experiment<'a>,
    folder: &'a Path,
    interrupt: &'a Arc<AtomicBool>,
    /// Held during a run whose command works in a folder that other runs use too.
    shared_folder: Mutex<()>,
}

impl Experiment<'_> {
    /// Carries out the runs that `folder` lacks, `jobs` at a time, until they are done or `interrupt` is set.
    ///
    /// The results do not depend on `jobs` or on interruptions. If they cannot be stored, this sets `interrupt` itself.
    pub fn run(
        &self,
        folder: &Path,
        jobs: NonZero<usize>,
        interrupt: &Arc<AtomicBool>,
        mut observer: impl FnMut(Progress),
    ) -> Result<Store, LabError> {
        let mut store = Store::open(folder, self.plan.clone())?;
        if store.results().was_torn() {
            observer(Progress::Notice(
                "the last stored record was cut short, so its run is repeated".into(),
            ));
        }
        let total = self.tasks().count();
        let tasks: Vec<Task> = self.tasks().filter(|task| !task.is_in(store.results())).collect();
        let mut finished = total - tasks.len();
        observer(Progress::Runs { finished, total });

        let workshop =
            Workshop { experiment: self, folder, interrupt, shared_folder: Mutex::new(()) };
        let mut warned = HashSet::new();
        workshop.share_out(&tasks, jobs, |task, product| {
            match product {
                Ok(Product::Run(run, warning)) => {
                    store.add_run(run)?;
                    if let (Task::Run(instance, ..), Some(warning)) = (task, warning)
                        && warned.insert(&instance.plan.name)
                    {
                        observer(Progress::Notice(format!("{}: {warning}", task.name())));
                    }
                }
                Ok(Product::Sample(sample)) => store.add_sample(sample)?,
                Ok(Product::Interrupted) => return Ok(()),
                Err(cause) => {
                    observer(Progress::Failed(format!("{}: {cause}", task.name())));
                    return Ok(());
                }
            }
            finished += 1;
            observer(Progress::Runs { finished, total });
            Ok(())
        })?;
        Ok(store)
    }

    /// Problem by problem, so that an unfinished experiment already has whole problems to report.
    fn tasks(&self) -> impl Iterator<Item = Task<'_>> {
        let samples = self.sampling.into_iter().flat_map(|sampling| {
            self.entrants.iter().map(move |entrant| Task::Sample(sampling, entrant))
        });
        let seeded = || {
            self.entrants
                .iter()
                .flat_map(|entrant| entrant.plan.seeds.iter().map(move |&seed| (entrant, seed)))
        };
        samples.chain(self.instances.iter().flat_map(move |instance| {
            seeded().map(move |(entrant, seed)| Task::Run(instance, entrant, seed))
        }))
    }
}

impl Task<'_> {
    fn is_in(self, results: &Results) -> bool {
        match self {
            Self::Run(instance, entrant, seed) => {
                results.run(&instance.plan, &entrant.plan, seed).is_some()
            }
            Self::Sample(sampling, entrant) => {
                results.sample(&entrant.plan).is_some_and(|sample| sampling.gave(sample))
            }
        }
    }

    fn name(self) -> String {
        match self {
            Self::Run(instance, entrant, seed) => {
                format!("{} on {}, seed {seed}", entrant.plan.label, instance.plan.name)
            }
            Self::Sample(_, entrant) => format!("the directions of {}", entrant.plan.label),
        }
    }
}

impl Workshop<'_> {
    /// Does the tasks on threads, and hands each product to `take` on this one.
    fn share_out<'t>(
        &self,
        tasks: &[Task<'t>],
        jobs: NonZero<usize>,
        mut take: impl FnMut(Task<'t>, Result<Product, String>) -> Result<(), LabError>,
    ) -> Result<(), LabError> {
        let counter = AtomicUsize::new(0);
        let next =
            || tasks.get(counter.fetch_add(1, Ordering::Relaxed)).filter(|_| self.may_go_on());
        let (sender, products) = mpsc::channel();
        thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, jobs.get().min(tasks.len())) {
                scope.spawn(move || {
                    std::iter::from_fn(next)
                        .try_for_each(|&task| sender.send((task, self.work(task))).ok())
                });
            }
            let taken = products.into_iter().try_for_each(|(task, product)| take(task, product));
            taken.inspect_err(|_| self.interrupt.store(true, Ordering::Relaxed))
        })
    }

    fn may_go_on(&self) -> bool {
        !self.interrupt.load(Ordering::Relaxed)
    }

    fn work(&self, task: Task) -> Result<Product, String> {
        match task {
            Task::Run(instance, entrant, seed) => {
                let outcome = self.optimize(instance, entrant, seed)?;
                product(Run::new(&instance.plan, &entrant.plan, seed), instance, outcome)
            }
            Task::Sample(sampling, entrant) => {
                let sample = sampling.sample(entrant, || self.may_go_on())?;
                Ok(if sampling.gave(&sample) {
                    Product::Sample(sample)
                } else {
                    Product::Interrupted
                })
            }
        }
    }

    fn optimize(
        &self,
        instance: &Instance,
        entrant: &Entrant,
        seed: u64,
    ) -> Result<Outcome, String> {
        let (function, mut setup) = self.function(instance, seed)?;
        let mut _turn = None;
        if let Function::Command(blackbox) = &function {
            // A simulator's evaluations are too dear to lose with an interrupted run.
            setup.folder = Some(self.journal_folder(instance, entrant, seed));
            let spec = blackbox.spec();
            let is_shared = spec.run_in == RunIn::ProblemFolder
                || spec.output_file.as_ref().is_some_and(|file| Path::new(file).is_absolute());
            _turn = is_shared.then(|| self.shared_folder.lock());
        }
        (setup.max_time, setup.interrupt) =
            (self.experiment.max_time, Some(Arc::clone(self.interrupt)));
        let session = Session::open(
            self.problem(instance, seed)?,
            entrant.strategy.clone(),
            self.experiment.settings(instance, seed),
            setup,
        );
        let outcome = session.and_then(|session| match &instance.rotation {
            Some(rotation) => rotation.drive(function, session),
            None => Ok(function.drive(session, unobserved)),
        });
        outcome.map_err(|error| error.to_string())
    }

    /// The problem with the starts that this seed has.
    fn problem(&self, Instance { problem, .. }: &Instance, seed: u64) -> Result<Problem, String> {
        if self.experiment.starts == Starts::Together {
            return Ok(problem.clone());
        }
        let start = &problem.starts()[(seed % problem.starts().len() as u64) as usize];
        Problem::with_extras(
            problem.variables().to_vec(),
            problem.outputs().to_vec(),
            vec![start.clone()],
            problem.extras().clone(),
        )
        .map_err(|error| error.to_string())
    }

    fn function(
        &self,
        instance: &Instance,
        seed: u64,
    ) -> Result<(Function, SessionOptions), String> {
        let mut setup = SessionOptions::default();
        let function = match &instance.function {
            Source::Builtin(builtin) => Function::Builtin(builtin.clone()),
            Source::File(draft) => {
                let study =
                    draft.resolve(self.experiment.registry).map_err(|error| error.to_string())?;
                if fingerprint(&study) != instance.plan.definition {
                    return Err(
                        "the problem's files have changed since the experiment began".into()
                    );
                }
                setup.identity = study.plan.setup.identity;
                study.function
            }
        };
        match function {
            Function::Builtin(builtin) => {
                Ok((Function::Builtin(builtin.with_noise_seed(seed)), setup))
            }
            command => Ok((command, setup)),
        }
    }

    /// Readable, and different for every run that could go otherwise.
    fn journal_folder(&self, instance: &Instance, entrant: &Entrant, seed: u64) -> PathBuf {
        let (problem, strategy) = (&instance.plan, &entrant.plan);
        let meaning = [
            &problem.set,
            &problem.name,
            &problem.definition,
            &strategy.label,
            &strategy.definition,
        ]
        .into_iter();
        let protocol = self.experiment.plan.protocol.iter().flat_map(|(name, value)| [name, value]);
        let stamp =
            checksum(meaning.chain(protocol).map(String::as_str).collect::<Vec<_>>().join("\n"));
        let safe = |name: &str| {
            name.chars()
                .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
                .take(40)
                .collect::<String>()
        };
        self.folder.join("runs").join(format!(
            "{}_{}_{seed}_{stamp}",
            safe(&problem.name),
            safe(&strategy.label)
        ))
    }
}

fn product(mut run: Run, instance: &Instance, outcome: Outcome) -> Result<Product, String> {
    let Outcome { findings, error, elapsed, first_failure, .. } = outcome;
    let stop = match (error, findings.stopped()) {
        (Some(error), _) => return Err(error.to_string()),
        (None, None | Some(StopReason::Interrupted)) => return Ok(Product::Interrupted),
        (None, Some(stop)) => stop,
    };
    let sign = if instance.plan.maximize { -1.0 } else { 1.0 };
    for record in findings.records() {
        match record {
            _ if record.failed() => run.failed(),
            _ if record.feasible() && !instance.plan.goals.is_empty() => {
                let goals = findings.problem().objectives().iter().zip(&instance.plan.goals);
                let minimized = |(&place, goal): (&usize, &(String, bool))| {
                    if goal.1 { -record.outputs[place] } else { record.outputs[place] }
                };
                run.trades_off(goals.map(minimized).collect());
            }
            _ if record.feasible() => run.feasible(sign * record.objective),
            _ => run.infeasible(),
        }
    }
    (run.stop, run.seconds) = (stop.code().into(), elapsed.as_micros() as f64 / 1e6);
    let cause = first_failure.map(|failure| format!("; the first: {failure}")).unwrap_or_default();
    Ok(Product::Run(
        run,
        findings.best().is_none().then(|| format!("no evaluation succeeded{cause}")),
    ))
}
