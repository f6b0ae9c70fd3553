//! Optimizes a Rust function. The builder fills in a problem file's tables, so names and checks are the same.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use polymads_engine::{Case, Engine, Record};
use polymads_run::{Event, Session, Surrogate};
use toml::Value;

use crate::outputs::Miscount;
use crate::{Draft, Error, InputError, Outputs, Registry, Solution};

/// Minimizes `function` from `x0` with the default strategy, until it converges.
///
/// ```
/// let solution = polymads::minimize(|x| (x[0] - 3.0).powi(2) + x[1].abs(), &[0.0, 1.0])?;
/// assert!((solution.x[0] - 3.0).abs() < 1e-4);
/// # Ok::<(), polymads::Error>(())
/// ```
pub fn minimize<R: Outputs>(
    function: impl FnMut(&[f64]) -> R,
    x0: &[f64],
) -> Result<Solution, Error> {
    Optimizer::new(x0).minimize(function)
}

type Callback<'a> = Box<dyn FnMut(Record, &Engine) -> ControlFlow<()> + 'a>;

/// A problem and its settings, built step by step. Mistakes are reported when the run starts.
///
/// ```
/// use polymads::Optimizer;
///
/// // The lowest point of a plane within the unit disk.
/// let solution = Optimizer::new(&[0.0, 0.0])
///     .bounds(&[-2.0], &[2.0])
///     .constraints(1)
///     .max_evaluations(1000)
///     .minimize(|x| [x[0] + x[1], x[0].hypot(x[1]) - 1.0])?;
/// assert!(solution.feasible && solution.f < -1.4);
/// # Ok::<(), polymads::Error>(())
/// ```
#[must_use]
pub struct Optimizer<'a> {
    draft: Result<Draft, InputError>,
    /// Kept apart because TOML's integers are signed.
    seed: Option<u64>,
    /// How many objectives and constraints have been announced.
    counts: [usize; 2],
    folder: Option<PathBuf>,
    registry: Option<&'a Registry>,
    callback: Option<Callback<'a>>,
}

impl<'a> Optimizer<'a> {
    /// A problem with one objective and no bounds, started at `x0`.
    pub fn new(x0: &[f64]) -> Self {
        Self::from(Draft::from_table(toml::Table::new(), "")).set("problem.x0", x0.to_vec())
    }

    /// A problem whose variables are the tables of a problem file, which may have `choices`,
    /// `values`, `when` and `periodic`. The function gets a choice as the place of its label.
    ///
    /// ```
    /// use polymads::{Optimizer, toml::toml};
    ///
    /// let variables = [toml! { name = "shape" choices = ["round", "square"] }, toml! { name = "size" lower = 1 upper = 9 }];
    /// let solution = Optimizer::over(variables)
    ///     .max_evaluations(60)
    ///     .minimize(|x| (x[1] - 3.0).powi(2) + [2.0, 1.0][x[0] as usize])?;
    /// assert_eq!(solution.labels[0].as_deref(), Some("square"));
    /// # Ok::<(), polymads::Error>(())
    /// ```
    pub fn over(variables: impl IntoIterator<Item = toml::Table>) -> Self {
        Self::from(Draft::from_table(toml::Table::new(), ""))
            .set("problem.variables", Vec::from_iter(variables))
    }

    /// Sets any key of a problem file, such as `problem.scale` or `strategy.mesh`.
    pub fn set(mut self, key: &str, value: impl Into<Value>) -> Self {
        let replace = |mut draft: Draft| {
            draft.document.replace(key, value.into(), String::new()).map(|()| draft)
        };
        self.draft = self.draft.and_then(replace);
        self
    }

    /// Bounds for each variable, or one for all. They may be infinite.
    pub fn bounds(self, lower: &[f64], upper: &[f64]) -> Self {
        self.set("problem.lower", per_variable(lower)).set("problem.upper", per_variable(upper))
    }

    /// What each variable, or all, must be a multiple of: 0 is continuous, 1 is an integer.
    pub fn granularity(self, granularity: &[f64]) -> Self {
        self.set("problem.granularity", per_variable(granularity))
    }

    /// The function returns `count` objectives first, and the solution has their [front](Solution::front).
    pub fn objectives(mut self, count: usize) -> Self {
        // One beyond the limit is enough for the error.
        self.counts[0] = count.min(polymads_engine::Problem::MAX_GOALS + 1);
        let constraints = self.counts[1];
        self.constraints(constraints)
    }

    /// The function returns `count` constraints after the objectives. Each holds at zero or below.
    pub fn constraints(mut self, count: usize) -> Self {
        // One beyond the limit is enough for the error.
        self.counts[1] = count.min(polymads_engine::Problem::MAX_OUTPUTS);
        let roles = [vec!["objective"; self.counts[0]], vec!["constraint"; self.counts[1]]];
        self.outputs(&roles.concat())
    }

    /// The function returns `count` residuals, the sum of whose squares is to be least.
    pub fn residuals(self, count: usize) -> Self {
        // One beyond the limit is enough for the error.
        self.outputs(&vec!["residual"; count.min(polymads_engine::Problem::MAX_OUTPUTS + 1)])
    }

    /// The role of each output: `objective`, `constraint`, `hard-constraint`, `equality`, `residual` or `ignore`.
    pub fn outputs(self, roles: &[&str]) -> Self {
        self.set("problem.outputs", roles.to_vec())
    }

    /// Says whether the outputs differ between calls at one point. If so, a point may be evaluated
    /// again, and [`Solution::f`] is an estimate with a [standard error](Solution::standard_error).
    pub fn noise(self, is_noisy: bool) -> Self {
        self.set("problem.noise", is_noisy)
    }

    /// Selects a preset, such as `orthomads`.
    pub fn preset(self, name: &str) -> Self {
        self.set("strategy.preset", name)
    }

    /// The budget.
    pub fn max_evaluations(self, budget: u64) -> Self {
        self.set("stop.max_evaluations", i64::try_from(budget).unwrap_or(i64::MAX))
    }

    /// Evaluates so many points of a space-filling design instead of optimizing. A later run with the
    /// same [journal](Self::journal) starts from them.
    pub fn sample(self, count: usize) -> Self {
        self.set("run.sample", i64::try_from(count).unwrap_or(i64::MAX))
    }

    /// Stops at a feasible point whose objective is at least this good.
    pub fn target(self, objective: f64) -> Self {
        self.set("stop.target", objective)
    }

    /// Stops after this long.
    pub fn max_time(self, limit: Duration) -> Self {
        self.set("stop.max_time", limit.as_secs_f64())
    }

    /// How many points are out at a time, and how many threads [`Self::minimize_parallel`] uses.
    pub fn workers(self, count: usize) -> Self {
        self.set("run.workers", i64::try_from(count).unwrap_or(i64::MAX))
    }

    /// The source of all randomness.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Keeps a journal in `folder`, and resumes from the one that is there.
    pub fn journal(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Takes strategies from `registry`, instead of discovering them for this run.
    pub fn registry(self, registry: &'a Registry) -> Self {
        Self { registry: Some(registry), ..self }
    }

    /// Shows `callback` each record as it enters the history, resumed ones too. `Break` stops the run.
    pub fn callback(self, callback: impl FnMut(Record, &Engine) -> ControlFlow<()> + 'a) -> Self {
        Self { callback: Some(Box::new(callback)), ..self }
    }

    /// A cheap, rough function with the same outputs, which guides the run and uses no budget.
    ///
    /// ```
    /// let solution = polymads::Optimizer::new(&[5.0, 5.0])
    ///     .surrogate(|x| (x[0] - 1.1).powi(2) + x[1].powi(2))
    ///     .max_evaluations(20)
    ///     .minimize(|x| (x[0] - 1.0).powi(2) + x[1].powi(2))?;
    /// assert!(solution.f < 1e-4);
    /// # Ok::<(), polymads::Error>(())
    /// ```
    pub fn surrogate<R: Outputs>(
        self,
        function: impl Fn(&[f64]) -> R + Send + Sync + 'static,
    ) -> Self {
        self.surrogate_cases(move |x, _| function(x))
    }

    /// As [`Self::surrogate`], for a `function` that also gets the place of the case in `cases`.
    pub fn surrogate_cases<R: Outputs>(
        mut self,
        function: impl Fn(&[f64], usize) -> R + Send + Sync + 'static,
    ) -> Self {
        if let Ok(draft) = &mut self.draft {
            draft.set_surrogate(Surrogate::function(move |x, case| {
                function(x, case).values().map(Vec::from).ok_or_else(|| "it gave no values".into())
            }));
        }
        self
    }

    /// Runs to the end, calling `function` on this thread.
    pub fn minimize<R: Outputs>(
        self,
        mut function: impl FnMut(&[f64]) -> R,
    ) -> Result<Solution, Error> {
        let miscount = Miscount::default();
        let (session, observer) = (self.open(Some(miscount.flag()))?, observer(self.callback));
        let outcome = session.run(|x, outputs| miscount.copy(&function(x), outputs), observer);
        Solution::of(outcome, miscount.into_error())
    }

    /// Runs to the end, calling `function` on a thread for each worker.
    pub fn minimize_parallel<R: Outputs>(
        self,
        function: impl Fn(&[f64]) -> R + Sync,
    ) -> Result<Solution, Error> {
        let miscount = Miscount::default();
        let (session, observer) = (self.open(Some(miscount.flag()))?, observer(self.callback));
        session.refuse_cases()?;
        let outcome =
            session.run_parallel(|x, _, outputs| miscount.copy(&function(x), outputs), observer);
        Solution::of(outcome, miscount.into_error())
    }

    /// As [`Self::minimize_parallel`], for a problem with `cases`. `function` simulates a point under one.
    ///
    /// ```
    /// use polymads::{Optimizer, toml::toml};
    ///
    /// let cases = vec![toml! { name = "hot" shift = 3 }, toml! { name = "cold" shift = -1 }];
    /// let solution = Optimizer::new(&[0.0])
    ///     .set("problem.cases", cases)
    ///     .minimize_cases(|x, case| case.constant("shift").map(|shift| (x[0] - shift).powi(2)))?;
    /// assert!((solution.f - 4.0).abs() < 1e-6);
    /// # Ok::<(), polymads::Error>(())
    /// ```
    pub fn minimize_cases<R: Outputs>(
        self,
        function: impl Fn(&[f64], &Case) -> R + Sync,
    ) -> Result<Solution, Error> {
        let miscount = Miscount::default();
        let (session, observer) = (self.open(Some(miscount.flag()))?, observer(self.callback));
        let (cases, nominal) =
            (session.engine().problem().extras().cases.clone(), Case::new("nominal"));
        let simulate = |x: &[f64], case: usize, outputs: &mut [f64]| {
            miscount.copy(&function(x, cases.get(case).unwrap_or(&nominal)), outputs);
        };
        let outcome = session.run_parallel(simulate, observer);
        Solution::of(outcome, miscount.into_error())
    }

    /// Starts a run in which the caller asks for points and tells their results. It has no callback.
    ///
    /// ```
    /// use polymads::{Optimizer, Solution};
    ///
    /// let mut session = Optimizer::new(&[5.0]).target(1e-8).session()?;
    /// while let Some(trial) = session.ask()? {
    ///     let (id, f) = (trial.id, (trial.x[0] - 1.0).powi(2));
    ///     session.tell(id, Some(&[f]))?;
    /// }
    /// assert!(Solution::try_from(session.finish())?.f <= 1e-8);
    /// # Ok::<(), polymads::Error>(())
    /// ```
    pub fn session(&self) -> Result<Session, Error> {
        self.open(None)
    }

    fn open(&self, interrupt: Option<Arc<AtomicBool>>) -> Result<Session, Error> {
        let draft = self.draft.as_ref().map_err(InputError::clone)?;
        let mut plan = match self.registry {
            Some(registry) => draft.plan(registry),
            None => draft.plan(&Registry::discover()),
        }?;
        plan.settings.seed = self.seed.unwrap_or(plan.settings.seed);
        plan.setup.folder.clone_from(&self.folder);
        plan.setup.interrupt = interrupt;
        plan.open()
    }
}

/// Starts from the tables of a problem file that has no `command` or `builtin`.
impl From<Draft> for Optimizer<'_> {
    fn from(draft: Draft) -> Self {
        Self {
            draft: Ok(draft),
            seed: None,
            counts: [1, 0],
            folder: None,
            registry: None,
            callback: None,
        }
    }
}

fn per_variable(values: &[f64]) -> Value {
    if let [for_all] = values { (*for_all).into() } else { values.to_vec().into() }
}

fn observer(mut callback: Option<Callback>) -> impl FnMut(&Engine, Event) -> ControlFlow<()> {
    move |engine, event| match (event, &mut callback) {
        (Event::Record { index, .. }, Some(callback)) => engine
            .record(index)
            .map_or(ControlFlow::Continue(()), |record| callback(record, engine)),
        _ => ControlFlow::Continue(()),
    }
}
